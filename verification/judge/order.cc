#include "verification/judge/order.h"

#include "verification/judge/round_off.h"
#include "verification/judge/wording.h"

#include <fmt/core.h>

#include <algorithm>

namespace femverify::judging {
namespace {

using Law = Convergence::Law;

/// An order this far above a bound is worth a remark.
constexpr double clearly_above = 0.25;
/// An order is clear without a claim if its interval is narrower than this, or than this share.
constexpr double clear_width = 0.6, clear_share = 0.15;
/// Small errors that surely fall faster than this are more than round-off.
constexpr double least_telling_order = 0.5;
/// Two steps cannot tell a steady loss from that of a logarithm, which on coarse meshes is up to
/// this.
constexpr double loss_by_logarithm = 0.75;
/// Degrees are scaled to sizes in which the errors fall at about this order.
constexpr double order_of_degrees = 2;
/// Decay is exponential if a rate, and no power of the degree, explains a quarter of that fall.
constexpr double least_exponential_order = order_of_degrees / 4;

/// Turns degrees into sizes exp(-scale * degree), with a scale that the errors set.
Setting map_degrees(std::vector<Observation> &rows) {
  std::vector<Observation> valid;
  for (const Observation &row : rows)
    if (row.size >= 0 && std::isfinite(row.size) && row.error > 0 && std::isfinite(row.error))
      valid.push_back(row);
  std::ranges::sort(valid, {}, &Observation::size);
  Setting setting{.scale = 1, .refined = Refined::degree};
  const double lowest = valid.empty() ? 0 : valid[0].size;
  if (!valid.empty() && valid.back().size > lowest) {
    // Most of the fall, so that a long floor does not count.
    constexpr double most_of_it = 0.9, least_fall = 1;
    const auto [least, most] = std::ranges::minmax(valid, {}, &Observation::error);
    const auto fall_to = [top = std::log(most.error)](const Observation &row) {
      return top - std::log(row.error);
    };
    const double enough = most_of_it * fall_to(least);
    const Observation &low =
        *std::ranges::find_if(valid, [&](const auto &row) { return fall_to(row) >= enough; });
    const double slope = low.size > most.size ? fall_to(low) / (low.size - most.size) : 0;
    setting.scale = std::max(slope, least_fall / (valid.back().size - lowest)) / order_of_degrees;
  }
  setting.origin = setting.scale * (lowest + 1); // for now, at size 1
  for (Observation &row : rows)
    row.size = row.size >= 0 ? std::exp(-setting.scale * (row.size - lowest)) : NAN;
  return setting;
}

/// A power of the degree gains less with each degree, so gains that rise gently over many digits
/// rule it out, though they settle on no rate.
bool gains_ever_more(const Table &table) {
  constexpr double steepest_rise = 1.3, least_fall = 1e6;
  const std::vector<double> orders = local_orders(table.points);
  const auto is_no_gentle_rise = [](double finer, double coarser) {
    return !(finer >= coarser && finer <= steepest_rise * coarser);
  };
  return orders.size() >= 3 && table.rows.back().error > least_fall * table.rows[0].error &&
         std::ranges::adjacent_find(orders, is_no_gentle_rise) == orders.end();
}

/// A table that has three sizes, its measurement, and the verdicts that follow.
class Hearing {
public:
  Hearing(std::span<const Observation> input, const Table &table, const Setting &setting)
      : table(table), setting(setting), wording(table, setting),
        measured(measure(table, setting)), judgement{.rows = table.uses} {
    for (std::size_t i = 0; i < input.size(); ++i) {
      if (judgement.rows[i] != RowUse::used)
        continue;
      if (measured.begin > 0 && input[i].size <= table.rows[measured.begin - 1].size)
        judgement.rows[i] = RowUse::round_off;
      else if (input[i].size > table.rows[measured.end - 1].size)
        judgement.rows[i] = RowUse::pre_asymptotic;
    }
    if (measured.order) {
      judgement.observed = wording.value(*measured.order);
      judgement.interval = {wording.value(measured.interval[0]),
                            wording.value(measured.interval[1])};
      std::ranges::sort(*judgement.interval);
    }
    // Above the level of round-off, a finer row tells a floor from a slow start.
    constexpr double likely = 0.3;
    const bool is_spoilt = measured.round_off > likely && ends_at_round_off_level(table.rows);
    judgement.remedy =
        is_spoilt || table.meets_round_off ? Remedy::more_precision : Remedy::finer_meshes;
  }

