#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/run_loaded.hpp>
#include <relmc/diagnostics/autocorrelation.hpp>
#include <relmc/diagnostics/convergence.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/diagnostics/moments.hpp>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/studies/sensitivity.hpp>

namespace relmc {
namespace {

using Alternative = Sensitivity::Alternative;

constexpr std::size_t most_varied_by_default = 20;
/// Below this the weights have a finite variance, so the error bars hold as well as the estimates.
constexpr double reliable_k = 0.5;

/// About `factor` times as wide, around the same centre.
std::optional<Prior> widened(const Prior& prior, double factor) {
  std::vector<double> p = prior.parameters();
  if (!prior.is_proper() || p.empty() || prior.is_discrete()) return std::nullopt;
  switch (prior.kind()) {
    using enum Prior::Kind;
    case gamma:
    case inverse_gamma:
    case beta:
    case neg_log_gamma:
    case dirichlet:
      for (double& x : p) x /= factor * factor;
      break;
    case exponential:
    case weibull:
      p.front() /= factor;
      break;
    default:
      p.back() *= factor;
  }
  return prior.with_parameters(p);
}

std::vector<std::pair<std::string, Setting>> changes_to_try(const Analysis& analysis, const Target& target) {
  std::vector<std::pair<std::string, Setting>> changes;
  for (const auto& [key, priors] : analysis.sensitivity) {
    for (const Setting& prior : priors.list()) changes.emplace_back(key, prior);
  }
  for (const AssignedPrior& assigned : target.priors()) {
    for (const double factor : {0.5, 2.0}) {
      const std::optional<Prior> other = analysis.sensitivity.empty() ? widened(assigned.prior, factor) : std::nullopt;
      if (other) changes.emplace_back(assigned.parameter.name, other->text(8));
    }
  }
  if (changes.empty() || (analysis.sensitivity.empty() && changes.size() > 2 * most_varied_by_default)) {
    throw InputError(
        R"x(say which priors to try, with --prior 'NAME=normal(0, 1)' or in [sensitivity]. They are chosen for you only if 1 to 20 priors have a width to change.)x");
  }
  return changes;
}

/// Whether every value that the new priors allow can occur among the old draws, which are of the same parameters.
bool is_covered(const Target& from, const Target& to) {
  for (std::size_t place = 0; place < from.names().size(); ++place) {
    const Prior& before = from.prior_at(place).prior;
    const Prior& after = to.prior_at(place).prior;
    if (before.is_discrete() || after.is_discrete() ? before.text(17) != after.text(17)
                                                    : after.lower() < before.lower() || after.upper() > before.upper())
      return false;
  }
  return true;
}

std::vector<double> log_prior_ratios(const Target& from, const Target& to, const std::vector<Site<Pack>>& sites) {
  std::vector<double> ratios(sites.size() * lane_count);
  Site<Pack> moved = to.site<Pack>();
  for (std::size_t p = 0; p < sites.size(); ++p) {
    for (std::size_t place = 0; place < moved.values.size(); ++place) {
      const Value<Pack>& x = sites[p].values[place];
      const Value<Pack> plain =
          Value<Pack>::of(x.value);  // a narrower support may need logs that the wider one left out
      moved.values[place] = {x.value, select(is_finite(x.log), x.log, plain.log), plain.complement,
                             select(is_finite(x.log1m), x.log1m, plain.log1m)};
    }
    to.unconstrain(moved);
    Pack sum{};
    for (const Pack& u : moved.position) sum += u;
    select(is_finite(sum), to.log_prior(moved.point()) - from.log_prior(sites[p].point()), -infinity)
        .store(&ratios[p * lane_count]);
  }
  return ratios;
}

/// The first draw at which the weights add up to p.
double weighted_quantile(const Ordering& ordering, const std::vector<double>& weights, double p) {
  std::size_t i = 0;
  for (double below = weights[ordering.source[0]]; below < p && i + 1 < weights.size();)
    below += weights[ordering.source[++i]];
  return ordering.sorted[i];
}

Interval interval_of(const Result& fit, const Summary& summary, double level) {
  if (summary.undefined_draws > 0) return {not_a_number, not_a_number};
  return equal_tailed_interval(fit.draws[summary.name], level);
}

/// What resampling by these weights would give, without the noise of resampling.
Summary weighted_summary(const Summary& plain, Trace trace, const Ordering& ordering,
                         const std::vector<double>& weights) {
  Summary result{.name = plain.name, .kind = plain.kind, .probability_positive = 0, .heavy_tailed = plain.heavy_tailed};
  for (std::size_t i = 0; i < weights.size(); ++i) result.probability_positive += trace.values[i] > 0 ? weights[i] : 0;
  std::ranges::transform(summary_probabilities, result.quantiles.begin(),
                         [&](double p) { return weighted_quantile(ordering, weights, p); });
  if (plain.heavy_tailed) return result;
  double mean = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) mean += weights[i] * trace.values[i];
  double variance = 0;
  std::vector<double> errors(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    errors[i] = weights[i] * (trace.values[i] - mean) / plain.sd;
    variance += errors[i] * (trace.values[i] - mean) / plain.sd;
  }
  result.mean = mean;
  result.sd = plain.sd * sqrt(variance);
  result.mcse = plain.sd * static_cast<double>(weights.size()) * mean_and_sd(errors).sd /
                sqrt(effective_size({errors, trace.chains}));
  result.ess_bulk = square(result.sd / result.mcse);
  return result;
}

/// Fills in the summaries, or else the reason why reweighting will not do.
void reweight(Alternative& alternative, const Run& base, const std::vector<Site<Pack>>& sites, const Target& other,
              double ess_needed) {
  const Result& fit = base.result;
  if (fit.target->names() != other.names()) {
    alternative.reason = "it is on another parameter than the first prior";
    return;
  }
  if (!is_covered(*fit.target, other)) {
    alternative.reason = "it allows values that the first prior rules out";
    return;
  }
  std::vector<double> ratios = log_prior_ratios(*fit.target, other, sites);
  ratios.resize(ratios.size() / fit.draws.chains() * fit.draws.chains());
  const SmoothedWeights smoothed = pareto_smoothed(std::move(ratios));
  alternative.pareto_k = smoothed.pareto_k;
  if (!(smoothed.pareto_k < reliable_k)) {
    alternative.reason = fmt::format("the weights are unreliable (Pareto k {:.2f})", smoothed.pareto_k);
    return;
  }
  double ess = smoothed.efficiency() * static_cast<double>(smoothed.log_weights.size());
  std::vector<double> weights = smoothed.log_weights;
  for (double& weight : weights) weight = exp(weight);
  for (const Summary& plain : fit.summaries) {
    if (plain.constant || plain.undefined_draws > 0) {
      alternative.summaries.push_back(plain);
      alternative.intervals.push_back({plain.median(), plain.median()});
      continue;
    }
    const Trace trace{fit.draws[plain.name].values.first(weights.size()), fit.draws.chains()};
    const Ordering ordering(trace.values);
    alternative.summaries.push_back(weighted_summary(plain, trace, ordering, weights));
    alternative.intervals.push_back({weighted_quantile(ordering, weights, (1 - fit.interval) / 2),
                                     weighted_quantile(ordering, weights, (1 + fit.interval) / 2)});
    ess = std::fmin(ess, alternative.summaries.back().ess_bulk);
  }
  if (!(ess >= ess_needed)) alternative.reason = fmt::format("the weights leave only {:.0f} effective draws", ess);
}

void refit(Alternative& alternative, const Target& other, const Options& options, double level) {
  Result fit = run(other, options);
  if (fit.interrupted) throw Cancelled();
  alternative.refitted = true;
  alternative.converged = fit.converged;
  alternative.intervals.clear();
  for (const Summary& summary : fit.summaries) alternative.intervals.push_back(interval_of(fit, summary, level));
  alternative.problems = std::move(fit.problems);
  alternative.summaries = std::move(fit.summaries);
}

Sensitivity::Shift shift_from(const Result& fit, const Summary& now, Interval limits) {
  if (!fit.draws.find(now.name)) return {};
  const Summary& before = fit[now.name];
  const Interval was = interval_of(fit, before, fit.interval);
  // A quantity that can be negative may happen to be positive throughout, and the log then changes little.
  const bool on_log_scale =
      before.kind != Quantity::Kind::coefficient && before.probability_positive == 1 && limits.lower > 0;
  const auto gap = [&](double from, double to) { return from == to ? 0 : on_log_scale ? log(to / from) : to - from; };
  const double width = gap(was.lower, was.upper);
  if (!(width > 0 && width < infinity)) return {};
  return {gap(was.lower, limits.lower) / width, gap(before.median(), now.median()) / width,
          gap(was.upper, limits.upper) / width, on_log_scale};
}

}  // namespace

