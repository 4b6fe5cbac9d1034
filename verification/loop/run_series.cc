#include "verification/loop/run_series.h"

#include "verification/loop/rows.h"

#include <algorithm>
#include <cmath>

namespace femverify {

Errors change_between(Runs &runs, std::size_t coarse, std::size_t fine, Rows rows) {
  if (std::optional<Errors> distance = runs.distance(coarse, fine))
    return *distance;
  Errors changes = runs.level(coarse).errors;
  for (const auto &[measure, b] : runs.level(fine).errors) {
    const double a = changes.at(measure);
    changes[measure] =
        rows == Rows::changes_of_squares ? std::sqrt(std::abs((a - b) * (a + b))) : std::abs(a - b);
  }
  return changes;
}

StudyResult judge_series(Runs &runs, const RunSeries &series, const StatedOrders &stated,
                         const std::function<Control(const std::string &)> &control) {
  StudyResult study{.measures = runs.measures()};
  std::vector<double> sizes;
  for (const std::size_t run : series.runs) {
    LevelResult &level = study.levels.emplace_back(runs.level(run));
    if (series.axis == LevelAxis::steps)
      level.h = level.dt.value_or(level.h);
    sizes.push_back(level.h);
  }
  const bool has_changes = series.rows != Rows::errors;
  if (has_changes && !study.levels.empty())
    study.levels.pop_back();

  LevelSeries known{.axis = series.axis, .name = series.name};
  for (std::size_t i = 0; i < study.levels.size(); ++i) {
    const Errors own = study.levels[i].errors;
    if (has_changes)
      study.levels[i].errors =
          change_between(runs, series.runs[i], series.runs[i + 1], series.rows);
    for (std::size_t k = 0; k < study.measures.size(); ++k) {
      const std::string &measure = study.measures[k];
      Uncertainty uncertainty = runs.uncertainty(series.runs[i], measure);
      if (has_changes) {
        const Uncertainty next = runs.uncertainty(series.runs[i + 1], measure);
        const double change = study.levels[i].errors.at(measure);
        const double noise = uncertainty.resolution + next.resolution;
        uncertainty = {.scatter = scatter_of_change(sizes, i, order_of(stated, k)),
                       .floor = std::hypot(uncertainty.floor, next.floor)};
        // Subtracting two printed numbers leaves few of their digits.
        if (noise > 0 && own.contains(measure))
          uncertainty.floor =
              series.rows == Rows::changes ? 4 * noise : std::sqrt(4 * noise * own.at(measure));
        if (noise > 0 && change > uncertainty.floor)
          uncertainty.scatter +=
              0.1 * std::pow(uncertainty.floor / change, series.rows == Rows::changes ? 1 : 2);
      }
      known.uncertainties[measure].push_back(uncertainty);
    }
  }
  known.complete = [&](const std::string &measure, double order, Evidence &evidence) {
    evidence.are_changes = has_changes;
    runs.complete(series, measure, order, evidence);
    if (control && !evidence.control)
      evidence.control = [&, measure](const Judgement & /*judgement*/) { return control(measure); };
  };
  study.claims = judge_stated_orders(study, stated, known);
  return study;
}

} // namespace femverify
