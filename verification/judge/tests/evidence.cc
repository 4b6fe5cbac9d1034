// What the judge makes of all that it is told besides the rows, and of tables outside its trends.
#include <femverify/judge/evidence.h>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace femverify {
namespace {

using testing::HasSubstr;
using testing::Not;
using Rows = std::vector<Observation>;
using enum Verdict;

Rows on_halved_meshes(const std::vector<double> &errors) {
  Rows rows;
  for (const double error : errors)
    rows.push_back({.size = rows.empty() ? 0.125 : rows.back().size / 2, .error = error});
  return rows;
}

Rows of_size(const std::function<double(double h)> &error, int n_rows = 5) {
  Rows rows = on_halved_meshes(std::vector<double>(n_rows));
  for (Observation &row : rows)
    row.error = error(row.size);
  return rows;
}

TEST(Lawless, ABlowUpAndAnAbsurdOrderDoNotPass) {
  EXPECT_NE(judge_order(on_halved_meshes({0.4, 2.5e14, 1.6e13, 2.2e12}), 2).verdict, pass);
  for (const Rows &rows :
       {on_halved_meshes({1e60, 1e38, 1e15, 1e-2}), on_halved_meshes({3e30, 3e20, 3e10, 3}),
        on_halved_meshes({1e19, 3e11, 2e4, 0.3})})
    EXPECT_EQ(judge_order(rows, 2).verdict, inconclusive) << rows[0].error;
}

TEST(Lawless, ASchemeThatIsUnstableOnCoarseMeshesOnlyPasses) {
  EXPECT_EQ(
      judge_order(on_halved_meshes({1e60, 1e30, 1.21e-2, 3.02e-3, 7.55e-4, 1.888e-4}), 2).verdict,
      pass);
}

TEST(Lawless, ErrorsThatNeverFallBelowTheFirstFail) {
  const Judgement judgement = judge_order(on_halved_meshes({0.2, 0.23, 0.21, 31, 4.4, 3.5}), 2);
  EXPECT_EQ(judgement.verdict, fail);
  EXPECT_THAT(judgement.cause, HasSubstr("grows"));
}

TEST(Lawless, RoughErrorsStillDecideClaimsFarFromThem) {
  const Rows rows = on_halved_meshes({1.3, 0.051, 6.9e-4, 3.1e-5, 2.7e-7});
  EXPECT_EQ(judge_order(rows, 2).verdict, pass);
  EXPECT_EQ(judge_order(rows, 12).verdict, fail);
}

TEST(Order, MayBeAnyNumber) {
  for (const double order : {1.0 / 3, 2.0 / 3, 1.2, 1.7, 2.84}) {
    const Rows rows = of_size([&](double h) { return std::pow(h, order) * (1 + h); });
    const Judgement judgement = judge_order(rows, order, true);
    EXPECT_EQ(judgement.verdict, pass) << order;
    EXPECT_NEAR(judgement.observed.value_or(0), order, 0.02);
    EXPECT_EQ(judge_order(rows, order + 0.2).verdict, fail) << order;
  }
}

TEST(Order, APassSaysHowLargeAFloorCouldHide) {
  for (const double floor : {0.0, 1e-6, 1e-5}) {
    const Judgement judgement = judge_order(of_size([&](double h) { return h * h + floor; }, 4), 2);
    ASSERT_EQ(judgement.verdict, pass);
    const std::string lead = "floor below ";
    const double bound =
        std::stod(judgement.reason.substr(judgement.reason.find(lead) + lead.size()));
    EXPECT_GT(bound, floor);
    EXPECT_LT(bound, 0.25 / 64 / 64);
  }
}

TEST(Causes, APlateauInTimeStepsPointsAtTheMesh) {
  const Rows rows = of_size([](double dt) { return 1e-2 + dt * dt; });
  EXPECT_THAT(judge_convergence({.rows = rows, .refined = Refined::time_step}, {.value = 2}).cause,
              HasSubstr("spatial error"));
  EXPECT_THAT(judge_convergence({.rows = rows}, {.value = 2}).cause, Not(HasSubstr("spatial")));
}

TEST(Causes, AZeroInFixedDecimalsIsTooFewDigits) {
  const Rows rows = on_halved_meshes({0.0031, 0.0004, 0, 0});
  for (const double resolution : {0.0, 1e-4}) {
    const Judgement judgement =
        judge_convergence({.rows = rows, .resolutions = std::vector(4, resolution)}, {.value = 3});
    EXPECT_EQ(judgement.verdict, inconclusive);
    EXPECT_THAT(judgement.reason, HasSubstr("digits"));
  }
  EXPECT_THAT(judge_order(on_halved_meshes({3.13e-9, 4.07e-13, 0, 0}), 3).reason,
              HasSubstr("round-off"));
}

TEST(Scatter, ThatIsKnownRefutesNothing) {
  Rows rows = on_halved_meshes({0.1013, 0.0841, 0.0692, 0.0574});
  EXPECT_EQ(judge_order(rows, 0.5).verdict, fail);
  for (Observation &row : rows)
    row.scatter = 0.3;
  EXPECT_EQ(judge_order(rows, 0.5).verdict, inconclusive);
}

Judgement with_logarithm(const Rows &rows, double order, double log_power) {
  return judge_convergence({.rows = rows}, {.value = order, .log_power = log_power});
}

TEST(Logarithm, ThatIsClaimedIsAllowed) {
  for (const double power : {0.5, 1.0, 2.0}) {
    const Rows rows = of_size([&](double h) { return h * h * std::pow(-std::log(h), power); });
    EXPECT_EQ(with_logarithm(rows, 2, power).verdict, pass) << power;
    EXPECT_EQ(with_logarithm(rows, 2, HUGE_VAL).verdict, pass) << power;
    EXPECT_EQ(with_logarithm(rows, 2, power).observed, observe_order(rows).observed);
    EXPECT_EQ(with_logarithm(rows, 2.5, power).verdict, fail) << power;
  }
}

TEST(Logarithm, ExcusesNoSteadyLossAndIsNotRequired) {
  for (const double power : {1.0, 2.0, HUGE_VAL}) {
    for (const double order : {1.5, 1.75})
      EXPECT_EQ(
          with_logarithm(of_size([&](double h) { return std::pow(h, order); }), 2, power).verdict,
          fail);
    EXPECT_EQ(with_logarithm(of_size([](double h) { return 3 * h * h; }), 2, power).verdict, pass);
  }
}

Verdict exponential(int first, int last, int step, double (*error)(double)) {
  Evidence evidence{.rows = {}};
  for (int degree = first; degree <= last; degree += step)
    evidence.rows.push_back({.size = 1.0 * degree, .error = error(degree)});
  return judge_convergence(evidence, {.law = Convergence::Law::exponential}).verdict;
}

TEST(Exponential, AnyRatePasses) {
  EXPECT_EQ(exponential(1, 6, 1, [](double n) { return std::pow(0.11, n); }), pass);
  EXPECT_EQ(exponential(10, 60, 10, [](double n) { return std::pow(0.8, n) / n; }), pass);
  EXPECT_EQ(exponential(2, 12, 1, [](double n) { return 1 / std::tgamma(n + 2); }), pass);
  EXPECT_EQ(exponential(2, 12, 1, [](double n) { return std::pow(0.07, std::floor(n / 2)); }),
            pass);
  EXPECT_EQ(exponential(2, 24, 2, [](double n) { return std::pow(0.1, n) + 3e-16 * n; }), pass);
}

TEST(Exponential, APowerOfTheDegreeAndAPlateauFail) {
  EXPECT_EQ(exponential(1, 8, 1, [](double n) { return std::pow(n, -4.0 / 3); }), fail);
  EXPECT_EQ(exponential(4, 32, 4, [](double n) { return std::pow(n + 1, -4); }), fail);
  EXPECT_EQ(exponential(2, 16, 2, [](double n) { return std::pow(0.1, n) + 1e-3 / n / n; }), fail);
  EXPECT_EQ(exponential(2, 16, 2, [](double n) { return std::pow(0.1, n) + 1e-7; }), fail);
}

TEST(Wording, SaysWhatChangesAndRoundOffCannotShow) {
  const Rows rows = of_size([](double h) { return 3 * h * h; });
  const std::string reason =
      judge_convergence({.rows = rows, .are_changes = true}, {.value = 2}).reason;
  EXPECT_NE(reason.find("all runs share"), std::string::npos) << reason;
  EXPECT_EQ(reason.find("floor"), std::string::npos) << reason;
  const Judgement noise =
      judge_order(Rows{{0.4, 2e-16}, {0.2, 7e-16}, {0.1, 5e-16}, {0.05, 3e-15}}, 2);
  EXPECT_EQ(noise.verdict, inconclusive);
  EXPECT_TRUE(noise.reason.starts_with("Every error is zero or round-off")) << noise.reason;
}

TEST(Orders, FarAboveTheClaimOnEveryStepPassWhateverTheirTrend) {
  const Rows rows{{0.1, 5.02e-6}, {0.05, 7.86e-8}, {0.025, 1.86e-9}}; // steps of 6.0 and 5.4
  EXPECT_EQ(judge_order(rows, 4).verdict, pass);
  EXPECT_NE(judge_order(rows, 5).verdict, pass);
}

TEST(Orders, ThatHaveComeToRestPassAfterAWildStart) {
  Rows rows{{1, 1}};
  for (const double order : {0.02, 0.17, 0.42, 1.95, 0.81, 2.15, 1.97, 1.99})
    rows.push_back({rows.back().size / 2, rows.back().error / std::exp2(order)});
  // After such a start, random errors have three steps like the last too often.
  EXPECT_EQ(judge_order(rows, 2, true).verdict, inconclusive);
  rows.push_back({rows.back().size / 2, rows.back().error / std::exp2(1.995)});
  EXPECT_EQ(judge_order(rows, 2, true).verdict, pass);
  EXPECT_NE(judge_order(rows, 2.5).verdict, pass);
}

TEST(Failure, NeverRestsOnRowsThatAreAllSetAsideAsRoundOff) {
  Rows rows{{1. / 8, 2.06e-10},
            {1. / 16, 1.48e-10},
            {1. / 24, 1.105e-10},
            {1. / 32, 8.73e-11},
            {1. / 40, 7.181e-11}};
  for (Observation &row : rows) {
    row.floor_limit = 1e-8;
    row.scatter = 0.5;
  }
  const Judgement judgement = judge_order(rows, 2.5);
  ASSERT_EQ(judgement.rows, std::vector(rows.size(), RowUse::round_off));
  EXPECT_EQ(judgement.verdict, inconclusive);
}

TEST(AnyRate, IsMetByErrorsThatFallEverFaster) {
  const Convergence claim{.law = Convergence::Law::exponential};
  Rows faster, power;
  for (const double degree : {30, 40, 50, 60, 70}) {
    faster.push_back({degree, 1e12 * std::exp(-0.2 * degree - 0.007 * degree * degree)});
    power.push_back({degree, 1e32 * std::pow(degree, -20)});
  }
  EXPECT_EQ(judge_convergence({.rows = faster}, claim).verdict, pass);
  EXPECT_NE(judge_convergence({.rows = power}, claim).verdict, pass);
}

TEST(Logarithm, MayExplainHalfAnOrderOnThreeRows) {
  // An averaged r^4 log(r) in the maximum norm; finer meshes give 3.63 and 3.71.
  const Rows rows{{0.25, 2.150e-3}, {0.125, 1.875e-4}, {0.0625, 1.648e-5}};
  EXPECT_EQ(judge_convergence({.rows = rows}, {.value = 4, .log_power = HUGE_VAL}).verdict,
            inconclusive);
  EXPECT_EQ(judge_convergence({.rows = rows}, {.value = 5, .log_power = HUGE_VAL}).verdict, fail);
}

TEST(Control, IsAskedAboutASurpriseOnly) {
  const Rows rows = of_size([](double h) { return 3 * h * h; });
  const auto blind = [](const Judgement & /*judgement*/) {
    return Control{.finding = Control::Finding::could_not_show};
  };
  EXPECT_EQ(judge_convergence({.rows = rows, .control = blind}, {.value = 2}).verdict, pass);
  EXPECT_EQ(judge_convergence({.rows = rows, .control = blind}, {.value = 3}).verdict,
            inconclusive);
  const Evidence expecting{.rows = rows, .control = blind, .is_expected_to_fail = true};
  EXPECT_EQ(judge_convergence(expecting, {.value = 2}).verdict, inconclusive);
  EXPECT_EQ(judge_convergence(expecting, {.value = 3}).verdict, fail);
}

/// Rows that halve h with these orders, of which the control vouches for those from `first` on.
Evidence vouched_from(std::size_t first, const std::vector<double> &orders) {
  Rows rows{{.size = 1, .error = 1}};
  for (const double order : orders)
    rows.push_back({.size = rows.back().size / 2, .error = rows.back().error / std::exp2(order)});
  const std::pair telling(first, rows.size());
  return {.rows = rows,
          .control = [=](const Judgement & /*judgement*/) { return Control{.telling = telling}; },
          .control_finds_rows = true};
}

TEST(Control, LetsAFailureStandOnlyIfTheTellingRowsRepeatIt) {
  const std::vector rising{3.5, 3.4, 3.5, 3.5, 3.4, 3.5, 3.3, 3.7};
  EXPECT_EQ(judge_convergence(vouched_from(0, rising), {.value = 4}).verdict, fail);
  const Judgement judgement = judge_convergence(vouched_from(6, rising), {.value = 4});
  EXPECT_EQ(judgement.verdict, inconclusive);
  EXPECT_EQ(judgement.remedy, Remedy::finer_meshes);
  EXPECT_EQ(judge_convergence(vouched_from(3, {1, 2, 3, 3, 3}), {.value = 4}).verdict, fail);
}

TEST(Control, KeepsUnresolvedRowsFromPreventingAPass) {
  const std::vector wild{0.4, 1.4, 1.7, 4.0, 5.28, 5.82, 5.95};
  EXPECT_EQ(judge_convergence(vouched_from(0, wild), {.value = 6}).verdict, inconclusive);
  const Judgement judgement = judge_convergence(vouched_from(4, wild), {.value = 6});
  EXPECT_EQ(judgement.verdict, pass);
  EXPECT_EQ(std::ranges::count(judgement.rows, RowUse::pre_asymptotic), 4);
  EXPECT_NE(judge_convergence(vouched_from(4, wild), {.value = 6.5}).verdict, pass);
}

} // namespace
} // namespace femverify
