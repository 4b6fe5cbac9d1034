#include "model_problem.h"
#include "partition.h"
#include "regularity.h"

#include "verification/testing/run_verify.h"

#include <femverify/problem/problem_file.h>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

namespace femverify::fedorenko {
namespace {

using testing::find_claim;
using ::testing::HasSubstr;
using Arguments = std::vector<std::string>;

const std::string square_domain = "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\n";
const std::string smooth = square_domain + "exact = 'exp(2*x + y)*cos(2*y - x)'\n";
const std::string singular =
    square_domain + "exact = '((x-1/2)^2 + y^2)^(3/8)*cos(3/4*atan2(y, x-1/2))'\n";

std::string one_hole(double x, double y, double radius) {
  return square_domain +
         fmt::format("holes = [{{center = [{0}, {1}], radius = {2}}}]\n"
                     "exact = '1 + log({3}/{2}^2)/2 + (2*(x-{0}) - (y-{1}))*(1 - {2}^2/{3})"
                     " + 3*(x-{0})*(y-{1})*(1 - {2}^4/{3}^2)'\n",
                     x, y, radius, fmt::format("((x-{})^2 + (y-{})^2)", x, y));
}

/// The holes are each other's image in the diagonal, and u has its poles at their inverse points.
const std::string two_holes =
    square_domain +
    "holes = [{center = [0.3, 0.7], radius = 0.02}, {center = [0.7, 0.3], radius = 0.02}]\n"
    "exact = '''log(((x - 0.5 + sqrt(0.0398))^2 + (y - 0.5 - sqrt(0.0398))^2)\n"
    "  /((x - 0.5 - sqrt(0.0398))^2 + (y - 0.5 + sqrt(0.0398))^2))'''\n";

StudyResult run(const std::string &problem, const std::string &cells, const Arguments &settings,
                const std::string &measures = "L2,H1-semi,skeleton-L2") {
  Arguments arguments{"--cells=" + cells};
  if (!measures.empty())
    arguments.push_back("--measures=" + measures);
  for (const std::string &setting : settings)
    arguments.insert(arguments.end(), {"--set", setting});
  return testing::run_problem("fedorenko", problem, arguments);
}

Setup setup_for(const std::string &problem) {
  return {parse_problem(problem), Parameters({Parameter::choice("refine", {"segments"}, ""),
                                              Parameter::integer("superelements", "2", 1, 9, ""),
                                              Parameter::integer("segments", "", 1, 9, ""),
                                              Parameter::integer("degree", "3", 1, 9, ""),
                                              Parameter::integer("local_level", "1", 1, 9, "")})};
}

void expect_errors(const LevelResult &level, const std::map<std::string, double> &wanted,
                   double tolerance) {
  for (const auto &[measure, value] : wanted)
    EXPECT_NEAR(level.errors.at(measure) / value, 1, tolerance) << measure;
}

// These values come from a solver that uses sine series and multipoles, and no local meshes.
TEST(Fedorenko, AgreesWithSeriesSolutions) {
  expect_errors(run(smooth, "8", {"degree=2"}).levels[0],
                {{"L2", 1.6771008e-05}, {"H1-semi", 0.0024523474}, {"skeleton-L2", 0.00023234059}},
                2e-4);
  expect_errors(run(smooth, "8", {"degree=3", "refine=superelements"}).levels[0],
                {{"L2", 4.0951586e-06}, {"H1-semi", 0.00025516346}, {"skeleton-L2", 2.9545853e-05}},
                2e-4);
  expect_errors(run(one_hole(0.48, 0.53, 0.02), "2", {"degree=2", "superelements=3"}).levels[0],
                {{"L2", 0.00093901297}, {"H1-semi", 0.061412132}, {"skeleton-L2", 0.0061887918}},
                2e-4);
  // For a bilinear field the error is harmonic, and this is the integral of e de/dn on the
  // boundary.
  expect_errors(run(square_domain + "exact = '((x-1/2)^2 + y^2)^(1/4)*cos(atan2(y, x-1/2)/2)'", "1",
                    {"degree=1", "superelements=1"})
                    .levels[0],
                {{"H1-semi", 0.3568304}}, 2e-4);
}

TEST(Fedorenko, ABranchCutAlongAnEdgeDoesNotMatter) {
  const auto errors = [](const char *height) {
    return run(square_domain +
                   fmt::format("exact = '((x-1/2)^2 + ({0})^2)^(1/8)*sin(atan2({0}, x-1/2)/4)'",
                               height),
               "2", {})
        .levels[0];
  };
  expect_errors(errors("y - 1"), errors("y").errors, 1e-3);
}

TEST(Fedorenko, TakesBoundaryValuesThatHoldOnOneSideOnly) {
  const auto change = [](const std::string &boundary) {
    return run("kind = 'elliptic'\ndomain = [[0, 1], [0.1, 0.7]]\nboundary = '" + boundary + "'",
               "2,4", {})
        .levels[1];
  };
  const LevelResult extended = change("sin(pi*x)*(y - 0.1)/0.6");
  ASSERT_GT(extended.errors.at("H1-semi"), 1e-3);
  for (const char *condition : {"y >= 0.7", "y == 0.7", "y <= 0.1"})
    expect_errors(change(fmt::format("if({}, sin(pi*x), 0)", condition)), extended.errors, 1e-9);
}

TEST(Fedorenko, RefiningTheLocalSolverLeavesTheErrors) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {singular, "superelements=2"},
      {one_hole(0.48, 0.53, 0.001), "superelements=3"},
      {one_hole(0.3, 0.475, 0.02), "superelements=2"}, // a quarter of its radius from an edge
      {two_holes, "superelements=1"}};
  for (const auto &[problem, partition] : cases) {
    SCOPED_TRACE(problem);
    expect_errors(run(problem, "1", {"degree=3", partition}).levels[0],
                  run(problem, "1", {"degree=3", partition, "local_level=3"}).levels[0].errors,
                  2e-4);
  }
}

