#include "verification/study/solved_level.h"

#include "verification/markup/escape.h"
#include "verification/solution_file/vtu_writer.h"
#include "verification/study/rounding.h"

#include <femverify/method/no_solution.h>
#include <femverify/support/files.h>

#include <algorithm>

namespace femverify {

/// A solution with the arguments that it may refer to, and the fields made so far.
template <typename Real>
class LevelSolver::Held {
public:
  Held(const Method &method, Setup given_setup, Level given_level)
      : setup(std::move(given_setup)), level(std::move(given_level)) {
    if constexpr (std::is_same_v<Real, Quad>)
      solution = method.solve_quad(setup, level);
    else
      solution = method.solve(setup, level);
  }

  /// Null if the field does not exist on this level.
  const Field<Real> *field(const std::string &name) {
    if (!fields_.contains(name)) {
      const auto maker = solution.fields.find(name);
      if (maker == solution.fields.end())
        throw std::runtime_error("solve() returned no field '" + name + "'");
      try {
        fields_[name] = maker->second();
      } catch (const NoSolution &absence) {
        fields_[name] = nullptr;
        why_unsolved = absence.what();
      }
    }
    return fields_[name].get();
  }

  std::optional<ComputedSolution> computed(const std::string &name) {
    const Field<Real> *found = field(name);
    if (found == nullptr)
      return std::nullopt;
    double degree = 1;
    for (const Patch<Real> &patch : found->patches())
      degree = std::max<double>(degree, patch.degree);
    level.ranks->max({&degree, 1});
    return ComputedSolution{grid_function(*found, *level.ranks), level.cells,
                            static_cast<unsigned>(degree)};
  }

  std::vector<std::string> write_vtu(const Description &description, const std::string &prefix) {
    std::vector<std::string> files;

    for (const FieldDescription &declared : description.fields) {
      const std::string name = escape_file_name(declared.name);
      const bool wanted =
          &declared == &description.fields.front() || fields_.contains(declared.name);
      if (wanted && declared.minuend.empty() && field(declared.name) != nullptr)
        write_atomically(files.emplace_back(prefix).append("-" + name).append(".vtu"),
                         to_vtu(setup.problem, *field(declared.name), name));
    }
    return files;
  }

  Setup setup;
  Level level;
  Solution<Real> solution;
  std::string why_unsolved;

private:
  std::map<std::string, FieldPointer<Real>> fields_;
};

LevelSolver::LevelSolver(const Method &method, const Description &description,
                         std::vector<Measure> measures, std::vector<std::string> quantities)
    : method_(method), description_(description), measures_(std::move(measures)),
      quantities_(std::move(quantities)) {}

LevelSolver::~LevelSolver() = default;

template <typename Real>
SolvedLevel LevelSolver::solve_in(Setup setup, Level level, std::unique_ptr<Held<Real>> &last) {
  const bool has_exact = setup.problem.exact.has_value();
  const std::unique_ptr<Held<Real>> previous = has_exact ? nullptr : std::move(last);
  start_over();
  last = std::make_unique<Held<Real>>(method_, std::move(setup), std::move(level));

  SolvedLevel solved{.level = last->level,
                     .result = {.cells = last->level.cells,
                                .dofs = last->solution.n_dofs,
                                .precision = last->setup.precision},
                     .solver_tolerance = last->solution.solver_tolerance};
  solved.contrast = contrast_in(last->setup.problem);
  if (has_exact)
    solved.cancellation = cancellation_in(*last->setup.problem.exact, last->setup.problem);
  for (const FieldDescription &declared : description_.fields)
    for (const bool of_residual : {false, true}) {
      std::vector<Measure> group;
      std::ranges::copy_if(measures_, std::back_inserter(group), [&](const Measure &measure) {
        return measure.field == declared.name && (measure.norm == Norm::residual) == of_residual;
      });
      const bool is_difference = !declared.minuend.empty();
      if (group.empty() || (is_difference && !has_exact))
        continue;

      Comparison<Real> comparison{last->field(is_difference ? declared.minuend : declared.name),
                                  nullptr, declared.partial};
      if (is_difference || (!has_exact && !of_residual)) {
        comparison.against = is_difference ? last->field(declared.subtrahend)
                             : previous    ? previous->field(declared.name)
                                           : nullptr;
        if (comparison.against == nullptr)
          continue;
      }
      if (comparison.field == nullptr)
        continue;
      const std::vector<Measured> results =
          measure_errors(last->setup.problem, comparison, group, *last->level.ranks);
      for (std::size_t m = 0; m < results.size(); ++m) {
        if (!results[m].is_defined)
          continue;
        solved.measured[group[m].name] = results[m];
        solved.result.errors[group[m].name] = results[m].error;
      }
      for (const Patch<Real> &patch : comparison.field->patches())
        solved.field_degree = std::max(solved.field_degree, patch.degree);
    }
  solved.why_unsolved = last->why_unsolved;
  // Every rank must come to the same verdicts, whichever patches it owns.
  auto degree = static_cast<double>(solved.field_degree);
  last->level.ranks->max({&degree, 1});
  solved.field_degree = static_cast<unsigned>(degree);
  for (const std::string &name : quantities_)
    if (last->solution.quantities.contains(name))
      solved.result.quantities[name] = last->solution.quantities[name]();
  return solved;
}

SolvedLevel LevelSolver::solve(Setup setup, Level level) {
  if (setup.precision == Precision::standard)
    return solve_in(std::move(setup), std::move(level), last_double_);
  level.ranks = &Communicator::single(); // under MPI each rank solves such a level whole
  return solve_in(std::move(setup), std::move(level), last_quad_);
}

void LevelSolver::start_over() {
  last_double_.reset();
  last_quad_.reset();
}

std::optional<ComputedSolution> LevelSolver::last_solution() const {
  const std::string &name = description_.fields.front().name;
  return last_quad_ ? last_quad_->computed(name) : last_double_->computed(name);
}

std::vector<std::string> LevelSolver::write_vtu(const std::string &prefix) {
  return last_quad_ ? last_quad_->write_vtu(description_, prefix)
                    : last_double_->write_vtu(description_, prefix);
}

} // namespace femverify
