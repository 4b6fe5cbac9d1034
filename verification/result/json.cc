#include "verification/result/json.h"

#include <femverify/support/errors.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace femverify {
namespace {

using Json = nlohmann::ordered_json;

constexpr int max_json_nesting = 32;

std::string_view to_string(LevelAxis axis) {
  return axis == LevelAxis::cells ? "cells" : axis == LevelAxis::steps ? "steps" : "degree";
}

template <typename Value>
Json or_null(const std::optional<Value> &value) {
  return value ? Json(*value) : Json();
}

Json write(const LevelResult &level) {
  Json json = Json::object();
  json["cells"] = or_null(level.cells);
  json["h"] = level.h;
  json["dofs"] = or_null(level.dofs);
  if (level.degree)
    json["degree"] = *level.degree;
  if (level.steps)
    json["steps"] = *level.steps;
  if (level.dt)
    json["dt"] = *level.dt;
  json["precision"] = to_string(level.precision);
  json["errors"] = level.errors;
  if (!level.quantities.empty())
    json["quantities"] = level.quantities;
  return json;
}

Json write(const Suspect &suspect) {
  Json json{{"equation", suspect.equation}};
  if (suspect.factor) {
    json["term"] = suspect.term;
    json["factor"] = *suspect.factor;
  }
  if (!suspect.side.empty())
    json["side"] = suspect.side;
  return json;
}

/// A pixel is one letter, from `a` for no error to `z` for the largest, or `.` outside the domain.
/// That keeps a history small.
constexpr int top_shade = 'z' - 'a';

Json write(const ErrorMap &map) {
  float largest = 0;
  for (const float value : map.values)
    largest = std::fmax(largest, value);
  std::string shades;
  for (const float value : map.values)
    shades += static_cast<char>(
        std::isnan(value) ? '.'
                          : 'a' + (largest > 0 ? std::lround(top_shade * (value / largest)) : 0));
  return {{"field", map.field},
          {"caption", map.caption},
          {"box", map.box},
          {"columns", map.n_columns},
          {"largest", std::stod(fmt::format("{:.3g}", largest))},
          {"shades", shades}};
}

Json write(const ClaimResult &claim) {
  const Judgement &judgement = claim.judgement;
  Json json = Json::object();
  json["id"] = claim.id;
  json["source"] = claim.source;
  json["statement"] = claim.statement;
  json["hypotheses"] = claim.hypotheses;
  json["measure"] = claim.measure;
  json["kind"] = to_string(claim.kind);
  json["claimed"] = or_null(claim.claimed);
  json["sharp"] = claim.sharp;
  if (claim.axis)
    json["axis"] = to_string(*claim.axis);
  json["about_the_solver"] = claim.is_about_the_solver;
  if (claim.log_power > 0)
    json["log_power"] = claim.log_power < infinity ? Json(claim.log_power) : Json("any");
  json["observed"] = or_null(judgement.observed);
  json["interval"] = or_null(judgement.interval);
  json["verdict"] = to_string(judgement.verdict);
  json["expected"] = to_string(claim.expected());
  json["reason"] = judgement.reason;
  json["cause"] = judgement.cause;
  if (claim.suspect)
    json["suspect"] = write(*claim.suspect);
  json["role"] = to_string(claim.role);
  json["role_reason"] = claim.role_reason;
  Json &rows = json["rows"] = Json::array();
  for (const RowUse use : judgement.rows)
    rows.push_back(to_string(use));
  return json;
}

Json write(const StudyResult &study) {
  Json json = Json::object();
  json["method"] = study.method;
  json["name"] = study.name;
  json["title"] = study.title;
  Json &parameters = json["parameters"] = Json::object();
  for (const auto &[name, value] : study.parameters)
    parameters[name] = std::visit([](const auto &held) { return Json(held); }, value);
  json["mesh"] = study.mesh;
  json["seed"] = or_null(study.seed);
  json["command"] = study.command;
  json["seconds"] = study.seconds;
  json["measures"] = study.measures;
  json["levels"] = Json::array();
  for (const LevelResult &level : study.levels)
    json["levels"].push_back(write(level));
  json["claims"] = Json::array();
  for (const ClaimResult &claim : study.claims)
    json["claims"].push_back(write(claim));
  json["notes"] = study.notes;
  if (study.has_changes)
    json["changes"] = true;
  for (const ErrorMap &map : study.error_maps)
    json["error_maps"].push_back(write(map));
  if (study.gci) {
    json["gci"] = study.gci->figures;
    json["gci"]["behaviour"] = study.gci->behaviour;
  }
  return json;
}

double number(const Json &json) {
  return json.is_null() ? std::numeric_limits<double>::quiet_NaN() : json.get<double>();
}

/// A key that is missing or null leaves the value as it is.
template <typename Value>
void read(const Json &json, const char *key, Value &value) {
  if (json.contains(key) && !json[key].is_null())
    json[key].get_to(value);
}

template <typename Value>
void read(const Json &json, const char *key, std::optional<Value> &value) {
  if (json.contains(key) && !json[key].is_null())
    value = json[key].get<Value>();
}

/// An array or an object that may be missing.
const Json &items(const Json &json, const char *key, Json::value_t type = Json::value_t::array) {
  static const Json none = Json::array();
  if (!json.contains(key))
    return none;
  if (json[key].type() != type)
    throw InputError(std::string("'") + key + "' has the wrong type");
  return json[key];
}

std::map<std::string, double> numbers(const Json &json, const char *key) {
  std::map<std::string, double> result;
  for (const auto &entry : items(json, key, Json::value_t::object).items())
    if (entry.key() != "behaviour" || !entry.value().is_string())
      result[entry.key()] = number(entry.value());
  return result;
}

template <typename Enum>
Enum word(const Json &json, Enum last) {
  for (int i = 0; i <= static_cast<int>(last); ++i)
    if (to_string(static_cast<Enum>(i)) == json.get<std::string>())
      return static_cast<Enum>(i);
  throw InputError("unknown word " + json.dump());
}

LevelResult read_level(const Json &json) {
  LevelResult level{.h = number(json.at("h")),
                    .errors = numbers(json, "errors"),
                    .quantities = numbers(json, "quantities"),
                    .precision = word(json.value("precision", "double"), Precision::quad)};
  read(json, "cells", level.cells);
  read(json, "dofs", level.dofs);
  read(json, "degree", level.degree);
  read(json, "steps", level.steps);
  read(json, "dt", level.dt);
  return level;
}

Suspect read_suspect(const Json &json) {
  Suspect suspect;
  read(json, "equation", suspect.equation);
  read(json, "term", suspect.term);
  read(json, "factor", suspect.factor);
  read(json, "side", suspect.side);
  return suspect;
}

ErrorMap read_error_map(const Json &json) {
  ErrorMap map;
  read(json, "field", map.field);
  read(json, "caption", map.caption);
  read(json, "box", map.box);
  read(json, "columns", map.n_columns);
  const double largest = number(json.at("largest"));
  for (const char shade : json.at("shades").get<std::string>())
    map.values.push_back(shade < 'a' || shade > 'z'
                             ? std::nanf("")
                             : static_cast<float>(largest * (shade - 'a') / top_shade));
  if (map.box.empty() || map.n_columns == 0 || map.values.size() % map.n_columns != 0)
    throw InputError("the error map of '" + map.field + "' is no whole grid");
  return map;
}

ClaimResult read_claim(const Json &json, std::size_t n_levels) {
  ClaimResult claim{.id = json.at("id").get<std::string>()};
  Judgement &judgement = claim.judgement;
  read(json, "source", claim.source);
  read(json, "statement", claim.statement);
  read(json, "hypotheses", claim.hypotheses);
  read(json, "measure", claim.measure);
  if (json.contains("axis"))
    claim.axis = word(json.value("axis", ""), LevelAxis::degree);
  if (json.contains("suspect"))
    claim.suspect = read_suspect(json["suspect"]);
  read(json, "claimed", claim.claimed);
  read(json, "sharp", claim.sharp);
  read(json, "about_the_solver", claim.is_about_the_solver);
  if (json.contains("log_power") && json["log_power"] == "any")
    claim.log_power = infinity;
  else
    read(json, "log_power", claim.log_power);
  read(json, "role_reason", claim.role_reason);
  read(json, "observed", judgement.observed);
  read(json, "reason", judgement.reason);
  read(json, "cause", judgement.cause);
  claim.kind = word(json.value("kind", "order"), ClaimKind::observation);
  const char *implied_role = json.value("expected", "pass") == "fail" ? "control" : "theorem";
  claim.role = word(json.value("role", implied_role), ClaimRole::refuted);
  judgement.verdict = word(json.at("verdict"), Verdict::error);
  if (json.contains("interval") && !json["interval"].is_null())
    judgement.interval = {{number(json["interval"].at(0)), number(json["interval"].at(1))}};
  for (const Json &use : items(json, "rows"))
    judgement.rows.push_back(word(use, RowUse::invalid));
  if (!judgement.rows.empty() && judgement.rows.size() != n_levels)
    throw InputError("the rows of claim '" + claim.id + "' do not match the levels");
  return claim;
}

ParameterValue read_parameter(const Json &json) {
  if (json.is_number_integer())
    return json.get<long>();
  if (json.is_number() || json.is_null())
    return number(json);
  if (json.is_array())
    return json.get<std::vector<double>>();
  return json.is_string() ? json.get<std::string>() : json.dump();
}

StudyResult read_study(const Json &json) {
  StudyResult study{.method = json.at("method").get<std::string>(),
                    .name = json.at("name").get<std::string>()};
  read(json, "title", study.title);
  read(json, "mesh", study.mesh);
  read(json, "seed", study.seed);
  read(json, "command", study.command);
  read(json, "seconds", study.seconds);
  read(json, "measures", study.measures);
  read(json, "notes", study.notes);
  read(json, "changes", study.has_changes);
  for (const auto &entry : items(json, "parameters", Json::value_t::object).items())
    study.parameters[entry.key()] = read_parameter(entry.value());
  for (const Json &level : items(json, "levels"))
    study.levels.push_back(read_level(level));
  for (const Json &claim : items(json, "claims"))
    study.claims.push_back(read_claim(claim, study.levels.size()));
  if (!json.contains("measures") && !study.levels.empty())
    for (const auto &entry : study.levels.back().errors)
      study.measures.push_back(entry.first);
  for (const Json &map : items(json, "error_maps"))
    study.error_maps.push_back(read_error_map(map));
  if (json.contains("gci"))
    study.gci = {json["gci"].value("behaviour", ""), numbers(json, "gci")};
  return study;
}

} // namespace

