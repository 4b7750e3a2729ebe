// Reads histories from tables as they are kept: a row for each event, or a row for each interval with its count.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/common/rows_by_group.hpp>
#include <relmc/models/life/status.hpp>
#include <relmc/models/repair/histories.hpp>

namespace relmc {
namespace {

/// Each failure is held with its own age, however many a row stands for.
constexpr double most_timed_failures = 1e7;

enum class RowEvent { start, failure, end };

/// The words that only a repair log uses are read here, and any others as the status of life data.
std::vector<RowEvent> read_events(const ModelInputs& inputs) {
  std::vector<RowEvent> events(inputs.rows, RowEvent::failure);
  const std::string role = inputs.one_of({"failed", "censored", "status"});
  if (role.empty()) return events;
  const Column& column = inputs.column(role);
  std::vector<std::string> words;
  for (std::size_t row = 0; row < inputs.rows; ++row) words.push_back(folded(column.label(row)));
  std::map<std::string, RowEvent> known{{"start", RowEvent::start}, {"begin", RowEvent::start},
                                        {"entry", RowEvent::start}, {"end", RowEvent::end},
                                        {"stop", RowEvent::end},    {"exit", RowEvent::end}};
  const Setting* code = inputs.options.find("failure_code");
  if (!names_codes(inputs.options)) {
    known.emplace("report", RowEvent::failure);
    if (std::ranges::count(words, "end") + std::ranges::count(words, "e") > 0) known.emplace("f", RowEvent::failure);
    if (std::ranges::count(words, "e") > 0) known.insert({{"s", RowEvent::start}, {"e", RowEvent::end}});
  }
  for (const auto& [key, named] : inputs.options) {  // the analyst's own codes come first
    for (const Setting& word : key.ends_with("_code") ? named.list() : Setting::List{}) {
      if (word.is<std::string>()) known.erase(folded(word.text()));
    }
  }
  std::vector<std::size_t> others;
  for (std::size_t row = 0; row < inputs.rows; ++row) {
    const auto entry = known.find(words[row]);
    if (entry != known.end()) events[row] = entry->second;
    if (entry == known.end()) others.push_back(row);
  }
  if (others.empty()) return events;
  column.require_filled();
  const std::vector<bool> failed =
      (others.size() == inputs.rows ? read_failed(inputs) : read_failed(inputs.subset(others)))
          .value_or(std::vector<bool>{});
  for (std::size_t i = 0; i < failed.size(); ++i) {
    events[others[i]] = failed[i] ? RowEvent::failure : RowEvent::end;
    if (!failed[i] && code != nullptr && known.contains("end") && std::ranges::count(words, "end") > 0)
      column.refuse(others[i], "that is neither the failure_code, nor Start or End. Recode the row, or remove it.");
  }
  return events;
}

Groups units_of(const ModelInputs& inputs) {
  return inputs.has("unit") ? inputs.column("unit").groups() : Groups{{""}, std::vector<std::size_t>(inputs.rows)};
}

/// A row for each failure, and perhaps for each start and end of watching.
class EventRows {
 public:
  EventRows(const ModelInputs& inputs, const HistoryRules& rules)
      : inputs_(inputs),
        rules_(rules),
        are_gaps_(inputs.one_of({"time", "gap"}) == "gap"),
        column_(inputs.column(are_gaps_ ? "gap" : "time")),
        times_(column_.not_negative()),
        events_(read_events(inputs)),
        counts_(read_counts()) {
    if (inputs.has("entry")) entries_ = inputs.column("entry").not_negative();
    if (inputs.has("observed_to")) ends_ = inputs.column("observed_to").positive();
  }

  [[nodiscard]] History history(std::string name, std::span<const std::size_t> rows) const {
    Reading unit{.history = {std::move(name)}};
    for (const std::size_t row : rows) {
      const bool enters = !entries_.empty() && (!unit.previous || entries_[row] != entries_[*unit.previous]);
      if (enters) open(unit, entries_[row], inputs_.column("entry"), row);
      const double age = times_[row] + (are_gaps_ && !unit.history.windows.empty() ? unit.history.end() : 0);
      if (events_[row] == RowEvent::start) {
        start(unit, age, row, enters);
      } else {
        if (unit.history.windows.empty()) open(unit, 0, column_, row);
        extend(unit, age, row);
      }
      unit.previous = row;
      unit.rows_of_window.push_back(row);
    }
    close(unit);
    return std::move(unit.history);
  }

  /// Counts since the row before are the usual way to keep a grouped test, and are not failures at one age.
  [[nodiscard]] bool looks_grouped() const {
    double several = 0;
    for (const double count : counts_) several += count > 1 ? 1 : 0;
    return 2 * several > static_cast<double>(std::ranges::count(events_, RowEvent::failure));
  }

