#include "verification/testing/run_verify.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace femverify {
namespace {

using testing::find_claim;
using ::testing::HasSubstr;

const std::string line = "kind = 'two-point'\ndomain = [0, 1]\n";
const std::string poisson = line + "p = [0, 1]\n";
const std::string square = "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\n";

StudyResult run(const std::string &problem, const std::vector<std::string> &settings,
                std::vector<std::string> arguments) {
  for (const std::string &setting : settings)
    arguments.insert(arguments.end(), {"--set", setting});
  return testing::run_problem("bramble-schatz", problem, arguments);
}

double error(const StudyResult &study, std::size_t level, const std::string &measure) {
  return study.levels.at(level).errors.at(measure);
}

void expect_not_applicable(const StudyResult &study, const std::string &id,
                           const std::string &reason) {
  const Judgement &judgement = find_claim(study, id).judgement;
  EXPECT_EQ(judgement.verdict, Verdict::not_applicable) << id;
  EXPECT_THAT(judgement.reason, HasSubstr(reason));
}

TEST(BrambleSchatz, MatchesAnIndependentImplementation) {
  const StudyResult study = run(poisson + "exact = 'sin(3*pi*x) + sin(2*pi*x)/2'", {"degree=2"},
                                {"--cells=8,32", "--measures=raw:L2,averaged:L2,averaged:Linf"});
  EXPECT_NEAR(error(study, 0, "raw:L2") / 6.5842542e-3, 1, 1e-4);
  EXPECT_NEAR(error(study, 0, "averaged:L2") / 4.9997138e-3, 1, 1e-4);
  EXPECT_NEAR(error(study, 1, "averaged:L2") / 2.0571136e-5, 1, 1e-4);
  EXPECT_NEAR(error(study, 1, "averaged:Linf") / 5.4657311e-5, 1, 1e-3);
}

TEST(BrambleSchatz, ShowsOrderTenInQuadruplePrecision) {
  const StudyResult study = run(poisson + "exact = 'sin(pi*x)'", {"degree=5"},
                                {"--cells=128,256", "--precision=quad", "--measures=averaged:L2"});
  EXPECT_NEAR(std::log2(error(study, 0, "averaged:L2") / error(study, 1, "averaged:L2")), 10, 0.01);
}

TEST(BrambleSchatz, GoesBelowDoublePrecisionInTwoDimensions) {
  const StudyResult study = run(square + "exact = 'sin(x + y)'", {"degree=5"},
                                {"--cells=24,32", "--precision=quad", "--measures=averaged:L2"});
  const double fine = error(study, 1, "averaged:L2");
  EXPECT_LT(fine, 1e-16);
  EXPECT_NEAR(std::log(error(study, 0, "averaged:L2") / fine) / std::log(32.0 / 24), 10, 0.05);
}

TEST(BrambleSchatz, ReproducesPolynomialsOnADiscHoweverItIsCut) {
  for (const std::string radius : {"0.25", "0.25 + 1e-7", "0.3125"})
    for (const std::string space : {"lagrange", "spline"}) {
      std::string problem = square;
      problem += "a = [['2 + x', 0.5], [0, 1]]\nb = [1, 'x']\nexact = 'x^3*y^2 - y^3'\n";
      problem += "disc = {center = [0.5, 0.5], radius = '" + radius + "'}";
      const StudyResult study =
          run(problem, {"degree=3", "space=" + space}, {"--cells=16", "--measures=raw:Linf"});
      EXPECT_LT(error(study, 0, "raw:Linf"), 1e-10) << radius << " " << space;
    }
}

TEST(BrambleSchatz, MeasuresTheRawErrorOnMeshesTooCoarseForTheKernel) {
  const StudyResult study = run(poisson + "exact = 'sin(x)'", {"degree=3"},
                                {"--cells=2,4,8,12", "--measures=raw:L2,averaged:L2"});
  EXPECT_EQ(find_claim(study, "galerkin/raw:L2").judgement.verdict, Verdict::pass);
  expect_not_applicable(
      run(poisson + "exact = 'sin(x)'", {"degree=3"}, {"--cells=4,8", "--measures=averaged:L2"}),
      "theorem-1/averaged:L2", "needs 12 or more");
  EXPECT_FALSE(study.levels[2].errors.contains("averaged:L2"));
  EXPECT_TRUE(study.levels[3].errors.contains("averaged:L2"));
}

TEST(BrambleSchatz, ARatioThatGrowsWhileALayerIsResolvedRefutesNothing) {
  const StudyResult study = run(
      poisson + "exact = 'tanh((x - 0.5)/0.0046)'", {"degree=3", "space=hermite", "lemmas=check"},
      {"--cells=16,24,48,96,192,384,768", "--precision=quad", "--measures=averaged:Linf"});
  EXPECT_EQ(find_claim(study, "inequality-6.9/averaged:Linf").judgement.verdict,
            Verdict::inconclusive);
}

TEST(BrambleSchatz, ARatioThatLevelsOffRefutesNothing) {
  const StudyResult study = run(
      "kind = 'two-point'\ndomain = [0, 1]\np = [1, 1]\nexact = 'sin(1900*x)'", {"lemmas=check"},
      {"--cells=8,12,16,24,48,96,192,384,768,1536", "--measures=averaged:L2"});
  EXPECT_THAT(find_claim(study, "inequality-6.1/averaged:L2").judgement.reason,
              ::testing::HasSubstr("do not show it alone"));
}

TEST(BrambleSchatz, TheFewRandomCellsInALayerRefuteNothing) {
  const StudyResult study = run(
      "kind = 'two-point'\ndomain = [0, 1]\np = [0, '1 + x']\nexact = 'tanh((x - 0.2)/0.00039)'",
      {},
      {"--mesh=random", "--measures=raw:Linf", "--cells=384,768,1536,3072,6144,12288,24576,49152"});
  EXPECT_EQ(find_claim(study, "galerkin/raw:Linf").judgement.verdict, Verdict::inconclusive);
}

TEST(BrambleSchatz, ChecksTheHypothesesOfTheorem1) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {square + "c = '-5*pi^2'\nexact = 'sin(x + y)'", "eigenvalue"},
      {square + "boundary = 'if(x < 0.3, 0, 1)'", "jump"},
      {poisson + "exact = 'abs(x - 0.5)^5'", "derivative 5 jumps"},
      {poisson + "g = 'u^3'\nexact = 'sin(x)'", "not linear"}};
  for (const auto &[problem, reason] : cases)
    expect_not_applicable(run(problem, {"degree=3"}, {"--cells=12", "--measures=averaged:L2"}),
                          "theorem-1/averaged:L2", reason);
}

