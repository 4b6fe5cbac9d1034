#include "verification/study/plugin_source.h"

#include "verification/study/judging.h"
#include "verification/study/refinement.h"

#include <femverify/problem/problem_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace femverify {
namespace {

/// Round-off may grow a hundredfold beside the error from one level to the next. From this share
/// of the error, it then still leaves the order to within 0.15.
constexpr double harmless_round_off = 1e-3;

std::string in_words(const LevelPoint &level) {
  return level.degree ? fmt::format("degree {}", *level.degree)
                      : fmt::format("{} cells", level.cells);
}

/// The measures whose errors in double precision differ from those in quadruple.
std::set<std::string> spoilt_measures(const LevelResult &in_double, const LevelResult &in_quad) {
  std::set<std::string> spoilt;
  for (const auto &[name, error] : in_quad.errors)
    if (!in_double.errors.contains(name) ||
        !(abs(in_double.errors.at(name) - error) <= harmless_round_off * error))
      spoilt.insert(name);
  return spoilt;
}

void forget(const std::set<std::string> &measures, SolvedLevel &solved) {
  for (const std::string &name : measures) {
    solved.measured.erase(name);
    solved.result.errors.erase(name);
  }
}

bool is_undecided(const StudyClaim &claim, Remedy remedy) {
  return claim.result.judgement.verdict == Verdict::inconclusive &&
         claim.result.judgement.remedy == remedy;
}

/// A printed value is far above round-off.
bool is_suspect_surprise(const StudyClaim &claim) {
  return is_unexpected(claim.result) && claim.result.kind != ClaimKind::value;
}

} // namespace

PluginSource::PluginSource(const Study &study, const Method &method, const Description &description,
                           Setup &setup, const LevelPlan &plan, const StudyProgress &progress,
                           StudyResult &result)
    : study_(study), setup_(setup), plan_(plan), progress_(progress), result_(result),
      first_(plan.first_levels()), claims_(gather_claims(study, description, setup)),
      wanted_(wanted_by(study, description, setup.problem, claims_)),
      solver_(method, description, wanted_.measures, wanted_.quantities),
      precision_(setup.precision) {
  for (const Measure &measure : wanted_.measures)
    result.measures.push_back(measure.name);
}

std::optional<std::string> PluginSource::run(const LevelPoint &level) {
  points_.push_back(level);
  solve(points_.size() - 1);
  return std::nullopt; // a plugin that fails takes its worker with it
}

SolvedLevel PluginSource::compute(std::size_t index, Precision precision) {
  const LevelPoint &point = points_[index];
  if (progress_)
    progress_(result_, in_words(point));
  if (precision == Precision::quad && !study_.precision && !std::exchange(has_quad_problem_, true))
    setup_.problem = make_problem(*study_.file, precision);
  if (index == 0)
    solver_.start_over();
  Setup setup = setup_;
  setup.precision = precision;
  if (point.degree)
    setup.parameters.set("degree", std::to_string(*point.degree));
  SolvedLevel solved = solver_.solve(std::move(setup), plan_.level(point.cells));
  solved.result.degree = point.degree;
  solved.result.h = plan_.step(point.cells);
  return solved;
}

void PluginSource::solve(std::size_t index) {
  SolvedLevel solved = compute(index, precision_);
  if (!solved.why_unsolved.empty())
    note("On the levels without errors, " + solved.why_unsolved + ".");
  forget(spoilt_in_double_, solved);
  levels_.resize(points_.size());
  result_.levels.resize(points_.size());
  result_.levels[index] = solved.result;
  levels_[index] = std::move(solved);
}

std::vector<ClaimResult> PluginSource::judge() {
  std::vector<ClaimResult> results;
  for (StudyClaim &claim : claims_) {
    judge_claim(setup_, levels_, wanted_.measures, solver_, claim);
    results.push_back(claim.result);
  }
  return results;
}

NextLevel PluginSource::finer(std::span<const ClaimResult> open) {
  // A method may stop giving a quantity where it grows too dear.
  const auto has_ended = [&](const ClaimResult &claim) {
    return spoilt_in_double_.contains(claim.measure) ||
           (levels_.front().result.quantities.contains(claim.measure) &&
            !levels_.back().result.quantities.contains(claim.measure));
  };
  if (!study_.refine || std::ranges::all_of(open, has_ended))
    return {};
  if (const auto next = plan_.after(points_, precision_))
    return {.point = next};
  if (precision_ == Precision::quad && !study_.precision)
    if (const auto next = plan_.after(points_, Precision::standard); next && return_to_double(open))
      return {.point = next};
  return {.obstacle =
              fmt::format("The budget for refinement is spent. Give further levels with {}.",
                          setup_.raises_degree ? "--degrees" : "--cells")};
}

