#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <relmc/base/text/expression.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/open_psa/expressions.hpp>

namespace relmc::open_psa {
namespace {

constexpr double hours_in_year = 8760;
/// Parameters that each use the last twice would otherwise take for ever.
constexpr std::size_t most_decisions = 10'000'000;

struct Unit {
  std::string_view name;
  int time_power;
  double in_hours;
};

constexpr std::array units{Unit{"", 0, 1},
                           Unit{"bool", 0, 1},
                           Unit{"int", 0, 1},
                           Unit{"float", 0, 1},
                           Unit{"demands", 0, 1},
                           Unit{"hours", 1, 1},
                           Unit{"hours-1", -1, 1},
                           Unit{"years", 1, hours_in_year},
                           Unit{"years-1", -1, 1 / hours_in_year},
                           Unit{"fit", -1, 1e-9}};

bool is_deviate(Node node) { return std::string_view(node.name()).ends_with("-deviate") || is(node, "histogram"); }
bool is_test(Node node) { return among({"test-initiating-event", "test-functional-event"}, node.name()); }
bool is_comparison(Node node) { return among({"eq", "df", "lt", "gt", "leq", "geq"}, node.name()); }

bool can_take(Node operation, std::size_t count) {
  if (among({"add", "sub", "mul", "div", "min", "max", "mean", "and", "or"}, operation.name())) return count > 0;
  if (is(operation, "switch")) return count % 2 == 1;
  if (is(operation, "ite")) return count == 3;
  return count == (is_comparison(operation) || among({"mod", "pow"}, operation.name()) ? 2 : 1);
}

std::string operation_text(const std::string& name, std::vector<std::string> x) {
  const std::map<std::string, std::string> signs{
      {"add", "+"}, {"sub", "-"}, {"mul", "*"},  {"div", "/"},  {"mod", "%%"}, {"eq", "=="}, {"df", "!="},
      {"lt", "<"},  {"gt", ">"},  {"leq", "<="}, {"geq", ">="}, {"and", "&&"}, {"or", "||"}};
  if (x.size() == 1 && (name == "and" || name == "or" || name == "min" || name == "max"))
    return name.front() == 'm' ? x[0] : "(" + x[0] + " != 0)";
  if (signs.contains(name)) return "(" + joined(x, " " + signs.at(name) + " ") + ")";
  if (name == "mean") return fmt::format("(({}) / {})", joined(x, " + "), x.size());
  if (name == "neg" || name == "not") return name == "neg" ? "(-(" + x[0] + "))" : "(" + x[0] + " == 0)";
  if (name != "ite" && name != "switch") return call_text(name == "ceil" ? "ceiling" : name, x);
  for (; x.size() > 1; x.resize(x.size() - 2)) x[x.size() - 3] = call_text("ifelse", {x.end() - 3, x.end()});
  return x[0];
}

template <class Measures>
std::vector<std::string> texts_of(const Measures& measures) {
  std::vector<std::string> texts;
  texts.reserve(measures.size());
  for (const auto& measure : measures) texts.push_back(measure.text);
  return texts;
}

}  // namespace

std::string product_text(const std::vector<std::string>& factors) { return operation_text("mul", factors); }

std::string Expressions::probability(Node expression, const std::string& scope) {
  const Measure result = measure(expression, {scope});
  require_powers(expression, {result}, {0});
  return result.text;
}

std::string Expressions::collected(Node expression, const std::string& scope, const Walked& walked,
                                   const std::string& label) {
  known_here_.clear();
  const Measure result = measure(expression, {scope, &walked, label});
  if (result.converted && result.time_power == -1) return product_text({result.text, exact_text(hours_in_year)});
  require_powers(expression, {result}, {0});
  return result.text;
}

Expressions::Measure Expressions::measure(Node node, Place place) {
  xml_.require_shallow(node, ++place.depth);
  if (is(node, "float") || is(node, "int")) return {exact_text(xml_.number(node, "value"))};
  if (is(node, "bool")) return {xml_.truth(node) ? "1" : "0"};
  if (is(node, "pi")) return {exact_text(std::numbers::pi)};
  if (is(node, "parameter")) return parameter(node, place);
  if (is_test(node)) return {.text = tested(node, place.walked) ? "1" : "0", .asks = true};
  if (is(node, "system-mission-time")) {
    const std::string unit = attribute_of(node, "unit");
    if (!unit.empty() && unit != "hours" && unit != "years")
      xml_.refuse(node, "the unit of the mission time is " + in_quotes(unit) + ", but must be hours or years.");
    uses_mission_time_ = true;
    return {"mission_time", 1, unit == "years"};
  }
  if (is(node, "extern-function"))
    xml_.refuse(node, "<extern-function> would run another program's code, which relmc never does. Write its formula.");

  std::vector<Measure> arguments;
  for (const Node child : xml_.elements(node)) {
    const bool is_pair = (is(node, "switch") && is(child, "case")) || (is(node, "histogram") && is(child, "bin"));
    for (const Node part : is_pair ? xml_.elements(child, 2) : std::vector{child})
      arguments.push_back(measure(part, place));
  }
  Measure result = is_deviate(node) ? deviate(node, arguments)
                   : among({"exponential", "GLM", "Weibull", "periodic-test"}, node.name())
                       ? law(node, arguments)
                       : operation(node, arguments);
  result.asks = std::ranges::any_of(arguments, &Measure::asks);
  if (is_deviate(node) && place.walked != nullptr && !is(node.parent(), "define-parameter"))
    result.text = named(node, place.label, result.text);
  return result;
}

Expressions::Measure Expressions::parameter(Node reference, const Place& place) {
  const Definition& definition = model_.require(model_.parameters, reference, place.scope);
  const std::string stated = attribute_of(definition.node, "unit");
  const std::string expected = attribute_of(reference, "unit");
  if (!stated.empty() && !expected.empty() && stated != expected) {
    xml_.refuse(reference, fmt::format("the unit of {} is {} here, but {} where it is defined. Make them agree.",
                                       in_quotes(definition.id), in_quotes(expected), in_quotes(stated)));
  }
  const std::pair key{definition.node, stated.empty() ? expected : stated};
  if (known_.contains(key)) return known_.at(key);
  if (place.walked != nullptr && known_here_.contains(key)) return known_here_.at(key);
  const Measure result = defined(definition, key.second, place);
  return (result.asks ? known_here_ : known_)[key] = result;
}

/// A parameter stays in its own unit, which is that of any prior that the analyst gives it.
Expressions::Measure Expressions::defined(const Definition& definition, const std::string& unit, const Place& place) {
  const auto* known = std::ranges::find(units, unit, &Unit::name);
  if (known == units.end()) {
    xml_.refuse(definition.node,
                "the unit " + in_quotes(unit) +
                    " is unknown. Use hours, hours-1, years, years-1, fit, demands, float, int or bool.");
  }
  const Node body = xml_.only_element(definition.node);
  Measure result = measure(body, {definition.scope, place.walked, definition.id + ".deviate", place.depth});
  // Unless it depends on the walk, it must read the same wherever it is first met.
  if (place.walked != nullptr && !result.asks) result = measure(body, {definition.scope, nullptr, "", place.depth});
  result.text = named(definition.node, definition.id, result.text);
  if (known->time_power == 0) return result;
  if (result.converted || result.time_power != 0) {  // its parts have put it in hours already
    result.converted = result.converted || known->in_hours != 1;
    require_powers(definition.node, {result}, {known->time_power});
    return result;
  }
  if (known->in_hours != 1) result.text = product_text({result.text, exact_text(known->in_hours)});
  return {result.text, known->time_power, known->in_hours != 1, result.asks};
}

std::string Expressions::named(Node origin, const std::string& name, const std::string& text) {
  const auto [entry, is_new] = names_.try_emplace({origin, text}, name);
  const auto spelling = [&, &own = entry->second] { return Expression{.name = own}.text(Syntax::formula); };
  if (!is_new) return spelling();
  const auto is_taken = [&](const std::string& candidate) {
    const Definition* owner = model_.parameters.find(candidate);
    return parameters_.find(candidate) != nullptr || (owner != nullptr && owner->node != origin);
  };
  for (int copy = 2; is_taken(entry->second); ++copy) entry->second = fmt::format("{}.{}", name, copy);
  Setting value = text;
  value.locate(xml_.location(origin));
  parameters_.set(entry->second, std::move(value));
  return spelling();
}

void Expressions::require_powers(Node node, const std::vector<Measure>& arguments,
                                 const std::vector<int>& powers) const {
  if (std::ranges::none_of(arguments, &Measure::converted)) return;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].time_power == powers[i] || arguments[i].text == "0") continue;
    xml_.refuse(node, fmt::format("the units in <{}> do not match. Beside a unit of years or FIT, every time and rate "
                                  "must be a parameter that states its unit.",
                                  printable(node.name())));
  }
}

