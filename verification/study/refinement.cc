#include "verification/study/refinement.h"

#include "core/mesh/tolerance.h"
#include "verification/loop/rows.h"
#include "verification/study/rounding.h"

#include <algorithm>

namespace femverify {
namespace {

/// A count of cells may move from its nominal value by this part of it, and by at most so many.
constexpr unsigned moving_part = 4;
constexpr unsigned farthest_move = 200;
/// In cells by which a point misses its place: leaving or joining a node outweighs any such miss,
/// and moving the count only breaks ties.
constexpr double cost_of_changing_node = 10;
constexpr double cost_of_moving = 0.02;
/// The spread of log(h) that an error feels on a random mesh. Single cells vary by a factor of up
/// to 1.5; a maximum follows the worst of them, and an integral averages over all.
constexpr double scatter_of_maximum = 0.1;
constexpr double scatter_of_one_cell = 0.2;

/// Breakpoints as fractions of their sides.
std::vector<double> relative_breakpoints(const Setup &setup) {
  std::vector<double> places;
  for (unsigned d = 0; d < setup.problem.dimension() && setup.meshes.kind == MeshKind::uniform; ++d)
    for (const Quad at : setup.problem.breakpoints[d])
      places.push_back(static_cast<double>((at - setup.problem.domain[d].left) /
                                           setup.problem.domain[d].length()));
  return places;
}

/// Where a point lies in its cell of a uniform mesh; exactly 0 on a node.
double place_in_cell(double point, unsigned cells) {
  const double scaled = point * cells;
  return abs(scaled - round(scaled)) <= node_tolerance * cells ? 0 : scaled - floor(scaled);
}

/// The cells, from 3/4 to 5/4 of `nominal`, that put the points closest to `targets` in their
/// cells.
unsigned best_cells(const std::vector<double> &points, const std::vector<double> &targets,
                    unsigned nominal, unsigned least, unsigned most) {
  const auto cost = [&](unsigned cells) {
    double worst = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double place = place_in_cell(points[i], cells);
      worst = std::max(worst, (place == 0) != (targets[i] == 0) ? cost_of_changing_node
                                                                : abs(place - targets[i]));
    }
    return worst + cost_of_moving * abs(static_cast<double>(cells) - nominal) / nominal;
  };
  unsigned best = std::max(least, std::min(nominal, most));
  const unsigned reach = std::clamp(nominal / moving_part, 1U, farthest_move);
  for (unsigned cells = std::max(least, nominal - reach); cells <= std::min(most, nominal + reach);
       ++cells)
    best = cost(cells) < cost(best) ? cells : best;
  return best;
}

std::vector<double> places_in_cells(const std::vector<double> &points, unsigned cells) {
  std::vector<double> places(points.size());
  std::ranges::transform(points, places.begin(), [&](double x) { return place_in_cell(x, cells); });
  return places;
}

bool are_nodes(const std::vector<double> &points, unsigned cells) {
  return std::ranges::all_of(points, [&](double x) { return place_in_cell(x, cells) == 0; });
}

/// A mesh can be stretched to fit the breakpoints only if it has enough cells.
std::vector<unsigned> with_a_cell_for_each_piece(const Plan &plan, const Problem &problem) {
  const std::size_t n_pieces =
      1 + std::max(problem.breakpoints[0].size(), problem.breakpoints[1].size());
  std::vector<unsigned> cells = plan.cells;
  while (cells.front() < n_pieces && 2 * cells.back() <= plan.max_cells)
    for (unsigned &count : cells)
      count *= 2;
  return cells.front() < n_pieces ? plan.cells : cells;
}

bool is_maximum(Norm norm) {
  return norm == Norm::sup || norm == Norm::nodal;
}

/// The step that an error of the given order feels on an uneven mesh. Cell i adds h_i^(order q + 1)
/// to the q-th power of an L^q norm, so this is a power mean, and for a maximum the largest step.
double effective_step(const Mesh &mesh, Norm norm, double order) {
  const double largest = mesh.largest_step();
  if (is_maximum(norm))
    return largest;
  const double power = order * (norm == Norm::l1 ? 1 : 2);
  double mean = 0;
  for (unsigned d = 0; d < mesh.dimension(); ++d) {
    const std::vector<double> nodes = mesh.nodes<double>(d);
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      const double step = nodes[i] - nodes[i - 1];
      mean += pow(step / largest, power) * step / (nodes.back() - nodes.front());
    }
  }
  return largest * pow(mean / mesh.dimension(), 1 / power);
}

} // namespace

