#include <femverify/expression/parse.h>
#include <femverify/method/hypotheses.h>
#include <femverify/problem/corners.h>
#include <femverify/problem/layers.h>
#include <femverify/problem/problem_file.h>
#include <femverify/problem/smoothness.h>

#include <gmock/gmock.h>

namespace femverify {
namespace {

using ::testing::HasSubstr;

const std::string line = "kind = 'two-point'\ndomain = [0, 1]\n";
const std::string square = "kind = 'elliptic'\ndomain = [[0, 1], [0, 1]]\n";

double number(Quad value) {
  return static_cast<double>(value);
}

std::string refusal(const std::string &text) {
  try {
    parse_problem(text, "p.toml");
  } catch (const InputError &error) {
    return error.what();
  }
  return "accepted";
}

TEST(EndValues, FollowABranchThatHoldsAtTheEndAlone) {
  const auto equation = [](const std::string &boundary) {
    return parse_problem("kind = 'two-point'\ndomain = [0, 0.7]\np = [0, 0, 1]\nboundary = '" +
                         boundary + "'")
        .two_point();
  };
  const TwoPoint lifted = equation("if(x >= 0.7, 5 + 2*(x - 0.7), abs(x))");
  EXPECT_TRUE(lifted.right_values == (std::vector<Quad>{5, 2}));
  EXPECT_TRUE(lifted.left_values == (std::vector<Quad>{0, 1}));
  EXPECT_NEAR(static_cast<double>(equation("sin(x)/x").left_values[0]), 1, 1e-14);
}

TEST(Problem, ManufacturesTheLoadOfABeam) {
  const Problem problem = parse_problem(line + "p = [0, 0, 1]\nexact = 'x^2*(1-x)^2*exp(x)'");
  const Expression known = parse_formula("(x^4 + 14*x^3 + 49*x^2 + 32*x - 12)*exp(x)");
  EXPECT_NEAR(number((problem.two_point().f - known)(0.37)), 0, 1e-30);
  EXPECT_EQ(problem.two_point().load.densities.size(), 1);
}

TEST(Problem, TellsAFromItsTranspose) {
  // -d_x(x u_y) + 3 u_x + 2 u with u = x y
  const Problem problem =
      parse_problem(square + "a = [[1, 'x'], [0, 1]]\nb = [3, 0]\nc = 2\nexact = 'x*y'");
  EXPECT_DOUBLE_EQ(number(problem.elliptic().f(0.5, 0.25)), -1 + 0.75 + 0.25);
}

TEST(Problem, IntegratesAMoment) {
  const Problem problem = parse_problem(line + "p = [0, 0, 'if(x < 1/3, 1, 2)']\nmoment = 2");
  EXPECT_NEAR(number(problem.two_point().right_values[0] - 7 / 9.0Q), 0, 1e-31);
  EXPECT_NEAR(number(problem.two_point().right_values[1] - 4 / 3.0Q), 0, 1e-31);
}

TEST(Problem, KeepsAllDigitsOfNumbers) {
  const Problem problem = parse_problem("kind = 'two-point'\ndomain = [0.1, "
                                        "3.141_592653589793238462643383279503]\np = [0, 1]\nf = 1");
  EXPECT_NEAR(number(problem.domain[0].length() - pi<Quad> + 0.1Q), 0, 1e-32);
}

TEST(Problem, FindsBreakpointsUnasked) {
  const Problem problem = parse_problem(
      line + "p = ['abs(x - 1/3)', 'if(x^2 < 0.5, 1, 2)']\nf = 'max(x, 0.25) + ((x - 0.9)^2)^0.3'");
  const std::vector<Quad> wanted{0.25, 1 / 3.0Q, sqrt(0.5Q), 0.9Q};
  ASSERT_EQ(problem.breakpoints[0].size(), wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i)
    EXPECT_NEAR(number(problem.breakpoints[0][i] - wanted[i]), 0, 1e-32);
  EXPECT_EQ(parse_problem(line + "p = [0, 'if(sin(40*x) > 0, 1, 2)']\nf = 1").breakpoints[0].size(),
            12);
}

TEST(Problem, FindsSingularPointsAndCurvedBreaks) {
  const Problem problem =
      parse_problem(square + "exact = '((x - 0.3)^2 + y^2)^0.75*cos(1.5*atan2(y, x - 0.3))'");
  ASSERT_EQ(problem.singular_points.size(), 1);
  EXPECT_FALSE(problem.has_curved_break);
  EXPECT_DOUBLE_EQ(exponent_at(problem, *problem.exact, problem.singular_points[0], 4), 1.5);
  EXPECT_TRUE(parse_problem(square + "exact = 'abs(x - y)^3'").has_curved_break);
  EXPECT_TRUE(parse_problem(square + "holes = [{center = [0.4, 0.5], radius = 0.01}]\n"
                                     "exact = 'log((x - 0.4)^2 + (y - 0.5)^2)'")
                  .singular_points.empty());
}

TEST(Problem, KnowsTheWidthOfItsLayers) {
  const auto width = [](const std::string &text) {
    return layer_width(parse_problem(text + "\nf = 1"));
  };
  EXPECT_NEAR(width(line + "p = [1e4, 1]"), 1e-2, 1e-12);
  EXPECT_NEAR(width(line + "p = [1e8, 100, 1]"), 1e-2, 1e-12);
  EXPECT_NEAR(width(line + "p = [0, 4e6, 4]"), 1e-3, 1e-12);
  EXPECT_NEAR(width(square + "a = 0.01\nb = [2, 0]"), 5e-3, 1e-12);
  EXPECT_EQ(width(square), infinity);
}

TEST(Problem, DoesNotChaseTheRoundingOfAHarmonicLoadNearAHole) {
  const Problem problem = parse_problem(
      "kind = 'elliptic'\ndomain = [[0, 2], [0, 1]]\nholes = [{center = [0.87, 0.64], radius = "
      "0.03}]\n"
      "exact = '(x-0.87)*(1-0.03^2/((x-0.87)^2+(y-0.64)^2))+0.1*log(hypot(x-0.87,y-0.64)/0.03)'");
  for (unsigned d = 0; d < 2; ++d)
    EXPECT_LT(data_cuts<double>(problem, d).size(), 1500);
}

TEST(Smoothness, ReadsExponents) {
  const std::vector<std::pair<std::string, double>> cases{
      {"abs(x - 0.3)^2.25 + cos(x)", 2.25},
      {"abs(x - 0.3)^(-1/4)", -0.25},
      {"if(x < 0.3, 0, 2)", 0},
      {"abs(x - 0.3)*exp(x)", 1},
      {"1e-9*abs(x - 0.3)^3", 3},
      {"(x - 0.3)^2*log(abs(x - 0.3))", 2},
      {"abs(x - 0.3)^2", infinity},
      {"if(x < 0.3, sin(2*x), 2*sin(x)*cos(x))", infinity},
      {"sin(x - 0.3)/(x - 0.3)", infinity}};
  for (const auto &[text, exponent] : cases)
    EXPECT_EQ(exponent_across(parse_formula(text), 0.3Q, 5), exponent) << text;
  EXPECT_NEAR(number(one_sided_limit(parse_formula("2 + abs(x)^0.1*sign(x)"), 0, Side::left)), 2,
              1e-25);
}

TEST(Smoothness, KnowsWhenCornersAreSingular) {
  EXPECT_FALSE(corner_defect(parse_problem(square + "f = 'sin(pi*x)*sin(2*pi*y)'"), 6));
  EXPECT_FALSE(corner_defect(parse_problem(square + "boundary = 'exp(x)*cos(y)'"), 5));
  EXPECT_TRUE(corner_defect(parse_problem(square + "f = 1"), 2));
  // f vanishes at the corners, but f_xx - f_yy does not.
  const Problem later = parse_problem(square + "f = 'x*(1 - x)'");
  EXPECT_FALSE(corner_defect(later, 3));
  EXPECT_TRUE(corner_defect(later, 4));
}

TEST(Hypotheses, NameWhatIsBroken) {
  const auto check = [](const Hypothesis &hypothesis, const std::string &text, unsigned cells) {
    return hypothesis.violation({parse_problem(text), Parameters(), {}, {cells, 2 * cells}})
        .value_or("holds");
  };
  const Hypothesis smooth =
      hypotheses::solution_smooth_on_cells("C4", [](const auto &) { return 4U; });
  const std::string kink = line + "p = [0, 1]\nexact = 'abs(x - 1/3)^3'";
  EXPECT_EQ(check(smooth, kink, 3), "holds");
  EXPECT_THAT(check(smooth, kink, 4), HasSubstr("not a node"));
  EXPECT_THAT(check(smooth, line + "p = [0, 1]\nexact = 'x^2.5'", 4),
              HasSubstr("derivative 3 is unbounded at x = 0"));
  EXPECT_THAT(check(hypotheses::ellipticity(), line + "p = [0, 'x']\nf = 1", 4),
              HasSubstr("falls to 0 at x = 0"));
  EXPECT_THAT(check(hypotheses::ellipticity(), square + "a = [[1, 3], [0, 1]]\nf = 1", 4),
              HasSubstr("-0.5"));
}

TEST(Problem, ChecksStatedDataAgainstTheSolution) {
  const std::string poisson = line + "p = [0, 1]\nexact = 'sin(pi*x)'\n";
  EXPECT_EQ(refusal(poisson + "f = 'pi^2*sin(pi*x)'\nboundary = [0, 0]"), "accepted");
  EXPECT_THAT(refusal(poisson + "f = '-pi^2*sin(pi*x)'"), HasSubstr("p.toml:5: f: contradicts"));
  EXPECT_THAT(refusal("kind = 'elliptic'\ndomain = [[0, 1.5], [0, 1.5]]\n"
                      "exact = 'sin(pi*x)*sin(pi*y)'\nboundary = 0"),
              HasSubstr("p.toml:4: boundary: contradicts"));
  // A clamped beam under a central force.
  const std::string beam = line + "p = [0, 0, 1]\nexact = 'min(x, 1-x)^2*(3 - 4*min(x, 1-x))/48'\n";
  EXPECT_EQ(refusal(beam + "point_loads = [{at = 0.5, force = 1}]"), "accepted");
  EXPECT_THAT(refusal(beam + "point_loads = [{at = 0.5, force = 2}]"), HasSubstr("contradicts"));
  EXPECT_THAT(refusal(beam + "f = 0"), HasSubstr("point loads"));
}

TEST(Problem, RefusesBadInputWithFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {line + "p = [0, 1]\nexakt = 'x'", "p.toml:4: unknown key 'exakt'; did you mean 'exact'?"},
      {line + "p = [0, 1]\nexact = 'sine(x)'",
       "p.toml:4: exact: column 1: unknown function 'sine'"},
      {line + "p = [0, 1]\nexact = 'sqrt(x - 2)'", "p.toml:4: exact: the formula is not finite at"},
      {line + "p = [0, 1]\nexact = '1/(x - 0.37)'", "not finite at x = 0.37"},
      {line + "p = [0, 1]\nexact = 'log(x)'", "not finite at x = 0"},
      {line + "p = [0, 1]\nexact = 'sqrt(x)'", "energy is infinite"},
      {line + "p = [0, 1]\nf = '1/x'", "nor integrable"},
      {line + "p = [0, 1]\ng = 'log(u)'\nexact = '-1 - x'", "p.toml:4: g:"},
      {line + "p = [0, 1]\nf = nan", "p.toml:4: f: the value is not finite"},
      {line + "p = [0, 0, 1]\nexact = 'abs(x - 0.5)'", "is C1, but this is not at x = 0.5"},
      {line + "p = [0, 1]\nexact = x", "p.toml:4: column 9: not valid TOML"},
      {line + "p = [0, 1]", "give the solution"},
      {line + "p = [0, 1]\nf = 1\nsprings = [{at = 2, stiffness = 1}]", "outside the domain"},
      {"format = 2\n" + line, "this release reads format 1"},
      {"kind = 'two-point'\ndomain = [1, 0]", "p.toml:2: domain: the left end"},
      {square + "exact = '1/((x - 0.3)^2 + (y - 0.6)^2)'", "not finite at (0.3, 0.6)"},
      {square + "a = 'if(x < 0.5, 1, 9)'\nexact = 'x'", "flux"},
      {square + "f = 0\nholes = [{center = [0.1, 0.5], radius = 0.1}]",
       "hole at (0.1, 0.5) touches"},
      {"a = " + std::string(5000, '['), "not valid TOML"}};
  for (const auto &[text, message] : cases)
    EXPECT_THAT(refusal(text), HasSubstr(message));
  std::string key = "a";
  for (int i = 0; i < 100'000; ++i)
    key += ".a";
  EXPECT_THAT(refusal(key + " = 1"), HasSubstr("more than 32 parts"));
}

TEST(Problem, ReadsFilesSavedOnWindows) {
  const std::string text =
      "# caf\xE9\r\nkind = 'two-point'\r\ndomain = [0, 2]\r\np = [0, 1]\r\nf = 1\r\n";
  std::string utf16 = "\xFF\xFE";
  for (const char c : text)
    utf16 += {c, '\0'};
  for (const std::string &bytes : {text, "\xEF\xBB\xBF" + text, utf16, utf16.substr(2)})
    EXPECT_EQ(number(parse_problem(bytes).domain[0].right), 2);
}

TEST(Mesh, RandomMeshesAreSeededAndQuasiUniform) {
  const Problem problem = parse_problem(line + "p = [0, 'if(x < 0.37, 1, 2)']\nf = 1");
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const auto nodes = make_mesh(problem, {MeshKind::random, seed}, 20).nodes<double>();
    EXPECT_EQ(nodes, make_mesh(problem, {MeshKind::random, seed}, 20).nodes<double>());
    EXPECT_NE(nodes, make_mesh(problem, {MeshKind::random, seed + 1}, 20).nodes<double>());
    for (std::size_t i = 1; i < nodes.size(); ++i)
      EXPECT_NEAR(nodes[i] - nodes[i - 1], 0.05, 0.025);
    EXPECT_TRUE(make_mesh(problem, {MeshKind::random, seed, {}, true}, 20).has_node(0.37Q));
  }
  EXPECT_THAT(make_mesh(problem, {MeshKind::pattern, 0, {{1, 3}}}, 4).nodes<double>(),
              ::testing::ElementsAre(0, 0.125, 0.5, 0.625, 1));
}

} // namespace
} // namespace femverify
