#include "solve.h"

#include "free_motions.h"
#include "newton.h"
#include "scheme.h"

#include <femverify/pde/evaluator.h>

#include <deque>

namespace femverify::finite_elements {
namespace {

enum class Where { everywhere, given };

Expression clamped(const pde::Problem &problem, Expression formula, double inset) {
  for (unsigned d = 0; d < problem.dimension(); ++d) {
    const Interval side = problem.domain[d];
    const Quad gap = inset * std::max(abs(side.left), abs(side.right));
    const Expression x = variable::coordinate[d], left = side.left + gap, right = side.right - gap;
    formula = formula.substitute(variable::coordinate[d],
                                 select(apply(Operation::less, x, left), left,
                                        select(apply(Operation::less, right, x), right, x)));
  }
  return formula;
}

pde::Evaluator<double> for_nodes(const pde::Problem &problem, pde::Components formulas) {
  for (Expression &formula : formulas)
    formula = clamped_to_box(problem, formula);
  return pde::Evaluator<double>(formulas);
}

/// Sets unknowns to the values of one formula per component.
void interpolate(const pde::Evaluator<double> &formulas, double time,
                 const std::vector<Unknown> &unknowns, Where where, Vector &u) {
  std::vector<std::size_t> chosen;
  std::array<Vector, 3> x;
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    if (where == Where::everywhere || unknowns[i].is_given) {
      chosen.push_back(i);
      for (unsigned d = 0; d < 3; ++d)
        x[d].push_back(unknowns[i].point[d]);
    }
  if (chosen.empty())
    return;
  const Vector values = formulas({.n = chosen.size(), .x = {x[0], x[1], x[2]}, .t = {&time, 1}});
  for (std::size_t k = 0; k < chosen.size(); ++k)
    u[chosen[k]] = values[unknowns[chosen[k]].component * chosen.size() + k];
}

Vector combination(const std::deque<Vector> &past, std::span<const double> weights) {
  Vector sum(past.front().size());
  for (std::size_t j = 0; j < weights.size(); ++j)
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += weights[j] * past[j][i];
  return sum;
}

class Run {
public:
  Run(const pde::Setup &setup, const pde::Level &level)
      : setup_(setup), level_(level), form_(setup.problem),
        dirichlet_(for_nodes(setup.problem, form_.dirichlet)),
        galerkin_(discretise(setup, level, form_)), newton_(setup, form_, *galerkin_),
        u_(galerkin_->unknowns.size()), stage_{.time = static_cast<double>(
                                                   setup.problem.time.value_or(Interval()).right)} {
  }

  pde::Solution solve() {
    form_.has_time_derivative() ? solve_in_time() : solve_steady();
    pde::Solution solution = galerkin_->fields(u_);
    solution.solver_tolerance = newton_.tolerance();
    return solution;
  }

  /// For Laplace's equation the norm is about (cells degree)^2.
  double amplification() try {
    return newton_.inverse_norm(u_, stage_) /
           square(1.0 * level_.cells * setup_.parameters.integer("degree"));
  } catch (const SolverError &) {
    return infinity;
  }

private:
  /// The interpolant of the exact solution or, without one, of the Dirichlet formulas.
  Vector data_at(double time) const {
    const pde::Problem &problem = setup_.problem;
    Vector values(u_.size());
    interpolate(problem.has_exact() ? for_nodes(problem, problem.exact()) : dirichlet_, time,
                galerkin_->unknowns, Where::everywhere, values);
    std::ranges::replace_if(
        values, [](double value) { return !isfinite(value); }, 0);
    return values;
  }

