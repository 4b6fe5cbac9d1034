#include "natural_ends.h"

#include "conditions.h"
#include "constants.h"
#include "discretization.h"

#include <femverify/algebra/least_eigenvalue.h>
#include <femverify/galerkin/two_point_system.h>
#include <femverify/method/ends.h>
#include <femverify/method/hypotheses.h>
#include <femverify/problem/ends.h>
#include <femverify/problem/smoothness.h>
#include <femverify/solver/symmetric_part.h>

#include <fmt/format.h>

#include <algorithm>

namespace femverify::ritz_galerkin {
namespace {

using Violation = std::optional<std::string>;
using Claims = std::vector<Claim>;

/// The least eigenvalue of the linear form with these coefficients and the problem's springs, among
/// the functions that its ends allow.
double lowest_mode(const Problem &problem, const std::vector<Expression> &p) {
  using Wide = long double;
  constexpr unsigned cells = 16;
  const unsigned n = problem.two_point().n();
  const std::vector<Quad> knots = problem.knots();
  const unsigned parts = std::max<std::size_t>(cells / (knots.size() - 1), 1);
  std::vector<Wide> nodes{static_cast<Wide>(knots[0])};
  for (std::size_t i = 1; i < knots.size(); ++i)
    for (unsigned part = 1; part <= parts; ++part)
      nodes.push_back(static_cast<Wide>(knots[i - 1] + (knots[i] - knots[i - 1]) * part / parts));
  const auto space = Space<Wide>::hierarchical(nodes, 2 * n + 3, n - 1);

  Problem form = problem;
  form.exact.reset();
  auto &equation = std::get<TwoPoint>(form.equation);
  equation.g = equation.f = 0;
  equation.load = {};
  const auto band = [&] {
    const TwoPointSystem<Wide> system(form, space);
    return symmetric_part(system.jacobian(std::vector<Wide>(system.n_unknowns())),
                          space.degree() + n);
  };
  equation.p = p;
  const SymmetricBand<Wide> stiffness = band();
  equation.p.assign(n + 1, 0);
  equation.p[0] = 1;
  equation.springs.clear();
  return static_cast<double>(least_eigenvalue(stiffness, band()));
}

/// The functional is strictly convex, with room to spare for rounding: the least eigenvalue with
/// g_u at its lowest is compared with the one that the leading term has on this length.
Violation not_coercive(const Setup &setup) {
  if (!has_natural_ends(setup.problem))
    return std::nullopt;
  constexpr double least_share = 1e-8;
  const Problem problem = posed_problem(setup);
  const unsigned n = problem.two_point().n();
  const std::string advice = n == 1 ? "; the method finite-elements needs less" : "";
  const Expression g_u = problem.two_point().g.derivative(Variable::u);
  const Expression slope = g_u.depends_on(Variable::u) ? constants(problem).slope.value : g_u;
  if (!isfinite(slope.constant().value_or(0)) || lipschitz_defect(problem))
    return "g_u has no lower bound, or g is not Lipschitz continuous in u" + advice;
  std::vector<Expression> p = problem.two_point().p;
  p[0] = p[0] + slope;
  const double typical = std::ranges::min(sample_domain(problem, {p[n]}).values[0]) /
                         pow(static_cast<double>(problem.domain[0].length()), 2 * n);
  const double lambda = lowest_mode(problem, p);
  if (lambda > least_share * typical)
    return std::nullopt;
  return (lambda > -least_share * typical
              ? "the ends and springs leave a motion free that costs no energy"
              : fmt::format("with these ends the least eigenvalue is {:.6g}", lambda)) +
         advice;
}

Violation other_scheme(const Setup &setup) {
  const Parameters &parameters = setup.parameters;
  const std::vector<std::string> plain{"hermite", "spline", "polynomial", "lagrange"};
  if (has_natural_ends(setup.problem) &&
      (parameters.choice("scheme") != "ritz" || parameters.choice("iteration") != "newton" ||
       std::ranges::count(plain, parameters.choice("space")) == 0))
    return "this scheme, space or iteration needs clamped ends; take the default ones";
  return std::nullopt;
}

Violation not_on_finer_meshes(const Setup &setup) {
  if (setup.raises_degree || Discretization(setup).family == Family::polynomial)
    return "the study raises the degree";
  return std::nullopt;
}

bool lies_in_space(const Setup &setup) {
  if (!setup.problem.exact)
    return false;
  const Expression beyond =
      setup.problem.exact->derivative(Variable::x, Discretization(setup).degree + 1);
  return std::ranges::all_of(sample_domain(setup.problem, {beyond}).values[0],
                             [](double value) { return value == 0; });
}

bool shows_orders(const Setup &setup) {
  return has_natural_ends(setup.problem) && !lies_in_space(setup);
}

Claims in_energy(const Setup &setup) {
  if (!shows_orders(setup))
    return {};
  const Discretization chosen(setup);
  return {{fmt::format("H{}-semi", chosen.n), Order{chosen.degree + 1.0 - chosen.n}}};
}

Claims by_duality(const Setup &setup) {
  if (!shows_orders(setup))
    return {};
  const Discretization chosen(setup);
  return {{"L2", Order{std::min(chosen.degree + 1.0, 2 * (chosen.degree + 1.0 - chosen.n))}}};
}

/// Green's function of a joint is C^(2n-2) and of degree 2n - 1, whatever the ends.
Claims exactness(const Setup &setup) {
  if (!has_natural_ends(setup.problem) || !setup.problem.exact)
    return {};
  if (lies_in_space(setup))
    return {{"L2", Exactness{}}};
  const Discretization chosen(setup);
  if (chosen.degree + 1 < 2 * chosen.n || chosen.continuity + 2 > 2 * chosen.n ||
      !chosen.flux_points.empty() || conditions::polynomial_green_function().violation(setup))
    return {};
  return {{"nodal-max", Exactness{}}};
}

} // namespace

Description with_natural_ends(Description description) {
  for (Theorem &theorem : description.theorems)
    theorem.claims = [claims = std::move(theorem.claims)](const Setup &setup) {
      return has_natural_ends(setup.problem) ? Claims() : claims(setup);
    };
  description.requirements.insert(description.requirements.end(),
                                  {hypotheses::any_ends(),
                                   {"natural ends only with Ritz's own scheme", other_scheme},
                                   {"natural ends leave the form coercive", not_coercive}});

  const std::vector<Hypothesis> smooth{
      {"the mesh is refined", not_on_finer_meshes},
      hypotheses::solution_smooth_on_cells(
          "the solution is in C^(d+1) on each cell",
          [](const Setup &setup) { return Discretization(setup).degree + 1; }),
      conditions::space_follows_solution()};
  const auto smooth_and = [&](const Hypothesis &more) {
    std::vector<Hypothesis> all = smooth;
    all.push_back(more);
    return all;
  };
  description.theorems.insert(
      description.theorems.end(),
      {{"natural-energy", "Cea's lemma, for strongly monotone problems",
        "With natural ends, piecewise polynomials of degree d have the order d + 1 - n in H^n.",
        smooth, in_energy},
       {"natural-l2", "the duality argument of Aubin and Nitsche",
        "With natural ends, the order in L2 is the smaller of d + 1 and 2 (d + 1 - n).",
        smooth_and(conditions::dual_regularity()), by_duality},
       {"natural-exactness", "Galerkin orthogonality",
        "With natural ends, a solution in the space is reproduced, and any other is exact at the "
        "joints if the space holds their Green's functions.",
        smooth_and(conditions::solved_exactly()), exactness}});
  return description;
}

} // namespace femverify::ritz_galerkin
