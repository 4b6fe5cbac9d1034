#include <femverify/problem/smoothness.h>

#include "core/problem/resolution.h"

#include <femverify/expression/evaluator.h>
#include <femverify/problem/breakpoints.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify {
namespace {

/// Each distance of an approach is this share of the one before, so that four use up 24 digits and
/// leave ten for the formula.
constexpr Quad approach_ratio = 1e-6Q;
/// Steps between values that shrink by less than this do not shrink: a logarithm has equal ones.
constexpr double steady_ratio = 0.99;
/// Growth that slows down by more than this factor is a narrow peak or rounding, not a power.
constexpr double most_slowing = 100;
/// Relative to the formula, a singular term with a smaller factor comes from constants that were
/// typed with the digits of a double.
constexpr double least_singular_factor = 1e-16;
/// Exponents are rounded to this many parts, which removes the trace of the next term.
constexpr double exponent_parts = 1e5;
/// Relative to the value, steps this small are the rounding of quadruple precision.
constexpr double rounding_of_steps = 1e-25;
/// Limits that differ by less, relative to their own size, come from constants typed with 9 digits.
constexpr double least_jump = 1e-9;
/// The same relative to the lower derivatives, for limits that are both rounding.
constexpr double least_jump_beside_lower = 1e-17;
/// A value this close to a limit is that limit, with more digits.
constexpr double same_limit = 1e-14;
/// Without a domain, it is taken to be at most this many times as long as the point is far from 0.
constexpr double domain_per_coordinate = 100;
/// Rays from a point, turned by a share of a step so that none follows an axis or a diagonal.
constexpr int n_rays = 12;
constexpr double turn_of_rays = 0.43;
/// Of the domain: a ray that leaves within the first does not count, and the second is far enough
/// to show the formula's size, of which the third share is rounding.
constexpr double inside_reach = 1e-9;
constexpr double sizing_reach = 1e-2;
constexpr double rounding_of_size = 1e-12;
constexpr unsigned samples_on_line = 2000;
constexpr unsigned samples_per_side = 60;
/// In 2D each cut adds three lines of samples.
constexpr std::size_t most_sampled_cuts = 128;
/// Of a piece: the outermost samples lie this far inside, and the others are shifted off the simple
/// fractions, where waves have their zeros.
constexpr double sample_inset = 1e-6;
constexpr double sample_shift = 0.4817;

Interval likely_domain(Quad at) {
  return {0, at == 0 ? 1 : std::min<Quad>(1, domain_per_coordinate * abs(at))};
}

/// The length in which distances from a point are counted. Rounding forbids one below |at|.
Quad unit_of_length(Point at, Interval domain) {
  return std::max({abs(at[0]), abs(at[1]), domain.length()});
}

/// The values of a formula at four distances from a point, each a millionth of the one before.
class Approach {
public:
  Approach(const Evaluator<Quad> &formula, Point at, Point direction, Quad unit) {
    std::vector<Quad> x;
    std::vector<Quad> y;
    for (Quad distance = approach_ratio; x.size() < 4; distance *= approach_ratio) {
      x.push_back(at[0] + unit * distance * direction[0]);
      y.push_back(at[1] + unit * distance * direction[1]);
    }
    v_ = formula.at_points(x, y);
  }

  Quad size() const { return isfinite(v_[0]) ? abs(v_[0]) : 0; }

  /// The s <= 0 with which the values grow like distance^s, if they do. `scale` tells a true
  /// singular term from one that is the rounding error of terms that cancel.
  std::optional<double> blow_up(Quad scale) const {
    if (abs(v_[3]) == infinity)
      return -infinity;
    const Quad last = abs(v_[3] - v_[2]);
    const Quad ratio = last / abs(v_[2] - v_[1]);
    // The strongest singular term takes over further in, so true growth does not slow down.
    const bool slows_down = abs(v_[2] - v_[1]) > most_slowing * ratio * abs(v_[1] - v_[0]);
    if (!(ratio > steady_ratio) || !isfinite(ratio) || slows_down)
      return std::nullopt;
    const Quad exponent = log(ratio) / log(approach_ratio);
    if (last / pow(nearest, exponent) <= least_singular_factor * scale)
      return std::nullopt;
    return std::min(0.0, static_cast<double>(round(exponent * exponent_parts) / exponent_parts));
  }

  /// For bounded values: whether they stop settling, because terms cancel as in sin(x) / x.
  bool is_noisy() const {
    const auto step = [&](int i) { return abs(v_[i] - v_[i - 1]); };
    return !(step(2) <= step(1) + rounding_of_steps * size() &&
             step(3) <= step(2) + rounding_of_steps * size());
  }