TEST(Superelement, WithLinearTracesIsTheBilinearElement) {
  const auto element = plain_superelement({.size = {2, 1}});
  const std::array<double, 4> row{5.0 / 6, 1.0 / 6, -5.0 / 12, -7.0 / 12};
  for (unsigned j = 0; j < 4; ++j)
    EXPECT_NEAR(element->stiffness()(0, j), row[j], 1e-14);
}

TEST(Superelement, FastDiagonalisationAgreesWithElimination) {
  const Shape shape{.size = {1, 1.25}, .n_segments = 2, .degree = 3};
  EXPECT_THAT(plain_superelement(shape)->stiffness().entries,
              ::testing::Pointwise(::testing::DoubleNear(1e-11),
                                   perforated_superelement(shape, {})->stiffness().entries));
}

TEST(Superelement, PhiZeroHasTheCapacityOfASmallHole) {
  // The conformal radius of the unit square at its centre.
  const double outer = 4 * sqrt(pi<double>) / square(std::tgamma(0.25));
  const auto element = perforated_superelement({}, {{{0.5, 0.5}, 1e-3}});
  EXPECT_NEAR(element->stiffness()(4, 4), 2 * pi<double> / log(outer / 1e-3), 1e-7);
}

TEST(Superelement, CongruentOnesShareAFactorisation) {
  const auto count = [](const std::string &second_hole) {
    const auto setup = setup_for(square_domain + "holes = [{center = [0.2, 0.1], radius = 0.02}, " +
                                 second_hole + "]");
    std::set<const Superelement *> prototypes;
    for (const Member &member : make_superelements(Partition(setup, 1)))
      prototypes.insert(member.prototype.get());
    return prototypes.size();
  };
  EXPECT_EQ(count("{center = [0.7, 0.1], radius = 0.02}"), 2); // shifted
  EXPECT_EQ(count("{center = [0.9, 0.8], radius = 0.02}"), 2); // reflected in a diagonal
  EXPECT_EQ(count("{center = [0.7, 0.1], radius = 0.03}"), 3);
}

TEST(Fedorenko, ConvergesWithTwoHolesApartOrTogether) {
  for (const char *partition : {"superelements=2", "superelements=1"})
    EXPECT_LT(run(two_holes, "4", {"degree=6", "nodes=lobatto", "local_level=1", partition})
                  .levels[0]
                  .errors.at("H1-semi"),
              1e-3)
        << partition;
}

TEST(Fedorenko, BeatsFiniteElementsWithMoreUnknowns) {
  const StudyResult study =
      run(one_hole(0.48, 0.53, 0.001), "2,4,8", {"superelements=3", "local_level=1"},
          "H1-semi,fem:H1-semi,fem-dofs");
  const auto fem = [&](unsigned level) { return study.levels[level].errors.at("fem:H1-semi"); };
  EXPECT_NEAR(std::log2(fem(1) / fem(2)), 2, 0.3);
  EXPECT_LT(study.levels[2].errors.at("H1-semi"), fem(1));
  EXPECT_LT(study.levels[2].dofs.value_or(~0U), study.levels[1].quantities.at("fem-dofs"));
}

