// The harness catches seeded bugs on the built-in problems, and never fails a sound method.
#include "verification/testing/run_verify.h"

#include <femverify/support/files.h>

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace femverify::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Matcher;
using ::testing::Not;

/// A built-in problem without its studies.
std::string built_in(const std::string &method, const std::string &name) {
  const std::string text =
      read_text(fmt::format(SOURCE_FOLDER "/plugins/{}/studies/{}.toml", method, name), 1 << 20);
  return text.substr(0, text.find("[[study]]"));
}

Outcome run(const std::string &method, const std::string &problem,
            const std::string &option = "--seed=1") {
  const ScratchFolder folder;
  return run_verify({std::string("--plugin-path=") + PLUGIN_FOLDER, "--method=" + method,
                     "--json=-", option, "--problem=" + folder.write("p.toml", problem)});
}

std::string study_with(const std::string &defect, const std::string &more = "") {
  return fmt::format("[[study]]\nname = '{0}'\nset = {{defect = '{0}'}}\n{1}\n", defect, more);
}

/// The causes named for the study's failed claims; nothing if none failed.
std::optional<std::string> causes(const StudyResult &study) {
  std::optional<std::string> text;
  for (const ClaimResult &claim : study.claims)
    if (claim.judgement.verdict == Verdict::fail)
      text = text.value_or("") + claim.judgement.cause;
  return text;
}

TEST(SeededDefects, AreAllCaughtAndTheirCausesNamed) {
  const std::map<std::string, std::string> defects{{"under-integration", ""},
                                                   {"dropped-reaction", "another problem"},
                                                   {"dropped-mixed-term", ""},
                                                   {"flipped-convection", ""},
                                                   {"transposed-a", ""},
                                                   {"shifted-boundary", ""},
                                                   {"small-inconsistency", "plateau"},
                                                   {"ignored-degree", ""},
                                                   {"ignored-level", "unknowns does not grow"},
                                                   {"first-cell-weights", ""},
                                                   {"exact-at-gauss-points", ""},
                                                   {"boundary-cells", "confined to the boundary"},
                                                   {"one-cell", "one point, near (-0.4"},
                                                   {"scaled-gradient", ""},
                                                   {"nan", "NaN"}};
  const std::map<std::string, std::string> wrong_terms{
      {"dropped-reaction", "`c*u` multiplied by 0.00"},
      {"flipped-convection", "multiplied by -1.00"},
      {"small-inconsistency", "multiplied by"}};
  std::string problem = built_in("leyk", "unsymmetric") + study_with("none", "mesh = 'graded'");
  for (const auto &[defect, cause] : defects)
    problem += study_with(defect, defect == "first-cell-weights" ? "mesh = 'graded'" : "");
  const Outcome outcome = run("defective", problem);
  EXPECT_EQ(outcome.status, 1);
  const RunResult results = outcome.results();
  ASSERT_EQ(results.studies.size(), defects.size() + 1);
  for (const ClaimResult &claim : results.studies[0].claims)
    EXPECT_EQ(claim.judgement.verdict, Verdict::pass);
  for (const StudyResult &study : std::span(results.studies).subspan(1)) {
    ASSERT_TRUE(causes(study)) << study.name << ": " << study.claims[0].judgement.reason;
    EXPECT_THAT(*causes(study), HasSubstr(defects.at(study.name))) << study.name;
    const auto term = wrong_terms.find(study.name);
    EXPECT_THAT(*causes(study), term == wrong_terms.end()
                                    ? Matcher<std::string>(Not(HasSubstr("The solution satisfies")))
                                    : Matcher<std::string>(HasSubstr(term->second)))
        << study.name;
  }
}

TEST(SeededDefects, ALooseSolverIsPointedAt) {
  const Outcome outcome =
      run("defective", built_in("leyk", "poisson") + study_with("loose-solver"));
  EXPECT_THAT(causes(outcome.results().studies.at(0)).value_or("no failure"),
              HasSubstr("tolerance of 0.0001"));
}

