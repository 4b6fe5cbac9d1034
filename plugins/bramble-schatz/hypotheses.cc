#include "hypotheses.h"

#include "averaging.h"
#include "operator.h"
#include "regularity.h"

#include <femverify/expression/evaluator.h>
#include <femverify/method/hypotheses.h>
#include <femverify/problem/smoothness.h>
#include <femverify/quadrature/rule.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify::bramble_schatz {
namespace {

using Violation = std::optional<std::string>;

Violation nonlinearity(const Setup &setup) {
  if (setup.problem.is_two_point() &&
      setup.problem.two_point().g.derivative(Variable::u).depends_on(Variable::u))
    return "g is not linear in u";
  return std::nullopt;
}

Violation low_degree(const Setup &setup) {
  if (Averaging(setup).r < 3)
    return "the degree is 1";
  return std::nullopt;
}

Violation kernel_overhang(const Setup &setup) {
  const Averaging averaging(setup);
  if (averaging.fits(coarsest_cells(setup)))
    return std::nullopt;
  if (averaging.fewest_cells() == 0)
    return "the box touches the boundary";
  return fmt::format("it leaves the domain on {} cells; this box needs {} or more",
                     coarsest_cells(setup), averaging.fewest_cells());
}

Violation unknown_class(const Setup &setup) {
  if (sobolev_index(setup) > 0)
    return std::nullopt;
  const bool needs_smooth = Averaging(setup).on_triangles || disc_of(setup.problem) != nullptr;
  return defect_of_class_r(setup).value_or("") +
         (needs_smooth ? "; on a disc and on triangles u must be of class C^r" : "");
}

Violation rough_coefficient(const Problem &problem, unsigned order) {
  std::vector<Expression> coefficients = problem.coefficients();
  if (problem.is_two_point())
    coefficients.push_back(problem.two_point().g.derivative(Variable::u));
  for (const Expression coefficient : coefficients)
    if (const Violation defect = smoothness_defect(problem, coefficient, order, Smoothness::global))
      return "in a coefficient, " + *defect;
  return std::nullopt;
}

/// The dual solution must be approximated as well as u is. In 1D it is smooth between the breaks of
/// the coefficients; in 2D it is singular where such breaks meet.
Violation rough_dual_problem(const Setup &setup) {
  const Problem &problem = setup.problem;
  const Averaging averaging(setup);
  const bool on_cells = problem.dimension() == 1 && averaging.continuity == 0;
  if (problem.is_two_point())
    for (const PointTerm &spring : problem.two_point().springs)
      if (!on_cells || !setup.is_node(spring.at))
        return fmt::format("the spring at x = {:g} makes a kink that the space cannot follow",
                           static_cast<double>(spring.at));
  if (!on_cells)
    return rough_coefficient(problem, averaging.r - 1);
  Setup linear = setup;
  if (auto *equation = std::get_if<TwoPoint>(&linear.problem.equation))
    equation->p[0] = equation->p[0] + equation->g.derivative(Variable::u);
  return hypotheses::coefficients_smooth_on_cells("",
                                                  [&](const Setup &) { return averaging.r - 1; })
      .violation(linear);
}

/// With u smooth and the dual solution like distance^exponent, the corner cells alone add
/// h^(r + exponent) to the error in every negative norm.
Violation corner_pollution(const Setup &setup) {
  const Averaging averaging(setup);
  const auto [corner, exponent] = worst_corner(setup.problem);
  if (averaging.r + exponent >= averaging.order())
    return std::nullopt;
  return fmt::format("the dual solution behaves like distance^{:.3g} at the corner ({:g}, {:g}), "
                     "which leaves order {:.3g}",
                     exponent, static_cast<double>(corner[0]), static_cast<double>(corner[1]),
                     averaging.r + exponent);
}

/// The problem on neighbourhood().
Problem near_box(const Setup &setup) {
  Problem local = setup.problem;
  local.domain = neighbourhood(setup);
  for (unsigned d = 0; d < local.dimension(); ++d)
    std::erase_if(local.breakpoints[d], [side = local.domain[d]](Quad at) {
      return at <= side.left || at >= side.right;
    });
  std::erase_if(local.singular_points, [&](Point point) { return !local.contains(point); });
  if (auto *equation = std::get_if<Elliptic>(&local.equation))
    equation->disc.reset();
  return local;
}

/// u is of class C^order on the problem's closed domain, and so, one order less, is the operator.
/// Without an exact solution this follows from the data, by interior regularity.
Violation roughness(const Problem &problem, unsigned order) {
  for (const PointTerm &term : point_terms(problem))
    if (problem.contains({term.at, 0}))
      return fmt::format("a spring or a point load acts at x = {:g}", static_cast<double>(term.at));
  if (Violation defect = rough_coefficient(problem, order - 1))
    return defect;
  const Violation defect =
      problem.exact ? smoothness_defect(problem, *problem.exact, order, Smoothness::global)
                    : smoothness_defect(problem, load_of(problem), order - 2, Smoothness::global);
  if (defect)
    return fmt::format("in {}, {}", problem.exact ? "u" : "f", *defect);
  return std::nullopt;
}

/// The largest modulus of a formula on a grid; infinite if it cannot be evaluated somewhere.
Quad largest(const Evaluator<Quad> &formula, const std::array<std::vector<Quad>, 2> &grid) {
  Quad size = 0;
  for (const Quad value : formula.on_grid(grid[0], grid[1]))
    size = isfinite(value) ? std::max(size, abs(value)) : Quad(infinity);
  return size;
}

/// Looks for a side on which a normal derivative of even order, up to `max_order`, does not vanish.
Violation odd_extension_break(const Problem &problem, Expression formula, const std::string &name,
                              unsigned max_order) {
  // Gauss points are irrational, so no wave that fits the domain vanishes at all of them.
  constexpr unsigned n_samples = 24;
  std::array<std::vector<Quad>, 2> inner{{{0}, {0}}};
  for (unsigned d = 0; d < problem.dimension(); ++d)
    inner[d] = composite<Quad>(problem.knots(d), gauss<Quad>(n_samples)).points;

  for (unsigned d = 0; d < problem.dimension(); ++d) {
    const Interval &side = problem.domain[d];
    Expression derivative = formula;
    Quad scale = 0;
    for (unsigned order = 0; order <= max_order; order += 2) {
      if (order > 0) {
        derivative = derivative.derivative(d == 0 ? Variable::x : Variable::y, 2);
        scale /= square(side.length());
      }
      const Evaluator<Quad> evaluator({derivative});
      scale = std::max(scale, largest(evaluator, inner));
      for (const Quad end : {side.left, side.right}) {
        std::array<std::vector<Quad>, 2> on_side = inner;
        on_side[d] = {end};
        const Quad size = largest(evaluator, on_side);
        if (!isfinite(size) || size > 1e-24 * scale)
          return fmt::format("{} {} at {} = {:g}",
                             order == 0 ? name
                                        : fmt::format("normal derivative {} of {}", order, name),
                             isfinite(size) ? "is not zero" : "cannot be evaluated", "xy"[d],
                             static_cast<double>(end));
      }
    }
  }
  return std::nullopt;
}

Violation boundary_values(const Setup &setup) {
  const Problem &problem = setup.problem;
  if (problem.exact)
    return odd_extension_break(problem, *problem.exact, "u", 0);
  if (!problem.is_two_point())
    return odd_extension_break(problem, problem.elliptic().boundary, "u", 0);
  if (problem.two_point().left_values[0] != 0 || problem.two_point().right_values[0] != 0)
    return "u is not zero at an end";
  return std::nullopt;
}

/// N_0 of Theorem 2: the derivatives that Sobolev's inequality costs.
unsigned sobolev_cost(const Setup &setup, Norm norm) {
  return norm == Norm::maximum ? setup.problem.dimension() / 2 + 1 : 0;
}

Hypothesis linear_equation() {
  return {"the equation is linear", nonlinearity};
}

Hypothesis unique_solution() {
  return {"the solution is known to be unique",
          [](const Setup &setup) { return uniqueness_defect(setup.problem); }};
}

Hypothesis kernel_fits() {
  return {"the kernel's support lies in the domain", kernel_overhang};
}

Hypothesis smooth_near_box(Norm norm) {
  return {"u and the coefficients are smooth near the box", [norm](const Setup &setup) {
            return roughness(near_box(setup), Averaging(setup).order() + sobolev_cost(setup, norm));
          }};
}

} // namespace

