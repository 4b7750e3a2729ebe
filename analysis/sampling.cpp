#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/advice.hpp>
#include <relmc/analysis/exact_figures.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/analysis/sampling.hpp>
#include <relmc/analysis/stopping_rule.hpp>
#include <relmc/base/parallel.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/diagnostics/convergence.hpp>
#include <relmc/engine/run/warm_up.hpp>
#include <relmc/samplers/search/propriety.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

/// The shares of the time limit by which the search and warm-up must end, so that there is time left to sample.
constexpr double search_share = 0.25;
constexpr double warm_up_share = 0.5;
/// Fewer than this many in a chain, and its autocorrelations and split R-hat mean little.
constexpr double least_kept_iterations = 100;
/// A region that so few trajectories head for holds too little mass to move a 2.5% point by its Monte Carlo error.
constexpr double harmless_divergences = 0.001;

/// What to run in place of the method asked for, and whether its draws are independent.
std::pair<Method, bool> method_for(const Options& options, const Target& target, const std::optional<Exact>& exact) {
  std::pair chosen{options.method, false};
  if (exact) {
    chosen = {exact->method, true};
  } else if (options.method.traits.allows_exact && options.prior_only && target.has_independent_priors()) {
    chosen = {{"exact", metropolis_from_prior().make}, true};
  }
  if (target.dimension() == 0) chosen.first.make = gibbs().make;  // which then has nothing to do
  return chosen;
}

SamplingPlan sampling_plan(const Options& options, const WarmUp& warm, double patience) {
  const auto chains = static_cast<double>(options.chains);
  if (options.draws) {
    return {.first = static_cast<double>(*options.draws) / chains,
            .thin = options.thin.value_or(1),
            .deadline = options.max_seconds};
  }
  // Keeping two draws in each autocorrelation time loses little of the ESS. Warm-up's figure is rough, hence the cap.
  const std::size_t thin =
      options.thin.value_or(std::clamp<std::size_t>(static_cast<std::size_t>(warm.autocorrelation_time / 2), 1, 100));
  // That figure is for the mean of the average coordinate. The tails of the worst quantity need about a third more.
  const double kept_for_each = std::clamp(1.35 * warm.autocorrelation_time / static_cast<double>(thin), 1.25, 3.0);
  const double ess = static_cast<double>(options.ess) / chains;
  // Patience is for work, and a gradient is about three densities. Even the dearest still gets a fiftieth of the
  // iterations.
  const double iterations_for_each = patience / std::clamp(3 * warm.gradients_per_iteration, 1.0, 50.0);
  // An ESS of 20 in each chain is about what R-hat needs to fall below its limit, whatever ESS was asked for.
  SamplingPlan plan{.first = max(ess * kept_for_each, least_kept_iterations),
                    .thin = thin,
                    .budget = iterations_for_each * max(ess, 20.0) * static_cast<double>(options.thin.value_or(1)),
                    .deadline = options.max_seconds};
  // With more than five kept draws to an effective one, neighbours are so alike that thinning loses next to nothing.
  if (!options.thin) plan.most_kept = max(5 * ess, 6 * least_kept_iterations);
  return plan;
}

/// Empty if the stopping rule ended the run.
std::string reason_for(SamplingOutcome::Stop stop, const SamplingPlan& plan) {
  using Stop = SamplingOutcome::Stop;
  switch (stop) {
    case Stop::rule:
      break;
    case Stop::budget:
      return fmt::format("The budget of {:.0f} iterations for each chain is spent.", plan.budget);
    case Stop::deadline:
      return fmt::format("The time limit of {} seconds was reached; raise it with --max-seconds.", plan.deadline);
    case Stop::memory:
      return fmt::format("The draws fill their limit of {} GiB; raise --thin or leave it out.", max_draw_bytes >> 30U);
    case Stop::cancelled:
      return "The fit was interrupted; these are the draws made until then.";
  }
  return {};
}

/// Returns whether divergences may have biased the draws.
bool report_divergences(Result& result, const Chains::Totals& totals) {
  result.sampler.gradients = totals.gradients;
  result.sampler.divergences = totals.divergent;
  result.sampler.unresolved_divergences = totals.unresolved;
  if (!(totals.unresolved > harmless_divergences * totals.trajectories)) return false;
  result.problems.push_back(fmt::format(
      "{:.0f} of {:.0f} trajectories diverged even at the finest step, so the chains may be missing a region.",
      totals.unresolved, totals.trajectories));
  return true;
}

void report_moves(Result& result, const Chains& chains, const std::vector<std::string>& labels) {
  const std::vector<double> rates = chains.acceptance(chains.count());
  for (std::size_t move = 0; move < rates.size(); ++move) {
    if (!std::isnan(rates[move])) result.sampler.acceptance.push_back({labels[move], rates[move]});
  }
  const Chains::Totals totals = chains.totals();
  result.sampler.proposals = totals.proposals;
  result.sampler.undefined_proposals = totals.undefined;
  const double share = totals.undefined / totals.proposals;
  if (share > 0.001) {  // fewer are overflows at the far ends of heavy-tailed proposals
    result.warnings.push_back(fmt::format(
        "The density was NaN or infinite at {:.2g}% of the proposals. They were rejected, as if it were zero there.",
        100 * share));
  }
  if (result.target->dimension() > 0 && result.problems.empty() &&
      std::ranges::none_of(rates, [](double rate) { return rate > 0; })) {
    result.problems.emplace_back(
        "No proposal was accepted, so the chains never moved. Check that the density is finite around the start.");
  }
}

