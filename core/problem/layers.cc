#include <femverify/problem/layers.h>

#include "core/problem/resolution.h"

#include <femverify/problem/smoothness.h>

#include <algorithm>

namespace femverify {
namespace {

/// A domain that is less stretched than this has no layers to speak of.
constexpr double least_elongation = 2.5;

/// The width at which `lower`, which has `gap` derivatives fewer, balances `leading`.
double balance(const Problem &problem, Expression leading, Expression lower, unsigned gap) {
  const DomainSamples samples = sample_domain(problem, {leading, lower});
  std::vector<double> ratios;
  for (std::size_t i = 0; i < samples.x.size(); ++i)
    if (const double ratio = abs(samples.values[1][i] / samples.values[0][i]); isfinite(ratio))
      ratios.push_back(ratio);
  std::ranges::sort(ratios); // the top tenth may be a singularity
  return ratios.empty() ? infinity : pow(ratios[ratios.size() * 9 / 10], -1.0 / gap);
}

} // namespace

double layer_width(const Problem &problem, unsigned direction) {
  if (!problem.is_two_point()) {
    const Elliptic &equation = problem.elliptic();
    const Expression a = equation.a[direction][direction];
    return std::min(balance(problem, a, equation.b[direction], 1),
                    balance(problem, a, equation.c, 2));
  }
  const TwoPoint &equation = problem.two_point();
  std::vector<Expression> p = equation.p;
  p[0] =
      p[0] + equation.g.derivative(Variable::u).substitute(Variable::u, problem.exact.value_or(0));
  double width = infinity;
  for (unsigned j = 0; j < equation.n(); ++j)
    width = std::min(width, balance(problem, p.back(), p[j], 2 * (equation.n() - j)));
  return width;
}

/// The lowest mode across the domain decays over about its breadth, in the metric of a.
double end_layer_width(const Problem &problem, unsigned direction) {
  if (problem.dimension() == 1)
    return infinity;
  const auto &a = problem.elliptic().a;
  const Expression determinant = a[0][0] * a[1][1] - square(a[0][1] + a[1][0]) / 4;
  const double width = static_cast<double>(problem.domain[1 - direction].length()) *
                       balance(problem, determinant, square(a[1 - direction][1 - direction]), 2);
  return width < problem.domain[direction].length() / least_elongation ? width : infinity;
}

double shortest_scale(const Problem &problem, unsigned direction) {
  // Bisection grades pieces towards a singular point, so they lie within a few of their own widths
  // of it. The last ones end where the point itself is known no better.
  constexpr double graded_widths = 12;
  constexpr double blur_of_places = 1e-9;
  if (problem.has_curved_break)
    return infinity;
  const std::vector<Quad> rough = rough_places(problem, direction);
  const std::vector<double> cuts = data_cuts<double>(problem, direction);
  double least = infinity;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double width = cuts[i] - cuts[i - 1];
    const Quad reach = graded_widths * width + blur_of_places * problem.domain[direction].length();
    const auto near = std::ranges::upper_bound(rough, cuts[i] - reach);
    if (near == rough.end() || *near >= cuts[i] + reach)
      least = std::min(least, width);
  }
  return least;
}

} // namespace femverify
