#include "theorems.h"

#include "coercivity.h"
#include "regularity.h"

#include <femverify/method/hypotheses.h>
#include <femverify/method/lemmas.h>
#include <femverify/problem/breakpoints.h>
#include <femverify/problem/smoothness.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify::leyk {
namespace {

using Violation = std::optional<std::string>;
using Claims = std::vector<Claim>;

unsigned degree(const Setup &setup) {
  return setup.parameters.integer("degree");
}

Violation first_defect(const Problem &problem,
                       const std::vector<std::tuple<const char *, Expression, unsigned>> &formulas,
                       Smoothness kind) {
  for (const auto &[name, formula, order] : formulas)
    if (const auto defect = smoothness_defect(problem, formula, order, kind))
      return fmt::format("in {}, {}", name, *defect);
  return std::nullopt;
}

double largest_size(const Problem &problem, Expression formula) {
  const auto [low, high] = std::ranges::minmax(sample_domain(problem, {formula}).values[0]);
  return std::max(high, -low);
}

/// Whether the load is a polynomial of less than this degree in each variable. The terms of a
/// manufactured one may cancel, so it is held against their size.
bool has_load_below_degree(const Problem &problem, unsigned bound) {
  constexpr double rounding = 1e-13;
  const Elliptic &e = problem.elliptic();
  const Expression term = e.a[0][0] * problem.exact.value_or(0).derivative(Variable::x, 2);
  return std::ranges::all_of(std::array{Variable::x, Variable::y}, [&](Variable variable) {
    return largest_size(problem, e.f.derivative(variable, bound)) <=
           rounding * largest_size(problem, term.derivative(variable, bound));
  });
}

Violation z1(const Setup &setup) {
  const Elliptic &e = setup.problem.elliptic();
  const bool is_unloaded =
      !setup.problem.singular_points.empty() && has_load_below_degree(setup.problem, 0);
  return first_defect(setup.problem,
                      {{"a", e.a[0][0], 1},
                       {"a", e.a[0][1], 1},
                       {"a", e.a[1][0], 1},
                       {"a", e.a[1][1], 1},
                       {"b", e.b[0], 1},
                       {"b", e.b[1], 1},
                       {"c", e.c, 0},
                       {"f", is_unloaded ? 0 : e.f, 0}},
                      Smoothness::global);
}

Violation z2(const Setup &setup) {
  const auto [constant, place] = z2_constant(setup.problem);
  if (constant > 0)
    return std::nullopt;
  return "at " + place + ", c is negative, or too small beside b";
}

Violation rough_leading_part(const Setup &setup) {
  for (const auto &row : setup.problem.elliptic().a)
    for (const Expression entry : row)
      if (auto defect = first_defect(setup.problem, {{"a", entry, 2}}, Smoothness::piecewise))
        return defect;
  return std::nullopt;
}

/// Names what keeps the data from the smoothness of s = r.
Violation roughness(const Setup &setup) {
  const auto beyond = [](const Setup &same) { return degree(same) + 2; };
  for (const Hypothesis &smooth : {hypotheses::solution_smooth_on_cells("", beyond),
                                   hypotheses::coefficients_smooth_on_cells("", beyond)})
    if (Violation violation = smooth.violation(setup))
      return violation;
  return "f is too rough";
}

Hypothesis some_s(std::string name, double Regularity::*bound) {
  return {std::move(name), [bound](const Setup &setup) {
            return find_regularity(setup).*bound > 0 ? Violation() : roughness(setup);
          }};
}

/// The order s + gain for the highest s <= r. The classes of rough data are open, so there it is
/// every order below.
decltype(Claim::assertion) order_for(const Setup &setup, double Regularity::*bound, unsigned gain) {
  const double s = find_regularity(setup).*bound;
  if (s > degree(setup) || s <= 0)
    return Order{static_cast<double>(degree(setup) + gain)};
  return LimitingOrder{s + gain};
}

/// For claims on the numbers that only small meshes have.
std::function<Claims(const Setup &)> on_small_meshes(std::function<Claims(const Setup &)> claims) {
  return [claims = std::move(claims)](const Setup &setup) {
    return has_eigenvalue(setup.cells.front() + 1, degree(setup)) ? claims(setup) : Claims();
  };
}

Claim at_least(const char *quantity, double least, bool fine_meshes_only) {
  return {quantity, Inequality{.bound = [=](const LevelValues &) { return least; },
                               .lower = true,
                               .fine_meshes_only = fine_meshes_only}};
}

double proved_gamma(const Problem &problem) {
  return z2_constant(problem).constant * friedrichs_factor(problem);
}

/// The proof ends with h0 chosen so that Lemma 3 takes half of the constant.
double gamma_on_fine_meshes(const Problem &problem) {
  return proved_gamma(problem) / 2;
}

Violation rows_vary_along_themselves(const Setup &setup) {
  const auto &a = setup.problem.elliptic().a;
  for (unsigned m = 0; m < 2; ++m)
    if (a[m][0].depends_on(static_cast<Variable>(m)) ||
        a[m][1].depends_on(static_cast<Variable>(m)))
      return fmt::format("row {} of a depends on {}", m + 1, "xy"[m]);
  return std::nullopt;
}

/// The sums of Lemma 3 vanish if the flux along each direction is a polynomial of degree r in it.
bool breaks_product_rule(const Problem &problem) {
  const auto &a = problem.elliptic().a;
  return std::ranges::any_of(std::array{0U, 1U}, [&](unsigned m) {
    const auto along = static_cast<Variable>(m);
    return largest_size(problem, a[m][m].derivative(along, 2)) > 0 || a[m][1 - m].depends_on(along);
  });
}

Violation has_boundary_values(const Setup &setup) {
  const Problem &problem = setup.problem;
  const Expression boundary = problem.elliptic().boundary;
  const double scale = largest_size(problem, boundary);
  for (unsigned d = 0; d < 2; ++d)
    for (const Quad edge : {problem.domain[1 - d].left, problem.domain[1 - d].right})
      for (const Quad along : generic_places(problem.domain[d]))
        if (!(abs(slice(boundary, d, edge)(along)) <= 1e-14 * scale))
          return "the boundary values are not 0";
  return std::nullopt;
}

/// gamma ||U||_1^2 <= l_h(U) <= max |f| sqrt(area) (2 + 1/r) ||U||_0, for in each direction
/// Lobatto's rule overrates a square by at most 2 + 1/r.
Claims corollary_1(const Setup &setup) {
  const Problem &problem = setup.problem;
  const auto area = static_cast<double>(problem.domain[0].length() * problem.domain[1].length());
  const double most = largest_size(problem, problem.elliptic().f) * (2 + 1.0 / degree(setup)) *
                      sqrt(area * (1 - friedrichs_factor(problem))) / gamma_on_fine_meshes(problem);
  return {{"size:H1",
           Inequality{.bound = [=](const LevelValues &) { return most; }, .fine_meshes_only = true},
           "H1"}};
}

} // namespace

