#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <relmc/base/error.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/expression.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/formula.hpp>
#include <relmc/engine/priors/elicitation.hpp>
#include <relmc/engine/priors/prior_text.hpp>

namespace relmc::detail {
namespace {

/// The arguments of one call. Each is taken once, and any left over are an error.
class Arguments {
 public:
  explicit Arguments(const Expression& call) {
    for (const Expression& argument : call.arguments) {
      if (argument.key.empty()) {
        if (!named_.empty()) throw InputError("an argument without a name follows a named one. Name it too.");
        positional_.push_back(&argument);
      } else if (!named_.emplace(folded(argument.key), &argument).second) {
        throw InputError(in_quotes(argument.key) + " is given twice. Keep one.");
      }
    }
  }

  [[nodiscard]] bool has(const std::string& name) const { return named_.contains(name); }

  std::optional<double> named(const std::string& name) { return number(take(name)); }

  /// The next positional argument, or else the one of this name.
  std::optional<double> next(const std::string& name) { return number(take_next(name)); }

  double required(const std::string& name) {
    if (const auto value = next(name)) return *value;
    throw InputError(fmt::format("{} is missing. Add {} = a number.", name, name));
  }

  std::vector<double> next_list(const std::string& name) {
    const Expression* list = take_next(name);
    std::vector<double> numbers;
    if (list == nullptr) return numbers;
    if (list->kind != Expression::Kind::list) return {*number(list)};
    for (const Expression& item : list->arguments) numbers.push_back(*number(&item));
    return numbers;
  }

  /// Those named q5, q50, q97.5 and so on, in ascending order.
  std::vector<Percentile> percentiles() {
    std::vector<Percentile> found;
    for (const auto& entry : std::map(named_)) {
      const std::string& key = entry.first;
      const auto percent = key.starts_with('q') ? parse_number(key.substr(1)) : std::nullopt;
      if (!percent) continue;
      if (!(*percent > 0 && *percent < 100) || (key.size() > 3 && key.find('.') == std::string::npos)) {
        throw InputError(in_quotes(key) + " is no percentile. Write them like q5, q50 or q97.5.");
      }
      found.push_back({*percent / 100, *named(key)});
    }
    if (!found.empty() && has("median")) found.push_back({0.5, *named("median")});
    sort_stably(found, {}, &Percentile::probability);
    return found;
  }

  void finish(const std::string& family) const {
    if (used_ < positional_.size()) {
      throw InputError(fmt::format("{} takes {} by position here, not {}. Give bounds as lower = and upper =.", family,
                                   counted(static_cast<double>(used_), "argument"), positional_.size()));
    }
    if (named_.empty()) return;
    const std::string& key = named_.begin()->first;
    throw InputError(fmt::format("{} cannot take {} here. {}", family, in_quotes(key), suggestion(key, offered_)));
  }

  void offer(const std::string& name) {
    if (std::ranges::find(offered_, name) == offered_.end()) offered_.push_back(name);
  }

 private:
  const Expression* take(const std::string& name) {
    const auto entry = named_.extract(name);
    return entry ? entry.mapped() : nullptr;
  }

  const Expression* take_next(const std::string& name) {
    offer(name);
    if (used_ == positional_.size()) return take(name);
    if (has(name)) throw InputError(name + " is given both by position and by name. Keep one.");
    return positional_[used_++];
  }

  static std::optional<double> number(const Expression* argument) {
    return argument != nullptr ? std::optional(constant_value(*argument)) : std::nullopt;
  }