 private:
  /// A unit's history so far.
  struct Reading {
    History history;
    std::optional<std::size_t> previous{};  ///< row
    std::vector<std::size_t> rows_of_window{};
    bool has_ended = false;
  };

  /// The failures on each row.
  [[nodiscard]] std::vector<double> read_counts() const {
    std::vector<double> counts(inputs_.rows, 1);
    if (inputs_.has("count")) counts = inputs_.column("count").numbers_or(not_a_number);
    double total = 0;
    double in_sequence = 0;
    for (std::size_t row = 0; row < counts.size(); ++row) {
      double& count = counts[row];
      if (events_[row] != RowEvent::failure) {
        if (count > 1)
          inputs_.refuse("count", row, "the row is no failure, so it has none to count. Give each unit its own rows.");
        count = 0;
      }
      if (!(count >= 0 && count == floor(count))) inputs_.refuse("count", row, "it must be a whole number, 0 or more.");
      if ((total += count) > most_timed_failures) {
        column_.refuse(row, fmt::format("that makes over {} failures with known ages, which is the limit. Give them as "
                                        "counts from lower to upper.",
                                        most_timed_failures));
      }
      if (count > 0) in_sequence = count == in_sequence + 1 ? count : -infinity;
    }
    constexpr double least_sequence = 4;  // 1, 2, 3 could be chance
    if (in_sequence >= least_sequence) {
      inputs_.refuse(
          "count", 0,
          "the counts run 1, 2, 3 and so on, like a running total. If each row is one failure, put count = 1 "
          "in [data].");
    }
    return counts;
  }

  void start(Reading& unit, double age, std::size_t row, bool has_entered) const {
    if (has_entered && age == unit.history.end()) return;
    if (unit.previous && !unit.has_ended && ends_.empty()) {
      column_.refuse(row, fmt::format("watching starts here, but has not ended since {}. Add a row for that end.",
                                      column_.row_name(*unit.previous)));
    }
    open(unit, age, column_, row);
  }

  /// A window that starts where the last one ended only continues it.
  void open(Reading& unit, double age, const Column& source, std::size_t row) const {
    std::vector<WatchWindow>& windows = unit.history.windows;
    if (!windows.empty()) close(unit);
    const double end = windows.empty() ? 0 : windows.back().to;
    if (age < end) {
      source.refuse(row, fmt::format("the unit's earlier rows have it watched to {}. Sort each unit's rows by age, and "
                                     "let no two windows overlap.",
                                     end));
    }
    if (age > end && !rules_.no_missing_ages.empty()) source.refuse(row, rules_.no_missing_ages);
    if (windows.empty() || age > end) windows.push_back({age, age});
    if (windows.back().rows.size() > windows.back().failures.size()) windows.back().rows.pop_back();
    unit.has_ended = unit.history.ends_at_failure = false;
  }

  void extend(Reading& unit, double age, std::size_t row) const {
    WatchWindow& window = unit.history.windows.back();
    const double count = counts_[row];
    if (unit.has_ended && !(count > 0 && age == window.to)) {
      column_.refuse(row, fmt::format("the unit's observation already ended on {}. If this is another unit, give the "
                                      "role unit. If watching began again, add a Start row, or give the role entry.",
                                      column_.row_name(*unit.previous)));
    }
    if (age < window.to && unit.rows_of_window.empty())
      column_.refuse(row,
                     fmt::format("that is before its entry, {}. Count both from when the unit was new.", window.to));
    if (age < window.to) {
      column_.refuse(row,
                     fmt::format("that is before {} on {}. Sort each unit's rows by age; or, if these are times "
                                 "between failures, give them as gap. If this is another unit, give the role unit.",
                                 window.to, column_.row_name(*unit.previous)));
    }
    if (count > 0 && age == 0 && !rules_.no_failure_at_zero.empty()) column_.refuse(row, rules_.no_failure_at_zero);
    if (count > 1 && !rules_.no_ties.empty())
      inputs_.refuse("count", row, "these failures are tied. " + rules_.no_ties);
    if (count > 0 && !window.failures.empty() && age == window.failures.back() && !rules_.no_ties.empty()) {
      column_.refuse(row, fmt::format("the failures on {} and {} are tied. {}", column_.row_name(window.rows.back()),
                                      column_.row_name(row), rules_.no_ties));
    }
    window.failures.insert(window.failures.end(), static_cast<std::size_t>(count), age);
    window.rows.resize(window.failures.size(), row);
    window.to = age;
    unit.has_ended = unit.has_ended || events_[row] == RowEvent::end;
    unit.history.ends_at_failure = count > 0 && !unit.has_ended;
  }

