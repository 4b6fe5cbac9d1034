#include "verification/loop/refine.h"

#include "verification/loop/rows.h"
#include "verification/loop/stated_orders.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace femverify {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using enum Verdict;

struct Behaviour {
  std::function<double(double h)> error;
  double order = 2;
  bool confirms_passes = false;
  double seconds_per_level = 0;
  unsigned max_cells = 1 << 14;
  unsigned crashes_at = 0;
  double round_off = 0; ///< a floor that more digits remove
};

/// A solver with a given error, on 8, 16, 32, ... cells.
class FakeSource : public LevelSource {
public:
  FakeSource(const Behaviour &behaviour, StudyResult &study)
      : behaviour_(behaviour), study_(study) {
    study.measures = {"L2"};
  }

  std::vector<LevelPoint> first_levels() override {
    return {{.cells = 8}, {.cells = 16}, {.cells = 32}, {.cells = 64}};
  }
  std::optional<std::string> run(const LevelPoint &level) override {
    if (level.cells == behaviour_.crashes_at)
      return "It crashed.";
    const double h = 1.0 / level.cells;
    study_.seconds += behaviour_.seconds_per_level;
    study_.levels.push_back({.cells = level.cells,
                             .h = h,
                             .errors = {{"L2", behaviour_.error(h) + behaviour_.round_off}}});
    return std::nullopt;
  }
  std::vector<ClaimResult> judge() override {
    return judge_stated_orders(study_, {.orders = {behaviour_.order}});
  }
  NextLevel finer(std::span<const ClaimResult> /*open*/) override {
    const auto cells = static_cast<unsigned>(2 * study_.levels.back().cells.value_or(0));
    if (cells > behaviour_.max_cells)
      return {.obstacle = "No finer mesh."};
    return {.point = LevelPoint{.cells = cells}};
  }
  bool raise_precision() override {
    if (behaviour_.round_off == 0 || study_.claims[0].judgement.remedy != Remedy::more_precision)
      return false;
    behaviour_.round_off = 0;
    for (LevelResult &level : study_.levels)
      level.errors["L2"] = behaviour_.error(level.h);
    return true;
  }
  bool confirms_passes() const override { return behaviour_.confirms_passes; }

private:
  Behaviour behaviour_;
  StudyResult &study_;
};

StudyResult refined(const Behaviour &behaviour) {
  StudyResult study;
  FakeSource source(behaviour, study);
  refine_until_decided(source, study);
  return study;
}

Verdict verdict_of(const StudyResult &study) {
  return study.claims.at(0).judgement.verdict;
}

double second_order(double h) {
  return 0.37 * h * h;
}

TEST(Changes, ScatterOnlyWhereTheRatioOfSizesVaries) {
  const std::vector sizes{48.0, 32.0, 16.0, 8.0, 4.0};
  // The shares of the error are 1 - (2/3)^2 and 1 - (1/2)^2.
  EXPECT_NEAR(scatter_of_change(sizes, 0, 2), std::log(0.75 * 9 / 5) / 2, 1e-14);
  EXPECT_EQ(scatter_of_change(sizes, 1, 2), 0);
  EXPECT_GT(scatter_of_change(std::span(sizes).first(4), 2, 2), 0);
}

TEST(Loop, StopsAtAPass) {
  const StudyResult study = refined({.error = second_order});
  EXPECT_EQ(verdict_of(study), pass);
  EXPECT_EQ(study.levels.size(), 4);
}

TEST(Loop, ConfirmsAFirmPassOnceAndOnlyWhileThatIsCheap) {
  EXPECT_EQ(refined({.error = second_order, .confirms_passes = true}).levels.size(), 5);
  EXPECT_EQ(refined({.error = second_order, .confirms_passes = true, .seconds_per_level = 60})
                .levels.size(),
            4);
  const StudyResult capped =
      refined({.error = second_order, .confirms_passes = true, .max_cells = 64});
  EXPECT_EQ(verdict_of(capped), pass);
  EXPECT_TRUE(capped.notes.empty());
}

TEST(Loop, ConfirmingFindsAFloorThatWasHidden) {
  const auto error = [](double h) { return h * h + 1.2e-5; };
  EXPECT_EQ(verdict_of(refined({.error = error})), pass);
  const StudyResult study = refined({.error = error, .confirms_passes = true});
  EXPECT_EQ(verdict_of(study), fail);
  EXPECT_THAT(study.claims[0].judgement.cause, HasSubstr("plateau"));
}

