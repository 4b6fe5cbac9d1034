#include <femverify/distributed/multigrid.h>

#include "core/distributed/constraints.h"
#include "core/distributed/diffusion_operator.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>
#include <deal.II/multigrid/multigrid.h>

namespace femverify {
namespace {

using namespace distributed;
namespace trilinos = dealii::TrilinosWrappers;

template <int dim, typename Real>
std::shared_ptr<dealii::MatrixFree<dim, Real>>
cell_data(const dealii::DoFHandler<dim> &dofs, const dealii::AffineConstraints<double> &constraints,
          unsigned n_points, unsigned level = dealii::numbers::invalid_unsigned_int) {
  typename dealii::MatrixFree<dim, Real>::AdditionalData settings;
  settings.tasks_parallel_scheme = settings.none;
  settings.mapping_update_flags =
      dealii::update_gradients | dealii::update_JxW_values | dealii::update_quadrature_points;
  settings.mg_level = level;
  auto data = std::make_shared<dealii::MatrixFree<dim, Real>>();
  data->reinit(dealii::MappingQ1<dim>(), dofs, constraints, dealii::QGauss<1>(n_points), settings);
  return data;
}

/// Conjugate gradients on the coarsest level. That level is the odd part of the cell count, so it
/// may be large; it is then assembled, for Trilinos's algebraic multigrid.
template <int dim>
class CoarseSolver : public dealii::MGCoarseGridBase<Vector<float>> {
public:
  CoarseSolver(const DiffusionOperator<dim, float> &level,
               const dealii::AffineConstraints<double> &constraints)
      : level_(level) {
    constexpr std::size_t most_for_jacobi = 2000; // unknowns; a few dozen iterations
    if (level.m() > most_for_jacobi && dealii::Utilities::MPI::job_supports_mpi())
      assemble(constraints);
  }

  void operator()(unsigned /*level*/, Vector<float> &solution,
                  const Vector<float> &rhs) const override {
    constexpr double reduction = 1e-3; // well below what a cycle gains
    constexpr unsigned most_iterations = 2000;
    dealii::IterationNumberControl control(most_iterations, reduction * rhs.l2_norm(), false,
                                           false);
    solution = 0;
    if (!matrix_) {
      dealii::SolverCG<Vector<float>>(control).solve(level_, solution, rhs,
                                                     *level_.get_matrix_diagonal_inverse());
      return;
    }
    Vector<double> x, b;
    x.reinit(rhs);
    b.reinit(rhs);
    b.copy_locally_owned_data_from(rhs);
    dealii::SolverCG<Vector<double>>(control).solve(*matrix_, x, b, *multigrid_);
    solution.copy_locally_owned_data_from(x);
  }

private:
  void assemble(const dealii::AffineConstraints<double> &constraints) {
    const auto &data = *level_.get_matrix_free();
    const auto &dofs = data.get_dof_handler();
    const dealii::IndexSet &owned = dofs.locally_owned_mg_dofs(0);
    const MPI_Comm ranks = data.get_vector_partitioner()->get_mpi_communicator();
    const unsigned n = dofs.get_fe().n_dofs_per_cell();
    std::vector<dealii::types::global_dof_index> indices(n);

    trilinos::SparsityPattern couplings(owned, ranks);
    for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch)
      for (unsigned lane = 0; lane < data.n_active_entries_per_cell_batch(batch); ++lane) {
        data.get_cell_iterator(batch, lane)->get_mg_dof_indices(indices);
        constraints.add_entries_local_to_global(indices, couplings, false);
      }
    couplings.compress();
    matrix_.emplace().reinit(couplings);