Expressions::Measure Expressions::operation(Node node, const std::vector<Measure>& arguments) const {
  const bool is_choice = among({"ite", "switch"}, node.name());
  const bool keeps_unit = is_choice || among({"neg", "add", "sub", "abs", "mod", "min", "max", "mean"}, node.name());
  const bool is_pure = among({"acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "pow", "sin", "sinh", "tan",
                              "tanh", "sqrt", "ceil", "floor", "not", "and", "or"},
                             node.name());
  if (!keeps_unit && !is_pure && !is_comparison(node) && !among({"mul", "div"}, node.name()))
    xml_.refuse(node, fmt::format("<{}> is no expression of the Open-PSA format.", printable(node.name())));
  if (!can_take(node, arguments.size()))
    xml_.refuse(node, fmt::format("<{}> cannot take {} arguments.", node.name(), arguments.size()));
  Measure result{operation_text(node.name(), texts_of(arguments))};
  std::vector<Measure> values;  // all but the conditions
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!is_choice || i % 2 == 1 || i + 1 == arguments.size()) values.push_back(arguments[i]);
  }
  if (among({"mul", "div"}, node.name())) {
    for (std::size_t i = 0; i < values.size(); ++i)
      result.time_power += (i > 0 && is(node, "div") ? -1 : 1) * values[i].time_power;
    result.time_power = std::clamp(result.time_power, -100, 100);
  } else {
    const auto timed = std::ranges::find_if(values, [](const Measure& value) { return value.time_power != 0; });
    const int power = is_pure || timed == values.end() ? 0 : timed->time_power;
    require_powers(node, values, std::vector(values.size(), power));
    result.time_power = keeps_unit ? power : 0;
  }
  result.converted = result.time_power != 0 && std::ranges::any_of(values, &Measure::converted);
  return result;
}

