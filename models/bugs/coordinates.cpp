// Gives each sampled node a parameter. One at the top gets the engine's own prior where there is one, so that it is
// printed, and can be varied, as any model's is.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/priors/assign_priors.hpp>
#include <relmc/models/bugs/density.hpp>
#include <relmc/models/bugs/excerpt.hpp>

namespace relmc::bugs {
namespace {

std::vector<double> constant_arguments(const Node& node) {
  std::vector<double> numbers;
  for (const Traced& argument : node.arguments) numbers.push_back(argument.constant());
  return numbers;
}

/// As the engine reads it, if it can, and otherwise as the program has it.
std::string prior_text(const Node& node, const Support& support) {
  const std::vector<double> numbers = constant_arguments(node);
  std::vector<std::string> parts;
  if (node.distribution->prior == nullptr) {
    for (const double x : numbers) parts.push_back(fmt::format("{:.6g}", x));
    const std::string bounds =
        node.truncation.is_whole_line() ? "" : fmt::format(" T({:.6g}, {:.6g})", support.lower, support.upper);
    return fmt::format("{}({}){}", node.distribution->name(), joined_briefly(parts), bounds);
  }
  std::string text = node.distribution->prior(numbers);
  text.pop_back();
  const bool is_uniform = node.distribution->name() == "dunif";
  const Range own = node.law().support;
  if (is_uniform || support.lower > own.lower.constant()) parts.push_back(fmt::format("lower = {}", support.lower));
  if (is_uniform || support.upper < own.upper.constant()) parts.push_back(fmt::format("upper = {}", support.upper));
  return text + (parts.empty() || text.ends_with('(') ? "" : ", ") + joined(parts) + ")";
}

/// In the form from which the graph can take its log, and that of its complement, without rounding.
Traced natural_value(const Value<Traced>& x, double lower, double upper) {
  return lower < 0 ? x.value : upper <= 1 ? inverse_logit(x.log - x.log1m) : exp(x.log);
}

class Chooser {
 public:
  Chooser(Plan& plan, const Settings& priors) : plan_(plan), priors_(priors), placed_(plan.steps.size()) {
    std::vector<Traced> unsuitable;
    for (const std::size_t n : plan.order) {
      const Node& node = plan.network.nodes[n];
      if (node.is_discrete() || plan.steps[n].role != Role::sampled) unsuitable.push_back(node.value);
    }
    jumps_ = dependents_of(plan.graph(), unsuitable);
  }

  /// To be called for parents first.
  Coordinate coordinate(std::size_t n) {
    const Node& node = plan_.network.nodes[n];
    Graph& graph = plan_.graph();
    Coordinate result{n, {.name = node.name, .latent = true}};
    result.input = {graph.finite_input(), graph.finite_input(), graph.finite_input(), graph.finite_input()};
    Range fixed;
    Range moving;
    const Range support = node.law().support;
    for (const Range* range : {&support, &node.truncation, &node.censoring}) {
      for (const Range& side : {Range{range->lower}, Range{-infinity, range->upper}}) {
        if (side.is_constant()) fixed = fixed.within(side);
        if (!side.is_constant() &&
            can_follow(side.has_lower() ? side.lower : side.upper, node, range == &node.censoring))
          moving = moving.within(side);
      }
    }
    if (!(fixed.lower.constant() < fixed.upper.constant() + (node.is_discrete() ? 0.5 : 0)))
      plan_.network.refuse(node, "its distribution has no values within its bounds.");
    result.bounds = fixed;
    if (is_overridden(node, priors_)) {
      overridden(result);
    } else if (node.is_discrete()) {
      result.form = Coordinate::Form::cell;
      result.parameter.name = hidden_name(node.name, "cell");
      result.value = floor(result.input.value + 0.5);
    } else if (moving.is_whole_line()) {
      natural(result);
    } else {
      result.bounds = fixed.within(moving);
      relative(result);
    }
    placed_[n] = true;
    return result;
  }

 private:
  /// Whether a parameter can be measured from this bound. Otherwise the density is 0 past it. The bounds of I(a, b)
  /// may be each other's, as in an ordering, so of those only the ones that come first will do.
  bool can_follow(const Traced& bound, const Node& node, bool may_be_later) {
    if (node.distribution->name() == "dgev" ||
        (node.distribution->name() == "dgpar" && bound.node() != node.arguments[0].node()))
      return false;  // may be infinite
    if (bound.node() >= jumps_.size() || jumps_[bound.node()]) return false;
    const auto is_placed = [&](const Traced& input) {
      return plan_.network.node_at(input) == nowhere || placed_[plan_.network.node_at(input)];
    };
    return !may_be_later || std::ranges::all_of(inputs_within(plan_.graph(), {&bound, 1}), is_placed);
  }

