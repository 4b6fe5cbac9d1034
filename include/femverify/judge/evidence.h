// The judge's fullest entry: the rows, and all else that the caller knows about them, go in as
// data.
#pragma once

#include <femverify/judge/judge.h>

#include <functional>

namespace femverify {

/// error = O(size^value), or O(value^size) where the size is a degree.
struct Convergence {
  /// `exponential` is geometric at some rate below 1, and has no `value`.
  enum class Law { power, geometric, exponential };

  Law law = Law::power;
  double value = 1;
  bool sharp = false; ///< faster convergence fails too
  /// A power may carry the factor |log size|^log_power. Infinite: every order below `value`.
  double log_power = 0;
};

/// Whether the levels could have shown the claim, were it true. A failure needs that.
struct Control {
  enum class Finding { could_show, could_barely_show, could_not_show };
  /// So many rows tell if the finest does: with fewer, a higher term too often hides the order.
  static constexpr std::size_t least_rows = 4;

  Finding finding = Finding::could_show;
  std::string reason{}; ///< why they could not, as a sentence
  /// The rows that could, from the first to before the second, if not all did. A surprise stands
  /// only if these alone repeat it.
  std::optional<std::pair<std::size_t, std::size_t>> telling{};
};

/// What changes from row to row. The causes that a failure names depend on it.
enum class Refined { mesh, time_step, degree };

struct Evidence {
  std::vector<Observation> rows;
  /// Asked about the judgement of all rows, and only if that is a surprise, since it may be dear.
  /// Without it the surprise stands.
  std::function<Control(const Judgement &)> control{};
  /// Sentences that point at the cause, should the claim fail.
  std::vector<std::string> clues{};
  /// A sentence on why there are so few rows, should they not decide.
  std::string gap{};
  Refined refined = Refined::mesh;
  /// For each row, the unit of the last printed digit of its error: 1e-4 for "0.0120" and for
  /// "0.0000". Where it is 0 or missing, the judge infers it from the digits of the numbers.
  std::vector<double> resolutions{};
  /// For a claim that is meant to fail, the surprise that needs the control is a pass.
  bool is_expected_to_fail = false;
  /// The rows are changes from one run to the next, in which an error that all share cancels.
  bool are_changes = false;
  /// The rows go from coarse to fine, and the control names those that tell. It is then asked about
  /// an open verdict too, which the rows before those may be all that prevents.
  bool control_finds_rows = false;
};

/// Nothing changes this verdict afterwards.
Judgement judge_convergence(const Evidence &evidence, const Convergence &claim);

struct Bound {
  bool lower = false;
  bool fine_meshes_only = false; ///< claimed for sizes below an unknown h0
};

/// As judge_inequality(). A surprise about a bound for fine meshes only needs the control.
Judgement judge_bound(const Evidence &evidence, std::span<const double> bounds, const Bound &claim);

/// As observe_order(). The order and its interval are those that any claimed order would get.
Judgement observe_convergence(const Evidence &evidence);

} // namespace femverify
