#include "verification/study/claims.h"

#include "verification/measure/measure.h"
#include "verification/result/missing_convergence.h"

#include <femverify/method/hypotheses.h>
#include <femverify/method/unknown_constant.h>
#include <femverify/support/errors.h>

#include <algorithm>
#include <set>

namespace femverify {
namespace {

Judgement not_applicable(std::string reason) {
  return {.verdict = Verdict::not_applicable, .reason = std::move(reason)};
}

ClaimResult outline(const Theorem &theorem) {
  ClaimResult result{.id = theorem.id, .source = theorem.source, .statement = theorem.statement};
  for (const Hypothesis &hypothesis : theorem.hypotheses)
    result.hypotheses.push_back(hypothesis.name);
  result.is_about_the_solver = hypotheses::is_about_the_solver(theorem);
  return result;
}

void describe(const Claim &claim, ClaimResult &result) {
  result.measure = claim.measure;
  if (const auto *order = std::get_if<Order>(&claim.assertion)) {
    std::tie(result.claimed, result.sharp) = std::pair(order->order, order->sharp);
  } else if (const auto *limit = std::get_if<LimitingOrder>(&claim.assertion)) {
    std::tie(result.claimed, result.log_power) = std::pair(limit->order, limit->log_power);
  } else if (const auto *rate = std::get_if<GeometricRate>(&claim.assertion)) {
    result.kind = ClaimKind::rate;
    if (rate->rate != 1)
      std::tie(result.claimed, result.sharp) = std::pair(rate->rate, rate->sharp);
  } else if (const auto *published = std::get_if<PublishedValue>(&claim.assertion)) {
    result.kind = ClaimKind::value;
    result.claimed = published->value;
  } else if (const auto *inequality = std::get_if<Inequality>(&claim.assertion)) {
    result.kind = ClaimKind::inequality;
    if (inequality->bound.target<UpToAConstant>() == nullptr)
      result.claimed = 1;
  } else {
    result.kind = ClaimKind::exactness;
    result.claimed = 0;
  }
  if (!claim.refutation.empty()) {
    result.role = ClaimRole::refuted;
    result.role_reason = claim.refutation;
  }
}

bool is_nodal(const std::string &measure, const Description &method, const Problem &problem) {
  return !is_quantity(measure, method) &&
         parse_measure(measure, method, problem).norm == Norm::nodal;
}

bool compares_two_fields(const std::string &measure, const Description &method,
                         const Problem &problem) {
  const auto field = std::ranges::find(method.fields, parse_measure(measure, method, problem).field,
                                       &FieldDescription::name);
  return field != method.fields.end() && !field->minuend.empty();
}

void make_control(ClaimResult &result, const std::string &reason) {
  result.role = ClaimRole::control;
  result.role_reason = reason;
}

class Gatherer {
public:
  Gatherer(const Study &study, const Description &method, const Setup &setup)
      : study_(study), method_(method), setup_(setup) {}

  void add(const Theorem &theorem) {
    // A theorem's hypotheses can be costly, and are checked only if one of its claims is wanted.
    std::optional<std::optional<std::string>> violation;
    for (const Claim &claim : theorem.claims(setup_)) {
      ClaimResult result = outline(theorem);
      result.id += "/" + (claim.label.empty() ? claim.measure : claim.label);
      describe(claim, result);
      const auto control =
          study_.controls.find(study_.controls.contains(result.id) ? result.id : theorem.id);
      if (control != study_.controls.end()) {
        make_control(result, control->second);
        used_controls_.insert(control->first);
      }
      if (!is_wanted(claim))
        continue;
      if (control == study_.controls.end()) {
        if (!violation)
          violation = first_violation(theorem.hypotheses, setup_);
        if (*violation)
          result.judgement = not_applicable(**violation);
      }
      keep(claim, std::move(result));
    }
  }

  void add(const OwnClaim &own) {
    ClaimResult result{.id = own.id, .source = own.source, .statement = own.statement};
    describe(own.claim, result);
    if (!own.control.empty())
      make_control(result, own.control);
    if (is_wanted(own.claim))
      keep(own.claim, std::move(result));
  }

