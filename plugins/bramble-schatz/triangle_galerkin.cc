#include "triangles.h"

#include <femverify/expression/evaluator.h>
#include <femverify/problem/smoothness.h>
#include <femverify/quadrature/rule.h>

#include <algorithm>
#include <limits>

namespace femverify::bramble_schatz {
namespace {

/// Gauss points per direction beyond the degree.
constexpr unsigned extra_points = 3;
constexpr std::size_t unnumbered = std::numeric_limits<std::size_t>::max();

/// A rule on a triangle of the unit cell or on one of its edges, with the shape functions there.
template <typename Real>
struct ShapeTable {
  Half half = lower;
  std::vector<Real> s{}, t{}, weights{};
  std::array<std::vector<Real>, 3> shapes{}; ///< [value, d/dx or d/dy][point][function]

  void add(const TriangleElement &element, std::array<Quad, 2> step, Quad at_s, Quad at_t,
           Quad weight) {
    s.push_back(static_cast<Real>(at_s));
    t.push_back(static_cast<Real>(at_t));
    weights.push_back(static_cast<Real>(weight));
    for (unsigned k = 0; k < 3; ++k)
      for (const Quad value : element.evaluate(half, at_s, at_t, {k % 2, k / 2}))
        shapes[k].push_back(static_cast<Real>(k == 0 ? value : value / step[k - 1]));
  }
};

/// Equations for some of the functions, numbered as they are met.
template <typename Real>
struct System {
  std::vector<std::size_t> number; ///< by function
  std::size_t size = 0;

  void include(std::size_t function) {
    if (number[function] == unnumbered)
      number[function] = size++;
  }

  /// Returns the solver's tolerance.
  double solve(SparseMatrix<Real> matrix, const std::vector<Real> &rhs,
               const SolverOptions &options, std::vector<Real> &u) const {
    if (size == 0)
      return 0;
    const LinearSolver<Real> solver(std::move(matrix), options);
    const std::vector<Real> solution = solver.solve(rhs);
    for (std::size_t f = 0; f < u.size(); ++f)
      if (number[f] != unnumbered)
        u[f] = solution[number[f]];
    return solver.tolerance();
  }
};

template <typename Real>
class TriangleGalerkin {
public:
  TriangleGalerkin(const Averaging &averaging, unsigned cells)
      : problem_(*averaging.problem), element_(averaging.r - 1, averaging.continuity),
        cells_(cells),
        n_(n_monomials(element_.degree)), step_{averaging.step(cells, 0), averaging.step(cells, 1)},
        u_(square(cells + 1UL) * element_.n_slots), boundary_{std::vector(u_.size(), unnumbered)},
        inner_(boundary_) {}

  TriangleSolution<Real> solve(const SolverOptions &options) {
    project_boundary_values();
    const double tolerance = solve_inside(options);
    OnTriangles<Real> u_h{problem_.domain, cells_, element_.degree};
    u_h.coefficients.resize(u_h.first(0, cells_, lower));
    for_each_triangle([&](unsigned i, unsigned j, Half half) {
      const std::vector<std::size_t> functions = functions_of(i, j, half);
      for (unsigned k = 0; k < n_; ++k)
        for (unsigned m = 0; m < n_; ++m)
          u_h.coefficients[u_h.first(i, j, half) + m] +=
              u_[functions[k]] * static_cast<Real>(element_.functions[half][k].coefficients[m]);
    });
    return {std::make_shared<OnTriangles<Real>>(std::move(u_h)), inner_.size, tolerance};
  }

private:
  void for_each_triangle(const std::function<void(unsigned, unsigned, Half)> &visit) const {
    for (unsigned j = 0; j < cells_; ++j)
      for (unsigned i = 0; i < cells_; ++i)
        for (const Half half : {lower, upper})
          visit(i, j, half);
  }

  std::vector<std::size_t> functions_of(unsigned i, unsigned j, Half half) const {
    std::vector<std::size_t> all;
    for (const ShapeFunction &function : element_.functions[half])
      all.push_back(((j + function.owner[1]) * (cells_ + 1UL) + i + function.owner[0]) *
                        element_.n_slots +
                    function.slot);
    return all;
  }

