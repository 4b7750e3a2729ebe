#include <algorithm>
#include <relmc/analysis/forwarding_model.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/analysis/run_loaded.hpp>
#include <relmc/base/parallel.hpp>
#include <relmc/engine/run/monitor.hpp>
#include <relmc/engine/variates/distributions.hpp>
#include <relmc/engine/variates/seeds.hpp>
#include <relmc/studies/calibrate.hpp>
#include <relmc/studies/truths.hpp>

namespace relmc {
namespace {

constexpr std::size_t draws_ranked = 96;
constexpr std::size_t ess_of_each_fit = 400;
/// Iterations for each effective draw under `auto`, a quarter of a usual fit's. Wide priors give some absurd data sets,
/// and the fits that are declined would otherwise take nearly all the time. Other methods can be slow on any data.
constexpr double automatic_patience = 600;

struct Trial {
  std::vector<double> places{};  ///< of the truth among the draws, from 0 to 1; empty if the fit declined
  std::string refusal{};
};

/// Only the parameters are ranked, and what is derived from them, such as a system's mean life, can cost far more.
class ParametersOnly final : public ForwardingModel {
 public:
  using ForwardingModel::ForwardingModel;

  [[nodiscard]] std::vector<Quantity> quantities() const override { return {}; }
  void derive(Point<Pack> /*at*/, Random<Pack>& /*random*/, Output<Pack>& /*out*/) const override {}
  [[nodiscard]] std::vector<ExactMean> exact_means(const std::vector<AssignedPrior>& /*priors*/) const override {
    return {};
  }
  [[nodiscard]] ModelPointer simulate(Point<double> at, Random<double>& random) const override {
    return std::make_shared<ParametersOnly>(inner().simulate(at, random));
  }
};

/// `plain` has the parameters to be ranked. `fitted` is the same model, perhaps with latent parameters after those.
Trial run_trial(const Target& plain, const Target& fitted, const Site<double>& truth, const Options& options) {
  Random<double> random(options.seed);
  Random<double> same = random;
  const ModelPointer data = plain.model().simulate(truth.point(), random);
  const ModelPointer model = &plain == &fitted ? data : fitted.model().simulate(truth.point(), same);
  const Target target = fitted.with_model(fitted.names().empty() ? model : std::make_shared<ParametersOnly>(model));
  RunExtras extras{.keep_positions = true};
  if (options.method.traits.allows_exact) extras.patience = automatic_patience;
  const Run run = run_sampler(target, options, extras);
  if (!run.result.converged) return {.refusal = run.result.problems.front()};

  const std::vector<Site<Pack>> sites = run.sites(draws_ranked);
  const auto place_of = [&](const Pack& true_value, const auto& value_at) {
    Pack below{};
    Pack tied{};
    for (const Site<Pack>& site : sites) {
      const Pack value = value_at(site);
      below += select(value < true_value, 1.0, 0.0);
      tied += select(value == true_value, 1.0, 0.0);
    }
    return (sum_of_lanes(below) + (sum_of_lanes(tied) + 1) * random.uniform()) /
           static_cast<double>(sites.size() * lane_count + 1);
  };
  Trial trial;
  for (std::size_t place = 0; place < plain.names().size(); ++place) {
    trial.places.push_back(
        place_of(truth.values[place].value, [&](const Site<Pack>& site) { return site.values[place].value; }));
  }
  trial.places.push_back(place_of(data->log_likelihood(broadcast(truth).point()),
                                  [&](const Site<Pack>& site) { return data->log_likelihood(site.point()); }));
  return trial;
}

/// The histogram finds any shape; the first two Legendre polynomials find bias and wrong width with fewer data sets.
Calibration::Ranks tested(std::string name, const std::vector<double>& places) {
  const auto n = static_cast<double>(places.size());
  std::vector<std::size_t> histogram(places.size() < 200 ? 5 : places.size() < 500 ? 10 : 20);
  const auto bins = static_cast<double>(histogram.size());
  double tilt = 0;
  double bow = 0;
  for (const double u : places) {
    ++histogram[std::min(static_cast<std::size_t>(u * bins), histogram.size() - 1)];
    tilt += sqrt(3 / n) * (2 * u - 1);
    bow += sqrt(5 / n) * (6 * u * (u - 1) + 1);
  }
  double statistic = 0;
  for (const std::size_t count : histogram) statistic += square(static_cast<double>(count) - n / bins) / (n / bins);
  const double least =
      min(exp(Gamma((bins - 1) / 2, 0.5).log_survival(statistic)), 2 * exp(log_normal_cdf(-max(abs(tilt), abs(bow)))));
  return {std::move(name), std::move(histogram), min(3 * least, 1.0)};
}

Calibration calibrate_forms(const Target& plain, const Target& fitted, Options options, std::size_t data_sets) {
  data_sets = Settings{{"data_sets", data_sets}}.find("data_sets")->whole(50, 1'000'000);
  validate(options);
  if (!plain.model().parts().simulate)
    throw InputError("calibration simulates data, and this model lacks `simulate`. Add it to the model.");
  options.prior_only = true;
  const std::vector<Site<double>> truths = draw_truths(plain, data_sets, options);
  std::vector<Trial> trials(data_sets);
  Monitor monitor(options.progress);
  parallel_for(data_sets, thread_count(options.threads), [&](std::size_t k) {
    monitor.proceed_or_throw("calibrating", static_cast<double>(k) / static_cast<double>(data_sets));
    try {
      trials[k] = run_trial(plain, fitted, truths[k],
                            small_fit(options, ess_of_each_fit, seed_for(Purpose::trial, options.seed, k)));
    } catch (const InputError& error) {
      trials[k].refusal = error.what();
    } catch (const ImproperPosterior& error) {
      trials[k].refusal = error.what();
    }
  });

  Calibration result{.method = options.method.name, .data_sets = data_sets};
  for (const Trial& trial : trials) {
    if (trial.places.empty() && result.declined++ == 0) result.first_refusal = trial.refusal;
  }
  std::erase_if(trials, [](const Trial& trial) { return trial.places.empty(); });
  if (2 * trials.size() < data_sets) return result;
  std::vector<std::string> names = plain.names();
  names.emplace_back("log_likelihood");
  for (std::size_t q = 0; q < names.size(); ++q) {
    std::vector<double> places;
    places.reserve(trials.size());
    for (const Trial& trial : trials) places.push_back(trial.places[q]);
    result.ranks.push_back(tested(names[q], places));
  }
  result.threshold = 0.001 / static_cast<double>(names.size());
  result.passed = std::ranges::all_of(
      result.ranks, [&](const Calibration::Ranks& ranks) { return ranks.p_value > result.threshold; });
  return result;
}

}  // namespace

Calibration calibrate(const Analysis& analysis, std::size_t data_sets) {
  require_whole(analysis, "calibrate");
  const Loaded loaded(analysis);
  const Target plain = *loaded.integrated().build().target;
  const Target fitted = *loaded.build().target;
  const bool adds_latents = fitted.names().size() > plain.names().size() &&
                            std::equal(plain.names().begin(), plain.names().end(), fitted.names().begin());
  Calibration result = calibrate_forms(adds_latents ? plain : fitted, fitted, analysis.options, data_sets);
  result.model = analysis.model;
  return result;
}

Calibration calibrate(const Target& target, const Options& options, std::size_t data_sets) {
  return calibrate_forms(target, target, options, data_sets);
}

}  // namespace relmc
