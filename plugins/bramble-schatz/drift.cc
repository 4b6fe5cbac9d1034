#include "drift.h"

#include <femverify/expression/evaluator.h>
#include <femverify/expression/resolve.h>
#include <femverify/problem/smoothness.h>
#include <femverify/quadrature/rule.h>

namespace femverify::bramble_schatz {

template <typename Real>
TwoPointSolution<Real> solve_with_drift(const Problem &problem, const Space<Real> &space,
                                        const SolverOptions &options) {
  const Elliptic &equation = problem.elliptic();
  const Evaluator<Real> formulas({equation.a[0][0], equation.b[0], equation.c, equation.f});
  const std::vector<Real> cuts = data_cuts<Real>(problem);
  const unsigned n = space.degree() + 1;

  std::vector<Real> u(space.n_functions());
  const auto [start, end] = problem.domain[0];
  u.front() = static_cast<Real>(value_or_limit(equation.boundary, {start, 0}, {end, 0}));
  u.back() = static_cast<Real>(value_or_limit(equation.boundary, {end, 0}, {start, 0}));
  const auto is_unknown = [&](std::size_t i) { return i > 0 && i + 1 < u.size(); };
  SparseMatrix<Real> matrix(u.size() - 2);
  std::vector<Real> rhs(matrix.size());

  for (std::size_t cell = 0; cell < space.n_cells(); ++cell) {
    const auto [x, weights] = composite<Real>(merge_breaks<Real>({&space.nodes()[cell], 2}, cuts),
                                              gauss<Real>(n + extra_gauss_points<Real>));
    const std::vector<Real> data = formulas.at_points(x);
    const std::vector<Real> basis = space.evaluate(cell, x, 1);
    const std::size_t first = space.first_function(cell);
    for (unsigned i = 0; i < n; ++i) {
      if (!is_unknown(first + i))
        continue;
      std::vector<Real> row(n);
      for (std::size_t q = 0; q < x.size(); ++q) {
        const Real *v = &basis[2 * n * q];
        const Real *slope = v + n;
        const Real of_slope = weights[q] * (data[q] * slope[i] + data[x.size() + q] * v[i]);
        const Real of_value = weights[q] * data[2 * x.size() + q] * v[i];
        for (unsigned j = 0; j < n; ++j)
          row[j] += of_slope * slope[j] + of_value * v[j];
        rhs[first + i - 1] += weights[q] * data[3 * x.size() + q] * v[i];
      }
      for (unsigned j = 0; j < n; ++j)
        if (is_unknown(first + j))
          matrix.add(first + i - 1, first + j - 1, row[j]);
        else
          rhs[first + i - 1] -= row[j] * u[first + j];
    }
  }
  const LinearSolver<Real> solver(std::move(matrix), options);
  std::ranges::copy(solver.solve(rhs), u.begin() + 1);
  return {.coefficients = u, .n_unknowns = rhs.size(), .solver_tolerance = solver.tolerance()};
}

template TwoPointSolution<double> solve_with_drift(const Problem &, const Space<double> &,
                                                   const SolverOptions &);
template TwoPointSolution<Quad> solve_with_drift(const Problem &, const Space<Quad> &,
                                                 const SolverOptions &);

} // namespace femverify::bramble_schatz
