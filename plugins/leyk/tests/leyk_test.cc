// Values from an independent implementation tell the method from those that look like it.
#include "verification/testing/run_verify.h"

#include <gmock/gmock.h>

namespace femverify::testing {
namespace {

const std::string square = "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\n";
const std::string full = square + R"toml(
a = [["2 + sin(3*x + y)", "0.5*cos(x + 2*y)"], ["0.5*cos(x + 2*y)", "1 + exp(x*y)"]]
b = ["1 + y", "-x"]
c = "2 + x*y"
exact = "exp(x + y/2)*sin(pi*x)*sin(pi*y)"
)toml";

double l2_error(const std::string &problem, std::vector<std::string> options) {
  options.emplace_back("--measures=L2");
  return run_problem("leyk", problem, options).levels.at(0).errors.at("L2");
}

TEST(Leyk, IsNotGalerkinWithLobattoQuadrature) {
  // That method gives 8.250184e-2, 2.751165e-4 and 1.168539e-2.
  EXPECT_NEAR(l2_error(full, {"--set=degree=1", "--cells=4"}) / 8.958092e-2, 1, 1e-5);
  EXPECT_NEAR(l2_error(full, {"--set=degree=3", "--cells=4"}) / 2.586026e-4, 1, 1e-5);
  EXPECT_NEAR(
      l2_error(full + "[[study]]\nmesh = 'pattern'\nwidths = [[1, 2], [3, 1]]", {"--cells=4"}) /
          1.134305e-2,
      1, 1e-5);
}

TEST(Leyk, ReproducesPolynomialsForAnUnsymmetricA) {
  const std::string problem = "kind = 'elliptic'\ndomain = [[-1, 2], [0.5, 1]]\n"
                              "a = [['3 + sin(x*y)', 'exp(x - y)/4'], ['-cos(x + y)', '2 + y']]\n"
                              "b = ['y', 'x']\nc = 5\nexact = '(1 + x - x^2)*(2 + y^2) + x*y'";
  EXPECT_LT(l2_error(problem, {"--cells=5", "--mesh=random"}), 1e-12);
  EXPECT_LT(l2_error(problem, {"--cells=5", "--mesh=random", "--precision=quad"}), 1e-30);
}

TEST(Leyk, ClaimsNoOrderForALoadThatItsRuleIntegratesExactly) {
  const auto has_claim = [](const std::string &data) {
    const StudyResult study =
        run_problem("leyk", square + data, {"--cells=4,8,16", "--set=lemmas=check"});
    return std::ranges::count(study.claims, "load-defect", &ClaimResult::measure) > 0;
  };
  EXPECT_FALSE(has_claim("f = '1 + x*y'"));
  EXPECT_FALSE(has_claim("exact = 'sin(x)*sinh(y)'"));
  EXPECT_TRUE(has_claim("f = 'y^2'"));
}

TEST(Leyk, FindsTheProductRuleDefectHoweverSmall) {
  const auto defect = [](const std::string &a) {
    return run_problem("leyk", square + "f = 1\na = '" + a + "'",
                       {"--cells=4", "--measures=product-rule-defect"})
        .levels.at(0)
        .quantities.at("product-rule-defect");
  };
  EXPECT_EQ(defect("1 + x"), 0);
  EXPECT_NEAR(defect("1 + x + 1e-6*x^2") / defect("1 + x^2"), 1e-6, 1e-9); // it is linear in a
}

TEST(Leyk, HasTheKnownEigenvalues) {
  const auto eigenvalues = [](const std::string &problem) {
    std::vector<double> values;
    for (const LevelResult &level :
         run_problem("leyk", problem, {"--cells=2,4,8,16", "--measures=coercivity"}).levels)
      values.push_back(level.quantities.at("coercivity"));
    return values;
  };
  using ::testing::DoubleNear, ::testing::Pointwise;
  EXPECT_THAT(eigenvalues(full),
              Pointwise(DoubleNear(2e-6), {2.286122, 2.017914, 1.704863, 1.502744}));
  EXPECT_THAT(eigenvalues(square + "a = '1.1 + sin(20*x)'\nf = 1"),
              Pointwise(DoubleNear(1e-4), {-0.9467, -0.2883, 0.0213, 0.0783}));
}

TEST(Leyk, NamesBrokenHypotheses) {
  const auto reason = [](const std::string &problem) {
    const Judgement judgement =
        find_claim(run_problem("leyk", square + problem, {"--cells=4,8"}), "theorem-2/H1")
            .judgement;
    return judgement.verdict == Verdict::not_applicable ? judgement.reason : "applies";
  };
  EXPECT_THAT(reason("b = [1, 0]\nexact = 'exp(x*y)'"), ::testing::HasSubstr("Z2"));
  EXPECT_THAT(reason("b = [3, 0]\nc = 2\nexact = 'exp(x*y)'"), ::testing::HasSubstr("Z2"));
  EXPECT_EQ(reason("b = [3, 0]\nc = 2.5\nexact = 'exp(x*y)'"), "applies");
  EXPECT_THAT(reason("a = '1 + abs(x - 0.5)'\nexact = 'exp(x*y)'"), ::testing::HasSubstr("Z1"));
  EXPECT_THAT(reason("exact = '(x^2 + y^2)^0.75'"), ::testing::HasSubstr("at (0, 0)"));
}

TEST(Leyk, RoughDataGetTheLowerOrderOfTheTheorems) {
  const auto orders = [](const std::string &problem) {
    const StudyResult study =
        run_problem("leyk", square + problem, {"--cells=2,4", "--set=degree=4"});
    const auto order = [&](const char *id) {
      const ClaimResult &claim = find_claim(study, id);
      return claim.judgement.verdict == Verdict::not_applicable ? 0 : claim.claimed.value_or(0);
    };
    return std::vector{order("theorem-2/H1"), order("theorem-3/L2")};
  };
  using ::testing::ElementsAre;
  EXPECT_THAT(orders("exact = '(x^2 + y^2)^1.25'"), ElementsAre(1.5, 0)); // in H^s for s < 3.5
  EXPECT_THAT(orders("exact = 'abs(x - 0.3)^4.25*exp(y)'"), ElementsAre(2.75, 2.75));
  EXPECT_THAT(orders("exact = 'abs(x - 0.5)^5*exp(y)'"), ElementsAre(4, 5)); // smooth on each cell
  EXPECT_THAT(orders("f = 1"), ElementsAre(1, 0)); // r^2 log r in the corners
}

/// With r = 1 on 2 x 2 cells, V_r is spanned by one hat, with |V|_1^2 = 8/3 and ||V||_0^2 = 1/9.
TEST(Leyk, DefectsMatchTheirClosedFormsForOneUnknown) {
  const auto quantities = run_problem("leyk", square + "exact = 'x*(1 - x)*y*(1 - y)'",
                                      {"--cells=2", "--set=degree=1",
                                       "--measures=lobatto-norm,form-defect,load-defect"})
                              .levels.at(0)
                              .quantities;
  const double norm = std::sqrt(8.0 / 3);
  EXPECT_NEAR(quantities.at("lobatto-norm"), 4 / (25.0 / 9), 1e-6);
  EXPECT_NEAR(quantities.at("form-defect"), (4 - 8.0 / 3) / 16 / norm, 1e-12);
  EXPECT_NEAR(quantities.at("load-defect"), (1.0 / 4 - 5.0 / 24) / norm, 1e-12);
}

} // namespace
} // namespace femverify::testing