TEST(BrambleSchatz, GivesRougherSolutionsTheirLowerOrder) {
  const std::vector<std::tuple<std::string, double, double>> cases{
      {poisson + "exact = 'x^1.5'", 2, 4},
      {square + "exact = '(x^2 + y^2)^(3/4)'", 2.5, 4.5},
      {square + "f = 1", 3, 5}};
  for (const auto &[problem, raw, averaged] : cases) {
    const StudyResult study =
        run(problem, {"degree=3"}, {"--cells=16", "--measures=raw:L2,averaged:L2"});
    for (const auto &[id, order] :
         {std::pair("galerkin/raw:L2", raw), {"theorem-1/averaged:L2", averaged}}) {
      const ClaimResult &claim = find_claim(study, id);
      EXPECT_NE(claim.judgement.verdict, Verdict::not_applicable) << problem;
      EXPECT_NEAR(claim.claimed.value_or(0), order, 1e-6) << problem;
      EXPECT_EQ(claim.log_power, infinity) << problem;
    }
  }
}

TEST(BrambleSchatz, TrianglesReproducePolynomialsOfTheirTotalDegree) {
  const std::string oblong = "kind = 'elliptic'\ndomain = [[-1, 2], [0, 1]]\n"
                             "a = [['2 + x', 0.5], [0, 1]]\nb = [1, 'x']\nc = 2\n";
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"x^2 - 3*x*y + y", {"degree=2"}},
      {"x^2*y - y^3 + x", {"degree=3"}},
      {"x^3*y^2 - y^5 + x", {"degree=5", "continuity=1", "t=3", "l=1"}}};
  for (auto [u, settings] : cases) {
    settings.emplace_back("cell=simplex");
    const StudyResult study =
        run(fmt::format("{}exact = '{}'", oblong, u), settings,
            {"--cells=13", "--measures=raw:H1,averaged:Linf,stencil:nodal-max"});
    for (const char *measure : {"raw:H1", "averaged:Linf", "stencil:nodal-max"})
      EXPECT_LT(error(study, 0, measure), 1e-9) << u << " " << measure;
  }
}

