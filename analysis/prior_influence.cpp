// By power-scaling (Kallioinen, Paananen, Buerkner and Vehtari 2024). If the default priors are raised to a power
// alpha, the probability beyond any limit changes at the rate
//
//   d P(x > limit) / d alpha = Cov(1[x > limit], log prior),
//
// which the draws give directly. The change is judged in normal deviates, so no unit or transformation of x affects it.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/prior_influence.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/diagnostics/moments.hpp>

namespace relmc {
namespace {

/// The rate of change, in normal deviates, from which a limit is said to rest on the prior. At this rate, halving the
/// prior's power would double or halve the 5% beyond it. Under Jeffreys' prior on a rate it is 1.4 with no failures,
/// 0.7 with one, and 0.15 with twelve. Under separation it is 1.1 or more.
constexpr double deciding_rate = 0.8;

/// A prior is named in the warning if its log varies by at least this share of the most that any does.
constexpr double named_share = 0.5;

constexpr std::size_t most_named = 6;

/// More would not sharpen the rate enough to matter, and would take as long as all the other diagnostics.
constexpr std::size_t most_draws_weighed = 20000;

std::span<const double> first_draws(const Result& result, const std::string& name) {
  return result.draws[name].values.first(std::min(result.draws.size(), most_draws_weighed));
}

struct LogPrior {
  std::string parameter;
  std::vector<double> at_draws;  ///< less their mean
  double sd;
};

/// A power of a density depends on the scale that it is a density of. A prior that is flat over the posterior on either
/// the natural or the unconstrained scale decides nothing, so the scale on which it varies less is taken.
LogPrior log_prior_at(const AssignedPrior& assigned, std::size_t element, std::span<const double> draws) {
  const Prior& prior = assigned.prior;
  std::array<std::vector<double>, 2> scales;
  for (std::vector<double>& scale : scales) scale.resize(draws.size() + lane_count);
  for (std::size_t i = 0; i < draws.size(); i += lane_count) {
    std::array<double, lane_count> some{};
    std::copy_n(&draws[i], std::min(lane_count, draws.size() - i), some.begin());
    const auto x = Value<Pack>::of(Pack::load(some.data()));
    const bool on_simplex = prior.kind() == Prior::Kind::dirichlet;
    const Pack natural = on_simplex ? (prior.parameters()[element] - 1) * x.log : prior.log_density(x);
    Pack log_jacobian{};
    if (prior.lower() > -infinity) log_jacobian += log(x.value - prior.lower());
    if (prior.upper() < infinity && !on_simplex) log_jacobian += log(prior.upper() - x.value);
    natural.store(&scales[0][i]);
    (natural + log_jacobian).store(&scales[1][i]);
  }
  LogPrior flatter{assigned.parameter.name, {}, infinity};
  for (std::vector<double>& scale : scales) {
    scale.resize(draws.size());
    // A draw that has rounded to a bound has no finite log, and takes that of the draw before.
    const auto first = std::ranges::find_if(scale, is_finite<double>);
    double last = first == scale.end() ? 0 : *first;
    for (double& y : scale) y = last = is_finite(y) ? y : last;
    const auto [mean, sd] = mean_and_sd(scale);
    for (double& y : scale) y -= mean;
    if (sd < flatter.sd) flatter = {assigned.parameter.name, std::move(scale), sd};
  }
  return flatter;
}

/// The sum of the default priors' logs at each draw, less its mean, and the parameters that matter most in it.
std::pair<std::vector<double>, std::vector<std::string>> default_log_prior(const Result& result) {
  const Target& target = *result.target;
  std::vector<double> total(std::min(result.draws.size(), most_draws_weighed));
  std::vector<std::pair<std::string, double>> sds;
  for (std::size_t place = 0, element = 0; place < target.names().size(); ++place) {
    const AssignedPrior& assigned = target.prior_at(place);
    element = place > 0 && &assigned == &target.prior_at(place - 1) ? element + 1 : 0;
    if (!assigned.is_default || assigned.prior.is_discrete()) continue;
    if (!result.draws.find(target.names()[place])) continue;  // it was not monitored
    const LogPrior one = log_prior_at(assigned, element, first_draws(result, target.names()[place]));
    std::ranges::transform(one.at_draws, total, total.begin(), std::plus{});
    if (element == 0 || sds.empty()) sds.emplace_back(one.parameter, 0);
    sds.back().second = max(sds.back().second, one.sd);
  }
  std::vector<std::string> parameters;
  double most = 0;
  for (const auto& entry : sds) most = max(most, entry.second);
  for (const auto& [parameter, sd] : sds) {
    if (most > 0 && sd >= named_share * most) parameters.push_back(parameter);
  }
  return {std::move(total), std::move(parameters)};
}

/// How fast the limit's normal deviate moves with the power, less three of that estimate's standard errors.
double sure_rate(std::span<const double> draws, double limit, std::span<const double> log_prior, double ess) {
  double beyond = 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    beyond += draws[i] > limit ? 1 : 0;
    sum += draws[i] > limit ? log_prior[i] : 0;
    squares += square(log_prior[i]);
  }
  const auto count = static_cast<double>(draws.size());
  const double share = beyond / count;
  if (min(share, 1 - share) < 0.02) return 0;  // the limit is a value that many draws share
  const double noise = sqrt(share * (1 - share) * squares / count / ess);
  return (abs(sum) / count - 3 * noise) / exp(-square(normal_quantile(share)) / 2 - log_root_two_pi);
}

}  // namespace

void note_prior_influence(Result& result) {
  if (!result.converged || !result.target->terms().likelihood) return;
  const auto [log_prior, parameters] = default_log_prior(result);
  if (parameters.empty()) return;
  for (const Summary& summary : result.summaries) {
    if (summary.constant || summary.kind == Quantity::Kind::event) continue;
    const std::span<const double> draws = first_draws(result, summary.name);
    const double ess = summary.ess_tail * static_cast<double>(draws.size()) / static_cast<double>(result.draws.size());
    if (max(sure_rate(draws, summary.band().lower, log_prior, ess),
            sure_rate(draws, summary.band().upper, log_prior, ess)) > deciding_rate)
      result.resting_on_defaults.push_back(summary.name);
  }
  if (result.resting_on_defaults.empty()) return;
  result.warnings.push_back(
      fmt::format("The data say too little to settle {}, so the limits rest on the default prior for {}. Give a "
                  "prior that states "
                  "what you know, and see how much it matters with `relmc sensitivity`.",
                  joined_briefly(result.resting_on_defaults, most_named), joined_briefly(parameters, most_named)));
}

}  // namespace relmc