double Sensitivity::Shift::greatest() const {
  return std::max({median, lower, upper}, [](double a, double b) { return abs(a) < abs(b); });
}

Sensitivity sensitivity(const Analysis& analysis) {
  require_whole(analysis, "sensitivity");
  const Loaded loaded = Loaded(analysis).integrated();
  const auto changes = changes_to_try(analysis, *loaded.build().target);
  std::vector<Target> targets;  // built first, so that a slip in any prior shows at once
  targets.reserve(changes.size());
  for (const auto& [key, prior] : changes) targets.push_back(*loaded.with_priors({{key, prior}}).build().target);

  Loaded longer = loaded;
  longer.analysis.options.ess = std::min<std::size_t>(5 * analysis.options.ess, 100'000'000);
  Run base = run_loaded(longer, {.keep_positions = true});
  if (base.result.interrupted) throw Cancelled();
  const std::vector<Site<Pack>> sites = base.sites(base.result.draws.size());
  Sensitivity result;
  for (std::size_t k = 0; k < changes.size(); ++k) {
    const auto& [key, prior] = changes[k];
    Alternative& alternative = result.alternatives.emplace_back(
        Alternative{key, prior.is<double>() ? fmt::format("{}", prior.number()) : prior.text()});
    alternative.reason = "the first fit did not converge";
    if (base.result.converged) {
      alternative.reason.clear();
      reweight(alternative, base, sites, targets[k],
               analysis.options.draws ? least_ess : static_cast<double>(analysis.options.ess) / 2);
    }
    if (!alternative.reason.empty()) refit(alternative, targets[k], analysis.options, base.result.interval);
    for (std::size_t q = 0; q < alternative.summaries.size(); ++q)
      alternative.shifts.push_back(shift_from(base.result, alternative.summaries[q], alternative.intervals[q]));
  }
  result.fit = std::move(base.result);
  return result;
}

}  // namespace relmc