TEST(BrambleSchatz, ThreeDimensionsReduceToOneWhereNothingVariesAcross) {
  const std::string cube = "kind = 'pde'\ndomain = [[0, 1], [0, 1], [0, 1]]\n"
                           "[equations]\nbalance = '-laplace(u)'\n[exact]\n";
  // Quadratics hold this u at the nodes, so its projection on the faces is its Galerkin solution.
  const std::vector<std::string> arguments{"--cells=8", "--measures=raw:L2,averaged:L2"};
  const StudyResult on_line = run(poisson + "exact = 'x^3'", {}, arguments);
  for (const std::string axis : {"x", "y", "z"}) {
    std::string problem = cube;
    problem += "u = '" + axis + "^3'";
    const StudyResult study = run(problem, {}, arguments);
    EXPECT_NEAR(error(study, 0, "raw:L2") / error(on_line, 0, "raw:L2"), 1, 0.02) << axis;
    EXPECT_LT(error(study, 0, "averaged:L2"), error(study, 0, "raw:L2") / 5) << axis;
  }
  const StudyResult exact = run(cube + "u = 'x^2*y*z^2 - y^2 + z'", {"space=spline"}, arguments);
  EXPECT_LT(error(exact, 0, "raw:L2"), 1e-12);
  EXPECT_LT(error(exact, 0, "averaged:L2"), 1e-12);
}

TEST(BrambleSchatz, ChecksTheHypothesesOfTheorem3) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {poisson + "exact = 'x + sin(pi*x)'", "u is not zero at x = 1"},
      {poisson + "f = '1'", "f is not zero"},
      {poisson + "f = 'x*(1 - x)'", "derivative 2 of f is not zero"},
      {square + "exact = 'sin(pi*x)*y*(1 - y)'", "f is not zero at y = 0"},
      {line + "p = [0, '1 + x']\nexact = 'sin(pi*x)'", "variable coefficients"}};
  for (const auto &[problem, reason] : cases)
    expect_not_applicable(run(problem, {"degree=3", "boundary=reflect"}, {"--cells=4"}),
                          "theorem-3-i/averaged:L2", reason);
}

TEST(BrambleSchatz, RefusesSettingsThatDoNotSuitTheProblem) {
  const testing::ScratchFolder folder;
  const std::string disc =
      folder.write("disc.toml", square + "exact = 'x'\ndisc = {center = [0.5, 0.5], radius = 0.4}");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--set=box=0.1,0.9", "does not lie in the domain"},
      {"--set=box=0.6,0.4", "must exceed"},
      {"--set=box=0.4,0.5,0.6", "3 numbers"},
      {"--set=boundary=reflect", "not a disc"},
      {"--set=space=hermite", "degree 3"},
      {"--set=continuity=2", "degree 3"},
      {"--set=cell=simplex", "needs a rectangle"},
      {"--precision=quad", "no quadruple precision"}};
  for (const auto &[argument, message] : cases) {
    const testing::Outcome outcome =
        testing::run_verify({"--method=bramble-schatz", "--problem=" + disc, argument});
    EXPECT_EQ(outcome.status, 2) << argument;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

} // namespace
} // namespace femverify