Expressions::Measure Expressions::law(Node node, const std::vector<Measure>& arguments) const {
  struct Form {
    std::string_view element, function;
    std::vector<int> powers;
  };
  const std::array forms{Form{"exponential", "exponential_law", {-1, 1}},
                         Form{"GLM", "glm", {0, -1, -1, 1}},
                         Form{"Weibull", "weibull_law", {1, 0, 1, 1}},
                         Form{"periodic-test", "periodic_test", {-1, 1, 1, 1}},
                         Form{"periodic-test", "periodic_test", {-1, -1, 1, 1, 1}},
                         Form{"periodic-test", "periodic_test", {-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1}}};
  for (const Form& form : forms) {
    if (!is(node, form.element) || form.powers.size() != arguments.size()) continue;
    require_powers(node, arguments, form.powers);
    return {call_text(form.function, texts_of(arguments))};
  }
  xml_.refuse(node, fmt::format("<{}> cannot take {} arguments.", node.name(), arguments.size()));
}

Expressions::Measure Expressions::deviate(Node node, const std::vector<Measure>& arguments) const {
  const std::vector<std::string> x = texts_of(arguments);
  const auto like = [&](std::size_t i, std::string text, const std::vector<int>& shares) {
    std::vector<int> powers;
    for (std::size_t k = 0; k < x.size(); ++k) powers.push_back(shares[k % shares.size()] * arguments[i].time_power);
    require_powers(node, arguments, powers);
    return Measure{std::move(text), arguments[i].time_power, arguments[i].converted};
  };
  if (is(node, "histogram") && x.size() >= 3 && x.size() % 2 == 1) {
    std::vector<std::string> bounds{x[0]};
    std::vector<std::string> weights;
    std::vector<int> shares{1};
    for (std::size_t i = 1; i < x.size(); ++i) {
      (i % 2 == 1 ? bounds : weights).push_back(x[i]);
      shares.push_back(static_cast<int>(i % 2));
    }
    return like(1, fmt::format("histogram([{}], [{}])", joined(bounds), joined(weights)), shares);
  }
  if (is(node, "lognormal-deviate") && x.size() == 3)
    return like(0, fmt::format("lognormal(mean = {}, error_factor = {}, level = {})", x[0], x[1], x[2]), {1, 0, 0});
  if (x.size() == 2) {
    if (is(node, "gamma-deviate")) return like(1, fmt::format("gamma(shape = {}, scale = {})", x[0], x[1]), {0, 1});
    if (is(node, "uniform-deviate")) return like(1, call_text("uniform", x), {1});
    if (is(node, "normal-deviate")) return like(0, call_text("normal", x), {1});
    if (is(node, "lognormal-deviate")) return like(0, call_text("lognormal", x), {0});
    if (is(node, "beta-deviate")) return like(0, call_text("beta", x), {0});
  }
  xml_.refuse(node, fmt::format("there is no <{}> of {} arguments.", printable(node.name()), x.size()));
}

