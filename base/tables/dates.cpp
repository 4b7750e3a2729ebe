#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <relmc/base/tables/dates.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>

namespace relmc {
namespace {

constexpr double seconds_in_day = 86400;

/// A cell as day-first and as month-first. They are equal where the cell shows its own order.
struct DateReadings {
  std::optional<double> day_first, month_first;
};

std::optional<unsigned> whole_number(const std::string& word) {
  if (word.size() > 4 || word.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  return static_cast<unsigned>(std::stoi(word));
}

/// A year of two digits is from 1969 to 2068, as in POSIX.
std::optional<double> day_number(const std::string& year, std::optional<unsigned> month, std::optional<unsigned> day) {
  const auto y = whole_number(year);
  if (!y || !month || !day || *month > 12 || *day > 31 || (year.size() != 2 && year.size() != 4)) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(static_cast<int>(*y + (year.size() == 4 ? 0
                                                                                  : *y < 69        ? 2000
                                                                                                   : 1900))),
                                         std::chrono::month(*month), std::chrono::day(*day)};
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// Takes a zone off the end of a time, and gives its offset in seconds: "Z", "+01", "-05:30", "UTC+1" or "CEST".
std::optional<double> take_zone(std::string& text) {
  double hours = 0;
  if (const std::size_t sign = text.find_first_of("+-"); sign != std::string::npos) {
    std::string zone = text.substr(sign + 1);
    std::erase(zone, ':');
    const auto digits = zone.empty() ? std::nullopt : whole_number(zone);
    if (!digits) return std::nullopt;
    const unsigned minutes = zone.size() <= 2 ? *digits * 60 : *digits / 100 * 60 + *digits % 100;
    hours = (text[sign] == '+' ? 1 : -1) * (minutes / 60.0);
    text.resize(sign);
  }
  // CST and BST are taken as North American and British. Lives are differences, so another reading seldom matters.
  static const std::map<std::string, double> zones{
      {"z", 0},    {"utc", 0},  {"gmt", 0},  {"wet", 0},   {"west", 1},  {"bst", 1},   {"cet", 1},   {"cest", 2},
      {"mez", 1},  {"mesz", 2}, {"eet", 2},  {"eest", 3},  {"msk", 3},   {"ist", 5.5}, {"sgt", 8},   {"hkt", 8},
      {"awst", 8}, {"jst", 9},  {"kst", 9},  {"aest", 10}, {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}, {"est", -5},
      {"edt", -4}, {"cst", -6}, {"cdt", -5}, {"mst", -7},  {"mdt", -6},  {"pst", -8},  {"pdt", -7}};
  text = std::string(trimmed(text));
  const std::size_t name = text.find_last_of("0123456789 ") + 1;
  if (const auto zone = zones.find(text.substr(name)); zone != zones.end()) {
    hours += zone->second;
    text = std::string(trimmed(text.substr(0, name)));
  }
  if (std::abs(hours) > 14) return std::nullopt;
  return hours * 3600;
}

/// "13:05", "1:05:30 pm" or "13:05:30+02:00", in days.
std::optional<double> time_of_day(std::string text) {
  const std::optional<double> offset = take_zone(text);
  if (!offset) return std::nullopt;
  const bool twelve_hour = text.ends_with("am") || text.ends_with("pm");
  const bool afternoon = text.ends_with("pm");
  if (twelve_hour) text.resize(text.size() - 2);
  const std::vector<std::string> parts = words_of(text, ": ");
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  const auto hour = whole_number(parts[0]);
  const auto minute = whole_number(parts[1]);
  const auto second = parts.size() == 3 ? parse_number(parts[2]) : 0;
  if (!hour || !minute || !second || *hour > (twelve_hour ? 12U : 24U) || *minute > 59 || !(*second < 61))
    return std::nullopt;
  const unsigned hours = twelve_hour ? *hour % 12 + (afternoon ? 12 : 0) : *hour;
  return (hours * 3600.0 + *minute * 60.0 + *second - *offset) / seconds_in_day;
}

DateReadings read_date(const std::string& cell) {
  std::string text = folded(cell);
  double time = 0;
  if (const std::size_t colon = text.find(':'); colon != std::string::npos) {
    const std::size_t split = text.find_last_of(" t", colon);
    const auto part = split == std::string::npos ? std::nullopt : time_of_day(text.substr(split + 1));
    if (!part) return {};
    time = *part;
    text.resize(split);
  }
  std::vector<std::string> w = words_of(text, " -/.,");
  if (w.size() == 1 && w[0].size() == 8 && (w[0].starts_with("19") || w[0].starts_with("20")))
    w = {text.substr(0, 4), text.substr(4, 2), text.substr(6)};  // 20200105
  if (w.size() != 3) return {};
  const auto month = [](const std::string& word) { return month_named(word) ? month_named(word) : whole_number(word); };
  DateReadings readings{day_number(w[2], month(w[1]), whole_number(w[0])),
                        day_number(w[2], month(w[0]), whole_number(w[1]))};
  if (w[0].size() == 4 && whole_number(w[0])) readings.day_first = day_number(w[0], month(w[1]), whole_number(w[2]));
  if (month_named(w[0])) readings.day_first = readings.month_first;
  if (w[0].size() == 4 || month_named(w[1])) readings.month_first = readings.day_first;
  for (auto* reading : {&readings.day_first, &readings.month_first}) {
    if (*reading) **reading += time;
  }
  return readings;
}

/// How a column of plain numbers could hold dates.
enum class NumberStyle {
  none,
  digits,  ///< 20200105
  serial,  ///< days, as spreadsheets count them: 43835
  epoch,   ///< seconds since 1970
};

NumberStyle style_of(const std::string& cell) {
  const Readings readings = read_number(cell);
  if (!readings.is_number()) return NumberStyle::none;
  const double number = readings.with_point ? *readings.with_point : *readings.with_comma;
  if (read_date(cell).day_first) return NumberStyle::digits;
  if (number >= 18264 && number < 73051) return NumberStyle::serial;                // from 1950 to 2099
  return number >= 3e8 && number < 4.1e9 ? NumberStyle::epoch : NumberStyle::none;  // from 1979
}

/// The style of most of the filled cells, so that a mistyped date is refused and does not make them all numbers.
NumberStyle number_style(const Column& column) {
  std::map<NumberStyle, std::size_t> cells;
  std::size_t filled = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (column.is_empty(row)) continue;
    ++cells[style_of(column.label(row))];
    ++filled;
  }
  const auto most = std::ranges::find_if(cells, [&](const auto& entry) { return 3 * entry.second >= 2 * filled; });
  return most == cells.end() ? NumberStyle::none : most->first;
}

/// Also takes a date that has lost its format, as one cell among dates or in a whole column.
std::optional<double> day_in(const std::string& cell, bool day_first) {
  const NumberStyle style = style_of(cell);
  if (style == NumberStyle::serial || style == NumberStyle::epoch) {
    const Readings readings = read_number(cell);
    const double number = readings.with_point ? *readings.with_point : *readings.with_comma;
    return style == NumberStyle::serial ? number - serial_of_1970 : number / seconds_in_day;
  }
  const DateReadings readings = read_date(cell);
  return day_first ? readings.day_first : readings.month_first;
}

/// Whether day-first is meant, judging by all the cells.
bool is_day_first(const std::vector<const Column*>& columns) {
  std::optional<std::pair<const Column*, std::size_t>> ambiguous;
  for (const Column* column : columns) {
    for (std::size_t row = 0; row < column->size(); ++row) {
      const auto [day_first, month_first] = read_date(column->label(row));
      if (day_first.has_value() != month_first.has_value()) return day_first.has_value();
      if (day_first != month_first && !ambiguous) ambiguous = {column, row};
    }
  }
  if (!ambiguous) return true;
  ambiguous->first->refuse(
      ambiguous->second,
      R"(the day could come first or the month. Say which: date_order = "dmy" or date_order = "mdy" in [data].)");
}

}  // namespace

std::optional<unsigned> month_named(std::string_view word) {
  const auto lower = [](char letter) { return letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter; };
  for (unsigned m = 0; m < month_names.size() && word.size() >= 3; ++m) {
    if (std::ranges::equal(word, month_names[m].substr(0, word.size()), {}, {}, lower)) return m + 1;
  }
  return std::nullopt;
}

bool holds_date_numbers(const Column& column) { return number_style(column) != NumberStyle::none; }

bool holds_dates(const Column& column) {
  std::size_t row = 0;
  while (row < column.size() && column.is_empty(row)) ++row;
  if (row == column.size()) return false;
  if (read_number(column.label(row)).is_number()) return number_style(column) == NumberStyle::digits;
  const auto [day_first, month_first] = read_date(column.label(row));
  return day_first || month_first;
}

std::vector<std::vector<double>> days_of(const std::vector<const Column*>& columns, const Setting* order) {
  const bool day_first = order != nullptr ? order->choice({"dmy", "mdy"}) == 0 : is_day_first(columns);
  std::vector<std::vector<double>> result;
  for (const Column* column : columns) {
    std::vector<double>& days = result.emplace_back(column->size(), std::nan(""));
    for (std::size_t row = 0; row < column->size(); ++row) {
      if (column->is_empty(row)) continue;
      const auto day = day_in(column->label(row), day_first);
      if (!day)
        column->refuse(row,
                       fmt::format("that is no date with the {} first, as in the other rows. Write it like 2024-03-31.",
                                   day_first ? "year or the day" : "year or the month"));
      days[row] = *day;
    }
  }
  return result;
}

double seconds_in(const Setting& time_unit) {
  constexpr double year = 365.25 * seconds_in_day;
  constexpr std::array seconds{1.0, 60.0, 3600.0, seconds_in_day, 7 * seconds_in_day, year / 12, year};
  return seconds[time_unit.choice({"seconds", "minutes", "hours", "days", "weeks", "months", "years"})];
}

std::optional<double> iso_seconds(std::string_view cell) {
  if (!cell.starts_with('P') || cell.find('T') == std::string_view::npos || cell.size() < 4) return std::nullopt;
  cell.remove_prefix(1);
  double total = 0;
  for (const auto& [letter, seconds] :
       {std::pair{'D', seconds_in_day}, {'T', 0.0}, {'H', 3600.0}, {'M', 60.0}, {'S', 1.0}}) {
    const std::size_t end = cell.find(letter);
    if (end == std::string_view::npos) continue;
    const auto number = letter == 'T' && end == 0 ? 0 : parse_number(cell.substr(0, end));
    if (!number) return std::nullopt;
    total += *number * seconds;
    cell.remove_prefix(end + 1);
  }
  return cell.empty() ? std::optional(total) : std::nullopt;
}

std::string iso_date(double days_since_1970) {
  const std::chrono::sys_seconds moment{std::chrono::seconds(std::llround(days_since_1970 * seconds_in_day))};
  const auto day = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(day);
  const auto seconds = (moment - day).count();
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day())) +
         (seconds == 0 ? "" : fmt::format(" {:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
}

}  // namespace relmc
