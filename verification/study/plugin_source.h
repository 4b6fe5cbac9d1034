// A plugin as a source of levels.
#pragma once

#include "verification/study/level_plan.h"
#include "verification/study/run_study.h"
#include "verification/study/solved_level.h"
#include "verification/study/wanted.h"

#include <set>

namespace femverify {

class PluginSource : public LevelSource {
public:
  /// `setup` is the one that `plan` completed. Its problem is read again if the precision rises.
  PluginSource(const Study &study, const Method &method, const Description &description,
               Setup &setup, const LevelPlan &plan, const StudyProgress &progress,
               StudyResult &result);

  std::vector<LevelPoint> first_levels() override { return first_; }
  std::optional<std::string> run(const LevelPoint &level) override;
  std::vector<ClaimResult> judge() override;
  NextLevel finer(std::span<const ClaimResult> open) override;
  bool raise_precision() override;

  std::optional<ComputedSolution> last_solution() const { return solver_.last_solution(); }
  std::vector<std::string> write_vtu(const std::string &prefix) {
    return solver_.write_vtu(prefix);
  }

private:
  SolvedLevel compute(std::size_t index, Precision precision);
  void solve(std::size_t index);
  bool return_to_double(std::span<const ClaimResult> open);
  std::size_t first_spoilt_level() const;
  std::set<std::string> probe(std::size_t index);
  bool is_surprised_by_round_off();
  void note(const std::string &text);

  const Study &study_;
  Setup &setup_;
  const LevelPlan &plan_;
  const StudyProgress &progress_;
  StudyResult &result_;
  std::vector<LevelPoint> first_;
  std::vector<StudyClaim> claims_;
  Wanted wanted_;
  LevelSolver solver_;
  Precision precision_; ///< of the levels still to solve
  bool has_raised_precision_ = false;
  bool has_quad_problem_ = false;
  std::set<std::string> spoilt_in_double_; ///< measures that end with quadruple precision
  std::vector<LevelPoint> points_;
  std::vector<SolvedLevel> levels_;
};

} // namespace femverify
