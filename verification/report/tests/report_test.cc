#include "verification/history/tests/synthetic.h"
#include "verification/markup/escape.h"
#include "verification/report/figures.h"
#include "verification/report/geometry.h"
#include "verification/report/junit.h"
#include "verification/report/markdown.h"
#include "verification/report/plot.h"
#include "verification/report/tables.h"
#include "verification/report/terminal.h"
#include "verification/result/json.h"
#include "verification/testing/run_verify.h"

#include <gmock/gmock.h>

#include <set>

namespace femverify::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

/// Degrees 2, 4, 6 and 8 on one mesh, with the error degree^-3.
StudyResult degree_study() {
  StudyResult study = make_study("m", "degrees");
  study.claims[0].claimed = 3;
  unsigned degree = 0;
  for (LevelResult &level : study.levels) {
    level = {.cells = 4, .h = 0.25, .degree = degree += 2};
    level.errors["L2"] = std::pow(degree, -3.0);
  }
  return study;
}

std::vector<Dot> slope_of(const StudyResult &study) {
  const ClaimResult &claim = study.claims.at(0);
  return claimed_slope(study, claim, measured_dots(study, "L2", &claim));
}

TEST(Geometry, TheClaimedSlopeFallsWithTheMeshSize) {
  const std::vector<Dot> line = slope_of(make_study("m", "s", 1));
  ASSERT_EQ(line.size(), 4U);
  EXPECT_DOUBLE_EQ(line[0].x / line[3].x, 8);
  EXPECT_DOUBLE_EQ(line[0].y / line[3].y, 64); // the claim's order, not the observed one
}

TEST(Geometry, TheClaimedSlopeFallsAsTheDegreeRises) {
  const StudyResult study = degree_study();
  const std::vector<Dot> line = slope_of(study);
  ASSERT_EQ(line.size(), 4U);
  for (std::size_t i = 0; i < line.size(); ++i) {
    EXPECT_EQ(line[i].x, 2.0 * static_cast<double>(i + 1));
    EXPECT_DOUBLE_EQ(line[i].y / line[0].y, std::pow(static_cast<double>(i + 1), -3));
    EXPECT_LT(line[i].y, study.levels[i].errors.at("L2"));
  }
}

TEST(Geometry, AClaimedRateIsAFactorPerDegree) {
  StudyResult study = degree_study();
  study.claims[0].kind = ClaimKind::rate;
  study.claims[0].claimed = 0.1;
  const std::vector<Dot> line = slope_of(study);
  EXPECT_NEAR(line.at(1).y / line.at(0).y, 0.01, 1e-15);
}

TEST(Geometry, LeavesOutWhatCannotBeDrawnOrWasSetAside) {
  StudyResult study = make_study("m", "s");
  study.levels[0].errors["L2"] = 0;
  study.claims[0].judgement.rows.back() = RowUse::round_off;
  EXPECT_EQ(measured_dots(study, "L2", study.claims.data()).size(), 3U);
  EXPECT_EQ(slope_of(study).back().x, 1.0 / 16);
  study.claims[0].kind = ClaimKind::inequality;
  EXPECT_TRUE(slope_of(study).empty());
}

/// The error h^2 + dt on three meshes with a tiny step, then with three steps on a fine mesh.
StudyResult space_and_time() {
  StudyResult study = empty_study("m", "heat", 0);
  for (const auto &[cells, steps] : {std::pair<std::uint64_t, std::uint64_t>{2, 1 << 30},
                                     {4, 1 << 30},
                                     {8, 1 << 30},
                                     {1 << 20, 10},
                                     {1 << 20, 20},
                                     {1 << 20, 40}})
    study.levels.push_back({.cells = cells,
                            .h = 1 / static_cast<double>(cells),
                            .steps = steps,
                            .dt = 1 / static_cast<double>(steps)});
  for (const LevelAxis axis : {LevelAxis::cells, LevelAxis::steps}) {
    const bool in_time = axis == LevelAxis::steps;
    ClaimResult &claim = add_claim(study, "L2", in_time ? 1 : 2, in_time ? 1 : 2);
    claim.axis = axis;
    std::fill_n(claim.judgement.rows.begin() + (in_time ? 0 : 3), 3, RowUse::invalid);
  }
  study.measures = {"L2"};
  for (LevelResult &level : study.levels)
    level.errors["L2"] = level.h * level.h + level.dt.value_or(0);
  return study;
}

