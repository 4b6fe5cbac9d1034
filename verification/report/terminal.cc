#include "verification/report/terminal.h"

#include "verification/result/missing_convergence.h"

#include "verification/report/figures.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

namespace femverify {
namespace {

constexpr std::size_t page_width = 100;

using Column = std::vector<std::string>;

std::size_t width(std::string_view text) {
  return std::count_if(text.begin(), text.end(),
                       [](unsigned char c) { return (c & 0xC0) != 0x80; });
}

std::size_t width(const Column &column) {
  std::size_t widest = 0;
  for (const std::string &cell : column)
    widest = std::max(widest, width(cell));
  return widest;
}

std::string pad(const std::string &cell, std::size_t to, bool left_aligned) {
  const std::string space(to - width(cell), ' ');
  return left_aligned ? cell + space : space + cell;
}

std::string trimmed_line(std::string line) {
  line.erase(line.find_last_not_of(' ') + 1);
  return line + "\n";
}

std::string side_by_side(const std::vector<Column> &columns, std::size_t n_left_aligned = 0) {
  std::vector<std::string> lines(columns.front().size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::size_t to = width(columns[c]);
    for (std::size_t row = 0; row < lines.size(); ++row)
      lines[row] += "  " + pad(columns[c][row], to, c < n_left_aligned);
  }
  std::string text;
  for (const std::string &line : lines)
    text += trimmed_line(line);
  return text;
}

std::vector<Column> size_columns(const std::vector<LevelResult> &levels) {
  std::vector<Column> columns;
  const auto add = [&](const char *heading, auto cell) {
    Column column{heading};
    for (const LevelResult &level : levels)
      column.push_back(cell(level));
    if (std::any_of(column.begin() + 1, column.end(), [](auto &text) { return !text.empty(); }))
      columns.push_back(column);
  };
  const auto count = [](const auto &value) { return value ? std::to_string(*value) : ""; };
  add("degree", [&](const LevelResult &level) { return count(level.degree); });
  add("cells", [&](const LevelResult &level) { return count(level.cells); });
  add("h", [](const LevelResult &level) { return fmt::format("{:.4g}", level.h); });
  add("steps", [&](const LevelResult &level) { return count(level.steps); });
  add("dt",
      [](const LevelResult &level) { return level.dt ? fmt::format("{:.4g}", *level.dt) : ""; });
  add("dofs", [&](const LevelResult &level) { return count(level.dofs); });
  add("",
      [](const LevelResult &level) { return level.precision == Precision::quad ? "quad" : ""; });
  return columns;
}

/// The errors of one measure, and the order (or the factor per degree) from row to row.
std::vector<Column> error_columns(const StudyResult &study, const std::string &measure) {
  const bool by_degree = raises_degree(study);
  Column errors{printable(measure)};
  Column orders{by_degree ? "rate" : "order"};
  for (std::size_t i = 0; i < study.levels.size(); ++i) {
    const std::optional<double> error = value_on(study.levels[i], measure);
    const std::optional<double> order = step_order(study, i, measure);
    errors.push_back(error ? fmt::format("{:.3e}", *error) : "-");
    orders.push_back(order ? fmt::format("{:.{}f}", *order, by_degree ? 3 : 2) : "");
  }
  return {errors, orders};
}

/// Continues in further blocks when the measures do not fit side by side.
std::string level_table(const StudyResult &study) {
  if (study.levels.empty())
    return "";
  std::vector<std::vector<Column>> groups;
  for (const std::string &measure : study.measures)
    groups.push_back(error_columns(study, measure));
  for (const std::string &name : common_quantities(study)) {
    Column column{printable(name)};
    for (const LevelResult &level : study.levels)
      column.push_back(fmt::format("{:.7g}", level.quantities.at(name)));
    if (study.levels.size() > 1)
      groups.push_back({column});
  }

  const auto total_width = [](const std::vector<Column> &columns) {
    std::size_t total = 0;
    for (const Column &column : columns)
      total += 2 + width(column);
    return total;
  };
  const std::vector<Column> sizes = size_columns(study.levels);
  std::string text;
  for (std::size_t next = 0; next < groups.size();) {
    std::vector<Column> block = sizes;
    do {
      block.insert(block.end(), groups[next].begin(), groups[next].end());
    } while (++next < groups.size() &&
             total_width(block) + total_width(groups[next]) <= page_width);
    text += side_by_side(block) + "\n";
  }
  return text;
}

bool needs_attention(const ClaimResult &claim) {
  return claim.judgement.verdict != claim.expected() &&
         claim.judgement.verdict != Verdict::not_applicable;
}

std::string verdict_text(const ClaimResult &claim, bool colour) {
  const Verdict verdict = claim.judgement.verdict;
  std::string text(to_string(verdict));
  if (claim.role != ClaimRole::theorem && verdict == Verdict::fail)
    text += fmt::format(" (expected: {})", to_string(claim.role));
  else if (claim.role != ClaimRole::theorem && verdict == Verdict::pass)
    text += " (but was expected to fail)";
  if (!colour || verdict == Verdict::not_applicable)
    return text;
  const int code = verdict == claim.expected() ? 32 : verdict == Verdict::inconclusive ? 33 : 31;
  return fmt::format("\033[{}m{}\033[0m", code, text);
}

std::string claim_lines(const std::vector<const ClaimResult *> &claims, TerminalStyle style) {
  std::vector<Column> columns{{"claim"}, {"measure"}, {"claimed"}, {"observed"}};
  for (const ClaimResult *claim : claims) {
    columns[0].push_back(printable(claim->source.empty() ? claim->id : claim->source));
    columns[1].push_back(printable(claim->measure));
    columns[2].push_back(claimed_text(*claim));
    columns[3].push_back(observed_text(*claim));
  }
  std::string text;
  std::vector<std::string> last_remarks;
  for (std::size_t row = 0; row <= claims.size(); ++row) {
    for (const Column &column : columns)
      text += "  " + pad(column[row], width(column), true);
    text += "  " + (row == 0 ? "verdict" : verdict_text(*claims[row - 1], style.colour)) + "\n";
    if (row == 0)
      continue;
    const ClaimResult &claim = *claims[row - 1];
    std::vector<std::string> remarks;
    if (style.verbose || claim.judgement.verdict != claim.expected())
      remarks.push_back(claim.judgement.reason);
    if (!claim.judgement.cause.empty() && needs_attention(claim))
      remarks.push_back("Likely cause: " + claim.judgement.cause);
    if (claim.judgement.verdict != Verdict::not_applicable)
      remarks.push_back(claim.role_reason);
    std::erase(remarks, "");
    if (!remarks.empty() && remarks == last_remarks)
      text += "      As above.\n";
    else
      for (const std::string &remark : remarks)
        text += "      " + wrap(remark, 6) + "\n";
    last_remarks = remarks;
  }
  return text;
}

bool share_one_obstacle(const std::vector<const ClaimResult *> &claims) {
  return claims.size() > 1 && std::ranges::all_of(claims, [&](const ClaimResult *claim) {
           return claim->judgement.verdict == Verdict::not_applicable &&
                  claim->judgement.reason == claims[0]->judgement.reason;
         });
}

std::string study_text(const StudyResult &study, TerminalStyle style) {
  std::vector<std::string> settings;
  for (const auto &[name, value] : study.parameters)
    settings.push_back(name + "=" + to_string(value));
  if (!study.mesh.empty())
    settings.push_back(study.mesh + " mesh");
  if (study.seed)
    settings.push_back(fmt::format("seed {}", *study.seed));

  const std::string heading = printable(study.method + " / " + study.name);
  std::string text = style.colour ? "\033[1m" + heading + "\033[0m\n" : heading + "\n";
  for (const std::string &line : {study.title, fmt::format("{}", fmt::join(settings, ", "))})
    text += line.empty() ? "" : "  " + wrap(line, 2) + "\n";
  if (misses_convergence(study))
    text += "\n  " + wrap(study.claims.front().judgement.reason, 2) + "\n";
  text += "\n" + level_table(study);

  if (study.gci) {
    std::vector<Column> figures{{"behaviour"}, {study.gci->behaviour}};
    for (const auto &[name, value] : study.gci->figures) {
      figures[0].push_back(name);
      figures[1].push_back(isfinite(value) ? fmt::format("{:.7g}", value) : "-");
    }
    text += side_by_side(figures, 2) + "\n";
  }
  std::vector<const ClaimResult *> shown;
  for (const ClaimResult &claim : study.claims)
    if ((!style.summary || needs_attention(claim)) && claim.id != missing_convergence_id)
      shown.push_back(&claim);
  if (!style.verbose && study.levels.empty() && share_one_obstacle(shown))
    text += "  " +
            wrap(fmt::format("All {} claims are not-applicable. {}", shown.size(),
                             shown[0]->judgement.reason),
                 2) +
            "\n";
  else if (!shown.empty())
    text += claim_lines(shown, style);
  for (const std::string &note : study.notes)
    text += "  Note: " + wrap(note, 8) + "\n";
  if (style.summary && !study.command.empty())
    text += "  Reproduce: " + printable(study.command) + "\n";
  return text + "\n";
}

constexpr std::array outcomes{"pass",  "fail as expected", "unexpected",
                              "error", "inconclusive",     "not applicable"};

struct Tally {
  std::size_t n_studies = 0;
  double seconds = 0;
  std::array<std::size_t, outcomes.size()> counts{};

