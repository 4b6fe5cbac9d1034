#include "verification/exec/program_source.h"

#include "verification/process/program.h"
#include "verification/table/number.h"
#include "verification/table/text.h"

#include <femverify/support/files.h>

#include <fmt/core.h>

#include <cmath>

namespace femverify {
namespace {

using namespace table;

std::string end_of(std::string_view output, const char *stream) {
  constexpr std::size_t max_bytes = 1500, max_lines = 10;
  output = trim(output.substr(output.size() - std::min(output.size(), max_bytes)), " \t\r\n");
  const auto lines = split(output, '\n');
  std::string text = output.empty() ? "" : fmt::format("\nThe end of its {}:", stream);
  for (std::size_t i = lines.size() - std::min(lines.size(), max_lines);
       i < lines.size() && !output.empty(); ++i)
    text += "\n  " + valid_utf8(trim(lines[i], "\r"));
  return text;
}

} // namespace

std::string filled_in(std::string word, const ProgramJob &job, const LevelPoint &level,
                      unsigned run) {
  const unsigned steps = level.steps > 0 ? level.steps : level.cells;
  word = replace_all(word, "{cells}", std::to_string(level.cells));
  word = replace_all(word, "{steps}", std::to_string(steps));
  word = replace_all(word, "{h}", fmt::format("{}", job.length / level.cells));
  word = replace_all(word, "{dt}", fmt::format("{}", job.time_span / steps));
  word = replace_all(word, "{degree}", std::to_string(level.degree.value_or(0)));
  return replace_all(word, "{run}", std::to_string(run));
}

std::vector<std::string> filled_in(const ProgramJob &job, const LevelPoint &level, unsigned run) {
  std::vector<std::string> words = job.command;
  for (std::string &word : words)
    word = filled_in(word, job, level, run);
  return words;
}

std::vector<LevelPoint> first_levels_of(const ProgramJob &job) {
  std::vector<LevelPoint> levels = job.levels;
  if (job.refines)
    levels.resize(std::min(levels.size(), job.n_first_levels));
  return levels;
}

NextLevel level_after(const ProgramJob &job, const std::vector<double> &seconds) {
  if (seconds.size() == job.levels.size())
    return {.obstacle = !job.refines                    ? ""
                        : job.axis == LevelAxis::degree ? "Refinement stopped at --max-degree."
                                                        : "Refinement stopped at --max-cells."};
  // Halving h costs from 2 times as much (time steps) to 16 times (3D and time).
  const double growth = std::clamp(seconds.back() / seconds.end()[-2], 2.0, 16.0);
  if (job.timeout > 0 && growth * seconds.back() > job.timeout)
    return {.obstacle = "A finer mesh would not end within --timeout."};
  return {.point = job.levels[seconds.size()]};
}

LevelResult level_at(const ProgramJob &job, const LevelPoint &level) {
  LevelResult result{.degree = level.degree};
  if (level.cells > 0)
    result.cells = level.cells;
  if (level.steps > 0) {
    result.steps = level.steps;
    result.dt = job.time_span / level.steps;
  }
  const double length = job.axis == LevelAxis::steps ? job.time_span : job.length;
  result.h =
      level.degree ? 1.0 / *level.degree : length / (level.cells > 0 ? level.cells : level.steps);
  return result;
}

std::string failure_report(const std::vector<std::string> &words, const std::string &failure,
                           const ProcessResult &process) {
  return fmt::format("{} {}.{}{}", shell_command(words), failure, end_of(process.out, "output"),
                     end_of(process.err, "error output"));
}

ProgramSource::ProgramSource(const ProgramJob &job, StudyResult &study)
    : job_(job), study_(study), printed_(job.probes.size()), scatters_(job.probes.size()) {
  for (const Probe &probe : job.probes)
    study.measures.push_back(probe.pattern.name);
  if (job.repeats > 1)
    study.notes.push_back(
        fmt::format("Each error is the root mean square of {} runs.", job.repeats));
}

std::optional<std::string> ProgramSource::take_errors(const ProbedRun &run,
                                                      std::vector<std::vector<double>> &errors) {
  for (std::size_t k = 0; k < job_.probes.size(); ++k) {
    const Probe &probe = job_.probes[k];
    const std::string &name = probe.pattern.name;
    const std::optional<Reading> &reading = run.readings[k];
    if (!reading)
      return probe.is_users
                 ? "printed nothing that matches the pattern for " + name +
                       " (a regular expression, in which ( ) [ ] | + * need a \\ in front)"
                 : "printed no number to standard output";
    const std::string text(trim(reading->number, " ,;"));
    const auto error = parse_number(text);
    if (!error || contains(text, ","))
      return fmt::format("gave '{}' for {}, where a number with a decimal point is needed; "
                         "--pattern says where the error stands",
                         valid_utf8(text.substr(0, 60)), name);
    if (study_.levels.empty() && errors[k].empty())
      study_.notes.push_back(
          fmt::format("On the first mesh, {} is {} from the line \"{}\"{}.", name, *error,
                      valid_utf8(reading->line.substr(0, 200)),
                      probe.is_users ? "" : "; --pattern picks another number than the last"));
    if (const std::string note = name + " is printed with a sign; its size is judged.";
        *error < 0 && std::ranges::count(study_.notes, note) == 0)
      study_.notes.push_back(note);
    if (!probe.is_users && *error != 0 && reading->looks_like_a_count())
      doubtful_line_ = valid_utf8(reading->line.substr(0, 200));
    if (errors[k].empty())
      printed_[k].push_back(text);
    errors[k].push_back(std::abs(*error));
  }
  return std::nullopt;
}

std::optional<std::string> ProgramSource::run(const LevelPoint &level) {
  std::vector<std::vector<double>> errors(job_.probes.size());
  seconds_.emplace_back();
  for (std::vector<std::string> &texts : printed_)
    texts.resize(n_runs()); // a run that failed may have left some
  for (unsigned repeat = 1; repeat <= job_.repeats; ++repeat) {
    const auto words = filled_in(job_, level, repeat);
    const ProbedRun run = run_probed(words, job_.timeout, job_.probes);
    const ProcessResult &process = run.process;
    study_.seconds += seconds_.back() = process.seconds;
    if (const auto failure = process.failure.empty() ? take_errors(run, errors) : process.failure)
      return failure_report(words, *failure, process);
  }
  LevelResult result = level_at(job_, level);
  for (std::size_t k = 0; k < errors.size(); ++k) {
    const Pooled pooled = pool(errors[k]);
    result.errors[job_.probes[k].pattern.name] = pooled.error;
    scatters_[k].push_back(pooled.scatter);
  }
  study_.levels.push_back(std::move(result));
  return std::nullopt;
}

std::vector<ClaimResult> ProgramSource::judge() {
  LevelSeries series{.axis = job_.axis};
  for (const std::string &measure : study_.measures)
    for (std::size_t run = 0; run < n_runs(); ++run)
      series.uncertainties[measure].push_back(uncertainty(run, measure));
  series.complete = [this](const std::string &measure, double order, Evidence &evidence) {
    complete({}, measure, order, evidence);
  };
  return judge_stated_orders(study_, job_.stated, series);
}

void ProgramSource::complete(const RunSeries & /*series*/, const std::string & /*measure*/,
                             double /*order*/, Evidence &evidence) {
  if (!doubtful_line_.empty())
    evidence.control = [this](const Judgement & /*judgement*/) {
      return Control{Control::Finding::could_not_show,
                     fmt::format("But the whole number in \"{}\" may be no error: the program may "
                                 "have stopped early. If it is one, name it with --pattern.",
                                 doubtful_line_)};
    };
}

Uncertainty ProgramSource::uncertainty(std::size_t run, const std::string &measure) const {
  const auto k = std::ranges::find(study_.measures, measure) - study_.measures.begin();
  return {.resolution = printed_units(printed_[k])[run], .scatter = scatters_[k][run]};
}

} // namespace femverify