  void natural(Coordinate& result) {
    const Node& node = plan_.network.nodes[result.node];
    Parameter& parameter = result.parameter;
    parameter.support = Support::between(result.bounds.lower.constant(), result.bounds.upper.constant());
    parameter.possible = Support::between(node.possible.lower.constant(), node.possible.upper.constant());
    if (!(parameter.possible.lower < parameter.support.upper && parameter.support.lower < parameter.possible.upper)) {
      plan_.network.refuse(
          node, fmt::format("the data need it between {} and {}, but its distribution keeps it between {} and {}.",
                            parameter.possible.lower, parameter.possible.upper, parameter.support.lower,
                            parameter.support.upper));
    }
    result.value = natural_value(result.input, parameter.support.lower, parameter.support.upper);
    result.bounds = result.bounds.within(node.possible);
    if (!node.is_top_level() || node.is_censored()) return;
    parameter.prior = prior_text(node, parameter.support);
    if (is_share_of_given_dirichlet(node, priors_)) {
      parameter.groups = {
          node.statement->target.name};  // so that the key is known, though this prior is the model's own
      return;
    }
    if (node.distribution->prior == nullptr) return;
    parameter.latent = false;
    parameter.stated = true;
    plan_.steps[result.node].term = 0.0;
  }

  void overridden(Coordinate& result) {
    const Node& node = plan_.network.nodes[result.node];
    Parameter& parameter = result.parameter;
    const double lower = result.bounds.lower.constant();
    const double upper = result.bounds.upper.constant();
    parameter.support = node.is_discrete() || lower < 0 ? Support::real()
                        : lower == 0 && upper == 1      ? Support::probability()
                                                        : Support::positive();
    if (!node.is_discrete())
      parameter.possible = Support::between(node.possible.lower.constant(), node.possible.upper.constant());
    parameter.latent = false;
    const Prior prior = assign_prior(parameter, priors_).prior;
    if (node.is_discrete() && !prior.is_discrete())
      plan_.network.refuse(node, "it is discrete, so its prior in [priors] must be discrete(...) or a number.");
    result.is_fixed = prior.is_discrete();
    result.median = prior.quantile(0.5);
    result.bounds = Range{prior.lower(), prior.upper()}.within(node.possible);
    result.value = prior.is_discrete() ? result.input.value : natural_value(result.input, prior.lower(), prior.upper());
    plan_.steps[result.node].term = 0.0;
  }

  void relative(Coordinate& result) {
    const auto& [lower, upper] = result.bounds;
    const Traced& u = result.input.value;
    result.form = Coordinate::Form::relative;
    result.parameter.name = hidden_name(result.parameter.name, "position");
    Traced& term = plan_.steps[result.node].term;
    if (result.bounds.has_lower() && result.bounds.has_upper()) {
      result.value = lower + (upper - lower) * inverse_logit(u);
      term += select(lower < upper, log(upper - lower) - log1pexp(u) - log1pexp(-u), -infinity);
    } else {
      result.value = result.bounds.has_lower() ? lower + exp(u) : upper - exp(u);
      term += u;
    }
  }

  Plan& plan_;
  const Settings& priors_;
  std::vector<bool> placed_, jumps_;
};

}  // namespace

bool is_share_of_given_dirichlet(const Node& node, const Settings& priors) {
  return node.statement->value.name.starts_with("ddir") && priors.find(node.statement->target.name) != nullptr;
}

bool is_overridden(const Node& node, const Settings& priors) {
  if (priors.empty() || !node.is_top_level() || node.is_censored()) return false;
  return priors.find(node.name) != nullptr || priors.find(node.name.substr(0, node.name.find('['))) != nullptr;
}

std::vector<Coordinate> coordinates_of(Plan& plan, const Settings& priors) {
  std::vector<Coordinate> coordinates;
  Chooser chooser(plan, priors);
  for (const std::size_t n : plan.order) {
    if (plan.steps[n].role == Role::sampled) coordinates.push_back(chooser.coordinate(n));
  }
  // Those at the top come first, as in the other models.
  sort_stably(coordinates, {}, [&](const Coordinate& c) {
    const Node& node = plan.network.nodes[c.node];
    return std::tuple(!node.is_top_level(), node.statement, c.node);
  });
  return coordinates;
}

}  // namespace relmc::bugs