Target without_likelihood(const Target& target) {
  if (const std::vector<std::string> improper = target.improper_priors(); !improper.empty()) {
    throw InputError("the prior is improper for " + joined_briefly(improper) +
                     ", so it implies nothing without the data. Give a proper one in [priors].");
  }
  return target.with_terms({.likelihood = false});
}

}  // namespace

std::vector<Site<Pack>> Run::sites(std::size_t most) const {
  const std::size_t chains = positions.chains();
  const std::size_t iterations = std::min(positions.iterations(), (most + chains - 1) / chains);
  std::vector<Site<Pack>> packs(std::min(most, iterations * chains) / lane_count, result.target->site<Pack>());
  for (std::size_t k = 0; k < packs.size() * lane_count; ++k) {
    const std::size_t iteration = k / chains * positions.iterations() / iterations;
    for (std::size_t c = 0; c < positions.names().size(); ++c)
      packs[k / lane_count].position[c].set(k % lane_count, positions[c](iteration, k % chains));
  }
  for (Site<Pack>& site : packs) result.target->constrain(site);
  return packs;
}

Run run_sampler(const Target& given, const Options& options, const RunExtras& extras) {
  validate(options);
  Monitor monitor(options.progress);
  const Target target = options.prior_only ? without_likelihood(given) : given;
  Result result{.target = target, .warnings = target.model().notes().warnings};
  if (options.method.traits.allows_exact) result.exact = exact_posterior(target);
  const auto [method, independent] = method_for(options, target, result.exact);
  std::vector<std::size_t> kept = monitored_quantities(
      target, extras.keep_positions || extras.watched ? std::vector<std::string>{} : options.monitor);
  const std::size_t threads = thread_count(options.threads);

  const double search_limit = search_share * options.max_seconds;
  const ModeOptions search{options.seed, extras.restarts, threads, options.progress, search_limit};
  const std::vector<Mode> modes = independent ? std::vector{rough_mode(target, search)} : survey(target, search);
  if (!independent && monitor.seconds() >= search_limit) {
    result.warnings.emplace_back(
        "The search for modes was cut short at a quarter of the time limit, so it may have missed one, and these draws "
        "depend on the machine's speed.");
  }

  std::vector<std::string> labels;
  const double warm_up_limit = warm_up_share * options.max_seconds;
  Setup setup(target, modes, labels);
  setup.checkpoint = Checkpoint(monitor, "warm-up", warm_up_limit);
  const std::unique_ptr<Sampler> sampler = method.make(setup);
  Chains chains(start_chains(target, modes, options.chains, labels.size(), options.seed), options.chains, threads);
  const WarmUp warm = warm_up(chains, *sampler, independent ? 0 : options.warmup, monitor, warm_up_limit,
                              [&](const Window& window) { require_bounded_wandering(target, modes.front(), window); });
  if (warm.cut_short)
    result.warnings.emplace_back(
        "Warm-up was cut short at half the time limit, so these draws depend on the machine's speed.");

  Recorder recorder(target, modes, {std::move(kept), options.chains, options.seed, threads, extras.keep_positions});
  StoppingRule rule(target, modes, recorder,
                    {options.draws ? least_ess : static_cast<double>(options.ess), extras.watched, threads});
  const SamplingPlan plan = sampling_plan(options, warm, extras.patience);
  const auto shortfall = [&] {
    require_bounded_wandering(target, modes.front(), recorder.draws);
    return options.draws ? 0 : rule.shortfall();
  };
  const auto [stop, thin] = sample_until(shortfall, chains, *sampler, recorder, plan, monitor);
  const bool was_cut_off = stop == SamplingOutcome::Stop::deadline || stop == SamplingOutcome::Stop::cancelled;
  if (was_cut_off) require_bounded_wandering(target, modes.front(), recorder.draws);
  result.sampler = {.method = method.name,
                    .chains = options.chains,
                    .draws = recorder.draws.size(),
                    .warmup = warm.iterations,
                    .thin = thin,
                    .seed = options.seed,
                    .seconds = monitor.seconds() - rule.seconds()};

  StoppingRule::Verdict verdict = std::move(rule).verdict(!was_cut_off);
  result.summaries = std::move(verdict.summaries);
  result.problems = std::move(verdict.problems);
  if (modes.size() >= most_modes) {
    result.problems.push_back(fmt::format(
        "The posterior has at least {} separate modes. The search stopped there, so any others are not weighed.",
        most_modes));
    verdict.modes_apart = true;
  }
  result.sampler.unmonitored = verdict.unmonitored.count;
  result.sampler.unmonitored_rhat = verdict.unmonitored.rhat;
  result.draws = std::move(recorder.draws);
  const bool diverged = report_divergences(result, chains.totals());
  report_moves(result, chains, labels);
  result.interrupted = stop == SamplingOutcome::Stop::cancelled;
  result.converged = result.problems.empty() && !result.interrupted;
  if (std::string reason = reason_for(stop, plan); !reason.empty())
    (result.converged ? result.warnings : result.problems).push_back(std::move(reason));
  if (!result.converged && !result.interrupted) {
    result.problems.push_back(
        advice_for(result, options, {stop == SamplingOutcome::Stop::deadline, verdict.modes_apart, diverged}));
  }
  Run run{std::move(result), std::move(recorder.positions)};
  if (!extras.watched) use_exact_figures(run.result);
  return run;
}

}  // namespace relmc