  /// Aitken's extrapolation, which is exact for a constant plus one power.
  Quad limit() const {
    const Quad first = v_[2] - v_[1];
    const Quad last = v_[3] - v_[2];
    if (!is_noisy() && abs(last) < steady_ratio * abs(first))
      return v_[3] - last * last / (last - first);
    return v_[1]; // constant, or lost to cancellation further in
  }

private:
  static constexpr Quad nearest = square(square(approach_ratio));
  std::vector<Quad> v_;
};

Point along(Side side) {
  return {static_cast<Quad>(static_cast<int>(side)), 0};
}

/// The exponent on the given sides of a point of a line; with two sides, jumps count too.
double exponent_on_line(Expression formula, Quad at, const std::vector<Side> &sides,
                        unsigned max_order, Interval domain) {
  const Quad unit = unit_of_length({at, 0}, domain);
  Quad scale = 0;
  for (unsigned k = 0; k <= max_order && !formula.constant(); ++k) {
    const Evaluator<Quad> evaluator({formula.freeze_integrals(at)});
    double least = infinity;
    std::vector<Approach> approaches;
    for (const Side side : sides) {
      const Approach &approach =
          approaches.emplace_back(evaluator, Point{at, 0}, along(side), unit);
      scale = std::max(scale, approach.size());
      least = std::min(least, k + approach.blow_up(scale).value_or(infinity));
    }
    if (least < infinity)
      return least;
    const auto &[left, right] = std::tie(approaches.front(), approaches.back());
    if (!left.is_noisy() && !right.is_noisy() &&
        abs(left.limit() - right.limit()) >
            least_jump * std::max(left.size(), right.size()) + least_jump_beside_lower * scale)
      return k;
    formula = formula.derivative(Variable::x);
    scale /= unit;
  }
  return infinity;
}

SmoothnessDefect loss_at(double exponent, const char *verb, std::string place) {
  const double order = std::max(0.0, std::ceil(exponent));
  return {order == 0 ? fmt::format("the value {}", verb)
                     : fmt::format("derivative {} {}", order, verb),
          std::move(place)};
}

std::optional<SmoothnessDefect> defect_on_line(Expression formula, Quad at, Interval interval,
                                               unsigned order, Smoothness kind, char variable) {
  const std::string place = fmt::format("{} = {:.6g}", variable, static_cast<double>(at));
  for (const Side side : {Side::left, Side::right})
    if (at != (side == Side::left ? interval.left : interval.right))
      if (const double exponent = one_sided_exponent(formula, at, side, order, interval);
          exponent < infinity)
        return loss_at(exponent, "is unbounded", place);
  if (kind == Smoothness::global && at != interval.left && at != interval.right)
    if (const double exponent = exponent_across(formula, at, order, interval); exponent < infinity)
      return loss_at(exponent, "jumps", place);
  return std::nullopt;
}

/// The knots, with the cuts at narrow features or every so-manyth of them.
std::vector<Quad> sampling_knots(const Problem &problem, unsigned direction,
                                 const std::vector<double> &cuts) {
  std::vector<Quad> knots = problem.knots(direction);
  const std::size_t stride = problem.dimension() == 1 ? 1 : 1 + cuts.size() / most_sampled_cuts;
  for (std::size_t i = 0; i < cuts.size(); i += stride)
    knots.push_back(cuts[i]);
  std::ranges::sort(knots);
  return knots;
}

/// About `n` points, at least three to a piece and none on a knot.
std::vector<double> sample_points(const std::vector<Quad> &knots, unsigned n) {
  std::vector<double> points;
  for (std::size_t piece = 1; piece < knots.size(); ++piece) {
    const auto left = static_cast<double>(knots[piece - 1]);
    const auto width = static_cast<double>(knots[piece] - knots[piece - 1]);
    const auto count = static_cast<unsigned>(n * width / (knots.back() - knots.front())) + 1;
    points.push_back(left + sample_inset * width);
    for (unsigned i = 0; i < count; ++i)
      points.push_back(left + width * (i + sample_shift) / count);
    points.push_back(left + (1 - sample_inset) * width);
  }
  return points;
}

} // namespace

Quad one_sided_limit(Expression formula, Quad at, Side side, Interval domain) {
  const Evaluator<Quad> evaluator({formula});
  const Approach approach(evaluator, {at, 0}, along(side), unit_of_length({at, 0}, domain));
  // The value at the point itself has more digits, where it belongs to this side.
  const Quad value = evaluator.at_points({&at, 1})[0];
  return abs(value - approach.limit()) <= same_limit * approach.size() ? value : approach.limit();
}

Quad value_or_limit(Expression formula, Point at, Point inner) {
  if (const Quad value = formula(at[0], at[1]); isfinite(value))
    return value;
  const Expression share = Variable::x;
  return one_sided_limit(formula.substitute(Variable::x, at[0] + (inner[0] - at[0]) * share)
                             .substitute(Variable::y, at[1] + (inner[1] - at[1]) * share),
                         0, Side::right, {0, 1});
}

double one_sided_exponent(Expression formula, Quad at, Side side, unsigned max_order,
                          Interval domain) {
  return exponent_on_line(formula, at, {side}, max_order, domain);
}

double exponent_across(Expression formula, Quad at, unsigned max_order, Interval domain) {
  return exponent_on_line(formula, at, {Side::left, Side::right}, max_order, domain);
}