std::string to_json(const RunResult &run) {
  Json json = Json::object();
  json["format"] = result_format;
  json["time"] = run.time;
  json["commit"] = run.commit;
  json["machine"] = run.machine;
  json["shard"] = run.shard;
  json["partial"] = run.partial;
  json["versions"] = run.versions;
  json["studies"] = Json::array();
  for (const StudyResult &study : run.studies)
    json["studies"].push_back(write(study));
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

RunResult run_from_json(std::string_view text, const std::string &file) {
  try {
    const Json json = Json::parse(text, [](int depth, Json::parse_event_t, Json &) {
      if (depth > max_json_nesting)
        throw InputError("it is nested deeper than " + std::to_string(max_json_nesting));
      return true;
    });
    if (const long format = json.at("format").get<long>(); format != result_format)
      throw InputError("it has format " + std::to_string(format) + ", and this release reads " +
                       std::to_string(result_format) +
                       (format > result_format ? "; use a newer verify" : ""));
    RunResult run;
    read(json, "time", run.time);
    read(json, "commit", run.commit);
    read(json, "machine", run.machine);
    read(json, "shard", run.shard);
    read(json, "partial", run.partial);
    read(json, "versions", run.versions);
    if (!json.contains("studies"))
      throw InputError("it has no 'studies'");
    for (const Json &study : items(json, "studies"))
      run.studies.push_back(read_study(study));
    return run;
  } catch (const InputError &error) {
    throw InputError(file, 0, std::string("cannot read the results: ") + error.what());
  } catch (const Json::exception &error) {
    const std::string_view message = error.what(); // "[json.exception.KIND] CAUSE"
    throw InputError(
        file, 0, "not a result file:" + std::string(message.substr(message.find(']') + 1, 300)));
  }
}

} // namespace femverify