std::vector<Theorem> theorems() {
  const Hypothesis continuous{"Z1: a and b are C1, c and f continuous", z1};
  const Hypothesis positive{"Z2: xi.a xi + (b.xi) eta + c eta^2 >= a_0 |xi|^2", z2};
  const Hypothesis fixed_degree{"the mesh is refined at a fixed degree", [](const Setup &setup) {
                                  return setup.raises_degree
                                             ? Violation("the study raises the degree")
                                             : Violation();
                                }};
  const Hypothesis quadratic{"r >= 2", [](const Setup &setup) {
                               return degree(setup) >= 2 ? Violation()
                                                         : Violation("the degree is 1");
                             }};
  const Hypothesis smooth_a{"a is C2 on each cell", rough_leading_part};
  const Hypothesis of_the_form = hypotheses::independent_of_the_solver();
  const Hypothesis regular_for_h1 = some_s("for some s > 0, on each cell u is in H^(s+2), f in "
                                           "W^(s,q), a in W^(s+1,inf), and b and c in W^(s,inf)",
                                           &Regularity::in_h1);
  const Hypothesis regular_for_l2 =
      some_s("for some s > 0, on each cell u is in H^4 and H^(s+2), f in W^(s+1,q), a in "
             "W^(s+2,inf), and b and c in W^(s+1,inf)",
             &Regularity::in_l2);
  const Hypothesis smooth_load{
      "f is C^(r+1) on each cell", [](const Setup &setup) {
        return first_defect(setup.problem, {{"f", setup.problem.elliptic().f, degree(setup) + 1}},
                            Smoothness::piecewise);
      }};

  std::vector<Theorem> all{
      {"theorem-1",
       "Leyk 1997, Theorem 1",
       "For h <= h0, a_h(V, V) >= gamma ||V||_1^2, with the gamma of the proof: half of what Z2 "
       "and Lemma 2 give.",
       {continuous, positive, fixed_degree, smooth_a, of_the_form},
       on_small_meshes([](const Setup &setup) -> Claims {
         return {at_least("coercivity", gamma_on_fine_meshes(setup.problem), true)};
       })},
      {"theorem-2",
       "Leyk 1997, Theorem 2",
       "The error is O(h^s) in H1, for s <= r.",
       {continuous, positive, fixed_degree, smooth_a, regular_for_h1},
       [](const Setup &setup) -> Claims {
         const auto order = order_for(setup, &Regularity::in_h1, 0);
         return {{"H1", order}, {"H1-semi", order}};
       }},
      {"theorem-3",
       "Leyk 1997, Theorem 3",
       "For r >= 2 the error is O(h^(s+1)) in L2, for s <= r.",
       {quadratic, continuous, positive, fixed_degree, regular_for_l2},
       [](const Setup &setup) -> Claims {
         return {{"L2", order_for(setup, &Regularity::in_l2, 1)}};
       }}};
  add_lemmas(
      all,
      {{"corollary-1",
        "Leyk 1997, Corollary 1",
        "For h <= h0, ||U||_1 <= C max |f|, with the C that the gamma of Theorem 1 gives.",
        {continuous,
         positive,
         fixed_degree,
         smooth_a,
         {"u = 0 on the boundary", has_boundary_values}},
        corollary_1},
       {"remark-5",
        "Leyk 1997, the Remark of section 5",
        "If no row of a varies along its own direction, a_h is coercive on every mesh, with all "
        "that Z2 and Lemma 2 give.",
        {continuous,
         positive,
         {"row 1 of a is free of x, and row 2 of y", rows_vary_along_themselves},
         of_the_form},
        on_small_meshes([](const Setup &setup) -> Claims {
          return {at_least("coercivity", proved_gamma(setup.problem), false)};
        })},
       {"lemma-2",
        "Leyk 1997, Lemma 2",
        "Lobatto's rule for |grad V|^2 is at least C0^2 ||V||_1^2, with the C0 of Friedrichs's "
        "inequality.",
        {of_the_form},
        on_small_meshes([](const Setup &setup) -> Claims {
          return {at_least("lobatto-norm", friedrichs_factor(setup.problem), false)};
        })},
       {"lemma-3",
        "Leyk 1997, Lemma 3",
        "The sums (5.13) and (5.14) are O(h) ||V||_1^2.",
        {continuous, positive, fixed_degree, smooth_a, of_the_form},
        on_small_meshes([](const Setup &setup) {
          return breaks_product_rule(setup.problem) ? Claims{{"product-rule-defect", Order{1}}}
                                                    : Claims();
        })},
       {"lemma-4",
        "Leyk 1997, Lemmas 4 and 5",
        "For the interpolant W of u, a(W, V) - a_h(W, V) is O(h^s) ||V||_1.",
        {hypotheses::exact_solution_known(), continuous, fixed_degree, regular_for_h1, of_the_form},
        on_small_meshes([](const Setup &setup) -> Claims {
          return {{"form-defect", order_for(setup, &Regularity::in_h1, 0)}};
        })},
       {"lemma-6",
        "Leyk 1997, Lemma 6",
        "l(V) - l_h(V) is O(h^(r+1)) ||V||_1.",
        {continuous, fixed_degree, smooth_load, of_the_form},
        on_small_meshes([](const Setup &setup) -> Claims {
          if (has_load_below_degree(setup.problem, degree(setup))) // Lobatto's rule is then exact
            return {};
          return {{"load-defect", Order{degree(setup) + 1.0}}};
        })}});
  return all;
}

} // namespace femverify::leyk
