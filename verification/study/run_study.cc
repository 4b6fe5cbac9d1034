#include "verification/study/run_study.h"

#include "core/problem/resolution.h"
#include "verification/loop/refine.h"
#include "verification/markup/escape.h"
#include "verification/study/explain.h"
#include "verification/study/plugin_source.h"

#include <femverify/method/ends.h>
#include <femverify/problem/problem_file.h>
#include <femverify/support/errors.h>

namespace femverify {

Parameters read_parameters(const Study &study, const Description &method) {
  Parameters parameters(method.parameters);
  for (const auto &[name, value, line] : study.settings) {
    try {
      parameters.set(name, value);
    } catch (const InputError &error) {
      throw line > 0 ? PlacedError(study.file->file, line, error.what())
                     : PlacedError("--set for " + study.method + ": " + error.what());
    }
  }
  return parameters;
}

StudyResult empty_result(const Study &study, const Parameters &parameters) {
  StudyResult result{.method = study.method,
                     .name = study.name,
                     .title = study.title,
                     .parameters = parameters.values(),
                     .mesh = mesh_kind_names()[static_cast<std::size_t>(study.meshes.kind)],
                     .command = study.command};
  if (study.meshes.kind == MeshKind::random)
    result.seed = study.meshes.seed;
  return result;
}

namespace {

StudyResult run(const Study &study, const Method &method, const StudyProgress &progress,
                const Communicator &ranks) {
  const Description description = method.describe();
  const Precision precision = study.precision.value_or(Precision::standard);
  Setup setup{.problem = make_problem(*study.file, precision),
              .parameters = read_parameters(study, description),
              .meshes = study.meshes,
              .raises_degree = !study.degrees.empty(),
              .precision = precision};
  StudyResult result = empty_result(study, setup.parameters);
  const auto inapplicable = [&](const std::string &reason) {
    result.claims = inapplicable_theorems(description, reason);
    return result;
  };
  if (const auto reason = hypotheses::undeclared_ends(description, setup.problem))
    return inapplicable(*reason);
  for (const std::string &name : study.measures)
    if (!is_quantity(name, description))
      parse_measure(name, description, setup.problem);
  if (const auto violation = first_violation(description.requirements, setup))
    return inapplicable(*violation);
  if (const auto reason = unresolved_data(setup.problem))
    return inapplicable(*reason);
  const LevelPlan plan(study, method, description, setup, ranks);
  if (precision == Precision::quad && !plan.supports_quad())
    return inapplicable(study.method + " does not support quadruple precision" +
                        (description.supports_quad ? " for this problem." : "."));
  if (setup.raises_degree)
    result.parameters.erase("degree");

  PluginSource source(study, method, description, setup, plan, progress, result);
  refine_until_decided(source, result);
  if (const std::optional<ComputedSolution> last = source.last_solution())
    explain_errors(method, description, setup, plan, *last, result);
  // A study that lists its theorems or its printed values has asked for those alone.
  if (!study.is_built_in && !study.theorems && study.claims.empty())
    demand_convergence(description, setup.problem, result.claims);

  result.has_changes = !setup.problem.exact;
  if (result.has_changes)
    result.notes.emplace_back(
        "The problem has no exact solution, so each error is the difference from the level "
        "before. That shows the order, but not that the limit is the right solution.");
  if (!study.vtu_folder.empty())
    for (const std::string &file : source.write_vtu(
             study.vtu_folder + "/" + escape_file_name(study.method + "-" + study.name)))
      result.notes.push_back("Wrote " + file + ".");
  return result;
}

} // namespace

StudyResult run_study(const Study &study, const Method &method, const StudyProgress &progress,
                      const Communicator &ranks) {
  try {
    return run(study, method, progress, ranks);
  } catch (const PlacedError &) {
    throw;
  } catch (const InputError &error) {
    throw PlacedError(study.file->file, study.line, error.what());
  }
}

StudyResult failed_study(const Study &study, StudyResult so_far, const std::string &reason) {
  so_far.method = study.method;
  so_far.name = study.name;
  so_far.command = study.command;
  so_far.claims = {{.id = "study",
                    .source = "the study runs to its end",
                    .judgement = {.verdict = Verdict::error, .reason = reason}}};
  return so_far;
}

} // namespace femverify