std::vector<Hypothesis> requirements() {
  return {{"the equation is of second order",
           [](const Setup &setup) -> Violation {
             if (setup.problem.is_two_point() && setup.problem.two_point().n() != 1)
               return fmt::format("it is of order {}", 2 * setup.problem.two_point().n());
             return std::nullopt;
           }},
          {"the domain is an interval, a rectangle or a disc",
           [](const Setup &setup) -> Violation {
             if (!setup.problem.is_two_point() && !setup.problem.elliptic().holes.empty())
               return "it has holes";
             return std::nullopt;
           }},
          hypotheses::ellipticity()};
}

std::vector<Hypothesis> galerkin_hypotheses() {
  return {linear_equation(),
          {"u is in H^t for some t > 1, on each cell if the space is C0", unknown_class},
          {"the dual problem is regular", rough_dual_problem},
          unique_solution()};
}

std::vector<Hypothesis> negative_norm_hypotheses() {
  std::vector<Hypothesis> all = galerkin_hypotheses();
  all.push_back({"no corner spoils the negative-norm error", corner_pollution});
  return all;
}

Exponents exponents_near_box(const Setup &setup) {
  if (!setup.problem.exact)
    return {};
  Setup local = setup;
  local.problem = near_box(setup);
  return find_exponents(local, {*setup.problem.exact}, 2 * Averaging(setup).kernel.t, false);
}

