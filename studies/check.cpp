#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/parallel.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/models/common/running_moments.hpp>
#include <relmc/studies/check_parts.hpp>
#include <relmc/studies/evidence.hpp>

namespace relmc {
namespace {

constexpr std::size_t least_draws = 200;

Criterion summed(const std::vector<ObservationCheck>& checks, double ObservationCheck::*elpd) {
  RunningMoments moments;
  double predictive = 0;
  for (const ObservationCheck& check : checks) {
    moments.add(check.*elpd, check.observation.count);
    predictive += times_log(check.observation.count, check.log_predictive);
  }
  return {moments.count * moments.mean, sqrt(moments.count * moments.squares / (moments.count - 1)),
          predictive - moments.count * moments.mean};
}

/// Spiegelhalter et al. (2002), with the mean taken on the unconstrained scale.
void add_dic(Check& check, const Target& target, std::span<const Site<Pack>> sites) {
  const auto count = static_cast<double>(sites.size() * lane_count);
  std::vector<double> centre(target.dimension());
  double mean_deviance = 0;
  for (const Site<Pack>& site : sites) {
    mean_deviance -= 2 * sum_of_lanes(target.model().log_likelihood(site.point())) / count;
    for (std::size_t c = 0; c < centre.size(); ++c) centre[c] += sum_of_lanes(site.position[c]) / count;
  }
  check.dic.effective_parameters =
      mean_deviance + 2 * target.model().log_likelihood(target.at_position(centre).point());
  check.dic.value = mean_deviance + check.dic.effective_parameters;
}

void add_evidence(Check& check, const Run& run) {
  const Target& target = *run.result.target;
  if (const std::vector<std::string> improper = target.improper_priors(); !improper.empty()) {
    check.omitted.push_back("There is no log evidence, because the prior is improper for " + joined_briefly(improper) +
                            ". Give a proper prior to get one.");
  } else if (run.result.exact) {
    check.log_evidence = {run.result.exact->log_evidence, 0};
  } else if (target.dimension() > 1000) {
    check.omitted.emplace_back("There is no log evidence, because the model has more than 1000 parameters.");
  } else {
    check.log_evidence = bridge_log_evidence(run);
  }
}

void conclude(Check& check) {
  using enum Check::Verdict;
  const auto tail_of = [](const PredictiveCheck& c) { return min(c.p_value, 1 - c.p_value); };
  const double share = check.chi_squared ? check.chi_squared->share_above : 0;
  const auto oddest = std::ranges::min_element(check.predictive_checks, {}, tail_of);
  const double tail = oddest == check.predictive_checks.end() ? 0.5 : tail_of(*oddest);
  std::vector<std::string> reasons;
  if (share > 0.25)
    reasons.push_back(fmt::format("{:.0f}% of draws fail the chi-squared test, where about 5% should", 100 * share));
  // Bonferroni's limit, so that a model with many measures of its own is doubted no more than one time in 20.
  if (tail < min(0.01, 0.025 / static_cast<double>(check.predictive_checks.size())))
    reasons.push_back(
        fmt::format("the statistic \"{}\" is {} in the data than in nearly all simulations from the model",
                    oddest->statistic, oddest->p_value < 0.5 ? "higher" : "lower"));
  double count = 0;
  for (const ObservationCheck& c : check.observations) count += c.observation.count;
  if (!check.fit.converged) {
    check.conclusion = "Whether the model fits cannot be said, because the fit did not converge.";
  } else if (!check.chi_squared && check.predictive_checks.empty()) {
    check.conclusion = "Whether the model fits cannot be said, because there is nothing to test it with.";
  } else if (!reasons.empty() && (share > 0.5 || tail < 0.001)) {
    check.verdict = does_not_fit;
    check.conclusion = "The model does not fit: " + joined(reasons, ", and ") + ".";
  } else if (!reasons.empty()) {
    check.verdict = doubtful;
    check.conclusion = "The model's fit is doubtful: " + joined(reasons, ", and ") + ".";
  } else {
    check.verdict = fits;
    check.conclusion = count < 10 ? fmt::format("The model fits as far as can be told, but {} can show little.",
                                                counted(count, "observation"))
                                  : "The model fits: none of these checks finds a conflict with the data.";
  }
}

Check check_run(Run run, const Options& options, std::optional<std::size_t> bins) {
  if (run.result.interrupted) throw Cancelled();
  if (options.prior_only)
    throw InputError("a check holds the posterior against the data, so it cannot be prior_only. Remove that.");
  if (run.result.draws.size() < least_draws)
    throw InputError(fmt::format("a check needs at least {} draws, but has {}. Ask for more.", least_draws,
                                 run.result.draws.size()));
  const Target target = *run.result.target;
  const AnyModel& model = target.model();
  const std::vector<Observation> observations = model.observations();
  const std::vector<Site<Pack>> sites = run.sites(observations.size() > 20000  ? 1000
                                                  : observations.size() > 1000 ? 4000
                                                                               : 16000);
  Monitor monitor(options.progress);
  const CheckInputs inputs{
      model, sites, observations, options.seed, thread_count(options.threads), monitor, run.result.interval, bins};

  Check check{.fit = {}, .observation_level = model.notes().observation};
  add_dic(check, target, sites);
  add_evidence(check, run);
  check.fit = std::move(run.result);
  if (check.dic.effective_parameters < -0.5) {  // less is Monte Carlo error about a true 0
    check.fit.warnings.emplace_back(
        "DIC has a negative number of parameters, so it means nothing here: the posterior is too curved for its mean "
        "to stand for it. Use LOO.");
  }
  if (observations.empty()) {
    check.omitted.emplace_back(
        "There is no WAIC, LOO, residual or test of fit: there are no data, or the model lacks `observations` and "
        "`pointwise`.");
  } else {
    check.observations = check_observations(inputs);
    check.waic = summed(check.observations, &ObservationCheck::elpd_waic);
    check.loo = summed(check.observations, &ObservationCheck::elpd_loo);
    const auto unreliable = std::ranges::count_if(check.observations, [](const ObservationCheck& c) {
      return c.pareto_k > pareto_k_limit && c.observation.count > 0;
    });
    if (unreliable > 0) {
      check.fit.warnings.push_back(
          fmt::format("Pareto k is above {} for {}: each sways the fit so much that LOO and WAIC are unreliable.",
                      pareto_k_limit, counted(static_cast<double>(unreliable), "observation")));
    }
  }
  if (!observations.empty()) {
    if (model.parts().standing) check.chi_squared = bayesian_chi_squared(inputs);
    if (!model.parts().standing)
      check.omitted.emplace_back("There is no chi-squared test or residual, because the model lacks `standing`.");
    try {
      if (model.parts().simulate) check.predictive_checks = predictive_checks(inputs);
      if (!model.parts().simulate)
        check.omitted.emplace_back("There are no predictive checks, because the model lacks `simulate`.");
    } catch (const InputError& error) {
      check.omitted.push_back(std::string("There are no predictive checks: ") + error.what());
    }
  }
  conclude(check);
  return check;
}

}  // namespace

Check check_loaded(const Loaded& loaded) {
  const Setting* given = loaded.analysis.report.find("bins");
  const auto bins = given != nullptr ? std::optional(given->whole(2, most_bins)) : std::nullopt;
  return check_run(run_loaded(loaded.integrated(), {.keep_positions = true}), loaded.analysis.options, bins);
}

Check check(const Analysis& analysis) {
  require_whole(analysis, "check");
  return check_loaded(Loaded(analysis));
}

Check check(const Target& target, const Options& options) {
  return check_run(run_sampler(target, options, {.keep_positions = true}), options, std::nullopt);
}

}  // namespace relmc