TEST(TimeAxis, EachSeriesHasItsOwnSizes) {
  const RunResult run = run_from_json(to_json(make_night(0, {space_and_time()})), "its own file");
  const StudyResult &study = run.studies[0];
  const std::vector<Dot> dots = measured_dots(study, "L2", &study.claims[1]);
  ASSERT_EQ(dots.size(), 3U);
  EXPECT_EQ(dots[2].x, 0.025);
  EXPECT_NEAR(step_order(study, 2, "L2").value_or(0), 2, 1e-6);
  EXPECT_EQ(step_order(study, 3, "L2"), std::nullopt);
  EXPECT_NEAR(step_order(study, 4, "L2").value_or(0), 1, 1e-6);
  EXPECT_THAT(to_svg(run), ::testing::AllOf(HasSubstr("L2 over h: observed order 2.00"),
                                            HasSubstr("L2 over dt: observed order 1.00")));
  EXPECT_THAT(to_csv(run), HasSubstr(",dofs,steps,dt,L2,"));
  EXPECT_THAT(to_terminal(run, {}), ::testing::ContainsRegex("steps +dt +L2"));
}

TEST(Figures, AStepHasAnOrderOrARate) {
  EXPECT_EQ(step_order(make_study("m", "s", 1.5), 0, "L2"), std::nullopt);
  EXPECT_NEAR(step_order(make_study("m", "s", 1.5), 2, "L2").value_or(0), 1.5, 1e-14);
  EXPECT_NEAR(step_order(degree_study(), 1, "L2").value_or(0), std::sqrt(1.0 / 8), 1e-14);
}

TEST(Figures, AChangeHasTheSizeOfTheCoarserLevel) {
  StudyResult study{.method = "m", .measures = {"L2"}, .has_changes = true};
  study.levels = {
      {.h = 1}, {.h = 0.5, .errors = {{"L2", 1}}}, {.h = 0.4, .errors = {{"L2", 0.25}}}};
  const RunResult run = run_from_json(to_json(make_night(0, {study})), "its own file");
  EXPECT_NEAR(step_order(run.studies[0], 2, "L2").value_or(0), 2, 1e-14);
}

TEST(Tables, HoldTheErrorsAndTheOrders) {
  const RunResult run = make_night(0, {make_study("m", "=s")});
  EXPECT_THAT(to_csv(run), HasSubstr("\nm,'=s,,8,0.125,64,0.015625,2\n"));
  EXPECT_THAT(to_markdown_tables(run),
              HasSubstr("| cells |       h | dofs |        L2 | order |\n"
                        "| ----: | ------: | ---: | --------: | ----: |\n"
                        "|     4 |    0.25 |   16 | 6.250e-02 |    -- |\n"));
  EXPECT_THAT(to_latex(run), HasSubstr(R"(64 & $1.562 \times 10^{-2}$ &  2.00 \\)"));
  EXPECT_THAT(to_terminal(run, {}), HasSubstr("1.562e-02   2.00"));
}

TEST(Summary, BlamesTheClaimAndNotTheJudge) {
  const std::string summary = to_markdown(make_night(0, {make_study("m", "s", 1)}));
  EXPECT_THAT(summary, HasSubstr("a claim failed"));
  EXPECT_THAT(summary, Not(HasSubstr("rong verdict")));
}

