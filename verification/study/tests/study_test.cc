#include "verification/result/missing_convergence.h"
#include "verification/study/control.h"
#include "verification/study/refinement.h"
#include "verification/study/resonance.h"
#include "verification/study/run_study.h"

#include <femverify/method/budget.h>
#include <femverify/method/hypotheses.h>
#include <femverify/method/no_solution.h>
#include <femverify/problem/problem_file.h>

#include <gmock/gmock.h>

namespace femverify {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Finding = Control::Finding;

const std::string rod = "kind = 'two-point'\ndomain = [0, 1]\np = [0, 1]\n";

Control control_on(const std::string &problem, unsigned cells, Norm norm = Norm::l2) {
  const Measure measure{.name = "", .field = "", .norm = norm};
  return run_control(parse_problem(problem),
                     {.step = 1.0 / cells, .order = 3, .measure = &measure});
}

TEST(Projection, MatchesClosedForms) {
  // x^2 less its projection onto lines on [0, h] is h^2 P_2 / 6.
  const LineSamples samples(grid_function(square(Expression(Variable::x))), 0,
                            {.cells = {{0, 0.5}, {0.5, 1}}}, 2);
  EXPECT_NEAR(samples.error(2, 2, Norm::sup), 1.0 / 6, 1e-14);
  EXPECT_NEAR(samples.error(1, 2, Norm::l2), 0.25 / 6 / sqrt(5.0), 1e-14);
}

TEST(Control, ShowsTheOrderOnlyOnceTheCellsResolveTheProblem) {
  const std::string square = "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\n";
  const std::vector<std::tuple<std::string, unsigned, const char *>> cases{
      {rod + "exact = 'exp(-x/1e-3)'", 32768, "the solution"},
      {rod + "exact = 'sin(x) + 1e-5*exp(-((x - 0.4)/1e-3)^2)'", 32768, "the solution"},
      {rod + "f = 'if(abs(x - 0.5) < 0.002, 1, 0)'", 32768, "do not separate x = 0.498 from"},
      {rod + "exact = 'x^1.5*exp(-x/1e-3)'", 65536, "a layer at x = 0"},
      {rod + "exact = 'sin(x)'\ng = '1e5*u'", 16384, "layers or waves of width 0.0032"},
      {square + "exact = 'x*y'\na = '1.01 + sin(5*y)'", 1024, "the leading coefficient"}};
  for (const auto &[problem, enough, cause] : cases) {
    const Control coarse = control_on(problem, 64);
    EXPECT_EQ(coarse.finding, Finding::could_not_show) << problem;
    EXPECT_THAT(coarse.reason, HasSubstr(cause));
    EXPECT_EQ(control_on(problem, enough).reason, "") << problem;
  }
}

TEST(Resonance, IsFoundAtTheKnownEigenvalues) {
  const std::string line = "kind = 'two-point'\ndomain = [0, 1]\nf = 1\n";
  const std::string plane = "kind = 'elliptic'\nf = 1\n";
  // Each operator would be singular with 1 in place of 0.99.
  for (const std::string &problem :
       {line + "p = ['-0.99*pi^2', 1]", line + "p = ['-9*0.99*pi^2', 1]",
        line + "p = [0, '-4*0.99*pi^2', 1]",
        line + "p = [0, 1]\ng = '-0.99*pi^2/4*u'\nends = ['fixed', 'free']",
        line + "p = ['-0.99*(pi/2)^4', 0, 1]\nends = ['pinned', 'sliding']",
        line + "p = [0, 1]\nsprings = [{at = 0.5, stiffness = '-4*0.99'}]",
        plane + "domain = [0, 1]\nb = 2\nc = '-1 - 0.99*pi^2'",
        plane + "domain = [[0, 1], [0, 2]]\nc = '-0.99*pi^2*(4 + 1/4)'"}) {
    const Problem shifted = parse_problem(problem);
    EXPECT_TRUE(is_near_resonance(shifted, 0.0101, 10)) << problem;
    EXPECT_FALSE(is_near_resonance(shifted, 0.0099, 10)) << problem;
  }
}

TEST(Control, LetsFailuresStandOnSmoothAndOnSingularSolutions) {
  for (const char *exact : {"sin(3*x)", "x^0.75", "abs(x - 0.3)*exp(x)", "1 + x"})
    for (const Norm norm : {Norm::l2, Norm::sup})
      EXPECT_EQ(control_on(rod + "exact = '" + exact + "'", 64, norm).reason, "") << exact;
}

/// Returns the broken line through a given function, and claims what it is told to.
class Interpolator : public Method {
public:
  Interpolator(std::function<double(double)> function, Theorem theorem)
      : function_(std::move(function)), theorem_(std::move(theorem)) {}

