// The results of a run: what every report, the JSON and the history are made from.
#pragma once

#include <femverify/judge/judge.h>
#include <femverify/method/parameters.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace femverify {

struct LevelResult {
  std::optional<std::uint64_t> cells{}; ///< per direction
  double h = 0;
  std::optional<std::uint64_t> dofs{};
  std::optional<unsigned> degree{}; ///< set if the study raises the degree on one mesh
  std::map<std::string, double> errors{};
  std::map<std::string, double> quantities{}; ///< numbers that are no errors
  Precision precision = Precision::standard;
  std::optional<std::uint64_t> steps{}; ///< in time, if they are refined apart from the cells
  std::optional<double> dt{};
};

/// What is refined from one row of a claim to the next.
enum class LevelAxis { cells, steps, degree };

enum class ClaimKind { order, rate, inequality, exactness, value, observation };

/// Why a claim is there. Controls and refuted claims are expected to fail.
enum class ClaimRole { theorem, control, refuted };

/// The part of the problem that a solver gets wrong.
struct Suspect {
  std::string equation{};
  std::string term{};             ///< empty if the equation holds inside
  std::optional<double> factor{}; ///< that the solver seems to multiply the term by
  std::string side{};             ///< whose data do not hold
};

struct ClaimResult {
  std::string id{}; ///< unique within its study
  std::string source{};
  std::string statement{};
  std::vector<std::string> hypotheses{};
  std::string measure{}; ///< a key of LevelResult::errors or ::quantities
  ClaimKind kind = ClaimKind::order;
  /// The order, the rate or the printed value; 1 for an inequality, which reports error / bound.
  std::optional<double> claimed{};
  bool sharp = false;
  ClaimRole role = ClaimRole::theorem;
  std::string role_reason{}; ///< why a control or a refuted claim must fail
  Judgement judgement{};     ///< its rows are empty, or match StudyResult::levels
  double log_power = 0;      ///< as in LimitingOrder
  bool is_about_the_solver = true;
  std::optional<LevelAxis> axis{}; ///< unset: the degree if the levels have one, else the cells
  std::optional<Suspect> suspect{};

  Verdict expected() const { return role == ClaimRole::theorem ? Verdict::pass : Verdict::fail; }
};

struct GridConvergence {
  std::string behaviour{}; ///< monotone, oscillatory or divergent
  /// order, extrapolated, gci_fine_percent and the like; NaN where there is none
  std::map<std::string, double> figures{};
};

/// The error on the finest level, sampled on a regular grid over a line, a plane or a slice.
struct ErrorMap {
  std::string field{};
  std::string caption{};                    ///< "z = 0.5" for a slice
  std::vector<std::array<double, 2>> box{}; ///< one or two intervals
  std::size_t n_columns = 0;
  std::vector<float> values{}; ///< row by row from the bottom; NaN outside the domain
};

struct StudyResult {
  std::string method{}; ///< a plugin, or "table", "gci" or "exec"
  std::string name{};   ///< with the method, the study's identity from night to night
  std::string title{};
  std::map<std::string, ParameterValue> parameters{};
  std::string mesh{}; ///< uniform, graded, random or pattern; empty outside plugins
  std::optional<std::uint64_t> seed{};
  std::string command{}; ///< reproduces the study; quoted for a POSIX shell
  double seconds = 0;
  std::vector<std::string> measures{}; ///< the keys of LevelResult::errors, in the order to show
  std::vector<LevelResult> levels{};   ///< coarsest first
  /// A study that crashed, threw or timed out has at least one claim with the verdict `error`.
  std::vector<ClaimResult> claims{};
  std::vector<std::string> notes{}; ///< choices that were made for the user
  std::optional<GridConvergence> gci{};
  std::vector<ErrorMap> error_maps{};
  /// A measure that the first level lacks is the change from the level before, and so about the
  /// error of that one.
  bool has_changes = false;
};

struct RunResult {
  std::string time{};   ///< UTC, as 2026-12-18T03:54:00Z
  std::string commit{}; ///< of the code under test; empty if unknown
  std::string machine{};
  std::string shard{}; ///< "I/N", or empty
  /// True if the run left out some of its methods' built-in studies on purpose.
  bool partial = false;
  std::map<std::string, std::string> versions{};
  std::vector<StudyResult> studies{};
};

enum class ExitStatus { as_expected = 0, unexpected = 1, bad_input = 2, undecided = 3, error = 4 };

/// An error outranks an unexpected verdict, which outranks an inconclusive one.
ExitStatus exit_status(const RunResult &run);

/// Whether the claim has the verdict opposite to the expected one.
bool is_unexpected(const ClaimResult &claim);

/// The words of the JSON.
std::string_view to_string(Verdict verdict);
std::string_view to_string(RowUse use);
std::string_view to_string(ClaimKind kind);
std::string_view to_string(ClaimRole role);
std::string_view to_string(Precision precision);
std::string to_string(const ParameterValue &value);

/// The words joined by spaces, each quoted for a POSIX shell where it has to be.
std::string shell_command(const std::vector<std::string> &words);

} // namespace femverify
