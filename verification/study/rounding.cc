#include "verification/study/rounding.h"

#include <femverify/expression/evaluator.h>
#include <femverify/problem/breakpoints.h>
#include <femverify/problem/smoothness.h>

#include <algorithm>

namespace femverify {
namespace {

/// Multiples of the estimate of rounding: below the first an error is round-off for certain, and
/// above the second it is not.
constexpr double certain_rounding = 2;
constexpr double possible_rounding = 100;
/// Rounding moves an error by about its certain part. Where that is more than this share, the judge
/// sees the floor itself.
constexpr double most_scatter_of_rounding = 0.05;
/// A stiff part that floats in a soft one multiplies the condition number by their contrast. The
/// estimate has room for this much.
constexpr double contrast_allowed_for = 1000;
/// Stiff springs and contrasts can amplify rounding by this much. In quadruple precision that is
/// still below all that a fault leaves, so it is allowed for unseen.
constexpr double most_amplification = 1e12;
/// A quantity is handed over as a double, and has no known scale. It is rounded by the first for
/// certain; an eigenvalue or a long sum perhaps by the second, or by the third share of the
/// solution.
constexpr double rounding_of_quantity = 1e-15;
constexpr double most_rounding_of_quantity = 1e-9;
constexpr double most_rounding_beside_solution = 1e-12;

Expression leading_coefficient(const Problem &problem) {
  return problem.coefficients()[problem.is_two_point() ? problem.two_point().n() : 0];
}

/// What a norm multiplies the highest derivative by.
double weight_in(Norm norm, const Problem &problem) {
  if (norm != Norm::energy && norm != Norm::residual)
    return 1;
  const auto leading = static_cast<double>(abs(leading_coefficient(problem)(
      generic_places(problem.domain[0])[1], problem.domain.back().left)));
  return isfinite(leading) && leading > 0 ? pow(leading, norm == Norm::energy ? 0.5 : 1) : 1;
}

/// By how many roundings of its size the solution is blurred before anything is solved: far from
/// the origin the coordinates lose digits, and so does a formula whose terms cancel.
double blur_of_data(const Problem &problem, const SolvedLevel &solved, double solution_size) {
  double blur = solution_size > 0 ? solved.cancellation / (epsilon<double> * solution_size) : 0;
  for (const Interval side : problem.domain)
    blur = std::max(blur,
                    static_cast<double>(std::max(abs(side.left), abs(side.right)) / side.length()));
  return std::max(blur, solved.result.precision == Precision::quad ? most_amplification : 1);
}

} // namespace

double cancellation_in(Expression formula, const Problem &problem) {
  constexpr std::size_t n = 64;
  std::array<std::vector<double>, 2> grid{std::vector{0.0}, std::vector{0.0}};
  for (unsigned d = 0; d < problem.dimension(); ++d) {
    const std::array ends{static_cast<double>(problem.domain[d].left),
                          static_cast<double>(problem.domain[d].right)};
    grid[d] = composite<double>(ends, gauss<double>(problem.dimension() == 1 ? n : n / 8)).points;
  }
  const std::vector<double> rough = Evaluator<double>({formula}).on_grid(grid[0], grid[1]);
  const std::vector<long double> fine = Evaluator<long double>({formula}).on_grid(
      std::vector<long double>(grid[0].begin(), grid[0].end()),
      std::vector<long double>(grid[1].begin(), grid[1].end()));
  double gap = 0;
  for (std::size_t i = 0; i < n; ++i)
    if (isfinite(rough[i]))
      gap = std::max(gap, static_cast<double>(abs(fine[i] - rough[i])));
  return gap;
}

double contrast_in(const Problem &problem) {
  const Expression leading = leading_coefficient(problem);
  if (leading.constant())
    return 1;
  std::vector<double> values = sample_domain(problem, {leading}).values[0];
  std::erase_if(values, [](double value) { return !(value > 0); });
  std::ranges::sort(values);
  return values.empty() ? 1 : values[values.size() * 9 / 10] / values[values.size() / 10];
}

/// Rounding the coefficients costs eps |u| / h^k in derivative k. Rounding the matrix can cost
/// eps |u| times its condition number, which grows like h^-2n.
void set_floors(Observation &row, const Problem &problem, const SolvedLevel &solved,
                const Measure &measure) {
  const Measured &measured = solved.measured.at(measure.name);
  const double rounding = solved.result.precision == Precision::quad
                              ? static_cast<double>(epsilon<Quad>)
                              : epsilon<double>;
  const auto length = static_cast<double>(problem.domain[0].length());
  const double n_steps = length / solved.result.h;
  const double unit = rounding * weight_in(measure.norm, problem) * measured.extent *
                      measured.solution_size / pow(length, measure.highest);
  const unsigned order = problem.is_two_point() ? 2 * problem.two_point().n() : 2;
  const double n_terms = solved.field_degree + 1.0;
  row.floor = certain_rounding * unit * pow(n_steps, measure.highest);
  row.floor_limit = possible_rounding * unit *
                    std::max(blur_of_data(problem, solved, measured.solution_size) *
                                 pow(n_steps * square(n_terms), measure.highest),
                             pow(n_steps * n_terms, order) *
                                 std::max(1.0, solved.contrast / contrast_allowed_for));
}

void set_floors(Observation &row, const SolvedLevel &solved) {
  row.floor = rounding_of_quantity;
  row.floor_limit = most_rounding_of_quantity;
  for (const auto &[name, measured] : solved.measured)
    row.floor_limit =
        std::max(row.floor_limit, most_rounding_beside_solution * measured.solution_size);
}

double scatter_of_rounding(const Observation &row) {
  return row.error > row.floor ? std::min(row.floor / row.error, most_scatter_of_rounding) : 0;
}

} // namespace femverify