  Description describe() const override { return {.title = "", .theorems = {theorem_}}; }
  Plan plan(const Setup & /*setup*/) const override { return {.max_cells = 128}; }

  Solution<double> solve(const Setup & /*setup*/, const Level &level) const override {
    const double n = level.cells;
    const auto line = [n, u = function_](double x, double, Derivative derivative) {
      const double i = std::min(floor(x * n), n - 1);
      const double rise = u((i + 1) / n) - u(i / n);
      return derivative.x == 0 ? u(i / n) + (x * n - i) * rise : rise * n;
    };
    Solution<double> solution{.n_dofs = level.cells};
    solution.fields["solution"] = [=, this, nodes = level.mesh.nodes<double>()] {
      if (!function_)
        throw NoSolution("Newton's method found no solution");
      return pointwise_field<double>({nodes}, line);
    };
    return solution;
  }

private:
  std::function<double(double)> function_;
  Theorem theorem_;
};

StudyResult run(const std::string &data, std::function<double(double)> function, const Claim &claim,
                std::vector<Hypothesis> conditions = {}) {
  const auto file = std::make_shared<Entry>(parse_toml(rod + data, "problem.toml"));
  const Theorem theorem{"theorem", "", "", std::move(conditions),
                        [=](const Setup &) { return std::vector{claim}; }};
  return run_study(read_studies(file, "interpolator").front(),
                   Interpolator(std::move(function), theorem));
}

double exponential(double x) {
  return exp(x);
}

TEST(Study, FailsAFalseClaimWithOrWithoutAnExactSolution) {
  for (const char *data : {"exact = 'exp(x)'", "f = '-exp(x)'"}) {
    EXPECT_EQ(run(data, exponential, {"L2", Order{2}}).claims.at(0).judgement.verdict,
              Verdict::pass);
    EXPECT_EQ(run(data, exponential, {"L2", Order{3}}).claims.at(0).judgement.verdict,
              Verdict::fail);
  }
}

TEST(Study, TakesTheFinestSolutionAsTheControlOfALayerThatNoDataShow) {
  const Judgement judgement =
      run("f = 1", [](double x) { return exp(-1e4 * x); }, {"L2", Order{2}}).claims.at(0).judgement;
  EXPECT_EQ(judgement.verdict, Verdict::inconclusive);
  EXPECT_THAT(judgement.reason, HasSubstr("best approximation of the finest solution"));
}

TEST(Study, IsUndecidedWithoutAClaimOnTheSolversConvergence) {
  const Claim bound{"L2", Inequality{[](const LevelValues &) { return 1.0; }}};
  for (const StudyResult &study : {run("exact = 'exp(x)'", exponential, bound),
                                   run("exact = 'exp(x)'", exponential, {"nodal-max", Exactness{}}),
                                   run("exact = 'exp(x)'", exponential, {"L2", Order{2}},
                                       {hypotheses::independent_of_the_solver()})}) {
    EXPECT_TRUE(misses_convergence(study));
    EXPECT_EQ(study.claims.at(1).judgement.verdict, Verdict::pass);
    EXPECT_EQ(exit_status({.studies = {study}}), ExitStatus::undecided);
  }
}

TEST(Study, JudgesExactnessByTheAgreementOfLevels) {
  const Claim exact{"L2", Exactness{}};
  EXPECT_EQ(exit_status({.studies = {run(
                             "f = 1", [](double x) { return x; }, exact)}}),
            ExitStatus::as_expected);
  EXPECT_EQ(exit_status({.studies = {run("f = 1", exponential, exact)}}), ExitStatus::unexpected);
}

TEST(Study, NotesThatThereIsNoSolution) {
  EXPECT_THAT(run("f = 1", nullptr, {"L2", Order{2}}).notes, Contains(HasSubstr("Newton")));
}

TEST(Refinement, KeepsBreakpointsOnNodesOrInTheMiddleOfCells) {
  const femverify::Setup setup{parse_problem(rod + "f = 'abs(x - 0.3)'"), Parameters()};
  EXPECT_THAT(starting_cells({}, setup), ElementsAre(10, 20, 40, 80));
  EXPECT_EQ(next_cells(setup, 80, 128), 160);
  EXPECT_FALSE(next_cells(setup, 160, 128));
  EXPECT_EQ(next_cells(setup, 35, 128).value() % 10, 5);
}

TEST(Budget, ShrinksWithTheWorkOfACell) {
  const Problem problem = parse_problem(rod + "f = 1");
  EXPECT_NEAR(affordable_cells(problem, 10), 10.0 * affordable_cells(problem, 100), 10);
  EXPECT_LT(affordable_cells(problem, 10, Precision::quad), affordable_cells(problem, 50));
}

} // namespace
} // namespace femverify