  Judgement without_claim() {
    const double order = measured.order.value_or(0);
    const bool is_seen = measured.posterior.share([](const Explanation &one) {
      return one.end < one.begin + 3 && one.floor != Floor::fault;
    }) < 0.5;
    const bool is_sound =
        measured.objection == Objection::none || measured.objection == Objection::no_progress ||
        (measured.objection == Objection::ends_higher && measured.interval[1] < 0);
    if (measured.order && is_seen && is_sound && !table.has_unusable_row &&
        measured.interval[1] - measured.interval[0] < std::max(clear_width, clear_share * order))
      return decided(Verdict::pass,
                     fmt::format("The observed order is {}.", wording.number(order)));
    return open(
        fmt::format("These rows show no clear order: {}.", wording.why_undecided(measured)));
  }

  Judgement on(const Convergence &stated) {
    const double claim = setting.is_rate() ? -std::log(stated.value) / setting.scale : stated.value;
    const double log_power = setting.is_rate() ? 0 : stated.log_power;
    const std::string claimed = wording.claim(claim, log_power);
    Odds odds = measured.posterior.odds(claim);
    double assured = measured.assured, ceiling = measured.ceiling;
    if (log_power > 0 && claim > assured) { // the weaker claim fares no worse than the plain one
      const Measurement with_logarithm =
          measure(table, {.log_power = log_power, .refined = setting.refined});
      odds = with_logarithm.posterior.odds(claim);
      assured = with_logarithm.assured;
      ceiling = std::max(ceiling, with_logarithm.ceiling);
      if (table.rows.size() == 3 && measured.order)
        ceiling = std::max(ceiling, *measured.order + loss_by_logarithm);
    }
    const double holds = stated.sharp ? odds.at : odds.holds();
    judgement.confidence = std::max(holds, odds.below + (stated.sharp ? odds.above : 0));

    const double order = measured.order.value_or(0);
    const auto relation = [&](const std::string &verb, const char *remark = "") {
      return fmt::format("The observed {} {} {} the claimed {}{}.", wording.noun(),
                         wording.number(order), verb, claimed, remark);
    };
    const std::string is_better = fmt::format("is {}", wording.better());
    const bool rests_there =
        measured.resting && std::abs(*measured.resting - claim) <= margin(claim, setting) / 2;
    if (measured.order && claim <= assured &&
        (!stated.sharp || holds >= sure_to_pass || rests_there)) {
      const bool has_logarithm =
          measured.posterior.best().shape == Shape::logarithmic && !(log_power > 0);
      return passed(!stated.sharp && order > claim + clearly_above
                        ? relation(is_better,
                                   ", which a bound allows (superconvergence, or a bound that is "
                                   "not sharp here)")
                        : relation("agrees with",
                                   has_logarithm ? ", though perhaps with a factor log(1/h)" : ""));
    }
    if (claim > ceiling && measured.begin == table.rows.size())
      return lost_in_round_off();
    if (claim > ceiling)
      return failed(claim,
                    measured.objection == Objection::no_progress || !measured.order
                        ? fmt::format("The error does not fall, though the claimed {} is {}.",
                                      wording.noun(), claimed)
                        : relation(fmt::format("is {}", wording.worse())));
    if (stated.sharp && claim <= assured && odds.above >= sure_to_fail)
      return decided(Verdict::fail, relation(is_better, ", which is claimed to be sharp"));
    if (claim > measured.ceiling_with_round_off && !(log_power > 0))
      return lost_in_round_off();
    return open(fmt::format("These rows cannot tell whether the {} is the claimed {}: {}.",
                            wording.noun(), claimed, wording.why_undecided(measured)));
  }

