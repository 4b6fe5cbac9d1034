// The public entries for orders and rates, and the weighing of a control.
#include "verification/judge/order.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace femverify {
namespace {

void append(std::string &text, const std::string &sentence) {
  text += (text.empty() || sentence.empty() ? "" : " ") + sentence;
}

/// Judges the rows from the first to before the second.
using PartialJudge = std::function<Judgement(std::size_t, std::size_t)>;

template <typename Item>
std::vector<Item> part_of(const std::vector<Item> &items, std::size_t first, std::size_t end) {
  const auto at = [&](std::size_t i) {
    return items.begin() + static_cast<std::ptrdiff_t>(std::min(i, items.size()));
  };
  return {at(first), at(end)};
}

/// A surprise stands only on rows that could have shown otherwise.
void ask_control(const Evidence &evidence, const PartialJudge &judge, Judgement &judgement) {
  const Verdict surprise = evidence.is_expected_to_fail ? Verdict::pass : Verdict::fail;
  // Finer meshes will not make numbers of errors that are none.
  const bool lacks_numbers =
      !judgement.observed && std::ranges::any_of(evidence.rows, [](const Observation &row) {
        return !std::isfinite(row.error);
      });
  if (judgement.verdict != surprise || !evidence.control || lacks_numbers)
    return;
  Control control = evidence.control(judgement);
  if (control.finding != Control::Finding::could_not_show && control.telling) {
    const auto [first, end] = *control.telling;
    const Judgement again = end - first < evidence.rows.size() ? judge(first, end) : judgement;
    judgement.confidence = std::min(judgement.confidence, again.confidence);
    if (again.verdict != surprise)
      control = {Control::Finding::could_not_show,
                 fmt::format("But the {} rows that could show it best do not show it alone.",
                             end - first)};
  }
  if (control.finding != Control::Finding::could_show)
    judgement.remedy = Remedy::finer_meshes;
  if (control.finding == Control::Finding::could_not_show) {
    judgement.verdict = Verdict::inconclusive;
    judgement.cause.clear();
    append(judgement.reason, control.reason);
  }
}

/// Rows that could not show the claim do not speak against it either.
void drop_unresolved_rows(const Evidence &evidence, const PartialJudge &judge,
                          Judgement &judgement) {
  if (judgement.verdict != Verdict::inconclusive || !evidence.control ||
      !evidence.control_finds_rows ||
      std::ranges::count(judgement.rows, RowUse::round_off) + Control::least_rows >=
          judgement.rows.size())
    return;
  const Control control = evidence.control(judgement);
  const std::size_t first = control.telling ? control.telling->first : 0;
  if (control.finding != Control::Finding::could_show || first == 0)
    return;
  Judgement again = judge(first, evidence.rows.size());
  if (again.verdict != (evidence.is_expected_to_fail ? Verdict::fail : Verdict::pass))
    return;
  again.rows.insert(again.rows.begin(), first, RowUse::pre_asymptotic);
  append(again.reason,
         first == 1
             ? "The first row is too coarse for the problem, and is not judged."
             : fmt::format("The first {} rows are too coarse for the problem, and are not judged.",
                           first));
  judgement = std::move(again);
}

void add_remarks(const Evidence &evidence, Judgement &judgement) {
  if (judgement.verdict == Verdict::inconclusive)
    append(judgement.reason, evidence.gap);
  if (judgement.verdict == Verdict::fail)
    for (const std::string &clue : evidence.clues)
      append(judgement.cause, clue);
}

} // namespace

Judgement judge_convergence(const Evidence &evidence, const Convergence &claim) {
  const auto judge_part = [&](std::size_t first, std::size_t end) {
    Evidence part = evidence;
    part.rows = part_of(evidence.rows, first, end);
    part.resolutions = part_of(evidence.resolutions, first, end);
    return judging::judge_rows(part, claim);
  };
  Judgement judgement = judging::judge_rows(evidence, claim);
  drop_unresolved_rows(evidence, judge_part, judgement);
  add_remarks(evidence, judgement);
  ask_control(evidence, judge_part, judgement);
  return judgement;
}

Judgement judge_bound(const Evidence &evidence, std::span<const double> bounds,
                      const Bound &claim) {
  Judgement judgement =
      judge_inequality(evidence.rows, bounds, claim.lower, claim.fine_meshes_only);
  add_remarks(evidence, judgement);
  const auto judge_part = [&](std::size_t first, std::size_t end) {
    return judge_inequality(part_of(evidence.rows, first, end), bounds.subspan(first, end - first),
                            claim.lower, claim.fine_meshes_only);
  };
  if (claim.fine_meshes_only)
    ask_control(evidence, judge_part, judgement);
  return judgement;
}

Judgement observe_convergence(const Evidence &evidence) {
  return judging::judge_rows(evidence, std::nullopt);
}

Judgement judge_order(std::span<const Observation> rows, double order, bool sharp) {
  return judge_convergence({.rows = {rows.begin(), rows.end()}}, {.value = order, .sharp = sharp});
}

Judgement observe_order(std::span<const Observation> rows) {
  return observe_convergence({.rows = {rows.begin(), rows.end()}});
}

Judgement judge_rate(std::span<const Observation> rows, double rate, bool sharp) {
  return judge_convergence({.rows = {rows.begin(), rows.end()}},
                           {.law = Convergence::Law::geometric, .value = rate, .sharp = sharp});
}

} // namespace femverify