  std::vector<const Expression*> positional_;
  std::size_t used_ = 0;
  std::map<std::string, const Expression*> named_;
  std::vector<std::string> offered_;
};

double above(double least, double value, std::string_view name) {
  if (!(value > least && value < infinity)) {
    throw InputError(fmt::format("{} is {}, but must be finite and above {}.", name, value, least));
  }
  return value;
}

/// The error factor is the 95% point over the median.
std::vector<double> lognormal_by_error_factor(Arguments& arguments) {
  const double sigma = log(above(1, *arguments.named("error_factor"), "error_factor")) / normal_quantile(0.95);
  if (arguments.has("mean") == arguments.has("median")) {
    throw InputError("error_factor needs either mean = or median =, by name. The two differ, so say which you have.");
  }
  if (const auto median = arguments.named("median")) return {log(above(0, *median, "median")), sigma};
  return {log(above(0, *arguments.named("mean"), "mean")) - sigma * sigma / 2, sigma};
}

std::vector<double> discrete(Arguments& arguments) {
  const std::vector<double> values = arguments.next_list("values");
  std::vector<double> weights = arguments.next_list("weights");
  if (weights.empty()) weights.assign(values.size(), 1);
  if (values.empty() || weights.size() != values.size()) {
    throw InputError(fmt::format("there are {} values and {} weights. Give one weight for each value.", values.size(),
                                 weights.size()));
  }
  std::map<double, double> mass;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (weights[i] != 0) mass[above(-infinity, values[i], "a value")] += above(0, weights[i], "a weight");
  }
  const double total = above(0, std::accumulate(weights.begin(), weights.end(), 0.0), "the sum of the weights");
  std::vector<double> parameters;
  parameters.reserve(2 * mass.size());
  for (const auto& entry : mass) parameters.push_back(entry.first);
  for (const auto& entry : mass) parameters.push_back(entry.second / total);
  return parameters;
}

std::vector<double> dirichlet(Arguments& arguments) {
  std::vector<double> alpha;
  for (std::vector<double> more; !(more = arguments.next_list("alpha")).empty();) {
    for (const double a : more) alpha.push_back(above(0, a, "each alpha"));
  }
  if (alpha.size() < 2) throw InputError("dirichlet needs one number for each outcome, such as dirichlet(1, 1, 1).");
  return alpha;
}

/// The forms other than a family's own arguments.
std::optional<std::vector<double>> other_form(const Family& family, Arguments& arguments) {
  if (family.kind == Prior::Kind::discrete) return discrete(arguments);
  if (family.kind == Prior::Kind::dirichlet) return dirichlet(arguments);
  if (const auto percentiles = arguments.percentiles(); !percentiles.empty()) {
    if (percentiles.size() != 2) throw InputError("give exactly two percentiles, such as q50 and q90.");
    if (auto parameters = from_percentiles(family, percentiles[0], percentiles[1])) return parameters;
    throw InputError("only beta, gamma, normal, lognormal and weibull can be given by percentiles.");
  }
  if (family.kind != Prior::Kind::normal && arguments.has("mean") && arguments.has("sd")) {
    const double mean = *arguments.named("mean");
    if (auto parameters = from_moments(family, mean, *arguments.named("sd"))) return parameters;
    throw InputError("only beta, gamma, normal, lognormal and weibull can be given by mean and sd.");
  }
  if (family.kind == Prior::Kind::lognormal && arguments.has("error_factor"))
    return lognormal_by_error_factor(arguments);
  if (family.kind == Prior::Kind::lognormal && arguments.has("median")) {
    return {{log(above(0, *arguments.named("median"), "median")), arguments.required("sigma")}};
  }
  if (family.kind == Prior::Kind::exponential && arguments.has("mean"))
    return {{1 / above(0, *arguments.named("mean"), "mean")}};
  if ((family.kind == Prior::Kind::gamma || family.kind == Prior::Kind::neg_log_gamma) && arguments.has("scale")) {
    return {{arguments.required("shape"), 1 / above(0, *arguments.named("scale"), "scale")}};
  }
  if (family.kind == Prior::Kind::lognormal) arguments.offer("error_factor");
  return std::nullopt;
}

std::vector<double> own_form(const Family& family, Arguments& arguments) {
  std::vector<double> parameters;
  std::vector<std::string> missing;
  for (const Family::Argument& argument : family.arguments) {
    std::optional<double> value = arguments.next(argument.name);
    for (const std::string& alias : argument.aliases) value = value ? value : arguments.named(alias);
    if (!value && !argument.fallback) missing.push_back(argument.name);
    parameters.push_back(value.value_or(argument.fallback.value_or(0)));
  }
  if (missing.empty()) return parameters;
  arguments.finish(family.name);  // a misspelt name is the likelier mistake
  throw InputError(fmt::format("{} must be given. Write {}({}).", joined(missing, " and "), family.name,
                               joined(names_of(family.arguments))));
}

void check_rules(const Family& family, const std::vector<double>& parameters) {
  using enum Family::Argument::Rule;
  for (std::size_t i = 0; i < family.arguments.size(); ++i) {
    const Family::Argument& argument = family.arguments[i];
    if (argument.rule == not_negative && parameters[i] == 0) continue;
    above(argument.rule == finite ? -infinity : 0, parameters[i], argument.name);
  }
}

bool is_probability(Support support) { return support.lower == 0 && support.upper == 1; }

PriorText jeffreys(Support support) {
  if (is_probability(support)) return {find_family("beta"), {0.5, 0.5}};
  if (support.kind == Support::Kind::rate) return {find_family("gamma"), {0.5, 0}};
  return {find_family(support.lower >= 0 ? "log_flat" : "flat")};
}

/// Atwood's (1996) prior. For a probability, the beta that shares its mean and its shape at the nearer end.
PriorText constrained_noninformative(double mean, Support support) {
  if (!is_probability(support)) return {find_family("gamma"), {0.5, 0.5 / above(0, mean, "mean")}};
  if (!(mean > 0 && mean < 1)) throw InputError(fmt::format("mean is {}, but must lie between 0 and 1.", mean));
  const double size = 0.5 / std::min(mean, 1 - mean);
  return {find_family("beta"), {size * mean, size * (1 - mean)}};
}

[[noreturn]] void refuse_name(std::string_view name) {
  std::vector<std::string> names = names_of(prior_families());
  names.insert(names.end(), {"jeffreys", "constrained_noninformative"});
  throw InputError(fmt::format("{} is no distribution. {}", in_quotes(name), suggestion(name, names)));
}

/// Whether it is arithmetic on numbers, such as 1/3, as opposed to a distribution or an attempt at one.
bool is_arithmetic(const Expression& x) {
  if (x.kind != Expression::Kind::call) return x.kind == Expression::Kind::number || x.name == "pi";
  return find_family(folded(x.name)) == nullptr && find_scalar_function(x.name, x.arguments.size()) != nullptr &&
         std::ranges::all_of(x.arguments, is_arithmetic);
}

}  // namespace

