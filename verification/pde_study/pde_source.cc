#include "verification/pde_study/pde_source.h"

#include "verification/loop/rows.h"
#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace femverify {
namespace {

/// After this many levels without a solution, finer ones are not worth their cost.
constexpr unsigned max_unsolved_in_a_row = 6;
/// An error this many times the usual round-off is no round-off, however ill-posed the problem.
constexpr double beyond_any_round_off = 1e6;

Judgement not_judged(std::string reason) {
  return {.verdict = Verdict::not_applicable, .reason = std::move(reason)};
}

bool is_in_time(const pde::Description &method, const std::string &claim_id) {
  return std::ranges::any_of(method.theorems, [&](const pde::Theorem &theorem) {
    return theorem.is_in_time && claim_id.starts_with(theorem.id + "/");
  });
}

} // namespace

PdeSource::PdeSource(const Study &study, const pde::Method &method, const pde::Setup &setup,
                     const PdePlan &plan, std::vector<StudyClaim> claims,
                     const StudyProgress &progress, StudyResult &result)
    : study_(study), method_(method), setup_(setup), plan_(plan), progress_(progress),
      result_(result), claims_(std::move(claims)), measures_(setup.problem, method.describe()),
      control_(setup) {
  for (const std::string &name : study.measures)
    measures_.want(name);
  std::erase_if(claims_, [&](const StudyClaim &claim) {
    return study.only_these_measures && measures_.find(claim.claim.measure) == nullptr;
  });
  const pde::Description description = method.describe();
  for (StudyClaim &claim : claims_) {
    ClaimResult &outline = claim.result;
    outline.measure = measures_.want(claim.claim.measure);
    if (is_in_time(description, outline.id))
      outline.axis = LevelAxis::steps;
    if (outline.kind == ClaimKind::rate || outline.kind == ClaimKind::inequality)
      outline.judgement = not_judged("The contract pde::Method has no such kind of claim.");
    else if (outline.kind != ClaimKind::order && !setup.problem.has_exact())
      outline.judgement = not_judged("The claim needs an exact solution, and there is none.");
  }
  if (measures_.list().empty())
    measures_.want("L2");
  for (const PdeMeasures::Measure &measure : measures_.list())
    result.measures.push_back(measure.name);
}

std::optional<std::string> PdeSource::run(const LevelPoint &point) {
  if (progress_)
    progress_(result_, fmt::format("{} cells", point.cells));
  std::unique_ptr<Solved> coarser = std::exchange(last_, nullptr);
  if (setup_.problem.has_exact())
    coarser.reset();
  amplification_.reset();
  auto solved = std::make_unique<Solved>(Solved{levels_.emplace_back(plan_.level(point))});
  LevelResult outcome = plan_.outline(point);
  errors_.emplace_back();
  try {
    solved->solution = method_.solve(setup_, solved->level);
    outcome.dofs = solved->solution.n_dofs;
    errors_.back() =
        measures_.take(solved->solution, coarser ? &coarser->solution : nullptr, solved->level);
    for (const auto &[name, measured] : errors_.back())
      outcome.errors[name] = measured.error;
    last_ = std::move(solved);
    n_unsolved_in_a_row_ = 0;
  } catch (const NoSolution &cause) {
    unsolved_ = fmt::format("On {} cells {}.", point.cells, cause.what());
    result_.notes.push_back(unsolved_);
    ++n_unsolved_in_a_row_;
  }
  result_.levels.push_back(std::move(outcome));
  return std::nullopt; // any other failure takes the worker with it
}

PdeSource::Series PdeSource::series_of(const ClaimResult &claim) const {
  const double order = claim.kind == ClaimKind::order ? *claim.claimed : 0;
  const bool is_difference = !setup_.problem.has_exact();
  std::vector<double> sizes(result_.levels.size());
  std::ranges::transform(result_.levels, sizes.begin(), &LevelResult::h);
  Series series;
  for (std::size_t i = 0; i < errors_.size(); ++i) {
    if (!errors_[i].contains(claim.measure))
      continue;
    const PdeError &measured = errors_[i].at(claim.measure);
    const LevelResult &sized_by = result_.levels[i - (is_difference ? 1 : 0)];
    // Rounding the matrix can cost eps times its condition number, which grows like h^-2.
    const double condition = square(levels_[i].cells * (measured.degree + 1.0));
    Observation row{.size = claim.axis == LevelAxis::steps ? sized_by.dt.value_or(0) : sized_by.h,
                    .error = measured.error,
                    .floor = 2 * epsilon<double> * measured.noise_scale,
                    .floor_limit =
                        100 * epsilon<double> * measured.scale * condition * control_.contrast(),
                    .n_dofs = static_cast<double>(result_.levels[i].dofs.value_or(0))};
    if (setup_.meshes.kind == MeshKind::random)
      row.scatter = order * 0.3 / sqrt(1.0 * levels_[i].cells);
    if (is_difference && order > 0)
      row.scatter = std::max(row.scatter, scatter_of_change(sizes, i - 1, order));
    series.places.push_back(i);
    series.rows.push_back(row);
  }
  return series;
}

