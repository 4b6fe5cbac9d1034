#include "discretization.h"

#include "generalized_splines.h"

#include <femverify/method/lemmas.h>
#include <femverify/solver/linear_solver.h>
#include <femverify/support/errors.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify::ritz_galerkin {
namespace {

const std::vector<std::string> scheme_names{"ritz", "courant", "collatz", "bramble-hubbard"};
const std::vector<std::string> family_names{"hermite", "spline", "polynomial", "lagrange",
                                            "generalized"};

/// B-splines lose about a bit for each degree.
constexpr unsigned max_b_spline_degree = 15;

template <typename Enum>
Enum chosen(const Setup &setup, const char *parameter, const std::vector<std::string> &names) {
  return static_cast<Enum>(std::ranges::find(names, setup.parameters.choice(parameter)) -
                           names.begin());
}

void require(bool condition, const std::string &otherwise) {
  if (!condition)
    throw InputError(otherwise);
}

} // namespace

std::vector<Parameter> parameters() {
  std::vector<Parameter> list{
      Parameter::choice("space", family_names,
                        "piecewise polynomials, splines of full smoothness, polynomials on one "
                        "cell, continuous functions in the Lagrange basis, or generalized splines"),
      Parameter::integer("degree", "", 1, 80, "of the polynomials; by default max(3, 2n - 1)"),
      Parameter::integer("continuity", "", 0, 79,
                         "derivatives that are continuous at the joints; by default (degree - 1) / "
                         "2, at least n - 1, and for splines degree - 1"),
      Parameter::reals("flux_match",
                       "joints at which p_1 Dw is continuous in place of the derivatives (n = 1)"),
      Parameter::reals("roots", "r_1 ... r_m: generalized splines have M*M w = 0 on each cell, "
                                "with M = (D - r_1) ... (D - r_m)"),
      Parameter::choice("scheme", scheme_names,
                        "Ritz's functional, Courant's (8.12), or one of the two difference schemes "
                        "of section 9, which ignore the space"),
      Parameter::choice("nonlinearity", {"given", "truncated"},
                        "truncated takes g(x, max(u, 0)), which singles out a solution u >= 0"),
      Parameter::choice("iteration", {"newton", "gauss-seidel"},
                        "for the equations of Ritz's functional; the second is (3.19)"),
      Parameter::real("start", "0", -1e12, 1e12, "each unknown at the start of the iteration"),
      lemmas_parameter()};
  std::ranges::copy(solver_parameters(), std::back_inserter(list));
  return list;
}

Discretization::Discretization(const Setup &setup)
    : n(setup.problem.two_point().n()), scheme(chosen<Scheme>(setup, "scheme", scheme_names)),
      family(chosen<Family>(setup, "space", family_names)),
      degree(setup.parameters.has("degree") ? setup.parameters.integer("degree")
                                            : std::max(3U, 2 * n - 1)),
      truncated(setup.parameters.choice("nonlinearity") == "truncated"),
      by_gauss_seidel(setup.parameters.choice("iteration") == "gauss-seidel"),
      flux_points(setup.parameters.reals("flux_match")), roots(setup.parameters.reals("roots")),
      length_(setup.problem.domain[0].length()) {
  require(!by_gauss_seidel || (scheme == Scheme::ritz && flux_points.empty() && roots.empty()),
          "iteration=gauss-seidel needs scheme=ritz, and neither flux_match nor roots");
  require(roots.empty() == (family != Family::generalized),
          "space=generalized and roots go together");
  if (family == Family::generalized) {
    choose_generalized_splines(setup);
    return;
  }
  if (!is_variational()) {
    require(family != Family::polynomial && !setup.raises_degree && flux_points.empty(),
            "a difference scheme has no degree to raise and no flux_match");
    return;
  }
  const unsigned least = family == Family::polynomial ? 2 * n - 1 : n;
  require(degree >= least,
          fmt::format("this space needs degree >= {} for an equation of order {}", least, 2 * n));
  require(family != Family::lagrange || n == 1,
          "space=lagrange serves equations of order 2 only; use space=hermite");
  choose_continuity(setup);
  require(flux_points.empty() ||
              (n == 1 && degree >= 2 && (family == Family::hermite || family == Family::spline)),
          "flux_match needs an equation of order 2, space=hermite or spline, and degree >= 2");
  require(scheme != Scheme::courant || has_residual(),
          fmt::format("scheme=courant needs a space in H^{0}: space=polynomial, or continuity >= "
                      "{1} without flux_match",
                      2 * n, 2 * n - 1));
}

