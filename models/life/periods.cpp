#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <relmc/base/tables/dates.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/life/periods.hpp>

namespace relmc {
namespace {

using Period = Calendar::Period;

/// The runs of letters and the runs of digits in a label.
struct Tokens {
  std::vector<std::string> words, digits;

  explicit Tokens(const std::string& label) {
    int previous = 0;
    for (const char c : folded(label)) {
      const int kind = c >= '0' && c <= '9' ? 1 : c >= 'a' && c <= 'z' ? 2 : 0;
      std::vector<std::string>& runs = kind == 1 ? digits : words;
      if (kind != 0 && kind != previous) runs.emplace_back();
      if (kind != 0) runs.back() += c;
      previous = kind;
    }
  }
  [[nodiscard]] double number(std::size_t k) const { return parse_number(digits[k]).value_or(0); }
};

std::optional<Period> part_of_year(Period::Unit unit, double year, double part) {
  const double parts = unit == Period::Unit::month ? 12 : 4;
  if (part < 1 || part > parts) return std::nullopt;
  return Period{unit, (year < 100 ? 2000 + year : year) * parts + part - 1};
}

/// Any period but a whole date.
std::optional<Period> short_period(const std::string& label) {
  using enum Period::Unit;
  const Tokens tokens(label);
  const auto& [words, digits] = tokens;
  if (words.size() > 1 || digits.size() > 2) return std::nullopt;
  const std::string word = words.empty() ? "" : words.front();
  const double named_month = month_named(word).value_or(0);
  if (digits.empty()) return named_month > 0 ? std::optional(Period{month_of_no_year, named_month - 1}) : std::nullopt;
  if (digits.size() == 2) {
    const std::size_t year = digits[0].size() == 4 || digits[0].size() > digits[1].size() ? 0 : 1;
    if (word == "q") return part_of_year(quarter, tokens.number(year), tokens.number(1 - year));
    if (digits[year].size() != 4 || !(word.empty() || word == "m" || word == "x")) return std::nullopt;
    return part_of_year(month, tokens.number(year), tokens.number(1 - year));
  }
  const double n = tokens.number(0);
  if (named_month > 0) return part_of_year(month, n, named_month);
  if (word.empty() && n > 190000 && n < 220000) return part_of_year(month, std::floor(n / 100), std::fmod(n, 100));
  // R puts an X before a header that is a number.
  constexpr std::array<std::string_view, 14> prefixes{"",        "x", "p",    "period", "m",    "month", "q",
                                                      "quarter", "w", "week", "y",      "year", "d",     "day"};
  if (std::ranges::count(prefixes, word) == 0) return std::nullopt;
  return Period{number, parse_number(label).value_or(n)};
}

bool is_whole_date(const std::string& label) { return !short_period(label) && holds_dates({.text = {label}}); }

}  // namespace

bool is_period(const std::string& label) { return short_period(label) || is_whole_date(label); }

std::optional<Calendar> Calendar::of(const std::vector<std::string>& consecutive,
                                     const std::vector<std::string>& others, const Setting* date_order) {
  Calendar calendar;
  Column dates{.name = "the period"};
  for (const auto* labels : {&consecutive, &others})
    std::ranges::copy_if(*labels, std::back_inserter(dates.text), is_whole_date);
  if (!dates.text.empty()) {
    const std::vector<double> days = days_of({&dates}, date_order).front();
    for (std::size_t i = 0; i < days.size(); ++i) calendar.days_[dates.text[i]] = days[i];
    const bool are_dates = consecutive.size() > 1 && is_whole_date(consecutive[0]) && is_whole_date(consecutive[1]);
    calendar.by_month_ = !are_dates || days[1] - days[0] >= 28;
  }
  for (std::size_t k = 0; k < consecutive.size(); ++k) {
    const std::optional<Period> period = calendar.period_of(consecutive[k]);
    if (!period) return std::nullopt;
    if (k == 0) calendar.first_ = *period;
    const bool wraps = period->unit == Period::Unit::month_of_no_year;
    if (k == 1 && !wraps) calendar.step_ = period->count - calendar.first_.count;
    double expected = calendar.first_.count + calendar.step_ * static_cast<double>(k);
    if (wraps) expected = std::fmod(expected, 12);
    if (period->unit != calendar.first_.unit || !(calendar.step_ > 0) || period->count != expected) return std::nullopt;
  }
  return calendar;
}

std::optional<Calendar::Period> Calendar::period_of(const std::string& label) const {
  const auto date = days_.find(label);
  if (date == days_.end()) return short_period(label);
  return by_month_ ? short_period(iso_date(date->second).substr(0, 7)) : Period{Period::Unit::day, date->second};
}

std::optional<double> Calendar::place_of(const std::string& label) const {
  const std::optional<Period> period = period_of(label);
  if (!period || period->unit != first_.unit || first_.unit == Period::Unit::month_of_no_year) return std::nullopt;
  return std::floor((period->count - first_.count) / step_);
}

std::string Calendar::period_name() const {
  using enum Period::Unit;
  const auto is = [&](Period::Unit unit, double step) { return first_.unit == unit && step_ == step; };
  if (is(day, 1) || is(day, 7)) return step_ == 1 ? "day" : "week";
  if (is(month_of_no_year, 1)) return "month";
  if (is(month, 1) || is(month, 12)) return step_ == 1 ? "month" : "year";
  return is(month, 3) || is(quarter, 1) ? "quarter" : "period";
}

std::string Calendar::label_at(double place) const {
  const double count = first_.count + step_ * place;
  switch (first_.unit) {
    case Period::Unit::day:
      return iso_date(count);
    case Period::Unit::month:
      return fmt::format("{}-{:02}", std::floor(count / 12), std::fmod(count, 12) + 1);
    case Period::Unit::quarter:
      return fmt::format("{}-Q{}", std::floor(count / 4), std::fmod(count, 4) + 1);
    case Period::Unit::month_of_no_year:
      return fmt::format("{} of year {}", month_names.at(static_cast<std::size_t>(count) % 12),
                         std::floor(count / 12) + 1);
    default:
      return exact_text(count);
  }
}

}  // namespace relmc
