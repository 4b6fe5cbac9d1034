#include "verification/study/telling_rows.h"

#include "verification/study/control.h"

#include <fmt/core.h>

#include <algorithm>

namespace femverify {
namespace {

using Finding = Control::Finding;

/// A solve leaves some tens of roundings, so within this factor of certain round-off it bends the
/// last step.
constexpr double bent_by_round_off = 50;
/// Round-off jitters by up to this factor from row to row.
constexpr double jitter_of_round_off = 4;
/// The control's cells are up to 4 steps wide, and a count of cells may be a quarter off doubling.
constexpr double reach_of_control = 5;
/// The error at a narrow feature follows the few random cells that it covers, and not the whole
/// mesh. So the control takes cells this much wider, up to this share of the side.
constexpr double random_widening = 4, widest_widened_step = 1. / 32;
/// What a sound method lacks of its order shrinks like h or h^2. Faster than this power, it may go.
constexpr double slowest_recovery = 0.5;

bool holds(const Control &control) {
  return control.finding != Finding::could_not_show;
}

/// In quadruple precision a stall at the most that round-off can explain is beyond any fault.
bool is_near_round_off(const ClaimRows &rows, std::size_t r) {
  const bool is_quad =
      rows.measure() != nullptr && rows.measured_on(r).result.precision == Precision::quad;
  const bool stalls = r == 0 || jitter_of_round_off * rows[r].error > rows[r - 1].error;
  return rows[r].error <
         (is_quad && stalls ? rows[r].floor_limit : bent_by_round_off * rows[r].floor);
}

class Search {
public:
  Search(const ClaimRows &rows, const Expectation &expected, Verdict verdict,
         const LevelSolver &solver)
      : rows_(rows), setup_(rows.setup()), expected_(expected),
        has_failed_(verdict == Verdict::fail) {
    common_ = {.order = expected.order,
               .measure = rows.measure(),
               .is_slope = expected.law != nullptr,
               .is_surprise = verdict != Verdict::inconclusive,
               .is_expected_to_fail = expected.is_expected_to_fail};
    const std::optional<ComputedSolution> last = solver.last_solution();
    common_.degree = last ? last->degree : 1;
    if (!setup_.problem.exact && rows.measure() != nullptr)
      common_.computed = last;
    for (const SolvedLevel &solved : rows.levels())
      if (common_.computed && solved.level.cells == common_.computed->cells)
        common_.computed_step = step_of(solved);
  }

  /// Each row on which the control holds vouches for the coarser ones within its reach.
  Control over_meshes(std::size_t last) const {
    Control control = run_control(setup_.problem, on_mesh(last));
    if (!holds(control) || setup_.raises_degree)
      return control;
    if (is_recovering(last))
      return {Finding::could_not_show,
              fmt::format(
                  "But the order is still on its way: the last two steps give {:.2f} and {:.2f}.",
                  order_at(last - 1), order_at(last))};
    std::size_t held = last;
    while (first_in_reach(held) > 0 && holds(run_control(setup_.problem, on_mesh(held - 1))))
      --held;
    control.telling = {first_in_reach(held), last + 1};
    return control;
  }