  std::array<std::vector<Real>, 2> points_of(const ShapeTable<Real> &table, unsigned i,
                                             unsigned j) const {
    std::array<std::vector<Real>, 2> at{table.s, table.t};
    for (unsigned d = 0; d < 2; ++d) {
      const auto left = static_cast<Real>(problem_.domain[d].left + (d == 0 ? i : j) * step_[d]);
      const auto step = static_cast<Real>(step_[d]);
      for (Real &x : at[d])
        x = left + step * x;
    }
    return at;
  }

  std::vector<Real> sample(const Evaluator<Real> &formulas, const ShapeTable<Real> &table,
                           unsigned i, unsigned j) const {
    const auto [x, y] = points_of(table, i, j);
    return formulas.at_points(x, y);
  }

  std::vector<Real> boundary_values(const ShapeTable<Real> &table, unsigned i, unsigned j) const {
    const auto [x, y] = points_of(table, i, j);
    const auto middle = [&](unsigned d) {
      return (problem_.domain[d].left + problem_.domain[d].right) / 2;
    };
    std::vector<Real> values(x.size());
    for (std::size_t q = 0; q < x.size(); ++q)
      values[q] = static_cast<Real>(
          value_or_limit(problem_.elliptic().boundary, {x[q], y[q]}, {middle(0), middle(1)}));
    return values;
  }

  /// The first or the last edge of the cell along d, and the local functions that live on it.
  std::pair<ShapeTable<Real>, std::vector<unsigned>> edge_table(unsigned d, unsigned last) const {
    const Rule<Quad> &rule = gauss<Quad>(element_.degree + extra_points);
    ShapeTable<Real> table{d == last ? lower : upper};
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      table.add(element_, step_, d == 0 ? rule.points[q] : last, d == 0 ? last : rule.points[q],
                rule.weights[q] * step_[d]);
    constexpr double vanishing = 1e-20; // the shape functions are computed in Quad
    std::vector<unsigned> alive;
    for (unsigned k = 0; k < n_; ++k)
      if (abs(table.shapes[0][k]) > vanishing)
        alive.push_back(k);
    return {table, alive};
  }

  void project_boundary_values() {
    std::vector<std::tuple<std::size_t, std::size_t, Real>> entries;
    std::vector<Real> rhs;
    for (unsigned edge = 0; edge < 4; ++edge) {
      const unsigned d = edge / 2;
      const unsigned across = edge % 2 * (cells_ - 1);
      const auto [table, alive] = edge_table(d, edge % 2);
      for (unsigned along = 0; along < cells_; ++along) {
        const auto [i, j] = d == 0 ? std::pair(along, across) : std::pair(across, along);
        const std::vector<std::size_t> functions = functions_of(i, j, table.half);
        const std::vector<Real> values = boundary_values(table, i, j);
        for (const unsigned k : alive)
          boundary_.include(functions[k]);
        rhs.resize(boundary_.size);
        for (std::size_t q = 0; q < values.size(); ++q)
          for (const unsigned k : alive) {
            const Real test = table.weights[q] * table.shapes[0][q * n_ + k];
            rhs[boundary_.number[functions[k]]] += test * values[q];
            for (const unsigned m : alive)
              entries.emplace_back(boundary_.number[functions[k]], boundary_.number[functions[m]],
                                   test * table.shapes[0][q * n_ + m]);
          }
      }
    }
    SparseMatrix<Real> mass(boundary_.size);
    for (const auto &[row, column, entry] : entries)
      mass.add(row, column, entry);
    boundary_.solve(std::move(mass), rhs, {}, u_);
  }

