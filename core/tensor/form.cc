#include <femverify/tensor/form.h>

#include <femverify/expression/evaluator.h>
#include <femverify/problem/smoothness.h>
#include <femverify/solver/linear_solver.h>

namespace femverify {
namespace {

template <typename Real>
std::vector<Real> project(const Axis<Real> &axis, const std::vector<Real> &values, Real first,
                          Real last) {
  const std::size_t n = axis.space.n_functions();
  std::vector<Real> load(n);
  axis.test[0].contract(values.data(), load.data());
  SparseMatrix<Real> mass(n);
  const BasisTable<Real> &basis = axis.trial[0];
  for (std::size_t point = 0; point < basis.n_points(); ++point)
    for (std::size_t a = 0; a < basis.width; ++a)
      if (const std::size_t row = basis.first[point] + a; row > 0 && row + 1 < n)
        for (std::size_t b = 0; b < basis.width; ++b)
          mass.add(row, basis.first[point] + b, axis.test[0].row(point)[a] * basis.row(point)[b]);
  mass.add(0, 0, 1);
  mass.add(n - 1, n - 1, 1);
  load.front() = first;
  load.back() = last;
  return LinearSolver<Real>(std::move(mass)).solve(load);
}

} // namespace

template <typename Real>
Axis<Real>::Axis(Space<Real> given_space, const Rule<Real> &unit, std::span<const Real> cuts)
    : space(std::move(given_space)) {
  const std::vector<Real> breaks = merge_breaks<Real>(space.nodes(), cuts);
  rule = composite<Real>(breaks, unit);
  std::vector<std::size_t> cells;
  for (std::size_t piece = 0; piece + 1 < breaks.size(); ++piece) {
    const std::size_t cell = piece_of<Real>(space.nodes(), breaks[piece]);
    cell_starts.resize(cell + 1, cells.size());
    cells.insert(cells.end(), unit.points.size(), cell);
  }
  cell_starts.push_back(cells.size());

  trial = tabulate<Real>(space, rule.points, 2, cells);
  for (std::size_t k = 0; k < 2; ++k) {
    test[k] = trial[k];
    for (std::size_t i = 0; i < test[k].values.size(); ++i)
      test[k].values[i] *= rule.weights[i / test[k].width];
  }
  for (std::size_t point = 0; point < rule.points.size(); ++point) {
    const Real left = breaks[point / unit.points.size()];
    const Real right = breaks[point / unit.points.size() + 1];
    const Real inset = 2 * epsilon<Real> * std::max(abs(left), abs(right));
    rule.points[point] = std::max(left + inset, std::min(rule.points[point], right - inset));
  }
}

template <typename Real>
BoundaryValues<Real>::BoundaryValues(const TensorForm<Real> &form) {
  const Evaluator<Real> boundary({form.boundary});
  const auto ends = [&](unsigned d) {
    return std::array{form.axes[d].space.nodes().front(), form.axes[d].space.nodes().back()};
  };
  const Point middle{(ends(0)[0] + ends(0)[1]) / 2, (ends(1)[0] + ends(1)[1]) / 2};
  for (unsigned d = 0; d < 2; ++d)
    for (unsigned side = 0; side < 2; ++side) {
      const std::array across{ends(1 - d)[side]};
      const auto along = [&](std::span<const Real> points) {
        std::vector<Real> values =
            d == 0 ? boundary.on_grid(points, across) : boundary.on_grid(across, points);
        for (std::size_t k = 0; k < values.size(); ++k)
          if (!isfinite(values[k]))
            values[k] = static_cast<Real>(value_or_limit(
                form.boundary, d == 0 ? Point{points[k], across[0]} : Point{across[0], points[k]},
                middle));
        return values;
      };
      const std::vector<Real> values = along(form.axes[d].rule.points);
      const std::vector<Real> corners = along(ends(d));
      edges_[d][side] = project(form.axes[d], values, corners[0], corners[1]);
    }
}

template <typename Real>
Real BoundaryValues<Real>::operator()(std::size_t i, std::size_t j) const {
  if (j == 0 || j + 1 == edges_[1][0].size())
    return edges_[0][j == 0 ? 0 : 1][i];
  return i == 0 || i + 1 == edges_[0][0].size() ? edges_[1][i == 0 ? 0 : 1][j] : 0;
}

template <typename Real>
CellAssembler<Real> cell_assembler(const TensorForm<Real> &form) {
  std::vector<Expression> formulas;
  for (const Term &term : form.terms)
    formulas.push_back(term.coefficient);
  formulas.push_back(form.load);
  return [&form, data = Evaluator<Real>(formulas)](unsigned i, unsigned j, std::span<Real> matrix,
                                                   std::span<Real> load) {
    const Axis<Real> &x = form.axes[0];
    const Axis<Real> &y = form.axes[1];
    const std::size_t x0 = x.cell_starts[i], nx = x.cell_starts[i + 1] - x0, wx = x.trial[0].width;
    const std::size_t y0 = y.cell_starts[j], ny = y.cell_starts[j + 1] - y0, wy = y.trial[0].width;
    const std::vector<Real> values =
        data.on_grid({&x.rule.points[x0], nx}, {&y.rule.points[y0], ny});
    const Real *value = values.data();

    // Summing along x first leaves a small matrix for each line of points.
    std::vector<Real> line(wx * wx);
    for (const auto &[coefficient, trial, test] : form.terms)
      for (std::size_t q = y0; q < y0 + ny; ++q) {
        std::ranges::fill(line, 0);
        for (std::size_t p = x0; p < x0 + nx; ++p, ++value)
          for (std::size_t a = 0; a < wx; ++a)
            for (std::size_t b = 0; b < wx; ++b)
              line[a * wx + b] += *value * x.test[test.x].row(p)[a] * x.trial[trial.x].row(p)[b];
        for (std::size_t c = 0; c < wy; ++c)
          for (std::size_t d = 0; d < wy; ++d) {
            const Real factor = y.test[test.y].row(q)[c] * y.trial[trial.y].row(q)[d];
            for (std::size_t a = 0; a < wx; ++a)
              for (std::size_t b = 0; b < wx; ++b)
                matrix[(c * wx + a) * load.size() + d * wx + b] += factor * line[a * wx + b];
          }
      }
    for (std::size_t q = y0; q < y0 + ny; ++q)
      for (std::size_t p = x0; p < x0 + nx; ++p, ++value)
        for (std::size_t k = 0; k < load.size(); ++k)
          load[k] += *value * x.test[0].row(p)[k % wx] * y.test[0].row(q)[k / wx];
  };
}

SparseMatrix<double> inner_matrix(const TensorForm<double> &form) {
  const Space<double> &x = form.axes[0].space;
  const Space<double> &y = form.axes[1].space;
  const std::size_t width = x.degree() + 1;
  const std::size_t n = width * (y.degree() + 1);
  const CellAssembler<double> assemble = cell_assembler(form);
  SparseMatrix<double> matrix(form.n_unknowns());
  std::vector<double> local(n * n);
  std::vector<double> load(n);
  for (unsigned j = 0; j < y.n_cells(); ++j)
    for (unsigned i = 0; i < x.n_cells(); ++i) {
      std::ranges::fill(local, 0);
      assemble(i, j, local, load);
      std::vector<std::array<std::size_t, 2>> inner; // the local number, and the unknown's
      for (std::size_t k = 0; k < n; ++k) {
        const std::size_t column = x.first_function(i) + k % width;
        const std::size_t row = y.first_function(j) + k / width;
        if (column % (x.n_functions() - 1) != 0 && row % (y.n_functions() - 1) != 0)
          inner.push_back({k, (row - 1) * (x.n_functions() - 2) + column - 1});
      }
      for (const auto &[a, row] : inner)
        for (const auto &[b, column] : inner)
          matrix.add(row, column, local[a * n + b]);
    }
  return matrix;
}

template struct Axis<double>;
template struct Axis<Quad>;
template class BoundaryValues<double>;
template class BoundaryValues<Quad>;
template CellAssembler<double> cell_assembler(const TensorForm<double> &);

} // namespace femverify