  /// Gains scatter from one degree to the next, so the last two thirds of the rows must all tell.
  Control over_degrees(std::size_t last) const {
    const auto from = [&](std::size_t first) {
      return run_control(setup_.problem, on_degrees(first, last));
    };
    const std::size_t last_three = last - std::min<std::size_t>(last, 2);
    const double gain = log(rows_[last_three].error / rows_[last].error);
    if (has_failed_ && !expected_.is_sharp && gain >= on_degrees(last_three, last).degrees->gain)
      return {Finding::could_not_show, "But the last two steps gain all that is claimed."};
    std::size_t first = std::min(last_three, (last + 1) / 3);
    Control control = from(last_three);
    if (holds(control) && first < last_three)
      control = std::max(control, from(first),
                         [](const Control &a, const Control &b) { return a.finding < b.finding; });
    while (holds(control) && first > 0 && holds(from(first - 1)))
      --first;
    // A nearly even or odd solution gains little from every second degree, so a surprise has to
    // show at both parities.
    const bool is_odd_step = last > 0 && rows_.degree(last) == rows_.degree(last - 1) + 1;
    control.telling = {first, common_.is_surprise && is_odd_step ? last : last + 1};
    return control;
  }

private:
  /// The largest, as a share of the side.
  double step_of(const SolvedLevel &solved) const {
    const std::vector<Interval> &domain = setup_.problem.domain;
    const auto side =
        static_cast<double>(std::max(domain.front().length(), domain.back().length()));
    const double unevenness = solved.level.mesh.largest_step() * solved.level.cells / side;
    return unevenness * solved.result.h / side;
  }

  std::size_t first_in_reach(std::size_t row) const {
    const double reach = reach_of_control * rows_.level_of(row).result.h;
    while (row > 0 && rows_.level_of(row - 1).result.h <= reach)
      --row;
    return row;
  }

  /// Of the step that ends on the row.
  double order_at(std::size_t row) const {
    return log(rows_[row].error / rows_[row - 1].error) /
           log(rows_[row].size / rows_[row - 1].size);
  }

  bool is_recovering(std::size_t last) const {
    if (!has_failed_ || !expected_.law || last < 2)
      return false;
    const double refinement = sqrt(rows_[last].size / rows_[last - 2].size);
    return abs(expected_.order - order_at(last)) <
           pow(refinement, slowest_recovery) * abs(expected_.order - order_at(last - 1));
  }

  Trial on_mesh(std::size_t row) const {
    Trial trial = common_;
    trial.step = step_of(rows_.level_of(row));
    if (!expected_.law || setup_.raises_degree)
      return trial;
    const auto add = [&](const SolvedLevel &solved) {
      trial.meshes.emplace_back(&solved.level.mesh, step_of(solved));
    };
    for (std::size_t r = row - std::min<std::size_t>(row, 2); r <= row; ++r)
      add(rows_.level_of(r));
    if (rows_.are_changes())
      add(rows_.measured_on(row));
    if (has_failed_ && row > 0)
      trial.departure = abs(expected_.order - order_at(row));
    if (setup_.meshes.kind == MeshKind::random)
      trial.step =
          std::max(trial.step, std::min(random_widening * trial.step, widest_widened_step));
    return trial;
  }

  Trial on_degrees(std::size_t first, std::size_t last) const {
    Trial trial = on_mesh(last);
    trial.degrees = {.first = rows_.degree(first),
                     .last = rows_.degree(last),
                     .gain = expected_.law(rows_[first].size) - expected_.law(rows_[last].size),
                     .no_faster = expected_.is_sharp || expected_.is_expected_to_fail};
    return trial;
  }

  const ClaimRows &rows_;
  const Setup &setup_;
  const Expectation &expected_;
  bool has_failed_;
  Trial common_;
};

} // namespace

Control find_telling_rows(const ClaimRows &rows, const Judgement &judgement,
                          const Expectation &expected, const LevelSolver &solver) {
  const auto is_round_off = [&](std::size_t r) {
    return judgement.rows[r] == RowUse::round_off || (expected.law && is_near_round_off(rows, r));
  };
  std::size_t end = rows.size();
  while (end > 0 && is_round_off(end - 1))
    --end;
  if (end == 0)
    return {Finding::could_not_show, "But the errors are close to round-off."};
  const Search search(rows, expected, judgement.verdict, solver);
  Control control = rows.setup().raises_degree && expected.law ? search.over_degrees(end - 1)
                                                               : search.over_meshes(end - 1);
  if (control.telling) {
    auto &[first, after] = *control.telling;
    first = std::min(first, after - std::min(after, Control::least_rows));
  }
  return control;
}

} // namespace femverify