TEST(SeededDefects, ACrashCostsOneStudy) {
  std::string problem = built_in("leyk", "poisson");
  for (const char *defect : {"crash", "throw", "exit", "none"})
    problem += study_with(defect);
  const Outcome outcome = run("defective", problem);
  EXPECT_EQ(outcome.status, 4);
  const std::vector<StudyResult> studies = outcome.results().studies;
  const auto reason = [&](int i) { return studies.at(i).claims.at(0).judgement.reason; };
  EXPECT_EQ(reason(0), "At 8 cells the study crashed (Segmentation fault).");
  EXPECT_THAT(reason(1), HasSubstr("out of ideas"));
  EXPECT_THAT(reason(2), HasSubstr("exited early"));
  EXPECT_EQ(studies[0].levels.size(), 1);
  EXPECT_EQ(studies[3].claims.at(0).judgement.verdict, Verdict::pass);

  const Outcome hung =
      run("defective", built_in("leyk", "poisson") + study_with("hang"), "--timeout=1");
  EXPECT_EQ(hung.status, 4);
  EXPECT_THAT(hung.out, HasSubstr("timeout of 1 s"));
}

void expect_no_failure(const Outcome &outcome) {
  std::size_t n_passed = 0;
  const RunResult results = outcome.results();
  for (const StudyResult &study : results.studies)
    for (const ClaimResult &claim : study.claims) {
      EXPECT_FALSE(is_unexpected(claim) || claim.judgement.verdict == Verdict::error)
          << study.name << " " << claim.id << ": " << claim.judgement.reason;
      n_passed += claim.judgement.verdict == Verdict::pass ? 1 : 0;
    }
  EXPECT_GE(n_passed, results.studies.size());
}

void expect_no_failure_under_50_seeds(const std::string &method, std::string problem,
                                      const std::string &option = "--jobs=2") {
  for (int seed = 1; seed <= 50; ++seed)
    problem += fmt::format("[[study]]\nmesh = 'random'\nseed = {}\n", seed);
  const Outcome outcome = run(method, problem, option);
  expect_no_failure(outcome);
  EXPECT_EQ(outcome.results().studies.at(49).seed, 50);
}

TEST(RandomMeshes, NeverFailRitzGalerkin) {
  expect_no_failure_under_50_seeds("ritz-galerkin", built_in("ritz-galerkin", "variable"));
}

TEST(RandomMeshes, NeverFailZlotnikKireeva) {
  expect_no_failure_under_50_seeds("zlotnik-kireeva", built_in("zlotnik-kireeva", "smooth"));
}

TEST(RandomMeshes, NeverFailLeyk) {
  expect_no_failure_under_50_seeds("leyk", built_in("leyk", "unsymmetric"), "--measures=L2,H1");
}

TEST(RandomMeshes, NeverFailGalerkinBeforeAveraging) {
  expect_no_failure_under_50_seeds("bramble-schatz", built_in("leyk", "poisson"),
                                   "--measures=raw:L2,raw:Linf");
}

TEST(UnresolvedLayers, RefuteNothing) {
  const std::string taut_beam =
      "kind = 'two-point'\ndomain = [0, 1]\np = [1, 1e5, 1]\nmoment = 'if(x < 0.1, 1, x)'";
  for (const char *cells : {"--cells=4,8,16,32", "--cells=16,32,64,128"})
    EXPECT_EQ(run("zlotnik-kireeva", taut_beam, cells).status, 3) << cells;
}

TEST(BarelyResolvedData, RefuteNothing) {
  const std::string rod = "kind = 'two-point'\ndomain = [0, 1]\np = [0, 1]\n";
  const std::vector<std::array<std::string, 3>> cases{
      // Hermite cubics give 3.45 and 3.31 where discontinuous ones are within 0.1 of 4.
      {"ritz-galerkin", rod + "exact = 'sin(1100*x)'", "--cells=256,512,1024"},
      {"bramble-schatz", rod + "exact = '1/(2 + x) + 3.5*exp(-((x - 0.25)/0.0024)^2)'",
       "--cells=425,850,1700"},
      // The node that is nearest to the largest error moves.
      {"bramble-schatz",
       "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\nexact = 'tanh((x + 0.6*y - 0.3)/0.21)'",
       "--cells=6,13,26"},
      // The load lies on a node of the three meshes before the last.
      {"zlotnik-kireeva",
       "kind = 'two-point'\ndomain = [0, 1]\np = [1, 0, '2 + x']\npoint_loads = [{at = 0.6, force "
       "= 1}]",
       "--cells=9,13,20,30,45,67"},
      // The nodal values are exact, but for the rounding of a load of size 1e8 that cancels.
      {"ritz-galerkin", rod + "exact = '1/(1 + ((x - 0.8)/2e-4)^2)'\n[[study]]\nset = {degree = 2}",
       "--cells=4,8,16,32"}};
  for (const auto &[method, problem, cells] : cases)
    EXPECT_EQ(run(method, problem, cells).status, 3) << problem;
}