bool Expressions::tested(Node test, const Walked* walked) const {
  if (walked == nullptr) {
    xml_.refuse(test, fmt::format("<{}> would give one event several probabilities. Use it in an <if> or in a "
                                  "<collect-expression> only.",
                                  test.name()));
  }
  if (is(test, "test-initiating-event")) return walked->initiator == xml_.name(test);
  const auto found = walked->states.find(xml_.name(test));
  return found != walked->states.end() && found->second == xml_.name(test, "state");
}

double Expressions::decided(Node node, const std::string& scope, const Walked& walked, std::size_t depth) {
  xml_.require_shallow(node, depth);
  if (++decisions_ > most_decisions) xml_.refuse(node, "the conditions take too long to decide. Simplify them.");
  if (is(node, "float") || is(node, "int")) return xml_.number(node, "value");
  if (is(node, "bool") || is_test(node)) return (is(node, "bool") ? xml_.truth(node) : tested(node, &walked)) ? 1 : 0;
  if (is(node, "parameter")) {
    const Definition& definition = model_.require(model_.parameters, node, scope);
    return decided(xml_.only_element(definition.node), definition.scope, walked, depth + 1);
  }
  if (!is_comparison(node) && !among({"not", "and", "or", "ite"}, node.name())) {
    xml_.refuse(node, fmt::format("<{}> cannot decide an <if>. Use tests of events, constants, comparisons, and, or "
                                  "and not.",
                                  printable(node.name())));
  }
  std::vector<double> x;
  const std::size_t least = is_comparison(node) ? 2 : (is(node, "ite") ? 3 : 1);
  for (const Node child : xml_.elements(node, least, among({"and", "or"}, node.name()) ? SIZE_MAX : least))
    x.push_back(decided(child, scope, walked, depth + 1));
  if (is(node, "ite")) return x[0] != 0 ? x[1] : x[2];
  const auto falsehoods = static_cast<std::size_t>(std::ranges::count(x, 0));
  if (is(node, "or")) return falsehoods < x.size() ? 1 : 0;
  if (!is_comparison(node)) return (falsehoods == 0) == is(node, "and") ? 1 : 0;
  const bool holds = x[0] < x[1]   ? among({"lt", "leq", "df"}, node.name())
                     : x[0] > x[1] ? among({"gt", "geq", "df"}, node.name())
                                   : among({"eq", "leq", "geq"}, node.name());
  return holds ? 1 : 0;
}

}  // namespace relmc::open_psa
