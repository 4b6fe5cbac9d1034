#include "verification/judge/measurement.h"

#include "verification/judge/densities.h"
#include "verification/judge/round_off.h"

#include <algorithm>

namespace femverify::judging {
namespace {

/// A pass never stands further than this above the observed order, or a third of a small one.
constexpr double widest_agreement = 0.3;
/// Published methods end near order 16. Errors that fall faster than this from the start are
/// recovering from a blow-up, or are not those of one quantity, unless they are small throughout.
constexpr double absurd_order = 24;
/// A lucky cancellation can make a coarse error this much smaller than the finest one.
constexpr double luck = 10;
/// Some run of random errors mimics any trend, so more than this chance of that rules out a pass
/// above the orders that such errors have.
/// A short table cannot be that sure, and seldom comes from a random method.
constexpr double lucky_if_long = 0.0003, lucky_if_short = 0.004, highest_order_by_chance = 1.1;
/// Two steps cannot tell scatter from a climb, which may go on by this many times their difference.
constexpr double further_rise = 1.6;
/// Rises that shrink more slowly than by this factor are the creep of a logarithm, or no climb.
constexpr double slowest_approach = 0.8;
/// A term two orders higher lifts the steps of a method that has lost half an order to
/// less than 1.5 above the claim, and comes that close only where it is all of the error. And an
/// order that sinks may drop this many times more.
constexpr double least_lead = 1.4, further_drops = 2;
constexpr std::size_t n_plain_steps = 3; ///< of a long table; of a short one, all
/// A local order has come to rest if its last change is below the first of these and half the one
/// before, which is below the second. It then has no more than that last change to go. Rounding to
/// three digits makes changes of up to the third.
constexpr double at_rest = 0.055, nearly_at_rest = 0.5, no_change = 0.015;
/// It takes this many rows, over this ratio of sizes, to say that a method does not converge.
constexpr std::size_t n_rows_for_divergence = 4;
constexpr double ratio_for_divergence = 4;
/// Even then, the last step may begin to show an order up to this much above its own.
constexpr double late_start = 0.5;

/// Where a test that holds for low claims stops holding, searched outward from `start`.
double last_that_holds(double start, const std::function<bool(double)> &holds) {
  constexpr double first_step = 0.25, farthest = 2048, precision = 2e-3;
  const bool upward = holds(start);
  double near = start, step = first_step;
  const auto beyond = [&] { return near + (upward ? step : -step); };
  for (; holds(beyond()) == upward; step *= 2) {
    if (step > farthest)
      return upward ? HUGE_VAL : -HUGE_VAL;
    near = beyond();
  }
  while ((step /= 2) > precision)
    if (holds(beyond()) == upward)
      near = beyond();
  return upward ? near : near - 2 * step;
}

/// The place of the largest error.
std::size_t summit(std::span<const Observation> rows) {
  return std::ranges::max_element(rows, {}, &Observation::error) - rows.begin();
}

bool falls_from_summit(std::span<const Observation> rows) {
  const std::size_t top = summit(rows);
  return top >= 2 && rows[0].error <= rows.back().error &&
         std::ranges::is_sorted(rows.first(top + 1), {}, &Observation::error);
}

void observe(Measurement &measured, const Table &table) {
  const Posterior &posterior = measured.posterior;
  const Explanation &best = posterior.best();
  measured.begin = best.floor == Floor::round_off ? best.begin : 0;
  measured.end = best.end > 0 ? best.end : table.rows.size();
  measured.round_off =
      posterior.share([](const Explanation &one) { return one.floor == Floor::round_off; });
  measured.stall =
      posterior.share([](const Explanation &one) { return one.floor == Floor::fault; });
  measured.lawless = posterior.share([](const Explanation &one) {
    return one.shape == Shape::unknown || one.shape == Shape::chance;
  });

  const double median = posterior.quantile(0.5);
  if (!std::isfinite(median) || measured.end < measured.begin + 2)
    return;
  // A trend may foresee growth, but errors that fall on every step have shown none.
  const double least = falls_from_summit(table.rows) ? 0 : -HUGE_VAL;
  measured.order = std::max(median, least);
  measured.interval = {std::max(posterior.quantile(0.025), least),
                       std::max(posterior.quantile(0.975), least)};
}

/// The highest claim that local orders which are still rising may yet meet.
double end_of_climb(const Table &table, const Setting &setting) {
  const std::vector<double> orders = local_orders(table.points);
  const double rise = orders[0] - orders[1];
  if (!(rise > 0))
    return -HUGE_VAL;
  if (orders.size() == 2)
    return orders[0] + further_rise * rise;
  if (orders.size() == 3 || orders[1] - orders[2] <= rise ||
      orders[2] - orders[3] <= orders[1] - orders[2])
    return -HUGE_VAL;
  // Three rises in a row, each smaller than the one before, go on as a geometric series.
  const double ratio = std::min(rise / (orders[1] - orders[2]), slowest_approach);
  const double limit = orders[0] + rise * ratio / (1 - ratio);
  return limit + margin(limit, setting) + rise / 2;
}

/// The order that errors have kept well above on the last steps, whatever their trend will be.
double plainly_exceeded(std::span<const Point> points) {
  if (points.size() < 3)
    return -HUGE_VAL;
  std::vector<double> orders = local_orders(points);
  orders.resize(std::min(orders.size(), points.size() > short_table ? n_plain_steps : short_table));
  return std::ranges::min(orders) - std::max(least_lead, further_drops * (orders[1] - orders[0]));
}

/// The order at which the last steps have come to rest, if they have.
std::optional<double> resting_order(const Table &table, std::size_t begin) {
  const std::vector<double> orders = local_orders(std::span(table.points).subspan(begin));
  if (orders.size() < short_table - 1)
    return {};
  const double last_change = std::abs(orders[0] - orders[1]);
  const double change_before = std::abs(orders[1] - orders[2]);
  const bool is_at_rest = last_change <= at_rest && change_before <= nearly_at_rest &&
                          last_change <= std::max(change_before / 2, no_change);
  return is_at_rest ? std::optional(orders[0] + (orders[0] < orders[1] ? -last_change : 0))
                    : std::nullopt;
}

bool makes_no_progress(std::span<const Observation> rows) {
  const Observation &first = rows.back();
  const auto is_no_better = [&](const Observation &row) { return row.error >= first.error; };
  const bool always_grows = std::ranges::is_sorted(rows, std::greater{}, &Observation::error);
  return n_sizes(rows) >= n_rows_for_divergence && std::ranges::all_of(rows, is_no_better) &&
         (always_grows || first.size >= ratio_for_divergence * (1 - 1e-9) * rows[0].size) &&
         !is_at_round_off_level(first);
}

Objection objection_to(const Measurement &measured, const Table &table, const Setting &setting) {
  const auto rows = std::span(table.rows).subspan(std::min(measured.begin, table.rows.size() - 1));
  if (std::ranges::any_of(rows, [&](const Observation &row) {
        return rows[0].error > luck * row.error && !is_at_round_off_level(row);
      }))
    return Objection::ends_higher;
  const bool is_spectral = setting.refined == Refined::degree ||
                           (rows[summit(rows)].error < 1 && rows[0].error < never_round_off);
  if (!is_spectral && measured.order > absurd_order &&
      order_between(rows[0], rows[summit(rows)]) > absurd_order)
    return Objection::absurd_order;
  return table.has_unusable_row ? Objection::unusable_row : Objection::none;
}

/// The measurement on all rows, whether or not the finest may be round-off.
Measurement measure_as_given(const Table &table, const Setting &setting) {
  Measurement measured{.posterior = {explain(table, setting), setting}};
  observe(measured, table);
  const Posterior &posterior = measured.posterior;
  const double start = measured.order.value_or(0);
  measured.ceiling =
      last_that_holds(start, [&](double q) { return posterior.odds(q).below < sure_to_fail; });
  measured.objection = objection_to(measured, table, setting);
  if (measured.order && measured.objection == Objection::none) {
    const double likely =
        last_that_holds(start, [&](double q) { return posterior.odds(q).holds() >= sure_to_pass; });
    double plain = -HUGE_VAL;
    if (!setting.is_rate()) {
      plain = plainly_exceeded(table.points);
      if (measured.begin == 0 || !floor_is_ambiguous(table.rows)) {
        measured.resting = resting_order(table, measured.begin);
        plain = std::max(plain, plainly_exceeded(std::span(table.points).subspan(measured.begin)));
      }
      if (measured.resting)
        plain = std::max(plain, *measured.resting + margin(*measured.resting, setting) / 2);
    }
    measured.assured =
        std::min(std::max(likely, plain), start + std::min(widest_agreement, std::abs(start) / 3));
  }

  const double lucky = table.rows.size() > short_table ? lucky_if_long : lucky_if_short;
  if (posterior.share([](const Explanation &one) { return one.shape == Shape::chance; }) > lucky)
    measured.assured = std::min(measured.assured, highest_order_by_chance);
  measured.ceiling = std::max(measured.ceiling, end_of_climb(table, setting));

  constexpr double unlikely = 0.1;
  if (measured.round_off < unlikely && makes_no_progress(table.rows)) {
    const double last_step = std::max(local_orders(table.points)[0], 0.0);
    measured.ceiling = std::min(measured.ceiling, last_step + late_start);
    if (measured.assured <= 0)
      measured.objection = Objection::no_progress;
  }
  // No claim fails that the observed order meets, and none both passes and fails.
  if (measured.order)
    measured.ceiling = std::max({measured.ceiling, start, measured.assured});
  measured.ceiling_with_round_off = measured.ceiling;
  return measured;
}

} // namespace

Measurement measure(const Table &table, const Setting &setting) {
  Measurement measured = measure_as_given(table, setting);
  std::size_t n_small = 0;
  const std::span<const Observation> rows = table.rows;
  while (n_small < rows.size() && ends_at_round_off_level(rows.subspan(n_small)))
    ++n_small;
  if (n_small > 0 && n_sizes(rows.subspan(n_small)) >= 3) {
    Setting shifted = setting;
    shifted.origin -= table.points[n_small].x;
    measured.ceiling = std::max(measured.ceiling,
                                measure_as_given(without_finest(table, n_small), shifted).assured);
  }
  return measured;
}

} // namespace femverify::judging