TEST(ThinDomainsAndAnisotropy, RefuteNothingUntilTheirLayersAreResolved) {
  const std::string plane = "kind = 'elliptic'\n",
                    triangles = "\n[[study]]\nset = {cell = 'simplex'}";
  const std::vector<std::array<std::string, 3>> cases{
      {"fedorenko", "domain = [[0, 25], [0, 1]]\nexact = 'exp(x/12)*cos(y/12)'", "--cells=1,2,4"},
      {"bramble-schatz", "domain = [[0, 1000], [0, 1]]\nexact = 'sin(x/200)*exp(y)'" + triangles,
       "--cells=12,24,48"},
      {"bramble-schatz",
       "domain = [[0, 1], [0, 1]]\na = [[1e-4, 0], [0, 1]]\nexact = 'sin(3*x)*sin(2*y)'" +
           triangles,
       "--cells=8,16,32"}};
  for (const auto &[method, problem, cells] : cases) {
    const Outcome outcome = run(method, plane + problem, cells);
    EXPECT_EQ(outcome.status, 3) << problem;
    EXPECT_THAT(outcome.out, HasSubstr("a thin domain or an anisotropic a")) << problem;
  }
}

TEST(NearlySingularOperators, RefuteNothingOnCoarseMeshes) {
  const std::string line = "kind = 'two-point'\ndomain = [0, 1]\nexact = 'exp(x)'\n";
  const std::string drift =
      "kind = 'elliptic'\ndomain = [0, 1]\nexact = 'exp(x)'\nb = '300*(x - 0.5)'\n";
  const std::vector<std::array<std::string, 3>> cases{
      {"ritz-galerkin", line + "p = [-9.8696, 1]\n[[study]]\nset = {degree = 1}",
       "--cells=8,16,32,64"},
      {"zlotnik-kireeva", line + "p = [0, -39.478, 1]", "--cells=4,8,16"},
      {"bramble-schatz", drift + "[[study]]\nprecision = 'double'\nset = {degree = 4}",
       "--cells=72,144,288,576,1152"}};
  for (const auto &[method, problem, cells] : cases) {
    const Outcome outcome = run(method, problem, cells);
    EXPECT_EQ(outcome.status, 3) << problem;
    EXPECT_THAT(outcome.out, HasSubstr("nearly singular")) << problem;
  }
}

TEST(NearlyEvenSolutions, RefuteNothingByOneIdleDegree) {
  const std::string problem =
      "kind = 'two-point'\ndomain = [0, 1]\np = [0, 1]\nexact = 'sin(pi*x)'\n"
      "springs = [{at = 0.25, stiffness = 2e11}]\n[[study]]\nset = {space = 'polynomial'}";
  EXPECT_EQ(run("ritz-galerkin", problem, "--degrees=11,12,13,14,15").status, 3);
}

TEST(LowDegrees, RefuteNothing) {
  for (const auto &[data, degrees] : std::vector<std::pair<std::string, std::string>>{
           {"p = [0, 1]\ng = '9.8*sinh(9.8*u)'\nboundary = 'x'", "--degrees=12,13,14,15,16"},
           {"p = [0, '1 + 0.5*sin(11*x)']\nf = 1", "--degrees=12,13,14,15,16,17,18"},
           {"p = [1, 1]\nexact = 'sin(33*x)'", "--degrees=4,7,10,13,16,19,22"}})
    EXPECT_EQ(run("ritz-galerkin",
                  "kind = 'two-point'\ndomain = [0, 1]\n" + data +
                      "\n[[study]]\nset = {space = 'polynomial'}",
                  degrees)
                  .status,
              3)
        << data;
}

TEST(HiddenSingularities, DoNotContradictAnExpectedFailure) {
  const std::string problem = "kind = 'two-point'\ndomain = [0, 1]\np = [0, 0, 'exp(x)']\n"
                              "moment = '100*sin(5*x) + abs(x - 1/3)^0.1'\nregularity = {r = "
                              "10}\n[[study]]\nset = {kappa = 'reciprocal-linear'}";
  const Outcome outcome = run("zlotnik-kireeva", problem, "--cells=8,16,32,64");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.out, HasSubstr("can hide the singular one"));
}

