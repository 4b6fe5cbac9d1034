#include "conditions.h"

#include "constants.h"
#include "discretization.h"
#include "regularity.h"

#include <femverify/method/hypotheses.h>
#include <femverify/problem/breakpoints.h>
#include <femverify/problem/layers.h>
#include <femverify/problem/smoothness.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify::ritz_galerkin::conditions {
namespace {

using Violation = std::optional<std::string>;

Violation not_smooth(const Problem &problem, const std::string &name, Expression formula,
                     unsigned order, Smoothness kind) {
  if (const auto defect = smoothness_defect(problem, formula, order, kind))
    return fmt::format("{} is not {}C{}: {}", name,
                       kind == Smoothness::piecewise ? "piecewise " : "", order, *defect);
  return std::nullopt;
}

/// p_j must be C^(j * per_derivative).
Violation rough_coefficient(const Problem &problem, unsigned per_derivative, Smoothness kind) {
  const TwoPoint &equation = problem.two_point();
  for (unsigned j = 0; j <= equation.n(); ++j)
    if (auto violation = not_smooth(problem, fmt::format("p_{}", j), equation.p[j],
                                    j * per_derivative, j == 0 ? Smoothness::piecewise : kind))
      return violation;
  return std::nullopt;
}

/// With p_n > 0, which is a requirement, bounded coefficients give (1.4) by Garding's inequality.
Violation no_sup_bound(const Setup &setup) {
  if (auto violation = rough_coefficient(setup.problem, 0, Smoothness::piecewise))
    return violation;
  const Constants &known = constants(posed_problem(setup));
  if (known.resolved && isfinite(known.lambda_low))
    return std::nullopt;
  if (const double width = layer_width(setup.problem); width < shortest_scale(setup.problem))
    return fmt::format("the terms of lower order cause layers of width {:.2g}, too thin to compute "
                       "Lambda and K",
                       width);
  return "the coefficients vary too fast to compute Lambda and K";
}

bool truncation_makes_monotone(Setup setup) {
  setup.parameters.set("nonlinearity", "truncated");
  const Constants &known = constants(posed_problem(setup));
  return known.slope.value + known.lambda_low > 0;
}

Violation not_monotone(const Setup &setup) {
  const Problem problem = posed_problem(setup);
  const Constants &known = constants(problem);
  const auto [slope, x, u] = known.slope;
  if (std::isnan(slope))
    return fmt::format("g is not defined at x = {:.4g}, u = {:.4g}", x, u);
  if (!(known.lambda_low > 0) && !problem.two_point().g.depends_on(Variable::u))
    return fmt::format("the form is not positive, for its least eigenvalue Lambda is {:.6g}",
                       known.lambda);
  if (!(slope + known.lambda_low > 0) || !isfinite(known.k))
    return fmt::format("g_u is {:.6g} at x = {:.4g}, u = {:.4g}, and -Lambda is {:.6g}{}", slope, x,
                       u, -known.lambda,
                       truncation_makes_monotone(setup)
                           ? "; for a solution u >= 0 try nonlinearity=truncated"
                           : "");
  if (const auto defect = lipschitz_defect(problem))
    return "g is not Lipschitz continuous in u: " + *defect;
  return not_smooth(problem, "g_u",
                    problem.two_point().g.derivative(Variable::u).substitute(Variable::u, 0.7), 0,
                    Smoothness::piecewise);
}

Violation truncation_changes_solution(const Setup &setup) {
  if (!Discretization(setup).truncated || !setup.problem.exact)
    return std::nullopt;
  const DomainSamples samples = sample_domain(setup.problem, {*setup.problem.exact});
  const auto [low, high] = std::ranges::minmax_element(samples.values[0]);
  if (*low >= -1e-14 * abs(*high))
    return std::nullopt;
  return fmt::format("the solution is {:.4g} at {}", *low,
                     samples.place(low - samples.values[0].begin()));
}

Violation not_classical(const Setup &setup) {
  const unsigned n = setup.problem.two_point().n();
  if (!setup.problem.two_point().springs.empty())
    return "a spring acts at a point";
  if (auto violation = rough_coefficient(setup.problem, 1, Smoothness::global))
    return violation;
  if (!setup.problem.exact && !setup.problem.two_point().load.points.empty())
    return "a load acts at a point";
  if (setup.problem.exact)
    if (auto violation = not_smooth(setup.problem, "the solution", *setup.problem.exact, 2 * n - 1,
                                    Smoothness::global))
      return violation;
  return not_smooth(setup.problem, "f", setup.problem.two_point().f, 0, Smoothness::piecewise);
}

Violation unsuited(const Setup &setup) {
  const Discretization chosen(setup);
  const TwoPoint &equation = setup.problem.two_point();
  if (chosen.scheme == Scheme::ritz)
    return std::nullopt;
  if (chosen.scheme == Scheme::courant) {
    if (posed_problem(setup).two_point().g.derivative(Variable::u).depends_on(Variable::u))
      return "Courant's functional needs a g that is linear in u";
  } else if (equation.n() != 1 || !equation.p[1].constant() ||
             setup.meshes.kind != MeshKind::uniform) {
    return "the difference schemes need n = 1, a constant p_1 and a uniform mesh";
  }
  return not_classical(setup);
}

/// Whether the solution fails to have, across a breakpoint, a continuity that the space imposes.
bool breaks_space(const Setup &setup, const Discretization &chosen, Quad at) {
  const Problem &problem = setup.problem;
  const bool matched = chosen.is_flux_point(at);
  const unsigned continuity = matched ? 1 : chosen.continuity;
  if (!problem.exact)
    return first_jump(problem, at, Cause::form_and_load, continuity + 1, matched) <= continuity;
  const Expression flux = problem.two_point().p[1] * problem.exact->derivative(Variable::x);
  return (matched ? exponent_across(flux, at, 0, problem.domain[0])
                  : exponent_across(*problem.exact, at, continuity, problem.domain[0])) < infinity;
}

Violation space_too_smooth(const Setup &setup) {
  const Discretization chosen(setup);
  for (const Quad at : setup.problem.breakpoints[0])
    if (setup.is_node(at) && breaks_space(setup, chosen, at))
      return chosen.is_flux_point(at)
                 ? fmt::format("the flux jumps at x = {:.6g}", static_cast<double>(at))
                 : fmt::format("the space is C{} at x = {:.6g} and the solution is not; lower "
                               "`continuity`{}",
                               chosen.continuity, static_cast<double>(at),
                               chosen.n == 1 && !setup.problem.two_point().p[1].constant()
                                   ? ", or set flux_match at a jump of p_1"
                                   : "");
  return std::nullopt;
}

Violation dual_not_regular(const Setup &setup) {
  const Discretization chosen(setup);
  if (auto violation = rough_coefficient(setup.problem, 1, Smoothness::piecewise))
    return violation;
  for (const Quad at : setup.problem.breakpoints[0]) {
    const unsigned order = 2 * chosen.n;
    const unsigned needed = setup.is_node(at) ? std::min(order, chosen.continuity + 1) : order;
    const bool matched = chosen.is_flux_point(at);
    if (first_jump(setup.problem, at, Cause::form, order, matched) < (matched ? order : needed))
      return fmt::format(
          "the space cannot follow what the coefficients or springs do at x = {:.6g}",
          static_cast<double>(at));
  }
  return std::nullopt;
}

Violation near_resonance(const Setup &setup) {
  const Discretization chosen(setup);
  const double needed = cells_for_resonance(posed_problem(setup), chosen.degree + 1.0 - chosen.n);
  if (setup.cells.empty() || needed <= 2 || setup.cells.back() >= 4 * needed)
    return std::nullopt;
  return fmt::format("gamma is so close to -Lambda that this takes about {:.0f} cells", 4 * needed);
}

bool is_analytic_in_u(Expression g) {
  return std::ranges::none_of(nodes_in_order({&g, 1}), [](const Node *node) {
    using enum Operation;
    const Operation operation = node->operation;
    const bool is_rough = operation == abs || operation == sign || operation == select ||
                          operation == sqrt || operation == cbrt;
    const Quad exponent =
        operation == power ? Expression(*node->operands[1]).constant().value_or(0.5) : 1;
    return (is_rough || exponent != floor(exponent)) &&
           Expression(*node->operands[0]).depends_on(Variable::u);
  });
}

Violation not_analytic(const Setup &setup) {
  const Problem &problem = setup.problem;
  const TwoPoint &equation = problem.two_point();
  if (problem.regularity.contains("mu")) {
    if (const double mu = problem.regularity.at("mu"); !(mu > 0 && mu < 1))
      return "regularity.mu does not lie between 0 and 1";
  }
  if (!problem.exact && !is_analytic_in_u(equation.g))
    return "g has a root, a fractional power or a branch in u";
  if (!problem.exact && !(equation.springs.empty() && equation.load.points.empty()))
    return "a load or a spring acts at a point";
  std::vector<Expression> formulas = equation.p;
  formulas.insert(formulas.end(), {equation.g, equation.f});
  std::vector<Quad> places =
      find_irregularities(problem, problem.exact ? std::vector{*problem.exact} : formulas).lines[0];
  if (!problem.exact)
    places.insert(places.end(), problem.breakpoints[0].begin(), problem.breakpoints[0].end());
  if (places.empty())
    return std::nullopt;
  return fmt::format("a formula is not analytic at x = {:.6g}", static_cast<double>(places[0]));
}

Violation green_function_not_polynomial(const Setup &setup) {
  const TwoPoint &equation = setup.problem.two_point();
  if (!equation.p.back().constant() || equation.g.depends_on(Variable::u) ||
      !equation.springs.empty() ||
      !std::all_of(equation.p.begin(), equation.p.end() - 1, std::mem_fn(&Expression::is_zero)))
    return "the equation has a variable p_n or terms of lower order";
  // Quadrature meets a singular load only to a fraction of the digits.
  for (const Expression density : equation.load.densities)
    if (auto violation = not_smooth(setup.problem, "the load", density, 0, Smoothness::piecewise))
      return violation;
  return std::nullopt;
}

} // namespace