std::vector<unsigned> starting_cells(const Plan &plan, const Setup &setup) {
  const std::vector<double> points = relative_breakpoints(setup);
  const auto all_nodes = [&](unsigned cells) { return are_nodes(points, cells); };
  if (setup.raises_degree && !plan.fit_breakpoints)
    return {plan.cells.front()};
  if (setup.meshes.kind != MeshKind::uniform && plan.fit_breakpoints)
    return with_a_cell_for_each_piece(plan, setup.problem);
  if (std::ranges::all_of(plan.cells, all_nodes))
    return plan.cells;

  // An order needs three errors, and a difference between levels is one fewer than the levels.
  const unsigned growth = setup.problem.exact ? 4 : 8;
  std::vector<unsigned> cells;
  for (unsigned period = 2; plan.fit_breakpoints && growth * period <= plan.max_cells; ++period) {
    if (!all_nodes(period))
      continue;
    const unsigned least = std::max(plan.cells.front(), plan.min_cells);
    const unsigned first = (least + period - 1) / period * period;
    for (unsigned n = first; cells.size() < plan.cells.size() && n <= plan.max_cells; n *= 2)
      cells.push_back(n);
    if (!cells.empty())
      return cells;
  }

  // The constant of the error depends on where a singular point lies in its cell.
  std::vector<double> targets(points.size());
  std::ranges::transform(points, targets.begin(), [&](double x) {
    return std::ranges::all_of(plan.cells, [&](unsigned n) { return place_in_cell(x, n) == 0; })
               ? 0
               : 0.5;
  });
  for (const unsigned nominal : plan.cells) {
    const unsigned least = cells.empty() ? plan.min_cells : with_leeway(cells.back()) + 1;
    cells.push_back(best_cells(points, targets, nominal, least, 2 * nominal));
    if (cells.size() == 1)
      targets = places_in_cells(points, cells.front());
  }
  return cells;
}

unsigned with_leeway(unsigned budget) {
  return budget + budget / moving_part;
}

std::optional<unsigned> next_cells(const Setup &setup, unsigned last, unsigned budget) {
  const unsigned most = with_leeway(budget);
  if (2 * last > most)
    return std::nullopt;
  const std::vector<double> points = relative_breakpoints(setup);
  const std::vector<double> targets = places_in_cells(points, last);
  const unsigned cells = best_cells(points, targets, 2 * last, last + 1, most);
  // The hypotheses were checked for breakpoints on the nodes that the study started with.
  for (std::size_t i = 0; i < points.size(); ++i)
    if (targets[i] == 0 && place_in_cell(points[i], cells) != 0)
      return 2 * last;
  return cells;
}

Observation observation(const Setup &setup, std::span<const SolvedLevel> levels, std::size_t index,
                        const Measure &measure, double claimed_order) {
  const Problem &problem = setup.problem;
  const SolvedLevel &solved = levels[index];
  const Measured &measured = solved.measured.at(measure.name);
  const bool is_difference = !problem.exact && measure.norm != Norm::residual;
  const SolvedLevel &sized_by = is_difference ? levels[index - 1] : solved;
  Observation row{.size = sized_by.result.h,
                  .error = measured.error,
                  .n_dofs = static_cast<double>(solved.result.dofs.value_or(0))};

  set_floors(row, problem, solved, measure);

  if (setup.meshes.kind == MeshKind::random && !setup.raises_degree && claimed_order > 0) {
    row.size = effective_step(sized_by.level.mesh, measure.norm, claimed_order);
    const double n_steps = static_cast<double>(problem.domain[0].length()) / solved.result.h;
    row.scatter = claimed_order * (is_maximum(measure.norm) ? scatter_of_maximum
                                                            : scatter_of_one_cell / sqrt(n_steps));
  }
  if (is_difference && claimed_order > 0) {
    std::vector<double> sizes(levels.size());
    std::ranges::transform(levels, sizes.begin(), [](auto &level) { return level.result.h; });
    row.scatter = std::max(row.scatter, scatter_of_change(sizes, index - 1, claimed_order));
  }
  row.scatter = std::hypot(row.scatter, scatter_of_rounding(row));
  return row;
}

} // namespace femverify