  void close(Reading& unit) const {
    WatchWindow& window = unit.history.windows.back();
    for (const std::size_t row : ends_.empty() ? std::span<std::size_t>{} : std::span(unit.rows_of_window)) {
      if (ends_[row] < window.to || (unit.has_ended && ends_[row] != window.to)) {
        inputs_.refuse("observed_to", row,
                       fmt::format("the unit's other rows have it watched to {}. Check both.", window.to));
      }
      window.to = ends_[row];
      unit.has_ended = true;
      unit.history.ends_at_failure = false;
    }
    if (unit.previous) window.rows.push_back(*unit.previous);
    unit.rows_of_window.clear();
  }

  const ModelInputs& inputs_;
  const HistoryRules& rules_;
  bool are_gaps_;
  const Column& column_;
  std::vector<double> times_;
  std::vector<RowEvent> events_;
  std::vector<double> counts_, entries_, ends_;
};

/// A row for each interval. With no `lower`, each starts where the last ended, and the first at any `entry`.
std::vector<History> read_intervals(const ModelInputs& inputs, const HistoryRules& rules) {
  const Column& upper = inputs.column("upper");
  if (!inputs.has("count")) {
    upper.refuse(
        0,
        "intervals need the role count, for the failures in each. If each row is a spell that ends in a failure "
        "or not, give its start as entry and its end as time.");
  }
  if (!rules.no_missing_ages.empty()) upper.refuse(0, rules.no_missing_ages);
  for (const char* role : {"observed_to", "failed", "censored", "status"}) {
    if (inputs.mapped.contains(role)) inputs.refuse(role, 0, "counts in intervals have no use for it. Remove it.");
  }
  const std::vector<double> to = upper.positive();
  const std::vector<double> counts = inputs.column("count").counts();
  const std::string start = inputs.one_of({"lower", "entry"});
  const std::vector<double> from =
      start.empty() ? std::vector<double>(inputs.rows) : inputs.column(start).not_negative();
  const Groups groups = units_of(inputs);
  std::vector<History> units;
  for (std::vector<std::size_t>& rows : rows_by_group(groups)) {
    if (start == "lower") sort_stably(rows, {}, [&](std::size_t row) { return from[row]; });
    History& unit = units.emplace_back(History{groups.names[units.size()]});
    for (const std::size_t row : rows) {
      const double end = unit.windows.empty() ? 0 : unit.end();
      const double lower = start == "lower" ? from[row] : max(from[row], end);
      if (lower < end) {
        inputs.refuse("lower", row,
                      fmt::format("that overlaps the interval on {}. If this is another unit, give the role unit.",
                                  upper.row_name(unit.windows.back().rows.front())));
      }
      if (!(to[row] > lower)) upper.refuse(row, fmt::format("it must be above the interval's start, {}.", lower));
      unit.windows.push_back({.from = lower, .to = to[row], .counted = counts[row], .rows = {row}});
    }
  }
  return units;
}

}  // namespace

std::vector<Key> history_roles() {
  std::vector<Key> roles{
      {"unit",
       "the unit's name (default: all rows are one unit)",
       {"system", "system id", "id", "serial", "machine", "aircraft", "vehicle", "vin", "engine", "station"}},
      {"time", "the unit's age at each failure", {"hours", "kilohours", "days", "age", "cycles", "km", "miles"}},
      {"gap", "or the time since its last failure"}};
  for (Key& role : status_roles()) roles.push_back(std::move(role));
  roles.insert(roles.end(),
               {{"observed_to", "or the age to which the unit was watched (default: its last row)"},
                {"entry", "the age from which it was watched (default 0); or rows whose status is Start"},
                {"count", "the failures that the row stands for (default 1)", {"failures", "quantity", "frequency"}},
                {"upper", "in place of time: the end of an interval in which only the count is known"},
                {"lower", "the start of that interval (default: the end of the one before)"}});
  return roles;
}

std::vector<History> read_histories(const ModelInputs& inputs, const HistoryRules& rules,
                                    std::vector<std::string>& warnings) {
  const std::string role = inputs.one_of({"time", "gap", "upper"});
  if (role == "upper") return read_intervals(inputs, rules);
  if (inputs.mapped.contains("lower"))
    inputs.refuse("lower", 0, "it goes with upper. For the age from which a unit was watched, give entry.");
  const EventRows table(inputs, rules);
  const Groups groups = units_of(inputs);
  std::vector<History> units;
  for (const std::vector<std::size_t>& rows : rows_by_group(groups))
    units.push_back(table.history(groups.names[units.size()], rows));
  if (std::ranges::all_of(watched_ages(units), [](const WatchWindow& window) { return window.from == window.to; }))
    inputs.refuse(role, 0, "no unit was watched for any time.");
  if (table.looks_grouped()) {
    warnings.emplace_back(
        "Most rows stand for several failures, which were taken to be at exactly that age. If they were counted since "
        "the row before, give the ages as upper in place of time.");
  }
  return units;
}

}  // namespace relmc
