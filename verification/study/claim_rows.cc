#include "verification/study/claim_rows.h"

#include "verification/loop/rows.h"
#include "verification/study/parity.h"
#include "verification/study/refinement.h"
#include "verification/study/rounding.h"

#include <algorithm>

namespace femverify {
namespace {

/// A study that refines its way into a layer leaves many rows behind that show no order yet. Those
/// more than this factor coarser than the finest are not judged, if so many others remain.
constexpr double widest_span = 200;
constexpr std::size_t least_rows_kept = 8;
/// Between closer meshes, much of the error cancels in the change.
constexpr double least_ratio_for_changes = 1.5;

std::map<std::string, double> numbers_of(const LevelResult &level) {
  std::map<std::string, double> values = level.errors;
  values.insert(level.quantities.begin(), level.quantities.end());
  return values;
}

} // namespace

ClaimRows::ClaimRows(const Setup &setup, std::span<const SolvedLevel> levels,
                     const std::vector<Measure> &measures, const Claim &claim, double order)
    : setup_(setup), levels_(levels) {
  if (const auto found = std::ranges::find(measures, claim.measure, &Measure::name);
      found != measures.end())
    measure_ = &*found;
  const auto *inequality = std::get_if<Inequality>(&claim.assertion);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const auto values = numbers_of(levels[i].result);
    const auto is_known = [&](const std::string &name) { return values.contains(name); };
    if (!is_known(claim.measure) ||
        (inequality && !std::ranges::all_of(inequality->needs, is_known)))
      continue;
    indices_.push_back(i);
    if (measure_ != nullptr)
      rows_.push_back(observation(setup, levels, i, *measure_, order));
    else
      set_floors(rows_.emplace_back(
                     Observation{.size = levels[i].result.h, .error = values.at(claim.measure)}),
                 levels[i]);
  }
}

void ClaimRows::keep_for_slope(const std::function<double(double)> &size_of_degree) {
  if (setup_.raises_degree) {
    set_aside_idle_degrees();
    for (std::size_t r = 0; r < rows_.size(); ++r)
      rows_[r].size = size_of_degree(degree(r));
    return;
  }
  while (rows_.size() > least_rows_kept && rows_[0].size > widest_span * rows_.back().size)
    set_aside(0);
}

bool ClaimRows::are_changes() const {
  return measure_ != nullptr && measure_->norm != Norm::residual && !setup_.problem.exact;
}

const SolvedLevel &ClaimRows::level_of(std::size_t row) const {
  return levels_[indices_[row] - (are_changes() ? 1 : 0)];
}

std::vector<double> ClaimRows::values_of(const UpToAConstant::Term &term) const {
  std::vector<double> values(indices_.size());
  std::ranges::transform(indices_, values.begin(), [&](std::size_t i) {
    return term({levels_[i].level, numbers_of(levels_[i].result)});
  });
  return values;
}

std::string ClaimRows::gap() const {
  if (has_idle_degrees_)
    return "Every second degree adds nothing, as for an even or odd solution; raise it by 2.";
  const bool lacks_nested_meshes = are_changes() && measure_->norm == Norm::nodal &&
                                   rows_.size() + set_aside_.size() + 1 < levels_.size();
  if (lacks_nested_meshes)
    return "Without an exact solution, nodal values can be compared only where each mesh contains "
           "the nodes of the one before.";
  const auto is_short_step = [](const SolvedLevel &coarse, const SolvedLevel &fine) {
    return coarse.result.h < least_ratio_for_changes * fine.result.h;
  };
  return are_changes() && !setup_.raises_degree && levels_.size() > 1 &&
                 is_short_step(levels_.end()[-2], levels_.back())
             ? "Without an exact solution, meshes that double tell most."
             : "";
}

void ClaimRows::spread(Judgement &judgement) const {
  if (judgement.rows.empty())
    return;
  spread_over_levels(judgement, indices_, levels_.size());
  for (const std::size_t level : set_aside_)
    judgement.rows[level] = RowUse::pre_asymptotic;
}

void ClaimRows::set_aside(std::size_t row) {
  set_aside_.push_back(indices_[row]);
  indices_.erase(indices_.begin() + static_cast<std::ptrdiff_t>(row));
  rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(row));
}

void ClaimRows::set_aside_idle_degrees() {
  std::vector<unsigned> degrees;
  for (std::size_t r = 0; r < rows_.size(); ++r)
    degrees.push_back(degree(r));
  if (are_changes())
    degrees.push_back(levels_[indices_.back()].result.degree.value_or(0));
  const std::vector<std::size_t> idle = idle_rows(rows_, degrees);
  for (std::size_t i = idle.size(); i-- > 0;)
    set_aside(idle[i]);
  has_idle_degrees_ = !idle.empty();
}

} // namespace femverify
