#include <femverify/solver/newton.h>

#include <femverify/solver/refinement.h>

#include <algorithm>
#include <optional>

namespace femverify {
namespace {

constexpr unsigned max_steps = 300;
constexpr unsigned max_halvings = 60;
/// A sum of many terms is off by no more roundings of their size than this.
constexpr double roundings = 100;

template <typename Real>
struct Iterate {
  std::vector<Real> x;
  Residual<Real> residual;
  std::vector<Real> correction{};
  double length = infinity; ///< of the correction; infinite where the residual is not finite

  void correct(const LinearSolver<Real> &solver) {
    if (std::ranges::all_of(residual.values, [](Real value) { return abs(value) < 1e200; })) {
      correction = solver.solve(residual.values);
      // A solver that stops early gives corrections too rough to compare.
      length = max_norm<Real>(solver.tolerance() > 0 ? residual.values : correction);
    }
  }
};

template <typename Real>
Iterate<Real> advance(const NonlinearSystem<Real> &system, const LinearSolver<Real> &solver,
                      const Iterate<Real> &from, double damping) {
  Iterate<Real> next{from.x, {}};
  for (std::size_t i = 0; i < next.x.size(); ++i)
    next.x[i] -= damping * from.correction[i];
  next.residual = system.residual(next.x);
  next.correct(solver);
  return next;
}

/// Whether rounding errors explain a correction that no longer shrinks.
template <typename Real>
bool is_noise(const LinearSolver<Real> &solver, const Iterate<Real> &at) {
  const auto rounding = static_cast<double>(epsilon<Real>);
  const double length = max_norm<Real>(at.correction);
  return length <= pow(rounding, 0.75) * max_norm<Real>(at.x) ||
         length <= roundings * rounding * max_norm<Real>(solver.solve(at.residual.sizes));
}

/// Whether the equations hold to the rounding of their largest terms, as those of a stiff spring.
template <typename Real>
bool is_backward_stable(const Residual<Real> &residual) {
  return max_norm<Real>(residual.values) <=
         roundings * epsilon<Real> * max_norm<Real>(residual.sizes);
}

} // namespace

template <typename Real>
NewtonResult<Real> damped_newton(const NonlinearSystem<Real> &system, std::vector<Real> start,
                                 const SolverOptions &options) {
  if (start.empty())
    return {};
  Iterate<Real> at{start, system.residual(start)};
  const double first_residual = max_norm<Real>(at.residual.values);
  std::optional<LinearSolver<Real>> solver;
  for (unsigned step = 0; step < max_steps; ++step) {
    const bool is_fresh = !solver;
    if (is_fresh)
      at.correct(solver.emplace(system.jacobian(at.x), options));
    if (at.length == infinity)
      throw SolverError("the equations are not finite where Newton's method starts");
    const double tolerance = solver->tolerance();
    if (max_norm<Real>(at.correction) <= 4 * epsilon<Real> * max_norm<Real>(at.x) ||
        max_norm<Real>(at.residual.values) <= tolerance * first_residual)
      return {at.x, step, tolerance};

    Iterate<Real> next = advance(system, *solver, at, 1);
    if (next.length > at.length / 4 && is_noise(*solver, at))
      return {at.x, step, tolerance};
    double damping = 1;
    for (unsigned i = 0; is_fresh && next.length >= (1 - damping / 4) * at.length; ++i) {
      if (i == max_halvings && is_backward_stable(at.residual))
        return {at.x, step, tolerance};
      if (i == max_halvings)
        throw SolverError("Newton's method has stalled: the equations may have no solution");
      next = advance(system, *solver, at, damping /= 2);
    }
    const bool is_fast = next.length <= 1e-3 * at.length;
    if (next.length < at.length)
      at = std::move(next);
    if (!is_fast && (is_fresh || !is_noise(*solver, at)))
      solver.reset();
  }
  throw SolverError("Newton's method has not converged in " + std::to_string(max_steps) + " steps");
}

template NewtonResult<double> damped_newton(const NonlinearSystem<double> &, std::vector<double>,
                                            const SolverOptions &);
template NewtonResult<Quad> damped_newton(const NonlinearSystem<Quad> &, std::vector<Quad>,
                                          const SolverOptions &);

} // namespace femverify
