#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <relmc/analysis/column_roles.hpp>
#include <relmc/analysis/known_keys.hpp>
#include <relmc/base/tables/dates.hpp>
#include <relmc/base/tables/meaning.hpp>
#include <relmc/base/tables/units.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>

namespace relmc {
namespace {

constexpr std::array roles_of_status{"status", "failed", "censored", "censoring"};

}  // namespace

ColumnRoles::ColumnRoles(const Table& table, const Description& description, const std::vector<std::string>& covariates)
    : table_(table), model_(description), covariates_(covariates) {
  for (const ColumnPointer& column : table.columns) {
    names_.insert(folded(column->name));
    plain_names_.insert(plain_name(column->name));
  }
}

/// Whether a plain name is that of a bound, as "years lower" is, or "hoursl" beside "hoursu".
bool ColumnRoles::names_bound(const std::string& name, const std::string& bound) const {
  if (names_a_truncation(name)) return false;
  if (name.ends_with(" " + bound)) return true;
  return name.ends_with(bound.front()) &&
         plain_names_.contains(name.substr(0, name.size() - 1) + (bound == "lower" ? 'u' : 'l'));
}

bool ColumnRoles::has_role(std::string_view role) const { return among(names_of(model_.roles), role); }

std::vector<const Column*> ColumnRoles::unnamed(const Settings& data) const {
  std::vector<std::string> taken = covariates_;
  for (const auto& [key, value] : data) {
    if (value.is<std::string>() && !is_reading_key(key)) taken.push_back(value.text());
  }
  std::ranges::transform(taken, taken.begin(), folded);
  std::vector<const Column*> columns;
  for (const ColumnPointer& column : table_.columns) {
    if (!among(taken, folded(column->name))) columns.push_back(column.get());
  }
  return columns;
}

std::string ColumnRoles::role_named(const Column& column) const {
  const std::string name = plain_name(column.name);
  if (has_role("gap") && names_a_gap(name)) return "gap";
  const std::vector<Key>& roles = model_.roles;
  auto role = std::ranges::find(roles, name, [](const Key& key) { return plain_name(key.name); });
  if (role == roles.end())
    role = std::ranges::find_if(roles, [&](const Key& key) { return among(key.usual_columns, name); });
  if (role == roles.end())  // as in lower_hours
    role = std::ranges::find_if(roles, [&](const Key& key) { return name.starts_with(key.name + " "); });
  if (role != roles.end()) return role->name;
  return has_role("count") && names_a_count(name) && Content(column).kind == Content::Kind::counts ? "count" : "";
}

/// Settles whether start and end are dates, and looks further for a time if no usual name was found.
void ColumnRoles::guess_times(const Settings& data, Candidates& found) const {
  const auto lacks = [&](const char* role) { return data.find(role) == nullptr && !found.contains(role); };
  if (!lacks("time") && !names_.contains("gap")) found.erase("gap");  // which then only repeats the ages
  // One layout that is given in full leaves no room for another.
  const bool has_bounds = data.find("lower") != nullptr && data.find("upper") != nullptr;
  if (has_bounds || (data.find("start") != nullptr && data.find("end") != nullptr)) found.erase("time");
  if (has_bounds || data.find("time") != nullptr) {
    for (const char* role : {"start", "end"}) {
      if (found.contains(role) && (has_bounds || holds_dates(*found[role].front()))) found.erase(role);
    }
  }
  // Minitab calls the bounds start and end. Numbers that could be dates are so if there is a unit for the time between.
  const bool has_unit = data.find("time_unit") != nullptr;
  const auto is_date = [&](const Column* column) {
    return holds_dates(*column) || (has_unit && holds_date_numbers(*column));
  };
  const auto dated = [&](const char* role) {
    return data.find(role) != nullptr || (found.contains(role) && std::ranges::any_of(found[role], is_date));
  };
  if (has_role("lower") && !dated("start") && !dated("end")) {
    for (const auto& [date, bound] : {std::pair{"start", "lower"}, {"end", "upper"}}) {
      if (!found.contains(date) || found[date].size() > 1 || plain_name(found[date][0]->name) != date) continue;
      if (data.find(bound) == nullptr) found[bound].push_back(found[date][0]);
      found.erase(date);
    }
  }
  if (!std::ranges::all_of(std::array{"time", "start", "gap"}, lacks)) return;
  std::vector<const Column*> spare = unnamed(data);
  std::erase_if(spare, [&](const Column* column) { return !role_named(*column).empty() || !column->is_numeric(); });
  for (const char* bound : {"lower", "upper"}) {
    if (!has_role(bound) || !lacks(bound)) continue;
    for (const Column* column : spare) {
      if (names_bound(plain_name(column->name), bound)) found[bound].push_back(column);
    }
  }
  if (!has_role("time") || !lacks("upper")) return;
  for (const Column* column : spare) {
    const std::string name = plain_name(column->name);
    if (names_a_time(name) && !names_a_truncation(name) && !names_bound(name, "lower")) found["time"].push_back(column);
  }
}

bool ColumnRoles::may_be_exposure(const Column& column) const {
  const std::string name = plain_name(column.name);
  if (!has_role("exposure") || has_role("time") || !column.is_numeric() || names_a_gap(name)) return false;
  const bool has_unit = column.name.find_first_of("([") != std::string::npos && !unit_of_use(column.name).empty();
  return (names_a_time(name) || has_unit) && !has_word(name, {"t", "age", "life", "lifetime", "per", "down", "downtime",
                                                              "repair", "outage", "mttr", "mtbf"});
}

/// A column is taken only if its name speaks of use, and it is the only such. Others get a warning.
void ColumnRoles::guess_exposure(const Settings& data, Candidates& found) const {
  if (data.find("exposure") != nullptr || found.contains("exposure")) return;
  std::vector<const Column*> spare = unnamed(data);
  std::erase_if(spare, [&](const Column* column) { return !role_named(*column).empty() || !may_be_exposure(*column); });
  if (spare.size() != 1) return;
  const std::string name = plain_name(spare.front()->name);
  if (has_word(name, {"operating", "operation", "operational", "running", "run", "service", "exposure", "flight",
                      "flying", "uptime"}) &&
      !has_word(name, {"cumulative", "cum", "start", "end"}))
    found["exposure"] = spare;
}

/// A column of words such as F and S is the status, whatever it is called.
void ColumnRoles::guess_status(Settings& data, Candidates& found) const {
  const auto* const role = std::ranges::find_if(roles_of_status, [&](const char* name) { return has_role(name); });
  if (role == roles_of_status.end() || !(has_role("time") || has_role("censored") || has_role("status"))) return;
  const bool given = std::ranges::any_of(roles_of_status, [&](const char* name) { return data.find(name) != nullptr; });
  std::vector<std::pair<std::string, const Column*>> named;
  for (const char* name : roles_of_status) {
    for (const Column* column : found[name]) named.emplace_back(name, column);
    found.erase(name);
  }
  if (given) return;
  const auto is_no_status = [](const auto& entry) {
    const Content::Kind kind = Content(*entry.second).kind;
    return kind == Content::Kind::other || kind == Content::Kind::counts;
  };
  // A "type" is as often a make as a status.
  std::erase_if(named, [&](const auto& entry) {
    return plain_name(entry.second->name) == "type" && is_no_status(entry) && data.find("failure_code") == nullptr;
  });
  if (named.size() > 1 && !std::ranges::all_of(named, is_no_status)) std::erase_if(named, is_no_status);
  for (const auto& [name, column] : named) found[name].push_back(column);
  if (!named.empty()) return;

  std::vector<const Column*> modes;
  for (const Column* column : unnamed(data)) {
    const std::string name = plain_name(column->name);
    if (!role_named(*column).empty() || names_a_truncation(name)) continue;
    const Content content(*column);
    if (content.kind == Content::Kind::status ? content.censored > 0 || content.empty > 0
                                              : content.kind == Content::Kind::sides && names_a_status(name))
      found[*role].push_back(column);
    if (content.kind == Content::Kind::modes && names_a_mode(name)) modes.push_back(column);
  }
  if (found.contains(*role) || modes.size() != 1 || !has_role("status") || has_role("mode")) return;
  found["status"] = modes;
  if (data.find("suspension_code") == nullptr) data.set("suspension_code", Content(*modes.front()).running_word);
}

void ColumnRoles::guess(Settings& data, std::vector<std::string>& remarks) const {
  const bool has_layout = data.find("layout") != nullptr;  // in which the model reads the other columns itself
  const bool had_code = data.find("suspension_code") != nullptr;
  Candidates found;
  for (const Column* column : unnamed(data)) {
    const std::string role = role_named(*column);
    if (!role.empty() && data.find(role) == nullptr && (!has_layout || role == "shipped"))
      found[role].push_back(column);
  }
  if (!has_layout) {
    guess_times(data, found);
    guess_exposure(data, found);
    guess_status(data, found);
  }
  std::vector<std::string> assumed;
  for (const auto& [role, columns] : found) {
    if (columns.size() > 1) {
      std::vector<std::string> names;
      for (const Column* column : columns) names.push_back(column->name);
      throw InputError(fmt::format("any of the columns {} could be the {}. Say which, with --set {}=COLUMN.",
                                   printable(joined_briefly(names)), role, role));
    }
    data.set(role, columns.front()->name);
    assumed.push_back(fmt::format("{} = {}", role, in_quotes(columns.front()->name)));
  }
  if (const Setting* code = data.find("suspension_code"); code != nullptr && !had_code)
    assumed.push_back("suspension_code = " + in_quotes(code->text()));
  if (!assumed.empty()) remarks.push_back("Assumed: " + joined(assumed) + ".");
  std::vector<std::string> unused;
  for (const Column* column : unnamed(data)) unused.push_back(column->name);
  if (!unused.empty() && !has_layout)
    remarks.push_back("Columns not used: " + joined_briefly(unused) + ". Give one a role with --set ROLE=COLUMN.");
}

}  // namespace relmc