    typename DiffusionOperator<dim, float>::Cell cell(data);
    const std::vector<unsigned> &place = data.get_shape_info().lexicographic_numbering;
    std::vector local(dealii::VectorizedArray<float>::size(), dealii::FullMatrix<double>(n, n));
    for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
      cell.reinit(batch);
      for (unsigned j = 0; j < n; ++j) {
        for (unsigned i = 0; i < n; ++i)
          cell.submit_dof_value(i == j ? 1.0F : 0.0F, i);
        level_.on_cell(cell, batch);
        for (unsigned i = 0; i < n; ++i)
          for (unsigned lane = 0; lane < local.size(); ++lane)
            local[lane](place[i], place[j]) = cell.get_dof_value(i)[lane];
      }
      for (unsigned lane = 0; lane < data.n_active_entries_per_cell_batch(batch); ++lane) {
        // Single precision blurs the symmetry that conjugate gradients rely on.
        local[lane].symmetrize();
        data.get_cell_iterator(batch, lane)->get_mg_dof_indices(indices);
        constraints.distribute_local_to_global(local[lane], indices, *matrix_);
      }
    }
    matrix_->compress(dealii::VectorOperation::add);
    trilinos::PreconditionAMG::AdditionalData settings;
    settings.higher_order_elements = dofs.get_fe().degree > 1;
    multigrid_.emplace().initialize(*matrix_, settings);
  }

  const DiffusionOperator<dim, float> &level_;
  std::optional<trilinos::SparseMatrix> matrix_;
  std::optional<trilinos::PreconditionAMG> multigrid_;
};

/// One V-cycle in single precision, with Chebyshev polynomials as smoothers.
template <int dim>
class Cycle {
public:
  Cycle(const dealii::DoFHandler<dim> &dofs, const DiffusionForm &form)
      : levels_(0, dofs.get_triangulation().n_global_levels() - 1) {
    boundary_.initialize(dofs);
    std::set<dealii::types::boundary_id> sides;
    for (unsigned side = 0; side < 2 * dim; ++side)
      sides.insert(side);
    boundary_.make_zero_boundary_constraints(dofs, sides);

    dealii::MGLevelObject<typename Smoother::AdditionalData> settings(0, levels_.max_level());
    for (unsigned level = 0; level <= levels_.max_level(); ++level) {
      dealii::AffineConstraints<double> constraints;
      start_constraints(constraints, dofs.locally_owned_mg_dofs(level),
                        dealii::DoFTools::extract_locally_relevant_level_dofs(dofs, level));
      for (const auto index : boundary_.get_boundary_indices(level))
        constraints.add_line(index);
      constraints.close();
      levels_[level].initialize(
          cell_data<dim, float>(dofs, constraints, dofs.get_fe().degree + 1, level), boundary_,
          level);
      levels_[level].set_coefficients(form);
      levels_[level].compute_diagonal();
      if (level == 0)
        coarse_.emplace(levels_[0], constraints);
      settings[level].degree = smoothing_steps;
      settings[level].smoothing_range = smoothing_range;
      settings[level].eig_cg_n_iterations = eigenvalue_steps;
      settings[level].preconditioner = levels_[level].get_matrix_diagonal_inverse();
    }
    transfer_.initialize_constraints(boundary_);
    std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>> layouts;
    for (unsigned level = 0; level <= levels_.max_level(); ++level)
      layouts.push_back(levels_[level].get_matrix_free()->get_vector_partitioner());
    transfer_.build(dofs, layouts);
    smoother_.initialize(levels_, settings);
    matrices_.initialize(levels_);
    cycle_.emplace(matrices_, *coarse_, transfer_, smoother_, smoother_);
    preconditioner_.emplace(dofs, *cycle_, transfer_);
  }

  void vmult(Vector<double> &image, const Vector<double> &residual) const {
    preconditioner_->vmult(image, residual);
  }

private:
  using Level = DiffusionOperator<dim, float>;
  using Smoother = dealii::PreconditionChebyshev<Level, Vector<float>>;
  using Transfer = dealii::MGTransferMatrixFree<dim, float>;

  /// The polynomial damps the top of the spectrum, down to this fraction; the next level does the
  /// rest. A cycle then gains a digit and a half for degrees 1 to 3.
  static constexpr unsigned smoothing_steps = 3;
  static constexpr double smoothing_range = 12;
  /// deal.II adds a fifth to its estimate of the largest eigenvalue, which these steps come within.
  static constexpr unsigned eigenvalue_steps = 8;

