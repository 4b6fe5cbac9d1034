#include "verification/judge/wording.h"

#include "verification/judge/round_off.h"

#include <fmt/core.h>

#include <algorithm>

namespace femverify::judging {
namespace {

/// The probabilities at which an explanation is worth a mention, is named, and is taken as fact.
constexpr double possible = 0.1, likely = 0.3, certain = 0.9;
/// Scatter of more than 5% hides the usual loss of half an order on a single step.
constexpr double disturbing_scatter = 0.05;
/// Errors that agree to six digits come from the same computation.
constexpr double same_error = 1e-6;
/// Orders within this of 0 are a level error, and within this of the claim they had reached it.
constexpr double nearly = 0.3;
/// An error that has fallen by this factor has levelled off; otherwise it never fell.
constexpr double real_fall = 3;
/// The round-off of a small system stays within this factor of that of a single number.
constexpr double near_floor = 1e3;

} // namespace

double Wording::value(double order) const {
  return setting_.is_rate() ? std::exp(-setting_.scale * order) : order;
}

std::string Wording::number(double order) const {
  if (setting_.is_rate())
    return fmt::format("{:.3g}", value(order));
  const std::string text = fmt::format("{:.2f}", order);
  return text == "-0.00" ? "0.00" : text;
}

std::string Wording::claim(double order, double log_power) const {
  std::string plain = fmt::format("{:.4g}", value(order));
  if (!(log_power > 0))
    return plain;
  if (std::isinf(log_power))
    return fmt::format("{} (every order below it)", plain);
  return log_power == 1 ? plain + " (with a factor |log h|)"
                        : fmt::format("{} (with a factor |log h|^{:g})", plain, log_power);
}

bool Wording::is_all_round_off() const {
  const auto is_round_off = [](const Observation &row) {
    return row.floor > 0 ? row.error <= near_floor * row.floor : is_at_round_off_level(row);
  };
  return (table_.meets_round_off || !table_.rows.empty()) && !table_.has_unusable_row &&
         std::ranges::all_of(table_.rows, is_round_off);
}

std::string Wording::nothing_to_measure() const {
  return fmt::format("Every error is zero or round-off, so there is no {} to measure. The method "
                     "may reproduce this solution exactly.",
                     noun());
}

std::string Wording::too_few_rows() const {
  const std::size_t count = n_sizes(table_.rows);
  if (table_.runs_out_of_digits)
    return fmt::format("{} printed as zero, which leaves too few rows to measure the {}. Print "
                       "more digits, as 1.234e-05.",
                       count == 0 ? "Every error is" : "The finest errors are", noun());
  if (is_all_round_off())
    return nothing_to_measure();
  return fmt::format(
      "It takes three different {}{} to tell whether the {} has settled, and there {}.",
      setting_.is_rate() ? "degrees" : "sizes",
      table_.meets_round_off ? " with errors above round-off" : "", noun(),
      std::array{"are none", "is only one", "are only two"}.at(count));
}

std::string Wording::why_undecided(const Measurement &measured) const {
  switch (measured.objection) {
  case Objection::unusable_row:
    return "a row holds no valid size or error, which needs explaining";
  case Objection::no_progress:
    return "no error is below the first";
  case Objection::ends_higher:
    return "the errors end far above that of a coarser row, as after a blow-up";
  case Objection::absurd_order:
    return fmt::format("no method has an order of {:.0f}; the coarser runs may have blown up, or "
                       "the rows may not be errors of one quantity",
                       measured.order.value_or(0));
  case Objection::none:
    break;
  }
  constexpr double coarse_rounding = disturbing_scatter * disturbing_scatter;
  const Observation &finest = table_.rows[0];
  if (table_.runs_out_of_digits ||
      table_.points[0].variance - finest.scatter * finest.scatter > coarse_rounding)
    return "the errors are printed with too few digits";
  if (measured.round_off > likely && floor_is_ambiguous(table_.rows))
    return fmt::format("the error may be levelling off near {:.1e}, which a solver's tolerance, "
                       "single precision or bad conditioning can cause",
                       finest.error);
  const auto rows = std::span<const Observation>(table_.rows).subspan(measured.begin);
  const bool has_floor = measured.round_off > certain || table_.meets_round_off;
  if (rows.size() < (has_floor ? 4 : 3))
    return "too few rows stand clear of round-off";
  const bool slows_down = order_between(rows[0], rows[1]) < order_between(rows[1], rows[2]);
  if (measured.round_off > possible && !has_floor && slows_down)
    return "the finest rows may be round-off or a real loss of accuracy";
  if (measured.stall > likely)
    return "the finest row breaks away from the trend, which may be the start of a plateau";
  const Explanation &best = measured.posterior.best();
  if (best.scatter > disturbing_scatter || best.shape == Shape::waving)
    return measured.lawless > 0.5 ? "the errors follow no trend"
                                  : "the errors scatter too much about their trend";
  if (n_sizes(rows.first(3)) < 3)
    return "there are too few different sizes";
  return fmt::format("it has not settled (the last two steps give {} and {})",
                     number(order_between(rows[1], rows[2])),
                     number(order_between(rows[0], rows[1])));
}

std::string Wording::cause_of_stall() const {
  const double finest = table_.rows[0].error;
  const bool has_fallen =
      std::ranges::max(table_.rows, {}, &Observation::error).error > real_fall * finest;
  if (setting_.refined == Refined::time_step)
    return fmt::format(
        "The error {} near {:.1e}. In a study of time steps that is most often the "
        "spatial error of the fixed mesh: refine the mesh, or compare with a run "
        "with far smaller steps on the same mesh. Next suspect a solver's tolerance.",
        has_fallen ? "levels off" : "stays", finest);
  if (!has_fallen)
    return "The error hardly falls: the method may solve another problem than the one that the "
           "exact solution belongs to.";
  return fmt::format("The error levels off near {:.1e}, above round-off. Such a plateau comes from "
                     "a loose solver tolerance, from inconsistent data, or from something that is "
                     "not refined, such as {}.",
                     finest,
                     setting_.refined == Refined::degree ? "the quadrature or the geometry"
                                                         : "a time step");
}

std::string Wording::likely_cause(const Measurement &measured, double claim) const {
  const std::span<const Observation> rows = table_.rows;
  const auto [least, most] = std::ranges::minmax(rows, {}, &Observation::error);
  const bool in_time = setting_.refined == Refined::time_step;
  const double order = measured.order.value_or(0);
  if (!in_time && rows[0].n_dofs > 0 && rows[0].n_dofs <= rows.back().n_dofs)
    return "The number of unknowns does not grow: the method may ignore the level it is given.";
  if (most.error < least.error * (1 + same_error))
    return in_time ? cause_of_stall() + " The step may also be ignored."
                   : "The error does not change from row to row: the refinement may be ignored.";
  if (measured.interval[1] < -nearly || rows[0].error > real_fall * least.error)
    return in_time ? "The error grows as the step shrinks: each step may add an error of fixed "
                     "size, as from a solver's tolerance or from interpolation in space."
                   : "The error grows under refinement: the method may be unstable or badly "
                     "conditioned.";
  const Explanation &best = measured.posterior.best();
  if (best.shape == Shape::chance || (best.shape == Shape::unknown && best.scatter > 1))
    return "The errors jump about as those of a random method do; average several runs.";
  if (setting_.is_rate() && local_orders(table_.points)[0] > nearly && measured.stall < likely)
    return order < nearly ? fmt::format("The error falls like a power of the degree, as it does "
                                        "when the solution or the data are not analytic.")
                          : "";
  if (order < std::min(nearly, claim / 2))
    return cause_of_stall();
  if (best.shape == Shape::sinking &&
      order_between(rows[rows.size() - 2], rows.back()) > claim - nearly)
    return in_time ? "A small term of lower order takes over at the smallest steps, such as the "
                     "spatial error of the fixed mesh."
                   : "A small term of lower order takes over on the finest meshes.";
  return {};
}

std::string Wording::what_could_hide(const Measurement &measured) const {
  if (setting_.are_changes)
    return " Changes between runs cannot show an error that all runs share.";
  if (measured.begin > 0 || (table_.meets_round_off && !table_.runs_out_of_digits))
    return {}; // the floor has been reached
  // The largest constant that can come off the two finest errors before their step is too steep.
  const Observation &fine = table_.rows[0];
  const Observation &coarse =
      *std::ranges::find_if(table_.rows, [&](const auto &row) { return row.size > fine.size; });
  const double steepest = std::max(measured.interval[1], order_between(fine, coarse));
  const double gain = std::pow(coarse.size / fine.size, steepest + margin(steepest, setting_));
  const double share = (1 - coarse.error / fine.error / gain) / (1 - 1 / gain);
  return fmt::format(" An error floor below {:.1e} could still hide.",
                     fine.error * (share > 0 && share < 1 ? share : 1));
}

std::string Wording::rows_set_aside(std::span<const RowUse> uses) const {
  std::string text;
  const auto mention = [&](RowUse use, const char *end, const char *why) {
    const auto count = std::ranges::count(uses, use);
    if (count == 1)
      text += fmt::format(" The {} row is set aside as {}.", end, why);
    else if (count > 1)
      text += fmt::format(" The {} {} rows are set aside as {}.", count, end, why);
  };
  mention(RowUse::pre_asymptotic, "coarsest", "not yet following the trend");
  mention(RowUse::round_off, "finest",
          table_.runs_out_of_digits ? "printed with too few digits" : "round-off");
  return text;
}

} // namespace femverify::judging
