#include <boost/math/special_functions/beta.hpp>

#include "support/launch.hpp"

namespace tests {
namespace {

TEST_CASE("sampled evidence matches the exact evidence") {
  for (const char* name : {"binomial", "poisson", "multinomial"}) {
    Analysis problem = example(name);
    const double exact = check(problem).log_evidence->value;
    problem.options.method = random_walk();
    const Estimate sampled = *check(problem).log_evidence;
    CHECK(sampled.mcse < 0.01);
    CHECK(std::abs(sampled.value - exact) < 5 * sampled.mcse);
  }
  // Expanding (1 - a b)^1 makes the series system's evidence two products of beta functions.
  const Estimate series = *check(analysis("model = 'system'\nstructure = 'series(a, b)'\n[data]\nnode = "
                                          "['system']\nsuccesses = 4\ntrials = 5\n[priors]\ncomponents = 'beta(2, 1)'"))
                               .log_evidence;
  CHECK(std::abs(series.value - std::log(5 * (square(2 / 6.0) - square(2 / 7.0)))) < 5 * series.mcse);
}

TEST_CASE("DIC is said to be void where its number of parameters is negative") {
  // Made-up lives in seconds. The log of the rate is then curved in the shape, and their means lie off the ridge.
  const Check curved =
      check({.model = "bugs",
             .settings = {{"code",
                           "model { for (i in 1:4) { t[i] ~ dweib(r, mu) }\n r ~ dgamma(1, 0.001)\n mu ~ "
                           "dgamma(0.001, 0.001) }\nlist(t = c(4.1E6, 7.8E6, 9.5E6, 6.0E6))"}},
             .options = {.seed = seed()}});
  REQUIRE(curved.dic.effective_parameters < -1);
  CHECK(contains(joined(curved.fit.warnings), "DIC has a negative"));
  CHECK_FALSE(contains(joined(check(example("binomial")).fit.warnings), "DIC"));
}

TEST_CASE("evidence is refused under an improper prior, and the rest still comes") {
  const Check result = check(analysis("model = 'poisson'\n[data]\nfailures = [1, 2, 4]"));
  CHECK_FALSE(result.log_evidence);
  CHECK(contains(result.omitted.at(0), "improper for rate"));
  CHECK(is_finite(result.loo.elpd));
}

TEST_CASE("criteria and residuals have their closed forms for a normal mean") {
  // With sd 1 and a flat prior, leaving y out predicts it by Normal(the others' mean, 1 + 1 / (n - 1)).
  const Numbers y{-1, 0, 0.5, 1, 2, 0.2, -0.4, 0.9, 1.3, 0.5};
  const Check result = check({.model = "normal",
                              .data = {{"value", y}},
                              .priors = {{"mu", "flat"}, {"sigma", 1}},
                              .options = {.ess = 16000, .seed = seed()}});
  double loo = 0;
  for (const double value : y) loo += Normal((5 - value) / 9, std::sqrt(10 / 9.0)).log_density(value);
  const double error = 1 / std::sqrt(16000.0);
  CHECK(std::abs(result.loo.elpd - loo) < 5 * 1.5 * error);
  CHECK(std::abs(result.dic.effective_parameters - 1) <
        5 * std::sqrt(2.0) * error);  // the mean of a chi-squared on 1 degree
  CHECK(std::abs(result.observations[4].deviance_residual - 1.5) < 5 / std::sqrt(10 * 1000.0));

  const Check lives = check(analysis(
      "model = 'lifetime'\ndistribution = 'exponential'\n[data]\ntime = [1, 3]\nfailed = [1, 0]\n[priors]\nrate = 2"));
  CHECK_NEAR(lives.observations[0].cox_snell, 2);
  CHECK_NEAR(lives.observations[0].deviance_residual, -std::sqrt(2 * (1 - std::log(2.0))));
  CHECK_NEAR(lives.observations[1].deviance_residual, -std::sqrt(12.0));
  const Check counts = check(analysis("model = 'poisson'\n[data]\nfailures = [5, 0]\n[priors]\nrate = 2"));
  CHECK_NEAR(counts.observations[0].deviance_residual, std::sqrt(2 * (5 * std::log(2.5) - 3)));
  CHECK_NEAR(counts.observations[1].deviance_residual, -2);
}

TEST_CASE("the chi-squared test rejects at about its nominal rate on data from the model") {
  const Analysis counts{
      .model = "poisson", .data = {{"failures", Numbers(60, 1)}}, .priors = {{"rate", "gamma(2, 1)"}}};
  for (const auto& [design, truth] : {std::pair{example("lifetime"), Numbers{1.5, 6000}}, {counts, {1.3}}}) {
    const Target target = target_of(design);
    Random<double> random(seed());
    Numbers shares;
    for (std::uint64_t k = 0; k < 100; ++k) {
      const Target simulated = target.with_model(target.model().simulate(target.at_values(truth).point(), random));
      shares.push_back(check(simulated, {.draws = 400, .chains = 8, .seed = seed() + k}).chi_squared->share_above);
    }
    const Summary share = summarize({shares}, {"share", Quantity::Kind::light_tailed});
    CHECK_MESSAGE(std::abs(share.mean - 0.05) < 5 * std::max(share.sd, 0.05) / 10, share.mean);
  }
}

Analysis wearing_out() {
  Random<double> random(seed());
  Numbers times(400);
  for (double& time : times) time = Weibull(3, 100).draw(random);
  return {.model = "lifetime", .data = {{"time", times}}, .options = {.ess = 1000, .seed = seed()}};
}

TEST_CASE("a wrong model is flagged, and ranked below the right one") {
  Analysis wrong = wearing_out();
  wrong.settings.set("distribution", "exponential");
  const Check result = check(wrong);
  CHECK(result.chi_squared->share_above > 0.99);
  CHECK(result.conclusion.starts_with("The model does not fit"));
  const Comparison all = compare_distributions(wearing_out());
  REQUIRE(all.entries.size() == 6);
  CHECK((all.entries[0].name == "weibull" || all.entries[0].name == "normal"));
  CHECK(all.entries[5].name == "exponential");
  CHECK(all.entries[5].elpd_difference < -5 * all.entries[5].elpd_difference_standard_error);
  CHECK(all.entries[5].log_bayes_factor->value < -50);
}

TEST_CASE("only analyses of the same data are compared") {
  const Analysis groups = example("launch");
  Analysis pooled{.model = "binomial", .data = groups.data, .priors = {{"p", "beta(1, 1)"}}};
  pooled.data.erase("group");
  const Comparison both = compare({{"groups", groups}, {"pooled", pooled}});
  CHECK(both.ranked_by == "loo");
  CHECK(contains(check(groups).observation_level, "group"));
  pooled.data.set("trials", 11);
  expect_error([&] { compare({{"groups", groups}, {"pooled", pooled}}); }, {"different data"});
  expect_error([&] { compare({{"a", example("lifetime")}, {"b", wearing_out()}}); }, {"different data"});
}

TEST_CASE("sensitivity gives the launch vehicles' other answers, and refits where it must") {
  Analysis launch = example("launch");
  launch.sensitivity = {{"concentration", {"gamma(10, 1)", "gamma(15, 1)", "gamma(1, 2)", "gamma(6, 1.2)"}}};
  const Sensitivity result = sensitivity(launch);
  for (std::size_t k = 0; k < 3; ++k) {
    const std::vector<Summary>& summaries = result.alternatives[k].summaries;
    INFO(result.alternatives[k].prior);
    expect_mean(summaries[0], launch_answers[k + 1].concentration[0]);
    expect_mean(summaries[1], launch_answers[k + 1].mean[0]);
    expect_mean(summaries[2], launch_answers[k + 1].pegasus[0]);
  }
  CHECK(result.alternatives[1].refitted);
  CHECK_FALSE(result.alternatives[3].refitted);
  launch.priors.set("concentration", "gamma(6, 1.2)");
  expect_alike(result.alternatives[3].summaries[0], fitted(launch)["concentration"]);
}

TEST_CASE("reweighting gives a conjugate answer, and cannot reach past the first prior's bounds") {
  Analysis problem = analysis(
      "model = 'binomial'\n[data]\nsuccesses = 3\ntrials = 5\n[priors]\np = 'uniform(0, 0.9999)'\n[sensitivity]\np = "
      "['beta(2, 3, upper = 0.9999)', 'beta(2, 3)']");
  const Sensitivity result = sensitivity(problem);
  const Summary& p = result.alternatives[0].summaries[0];
  CHECK_FALSE(result.alternatives[0].refitted);
  expect_mean(p, 0.5);
  CHECK(std::abs(boost::math::ibeta(5, 5, p.quantiles[1]) - 0.05) < 5 * std::sqrt(0.05 / p.ess_bulk));
  CHECK(contains(result.alternatives[1].reason, "rules out"));
}

TEST_CASE("a check is of the form of degradation that was asked for") {
  Analysis given = read_analysis(source("tests/studies/designs/wear-random-rate.toml"));
  given.priors = {};
  given.data.set("value",
                 Numbers{9.1, 8.2, 7.3, 5.4, 9.5, 8.6, 6.7, 4.8, 9.2, 8.9, 7.7, 3.1, 9.4, 8.4, 7.9, 5.9, 9, 8, 7, 2});
  CHECK(check(given).fit.draws.names() == std::vector<std::string>{"b0", "b1", "mu", "sigma"});
}

TEST_CASE("sensitivity judges both limits, on the log scale") {
  // With no failures in 100 hours, the posterior is Gamma(shape, 100). R: qgamma(c(0.05, 0.95), shape).
  const Sensitivity result =
      sensitivity(analysis("model = 'poisson'\n[data]\nfailures = 0\nexposure = 99\n[priors]\nrate = 'gamma(1, "
                           "1)'\n[sensitivity]\nrate = 'gamma(0.5, 1)'"));
  const Sensitivity::Shift shift = result.alternatives[0].shifts[0];
  const double width = std::log(2.995732 / 0.05129329);
  CHECK(shift.on_log_scale);
  // The log of a 5% point of Gamma(0.5) has a standard error of 2 sqrt(19 / 4000) = 0.14 in 4000 draws.
  CHECK(std::abs(shift.lower * width - std::log(0.00196607 / 0.05129329)) < 5 * 0.15);
  CHECK(shift.greatest() == shift.lower);
}

TEST_CASE("a comparison keeps every key, or names it") {
  Analysis lives = wearing_out();
  lives.settings.set("threshold", true);
  lives.priors = {{"shape", "gamma(3, 1)"}, {"threshold", "uniform(0, 5)"}};
  lives.derived = {{"twice", "2 * shape"}};
  const Comparison result = compare_distributions(lives);
  for (const Comparison::Entry& entry : result.entries) CHECK(entry.check.fit["threshold"].quantiles[4] < 5);
  expect_words(joined(result.warnings), {"normal was left out", "set aside", "priors.shape, derived.twice."});
}

TEST_CASE("one repairable analysis ranks its processes") {
  const Comparison result = compare_distributions(example("repairable"));
  CHECK(result.entries.size() >= 4);
  CHECK(std::ranges::count(result.entries, "power-law", &Comparison::Entry::name) == 1);
}

TEST_CASE("a test that stops at a failure is not rejected for ending there") {
  const Check result = check(analysis(
      "model = 'lifetime'\n[data]\ntime = [31, 45, 52, 60, 60]\nfailed = [1, 1, 1, 1, 0]\ncount = [1, 1, 1, 1, 16]"));
  CHECK(result.verdict == Check::Verdict::fits);
  CHECK_FALSE(result.predictive_checks.empty());
}

TEST_CASE("the chi-squared test takes the bins that are asked for") {
  Analysis lives = wearing_out();
  lives.report.set("bins", 4);
  const ChiSquared test = *check(lives).chi_squared;
  CHECK(test.bins == 4);
  CHECK_NEAR(test.reference, 7.814728, 1e-6);  // R: qchisq(0.95, 3)
}

}  // namespace
}  // namespace tests
