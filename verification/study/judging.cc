#include "verification/study/judging.h"

#include "verification/study/diagnosis.h"
#include "verification/study/telling_rows.h"

#include <fmt/core.h>

#include <algorithm>

namespace femverify {
namespace {

/// A bound for fine meshes holds once the discrete form is close to the true one, as it is when
/// linear functions follow the coefficients on each cell.
constexpr double order_of_consistency = 2;
/// While one term of an error gives way to another, its ratio to a bound moves to a new constant.
/// Only a ratio that grows by more than this counts as unbounded.
constexpr double growth_to_a_constant = 10;
/// A sound method gains about the digits of the best approximation; a factor on them that it does
/// not lose by chance.
constexpr double clearly_more = 2;

double shortest_piece_of_data(const Problem &problem) {
  double shortest = infinity;
  for (unsigned d = 0; d < problem.dimension(); ++d) {
    const std::vector<double> cuts = data_cuts<double>(problem, d);
    for (std::size_t i = 1; i < cuts.size(); ++i)
      shortest = std::min(shortest, cuts[i] - cuts[i - 1]);
  }
  return shortest;
}

/// Puts each kind of assertion to the judge.
class Case {
public:
  Case(ClaimRows &rows, const LevelSolver &solver, const StudyClaim &studied)
      : rows_(rows), setup_(rows.setup()), solver_(solver), studied_(studied) {}

  Judgement operator()(const LimitingOrder &claim) {
    return (*this)(Order{.order = claim.order, .degree_shift = claim.degree_shift},
                   claim.log_power);
  }

  Judgement operator()(const Order &claim, double log_power = 0) {
    rows_.keep_for_slope(
        [&](double degree) { return 1 / std::max(degree + claim.degree_shift, 0.5); });
    Evidence known = evidence({.order = claim.order,
                               .law = [=](double size) { return claim.order * log(size); },
                               .is_sharp = claim.sharp});
    if (rows_.measure() != nullptr)
      known.clues = clues_to_failure(setup_, rows_.levels(), *rows_.measure(), claim.order);
    return judge_convergence(known,
                             {.value = claim.order, .sharp = claim.sharp, .log_power = log_power});
  }

  Judgement operator()(const GeometricRate &claim) {
    if (!setup_.raises_degree)
      return {.reason = "A rate needs a study that raises the degree; use --degrees."};
    rows_.keep_for_slope(std::identity());
    if (claim.rate == 1)
      return judge_any_rate();
    return judge_convergence(
        evidence(
            {.law = [=](double size) { return size * log(claim.rate); }, .is_sharp = claim.sharp}),
        {.law = Convergence::Law::geometric, .value = claim.rate, .sharp = claim.sharp});
  }

  Judgement operator()(const Inequality &claim) const {
    if (const auto *bound = claim.bound.target<UpToAConstant>())
      return judge_ratio(*bound);
    return judge_bound(evidence({.order = order_of_consistency}), rows_.values_of(claim.bound),
                       {.lower = claim.lower, .fine_meshes_only = claim.fine_meshes_only});
  }

  /// In quadruple precision even the most that round-off can explain is beyond any method's error.
  /// The load of a narrow peak nearly cancels, so it may round as on a mesh that resolves the peak;
  /// that leaves a larger error in doubt, and does not pass it.
  Judgement operator()(const Exactness & /*claim*/) const {
    std::vector<Observation> rows = rows_.observations();
    const double shortest = shortest_piece_of_data(setup_.problem);
    for (std::size_t r = 0; rows_.measure() != nullptr && r < rows.size(); ++r) {
      const LevelResult &level = rows_.measured_on(r).result;
      if (level.precision == Precision::quad)
        rows[r].floor = std::max(rows[r].floor, rows[r].floor_limit);
      rows[r].floor_limit *= square(std::max(1.0, level.h / shortest));
    }
    return judge_exactness(rows);
  }

  Judgement operator()(const PublishedValue &claim) const {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const SolvedLevel &solved = rows_.measured_on(r);
      if (claim.level == 0 || claim.level == solved.result.degree.value_or(solved.level.cells)) {
        Judgement judgement = judge_value(rows_[r].error, claim.value, claim.relative_tolerance);
        judgement.rows.clear();
        return judgement;
      }
    }
    return {.verdict = Verdict::not_applicable,
            .reason = "The level of this printed value is not among those that were run."};
  }

private:
  /// With no rate to hold the rows against, they refute the claim only if the best approximation
  /// gains clearly more digits than they do.
  Judgement judge_any_rate() const {
    const std::vector<Observation> &rows = rows_.observations();
    const auto law = [&](double size) {
      const Observation &row = *std::ranges::find(rows, size, &Observation::size);
      return &row == &rows.back()
                 ? 0
                 : clearly_more * std::max(log(row.error / rows.back().error), 1.0);
    };
    return judge_convergence(evidence({.law = law}), {.law = Convergence::Law::exponential});
  }

