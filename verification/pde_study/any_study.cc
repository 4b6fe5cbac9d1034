#include "verification/pde_study/any_study.h"

#include "verification/loop/refine.h"
#include "verification/pde_study/pde_source.h"
#include "verification/result/missing_convergence.h"

#include <femverify/pde/problem_file.h>
#include <femverify/pde_method/companion.h>
#include <femverify/support/errors.h>

namespace femverify {
namespace {

pde::Setup setup_of(const Study &study, const Description &description) {
  pde::Setup setup{.problem = pde::make_problem(*study.file),
                   .parameters = read_parameters(study, description),
                   .meshes = study.meshes};
  setup.breakpoints = pde::find_breakpoints(setup.problem);
  return setup;
}

/// The hypotheses that a carrier describes ignore their argument. With an exact solution in it,
/// gather_claims() leaves the measures alone, whose names it does not know.
Setup stand_in() {
  Setup setup{Problem(), Parameters()};
  setup.problem.exact = 0;
  return setup;
}

std::optional<std::string> obstacle(const Study &study, const Description &description) {
  if (auto violation = first_violation(description.requirements, stand_in()))
    return violation;
  if (study.precision == Precision::quad)
    return study.method + " does not support quadruple precision.";
  if (!study.degrees.empty())
    return "The claims of " + study.method + " are about finer meshes, not about higher degrees.";
  return std::nullopt;
}

bool is_between_nodes(const std::string &measure) {
  return !is_nodal(parse_cell_norm(measure.substr(measure.find(':') + 1)));
}

StudyResult run_carried(const Study &study, const pde::Carrier &carrier,
                        const StudyProgress &progress, const Communicator &ranks) {
  pde::Setup setup = setup_of(study, carrier.describe());
  const Description description = carrier.describe(&setup);
  StudyResult result = empty_result(study, setup.parameters);
  if (const auto reason = obstacle(study, description)) {
    result.claims = inapplicable_theorems(description, *reason);
    return result;
  }
  const PdePlan plan(study, carrier.method(), setup, ranks);

  Study every_claim = study;
  every_claim.only_these_measures = false;
  PdeSource source(study, carrier.method(), setup, plan,
                   gather_claims(every_claim, description, stand_in()), progress, result);
  refine_until_decided(source, result);
  source.explain_errors();
  if (!study.is_built_in && !study.theorems && study.claims.empty())
    demand_convergence(result.claims, is_between_nodes);

  result.has_changes = !setup.problem.has_exact();
  if (result.has_changes)
    result.notes.emplace_back("With no exact solution, each error is the difference from the level "
                              "before. That shows the order, but not that the limit is right.");
  if (!study.vtu_folder.empty())
    source.write_vtu();
  return result;
}

StudyResult decline_pde_file(const Study &study, const Method &method) {
  const Description description = method.describe();
  pde::make_problem(*study.file); // a fault in the file comes first
  StudyResult result = empty_result(study, read_parameters(study, description));
  result.claims = inapplicable_theorems(
      description, study.method + " takes no problem of the kind 'pde'. The method finite-elements "
                                  "takes those of second order.");
  return result;
}

} // namespace

StudyResult run_any_study(const Study &study, const Method &method, const StudyProgress &progress,
                          const Communicator &ranks) try {
  if (const auto *carrier = dynamic_cast<const pde::Carrier *>(&method))
    return run_carried(study, *carrier, progress, ranks);
  if (const auto *both = dynamic_cast<const pde::WithCompanion *>(&method);
      both != nullptr && pde::is_pde_file(*study.file))
    return run_carried(study, both->companion(), progress, ranks);
  return pde::is_pde_file(*study.file) ? decline_pde_file(study, method)
                                       : run_study(study, method, progress, ranks);
} catch (const PlacedError &) {
  throw;
} catch (const InputError &error) {
  throw PlacedError(study.file->file, study.line, error.what());
}

std::optional<bool> can_split_pde_study(const Study &study, const Method &method) {
  const auto *carrier = dynamic_cast<const pde::Carrier *>(&method);
  if (carrier == nullptr)
    return pde::is_pde_file(*study.file) ? std::optional(false) : std::nullopt;
  pde::Setup setup = setup_of(study, carrier->describe());
  // A difference between levels needs both in one place.
  if (!setup.problem.has_exact() || obstacle(study, carrier->describe(&setup)))
    return false;
  return carrier->method().plan(setup).distributed;
}

} // namespace femverify
