#include "verification/study/control.h"

#include "core/mesh/tolerance.h"
#include "core/problem/resolution.h"
#include "verification/study/resonance.h"
#include "verification/study/rounding.h"

#include <femverify/problem/corners.h>
#include <femverify/problem/layers.h>
#include <femverify/problem/power_law.h>

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace femverify {
namespace {

using Finding = Control::Finding;

/// The projection is taken on cells of 4, 2 and 1 steps.
constexpr unsigned coarsest_steps = 4;
/// By how much its order may miss on the last of these refinements, and on the one before. A
/// departure shrinks at least with the step, and the judge takes orders within 0.1 as equal.
constexpr double last_departure = 0.15;
constexpr double earlier_departure = 0.5;
/// The smallest usual loss of order. A method that departs by less needs a control that is closer
/// in proportion, or both may just be on their way.
constexpr double usual_loss = 0.5;
/// Discontinuous polynomials settle sooner than any other space. With k the wavenumber, the order
/// of Hermite cubics on sin(kx) departs by up to 1.3 (kh)^2. A maximum over nodes departs by kh /
/// log 2, as the node nearest to the summit moves. These factors leave room above both.
constexpr double departure_per_square_phase = 2, nodal_departure_per_phase = 3;
/// With a smaller departure than this, finer meshes have nothing new to show.
constexpr double settled_departure = 0.05;
/// Higher orders reach round-off before they show. Data enter a method with at most the second.
constexpr unsigned highest_order = 8;
constexpr unsigned order_of_data = 4;
/// Steps that are left out on each side of a rough place. No mesh resolves a singularity, but from
/// this distance on, one departs by less than is allowed.
constexpr double steps_left_out = 8;
/// A narrow feature within this many steps of a rough place may hide there.
constexpr double steps_of_hiding = 24;
/// Steps to the width of a layer or the radius of a hole: with fewer than the first an order need
/// not show, and with more than the second it has.
constexpr double least_steps_per_length = 2;
constexpr double ample_steps_per_length = 8;
/// Linear elements move an eigenvalue by (kh)^2 / 12 of itself, and each further order by (kh)^2 /
/// 10 of that or less. The error's order shows once this is a small share of the distance from 0.
constexpr double shift_of_eigenvalues = 1. / 12, gain_per_order = 10, most_share_of_gap = 0.05;
/// Below the first distance the control cannot measure it, and above the second it does not matter.
constexpr double least_gap = 1e-5, most_gap = 0.5;
/// The constant of an error grows with a rough place's distance from a node, as a share of its
/// cell. The judge copes with the factor 2 by which that alternates for a place such as 0.3.
constexpr double most_wander = 2.2;
/// Errors below this many roundings of the function are no errors.
constexpr double roundings = 256;
/// As the degree rises: the share of the claimed gain that the projection may miss, and the
/// relative error at which data count as resolved, whatever they gain.
constexpr double departure_of_gain = 0.1;
constexpr double resolved_data = 1e-3;
constexpr unsigned n_strips = 16;
constexpr std::size_t most_lines = 128;

Control could_not_show(const std::string &cause) {
  return {Finding::could_not_show, "But " + cause + ", so these levels refute nothing."};
}

/// A function that has to be approximated.
struct Subject {
  std::string name;
  GridFunction values;
  std::optional<Expression> formula{};
  unsigned derivative = 0;
  Norm norm = Norm::l2;
  unsigned order = 1;
  bool is_solution = false;
};

/// Whether some derivative of the data, up to this one, is unbounded at a point.
bool is_singular(const Problem &problem, unsigned order) {
  if (problem.dimension() == 2)
    return !problem.singular_points.empty();
  return std::ranges::any_of(data_formulas(problem), [&](Expression formula) {
    return roughest_power_law(problem, formula, order).exponent < infinity;
  });
}

class ControlRun {
public:
  ControlRun(const Problem &problem, const Trial &trial)
      : problem_(problem), trial_(trial), step_(trial.step) {
    // A computed solution is its own projection on its own mesh.
    if (trial.computed && !trial.degrees)
      step_ = std::max(step_, 2 * trial.computed_step);
    if (trial.measure != nullptr && (problem.exact || trial.computed))
      add_solution(trial.measure->highest, trial.measure->norm);
    else if (trial.is_slope && problem.exact)
      add_solution(1, Norm::l2);
    add_data();
  }

  Control run() const {
    Control result;
    const auto weigh = [&](const Control &found) {
      if (found.finding > result.finding)
        result = found;
      return result.finding == Finding::could_not_show;
    };
    if (trial_.is_surprise && trial_.is_expected_to_fail && trial_.is_slope &&
        is_singular(problem_, claimed_order()))
      return could_not_show("a smooth term can hide the singular one on any given meshes");
    for (unsigned d = 0; d < problem_.dimension(); ++d) {
      std::vector<Range> spans{extent(d)};
      if (!trial_.degrees && (weigh(smooth_spans(d, spans)) || weigh(places_in_cells(d))))
        return result;
      const LineSamples::Layout layout = lay_out(d, spans);
      const bool has_gaps = spans.size() > 1 || spans[0].width() < extent(d).width();
      for (const Subject &subject : subjects_)
        if (weigh(trial_.degrees ? raise_degree(subject, layout)
                                 : refine(subject, layout, has_gaps ? Norm::l2 : subject.norm)))
          return result;
      if (weigh(lengths_of_operator(d)))
        return result;
    }
    if (trial_.is_surprise && !trial_.degrees)
      weigh(resonance());
    return result;
  }

private:
  unsigned claimed_order() const {
    return static_cast<unsigned>(std::clamp<double>(std::ceil(trial_.order), 1, highest_order));
  }

  void add_solution(unsigned derivative, Norm norm) {
    Subject solution{.name = problem_.exact ? "the solution" : "the finest solution",
                     .values =
                         problem_.exact ? grid_function(*problem_.exact) : trial_.computed->values,
                     .formula = problem_.exact,
                     .derivative = derivative,
                     .norm = norm,
                     .order = claimed_order(),
                     .is_solution = true};
    if (!problem_.exact) { // it holds no more than its own degree
      solution.derivative = std::min(solution.derivative, trial_.computed->degree);
      solution.order = std::min(solution.order, trial_.computed->degree + 1 - solution.derivative);
    }
    subjects_.push_back(std::move(solution));
  }

  void add_data() {
    const auto add = [&](const char *name, Expression formula) {
      if (!formula.constant() && std::ranges::count(subjects_, formula, &Subject::formula) == 0)
        subjects_.push_back({.name = name,
                             .values = grid_function(formula),
                             .formula = formula,
                             .order = std::min(claimed_order(), order_of_data)});
    };
    for (const Expression coefficient : problem_.coefficients())
      add("a coefficient", coefficient);
    const char *reciprocal = "the reciprocal of the leading coefficient";
    if (problem_.is_two_point()) {
      const TwoPoint &equation = problem_.two_point();
      add(reciprocal, 1 / equation.p.back());
      add("g_u",
          equation.g.derivative(Variable::u).substitute(Variable::u, problem_.exact.value_or(0)));
    } else {
      add(reciprocal, 1 / problem_.elliptic().a[0][0]);
      add(reciprocal, 1 / problem_.elliptic().a[1][1]);
    }
    if (trial_.measure != nullptr)
      add("the load", problem_.is_two_point() ? problem_.two_point().f : problem_.elliptic().f);
  }

  double step(unsigned d) const { return step_ * static_cast<double>(problem_.domain[d].length()); }

  /// Of a disc, the square inside it.
  Range extent(unsigned d) const {
    if (problem_.is_two_point() || !problem_.elliptic().disc)
      return {static_cast<double>(problem_.domain[d].left),
              static_cast<double>(problem_.domain[d].right)};
    const auto &[center, radius] = *problem_.elliptic().disc;
    return {static_cast<double>(center[d] - radius / sqrt(2.0)),
            static_cast<double>(center[d] + radius / sqrt(2.0))};
  }

  /// Ascending: rough places, holes, and the corners where a computed solution is singular.
  std::vector<Range> rough_ranges(unsigned d) const {
    std::vector<Range> ranges;
    for (const Quad at : rough_places(problem_, d))
      ranges.push_back({static_cast<double>(at), static_cast<double>(at)});
    if (problem_.dimension() == 2) {
      for (const Hole &hole : problem_.elliptic().holes)
        ranges.push_back({static_cast<double>(hole.circle.center[d] - hole.circle.radius),
                          static_cast<double>(hole.circle.center[d] + hole.circle.radius)});
      if (trial_.computed && corner_defect(problem_, subjects_[0].derivative + subjects_[0].order))
        for (const double end : {extent(d).low, extent(d).high})
          ranges.push_back({end, end});
    }
    std::erase_if(ranges, [&](Range range) { return !range.meets(extent(d)); });
    std::ranges::sort(ranges, {}, &Range::low);
    return ranges;
  }

  /// Sets the parts of a side that keep clear of rough places. Nothing else may lie in the gaps.
  Control smooth_spans(unsigned d, std::vector<Range> &spans) const {
    const double margin = steps_left_out * step(d);
    const std::vector<double> narrow = narrow_features(problem_, data_formulas(problem_)).cuts[d];
    spans.clear();
    Range between = extent(d);
    double start = between.low;
    const auto has_room = [&](double end) {
      spans.push_back({start, end});
      return end - start >= coarsest_steps * step(d);
    };
    const auto crowded = [&](double end) {
      if (between.low == extent(d).low && end == extent(d).high)
        return could_not_show("the cells are too few to keep clear of the rough ends");
      return could_not_show(fmt::format(
          "the cells do not separate {0} = {1:.6g} from {0} = {2:.6g}", "xy"[d], between.low, end));
    };
    for (const Range rough : rough_ranges(d)) {
      if (rough.low > between.low && !has_room(rough.low - margin))
        return crowded(rough.low);
      const double reach = steps_of_hiding * step(d);
      if (const auto cut = std::ranges::lower_bound(narrow, rough.low - reach);
          cut != narrow.end() && *cut < rough.high + reach)
        return could_not_show(fmt::format("the data have a layer at {} = {:.6g} that the cells do "
                                          "not resolve",
                                          "xy"[d], rough.low));
      between.low = std::max(between.low, rough.high);
      start = between.low + margin;
    }
    if ((between.low < between.high && !has_room(between.high)) || spans.empty())
      return crowded(between.high);
    return {};
  }

  /// A place close to a node acts as if it were one, until the cells are as small as the gap.
  Control places_in_cells(unsigned d) const {
    const auto side = static_cast<double>(problem_.domain[d].length());
    const std::vector<Quad> places = rough_places(problem_, d);
    std::vector<Range> gaps(places.size(), {infinity, 0});
    for (const auto &[mesh, step] : trial_.meshes) {
      const std::vector<double> nodes = mesh->nodes<double>(d);
      for (std::size_t i = 0; i < places.size(); ++i) {
        const auto at = static_cast<double>(places[i]);
        const std::size_t cell = piece_of<double>(nodes, at);
        const double width = nodes[cell + 1] - nodes[cell];
        const double part = width / std::max(1.0, round(width / (step * side)));
        const double gap = abs(std::remainder(at - nodes[cell], part));
        const double share = gap > node_tolerance * side ? gap / part : 0;
        gaps[i] = {std::min(gaps[i].low, share), std::max(gaps[i].high, share)};
      }
    }
    for (std::size_t i = 0; i < places.size(); ++i)
      if (gaps[i].high > most_wander * gaps[i].low)
        return could_not_show(fmt::format("{} = {:.6g} lies between {:.2g} and {:.2g} of a cell "
                                          "from a node, which changes the error's constant",
                                          "xy"[d], static_cast<double>(places[i]), gaps[i].low,
                                          gaps[i].high));
    return {};
  }

  /// A line to each strip and to each piece that resolves the data, clear of the rough places.
  Rule<double> lines_across(unsigned d) const {
    std::vector<Range> spans{extent(d)};
    if (!trial_.degrees && smooth_spans(d, spans).finding != Finding::could_show)
      spans = {extent(d)};
    const std::vector<double> cuts = data_cuts<double>(problem_, d);
    std::vector<double> few;
    for (std::size_t i = 0; i < cuts.size(); i += 1 + cuts.size() / most_lines)
      few.push_back(cuts[i]);
    Rule<double> lines;
    for (const Range span : spans) {
      std::vector<double> breaks;
      for (unsigned i = 0; i <= n_strips; ++i)
        breaks.push_back(span.low + span.width() * i / n_strips);
      const Rule<double> rule =
          composite<double>(merge_breaks<double>(breaks, few), gauss<double>(1));
      std::ranges::copy(rule.points, std::back_inserter(lines.points));
      std::ranges::copy(rule.weights, std::back_inserter(lines.weights));
    }
    return lines;
  }

  LineSamples::Layout lay_out(unsigned d, const std::vector<Range> &spans) const {
    LineSamples::Layout layout{.direction = d, .cuts = data_cuts<double>(problem_, d)};
    if (problem_.dimension() == 2)
      layout.lines = lines_across(1 - d);
    const std::size_t joined = trial_.degrees ? 1 : coarsest_steps;
    for (const Range span : spans) {
      const double fitting = span.width() / (joined * step(d)) * (1 + roundings * epsilon<double>);
      const std::size_t n = joined * std::max<std::size_t>(1, static_cast<std::size_t>(fitting));
      for (std::size_t i = 0; i < n; ++i)
        layout.cells.push_back(
            {span.low + span.width() * i / n, span.low + span.width() * (i + 1) / n});
    }
    return layout;
  }

  double rounding_of(const Subject &subject, const LineSamples &samples,
                     const LineSamples::Layout &layout) const {
    const unsigned d = layout.direction;
    double rounding = epsilon<double> * samples.largest_value();
    if (subject.formula)
      rounding += cancellation_in(
          subject.formula->derivative(d == 0 ? Variable::x : Variable::y, subject.derivative),
          problem_);
    else if (subject.derivative > 0)
      rounding += epsilon<double> * LineSamples(subject.values, 0, layout, 1).largest_value() /
                  pow(step(d), subject.derivative);
    return roundings * rounding;
  }

  Control refine(const Subject &subject, const LineSamples::Layout &layout, Norm norm) const {
    const LineSamples samples(subject.values, subject.derivative, layout, subject.order + 1);
    const auto error = [&](std::size_t joined) {
      return samples.error(joined, subject.order, norm);
    };
    const std::array errors{error(coarsest_steps), error(coarsest_steps / 2), error(1)};
    const double rounding = rounding_of(subject, samples, layout);
    if (errors[2] <= rounding)
      return {};
    // A computed solution has an error of its own, 2^-order of that on the finest of these cells.
    const double own_error = subject.formula ? 0 : pow(2.0, -1.0 - subject.order);
    const std::array orders{std::log2(errors[0] / errors[1]), std::log2(errors[1] / errors[2])};
    const double departure = abs(orders[1] - subject.order);
    const double allowed =
        (last_departure + own_error) * std::min(1.0, trial_.departure / usual_loss);
    if (!(departure <= allowed && abs(orders[0] - subject.order) <= earlier_departure))
      return could_not_show(
          fmt::format("on cells of this size even the best approximation of {} has "
                      "the orders {:.2f} and {:.2f} in place of {}",
                      subject.name, orders[0], orders[1], subject.order));
    if (const double phase = phase_per_step(subject, samples, rounding);
        departure_for(phase) > trial_.departure)
      return could_not_show(fmt::format("{} varies like a wave of {:.0f} cells, on which a sound "
                                        "method may miss its order by as much",
                                        subject.name, 2 * std::numbers::pi / phase));
    return {departure <= settled_departure + own_error ? Finding::could_show
                                                       : Finding::could_barely_show};
  }

  /// kh for the wave sin(kx) whose Legendre coefficients fall as those of the subject do. A
  /// computed solution has no term beyond its order.
  double phase_per_step(const Subject &subject, const LineSamples &samples, double rounding) const {
    const unsigned n = subject.formula ? subject.order : subject.order - 1;
    if (n == 0 || trial_.departure == infinity)
      return 0;
    const double next = samples.error(1, n + 1, Norm::l2);
    if (!(next > rounding))
      return 0;
    // At the distance d from a singular point k is about n / d, however fine the mesh.
    const double of_singularity = is_singular(problem_, n + 1) ? n / steps_left_out : 0;
    return std::max(0.0,
                    2 * sqrt((2 * n + 1) * (2 * n + 3)) * next / samples.error(1, n, Norm::l2) -
                        of_singularity);
  }

  double departure_for(double phase) const {
    const bool is_nodal = trial_.measure != nullptr && trial_.measure->norm == Norm::nodal;
    return phase *
           (departure_per_square_phase * phase + (is_nodal ? nodal_departure_per_phase : 0));
  }

  Control raise_degree(const Subject &subject, const LineSamples::Layout &layout) const {
    const auto terms = [&](unsigned degree) {
      return std::max(degree, subject.derivative) + 1 - subject.derivative;
    };
    const Trial::Degrees &degrees = *trial_.degrees;
    const LineSamples samples(subject.values, subject.derivative, layout, 2 * terms(degrees.last));
    const double last = samples.error(1, terms(degrees.last), Norm::l2);
    const double first = samples.error(1, terms(degrees.first), Norm::l2);
    const double rounding = rounding_of(subject, samples, layout);
    // A polynomial's own coefficients end at its degree, however slowly those of the solution fall.
    if (!subject.formula && trial_.is_surprise && first > rounding)
      return could_not_show(
          "without an exact solution nothing shows that these degrees resolve the problem");
    const double gain = log(first / last) / degrees.gain;
    const bool is_too_fast =
        subject.is_solution && degrees.no_faster && gain > 1 + departure_of_gain;
    if (last <= rounding || (gain >= 1 - departure_of_gain && !is_too_fast) ||
        (!subject.is_solution && last <= resolved_data * samples.largest_value()))
      return {};
    return could_not_show(
        fmt::format("from degree {} to {} even the best approximation of {} gains "
                    "{:.2g} times the claimed digits",
                    degrees.first, degrees.last, subject.name, gain));
  }

  /// What no projection shows: the lengths on which the operator acts, whatever the solution.
  Control lengths_of_operator(unsigned d) const {
    const double of_lower_terms = layer_width(problem_, d), of_shape = end_layer_width(problem_, d);
    const double width = std::min(of_lower_terms, of_shape);
    const double side = static_cast<double>(problem_.domain[d].length());
    // Errors of order (step / width)^2p add up over the side, as in the phase of a wave.
    const double p = claimed_order();
    double length = width < side ? width * pow(width / side, 1 / (2 * p)) : width;
    std::string cause =
        of_shape < of_lower_terms
            ? fmt::format("a thin domain or an anisotropic a causes layers of width {:.2g}", width)
            : fmt::format("the terms of lower order cause layers or waves of width {:.2g}", width);
    if (!problem_.is_two_point())
      for (const Hole &hole : problem_.elliptic().holes)
        if (hole.circle.radius < length) {
          length = static_cast<double>(hole.circle.radius);
          cause = fmt::format("a hole has the radius {:.2g}", length);
        }
    const double reach = trial_.degrees ? step(d) / square(trial_.degrees->last / 2.0) : step(d);
    if (least_steps_per_length * reach > length)
      return could_not_show(cause + ", which the cells do not resolve");
    return {ample_steps_per_length * reach > length ? Finding::could_barely_show
                                                    : Finding::could_show};
  }

  Control resonance() const {
    double wavenumber = 0, step_length = 0;
    for (unsigned d = 0; d < problem_.dimension(); ++d) {
      const auto side = static_cast<double>(problem_.domain[d].length());
      wavenumber = std::max({wavenumber, 1 / layer_width(problem_, d), std::numbers::pi / side});
      step_length = std::max(step_length, step(d));
    }
    // The order in energy, which neither the claim nor the method's degree exceeds.
    const double n = problem_.is_two_point() ? problem_.two_point().n() : 1;
    const double derivative = trial_.measure != nullptr ? trial_.measure->highest : n;
    const double q =
        std::max(1.0, std::min(std::floor(trial_.order) + derivative, trial_.degree + 1.0) - n);
    const double shift =
        shift_of_eigenvalues * pow(wavenumber * step_length, 2 * q) / pow(gain_per_order, q - 1);
    if (!is_near_resonance(problem_, std::clamp(shift / most_share_of_gap, least_gap, most_gap),
                           wavenumber))
      return {};
    return could_not_show(
        "the operator is nearly singular, and cells of this size move its eigenvalues too far");
  }

  const Problem &problem_;
  const Trial &trial_;
  double step_;
  std::vector<Subject> subjects_;
};

} // namespace

Control run_control(const Problem &problem, const Trial &trial) {
  return ControlRun(problem, trial).run();
}

} // namespace femverify
