#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/repair/histories.hpp>

namespace relmc {

double History::count() const {
  double sum = 0;
  for (const WatchWindow& window : windows) sum += window.count();
  return sum;
}

double History::last_failure() const {
  if (windows.back().counted) return end();
  double last = windows.front().from;
  for (const WatchWindow& window : windows) last = window.failures.empty() ? last : window.failures.back();
  return last;
}

std::vector<Spell> spells_of(std::span<const History> units) {
  std::vector<Spell> spells;
  for (const History& unit : units) {
    for (const WatchWindow& window : unit.windows) {
      const auto row = [&](std::size_t i) {
        return i < window.rows.size() ? std::vector{window.rows[i]} : std::vector<std::size_t>{};
      };
      double last = window.from;
      for (std::size_t i = 0; i < window.failures.size(); ++i)
        spells.push_back({Spell::Kind::failed, std::exchange(last, window.failures[i]), window.failures[i], 1, row(i)});
      if (window.to > last) {
        spells.push_back({window.counted ? Spell::Kind::counted : Spell::Kind::running, last, window.to,
                          window.counted.value_or(0), row(window.failures.size())});
      }
    }
  }
  return spells;
}

std::string describe(std::span<const History> units) {
  double failures = 0;
  std::size_t windows = 0;
  std::size_t late = 0;
  for (const History& unit : units) {
    failures += unit.count();
    windows += unit.windows.size();
    late += unit.windows.front().from > 0 ? 1 : 0;
  }
  const std::string totals = counted(failures, "failure") + " of " + counted(static_cast<double>(units.size()), "unit");
  if (units.front().windows.front().counted)
    return totals + ", counted in " + counted(static_cast<double>(windows), "interval");
  const auto to_failure = static_cast<std::size_t>(std::ranges::count(units, true, &History::ends_at_failure));
  const std::string start = windows > units.size() ? fmt::format("in {} windows, ", windows)
                            : late > 0             ? fmt::format("from a later age than 0 for {}, and ", late)
                                                   : "";
  const std::string end = to_failure == units.size() ? "to the last failure"
                          : to_failure == 0          ? "to a set age"
                                            : fmt::format("to a set age, or for {} to the last failure", to_failure);
  return totals + ", watched " + start + end;
}

std::vector<WatchWindow> watched_ages(std::span<const History> units) {
  std::vector<WatchWindow> all;
  for (const History& unit : units) {
    for (const WatchWindow& window : unit.windows) all.push_back({window.from, window.to});
  }
  sort_stably(all, {}, &WatchWindow::from);
  std::vector<WatchWindow> stretches;
  for (const WatchWindow& window : all) {
    if (stretches.empty() || window.from > stretches.back().to) stretches.push_back(window);
    stretches.back().to = max(stretches.back().to, window.to);
  }
  return stretches;
}

Curve mean_cumulative_failures(std::span<const History> units) {
  std::vector<double> starts;
  std::vector<double> ends;
  for (const History& unit : units) {
    for (const WatchWindow& window : unit.windows) {
      starts.push_back(window.from);
      ends.push_back(window.to);
    }
  }
  std::ranges::sort(starts);
  std::ranges::sort(ends);
  const auto watched_at = [&](double age) {
    return static_cast<double>((std::ranges::upper_bound(starts, age) - starts.begin()) -
                               (std::ranges::lower_bound(ends, age) - ends.begin()));
  };
  std::map<double, double> rises;
  for (const Spell& spell : spells_of(units)) {
    if (spell.kind == Spell::Kind::failed) rises[spell.to] += 1 / watched_at(spell.to);
    if (spell.kind == Spell::Kind::counted) rises[spell.to] += spell.count / watched_at((spell.from + spell.to) / 2);
  }
  const bool is_counted = units.front().windows.front().counted.has_value();
  if (!is_counted) rises.try_emplace(ends.back(), 0);
  Curve curve{.label = "observed",
              .style = is_counted ? Curve::Style::points : Curve::Style::steps,
              .x = {starts.front()},
              .y = {0}};
  for (const auto& [age, rise] : rises) {
    curve.x.push_back(age);
    curve.y.push_back(curve.y.back() + rise);
  }
  return curve;
}

}  // namespace relmc
