#include <algorithm>
#include <array>
#include <relmc/base/tables/units.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>

namespace relmc {
namespace {

struct KnownUnit {
  std::string_view printed;
  std::string_view spellings;      ///< that mean it wherever they stand
  std::string_view in_brackets{};  ///< that could mean something else outside brackets
};

/// Those of time and of use come first, up to the temperatures.
constexpr std::array<KnownUnit, 24> known_units{{
    {"seconds", " seconds secs sec ", " s "},
    {"minutes", " minutes mins ", " min "},
    {"hours", " hours hour hrs hr ", " h "},
    {"days", " days day ", " d "},
    {"weeks", " weeks week wks "},
    {"months", " months month "},
    {"years", " years yrs yr ", " y year "},  // a column named year is a calendar's
    {"cycles", " cycles cycle "},
    {"kilocycles", " kilocycles kcycles "},
    {"revolutions", " revolutions revs "},
    {"miles", " miles ", " mi "},
    {"km", " km kilometres kilometers "},
    {"demands", " demands "},
    {"landings", " landings "},
    {"rounds", " rounds "},
    {"°C", " celsius centigrade degc °c ", " c "},
    {"°F", " fahrenheit degf °f ", " f "},
    {"K", " kelvin "},
    {"V", " volts ", " v "},
    {"kV", " kv kilovolts "},
    {"MPa", " mpa "},
    {"psi", " psi "},
    {"rpm", " rpm "},
    {"mm", " mm "},
}};

bool is_listed(std::string_view list, const std::string& word) {
  return list.find(" " + folded(word) + " ") != std::string_view::npos;
}

std::string unit_spelt(const std::string& word, bool in_brackets) {
  for (const KnownUnit& unit : known_units) {
    if (is_listed(unit.spellings, word) || (in_brackets && is_listed(unit.in_brackets, word)))
      return std::string(unit.printed);
  }
  return "";
}

/// As "thousand" does in "thousand hours", after which a value is not in hours.
bool changes_the_scale(const std::string& word) {
  return word.find_first_of("0123456789/") != std::string::npos ||
         is_listed(
             " hundred hundreds thousand thousands million millions billion billions k m kilo mega log ln sqrt per "
             "inverse ",
             word);
}

Measure measure_without_brackets(const std::string& column) {
  const std::vector<std::string> words = words_of(column, " _.,");
  if (std::ranges::any_of(words, changes_the_scale)) return {column};
  Measure measure;
  std::vector<std::string> rest;
  for (const std::string& word : words) {
    // A single letter is a unit after a word that calls for one: temp_f, time_h.
    const bool is_expected = !rest.empty() && is_listed(" temp temperature time age life ", rest.back());
    const std::string unit = unit_spelt(word, is_expected);
    if (!unit.empty() && !measure.unit.empty()) return {column};
    if (unit.empty()) rest.push_back(word);
    if (!unit.empty()) measure.unit = unit;
  }
  // Of "hours to failure", the rest is no name.
  const bool unit_is_last = !words.empty() && (rest.empty() || rest.back() != words.back());
  if (unit_is_last && !rest.empty() && folded(rest.back()) == "in") rest.pop_back();
  measure.name = unit_is_last ? joined(rest, " ") : measure.unit.empty() ? column : "";
  return measure;
}

}  // namespace

Measure measure_of(const std::string& column) {
  constexpr std::size_t longest_unit = 24;
  const std::size_t open = column.find_last_of("([");
  if (open == std::string::npos || open == 0 || !(column.ends_with(')') || column.ends_with(']')))
    return measure_without_brackets(column);
  const std::string name(trimmed(column.substr(0, open)));
  const std::string inside(trimmed(column.substr(open + 1, column.size() - open - 2)));
  if (const std::string unit = unit_spelt(inside, true); !unit.empty()) return {name, unit};
  // "Cycles (thousands)" has its unit in neither part alone.
  if (!measure_without_brackets(name).unit.empty() || inside.size() > longest_unit) return {column};
  return {name, inside};
}

std::string unit_of_use(const std::string& column) {
  std::string unit = measure_of(column).unit;
  const std::vector<std::string> words = words_of(unit, " ");
  if (is_listed(" ms kh khours kilohours ", unit) || (words.size() > 1 && !unit_spelt(words.back(), true).empty()))
    return unit;  // such as "1000 h"
  const auto* const known = std::ranges::find(known_units, unit, &KnownUnit::printed);
  return known < std::ranges::find(known_units, "°C", &KnownUnit::printed) ? unit : "";
}

std::string singular_of(const std::string& unit) {
  const bool is_plural =
      unit.size() > 3 && unit.ends_with('s') && unit.find_first_of("0123456789") == std::string::npos;
  return is_plural ? unit.substr(0, unit.size() - 1) : unit;
}

}  // namespace relmc