TEST(Loop, AFailureMustSurviveAnotherLevel) {
  const StudyResult study = refined({.error = second_order, .order = 3});
  EXPECT_EQ(verdict_of(study), fail);
  EXPECT_EQ(study.levels.size(), 5);
}

TEST(Loop, RefinesPastASlowStartOrSaysWhatStoppedIt) {
  const auto error = [](double h) { return h * h / (1 + 60 * h); };
  const StudyResult study = refined({.error = error});
  EXPECT_EQ(verdict_of(study), pass);
  EXPECT_GT(study.levels.size(), 4);
  const StudyResult capped = refined({.error = error, .max_cells = 64});
  EXPECT_EQ(verdict_of(capped), inconclusive);
  EXPECT_THAT(capped.notes, ElementsAre("No finer mesh."));
}

TEST(Loop, SettlesADoubtAboutRoundOffByRefining) {
  for (const double level : {1e-10, 3e-10, 1e-9, 3e-9}) {
    const auto lower_term = [=](double h) { return level * (std::pow(64 * h, 4) + 64 * h); };
    EXPECT_EQ(verdict_of(refined({.error = lower_term, .order = 4})), fail) << level;
    const auto odd_row = [=](double h) {
      return level * std::pow(64 * h, 2) * (h == 1.0 / 64 ? 1.6 : 1);
    };
    EXPECT_EQ(verdict_of(refined({.error = odd_row})), pass) << level;
  }
}

TEST(Loop, RaisesThePrecisionBeforeItRefines) {
  const StudyResult study = refined(
      {.error = [](double h) { return 3e-7 * std::pow(h, 8); }, .order = 8, .round_off = 2e-16});
  EXPECT_EQ(verdict_of(study), pass);
  EXPECT_EQ(study.levels.size(), 4);
  EXPECT_LT(study.levels.back().errors.at("L2"), 1e-20);
}

TEST(Loop, ALevelThatFailsMakesEveryClaimAnError) {
  const StudyResult study = refined({.error = second_order, .crashes_at = 32});
  EXPECT_EQ(verdict_of(study), error);
  EXPECT_EQ(study.claims[0].judgement.reason, "It crashed.");
  EXPECT_EQ(study.levels.size(), 2);
}

StudyResult in_degree(double (*error)(double)) {
  StudyResult study{.measures = {"L2"}};
  for (unsigned degree = 2; degree <= 12; degree += 2)
    study.levels.push_back({.h = 1, .degree = degree, .errors = {{"L2", error(degree)}}});
  return study;
}

TEST(StatedOrders, ClaimExponentialConvergenceWithOrWithoutARate) {
  const auto verdict = [](const StudyResult &study, const std::vector<double> &rates) {
    return judge_stated_orders(study, {.exponential = true, .rates = rates})[0].judgement.verdict;
  };
  const StudyResult geometric = in_degree([](double n) { return n * std::pow(0.3, n); });
  EXPECT_EQ(verdict(geometric, {}), pass);
  EXPECT_EQ(verdict(geometric, {0.3}), pass);
  EXPECT_EQ(verdict(geometric, {0.1}), fail);
  const StudyResult algebraic = in_degree([](double n) { return std::pow(n, -5); });
  EXPECT_EQ(verdict(algebraic, {}), fail);
  EXPECT_EQ(judge_stated_orders(algebraic, {.orders = {5}}, {.axis = LevelAxis::degree})[0]
                .judgement.verdict,
            pass);
}

TEST(StatedOrders, ASeriesUsesItsOwnLevelsAndSteps) {
  StudyResult study{.measures = {"L2"}};
  for (const double dt : {0.4, 0.1, 0.05, 0.025})
    study.levels.push_back({.h = 0.1, .errors = {{"L2", dt == 0.4 ? 1e-9 : 0.37 * dt}}, .dt = dt});
  const ClaimResult claim = judge_stated_orders(
      study, {.orders = {1}}, {.axis = LevelAxis::steps, .levels = {1, 2, 3}, .name = "time"})[0];
  EXPECT_EQ(claim.id, "order/time/L2");
  EXPECT_EQ(claim.judgement.verdict, pass);
  EXPECT_THAT(claim.judgement.rows,
              ElementsAre(RowUse::invalid, RowUse::used, RowUse::used, RowUse::used));
}

} // namespace
} // namespace femverify
