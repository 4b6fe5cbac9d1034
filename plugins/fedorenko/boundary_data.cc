#include "boundary_data.h"

#include <femverify/expression/evaluator.h>
#include <femverify/expression/resolve.h>
#include <femverify/problem/breakpoints.h>
#include <femverify/quadrature/rule.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace femverify::fedorenko {
namespace {

/// Row i holds the Lagrange polynomials of `nodes` at Lobatto point i. The space does not depend
/// on the nodes, so it is always given the well-conditioned basis of the Lobatto points.
std::vector<std::vector<Quad>> to_lobatto(const std::vector<Quad> &nodes) {
  std::vector<std::vector<Quad>> rows;
  for (const Quad t : lobatto<Quad>(nodes.size()).points) {
    std::vector<Quad> &row = rows.emplace_back(nodes.size(), 1);
    for (std::size_t j = 0; j < nodes.size(); ++j)
      for (std::size_t k = 0; k < nodes.size(); ++k)
        row[j] *= k == j ? 1 : (t - nodes[k]) / (nodes[j] - nodes[k]);
  }
  return rows;
}

/// The flux out of the domain through one edge, against each trace function.
void add_edge_flux(const Problem &problem, const Partition &partition, Expression u, unsigned d,
                   bool last, std::vector<double> &load) {
  const Expression normal = u.derivative(d == 0 ? Variable::y : Variable::x);
  const Expression flux = slice(last ? normal : -normal, d, edge_level(problem, d, last));
  Shape line = partition.shape;
  line.n_segments *= partition.n[d];
  const Space<double> traces = line.traces(static_cast<double>(problem.domain[d].length()));

  // Cells shrink geometrically towards the singular points, where the flux may be unbounded.
  const Interval side = problem.domain[d];
  std::vector<Quad> cuts;
  for (const Point &point : problem.singular_points)
    if (abs(point[1 - d] - edge_level(problem, d, last)) < 1e-12 * side.length())
      for (int k = 0; k < 50; ++k)
        for (const int sign : {-1, 1})
          cuts.push_back(point[d] + sign * side.length() * pow(Quad(3), Quad(-k)));
  const std::vector<double> resolved = data_cuts<double>(problem, d);
  cuts.insert(cuts.end(), resolved.begin(), resolved.end());
  for (unsigned i = 0; i <= line.n_segments; ++i)
    cuts.push_back(side.left + side.length() * i / line.n_segments);
  for (Quad &cut : cuts) // the last end of a segment may be rounded past that of the side
    cut = std::clamp(cut, side.left, side.right);
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());

  const Rule<Quad> rule =
      composite<Quad>(cuts, gauss<Quad>(line.degree + extra_gauss_points<double>));
  const std::vector<Quad> values = Evaluator<Quad>({flux}).at_points(rule.points);
  for (std::size_t q = 0; q < values.size(); ++q) {
    const auto at = static_cast<double>(rule.points[q] - side.left);
    const std::size_t cell = piece_of<double>(traces.nodes(), at);
    unsigned k = traces.first_function(cell);
    for (const double trace : traces.evaluate(cell, {&at, 1}, 0))
      load[partition.function(d, last ? partition.n[1 - d] : 0, k++)] +=
          trace * static_cast<double>(rule.weights[q] * values[q]);
  }
}

/// The trapezoidal rule converges geometrically on a circle.
double hole_flux(Expression u, const Circle &circle) {
  const Expression inward =
      (circle.center[0] - Expression(Variable::x)) * u.derivative(Variable::x) +
      (circle.center[1] - Expression(Variable::y)) * u.derivative(Variable::y);
  Quad flux = 0;
  for (unsigned n = 16; n <= 65536; n *= 2) {
    Quad sum = 0;
    Quad size = 0;
    for (const Quad value : on_circle(inward, circle, n)) {
      sum += 2 * pi<Quad> * value / n;
      size += abs(value) / n;
    }
    if (abs(sum - std::exchange(flux, sum)) <= 1e-15 * size)
      break;
  }
  return static_cast<double>(flux);
}

} // namespace

Quad edge_level(const Problem &problem, unsigned direction, bool last) {
  const Interval across = problem.domain[1 - direction];
  const Quad hair = 1e-32Q * std::max(abs(across.left), abs(across.right));
  return last ? across.right - hair : across.left + hair;
}