TEST(StiffInclusions, AmplifyRoundingAndNoFault) {
  const std::string problem =
      "kind = 'elliptic'\ndomain = [0, 1]\nf = 1\nc = 1\na = 'if(abs(x - 0.5) < 0.375, 1e8, 1)'\n";
  const std::string cells = "--cells=16,32,64,128,256";
  EXPECT_EQ(run("bramble-schatz", problem + "[[study]]\nprecision = 'double'", cells).status, 3);
  const StudyResult study = run("bramble-schatz", problem, cells).results().studies.at(0);
  EXPECT_EQ(find_claim(study, "galerkin/raw:L2").judgement.verdict, Verdict::pass);
  EXPECT_TRUE(study.levels.at(0).errors.empty()); // it has no level before it, in any precision
}

TEST(AmplifiedRounding, IsNoFault) {
  const std::string rod = "kind = 'two-point'\np = [0, 1]\n";
  const std::string spring =
      "domain = [0, 1]\nexact = 'sin(3*x)'\nsprings = [{at = 0.3, stiffness = ";
  for (const auto &[problem, option] : std::vector<std::pair<std::string, std::string>>{
           {spring + "1e12}]", "--set=space=polynomial"},
           {spring + "1e12}]", "--set=lemmas=check"},
           {spring + "1e8}]", "--cells=4,8,16,32,64"},
           {"domain = [1e5, 100001]\ng = 'u^3'\nexact = 'sin(3*x)'", "--set=space=polynomial"},
           {"domain = [0, 1]\nexact = '1e4*(1 - cosh((x - 0.5)/100)/cosh(0.005))'",
            "--set=lemmas=check"}})
    EXPECT_EQ(run("ritz-galerkin", rod + problem, option).status, 0) << problem << option;
  const std::string polynomials = "kind = 'two-point'\ndomain = [0, 1]\n";
  const std::string study = "\n[[study]]\nset = {space = 'polynomial'}";
  for (const auto &[data, degrees] : std::vector<std::pair<std::string, std::string>>{
           {"p = ['-pi^2*(1-1.4e-05)', 1]\nexact = 'exp(x)'" + study,
            "--degrees=10,13,16,19,22,25,28,31"},
           {"p = [1, 1]\nexact = '(cosh(0.006*x) - 1)/0.006^2'" + study,
            "--degrees=12,13,14,15,16,17"}})
    EXPECT_THAT(run("ritz-galerkin", polynomials + data, degrees).status, ::testing::AnyOf(0, 3))
        << data;
  EXPECT_EQ(run("fedorenko",
                "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\nexact = '1e8 + exp(x)*sin(y)'\n"
                "[[study]]\nset = {degree = 3, lemmas = 'check'}",
                "--cells=1,2,4,8")
                .status,
            3);
}

TEST(BoundaryValues, AreLimitsWhereTheFormulaHasNone) {
  const auto error = [](const std::string &method, const std::string &exact,
                        const std::string &more) {
    const Outcome outcome =
        run(method, "kind = 'elliptic'\nexact = '" + exact + "'\n" + more, "--cells=8");
    return outcome.results().studies.at(0).levels.at(0).errors.begin()->second;
  };
  const std::string square = "domain = [[0, 1], [0, 1]]\n";
  for (const auto &[method, more] : std::vector<std::pair<std::string, std::string>>{
           {"leyk", square},
           {"finite-elements", square},
           {"bramble-schatz", square},
           {"bramble-schatz", square + "[[study]]\nset = {cell = 'simplex'}"},
           {"bramble-schatz", "domain = [0, 1]\nb = 1"}})
    EXPECT_NEAR(error(method, "2 + x^4*log(x)", more) /
                    error(method, "2 + if(x > 0, x^4*log(x), 0)", more),
                1, 1e-6)
        << method << more;
}

TEST(UnresolvedData, RefuteNothing) {
  const std::string line = "kind = 'two-point'\ndomain = [0, 1]\np = [1, 1]\n";
  for (const char *exact : {"sin(400*x)", "tanh(300*(x - 0.37))", "exp(-500*x)"}) {
    const std::string problem = line + fmt::format("exact = '{}'\n", exact);
    EXPECT_EQ(run("ritz-galerkin", problem, "--cells=4,8,16,32").status, 3) << exact;
    expect_no_failure(run("ritz-galerkin", problem));
  }
}

} // namespace
} // namespace femverify::testing