std::vector<Hypothesis> kernel_hypotheses() {
  return {hypotheses::exact_solution_known(),
          kernel_fits(),
          {"u is of class C^s near the box, for some s > 0", [](const Setup &setup) -> Violation {
             if (exponents_near_box(setup).holder() > 0)
               return std::nullopt;
             return "it jumps, is unbounded, or changes branch along a curve";
           }}};
}

std::vector<Hypothesis> mesh_hypotheses() {
  return {{"r >= 3", low_degree}, hypotheses::uniform_mesh(), kernel_fits()};
}

std::vector<Hypothesis> local_hypotheses(Norm norm) {
  std::vector<Hypothesis> all = mesh_hypotheses();
  all.push_back(linear_equation());
  all.push_back(unique_solution());
  all.push_back(smooth_near_box(norm));
  return all;
}

std::vector<Hypothesis> interior_hypotheses(Norm norm) {
  std::vector<Hypothesis> all = mesh_hypotheses();
  std::ranges::move(negative_norm_hypotheses(), std::back_inserter(all));
  all.push_back(smooth_near_box(norm));
  return all;
}

std::vector<Hypothesis> reflection_hypotheses(Norm norm) {
  // The odd extension of f lies in H^s if f does and its even normal derivatives below s vanish.
  const auto load_order = [norm](const Setup &setup) {
    return Averaging(setup).order() - (norm == Norm::l2 ? 2 : 0);
  };
  return {{"r >= 3", low_degree},
          hypotheses::uniform_mesh(),
          {"the space is C0 or C1",
           [](const Setup &setup) -> Violation {
             const unsigned continuity = Averaging(setup).continuity;
             if (continuity > 1)
               return fmt::format("it is C{}, but its odd extension is only C1", continuity);
             return std::nullopt;
           }},
          linear_equation(),
          {"the operator commutes with reflection",
           [](const Setup &setup) -> Violation {
             if (!commutes_with_reflection(setup.problem))
               return "it has variable coefficients, a mixed or a first derivative, or springs";
             return std::nullopt;
           }},
          unique_solution(),
          {"u = 0 on the boundary", boundary_values},
          {"the odd extension of f is smooth", [load_order](const Setup &setup) -> Violation {
             const unsigned order = load_order(setup);
             if (order > 0)
               if (Violation defect =
                       odd_extension_break(setup.problem, load_of(setup.problem), "f", order - 1))
                 return defect;
             return roughness(setup.problem, order + 2);
           }}};
}

} // namespace femverify::bramble_schatz