  /// A product of Gauss rules, with one side collapsed into the origin.
  ShapeTable<Real> triangle_table(Half half) const {
    const auto &[points, weights] = gauss<Quad>(element_.degree + extra_points);
    ShapeTable<Real> table{half};
    for (std::size_t a = 0; a < points.size(); ++a)
      for (std::size_t b = 0; b < points.size(); ++b)
        table.add(element_, step_, points[a] * (half == lower ? 1 : points[b]),
                  points[a] * (half == lower ? points[b] : 1),
                  weights[a] * weights[b] * points[a] * step_[0] * step_[1]);
    return table;
  }

  /// Row k has the form of each function against function k, and then the load.
  std::vector<Real> local_system(const ShapeTable<Real> &table,
                                 const std::vector<Real> &data) const {
    const std::size_t n_points = table.weights.size();
    std::vector<Real> rows(n_ * (n_ + 1UL));
    for (std::size_t q = 0; q < n_points; ++q) {
      const auto datum = [&](unsigned which) {
        return table.weights[q] * data[which * n_points + q];
      };
      const Real *v = &table.shapes[0][q * n_];
      const Real *v_x = &table.shapes[1][q * n_];
      const Real *v_y = &table.shapes[2][q * n_];
      for (unsigned k = 0; k < n_; ++k) {
        const Real of_x = datum(0) * v_x[k] + datum(2) * v_y[k] + datum(4) * v[k];
        const Real of_y = datum(1) * v_x[k] + datum(3) * v_y[k] + datum(5) * v[k];
        const Real of_value = datum(6) * v[k];
        Real *row = &rows[k * (n_ + 1UL)];
        for (unsigned m = 0; m < n_; ++m)
          row[m] += of_x * v_x[m] + of_y * v_y[m] + of_value * v[m];
        row[n_] += datum(7) * v[k];
      }
    }
    return rows;
  }

  double solve_inside(const SolverOptions &options) {
    for_each_triangle([&](unsigned i, unsigned j, Half half) {
      for (const std::size_t function : functions_of(i, j, half))
        if (boundary_.number[function] == unnumbered)
          inner_.include(function);
    });
    const Elliptic &e = problem_.elliptic();
    const Evaluator<Real> formulas(
        {e.a[0][0], e.a[0][1], e.a[1][0], e.a[1][1], e.b[0], e.b[1], e.c, e.f});
    const std::array tables{triangle_table(lower), triangle_table(upper)};
    SparseMatrix<Real> matrix(inner_.size);
    std::vector<Real> rhs(inner_.size);
    for_each_triangle([&](unsigned i, unsigned j, Half half) {
      const std::vector<std::size_t> functions = functions_of(i, j, half);
      const std::vector<Real> rows =
          local_system(tables[half], sample(formulas, tables[half], i, j));
      for (unsigned k = 0; k < n_; ++k) {
        const std::size_t row = inner_.number[functions[k]];
        if (row == unnumbered)
          continue;
        const Real *entries = &rows[k * (n_ + 1UL)];
        rhs[row] += entries[n_];
        for (unsigned m = 0; m < n_; ++m)
          if (const std::size_t column = inner_.number[functions[m]]; column != unnumbered)
            matrix.add(row, column, entries[m]);
          else
            rhs[row] -= entries[m] * u_[functions[m]];
      }
    });
    return inner_.solve(std::move(matrix), rhs, options, u_);
  }

  const Problem &problem_;
  TriangleElement element_;
  unsigned cells_;
  unsigned n_; ///< functions on a triangle
  std::array<Quad, 2> step_;
  std::vector<Real> u_; ///< the slots of (cells + 1)^2 cells, of which the last keep some unused
  System<Real> boundary_;
  System<Real> inner_;
};

} // namespace

template <typename Real>
TriangleSolution<Real> solve_on_triangles(const Averaging &averaging, unsigned cells,
                                          const SolverOptions &options) {
  return TriangleGalerkin<Real>(averaging, cells).solve(options);
}

template TriangleSolution<double> solve_on_triangles(const Averaging &, unsigned,
                                                     const SolverOptions &);
template TriangleSolution<Quad> solve_on_triangles(const Averaging &, unsigned,
                                                   const SolverOptions &);

} // namespace femverify::bramble_schatz