  /// A nonlinear problem may have several solutions, and its start selects the one that is meant.
  void solve_steady() {
    std::vector<Unknown> &unknowns = galerkin_->unknowns;
    if (!form_.is_linear())
      u_ = data_at(stage_.time);
    std::optional<FreeMotions> motions;
    if (FreeMotions::are_possible(unknowns))
      motions.emplace(newton_.jacobian(u_, stage_), setup_.problem.dimension(), unknowns);
    if (motions && !motions->is_empty() && !setup_.problem.has_exact())
      throw SolverError("the conditions on the sides leave a constant or a rigid motion free");
    interpolate(dirichlet_, stage_.time, unknowns, Where::given, u_);
    newton_.solve(u_, stage_);
    if (motions && !motions->is_empty())
      motions->align(u_, data_at(stage_.time));
  }

  void solve_in_time() {
    const Scheme scheme(setup_.parameters);
    const auto start = static_cast<double>(setup_.problem.time->left);
    const double dt = (stage_.time - start) / level_.steps;
    pde::Components initial;
    for (const pde::Field &field : setup_.problem.fields)
      initial.insert(initial.end(), field.initial.begin(), field.initial.end());
    interpolate(for_nodes(setup_.problem, initial), start, galerkin_->unknowns, Where::everywhere,
                u_);

    std::deque<Vector> past{u_}; // the newest first
    for (unsigned n = 1; n <= level_.steps; ++n) {
      const double time = start + n * dt;
      // The theorem wants starting values of the scheme's accuracy. Without an exact solution the
      // order rises from step to step instead.
      if (scheme.is_crank_nicolson)
        midpoint_step(past, time, dt);
      else if (n < scheme.order && n < level_.steps && setup_.problem.has_exact())
        u_ = data_at(time);
      else
        backward_step(past, time, dt, std::min(n, scheme.order));
      past.push_front(u_);
      past.resize(
          std::min<std::size_t>(past.size(), scheme.is_crank_nicolson ? 2 : scheme.order + 1));
    }
  }

  /// Extrapolates the polynomial through the past values.
  void predict(const std::deque<Vector> &past, double time) {
    Vector weights{1.0 * past.size()};
    for (unsigned j = 1; j < past.size(); ++j)
      weights.push_back(-weights.back() * (past.size() - j) / (j + 1));
    u_ = combination(past, weights);
    interpolate(dirichlet_, time, galerkin_->unknowns, Where::given, u_);
  }

  void backward_step(const std::deque<Vector> &past, double time, double dt, unsigned order) {
    Vector weights = Scheme::backward_differences(order);
    for (double &weight : weights)
      weight /= dt;
    stage_ = {time, weights[0], combination(past, std::span(weights).subspan(1))};
    predict(past, time);
    newton_.solve(u_, stage_);
  }

  /// The unknown is the mean of the old and the new values.
  void midpoint_step(const std::deque<Vector> &past, double time, double dt) {
    stage_ = {time - dt / 2, 2 / dt, combination(past, Vector{-2 / dt})};
    predict(past, time);
    u_ = combination({u_, past[0]}, Vector{0.5, 0.5});
    newton_.solve(u_, stage_);
    u_ = combination({u_, past[0]}, Vector{2, -1});
  }

  const pde::Setup &setup_;
  const pde::Level &level_;
  pde::WeakForm form_;
  pde::Evaluator<double> dirichlet_;
  std::shared_ptr<Galerkin> galerkin_;
  Newton newton_;
  Vector u_;
  Stage stage_;
};

} // namespace

Expression clamped_to_box(const pde::Problem &problem, Expression formula) {
  constexpr double hair = 1e-14; // of the coordinates: some roundings
  const Expression on_box = clamped(problem, formula, 0);
  const Expression is_number =
      apply(Operation::less, apply(Operation::abs, on_box), std::numeric_limits<double>::max());
  return select(is_number, on_box, clamped(problem, formula, hair));
}

pde::Solution solve_assembled(const pde::Setup &setup, const pde::Level &level) try {
  const auto run = std::make_shared<Run>(setup, level);
  pde::Solution solution = run->solve();
  solution.amplification = [run] { return run->amplification(); };
  return solution;
} catch (const SolverError &error) {
  throw NoSolution(error.what());
}

} // namespace femverify::finite_elements