Quad one_sided_limit(Expression formula, Quad at, Side side) {
  return one_sided_limit(formula, at, side, likely_domain(at));
}

double one_sided_exponent(Expression formula, Quad at, Side side, unsigned max_order) {
  return one_sided_exponent(formula, at, side, max_order, likely_domain(at));
}

double exponent_across(Expression formula, Quad at, unsigned max_order) {
  return exponent_across(formula, at, max_order, likely_domain(at));
}

double exponent_at(const Problem &problem, Expression formula, Point at, unsigned max_order) {
  std::vector<Point> rays;
  const Quad step = inside_reach * problem.domain[0].length();
  for (int i = 0; i < n_rays; ++i) {
    const double angle = 2 * pi<double> * (i + turn_of_rays) / n_rays;
    const Point ray{cos(angle), sin(angle)};
    if (problem.contains({at[0] + step * ray[0], at[1] + step * ray[1]}))
      rays.push_back(ray);
  }
  std::array<Expression, 2> derivatives{formula, formula};
  const Quad unit = unit_of_length(at, problem.domain[0]);
  const Quad far = sizing_reach * problem.domain[0].length();
  Quad scale = rounding_of_size * abs(formula(at[0] + far, at[1] + far));
  scale = isfinite(scale) ? scale : 0;
  for (unsigned k = 0; k <= max_order; ++k) {
    double least = infinity;
    for (unsigned d = 0; d < 2; ++d) {
      const Evaluator<Quad> evaluator({derivatives[d]});
      for (const Point ray : rays) {
        const Approach approach(evaluator, at, ray, unit);
        scale = std::max(scale, approach.size());
        least = std::min(least, k + approach.blow_up(scale).value_or(infinity));
      }
      if (k < max_order)
        derivatives[d] = derivatives[d].derivative(static_cast<Variable>(d));
    }
    if (least < infinity)
      return least;
    scale /= unit;
  }
  return infinity;
}

std::optional<SmoothnessDefect> find_smoothness_defect(const Problem &problem, Expression formula,
                                                       unsigned order, Smoothness kind) {
  const Irregularities found = find_irregularities(problem, {formula});
  if (found.curved)
    return SmoothnessDefect{"the formula changes branch along a curve that is no mesh line", ""};
  for (unsigned d = 0; d < problem.dimension(); ++d)
    for (const Quad at : found.lines[d])
      for (const Quad fixed :
           problem.dimension() == 1 ? std::vector<Quad>{0} : generic_places(problem.domain[1 - d]))
        if (auto defect = defect_on_line(slice(formula, d, fixed), at, problem.domain[d], order,
                                         kind, "xy"[d]))
          return defect;
  for (const Point at : found.points)
    if (const double exponent = exponent_at(problem, formula, at, order); exponent < infinity)
      return loss_at(exponent, "is unbounded",
                     name_place(problem, {static_cast<double>(at[0]), static_cast<double>(at[1])}));
  return std::nullopt;
}

std::optional<std::string> smoothness_defect(const Problem &problem, Expression formula,
                                             unsigned order, Smoothness kind) {
  const auto defect = find_smoothness_defect(problem, formula, order, kind);
  if (!defect)
    return std::nullopt;
  return defect->place.empty() ? defect->loss : defect->loss + " at " + defect->place;
}

std::string DomainSamples::place(std::size_t point) const {
  // The sample beside an end at 0 stands for that end.
  const auto tidy = [point](const std::vector<double> &along) {
    const auto [low, high] = std::ranges::minmax(along);
    return abs(along[point]) < 2 * sample_inset * (high - low) ? 0 : along[point];
  };
  return y.empty() ? fmt::format("x = {:.4g}", tidy(x))
                   : fmt::format("({:.4g}, {:.4g})", tidy(x), tidy(y));
}

DomainSamples sample_domain(const Problem &problem, const std::vector<Expression> &formulas) {
  const NarrowFeatures features = narrow_features(problem, formulas);
  const auto along = [&](unsigned d, unsigned n) {
    return sample_points(sampling_knots(problem, d, features.cuts[d]), n);
  };
  DomainSamples samples;
  if (problem.dimension() == 1) {
    samples.x = along(0, samples_on_line);
  } else {
    const std::vector<double> along_x = along(0, samples_per_side);
    const bool is_box = problem.elliptic().holes.empty() && !problem.elliptic().disc;
    for (const double y : along(1, samples_per_side))
      for (const double x : along_x)
        if (is_box || problem.contains({x, y})) {
          samples.x.push_back(x);
          samples.y.push_back(y);
        }
  }
  const std::vector<double> values = Evaluator<double>(formulas).at_points(samples.x, samples.y);
  const std::size_t n = samples.x.size();
  for (std::size_t k = 0; k < formulas.size(); ++k)
    samples.values.emplace_back(values.begin() + k * n, values.begin() + (k + 1) * n);
  return samples;
}

} // namespace femverify
