#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/models/regression/doubtful_temperatures.hpp>
#include <relmc/models/regression/terms.hpp>

namespace relmc {
namespace {

using Scale = Temperatures::Scale;

constexpr double kelvin_per_electron_volt = 11604.518;
constexpr double kelvin_at_zero_celsius = 273.15;
/// In kelvin, nearly all equipment works above this. In degrees Celsius, nearly all works below it.
constexpr double between_scales = 200;
/// A use may be hotter than every test, but hardly by this many degrees.
constexpr double far_hotter = 50;

/// The runs of letters in a name, in lower case: "OvenTempK (1)" has oven, temp and k.
std::vector<std::string> words_in(const std::string& name) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::string spaced;
  for (const char c : name) {
    if (is_upper(c) && !spaced.empty() && is_lower(spaced.back())) spaced += ' ';
    spaced += is_lower(c) || is_upper(c) ? c : ' ';
  }
  return words_of(folded(spaced));
}

/// A unit comes last in a name, so the last word that is one counts.
std::optional<Scale> scale_in(const std::string& name) {
  static const std::map<std::string, Scale, std::less<>> scales{
      {"c", Scale::celsius},    {"celsius", Scale::celsius},       {"centigrade", Scale::celsius},
      {"k", Scale::kelvin},     {"kelvin", Scale::kelvin},         {"kelvins", Scale::kelvin},
      {"f", Scale::fahrenheit}, {"fahrenheit", Scale::fahrenheit}, {"farenheit", Scale::fahrenheit}};
  std::optional<Scale> found;
  for (std::string word : words_in(name)) {
    for (const std::string_view prefix : {"temperature", "temp", "degrees", "deg"}) {
      if (word.starts_with(prefix)) word.erase(0, prefix.size());
    }
    if (const auto entry = scales.find(word); entry != scales.end()) found = entry->second;
  }
  return found;
}

/// By the column that each is of.
void find_arrhenius(const Expression& term, std::map<std::string, Expression>& found) {
  if (term.is_call("arrhenius") && !term.arguments.empty() && term.arguments[0].kind == Expression::Kind::name)
    found.emplace(term.arguments[0].name, term);
  for (const Expression& part : term.arguments) find_arrhenius(part, found);
}

std::vector<double> values_under(const Setting& at, const std::string& name) {
  std::vector<double> values;
  for (const Setting& condition : at.list()) {
    const Setting* given = condition.is<Settings>() ? condition.table().find(name) : nullptr;
    if (given == nullptr) continue;
    for (const Setting& value : given->list()) {
      if (value.is<double>()) values.push_back(value.number());
    }
  }
  return values;
}

/// Empty if there is no reason to doubt it.
std::string doubt_about(double asked, const Temperatures& read, double coolest, double hottest) {
  const auto doubt = [&](const char* how, const char* other_scale, double meant) {
    return fmt::format("`at` has {} = {}, which is far {} than any test, since {}. If you meant {}, write {:.6g}.",
                       printable(read.name), asked, how, printable(read.text()), other_scale, meant);
  };
  if (read.scale == Temperatures::Scale::kelvin && asked < between_scales && coolest >= between_scales)
    return doubt("colder", "degrees Celsius", asked + kelvin_at_zero_celsius);
  if (read.scale == Temperatures::Scale::celsius && asked >= between_scales && asked > hottest + far_hotter &&
      asked - kelvin_at_zero_celsius <= hottest)
    return doubt("hotter", "kelvin", asked - kelvin_at_zero_celsius);
  return {};
}

}  // namespace

Temperatures Temperatures::of(const Expression& arrhenius, const std::string& name, const Column& column,
                              std::span<const double> values, bool is_saved_run) {
  const std::string argument = arrhenius.arguments[0].text();
  if (arrhenius.arguments.size() == 2) {
    const Expression& unit = arrhenius.arguments[1];
    const std::optional<Scale> stated = unit.is_word() ? scale_in(unit.name) : std::nullopt;
    if (!stated || !(unit.key.empty() || unit.key == "unit")) {
      throw InputError(fmt::format("{} must be arrhenius({}, unit = celsius), or the same with kelvin or fahrenheit.",
                                   in_quotes(arrhenius.text()), argument));
    }
    return {name, *stated};
  }
  const std::string remedy = fmt::format(
      "Say which they are: write arrhenius({0}, unit = kelvin), or the same with celsius or fahrenheit.", argument);
  const std::optional<Scale> of_term = scale_in(name);
  const std::optional<Scale> of_column = scale_in(column.name);
  if (of_term && of_column && of_term != of_column) {
    throw InputError(
        fmt::format("the temperatures {} come from the column {}, and the two names give different units. {}",
                    in_quotes(name), in_quotes(column.name), remedy));
  }
  if (of_term || of_column) return {name, of_term ? *of_term : *of_column};

  // The coolest level of a life test is seldom above 200 degrees Celsius, but metals and ceramics are tested far
  // hotter. From the freezing of water to 500 is where nearly every test in kelvin has its coolest level.
  const double coolest = values.empty() ? 0 : std::ranges::min(values);
  if (coolest < between_scales) return {name};
  const std::string doubt = fmt::format("the temperatures in {} are all {} or more, so they may be in kelvin",
                                        in_quotes(column.name), coolest);
  if (coolest >= 273 && coolest < 500 && !is_saved_run) throw InputError(doubt + ". " + remedy);
  return {name, Scale::celsius, "Degrees Celsius were assumed, but " + doubt + ". " + remedy};
}

double Temperatures::arrhenius(double temperature) const {
  const double celsius = scale == Scale::fahrenheit ? (temperature - 32) / 1.8 : temperature;
  const double kelvin = scale == Scale::kelvin ? temperature : celsius + kelvin_at_zero_celsius;
  return kelvin > 0 ? kelvin_per_electron_volt / kelvin : not_a_number;
}

std::string Temperatures::text() const {
  return name + " is in " +
         (scale == Scale::kelvin    ? "kelvin"
          : scale == Scale::celsius ? "degrees Celsius"
                                    : "degrees Fahrenheit");
}

std::vector<std::string> doubtful_temperatures(const ModelInputs& inputs) {
  const Setting* at = inputs.report.find("at");
  if (at == nullptr) return {};
  std::map<std::string, Expression> terms;
  for (const char* key : {"terms", "spread_terms"}) {
    for (const Expression& term : read_terms(inputs.settings, key)) find_arrhenius(term, terms);
  }
  std::vector<std::string> doubts;
  for (const auto& [name, term] : terms) {
    const ColumnPointer column = inputs.find(name);
    if (!column || !column->is_numeric()) continue;  // as where a schedule gives the stresses
    std::vector<double> tested = column->numbers_or(not_a_number);
    std::erase_if(tested, [](double x) { return std::isnan(x); });
    if (tested.empty()) continue;
    const auto [coolest, hottest] = std::ranges::minmax(tested);
    const Temperatures read = Temperatures::of(term, name, *column, tested, true);
    for (const double asked : values_under(*at, name)) {
      std::string doubt = doubt_about(asked, read, coolest, hottest);
      if (doubt.empty()) continue;
      doubts.push_back(std::move(doubt));
      break;
    }
  }
  return doubts;
}

}  // namespace relmc
