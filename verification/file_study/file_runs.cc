#include "verification/file_study/file_runs.h"

#include "verification/file_study/control.h"

#include <femverify/support/files.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>

namespace femverify {
namespace {

/// Rounding adds to a Hilbert norm in squares, and so by 3% of an error of 4 times its size.
constexpr double floor_over_noise = 4;

std::size_t n_cells_of(const FileSolution &solution) {
  return solution.field().mesh()->n_cells();
}

} // namespace

void FileRuns::note(const std::string &text) {
  if (std::ranges::count(notes_, text) == 0)
    notes_.push_back(text);
}

void FileRuns::add(std::vector<FileSolution> solutions, LevelResult level) {
  if (plan_.has_optional_gradients && runs_.empty())
    std::erase_if(plan_.measures, [&](const PlannedMeasure &measure) {
      const FileSolution &solution = solutions[measure.field];
      return takes_derivatives(measure.norm) &&
             (solution.sampling != Sampling::everywhere ||
              solution.cell_dimension() < solution.field().dimension());
    });
  for (std::size_t f = 0; f < solutions.size(); ++f) {
    FileSolution &solution = solutions[f];
    if (!plan_.has_exact() && !runs_.empty() &&
        !formats::is_same_time(solution.time, runs_[0].solutions[f].time) &&
        (solution.time != std::floor(solution.time) || plan_.reading.time))
      throw PlacedError(
          solution.path, 0,
          fmt::format("its time is {:g}, and that of {} is {:g}; choose one with --time",
                      solution.time, runs_[0].solutions[f].path, runs_[0].solutions[f].time));
    measure_solution(plan_, f, solution);
    level.errors.insert(solution.errors.begin(), solution.errors.end());
    for (const std::string &text : solution.stored.notes)
      note(text);
    if (!runs_.empty() && std::abs(solution.volume / runs_.back().solutions[f].volume - 1) > 0.3)
      note("The meshes differ much in volume; is a piece of one missing?");
  }
  const NodalValues &values = solutions[0].field().values();
  level.dofs = values.is_per_cell
                   ? values.numbers.size()
                   : solutions[0].field().mesh()->points.size() / 3 * values.n_components;
  runs_.push_back({std::move(solutions), std::move(level)});
}

std::vector<std::string> FileRuns::notes() const {
  std::vector<std::string> notes = notes_;
  for (unsigned d = 0; !runs_.empty() && d < solution(0, 0).cell_dimension(); ++d)
    if (!is_refined_along(d))
      notes.push_back(fmt::format(
          "The cells do not shrink along {}, so h leaves that direction out.", "xyz"[d]));
  for (const PlannedMeasure &measure : plan_.measures)
    for (const Run &run : runs_)
      if (const FileSolution &one = run.solutions[measure.field];
          !one.rounding.empty() && one.errors.contains(measure.name) &&
          one.errors.at(measure.name) <= floor_over_noise * one.noise.at(measure.name)) {
        notes.push_back(fmt::format(
            "{} is rounded to {}, which alone gives {} about {:.0e}; write Float64, or 17 digits.",
            one.path, one.rounding, measure.name, one.noise.at(measure.name)));
        break;
      }
  return notes;
}

RunSeries FileRuns::whole_series(LevelAxis axis) const {
  RunSeries series{.runs = std::vector<std::size_t>(n_runs()),
                   .rows = plan_.has_exact() ? Rows::errors : Rows::changes,
                   .axis = axis};
  std::iota(series.runs.begin(), series.runs.end(), 0);
  return series;
}

std::vector<std::string> FileRuns::measures() const {
  std::vector<std::string> names;
  for (const PlannedMeasure &measure : plan_.measures)
    names.push_back(measure.name);
  return names;
}

bool FileRuns::is_refined_along(unsigned axis) const {
  const auto [coarse, fine] = std::ranges::minmax_element(
      runs_, {}, [](const Run &run) { return n_cells_of(run.solutions[0]); });
  const FileSolution &a = coarse->solutions[0], &b = fine->solutions[0];
  const auto shrinks = [&](unsigned d) { return b.extents[d] < 0.99 * a.extents[d]; };
  return shrinks(axis) || !(shrinks(0) || shrinks(1) || shrinks(2)) ||
         a.cell_dimension() < a.field().dimension();
}

LevelResult FileRuns::level(std::size_t run) const {
  LevelResult level = runs_[run].level;
  const FileSolution &first = solution(run, 0);
  double volume = first.volume / first.n_boxes;
  unsigned dimension = 0;
  for (unsigned d = 0; d < first.cell_dimension(); ++d)
    if (is_refined_along(d))
      ++dimension;
    else
      volume /= first.extents[d];
  if (level.h == 0)
    level.h = std::pow(volume, 1.0 / dimension);
  return level;
}

Uncertainty FileRuns::uncertainty(std::size_t run, const std::string &measure) const {
  return {.floor =
              floor_over_noise * solution(run, plan_.measure(measure).field).noise.at(measure)};
}

std::optional<Errors> FileRuns::distance(std::size_t coarse, std::size_t fine) {
  if (!distances_.contains({coarse, fine})) {
    Errors errors;
    for (std::size_t f = 0; f < plan_.fields.size(); ++f)
      errors.merge(distance_between(plan_, f, solution(coarse, f), solution(fine, f),
                                    solution(coarse, f).sampling));
    distances_[{coarse, fine}] = errors;
  }
  return distances_.at({coarse, fine});
}

void FileRuns::complete(const RunSeries &series, const std::string &measure, double order,
                        Evidence &evidence) {
  dead_ends_.erase(measure);
  if (evidence.rows.size() < 2)
    return;
  const Observation &last = evidence.rows.back();
  if (last.error <= last.floor)
    dead_ends_[measure] = "The errors have reached the rounding in the files.";
  const FileClaim claim{
      .series = series, .measure = plan_.measure(measure), .order = order, .rows = evidence.rows};
  evidence.clues = clues_in_files(*this, claim);
  evidence.control = [this, claim](const Judgement & /*judgement*/) {
    const FileControl found = control_of_files(*this, claim);
    if (found.is_final)
      dead_ends_[claim.measure.name] = found.control.reason;
    return found.control;
  };
}

std::string FileRuns::dead_end(const std::string &measure) const {
  return dead_ends_.contains(measure) ? dead_ends_.at(measure) : "";
}

void FileRuns::write_vtu(const std::string &place, std::size_t run) {
  for (std::size_t f = 0; f < plan_.fields.size(); ++f) {
    std::string name = plan_.fields[f].query.name;
    std::ranges::replace(name, '/', '-');
    const std::string path =
        !place.ends_with(".vtu") ? fmt::format("{}/{}.vtu", place, name)
        : f == 0                 ? place
                 : fmt::format("{}-{}.vtu", place.substr(0, place.size() - 4), name);
    for (const Run &other : runs_)
      for (const FileSolution &one : other.solutions)
        if (std::error_code absent; std::filesystem::equivalent(path, one.path, absent))
          throw InputError(path, 0, "--vtu would overwrite this solution");
    write_atomically(path, error_vtu(plan_.fields[f], solution(run, f)));
    note(fmt::format("Wrote {}.", path));
  }
}

void prepare_vtu(const std::string &place) {
  if (std::error_code error; !place.ends_with(".vtu"))
    std::filesystem::create_directories(place, error);
  check_writable(place.ends_with(".vtu") ? place : place + "/field.vtu");
}

void add_files(FileRuns &runs, const std::vector<std::string> &paths) {
  const FilePlan &plan = runs.plan();
  std::vector<std::vector<FileSolution>> by_field(plan.fields.size());
  std::vector<std::optional<PlacedError>> lacks(plan.fields.size());
  for (const std::string &path : paths) {
    const formats::StoredFile file = formats::read_solution(path, plan.reading);
    bool has_any = false;
    for (std::size_t f = 0; f < plan.fields.size(); ++f)
      if (std::optional<FileSolution> solution = read_solution_field(plan, f, path, file)) {
        by_field[f].push_back(std::move(*solution));
        has_any = true;
      } else if (!lacks[f])
        lacks[f].emplace(path, 0, lack_of(file, plan.fields[f].query));
    // It may hold a field of the problem that is not measured.
    for (const pde::Field &other : plan.problem.fields)
      for (const formats::Piece &piece : file.pieces)
        has_any |= std::ranges::count(piece.arrays, other.name, &formats::StoredArray::name) > 0 &&
                   std::ranges::none_of(plan.fields, [&](const PlannedField &field) {
                     return field.query.name == other.name;
                   });
    if (!has_any)
      throw PlacedError(path, 0, lack_of(file, plan.fields[0].query));
  }

  const std::size_t n_levels =
      std::ranges::max_element(by_field, {}, &std::vector<FileSolution>::size)->size();
  for (std::size_t f = 0; f < by_field.size(); ++f) {
    std::vector<FileSolution> &list = by_field[f];
    if (list.size() < std::max<std::size_t>(n_levels, 1))
      throw PlacedError(*lacks[f]);
    std::ranges::stable_sort(list, {}, n_cells_of);
    if (const auto twin = std::ranges::adjacent_find(list, {}, n_cells_of); twin != list.end())
      throw PlacedError(
          twin[1].path, 0,
          fmt::format(
              "it has {} cells, as {} has; give one file for each mesh, and of a parallel or timed "
              "solution the file that lists the others",
              n_cells_of(*twin), twin->path));
  }
  if (n_levels == 1 && !plan.has_exact())
    throw InputError(
        "one file needs an exact solution: give --problem with [exact], or several files");
  for (std::size_t i = 0; i < n_levels; ++i) {
    std::vector<FileSolution> solutions;
    solutions.reserve(by_field.size());
    for (std::vector<FileSolution> &list : by_field)
      solutions.push_back(std::move(list[i]));
    runs.add(std::move(solutions));
  }
}

} // namespace femverify
