#include "verification/report/figures.h"

#include <fmt/core.h>

#include <algorithm>

namespace femverify {

bool raises_degree(const StudyResult &study) {
  return !study.levels.empty() && study.levels.front().degree.has_value();
}

bool is_in_time(const StudyResult &study, const ClaimResult *claim) {
  if (claim != nullptr && claim->axis)
    return claim->axis == LevelAxis::steps;
  const auto is_on_steps = [](const ClaimResult &other) { return other.axis == LevelAxis::steps; };
  if (!study.claims.empty() && std::ranges::all_of(study.claims, is_on_steps))
    return true;
  return study.levels.size() > 1 && std::ranges::all_of(study.levels, [&](const auto &level) {
           return level.dt && level.h == study.levels.front().h;
         });
}

std::optional<double> value_on(const LevelResult &level, const std::string &measure) {
  for (const auto *values : {&level.errors, &level.quantities})
    if (const auto found = values->find(measure); found != values->end())
      return found->second;
  return {};
}

std::optional<double> step_order(const StudyResult &study, std::size_t index,
                                 const std::string &measure) {
  if (index == 0)
    return {};
  const auto error = value_on(study.levels[index], measure);
  const auto before = value_on(study.levels[index - 1], measure);
  if (!error || !before)
    return {};
  const bool is_change = study.has_changes && !value_on(study.levels[0], measure);
  const std::size_t sized_by = index - (is_change ? 1 : 0);
  const LevelResult &level = study.levels[sized_by], &previous = study.levels[sized_by - 1];
  const double degrees =
      level.degree.value_or(0) - static_cast<double>(previous.degree.value_or(0));
  const double in_space = level.h / previous.h;
  const double in_time = level.dt && previous.dt ? *level.dt / *previous.dt : 1;
  if (level.dt && (in_space > 1 || in_time > 1))
    return {};
  const double ratio = level.dt && (in_space == 1 || is_in_time(study)) ? in_time : in_space;
  const double order = raises_degree(study) ? std::pow(*error / *before, 1 / degrees)
                                            : std::log(*error / *before) / std::log(ratio);
  return isfinite(order) ? std::optional(order) : std::nullopt;
}

std::string order_heading(const StudyResult &study) {
  return raises_degree(study) ? "rate" : "order";
}

std::vector<std::string> common_quantities(const StudyResult &study) {
  std::vector<std::string> names;
  if (!study.levels.empty())
    for (const auto &entry : study.levels.back().quantities)
      if (std::all_of(study.levels.begin(), study.levels.end(), [&](const LevelResult &level) {
            return level.quantities.contains(entry.first);
          }))
        names.push_back(entry.first);
  return names;
}

std::string fixed(double value, int decimals) {
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  return text.find_first_not_of("-0.") == std::string::npos ? fmt::format("{:.{}f}", 0.0, decimals)
                                                            : text;
}

std::string claimed_text(const ClaimResult &claim) {
  if (claim.kind == ClaimKind::exactness)
    return "exact";
  if (claim.kind == ClaimKind::inequality)
    return "bound";
  if (!claim.claimed)
    return claim.kind == ClaimKind::rate ? "any rate" : "-";
  if (claim.kind == ClaimKind::value)
    return fmt::format("{:.6g}", *claim.claimed);
  if (std::isinf(claim.log_power))
    return fmt::format("below {:.4g}", *claim.claimed);
  if (claim.log_power > 0)
    return claim.log_power == 1 ? fmt::format("{:.4g} log", *claim.claimed)
                                : fmt::format("{:.4g} log^{:g}", *claim.claimed, claim.log_power);
  return fmt::format("{}{:.4g}{}", claim.kind == ClaimKind::rate ? "rate " : "", *claim.claimed,
                     claim.sharp ? " sharp" : "");
}

std::string observed_text(const ClaimResult &claim) {
  const auto &observed = claim.judgement.observed;
  const auto &interval = claim.judgement.interval;
  if (!observed)
    return "-";
  if (claim.kind == ClaimKind::value)
    return fmt::format("{:.6g}", *observed);
  if (claim.kind == ClaimKind::exactness)
    return fmt::format("{:.1e}", *observed);
  if (claim.kind == ClaimKind::inequality)
    return fmt::format("{:.3g} x bound", *observed);
  const int digits = claim.kind == ClaimKind::rate ? 3 : 2;
  std::string text = fixed(*observed, digits);
  if (interval)
    text += fmt::format(" [{}, {}]", fixed((*interval)[0], digits), fixed((*interval)[1], digits));
  return text;
}

} // namespace femverify