std::vector<Hypothesis> standing(std::vector<Hypothesis> more) {
  more.insert(more.begin(),
              {{"(1.4): the form, with bounded coefficients, bounds the sup norm", no_sup_bound},
               {"(1.7), (8.1), (8.2): g_u >= gamma > -Lambda for all u", not_monotone},
               {"(8.3): a truncated g has the solution u >= 0", truncation_changes_solution}});
  return more;
}

Hypothesis scheme_suits_problem() {
  return {"the scheme is defined for the problem", unsuited};
}

Hypothesis solved_exactly() {
  return {"the equations are solved to round-off", [](const Setup &setup) {
            return setup.parameters.real("tolerance") > 0 ? Violation("a tolerance is set")
                                                          : Violation();
          }};
}

Hypothesis space_follows_solution() {
  return {"the solution is as smooth as the space at the joints", space_too_smooth};
}

Hypothesis dual_regularity() {
  return {"the dual problem is regular on the cells", dual_not_regular};
}

Hypothesis resonance_resolved() {
  return {"the error of approximation outweighs that of the lowest mode", near_resonance};
}

Hypothesis solution_analytic() {
  return {"the solution is analytic", not_analytic};
}

Hypothesis classical_problem() {
  return {"p_j is in C^j and the load in L2", not_classical};
}

Hypothesis polynomial_green_function() {
  return {"the equation is p D^2n u = f, with constant p and bounded load",
          green_function_not_polynomial};
}

} // namespace femverify::ritz_galerkin::conditions