void Discretization::choose_generalized_splines(const Setup &setup) {
  constexpr unsigned max_roots = (max_b_spline_degree + 1) / 2;
  require(roots.size() >= n && roots.size() <= max_roots,
          fmt::format("an equation of order {} needs {} to {} roots", 2 * n, n, max_roots));
  require(scheme == Scheme::ritz && !setup.raises_degree && flux_points.empty() &&
              !setup.parameters.has("degree") && !setup.parameters.has("continuity"),
          "space=generalized needs scheme=ritz, and takes no degree, continuity or flux_match");
  degree = 2 * static_cast<unsigned>(roots.size()) - 1;
  continuity = degree - 1;
}

void Discretization::choose_continuity(const Setup &setup) {
  if (!setup.parameters.has("continuity")) {
    if (family == Family::hermite || family == Family::spline) {
      continuity = family == Family::spline ? degree - 1 : std::max(n - 1, (degree - 1) / 2);
      continuity_is_fixed = !setup.raises_degree;
    }
    return;
  }
  continuity = setup.parameters.integer("continuity");
  require(family != Family::polynomial, "space=polynomial has no joints, and so no continuity");
  require(family != Family::lagrange || continuity == 0, "space=lagrange has continuity 0");
  require(continuity + 1 >= n,
          fmt::format("an equation of order {} needs continuity >= {}", 2 * n, n - 1));
  if (!setup.parameters.has("degree"))
    degree = std::max(degree, continuity + 1);
  require(continuity < degree,
          fmt::format("continuity={} must be less than the degree, {}", continuity, degree));
}

bool Discretization::is_flux_point(Quad at) const {
  return std::ranges::any_of(flux_points, [&](Quad y) { return abs(y - at) <= 1e-12 * length_; });
}

/// It matches (degree + 1) / 2 derivatives at the ends, and must meet all n conditions there.
bool Discretization::has_interpolant() const {
  return is_variational() && degree + 1 >= 2 * n && family != Family::polynomial &&
         continuity_is_fixed && flux_points.empty() && degree % 2 == 1 &&
         degree <= 2 * continuity + 1;
}

bool Discretization::has_residual() const {
  return family == Family::polynomial ||
         (continuity_is_fixed && continuity + 1 >= 2 * n && flux_points.empty());
}

std::vector<std::size_t> Discretization::flux_joints(const Mesh &mesh) const {
  const std::vector<Quad> &nodes = mesh.coordinates[0];
  for (const Quad y : flux_points)
    require(std::any_of(nodes.begin() + 1, nodes.end() - 1,
                        [&](Quad node) { return abs(y - node) <= 1e-12 * length_; }),
            fmt::format("flux_match: {:.12g} is no inner node of the mesh of {} cells",
                        static_cast<double>(y), mesh.n_cells()));
  std::vector<std::size_t> joints;
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i)
    if (is_flux_point(nodes[i]))
      joints.push_back(i);
  return joints;
}

template <typename Real>
Space<Real> Discretization::space(const Mesh &mesh) const {
  if (family == Family::lagrange)
    return Space<Real>::lagrange(mesh.nodes<Real>(), degree);
  if (family == Family::polynomial) {
    require(mesh.n_cells() == 1, "space=polynomial has one cell; raise the degree with --degrees");
    return Space<Real>::hierarchical(mesh.nodes<Real>(), degree, n - 1);
  }
  if (degree > 2 * continuity + 1 && flux_points.empty())
    return Space<Real>::hierarchical(mesh.nodes<Real>(), degree, continuity);
  require(degree <= max_b_spline_degree,
          fmt::format("B-splines are too ill-conditioned above degree {}; set continuity to less "
                      "than (degree - 1) / 2",
                      max_b_spline_degree));
  std::vector<unsigned> continuities(mesh.n_cells() - 1, continuity);
  for (const std::size_t joint : flux_joints(mesh))
    continuities[joint - 1] = 0;
  return Space<Real>::b_splines(mesh.nodes<Real>(), degree, continuities);
}

template <typename Real>
Subspace<Real> Discretization::subspace(const Mesh &mesh) const {
  return family == Family::generalized ? generalized_splines(mesh.nodes<Real>(), roots, n - 1)
                                       : Subspace<Real>::whole(space<Real>(mesh));
}

template Subspace<double> Discretization::subspace(const Mesh &) const;
template Subspace<Quad> Discretization::subspace(const Mesh &) const;
template Space<double> Discretization::space(const Mesh &) const;
FEMVERIFY_IF_EXTENDED(template Space<long double> Discretization::space(const Mesh &) const;)
template Space<Quad> Discretization::space(const Mesh &) const;

Problem posed_problem(const Setup &setup) {
  Problem problem = setup.problem;
  if (setup.parameters.choice("nonlinearity") == "truncated") {
    Expression &g = std::get<TwoPoint>(problem.equation).g;
    g = select(apply(Operation::less, 0, Variable::u), g, g.substitute(Variable::u, 0));
  }
  return problem;
}

} // namespace femverify::ritz_galerkin
