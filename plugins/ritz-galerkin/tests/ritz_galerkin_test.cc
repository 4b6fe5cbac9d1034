#include "constants.h"
#include "discretization.h"
#include "theorems.h"

#include "verification/testing/run_verify.h"

#include <femverify/problem/problem_file.h>

#include <gmock/gmock.h>

namespace femverify::ritz_galerkin {
namespace {

using testing::find_claim;
using ::testing::HasSubstr;

const std::string unit = "domain = [0, 1]\n";
const std::string poisson = unit + "p = [0, 1]\nexact = 'sin(pi*x)'\n";

StudyResult run(const std::string &keys, std::vector<std::string> arguments = {}) {
  return testing::run_problem("ritz-galerkin", "kind = 'two-point'\n" + keys, std::move(arguments));
}

const Constants &constants_of(const std::string &keys) {
  return constants(parse_problem("kind = 'two-point'\nf = 1\n" + keys));
}

/// The first hypothesis of a theorem that a problem breaks on 4 to 32 cells, and how; or "".
std::string violation(const std::string &id, const std::string &keys, const char *degree = "3") {
  Setup setup{.problem = parse_problem("kind = 'two-point'\n" + keys),
              .parameters = Parameters(parameters()),
              .cells = {4, 8, 16, 32}};
  setup.parameters.set("degree", degree);
  const std::vector<Theorem> theorems = convergence_theorems();
  for (const Hypothesis &hypothesis : std::ranges::find(theorems, id, &Theorem::id)->hypotheses)
    if (const auto broken = hypothesis.violation(setup))
      return hypothesis.name + ": " + *broken;
  return "";
}

TEST(RitzGalerkin, TakesNoInterpolantThatMissesAnEndConditionForARival) {
  const StudyResult study = run(unit + "p = [1, 0, 0, 1]\nexact = '(1 - x)*exp(x)'",
                                {"--set=degree=3", "--set=lemmas=check", "--cells=4,8,16"});
  EXPECT_EQ(exit_status({.studies = {study}}), ExitStatus::as_expected);
}

TEST(RitzGalerkin, SaysThatGaussSeidelIsComparedOnlyWithAnExactSolution) {
  const StudyResult study = run(unit + "p = [1, 1]\nf = 1", {"--set=iteration=gauss-seidel"});
  EXPECT_EQ(find_claim(study, "gauss-seidel/Linf").judgement.verdict, Verdict::not_applicable);
}

TEST(RitzGalerkin, RaisesThePrecisionOnGivenMeshes) {
  const StudyResult study = run(poisson, {"--set=degree=7", "--cells=8,16,32,64"});
  EXPECT_EQ(study.levels.back().precision, Precision::quad);
  EXPECT_EQ(exit_status({.studies = {study}}), ExitStatus::as_expected);
}

/// The values come from an independent implementation in 200-bit arithmetic.
TEST(RitzGalerkin, AgreesWithIndependentErrors) {
  struct Case {
    std::string problem;
    std::vector<std::string> arguments;
    double l2, sup;
  };
  for (Case known : std::vector<Case>{
           {"domain = [0, 1]\np = ['0', '1']\ng = 'exp(u)'\n"
            "exact = '2*log(1.33605569490611/cos(1.33605569490611*(x-1/2)/2))-log(2)'",
            {"--cells=1", "--set=space=polynomial", "--set=degree=7"},
            1.679706e-08,
            2.656677e-08},
           {"domain = [0, 1]\np = ['0', '1']\ng = '(u+x+1)^3/2'\n"
            "exact = '2/(2-x)-x-1'",
            {"--cells=8", "--set=space=spline", "--set=degree=3"},
            2.742950e-06,
            8.049227e-06},
           {"domain = [0, 1]\np = ['0', 'if(x<1/2,1,10)']\ng = 'u^3'\n"
            "exact = 'if(x<1/2,sin(2*x),sin(1)+(sin(2*x)-sin(1))/10)'",
            {"--cells=32", "--set=space=hermite", "--set=degree=3", "--set=flux_match=0.5"},
            4.949998e-09,
            1.581598e-08},
           {"domain = [-1, 2]\np = ['1+x^2', '2+sin(x)']\ng = 'sinh(u)+x^2*u^3'\n"
            "exact = 'exp(x/2)*cos(3*x)'",
            {"--cells=32", "--set=space=hermite", "--set=degree=4", "--set=continuity=1"},
            6.095342e-08,
            1.180366e-07},
           {"domain = [0, 2]\np = ['1', 'x', '2+cos(x)', '1+x^2/2']\ng = 'u^3'\n"
            "exact = 'sin(4*x)+exp(-x)'",
            {"--cells=12", "--set=space=hermite", "--set=degree=5"},
            1.152751e-06,
            2.052816e-06},

           {unit + "p = [0, 1]\ng = '4*u'\nexact = 'cosh(2*x-1)-cosh(1)'",
            {"--cells=9", "--set=space=spline"},
            2.401822e-6,
            4.370400e-6}}) {
    known.arguments.emplace_back("--measures=L2,Linf");
    const auto errors = run(known.problem, known.arguments).levels.at(0).errors;
    EXPECT_NEAR(errors.at("L2") / known.l2, 1, 1e-4) << known.problem;
    EXPECT_NEAR(errors.at("Linf") / known.sup, 1, 1e-4) << known.problem;
  }
}

TEST(RitzGalerkin, CourantAgreesWithIndependentErrors) {
  const auto errors =
      run(unit + "p = [0, 1]\ng = '4*u'\nexact = 'cosh(2*x-1)-cosh(1)'",
          {"--cells=20", "--set=space=spline", "--set=scheme=courant", "--measures=residual,Linf"})
          .levels.at(0)
          .errors;
  EXPECT_NEAR(errors.at("residual"), 1.76848e-3, 1e-8);
  EXPECT_NEAR(errors.at("Linf"), 3.84675e-7, 1e-11);
}

TEST(RitzGalerkin, ConstantsMatchClosedForms) {
  const auto expect = [](const Constants &known, double lambda, double k) {
    EXPECT_NEAR(known.lambda / lambda, 1, 1e-6);
    EXPECT_GE(known.k, k);
    EXPECT_LE(known.k, 1.003 * k);
  };
  expect(constants_of(unit + "p = [0, 1]"), square(pi<double>), 0.5);
  expect(constants_of("domain = [-1, 3]\np = [0, 9]"), square(0.75 * pi<double>), 1.0 / 3);
  expect(constants_of(unit + "p = [0, 0, 1]"), 500.5639, 1 / sqrt(192));
  expect(constants_of(unit + "p = [0, 0, 0, 1]"), pow(2 * pi<double>, 6), 1 / sqrt(20480));
  expect(constants_of(unit + "p = [0, 1]\ng = '-9*u'"), square(pi<double>), sqrt(tan(1.5) / 6));
  EXPECT_NEAR(constants_of(unit + "p = [0, 1]\ng = '(u - 7*x)^3 - u*sin(4*x)'").gamma, -1, 1e-3);
}

TEST(RitzGalerkin, NamesTheBrokenHypothesis) {
  for (const auto &[problem, reason] : std::vector<std::pair<std::string, std::string>>{
           {poisson + "g = '-10*u'", "-Lambda is -9.8696"},
           {poisson + "g = 'u^2'", "nonlinearity=truncated"},
           {poisson + "g = 'if(u > 2, -1, 0)'", "not Lipschitz"},
           {poisson + "g = 'log(2 + u)'", "not defined"},
           {unit + "p = [0, 1]\nexact = 'x^2.5'", "C^2m"},
           {unit + "p = [0, 'if(x < 1/2, 1, 3)']\nf = 'exp(x)'", "flux_match"}})
    EXPECT_THAT(violation("theorem-10", problem), HasSubstr(reason));
  EXPECT_EQ(violation("theorem-10", poisson + "g = 'abs(u) - 8*u'"), "");
}

TEST(RitzGalerkin, DualityIsNotClaimedAcrossAJumpThatTheSpaceCannotFollow) {
  const std::string problem = unit + "p = [0, 'if(x < 1/2, 1, 3)']\nexact = 'sin(3*x)'";
  EXPECT_EQ(violation("theorem-11", problem), "");
  EXPECT_THAT(violation("optimal-l2", problem), HasSubstr("dual problem"));
}

TEST(RitzGalerkin, SharpnessWaitsForMeshesThatResolveANearResonance) {
  const std::string problem = unit + "p = [0, 1]\ng = '-9.86*u'\nexact = 'exp(x)'";
  EXPECT_THAT(violation("theorem-11", problem, "1"), HasSubstr("close to -Lambda"));
  EXPECT_EQ(violation("theorem-10", problem, "1"), "");
}

TEST(RitzGalerkin, ProblemWithoutASolutionIsNotApplicable) {
  const StudyResult study = run(unit + "p = [0, 1]\ng = '-10*exp(u)'\nf = 0", {"--cells=4,8"});
  EXPECT_EQ(find_claim(study, "theorem-10/energy").judgement.verdict, Verdict::not_applicable);
}

TEST(RitzGalerkin, SolutionInTheSpaceShowsNoOrder) {
  const StudyResult study = run(unit + "p = [1, 1]\nexact = 'x^3 - x'", {"--cells=2,4,8,16"});
  EXPECT_EQ(find_claim(study, "theorem-10/energy").judgement.verdict, Verdict::inconclusive);
}

double first_error(const std::string &problem, std::vector<std::string> arguments,
                   const std::string &measure) {
  arguments.push_back("--measures=" + measure);
  return run(problem, arguments).levels.at(0).errors.at(measure);
}

TEST(GeneralizedSplines, AreTheCubicOnesIfTheRootsAreZero) {
  EXPECT_NEAR(first_error(unit + "p = [0, 1]\ng = '4*u'\nexact = 'cosh(2*x-1)-cosh(1)'",
                          {"--cells=9", "--set=space=generalized", "--set=roots=0,0"}, "L2"),
              2.401822e-6, 1e-11);
}

TEST(GeneralizedSplines, HoldTheKernelOfTheirOperatorAndItsSplines) {
  // The last term has four continuous derivatives at the node 1/2.
  const std::string beam = unit +
                           "p = [1, 'x', '2 + x']\ng = 'u^3'\nexact = '1 - x + exp(-3*x) + cosh(x)"
                           " + if(x < 1/2, 0, sinh(3*x - 3/2) - 27*sinh(x - 1/2) + 24*(x - 1/2))'";
  const std::vector<std::string> space{"--cells=4", "--set=space=generalized",
                                       "--set=roots=0,1,-3"};
  EXPECT_LT(first_error(beam, space, "Linf"), 1e-13);
  EXPECT_LT(first_error(beam, space, "interpolant:Linf"), 1e-13);
  std::vector<std::string> precise = space;
  precise.emplace_back("--precision=quad");
  EXPECT_LT(first_error(beam, precise, "L2"), 1e-30);
}

/// For x^4 the error on each cell is ((x - a) (b - x))^2, which attains (6.4).
TEST(Interpolant, AttainsTheBoundOfTheorem9) {
  EXPECT_NEAR(first_error(unit + "p = [1, 1]\nexact = 'x^4'", {"--cells=5"}, "interpolant:Linf"),
              1e-4, 1e-13);
}

TEST(GaussSeidel, GivesTheIndependentErrorFromAFarStart) {
  EXPECT_NEAR(first_error(unit + "p = [0, 1]\ng = '(u+x+1)^3/2'\nexact = '2/(2-x)-x-1'",
                          {"--cells=8", "--set=space=spline", "--set=iteration=gauss-seidel",
                           "--set=start=-1e3"},
                          "L2"),
              2.742950e-06, 1e-11);
}

TEST(Theorem17, BoundsTheErrorWithoutAnExactSolution) {
  const std::string keys = unit + "p = [0, 1]\ng = '4*u'\nf = '-4*cosh(1)'";
  const StudyResult study = run(keys, {"--cells=20", "--set=space=spline"});
  // The residual is 1.79157e-3, K is 1/2, and Lambda is pi^2.
  EXPECT_NEAR(study.levels.at(0).quantities.at("error-bound") / (1.79157e-3 / 2 / pi<double>), 1.01,
              0.004);
}

TEST(RitzGalerkin, ClaimsFollowTheSolution) {
  const auto claim = [](const std::string &keys, const std::string &id,
                        std::vector<std::string> arguments = {"--cells=2"}) {
    return find_claim(run(unit + "p = [0, 1]\n" + keys, std::move(arguments)), id);
  };
  EXPECT_EQ(claim("exact = 'x^0.75'", "theorem-4/energy").claimed, 0.25);
  EXPECT_EQ(claim("f = 'sqrt(x)'", "theorem-4/energy").claimed, 2);
  const std::vector<std::string> polynomials{"--set=space=polynomial", "--degrees=8,9"};
  EXPECT_EQ(claim("exact = 'abs(x - 0.5)^7.5'", "theorem-6/energy", polynomials).claimed, 6);
  // The pole at 2 gives mu = 3 - sqrt(8), and the double pole of Du a factor N.
  EXPECT_NEAR(claim("exact = '1/(2 - x)'", "theorem-8/energy", polynomials).claimed.value_or(0),
              0.18, 0.01);
}

TEST(RitzGalerkin, ClaimsFollowTheDataWithoutASolution) {
  const std::vector<std::string> polynomials{"--set", "space=polynomial"};
  const StudyResult analytic = run(unit + "p = [1, '1 + x']\ng = 'u^3'\nf = 10\n", polynomials);
  const ClaimResult &rate = find_claim(analytic, "theorem-8/energy");
  EXPECT_FALSE(rate.claimed);
  EXPECT_EQ(rate.judgement.verdict, Verdict::pass) << rate.judgement.reason;
  // f is C^3, and so u is C^5.
  const StudyResult rough = run(unit + "p = [1, 1]\nf = 'abs(x - 0.4)^3.5'\n", polynomials);
  EXPECT_EQ(find_claim(rough, "theorem-6/energy").claimed, 4);
  EXPECT_EQ(find_claim(rough, "theorem-6/energy").judgement.verdict, Verdict::pass);
  EXPECT_EQ(find_claim(rough, "theorem-8/energy").judgement.verdict, Verdict::not_applicable);
}

TEST(RitzGalerkin, DegreesThatAnEvenSolutionDoesNotUseAreNotJudged) {
  const std::string even = unit + "p = [4, 1]\n";
  const auto energy = [](const std::string &keys, const std::string &degrees) {
    const StudyResult study = run(keys, {"--set", "space=polynomial", "--degrees=" + degrees});
    for (const ClaimResult &claim : study.claims)
      EXPECT_NE(claim.judgement.verdict, Verdict::fail) << degrees << ": " << claim.id;
    return find_claim(study, "theorem-8/energy").judgement;
  };
  for (const char *degrees : {"3,4,5,6", "2,3,5,8,9,12", "2,3,4,5,6,7,8"})
    energy(even + "f = 1\n", degrees);
  // The Legendre series of sinh(2x - 1) falls by the factor 0.06 for each degree near 7.
  EXPECT_NEAR(energy(even + "exact = 'cosh(2*x - 1)'\n", "2,3,4,5,6,7,8").observed.value_or(0),
              0.06, 0.02);
}

TEST(RitzGalerkin, ALoadBetweenNodesLeavesALowerOrder) {
  const auto claim = [](const std::string &at, const std::string &cells) {
    const std::string beam = "p = [1, 0, 1]\npoint_loads = [{at = " + at + ", force = 1}]\n";
    return find_claim(run(unit + beam, {"--cells=" + cells}), "theorem-4/energy");
  };
  const ClaimResult steady = claim("'1/3'", "4,8,16,32,64,128");
  EXPECT_EQ(steady.claimed, 1.5);
  EXPECT_EQ(steady.judgement.verdict, Verdict::pass);
  // So near a node, no order shows until the cells are as small as the gap.
  const Judgement near_node = claim("0.503", "4,8,16,32,64").judgement;
  EXPECT_EQ(near_node.verdict, Verdict::inconclusive);
  EXPECT_THAT(near_node.reason, HasSubstr("from a node"));
}

TEST(RitzGalerkin, ALastStepThatRoundOffBendsRefutesNothing) {
  const StudyResult study = run(unit + "p = [1, 1]\nf = '1 + 3.1*exp(-((x - 0.25)^2)/0.00012^2)'",
                                {"--precision=double", "--measures=L2",
                                 "--cells=1024,2048,4096,8192,16384,32768,65536,131072"});
  EXPECT_EQ(find_claim(study, "optimal-l2/L2").judgement.verdict, Verdict::inconclusive);
}

TEST(RitzGalerkin, DegreesThatDoNotResolveALaminateRefuteNothing) {
  const StudyResult study = run(unit + "p = [0, '1 + 0.9*sin(21*x)']\nf = 1",
                                {"--set=space=polynomial", "--measures=energy"});
  EXPECT_NE(find_claim(study, "theorem-6/energy").judgement.verdict, Verdict::fail);
}

TEST(RitzGalerkin, FindsTheSummitOfANarrowDerivative) {
  const double width = 0.00038;
  const Problem problem =
      parse_problem("kind = 'two-point'\np = [0, 1]\nexact = 'tanh((x - 0.5)/0.00038)'\n" + unit);
  // The fourth derivative is 8t (1 - t^2)(2 - 3t^2) in t = tanh, and largest where 15t^4 - 15t^2 +
  // 2 = 0.
  const double t = std::sqrt((15 - std::sqrt(105.0)) / 30);
  EXPECT_NEAR(largest_size(problem, problem.exact.value_or(0).derivative(Variable::x, 4)) *
                  std::pow(width, 4),
              8 * t * (1 - t * t) * (2 - 3 * t * t), 1e-8);
}

TEST(RitzGalerkin, ClaimsALogarithmWhereThereIsOne) {
  const auto limit = [](const std::string &exact) {
    const std::vector<Theorem> theorems = convergence_theorems();
    const Claim claim = std::ranges::find(theorems, "theorem-4", &Theorem::id)
                            ->claims({parse_problem("kind = 'two-point'\np = [0, 1]\n" + unit +
                                                    "exact = '" + exact + "'"),
                                      Parameters(parameters())})
                            .at(0);
    const auto order = std::get<LimitingOrder>(claim.assertion);
    return std::pair(order.order, order.log_power);
  };
  EXPECT_EQ(limit("x^3.5"), std::pair(3.0, 0.5));
  EXPECT_EQ(limit("x^1.5*log(x)"), std::pair(1.0, 1.0));
}

TEST(RitzGalerkin, RefusesParametersThatDoNotFit) {
  const testing::ScratchFolder folder;
  const std::string file = folder.write("p.toml", "kind = 'two-point'\n" + poisson);
  for (const auto &[setting, cause] :
       std::vector<std::pair<std::string, std::string>>{{"continuity=3", "less than the degree"},
                                                        {"flux_match=0.3", "no inner node"},
                                                        {"roots=1,2", "go together"},
                                                        {"space=polynomial", "one cell"}}) {
    const auto outcome = testing::run_verify({"--method=ritz-galerkin", "--problem=" + file,
                                              "--cells=4", "--set=degree=3", "--set=" + setting});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

} // namespace
} // namespace femverify::ritz_galerkin