  dealii::MGConstrainedDoFs boundary_;
  dealii::MGLevelObject<Level> levels_;
  std::optional<CoarseSolver<dim>> coarse_;
  Transfer transfer_;
  dealii::mg::SmootherRelaxation<Smoother, Vector<float>> smoother_;
  dealii::mg::Matrix<Vector<float>> matrices_;
  std::optional<dealii::Multigrid<Vector<float>>> cycle_;
  std::optional<dealii::PreconditionMG<dim, Vector<float>, Transfer>> preconditioner_;
};

/// The same equation, divided so that the matrix has entries near 1: single precision is short of
/// range.
template <int dim>
DiffusionForm of_unit_size(DiffusionForm form, const dealii::Triangulation<dim> &triangulation) {
  const auto cell = triangulation.begin(); // every rank has the coarsest level
  std::array<double, 3> x{};
  for (unsigned d = 0; d < dim; ++d)
    x[d] = cell->vertex(0)[d] + 0.38 * (cell->center()[d] - cell->vertex(0)[d]);
  const double size = pde::Evaluator<double>({form.a[0]}).at(x)[0] * pow(cell->diameter(), dim - 2);
  const double factor = size > 0 && isfinite(size) ? std::exp2(-round(std::log2(size))) : 1;
  for (Expression &a : form.a)
    a = a * factor;
  form.c = form.c * factor;
  form.f = form.f * factor;
  return form;
}

/// Conjugate gradients. A cycle's image of the residual is close to the error, so this stops on
/// that; the residual itself says little about the error on a fine mesh.
template <int dim>
unsigned iterate(const DiffusionOperator<dim, double> &matrix, const Cycle<dim> &cycle,
                 const DiffusionForm &form, Vector<double> &u) {
  constexpr double round_off = 1e-12; // the last step gains over a digit more
  constexpr unsigned most_iterations = 1000;
  Vector<double> residual, direction, image;
  for (Vector<double> *vector : {&residual, &direction, &image})
    matrix.initialize_dof_vector(*vector);
  matrix.residual(form.f, u, residual);
  const double unit = residual.linfty_norm(); // for the range of single precision again
  if (unit == 0)
    return 0;
  residual /= unit;
  double before = 1;
  for (unsigned step = 1; step <= most_iterations && isfinite(before); ++step) {
    cycle.vmult(image, residual);
    if (unit * image.l2_norm() <= std::max(round_off, form.tolerance) * u.l2_norm()) {
      u.add(unit, image);
      return step;
    }
    const double energy = residual * image;
    direction.sadd(energy / before, image);
    before = energy;
    matrix.vmult(image, direction);
    const double length = energy / (direction * image);
    u.add(unit * length, direction);
    residual.add(-length, image);
  }
  throw std::runtime_error("geometric multigrid did not converge; choose another solver");
}

} // namespace

template <int dim>
unsigned solve_by_multigrid(dealii::DoFHandler<dim, dim> &dofs, const DiffusionForm &form,
                            std::span<double> owned) {
  dofs.distribute_mg_dofs();
  dealii::AffineConstraints<double> constraints;
  start_constraints(constraints, dofs.locally_owned_dofs(),
                    dealii::DoFTools::extract_locally_relevant_dofs(dofs));
  dealii::DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  const DiffusionForm scaled = of_unit_size(form, dofs.get_triangulation());
  DiffusionOperator<dim, double> matrix;
  matrix.initialize(cell_data<dim, double>(dofs, constraints, form.n_points));
  matrix.set_coefficients(scaled);

  Vector<double> u;
  matrix.initialize_dof_vector(u);
  std::ranges::copy(owned, u.begin());
  const unsigned n_iterations = iterate(matrix, Cycle<dim>(dofs, scaled), scaled, u);
  std::copy_n(u.begin(), owned.size(), owned.begin());
  return n_iterations;
}

template unsigned solve_by_multigrid(dealii::DoFHandler<2> &, const DiffusionForm &,
                                     std::span<double>);
template unsigned solve_by_multigrid(dealii::DoFHandler<3> &, const DiffusionForm &,
                                     std::span<double>);

} // namespace femverify
