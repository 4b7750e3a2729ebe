// The warnings of ColumnRoles: columns that were left out, and that look as if they would change the answer.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/column_roles.hpp>
#include <relmc/base/tables/dates.hpp>
#include <relmc/base/tables/meaning.hpp>
#include <relmc/base/tables/units.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/models/life/status.hpp>
#include <set>

namespace relmc {
namespace {

/// The file's column for a role, or null.
const Column* column_for(const char* role, const Settings& data, const Table& table) {
  const Setting* given = data.find(role);
  if (given != nullptr && !given->is<std::string>()) return nullptr;
  return table.find(given != nullptr ? given->text() : role).get();
}

/// A suspension_code that is mistyped would make every row a failure.
std::string doubt_of_code(const Settings& data, const Table& table) {
  const Setting* given = data.find("suspension_code");
  if (given == nullptr || data.find("failure_code") != nullptr) return "";
  std::vector<std::string> codes;
  for (const Setting& item : given->list()) {
    if (item.is<bool>()) return "";
    codes.push_back(code_at({.text = {item.is<double>() ? exact_text(item.number()) : item.text()}}, 0));
  }
  for (const char* role : {"failed", "censored", "status"}) {
    const Column* column = column_for(role, data, table);
    if (column == nullptr) continue;
    for (std::size_t row = 0; row < column->size(); ++row) {
      if (among(codes, code_at(*column, row))) return "";
    }
    return fmt::format("No cell of the column {} is the suspension_code, {}. Check its spelling.",
                       in_quotes(column->name), printable(joined(codes, " or ")));
  }
  return "";
}

/// These roles are all on one clock, so their columns' names should not state different units.
std::string doubt_of_units(const Settings& data) {
  std::string first;
  for (const char* role : {"time", "gap", "lower", "upper", "entry", "observed_to", "suspension_time", "up", "down"}) {
    const Setting* given = data.find(role);
    if (given == nullptr || !given->is<std::string>() || unit_of_use(given->text()).empty()) continue;
    if (first.empty()) first = given->text();
    if (unit_of_use(given->text()) == unit_of_use(first)) continue;
    return fmt::format(
        "The column {} is in {} and {} is in {}, but their numbers were taken to be in one unit, so the results are "
        "wrong. Convert one of them.",
        in_quotes(first), unit_of_use(first), in_quotes(given->text()), unit_of_use(given->text()));
  }
  return "";
}

bool names_several_units(const Content& content) {
  std::set<char> initials;  // so that hours and hrs are one
  for (const std::string& code : content.codes) {
    if (!names_a_time(code) && !names_a_time(code + "s") && !among({"h", "d", "min"}, code)) return false;
    initials.insert(code.front());
  }
  return initials.size() > 1;
}

}  // namespace

std::string ColumnRoles::first_in_use(const Settings& data, std::initializer_list<const char*> roles) const {
  const auto* const role = std::ranges::find_if(
      roles, [&](const char* name) { return has_role(name) && (data.find(name) != nullptr || names_.contains(name)); });
  return role == roles.end() ? "" : *role;
}

/// They do unless some are equal, which is how some programs write the time of any censored unit.
bool ColumnRoles::bounds_tell_status(const Settings& data) const {
  if (first_in_use(data, {"upper"}).empty() || data.find("time") != nullptr) return false;
  const Column* lower = column_for("lower", data, table_);
  const Column* upper = column_for("upper", data, table_);
  if (lower == nullptr || upper == nullptr) return true;
  bool some_equal = false;
  for (std::size_t row = 0; row < upper->size(); ++row) {
    const std::string end = code_at(*upper, row);
    if (among({"", "inf", "-1"}, end)) return true;
    some_equal = some_equal || end == code_at(*lower, row);
  }
  return !some_equal;
}

std::string ColumnRoles::doubt_of_status(const Column& column, const Settings& data) const {
  using Kind = Content::Kind;
  if (!first_in_use(data, {"status", "failed", "censored", "censoring", "mode"}).empty()) return "";
  const Content content(column);
  const std::string name = plain_name(column.name);
  const std::string quoted = in_quotes(column.name);
  const std::string codes = printable(joined_briefly(content.codes, 4));
  const bool has_words = content.censored > 0 && (content.kind == Kind::status || content.kind == Kind::modes ||
                                                  (content.kind == Kind::sides && names_a_status(name)));
  const std::string role = has_role("status")                       ? "status"
                           : has_role("failed") && has_role("time") ? "failed"
                           : has_role("censored")                   ? "censored"
                                                                    : "";
  if (role.empty()) {
    // Counts of failures are not censored, whatever else the table records.
    if (!has_words || has_role("failures") || has_role("outcome") ||
        !first_in_use(data, {"up_censored", "down_censored"}).empty())
      return "";
    return fmt::format("it looks like a status ({}), and {} has no role for one, so every value was taken as exact.",
                       codes, model_.name);
  }
  if (!first_in_use(data, {"trials", "successes", "failures"}).empty()) return "";
  if (has_words && content.kind == Kind::modes && role == "status") {
    return fmt::format(
        "it says {0} in some rows, which were taken as failures. To use it, put status = {1} and suspension_code = {0} "
        "in [data].",
        in_quotes(content.running_word), quoted);
  }
  if (has_words) {
    return fmt::format(
        "it looks like a status ({}), so {} may have been wrongly taken as failures. To use it, put {} = {} in [data].",
        codes, counted(static_cast<double>(content.censored), "row"), role, quoted);
  }
  if (!first_in_use(data, {"observed_to"}).empty() || data.find("as_of") != nullptr) return "";
  const std::string lead = "every row was taken as a failure, and ";
  if (content.kind == Kind::truths) {
    return fmt::format(
        "{0}it could be a status ({1}). If so, put failed = {2} in [data] where 1 or yes is a failure, or censored = "
        "{2} where it is not.",
        lead, codes, quoted);
  }
  if (content.empty > 0 && content.codes.size() == 1 && status_named(name) == Status::running) {
    return fmt::format(
        R"({}it seems to mark the units still running. If so, put status = {} and failure_code = "" in [data].)", lead,
        quoted);
  }
  if (content.empty > 0 && !content.codes.empty() &&
      (content.kind == Kind::status || names_a_status(name) || names_a_mode(name))) {
    return fmt::format(
        R"({}it is empty in {}. If those units are still running, put status = {} and suspension_code = "" in [data].)",
        lead, counted(static_cast<double>(content.empty), "row"), quoted);
  }
  const bool few_codes = content.codes.size() > 1 && content.codes.size() <= 4;
  if (content.kind == Kind::sides || (few_codes && content.kind != Kind::status && names_a_status(name)))
    return fmt::format("{}it could be a status ({}). If so, put {} = {} in [data].", lead, codes, role, quoted);
  return "";
}

std::string ColumnRoles::doubt_of_role(const Column& column, const Settings& data) const {
  const std::string name = plain_name(column.name);
  const auto is_free = [&](const std::string& role) {
    return has_role(role) && first_in_use(data, {role.c_str()}).empty();
  };
  if (has_role("time") && names_several_units(Content(column)))
    return "it names different units of time, and every time was taken to be in one unit. Convert them to one.";
  std::string role = role_named(column);
  const bool of_lives = has_role("entry") && first_in_use(data, {"trials", "successes", "failures"}).empty();
  if (of_lives && first_in_use(data, {"status", "failed", "censored", "censoring", "upper"}).empty() &&
      column.is_numeric() && (name.find("susp") != std::string::npos || name.find("censor") != std::string::npos) &&
      Content(column).codes.size() > 2) {
    return fmt::format(
        "it seems to hold suspensions. Put suspension_time = {0} in [data] if it lists their times, or "
        "suspension_count = {0} if it counts them.",
        in_quotes(column.name));
  }
  if (role.empty() && of_lives && is_free("count")) {
    const Content content(column);
    const bool may_be_named = name.starts_with("num") || name.starts_with("no of") || name.starts_with("how many") ||
                              name.starts_with("qty") || name.ends_with("count") ||
                              among({"units", "pcs", "pieces", "weight", "weights", "wt", "w", "failures"}, name);
    // A list of serial numbers has no number twice, and no gaps.
    const bool is_serial = content.codes.size() == column.size() && !content.like_group_sizes &&
                           code_at(column, column.size() - 1) == std::to_string(column.size());
    if (content.kind == Content::Kind::counts && (content.like_group_sizes || (may_be_named && !is_serial)))
      role = "count";
  }
  if (role.empty() && may_be_exposure(column)) role = "exposure";
  for (const char* silent : {"count", "exposure", "entry"}) {
    if (role.empty() && name.size() > 4 && suggestion(name, {silent}).starts_with("Did you mean") &&
        column.is_numeric())
      role = silent;
  }
  if (role == "count" && Content(column).codes == std::vector<std::string>{"1"}) return "";
  // A model does without these roles in silence. The others are either needed, or alternatives to one that is given.
  if ((among({"count", "exposure", "entry"}, role) || (role == "unit" && has_role("gap")) ||
       name == "last inspected") &&
      is_free(role))
    return fmt::format("it looks like the role {0}, which would change the answer. To use it, put {0} = {1} in [data].",
                       role, in_quotes(column.name));
  if (!has_role("count") && !has_role("failures") && names_a_count(name) &&
      Content(column).kind == Content::Kind::counts)
    return fmt::format(
        "it looks like a count, and {} has no role for one, so each row counted once. Repeat each row that stands for "
        "several.",
        model_.name);
  const bool is_code = name.ends_with("code") || name.ends_with("type");
  if (names_a_truncation(name) && !is_code && is_free("entry") && column.is_numeric()) {
    return fmt::format(
        "it looks like a time of truncation. If units were watched only from that age, put entry = {} in [data]. "
        "Truncation on the right is not modelled.",
        in_quotes(column.name));
  }
  return "";
}

std::vector<std::string> ColumnRoles::warnings(const Settings& data) const {
  std::vector<std::string> result;
  if (data.find("layout") != nullptr || model_.roles.empty()) return result;
  const bool status_matters = !bounds_tell_status(data);
  for (const Column* column : unnamed(data)) {
    if (has_role(folded(column->name)) && data.find(folded(column->name)) == nullptr) continue;  // found by its name
    std::string doubt = doubt_of_role(*column, data);
    if (const Setting* own = data.find(role_named(*column));
        own != nullptr && !own->is<std::string>() && !own->is<double>())
      doubt = fmt::format("[data] lists other values for {0}. To use the column, put {0} = {1} there.",
                          role_named(*column), in_quotes(column->name));
    if (doubt.empty() && status_matters && !names_a_truncation(plain_name(column->name)))
      doubt = doubt_of_status(*column, data);
    if (doubt.empty()) continue;
    result.push_back(fmt::format("The column {0} is not used, but {1} To leave it out, put ignore = [{0}] in [data].",
                                 in_quotes(column->name), doubt));
    if (result.size() == 5) break;  // a wide table of indicators would bury all else
  }
  const Column* lower = has_role("start") && data.find("time_unit") == nullptr && data.find("lower") != nullptr
                            ? column_for("lower", data, table_)
                            : nullptr;
  if (lower != nullptr && plain_name(lower->name) == "start" && holds_date_numbers(*lower)) {
    result.emplace_back(
        R"(The columns start and end were read as bounds on each life, but they could be dates as a spreadsheet counts them. If so, give them the roles start and end, with time_unit = "days" in [data]; with --model, the unit is enough.)");
  }
  if (const Setting* time = data.find("time");
      has_role("gap") && time != nullptr && time->is<std::string>() && names_a_gap(plain_name(time->text()))) {
    result.push_back(
        fmt::format("The column {0} was read as ages. If it holds the times between failures, put gap = {0} "
                    "in [data] in place of time.",
                    in_quotes(time->text())));
  }
  if (names_codes(data) && first_in_use(data, {"status", "failed", "censored"}).empty())
    result.emplace_back(R"([data] names the code of a status, but no column is used as one. Add status = "COLUMN".)");
  if (std::string doubt = doubt_of_code(data, table_); !doubt.empty()) result.push_back(std::move(doubt));
  if (std::string doubt = doubt_of_units(data); !doubt.empty()) result.insert(result.begin(), std::move(doubt));
  return result;
}

}  // namespace relmc
