#include "consistency.h"

#include "coercivity.h"
#include "collocation.h"

#include <femverify/algebra/least_eigenvalue.h>
#include <femverify/dense/matrix.h>
#include <femverify/expression/evaluator.h>
#include <femverify/tensor/operator.h>

namespace femverify::leyk {
namespace {

/// Exact for the polynomials, with ten degrees to spare for the data.
TensorForm<double> exact_form(const Elliptic &equation, const TensorForm<double> &like) {
  return galerkin_form(equation, like, gauss<double>(like.axes[0].space.degree() + 6));
}

/// The norm of the difference of two functionals on V_r, given on all basis functions.
double distance_in_dual_norm(const TensorForm<double> &form, const std::vector<double> &first,
                             const std::vector<double> &second) {
  std::vector<double> inner;
  const std::size_t width = form.n_functions(0);
  for (std::size_t j = 1; j + 1 < form.n_functions(1); ++j)
    for (std::size_t i = 1; i + 1 < width; ++i)
      inner.push_back(first[j * width + i] - second[j * width + i]);
  SymmetricBand<double> gram = gram_matrix(form, 0);
  gram.decompose();
  return sqrt(gram.inverse_form(0, std::move(inner)));
}

/// Each point once; neighbouring cells share their ends.
std::vector<double> lobatto_points(const Axis<double> &axis) {
  std::vector<double> points{axis.rule.points.front()};
  for (std::size_t i = 0; i < axis.rule.points.size(); ++i)
    if (i % (axis.space.degree() + 1) > 0)
      points.push_back(axis.rule.points[i]);
  return points;
}

/// Of `sum` against `gram`; 0 if it is rounding beside `scale`. A shift by about its own size keeps
/// the bisection short, and gives it all the bits.
double spectral_radius(const SymmetricBand<double> &sum, const SymmetricBand<double> &gram,
                       double scale) {
  constexpr unsigned n_halvings = 20;
  constexpr double least_share = 1e-3, rounding = 1e-12;
  for (double shift = scale; shift > rounding * scale; shift *= least_share) {
    double share = 0;
    for (const double sign : {-1, 1})
      share =
          std::max(share, 1 - femverify::least_eigenvalue(gram.shifted(sign / shift, sum), gram,
                                                          n_halvings, dense::is_positive_definite));
    if (share > least_share)
      return share * shift;
  }
  return 0;
}

} // namespace

/// By (5.22), each sum is a_h less Galerkin's form with Lobatto's rule, for one row of a.
double product_rule_defect(const Problem &problem, const Mesh &mesh, unsigned degree) {
  const double scale = z2_constant(problem).constant;
  double largest = 0;
  for (unsigned m = 0; m < 2; ++m) {
    Elliptic row;
    row.a[m] = problem.elliptic().a[m];
    const TensorForm<double> collocation = collocation_equations<double>(row, mesh, degree);
    const SymmetricBand<double> gram = gram_matrix(collocation, 0);
    const SymmetricBand<double> sum =
        symmetric_matrix(collocation)
            .shifted(
                1, symmetric_matrix(galerkin_form(row, collocation, lobatto<double>(degree + 1))));
    largest = std::max(largest, spectral_radius(sum, gram, scale));
  }
  return largest;
}

double form_defect(const Problem &problem, const Mesh &mesh, unsigned degree) {
  const TensorForm<double> collocation =
      collocation_equations<double>(problem.elliptic(), mesh, degree);
  const std::vector<double> w =
      Evaluator<double>({problem.exact.value_or(0)})
          .on_grid(lobatto_points(collocation.axes[0]), lobatto_points(collocation.axes[1]));
  const auto image = [&](const TensorForm<double> &form) {
    std::vector<double> values(w.size());
    TensorOperator<double>(form).apply(w, values);
    return values;
  };
  return distance_in_dual_norm(collocation, image(exact_form(problem.elliptic(), collocation)),
                               image(collocation));
}

double load_defect(const Problem &problem, const Mesh &mesh, unsigned degree) {
  const TensorForm<double> collocation =
      collocation_equations<double>(problem.elliptic(), mesh, degree);
  const TensorForm<double> exact = exact_form(problem.elliptic(), collocation);
  return distance_in_dual_norm(collocation, TensorOperator<double>(exact).load(),
                               TensorOperator<double>(collocation).load());
}

} // namespace femverify::leyk