TEST(Fedorenko, FiniteElementsOfDegreeOneAreItsLowestCase) {
  const auto errors =
      run(smooth, "4", {"degree=1", "refine=superelements"}, "L2,fem:L2").levels[0].errors;
  EXPECT_NEAR(errors.at("fem:L2"), 0.093707249, 1e-6);
  EXPECT_NEAR(errors.at("L2"), 0.093707249, 1e-6);
}

TEST(Fedorenko, OtherProblemsAreNotApplicable) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"a = '1 + x'\nexact = 'y'", "identity"},
      {"c = 1\nexact = 'x'", "b or c"},
      {"exact = 'x^2'", "Laplacian"},
      {"f = 1", "f is 1"},
      {"exact = 'abs(x - y)'", "changes branch"},
      {"exact = 'x'\nholes = [{center = [0.3, 0.3], radius = 0.01}]", "on hole 1"}};
  for (const auto &[text, reason] : cases) {
    std::string violations;
    for (const Hypothesis &requirement : requirements())
      violations += requirement.violation(setup_for(square_domain + text)).value_or("");
    EXPECT_THAT(violations, HasSubstr(reason));
  }
  const StudyResult study = run(square_domain + "boundary = 'if(x < 0.3, 0, 1)'", "1,2", {}, "");
  ASSERT_FALSE(study.claims.empty());
  for (const ClaimResult &claim : study.claims) {
    EXPECT_EQ(claim.judgement.verdict, Verdict::not_applicable);
  }
  EXPECT_THAT(find_claim(study, "statement-7-corrected/H1").judgement.reason, HasSubstr("jump"));
}

TEST(Fedorenko, ClaimsFollowTheRegularity) {
  const auto exponent = [](const std::string &problem) {
    return find_regularity(setup_for(problem)).exponent;
  };
  EXPECT_EQ(exponent(smooth), infinity);
  EXPECT_EQ(exponent(singular), 0.75);
  EXPECT_EQ(exponent(square_domain + "boundary = 'x^2'"), 2);
  EXPECT_EQ(exponent(square_domain + "boundary = 'abs(x - 0.3)'"), 1);
  EXPECT_EQ(exponent(smooth + "regularity = {sobolev = 2}"), 1);
  // A faint singularity does not show on these meshes, so nothing can be refuted by it.
  const std::string faint = square_domain + "exact = 'exp(x)*cos(y) + 1e-9*((x-1/2)^2 + y^2)^(3/8)"
                                            "*cos(3/4*atan2(y, x-1/2))'";
  const StudyResult study = run(faint, "1,2", {"degree=3", "local_level=1"}, "H1-semi");
  EXPECT_EQ(find_claim(study, "statement-4-corrected/H1-semi").claimed, 0.75);
  EXPECT_FALSE(find_claim(study, "statement-4-corrected/H1-semi").sharp);
  EXPECT_EQ(find_claim(study, "statement-7/H1").judgement.verdict, Verdict::not_applicable);
}

TEST(Fedorenko, ClaimsNoLessThanTheTheory) {
  const auto claimed = [](const std::string &values) {
    const StudyResult study =
        run(square_domain + "boundary = '" + values + "'", "1", {"local_level=1"}, "H1");
    const ClaimResult &claim = find_claim(study, "statement-7-corrected/H1");
    EXPECT_FALSE(claim.sharp);
    return std::pair(claim.claimed.value_or(0), claim.log_power);
  };
  const std::string bump = "x^3*(1 - x)^3*";
  EXPECT_EQ(claimed(bump + "abs(x - 0.5)^2.7"), std::pair(2.5, 0.0));
  EXPECT_EQ(claimed(bump + "abs(x - 0.5)^2.5"), std::pair(2.5, 0.5));
  EXPECT_EQ(claimed(bump + "abs(x - 0.3)^0.75*log(abs(x - 0.3))"), std::pair(0.75, 1.0));
}

TEST(Fedorenko, CapsNoOrderAtAHighDegree) {
  const auto claim = [](const std::string &keys) {
    const StudyResult study = run(square_domain + keys, "1", {"degree=9", "local_level=1"}, "H1");
    return find_claim(study, "statement-7-corrected/H1");
  };
  EXPECT_EQ(claim("exact = '((x-1/2)^2 + y^2)^(35/8)*cos(35/4*atan2(y, x-1/2))'").claimed, 8.75);
  EXPECT_EQ(claim("boundary = 'exp(x)*sin(y)'").judgement.verdict, Verdict::not_applicable);
}