/// The bounds on round-off are far from sharp, and quadruple precision buys few levels. So when its
/// budget is spent, its last level is solved in double precision again, to see which errors hold.
bool PluginSource::return_to_double(std::span<const ClaimResult> open) {
  std::size_t last = levels_.size() - 1;
  while (levels_[last].result.precision != Precision::quad)
    --last;
  const bool takes_differences = !setup_.problem.exact;
  if (takes_differences && last > 0)
    compute(last - 1, Precision::standard);
  const std::set<std::string> spoilt =
      spoilt_measures(compute(last, Precision::standard).result, levels_[last].result);
  if (takes_differences && last + 1 < levels_.size())
    compute(levels_.size() - 1, Precision::standard);
  if (std::ranges::all_of(open,
                          [&](const ClaimResult &claim) { return spoilt.contains(claim.measure); }))
    return false;
  spoilt_in_double_ = spoilt;
  precision_ = Precision::standard;
  note("Finer levels are in double precision again, with the errors that it gave alike.");
  return true;
}

/// The first level on which round-off may have kept a claim from its expected verdict.
std::size_t PluginSource::first_spoilt_level() const {
  std::size_t first = levels_.size();
  for (const StudyClaim &claim : claims_) {
    const auto measure = std::ranges::find(wanted_.measures, claim.claim.measure, &Measure::name);
    const bool is_suspect =
        is_undecided(claim, Remedy::more_precision) || is_suspect_surprise(claim);
    for (std::size_t i = 0; is_suspect && measure != wanted_.measures.end() && i < first; ++i) {
      if (!levels_[i].measured.contains(measure->name))
        continue;
      const Observation row = observation(setup_, levels_, i, *measure, 0);
      const std::vector<RowUse> &uses = claim.result.judgement.rows;
      if (row.error <= row.floor_limit || (!uses.empty() && uses[i] == RowUse::round_off))
        first = i;
    }
  }
  return first;
}

/// The measures of a level that come out otherwise in quadruple precision.
std::set<std::string> PluginSource::probe(std::size_t index) {
  if (!setup_.problem.exact && index > 0)
    compute(index - 1, Precision::quad);
  return spoilt_measures(levels_[index].result, compute(index, Precision::quad).result);
}

/// The bounds on round-off know nothing of a problem's own condition, so a surprise has to show in
/// quadruple precision too.
bool PluginSource::is_surprised_by_round_off() {
  std::vector<std::string> measures;
  for (const StudyClaim &claim : claims_)
    if (is_suspect_surprise(claim) && levels_.back().measured.contains(claim.claim.measure))
      measures.push_back(claim.claim.measure);
  if (measures.empty() || !plan_.supports_quad() || !plan_.affords_quad(points_.back()))
    return false;
  const std::set<std::string> spoilt = probe(levels_.size() - 1);
  if (std::ranges::any_of(measures, [&](const std::string &name) { return spoilt.contains(name); }))
    return true;
  compute(levels_.size() - 1, precision_); // the next level may be measured against it
  return false;
}

bool PluginSource::raise_precision() {
  if (study_.precision || has_raised_precision_)
    return false;
  std::size_t first = first_spoilt_level();
  if (first == levels_.size() && is_surprised_by_round_off())
    --first;
  if (first == levels_.size())
    return false;
  // Spoilt errors are dropped from levels that stay in double precision, which given ones must not
  // be.
  const LevelPoint &dearest_needed = study_.refine ? points_[first] : points_.back();
  if (!plan_.supports_quad() || !plan_.affords_quad(dearest_needed)) {
    note(plan_.supports_quad()
             ? "Round-off sets in on levels too dear for quadruple precision."
             : "Round-off sets in, and the method has no quadruple precision here.");
    return false;
  }
  // The probe that ends this leaves the level that the first difference needs.
  while (first > 0 && !probe(first - 1).empty())
    --first;

  precision_ = Precision::quad;
  has_raised_precision_ = true;
  std::set<std::string> spoilt;
  for (std::size_t i = first; i < points_.size(); ++i) {
    if (plan_.affords_quad(points_[i])) {
      const LevelResult in_double = levels_[i].result;
      solve(i);
      spoilt = spoilt_measures(in_double, levels_[i].result);
    } else { // what round-off spoilt on a coarser level is no better here
      forget(spoilt, levels_[i]);
      result_.levels[i] = levels_[i].result;
    }
  }
  note("Double precision met round-off, so the study went on in quadruple precision from " +
       in_words(points_[first]) + ".");
  return true;
}

void PluginSource::note(const std::string &text) {
  if (std::ranges::count(result_.notes, text) == 0)
    result_.notes.push_back(text);
}

} // namespace femverify