  std::vector<StudyClaim> finish() {
    for (const auto &[id, reason] : study_.controls)
      if (!used_controls_.contains(id))
        throw PlacedError(study_.file->file, study_.line,
                          "controls: '" + id + "' is no theorem or claim of this study");
    return std::move(claims_);
  }

private:
  bool is_wanted(const Claim &claim) const {
    const auto is_it = [&](const std::string &name) {
      if (is_quantity(name, method_) || is_quantity(claim.measure, method_))
        return name == claim.measure;
      return parse_measure(name, method_, setup_.problem)
          .is_same_as(parse_measure(claim.measure, method_, setup_.problem));
    };
    return !study_.only_these_measures || std::ranges::any_of(study_.measures, is_it);
  }

  /// Whether the claim is about errors and cannot do with differences between levels instead.
  /// Levels that are all exact agree, but at the nodes only if they share them.
  bool needs_exact_solution(const Claim &claim) const {
    const auto is_error = [&](const std::string &name) {
      return !is_quantity(name, method_) &&
             parse_measure(name, method_, setup_.problem).norm != Norm::residual;
    };
    if (is_error(claim.measure) && compares_two_fields(claim.measure, method_, setup_.problem))
      return true;
    if (std::holds_alternative<Exactness>(claim.assertion))
      return is_error(claim.measure) && is_nodal(claim.measure, method_, setup_.problem);
    if (const auto *inequality = std::get_if<Inequality>(&claim.assertion))
      return is_error(claim.measure) || std::ranges::any_of(inequality->needs, is_error);
    return is_error(claim.measure) && !std::holds_alternative<Order>(claim.assertion) &&
           !std::holds_alternative<LimitingOrder>(claim.assertion) &&
           !std::holds_alternative<GeometricRate>(claim.assertion);
  }

  void keep(const Claim &claim, ClaimResult result) {
    if (result.judgement.verdict != Verdict::not_applicable && !setup_.problem.exact &&
        needs_exact_solution(claim))
      result.judgement =
          not_applicable("The claim needs the exact solution, and the problem gives none.");
    const std::string id = result.id;
    for (int copy = 2; !ids_.insert(result.id).second; ++copy)
      result.id = id + "/" + std::to_string(copy);
    claims_.push_back({claim, std::move(result)});
  }

  const Study &study_;
  const Description &method_;
  const Setup &setup_;
  std::vector<StudyClaim> claims_;
  std::set<std::string> ids_;
  std::set<std::string> used_controls_;
};

} // namespace

bool is_quantity(const std::string &name, const Description &method) {
  return std::ranges::count(method.quantities, name, &QuantityDescription::name) > 0;
}

std::optional<std::string> first_violation(const std::vector<Hypothesis> &hypotheses,
                                           const Setup &setup) {
  for (const Hypothesis &hypothesis : hypotheses)
    if (const auto violation = hypothesis.violation(setup))
      return "The hypothesis \"" + hypothesis.name + "\" does not hold: " + *violation +
             (violation->ends_with('.') ? "" : ".");
  return std::nullopt;
}

std::vector<ClaimResult> inapplicable_theorems(const Description &method,
                                               const std::string &reason) {
  std::vector<ClaimResult> results;
  for (const Theorem &theorem : method.theorems)
    results.emplace_back(outline(theorem)).judgement = not_applicable(reason);
  if (results.empty())
    results.push_back({.id = "method", .judgement = not_applicable(reason)});
  return results;
}

void demand_convergence(const Description &method, const Problem &problem,
                        std::vector<ClaimResult> &claims) {
  demand_convergence(claims, [&](const std::string &measure) {
    return !is_quantity(measure, method) && !is_nodal(measure, method, problem);
  });
}

std::vector<StudyClaim> gather_claims(const Study &study, const Description &method,
                                      const Setup &setup) {
  std::vector<std::string> ids;
  Gatherer gatherer(study, method, setup);
  for (const Theorem &theorem : method.theorems) {
    ids.push_back(theorem.id);
    if (!study.theorems || std::ranges::count(*study.theorems, theorem.id) > 0)
      gatherer.add(theorem);
  }
  for (const std::string &id : study.theorems.value_or(ids))
    if (std::ranges::count(ids, id) == 0)
      throw PlacedError(study.file->file, study.line, unknown_name("theorem", id, ids));
  for (const OwnClaim &own : study.claims)
    gatherer.add(own);
  return gatherer.finish();
}

} // namespace femverify
