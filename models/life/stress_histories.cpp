#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/life/stress_histories.hpp>

namespace relmc {
namespace {

using Step = StressHistories::Step;

constexpr std::size_t most_steps = 5'000'000;

/// One value for each step; a single value stands for all of them.
Column schedule_column(const std::string& name, const Setting& setting, std::size_t steps) {
  Setting::List items = setting.list();
  if (items.size() == 1) items.resize(steps, Setting(items.front()));
  if (items.size() != steps) {
    setting.refuse(fmt::format("it has {}, but until has {}. Give one value for each step.",
                               counted(static_cast<double>(items.size()), "value"), steps));
  }
  const Location& where = setting.location();
  Column column{.name = name,
                .file = where.file,
                .positions = {{where.line, where.column}},
                .mark = DecimalMark::point,
                .mark_is_stated = true};
  for (const Setting& item : items) column.text.push_back(item.is<double>() ? exact_text(item.number()) : item.text());
  return column;
}

/// The steps of each named history, or of the one with no name. Their rows are those of the schedule.
std::map<std::string, std::vector<Step>> scheduled_steps(const Setting& schedule) {
  const Setting* until = schedule.table().find("until");
  if (until == nullptr) schedule.refuse("it lacks until, the age at which each step ends. Add it.");
  const Setting::List ends = until->list();
  if (ends.empty()) until->refuse("it is empty. Give the age at which each step ends.");
  const Setting* history = schedule.table().find("history");
  const Column names = schedule_column("history", history != nullptr ? *history : Setting(""), ends.size());
  std::map<std::string, std::vector<Step>> result;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    std::vector<Step>& steps = result[folded(names.label(k))];
    if (!(ends[k].number() > (steps.empty() ? 0 : steps.back().until))) {
      until->refuse(fmt::format(
          "step {} ends at {}, which is no later than it starts. These are ages, not the steps' lengths, so they must "
          "rise.",
          k + 1, ends[k].number()));
    }
    steps.push_back({ends[k].number(), k});
  }
  return result;
}

StressHistories from_schedule(const ModelInputs& inputs, const Setting& schedule,
                              const std::vector<std::string>& covariates, std::span<const LifeRow> rows,
                              std::span<const std::size_t> sources) {
  std::vector<std::string> known = covariates;
  known.insert(known.end(), {"until", "history"});
  schedule.table().allow_only(known, "key in [schedule]");
  const auto plans = scheduled_steps(schedule);
  const Column* names = schedule.table().find("history") != nullptr ? &inputs.column("history") : nullptr;
  std::vector<const Column*> fixed;
  for (const std::string& name : covariates) {
    if (schedule.table().find(name) == nullptr) fixed.push_back(&inputs.column(name));
  }
  if (fixed.size() == covariates.size())
    schedule.refuse(
        R"x(it sets no covariate of the terms. Add a stress, as volts = [2, 3] with terms = ["log(volts)"].)x");
  for (const Column* column : fixed) column->require_filled();

  // Units share a history if they share a schedule and the covariates that it does not set.
  StressHistories result;
  std::map<std::vector<std::string>, std::size_t> seen;
  std::vector<std::size_t> data_rows;
  std::vector<std::size_t> schedule_rows;
  for (std::size_t row = 0; row < inputs.rows; ++row) {
    std::vector<std::string> labels;
    if (names != nullptr) labels.push_back(names->label(row));
    const auto plan = plans.find(names != nullptr ? folded(labels.front()) : "");
    if (names != nullptr && plan == plans.end())
      names->refuse(row, "[schedule] has no history of that name. Add its steps.");
    for (const Column* column : fixed) labels.push_back(column->name + " " + column->label(row));
    const auto [entry, is_new] = seen.emplace(labels, seen.size());
    result.of_row.push_back(entry->second);
    if (!is_new) continue;
    result.histories.push_back({joined(labels), plan->second});
    for (Step& step : result.histories.back().steps) {
      schedule_rows.push_back(std::exchange(step.row, data_rows.size()));
      data_rows.push_back(row);
    }
    if (data_rows.size() > most_steps)
      schedule.refuse(
          fmt::format("the units' histories have more than {} steps in all, which is the limit.", most_steps));
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double seen_to = rows[i].is_running() ? rows[i].lower : rows[i].upper;
    const double end = result.histories[result.of_row[sources[i]]].steps.back().until;
    if (seen_to <= end) continue;
    schedule.table().find("until")->refuse(fmt::format(
        "row {} of the data lasts to {}, and its stress is given only to {}. Lengthen the last step, or end it at inf.",
        sources[i] + 1, seen_to, end));
  }
  result.table = inputs.subset(data_rows);
  const std::size_t steps = schedule.table().find("until")->list().size();
  for (const auto& [name, values] : schedule.table()) {
    if (name == "until" || name == "history") continue;
    if (inputs.mapped.contains(name)) values.refuse("[data] gives it too. Keep one of them.");
    result.table.mapped[name] = std::make_shared<Column>(schedule_column(name, values, steps).subset(schedule_rows));
  }
  return result;
}

/// Each row is a stretch of its unit's life, which ends at the row's time.
StressHistories from_stretches(const ModelInputs& inputs, std::span<LifeRow> rows) {
  const Column& column = inputs.column("history");
  const Groups units = column.groups();
  StressHistories result{inputs, {}, units.of_row};
  for (const std::string& name : units.names) result.histories.push_back({name, {}});
  for (std::size_t i = 0; i < rows.size(); ++i)
    result.histories[units.of_row[i]].steps.push_back({rows[i].is_running() ? rows[i].lower : rows[i].upper, i});
  for (StressHistories::History& history : result.histories) {
    std::vector<Step>& steps = history.steps;
    sort_stably(steps, {}, &Step::until);
    for (std::size_t k = 1; k < steps.size(); ++k) {
      LifeRow& before = rows[steps[k - 1].row];
      LifeRow& next = rows[steps[k].row];
      const auto refuse = [&](const std::string& why) { column.refuse(steps[k].row, why); };
      const std::string other = column.row_name(steps[k - 1].row);
      if (!before.is_running())
        refuse(
            fmt::format("this unit failed earlier, at {}. Mark each row before its last as still running; or if the "
                        "rows are not steps of units, ignore this column.",
                        other));
      if (steps[k].until == steps[k - 1].until)
        refuse(fmt::format("this step ends when that of {} does. Remove one of them.", other));
      if (next.entry != 0 && next.entry != before.lower)
        refuse(fmt::format("this step starts at {}, but that of {} ends at {}. Give the stress at every age.",
                           next.entry, other, before.lower));
      if (next.count != before.count)
        refuse(fmt::format("its count differs from that of {}. Give units that differ histories of their own.", other));
      next.lower = max(next.lower, before.lower);
      next.entry = before.entry;
      before.count = 0;
    }
  }
  return result;
}

}  // namespace

Key schedule_key() {
  return {"schedule", "a table of steps of stress: until, the age at which each ends, and a list for each covariate"};
}

Key history_role() {
  return {"history", "for stresses that vary: the unit whose step this row is, or the unit's history in [schedule]"};
}

std::optional<StressHistories> read_stress_histories(const ModelInputs& inputs,
                                                     const std::vector<std::string>& covariates,
                                                     std::span<LifeRow> rows, std::span<const std::size_t> sources) {
  if (const Setting* schedule = inputs.settings.find("schedule"))
    return from_schedule(inputs, *schedule, covariates, rows, sources);
  if (!inputs.mapped.contains("history") || std::ranges::count(covariates, "history") > 0) return std::nullopt;
  if (const Setting* layout = inputs.options.find("layout"))
    layout->refuse("each row of the chart is a shipment, so it cannot be a step of a history. Use [schedule].");
  StressHistories histories = from_stretches(inputs, rows);
  if (covariates.empty()) return std::nullopt;  // the steps are joined into lives, and nothing varies
  return histories;
}

}  // namespace relmc