PriorText read_prior(std::string_view text, Support support) {
  const Expression call = parse_expression(text, Syntax::formula);
  if (is_arithmetic(call)) return {find_family("fixed"), {above(-infinity, constant_value(call), "the value")}};
  const std::string name = folded(call.name);
  Arguments arguments(call);
  const auto lower = arguments.has("min") ? arguments.named("min")
                     : name == "uniform"  ? arguments.next("lower")
                                          : arguments.named("lower");
  const auto upper = arguments.has("max") ? arguments.named("max")
                     : name == "uniform"  ? arguments.next("upper")
                                          : arguments.named("upper");
  arguments.offer("lower");
  arguments.offer("upper");
  PriorText prior;
  if (name == "jeffreys") {
    prior = jeffreys(support);
  } else if (name == "constrained_noninformative") {
    prior = constrained_noninformative(arguments.required("mean"), support);
  } else {
    prior.family = find_family(name);
    if (prior.family == nullptr) refuse_name(trimmed(text.substr(0, text.find('('))));
    auto parameters = other_form(*prior.family, arguments);
    prior.parameters = parameters ? std::move(*parameters) : own_form(*prior.family, arguments);
  }
  arguments.finish(name);
  check_rules(*prior.family, prior.parameters);
  prior.lower = lower;
  prior.upper = upper;
  return prior;
}

}  // namespace relmc::detail
