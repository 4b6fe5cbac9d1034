#include "verification/study/resonance.h"

#include <femverify/algebra/symmetric_band.h>
#include <femverify/expression/evaluator.h>
#include <femverify/field/field.h>
#include <femverify/problem/ends.h>
#include <femverify/problem/smoothness.h>
#include <femverify/quadrature/rule.h>
#include <femverify/space/space.h>

#include <algorithm>

namespace femverify {
namespace {

/// With a cell to each radian of a mode, these spaces find its eigenvalue to five digits. The most
/// cells keep that below a tenth of a second.
constexpr unsigned extra_degrees = 2;
constexpr double least_cells = 12, most_cells_on_line = 2048, most_cells_in_plane = 20;
/// End conditions are springs, this much stiffer than a cell; long double has the digits for it.
constexpr double penalty = 1e6;

/// coefficient * D^trial u * D^test v
struct FormTerm {
  Expression coefficient;
  Derivative trial;
  Derivative test;
};

/// The terms below the highest order, whose negative parts may cancel the others, come first.
struct SymmetricForm {
  std::vector<FormTerm> terms;
  std::size_t n_lower = 1;
  std::vector<PointTerm> springs{};
};

SymmetricForm form_of(const Problem &problem, const TwoPoint &equation) {
  SymmetricForm form{.terms = {}, .n_lower = equation.n(), .springs = equation.springs};
  for (unsigned j = 0; j <= equation.n(); ++j)
    form.terms.push_back({equation.p[j], {j, 0}, {j, 0}});
  form.terms[0].coefficient =
      equation.p[0] +
      equation.g.derivative(Variable::u).substitute(Variable::u, problem.exact.value_or(0));
  return form;
}

/// A drift that is a gradient goes into c by Liouville's substitution, which keeps the eigenvalues.
SymmetricForm form_of(const Problem &problem, const Elliptic &equation) {
  SymmetricForm form{.terms = {{equation.c, {}, {}}}};
  for (unsigned m = 0; m < problem.dimension(); ++m) {
    const Expression half = equation.b[m] / 2;
    form.terms[0].coefficient = form.terms[0].coefficient + square(half) / equation.a[m][m] -
                                half.derivative(static_cast<Variable>(m));
    for (unsigned l = 0; l < problem.dimension(); ++l)
      form.terms.push_back({(equation.a[m][l] + equation.a[l][m]) / 2, {1 - l, l}, {1 - m, m}});
  }
  return form;
}

bool has_negative_terms(const Problem &problem, const SymmetricForm &form) {
  const auto is_negative = [&](const FormTerm &term) {
    return std::ranges::min(sample_domain(problem, {term.coefficient}).values[0]) < 0;
  };
  return std::any_of(form.terms.begin(),
                     form.terms.begin() + static_cast<std::ptrdiff_t>(form.n_lower), is_negative) ||
         std::ranges::any_of(form.springs,
                             [](const PointTerm &spring) { return spring.strength < 0; });
}

/// Uniform, but for the nodes that are nearest to the breakpoints.
Space<double> space_along(const Problem &problem, unsigned d, unsigned n, double wavenumber) {
  const auto left = static_cast<double>(problem.domain[d].left);
  const auto length = static_cast<double>(problem.domain[d].length());
  const double cells =
      std::clamp(std::ceil(wavenumber * length), least_cells,
                 problem.dimension() == 1 ? most_cells_on_line : most_cells_in_plane);
  std::vector<double> nodes(static_cast<std::size_t>(cells) + 1);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    nodes[i] = left + length * i / cells;
  for (const Quad at : problem.breakpoints[d])
    if (const auto i =
            static_cast<std::size_t>(std::lround(static_cast<double>(at - left) / length * cells));
        i > 0 && i + 1 < nodes.size())
      nodes[i] = static_cast<double>(at);
  return Space<double>::b_splines(std::move(nodes), 2 * n - 1 + extra_degrees, n - 1);
}

/// The basis functions of one cell at some points. A line has the constant 1 for its second side.
struct CellValues {
  Rule<double> rule{{0}, {1}};
  std::size_t first = 0;
  std::size_t width = 1;
  std::size_t n_derivatives = 1;
  std::vector<double> values{1};