  /// The values of the term that falls least, among those that do not vanish.
  std::vector<double> slowest_term(const UpToAConstant &bound) const {
    std::vector<double> slowest;
    for (const UpToAConstant::Term &term : bound.terms)
      if (std::vector<double> values = rows_.values_of(term);
          std::ranges::min(values) > 0 &&
          (slowest.empty() || values.back() / values.front() > slowest.back() / slowest.front()))
        slowest = std::move(values);
    return slowest;
  }

  /// The ratio to the slowest term is bounded if, times h, it has the order 1.
  Judgement judge_ratio(const UpToAConstant &bound) const {
    const std::vector<double> slowest = slowest_term(bound);
    if (slowest.empty())
      return {.reason = "The right side vanishes, so it gives no ratio."};
    // The ratio settles no sooner than an approximation of the right side's order does.
    double order = order_of_consistency;
    if (const std::size_t last = rows_.size() - 1; last > 0 && !setup_.raises_degree)
      order = std::max(order, std::round(log(slowest[last] / slowest[last - 1]) /
                                         log(rows_[last].size / rows_[last - 1].size)));
    Evidence known = evidence({.order = order});
    std::vector<double> ratios;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      ratios.push_back(rows_[r].error / slowest[r]);
      Observation &row = known.rows[r];
      for (double *value : {&row.error, &row.floor, &row.floor_limit})
        *value *= row.size / slowest[r];
    }
    if (known.control && !known.is_expected_to_fail)
      known.control = [&ratios, control = known.control](const Judgement &judgement) {
        return judgement.verdict == Verdict::fail ? with_enough_growth(control(judgement), ratios)
                                                  : control(judgement);
      };
    Judgement judgement = judge_convergence(known, {.value = 1});
    judgement.observed = ratios.back() / ratios.front();
    judgement.interval.reset();
    judgement.cause.clear();
    judgement.reason =
        fmt::format("The ratio of the two sides changes by the factor {:.3g} over the "
                    "levels, and is bounded if h times it has the order 1. {}",
                    *judgement.observed, judgement.reason);
    return judgement;
  }

  static Control with_enough_growth(const Control &control, std::span<const double> ratios) {
    if (control.finding == Control::Finding::could_not_show)
      return control;
    const auto [first, end] = control.telling.value_or(std::pair(0, ratios.size()));
    const double growth = ratios[end - 1] / std::ranges::min(ratios.subspan(first, end - first));
    if (growth >= growth_to_a_constant)
      return control;
    return {Control::Finding::could_not_show,
            fmt::format("But on the rows that resolve the problem it has grown only {:.2g} times.",
                        growth)};
  }

  Evidence evidence(Expectation expected) const {
    expected.is_expected_to_fail = studied_.result.role != ClaimRole::theorem;
    Evidence known{.rows = rows_.observations(),
                   .gap = rows_.gap(),
                   .refined = setup_.raises_degree ? Refined::degree : Refined::mesh,
                   .is_expected_to_fail = expected.is_expected_to_fail,
                   .are_changes = rows_.are_changes(),
                   .control_finds_rows = true};
    if (studied_.applies())
      known.control = [this, expected](const Judgement &judgement) {
        return find_telling_rows(rows_, judgement, expected, solver_);
      };
    return known;
  }

  ClaimRows &rows_;
  const Setup &setup_;
  const LevelSolver &solver_;
  const StudyClaim &studied_;
};

} // namespace

void judge_claim(const Setup &setup, std::span<const SolvedLevel> levels,
                 const std::vector<Measure> &measures, const LevelSolver &solver,
                 StudyClaim &claim) {
  const bool is_order = claim.result.kind == ClaimKind::order;
  if (!claim.applies() && !is_order)
    return;
  ClaimRows rows(setup, levels, measures, claim.claim, is_order ? *claim.result.claimed : 0);
  Judgement judgement{.reason = "No level has a value of " + claim.claim.measure + "." +
                                (rows.gap().empty() ? "" : " " + rows.gap()),
                      .remedy = Remedy::finer_meshes};
  if (rows.size() > 0)
    judgement = std::visit(Case(rows, solver, claim), claim.claim.assertion);
  rows.spread(judgement);
  if (!claim.applies())
    judgement = {Verdict::not_applicable, judgement.observed, judgement.interval, judgement.rows,
                 claim.result.judgement.reason};
  claim.result.judgement = judgement;
}

} // namespace femverify