Control PdeSource::control_of(const ClaimResult &claim, const Series &series) {
  if (!last_)
    return {Control::Finding::could_not_show, unsolved_};
  if (!amplification_)
    amplification_ = last_->solution.amplification ? last_->solution.amplification() : 1;
  std::vector<pde::Level> levels;
  levels.reserve(series.places.size());
  for (const std::size_t place : series.places)
    levels.push_back(levels_[place - (setup_.problem.has_exact() ? 0 : 1)]);
  const PdeMeasures::Measure &measure = *measures_.find(claim.measure);
  return control_({.levels = levels,
                   .rows = series.rows,
                   .order = *claim.claimed,
                   .exact = measures_.exact(measure),
                   .differentiates = takes_derivatives(measure.norm),
                   .amplification = *amplification_});
}

Judgement PdeSource::judge_series(const StudyClaim &claim, const Series &series) {
  const ClaimResult &outline = claim.result;
  if (series.rows.empty())
    return {.reason = "No level has a value of " + outline.measure + ". " + unsolved_,
            .remedy = Remedy::finer_meshes};
  Evidence evidence{
      .rows = series.rows, .gap = unsolved_, .are_changes = !setup_.problem.has_exact()};
  if (const auto *printed = std::get_if<PublishedValue>(&claim.claim.assertion)) {
    for (std::size_t r = 0; r < series.rows.size(); ++r)
      if (printed->level == 0 || printed->level == levels_[series.places[r]].cells)
        return judge_value(series.rows[r].error, printed->value, printed->relative_tolerance);
    return not_judged("The level of this printed value is not among those that were run.");
  }
  if (outline.kind == ClaimKind::exactness) {
    // There is no higher precision to settle a doubt, so the usual limit of round-off does.
    for (Observation &row : evidence.rows)
      row.floor = std::exchange(row.floor_limit, beyond_any_round_off * row.floor_limit);
    return judge_exactness(evidence.rows);
  }
  if (outline.axis == LevelAxis::steps)
    evidence.refined = Refined::time_step;
  // A claim that is meant to fail may be about a rough solution, which the control would excuse.
  if (outline.role == ClaimRole::theorem && claim.applies())
    evidence.control = [&](const Judgement & /*judgement*/) { return control_of(outline, series); };
  if (last_ && last_->solution.solver_tolerance > 0)
    evidence.clues.push_back(fmt::format("The linear solver was stopped at a tolerance of {:g}.",
                                         last_->solution.solver_tolerance));
  return judge_convergence(
      evidence,
      {.value = *outline.claimed, .sharp = outline.sharp, .log_power = outline.log_power});
}

std::vector<ClaimResult> PdeSource::judge() {
  std::vector<ClaimResult> results;
  for (const StudyClaim &claim : claims_) {
    Judgement &judgement = results.emplace_back(claim.result).judgement;
    if (!claim.applies() && claim.result.kind != ClaimKind::order)
      continue;
    const Series series = series_of(claim.result);
    judgement = judge_series(claim, series);
    if (claim.result.kind == ClaimKind::value)
      judgement.rows.clear();
    else if (!judgement.rows.empty())
      spread_over_levels(judgement, series.places, levels_.size());
    if (!claim.applies())
      judgement = {Verdict::not_applicable, judgement.observed, judgement.interval, judgement.rows,
                   claim.result.judgement.reason};
  }
  return results;
}

NextLevel PdeSource::finer(std::span<const ClaimResult> /*open*/) {
  if (!study_.refine || n_unsolved_in_a_row_ >= max_unsolved_in_a_row)
    return {};
  if (const auto next = plan_.after(result_.levels))
    return {.point = next};
  return {.obstacle = "The budget for refinement is spent. Give further levels with --cells."};
}

} // namespace femverify