  void add(const StudyResult &study) {
    ++n_studies;
    seconds += study.seconds;
    constexpr std::array<std::size_t, 5> outcome_of_verdict{0, 1, 4, 5, 3};
    for (const ClaimResult &claim : study.claims)
      if (claim.id != missing_convergence_id) // it is a sentence, and no row
        ++counts[is_unexpected(claim)
                     ? 2
                     : outcome_of_verdict[static_cast<std::size_t>(claim.judgement.verdict)]];
  }
};

std::string method_table(const RunResult &run) {
  std::map<std::string, Tally> methods;
  for (const StudyResult &study : run.studies)
    methods[study.method].add(study);
  std::vector<Column> columns{{"method"}, {"studies"}};
  for (const char *outcome : outcomes)
    columns.push_back({outcome});
  for (const auto &[name, tally] : methods) {
    columns[0].push_back(printable(name));
    columns[1].push_back(std::to_string(tally.n_studies));
    for (std::size_t i = 0; i < outcomes.size(); ++i)
      columns[2 + i].push_back(std::to_string(tally.counts[i]));
  }
  return side_by_side(columns, 1) + "\n";
}

std::string closing_line(const RunResult &run) {
  Tally tally;
  for (const StudyResult &study : run.studies)
    tally.add(study);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < outcomes.size(); ++i)
    if (tally.counts[i] > 0)
      parts.push_back(fmt::format("{} {}", tally.counts[i], outcomes[i]));
  constexpr std::array conclusions{"All as expected", "NOT AS EXPECTED", "", "Undecided", "ERROR"};
  return fmt::format("{}: {} in {} {}.\n", conclusions[static_cast<std::size_t>(exit_status(run))],
                     fmt::join(parts.empty() ? Column{"no claims"} : parts, ", "), tally.n_studies,
                     tally.n_studies == 1 ? "study" : "studies");
}

} // namespace

std::string printable(std::string_view text) {
  std::string result(text);
  std::replace_if(
      result.begin(), result.end(),
      [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; }, '?');
  return result;
}

std::string wrap(std::string_view text, std::size_t indent) {
  const std::string new_line = "\n" + std::string(indent, ' ');
  std::istringstream lines(printable(text));
  std::string result;
  for (std::string line; std::getline(lines, line);) {
    result += result.empty() ? "" : new_line;
    while (indent + line.size() > page_width) {
      const std::size_t space = line.rfind(' ', page_width - indent);
      if (space == std::string::npos)
        break;
      result += line.substr(0, space) + new_line;
      line.erase(0, space + 1);
    }
    result += line;
  }
  return result;
}

std::string to_terminal(const RunResult &run, TerminalStyle style) {
  std::string text;
  for (const StudyResult &study : run.studies)
    if (!style.summary || std::any_of(study.claims.begin(), study.claims.end(), needs_attention))
      text += study_text(study, style);
  return text + (style.summary ? method_table(run) : "") + closing_line(run);
}

} // namespace femverify