  /// Errors that follow no trend may fall fast, but do not show how.
  Judgement on_any_rate() {
    const Odds odds = measured.posterior.odds(least_exponential_order);
    const double holds = odds.holds() - measured.lawless;
    judgement.confidence = std::max(holds, odds.below);
    if (measured.order && least_exponential_order <= measured.assured &&
        (holds >= sure_to_pass || gains_ever_more(table)))
      return passed(fmt::format("The error falls exponentially, by a factor {} for each degree.",
                                wording.number(*measured.order)));
    if (least_exponential_order > measured.ceiling)
      return failed(least_exponential_order, "The error does not fall exponentially.");
    if (least_exponential_order > measured.ceiling_with_round_off)
      return lost_in_round_off();
    return open(fmt::format("These rows cannot tell a rate from a power of the degree: {}.",
                            wording.why_undecided(measured)));
  }

private:
  Judgement open(const std::string &reason) {
    const bool shows_nothing = judgement.verdict == Verdict::inconclusive &&
                               wording.is_all_round_off() &&
                               !(measured.interval[0] > least_telling_order);
    judgement.reason = shows_nothing ? wording.nothing_to_measure()
                                     : reason + wording.rows_set_aside(judgement.rows);
    return judgement;
  }

  Judgement lost_in_round_off() {
    judgement.remedy = Remedy::more_precision;
    return open(
        fmt::format("The {} is lost only where the errors may be round-off.", wording.noun()));
  }

  Judgement decided(Verdict verdict, const std::string &reason) {
    judgement.verdict = verdict;
    judgement.remedy = Remedy::none;
    return open(reason);
  }

  Judgement passed(const std::string &reason) {
    return decided(Verdict::pass, reason + wording.what_could_hide(measured));
  }

  Judgement failed(double claim, const std::string &reason) {
    judgement.cause = wording.likely_cause(measured, claim);
    return decided(Verdict::fail, reason);
  }

  const Table &table;
  Setting setting;
  Wording wording;
  Measurement measured;
  Judgement judgement;
};

const char *fault_of(const Convergence &claim) {
  if (claim.law == Law::power && !std::isfinite(claim.value))
    return "The claimed order is not a finite number.";
  if (claim.law == Law::geometric && !(claim.value > 0 && claim.value < 1))
    return "The claimed rate does not lie between 0 and 1.";
  return nullptr;
}

} // namespace

Judgement judge_rows(const Evidence &evidence, const std::optional<Convergence> &claim) {
  std::vector<Observation> rows = evidence.rows;
  if (const char *fault = claim ? fault_of(*claim) : nullptr)
    return {.verdict = Verdict::error,
            .rows = std::vector(rows.size(), RowUse::invalid),
            .reason = fault};
  Setting setting =
      claim && claim->law != Law::power ? map_degrees(rows) : Setting{.refined = evidence.refined};
  setting.are_changes = evidence.are_changes;
  const Table table = screen(rows, evidence.resolutions);
  if (claim && table.ends_in_non_number)
    return {.verdict = Verdict::fail,
            .rows = table.uses,
            .reason = "The error on the finest mesh is not a finite number.",
            .cause = "The solution holds NaN or infinity, as after a singular system or 0/0."};
  if (const std::size_t count = n_sizes(table.rows); count < 3) {
    const Wording wording(table, setting);
    Judgement judgement{.rows = table.uses,
                        .reason = wording.too_few_rows(),
                        .remedy =
                            table.meets_round_off ? Remedy::more_precision : Remedy::finer_meshes};
    if (count == 2)
      judgement.observed = wording.value(order_between(table.rows[0], table.rows.back()));
    return judgement;
  }
  setting.origin -= std::log(table.rows[0].size);
  Hearing hearing(rows, table, setting);
  return !claim                           ? hearing.without_claim()
         : claim->law == Law::exponential ? hearing.on_any_rate()
                                          : hearing.on(*claim);
}

} // namespace femverify::judging