TEST(Xml, KeepsMarkupAsText) {
  StudyResult study = empty_study("m", "<a b='\x01\xff&");
  add_claim(study, "</text>]]>", 2, 1);
  for (const auto render : {to_svg, to_junit})
    EXPECT_EQ(run_program({"xmllint", "--noout", "-"}, render(make_night(0, {study}))).err, "");
}

TEST(FileNames, StayDistinct) {
  const std::string stem(200, 'x');
  std::set<std::string> names;
  for (const std::string &text : {stem + "1", stem + "2", std::string("a b"), std::string("a/b"),
                                  std::string("a_b"), std::string("α"), std::string("β")}) {
    EXPECT_THAT(escape_file_name(text), ::testing::MatchesRegex("[-._a-z0-9]{1,100}"));
    EXPECT_TRUE(names.insert(escape_file_name(text)).second) << text;
  }
  EXPECT_EQ(escape_file_name("leyk-smooth_1.5"), "leyk-smooth_1.5");
}

void expect_to_compile_and_fit(const RunResult &run) {
  const ScratchFolder folder;
  const Outcome latex = run_program(
      {"pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode",
       "-output-directory=" + folder.path(),
       folder.write("paper.tex", R"(\documentclass{article}\tracinglostchars=3 \begin{document})"
                                 "\n" +
                                     to_latex(run) + R"(\end{document})")});
  EXPECT_EQ(latex.status, 0) << latex.out;
  EXPECT_THAT(latex.out, Not(HasSubstr("Overfull")));
}

TEST(Latex, WideTablesFitAnArticle) {
  StudyResult study = empty_study("m", "s", 12);
  for (const char *measure :
       {"H1", "H1-semi", "L∞ error", "‖∇(u − uₕ)‖²", "averaged:nodal-max",
        "MAXIMUM_NORM_OF_THE_MOMENTUM_ERROR_OVER_THE_WHOLE_DOMAIN_AT_THE_END"})
    add_claim(study, measure, 12, 11.5).role = ClaimRole::refuted;
  study.claims[0].source =
      "Ciarlet, Schultz, Varga 1967, Theorem 10 and the remark that follows it";
  const RunResult run = make_night(0, {study, degree_study()});
  expect_to_compile_and_fit(run);
  EXPECT_THAT(to_latex(run), HasSubstr(R"(L${\infty}$ error)"));
  EXPECT_THAT(to_latex(run), ::testing::ContainsRegex("( 8192 & .*){3}"));
}

TEST(Latex, LongTablesGoOnOverPages) {
  StudyResult study = empty_study("m", "s", 4);
  for (unsigned i = 0; i < 60; ++i)
    add_claim(study, "E" + std::to_string(i), 2, 2).source =
        "Zlotnik, Kireeva 1995, Theorem 4.1, with the remark that follows it, for all m and k";
  const RunResult run = make_night(0, {study});
  expect_to_compile_and_fit(run);
  EXPECT_THAT(to_latex(run), ::testing::ContainsRegex("(follows it.*){60}"));
}

TEST(Latex, EveryCharacterCompiles) {
  RunResult run;
  std::string text = "[*\xff😀漢字";
  for (unsigned code = 1; code < 0x2300; code = code == 0x500 ? 0x1D00 : code + 1) {
    const auto byte = [](unsigned value) { return static_cast<char>(value); };
    if (code < 0x80)
      text += byte(code);
    else if (code < 0x800)
      text += {byte(0xC0 | code >> 6), byte(0x80 | (code & 63))};
    else
      text += {byte(0xE0 | code >> 12), byte(0x80 | (code >> 6 & 63)), byte(0x80 | (code & 63))};
    if (code % 16 == 15) {
      add_claim(run.studies.emplace_back(empty_study("m", text, 2)), text, 2, 2);
      text.clear();
    }
  }
  expect_to_compile_and_fit(run);
}

} // namespace
} // namespace femverify::testing
