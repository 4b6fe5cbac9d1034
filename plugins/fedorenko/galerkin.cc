#include "galerkin.h"

#include "fitted_mesh.h"

#include <femverify/expression/evaluator.h>
#include <femverify/problem/breakpoints.h>
#include <femverify/solver/linear_solver.h>
#include <femverify/space/tensor_field.h>

namespace femverify::fedorenko {
namespace {

void assemble(SparseMatrix<double> &stiffness, const std::vector<unsigned> &unknowns,
              const Matrix &local) {
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    for (std::size_t j = 0; j < unknowns.size(); ++j)
      stiffness.add(unknowns[i], unknowns[j], (local(i, j) + local(j, i)) / 2);
}

/// The splines on a whole line of the skeleton, from 0.
Space<double> line_space(const Partition &partition, unsigned direction) {
  Shape line = partition.shape;
  line.n_segments *= partition.n[direction];
  return line.traces(partition.n[direction] * line.size[direction]);
}

} // namespace

std::vector<double> solve_constrained(const SparseMatrix<double> &stiffness, const Values &fixed,
                                      const std::vector<double> &load) {
  const std::size_t n = stiffness.size();
  std::vector<double> u(n, fixed.begin()->second);
  std::vector<bool> is_free(n, true);
  for (const auto &[i, value] : fixed) {
    u[i] = value;
    is_free[i] = false;
  }
  SparseMatrix<double> reduced(n);
  for (std::size_t i = 0; i < n; ++i)
    for (const auto [j, entry] : stiffness.row(i))
      if (i == j || (is_free[i] && is_free[j]))
        reduced.add(i, j, entry);
  const LinearSolver<double> solver(std::move(reduced));
  // The residual is taken from differences of u; the second pass thus undoes the rounding of the
  // diagonal, which would act like a load in proportion to u.
  for (unsigned pass = 0; pass < 2; ++pass) {
    std::vector<double> residual(n);
    for (std::size_t i = 0; i < n; ++i)
      if (is_free[i]) {
        residual[i] = load.empty() ? 0 : load[i];
        for (const auto [j, entry] : stiffness.row(i))
          residual[i] -= entry * (u[j] - u[i]);
      }
    const std::vector<double> step = solver.solve(residual);
    for (std::size_t i = 0; i < n; ++i)
      u[i] += is_free[i] ? step[i] : 0;
  }
  return u;
}

std::vector<double> solve_galerkin(const Partition &partition, const std::vector<Member> &members,
                                   const Values &fixed, const std::vector<double> &load) {
  SparseMatrix<double> stiffness(partition.n_functions());
  for (const Member &member : members)
    assemble(stiffness, member.functions, member.prototype->stiffness());
  return solve_constrained(stiffness, fixed, load);
}

FieldPointer<double> combine(const Partition &partition, const std::vector<Member> &members,
                             const std::vector<double> &coefficients) {
  std::vector<Piece> pieces;
  for (const Member &member : members) {
    std::vector<double> local;
    local.reserve(member.functions.size());
    for (const unsigned function : member.functions)
      local.push_back(coefficients[function]);
    for (Piece &piece : member.prototype->combine(local)) {
      place(piece, member.symmetry, partition.shape.size, member.origin);
      if (piece.chart) { // from the prototype's number of the hole to the problem's
        std::size_t &id = piece.chart->id;
        const unsigned function = member.functions[4 * partition.shape.n_steps() + id / 4];
        id = 4 * (function - partition.hole_function(0)) + id % 4;
      }
      pieces.push_back(std::move(piece));
    }
  }
  // A collar depends on the superelement around it, but not on the segments.
  return field_of(std::move(pieces), 1 + 4 * partition.holes.size() * partition.n[0]);
}

FieldPointer<double> trace(const Partition &partition, const std::vector<double> &coefficients) {
  std::vector<FieldPointer<double>> lines;
  for (unsigned d = 0; d < 2; ++d) {
    std::vector<double> ends = line_space(partition, d).nodes();
    for (double &end : ends)
      end += partition.origin[d];
    const Space<double> space = Space<double>::lagrange(ends, partition.shape.degree);
    // The outer lines stay a rounding error inside, on the domain's side of a branch cut.
    const double low = partition.origin[1 - d];
    const double high = low + partition.n[1 - d] * partition.shape.size[1 - d];
    const double hair = 4 * epsilon<double> * std::max(abs(low), abs(high));
    for (unsigned line = 0; line <= partition.n[1 - d]; ++line) {
      std::vector<double> values;
      for (unsigned k = 0; k <= partition.n_steps(d); ++k)
        values.push_back(coefficients[partition.function(d, line, k)]);
      const double level =
          std::clamp(low + line * partition.shape.size[1 - d], low + hair, high - hair);
      lines.push_back(field_on_line(d, level, space, std::move(values)));
    }
  }
  return joined_field(std::move(lines));
}

FiniteElementSolution solve_finite_elements(const Problem &problem, const Partition &partition) {
  const double m = partition.shape.n_segments;
  const FittedMesh mesh(
      {.degree = partition.shape.degree,
       .breaks = {line_space(partition, 0).nodes(), line_space(partition, 1).nodes()},
       .reach = 2 / m,
       .layer = 1.5 / m},
      partition.holes);
  SparseMatrix<double> stiffness(mesh.n_nodes());
  for (const FittedMesh::Cell &cell : mesh.cells())
    assemble(stiffness, mesh.nodes(cell), mesh.stiffness(cell));

  Values fixed;
  for (unsigned d = 0; d < 2; ++d) {
    std::array<std::vector<Quad>, 2> points;
    for (const double point : mesh.points(d))
      points[d].push_back(problem.domain[d].left + point);
    for (const bool last : {false, true}) {
      const Interval across = problem.domain[1 - d];
      points[1 - d].assign(points[d].size(), last ? across.right : across.left);
      const std::vector<Quad> values = values_at(problem, problem.elliptic().boundary, points);
      const std::vector<unsigned> nodes = mesh.edge_nodes(d, last);
      for (std::size_t k = 0; k < nodes.size(); ++k)
        fixed[nodes[k]] = static_cast<double>(values[k]);
    }
  }
  for (std::size_t h = 0; h < partition.holes.size(); ++h) {
    const double value = hole_value(problem.elliptic().holes[h]);
    for (const unsigned node : mesh.hole_nodes(h))
      fixed[node] = value;
  }

  std::vector<Piece> pieces = mesh.pieces(solve_constrained(stiffness, fixed, {}));
  for (Piece &piece : pieces)
    place(piece, {}, {}, partition.origin);
  return {field_of(std::move(pieces), 1), mesh.n_nodes() - fixed.size()};
}

} // namespace femverify::fedorenko