TEST(Fedorenko, LemmasDoNotFailOnSegmentsThatMissACharge) {
  const StudyResult study =
      run(square_domain + "exact = 'log((x - 1.05)^2 + (y - 0.3)^2)'", "1,2,4",
          {"degree=4", "local_level=1", "lemmas=check"}, "segment-best");
  EXPECT_EQ(find_claim(study, "statement-3-length-corrected/segment-best").judgement.verdict,
            Verdict::inconclusive);
}

TEST(Fedorenko, TheBestApproximationIsTheBestOnAnyLengthAndCount) {
  const StudyResult study =
      run("kind = 'elliptic'\ndomain = [[0, 0.2], [0, 0.1]]\nexact = 'sin(9*x)*sinh(9*y)'",
          "1,3,5,6,7", {"degree=1", "local_level=1"}, "H1-semi,best:H1-semi");
  for (const LevelResult &level : study.levels)
    EXPECT_LE(level.errors.at("best:H1-semi"), level.errors.at("H1-semi"));
}

// On a segment of length 1 the error of x^2 is x (x - 1), and the integrand (x + y - 1)^2.
TEST(Traces, HaveTheirClosedFormsInTheHalfNorm) {
  const StudyResult study =
      run(square_domain + "exact = 'x^2 - y^2'", "1,2", {"degree=1", "superelements=1"},
          "segment-best,segment-interpolation");
  for (const char *name : {"segment-best", "segment-interpolation"}) {
    EXPECT_NEAR(study.levels[0].quantities.at(name), sqrt(4.0 / 6), 1e-12);
    EXPECT_NEAR(study.levels[1].quantities.at(name), sqrt(8.0 / 6) / 4, 1e-12);
  }
}

TEST(Traces, TheBestOnesBeatThoseOfTheSolution) {
  for (const std::string &problem : {smooth, singular}) {
    const auto errors =
        run(problem, "2", {}, "best-trace:H1/2-semi,skeleton:H1/2-semi").levels[0].errors;
    EXPECT_LT(errors.at("best-trace:H1/2-semi"), errors.at("skeleton:H1/2-semi"));
  }
  EXPECT_LT(run(square_domain + "exact = 'x^2 - y^2 + x*y'", "2", {}, "best-trace:H1/2-semi")
                .levels[0]
                .errors.at("best-trace:H1/2-semi"),
            1e-11);
}

TEST(Fedorenko, TellsLogarithmsFromPowers) {
  const auto has_logarithm = [](const std::string &formula) {
    return find_regularity(setup_for(square_domain + formula)).log_power > 0;
  };
  EXPECT_FALSE(has_logarithm("exact = '((x-1/2)^2 + y^2)^(2/7)*sin(4/7*atan2(y, x-1/2))'"));
  EXPECT_FALSE(has_logarithm("boundary = 'abs(x - 0.3)^sqrt(2)'"));
  EXPECT_FALSE(has_logarithm("boundary = 'abs(x - 0.3)^0.61 + abs(x - 0.3)^0.7'"));
  EXPECT_TRUE(has_logarithm("boundary = 'abs(x - 0.3)^0.75*log(abs(x - 0.3))'"));
  EXPECT_TRUE(has_logarithm("boundary = '(x - 0.3)^2*log(abs(x - 0.3))^2'"));
}

TEST(Fedorenko, RefusesByName) {
  const testing::ScratchFolder folder;
  const auto refusal = [&](const std::string &problem, const std::string &setting) {
    const auto outcome = testing::run_verify(
        {"--method=fedorenko", "--problem=" + folder.write("p.toml", problem), "--set", setting});
    EXPECT_EQ(outcome.status, 2);
    return outcome.err;
  };
  EXPECT_THAT(refusal(one_hole(0.48, 0.3, 0.02), "superelements=2"),
              HasSubstr("hole 1 (centre (0.48, 0.3), radius 0.02) touches an edge"));
  EXPECT_THAT(refusal(square_domain + "holes = [{center = [0.3, 0.3], radius = 0.1}, "
                                      "{center = [0.45, 0.45], radius = 0.1}]",
                      "superelements=1"),
              HasSubstr("too close to hole 1"));
  EXPECT_THAT(refusal(smooth, "segments=2"), HasSubstr("`segments` cannot be set"));
}

} // namespace
} // namespace femverify::fedorenko