  double operator()(std::size_t point, unsigned derivative, std::size_t function) const {
    return values[(point * n_derivatives + derivative) * width + function];
  }
};

CellValues values_on(const Space<double> &space, std::size_t cell, Rule<double> rule, unsigned n) {
  std::vector<double> values = space.evaluate(cell, rule.points, n);
  return {std::move(rule), space.first_function(cell), space.degree() + 1, n + 1,
          std::move(values)};
}

/// The form, and the same without the negative parts of its lower terms.
class FormPair {
public:
  FormPair(const Problem &problem, const SymmetricForm &form, double wavenumber)
      : n_(form.terms.back().trial.x + form.terms.back().trial.y),
        x_(space_along(problem, 0, n_, wavenumber)),
        y_(problem.dimension() == 2 ? std::optional(space_along(problem, 1, n_, wavenumber))
                                    : std::nullopt),
        whole_(x_.n_functions() * (y_ ? y_->n_functions() : 1),
               x_.degree() * (y_ ? x_.n_functions() + 1 : 1)),
        positive_(whole_) {
    const std::vector<CellValues> along_x =
        cells_of(x_, y_ ? std::vector<double>() : data_cuts<double>(problem));
    const std::vector<CellValues> along_y = y_ ? cells_of(*y_, {}) : std::vector<CellValues>(1);
    for (std::size_t k = 0; k < form.terms.size(); ++k) {
      const Evaluator<double> coefficient({form.terms[k].coefficient});
      for (const CellValues &x : along_x)
        for (const CellValues &y : along_y)
          add(form.terms[k], coefficient.on_grid(x.rule.points, y.rule.points), k < form.n_lower, x,
              y);
    }
    for (const PointTerm &spring : form.springs)
      add_spring(static_cast<double>(spring.at), spring.derivative,
                 static_cast<double>(spring.strength));
    if (problem.is_two_point())
      hold_ends(problem.two_point());
    else
      hold_boundary();
  }

  /// By Sylvester's law of inertia.
  std::size_t n_eigenvalues_below(double shift) const {
    SymmetricBand<long double> factors = whole_.shifted(shift, positive_);
    factors.decompose();
    std::size_t count = 0;
    for (std::size_t i = 0; i < factors.size(); ++i)
      count += factors(i, i) < 0 ? 1 : 0;
    return count;
  }

private:
  std::vector<CellValues> cells_of(const Space<double> &space,
                                   const std::vector<double> &cuts) const {
    std::vector<CellValues> cells;
    for (std::size_t cell = 0; cell < space.n_cells(); ++cell)
      cells.push_back(
          values_on(space, cell,
                    composite<double>(merge_breaks<double>({&space.nodes()[cell], 2}, cuts),
                                      gauss<double>(space.degree() + 1)),
                    n_));
    return cells;
  }

  void add(const FormTerm &term, const std::vector<double> &coefficients, bool is_lower,
           const CellValues &x, const CellValues &y) {
    const auto number = [&](std::size_t k) {
      return (y.first + k / x.width) * x_.n_functions() + x.first + k % x.width;
    };
    for (std::size_t q = 0; q < coefficients.size(); ++q) {
      const std::size_t i = q % x.rule.points.size(), j = q / x.rule.points.size();
      const auto value = [&](Derivative of, std::size_t k) {
        return x(i, of.x, k % x.width) * y(j, of.y, k / x.width);
      };
      const long double weight = coefficients[q] * x.rule.weights[i] * y.rule.weights[j];
      for (std::size_t row = 0; row < x.width * y.width; ++row)
        for (std::size_t column = 0; column <= row; ++column) {
          const long double entry = weight * value(term.test, row) * value(term.trial, column);
          whole_(number(row), number(column)) += entry;
          positive_(number(row), number(column)) += is_lower && weight < 0 ? 0 : entry;
        }
    }
  }

  void add_spring(double at, unsigned derivative, double stiffness) {
    add({0, {derivative, 0}, {derivative, 0}}, {stiffness}, true,
        values_on(x_, piece_of<double>(x_.nodes(), at), {{at}, {1}}, n_), {});
  }

  void hold_ends(const TwoPoint &equation) {
    const std::vector<double> &nodes = x_.nodes();
    const double step = (nodes.back() - nodes.front()) / x_.n_cells();
    for (const bool left : {true, false}) {
      const std::size_t outermost = left ? 0 : positive_.size() - 1;
      const auto of_cell = static_cast<double>(positive_(outermost, outermost));
      for (unsigned k = 0; k < n_; ++k)
        if (!is_free((left ? equation.left_values : equation.right_values)[k]))
          add_spring(left ? nodes.front() : nodes.back(), k, penalty * of_cell * pow(step, 2 * k));
    }
  }

  void hold_boundary() {
    const std::size_t width = x_.n_functions();
    for (std::size_t i = 0; i < whole_.size(); ++i)
      if (i % width == 0 || i % width == width - 1 ||
          (y_ && (i < width || i + width >= whole_.size())))
        whole_(i, i) = positive_(i, i) *= penalty;
  }

  unsigned n_; ///< half the order of the equation
  Space<double> x_;
  std::optional<Space<double>> y_;
  SymmetricBand<long double> whole_;
  SymmetricBand<long double> positive_;
};

} // namespace

bool is_near_resonance(const Problem &problem, double gap, double wavenumber) {
  if (!problem.is_two_point() && (problem.elliptic().disc || !problem.elliptic().holes.empty()))
    return false;
  const SymmetricForm form = std::visit(
      [&](const auto &equation) { return form_of(problem, equation); }, problem.equation);
  if (!has_negative_terms(problem, form))
    return false;
  const FormPair pair(problem, form, wavenumber);
  return pair.n_eigenvalues_below(gap) != pair.n_eigenvalues_below(-gap);
}

} // namespace femverify