std::vector<Quad> values_at(const Problem &problem, Expression formula,
                            std::array<std::vector<Quad>, 2> points) {
  std::array<std::vector<Quad>, 2> inside = points;
  for (unsigned d = 0; d < 2; ++d) {
    // The ends of the side may have been rounded, on their way here, to double precision.
    const Interval side = problem.domain[d];
    const Quad rounding = 4 * epsilon<double> * side.length();
    for (std::size_t k = 0; k < points[d].size(); ++k) {
      Quad &at = points[d][k];
      at = at < side.left + rounding ? side.left : at > side.right - rounding ? side.right : at;
      inside[d][k] =
          std::clamp(at, edge_level(problem, 1 - d, false), edge_level(problem, 1 - d, true));
    }
  }
  const Evaluator<Quad> evaluator({formula});
  std::vector<Quad> values = evaluator.at_points(inside[0], inside[1]);
  if (problem.exact)
    return values;
  const std::vector<Quad> on_edge = evaluator.at_points(points[0], points[1]);
  std::ranges::transform(on_edge, values, values.begin(),
                         [](Quad own, Quad limit) { return isfinite(own) ? own : limit; });
  return values;
}

std::vector<Quad> on_circle(Expression formula, const Circle &circle, unsigned n) {
  std::vector<Quad> x;
  std::vector<Quad> y;
  for (unsigned i = 0; i < n; ++i) {
    const Quad angle = 2 * pi<Quad> * (i + 0.3Q) / n;
    x.push_back(circle.center[0] + circle.radius * cos(angle));
    y.push_back(circle.center[1] + circle.radius * sin(angle));
  }
  return Evaluator<Quad>({formula}).at_points(x, y);
}

double hole_value(const Hole &hole) {
  const std::vector<Quad> values = on_circle(hole.boundary, hole.circle, 16);
  return static_cast<double>(std::accumulate(values.begin(), values.end(), Quad(0)) / 16);
}

Values interpolate(const Setup &setup, const Partition &partition, Expression formula,
                   bool whole_skeleton) {
  const Problem &problem = setup.problem;
  const unsigned degree = partition.shape.degree;
  std::vector<Quad> nodes = lobatto<Quad>(degree + 1).points;
  if (setup.parameters.choice("nodes") == "equispaced")
    for (unsigned i = 0; i <= degree; ++i)
      nodes[i] = Quad(i) / degree;
  const std::vector<std::vector<Quad>> conversion = to_lobatto(nodes);

  const auto coordinate = [&](unsigned d, Quad share) {
    return problem.domain[d].left + share * problem.domain[d].length();
  };
  Values values;
  for (unsigned d = 0; d < 2; ++d)
    for (unsigned line = 0, last = partition.n[1 - d]; line <= last;
         line += whole_skeleton ? 1 : last) {
      const unsigned n_segments = partition.n[d] * partition.shape.n_segments;
      std::array<std::vector<Quad>, 2> at;
      for (unsigned k = 0; k <= partition.n_steps(d); ++k) {
        const unsigned segment = k / degree;
        at[d].push_back(coordinate(d, (segment + nodes[k % degree]) / n_segments));
        at[1 - d].push_back(coordinate(1 - d, Quad(line) / last));
      }
      const std::vector<Quad> data = values_at(problem, formula, at);
      for (unsigned first = 0; first < partition.n_steps(d); first += degree)
        for (unsigned i = 0; i <= degree; ++i)
          values[partition.function(d, line, first + i)] = static_cast<double>(std::inner_product(
              conversion[i].begin(), conversion[i].end(), &data[first], Quad(0)));
    }
  for (std::size_t h = 0; h < partition.holes.size(); ++h)
    values[partition.hole_function(h)] = hole_value(problem.elliptic().holes[h]);
  return values;
}

std::vector<double> fluxes(const Problem &problem, const Partition &partition, Expression u) {
  std::vector<double> load(partition.n_functions());
  for (unsigned d = 0; d < 2; ++d)
    for (const bool last : {false, true})
      add_edge_flux(problem, partition, u, d, last, load);
  for (std::size_t h = 0; h < partition.holes.size(); ++h)
    load[partition.hole_function(h)] = hole_flux(u, problem.elliptic().holes[h].circle);
  return load;
}

} // namespace femverify::fedorenko
