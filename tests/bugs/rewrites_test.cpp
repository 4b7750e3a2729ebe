// Each rewrite leaves the posterior as it was, and what is left is sampled rightly. The data are made up.
#include <relmc/studies/calibrate.hpp>
#include <relmc/studies/check.hpp>
#include <relmc/studies/sensitivity.hpp>

#include "bugs/programs.hpp"

namespace tests {
namespace {

void expect_same_without(const std::string& rewrite, const std::string& said, const std::string& text,
                         const std::vector<std::string>& names) {
  const std::string report = "[report]\nmonitor = ['" + joined(names, "', '") + "']\n";
  const Result with = fit_program(text, report);
  const Result without = fit_program(text, "skip_rewrites = ['" + rewrite + "']\n" + report);
  CHECK_MESSAGE(contains(joined(with.remarks), said), joined(with.remarks));
  CHECK_FALSE(contains(joined(without.remarks), said));
  for (const std::string& name : names) expect_alike(with[name], without[name]);
}

TEST_CASE("predictions can leave the density") {
  expect_same_without("prediction", "Simulated", R"(model {
    for (i in 1:4) { y[i] ~ dnorm(mu, 1) }
    mu ~ dnorm(0, 1); next ~ dgamma(5, exp(mu)) T(1, )
  } list(y = c(0.3, NA, 1.2, -0.4)))",
                      {"mu", "y[2]", "next"});
}

TEST_CASE("gamma variates are drawn rightly, in batches and from each other") {
  const Result result = fit_program(R"(model {
    for (i in 1:40) { x[i] ~ dgamma(i / 10, 2) }
    y ~ dgamma(x[40], 1); product <- x[1] * x[33]
  })",
                                    "[report]\nmonitor = 'x, y,product'");
  expect_mean(result["x[1]"], 0.05);
  expect_mean(result["x[9]"], 0.45);
  expect_mean(result["y"], 2);
  expect_mean(result["product"], 0.05 * 1.65);
  CHECK(abs(result["y"].sd / sqrt(2.0 + 1) - 1) < 0.1);  // the mean of x[40], plus its variance
}

TEST_CASE("a missing count of rows gets its remedy") {
  expect_program_refused("model { r ~ dexp(1); for (i in 1:N) { t[i] ~ dexp(r) } } list(t = c(1, 2))",
                         {"N is undefined", "length(COLUMN)", "--set data.N="});
}

TEST_CASE("a censored node can become the probability of its interval") {
  expect_same_without("censoring", "Censored", R"(model {
    for (i in 1:5) { t[i] ~ dweib(2, rate) C(lower[i], upper[i]) }
    rate ~ dgamma(3, 3)
  } list(t = c(0.7, 1.1, NA, NA, NA), lower = c(0, 0, 1.5, 0.4, 0), upper = c(9, 9, 9, 0.8, 0.3)))",
                      {"rate", "t[3]", "t[4]", "t[5]"});
}

TEST_CASE("conjugate group parameters can be integrated out") {
  const std::string data = "list(y = structure(.Data = c(1, 3, 0, 0, 6, 4), .Dim = c(3, 2)), n = c(8, 11))";
  const auto model = [&](const std::string& group, const std::string& datum) {
    return "model { a ~ dgamma(12, 4)\n for (i in 1:3) { g[i] ~ " + group + "\n for (j in 1:2) { y[i, j] ~ " + datum +
           " } } }\n" + data;
  };
  const std::vector<std::string> names{"a", "g[1]", "g[2]"};
  expect_same_without("conjugacy", "Integrated", model("dbeta(a, 6)", "dbin(g[i], n[j])"), names);
  expect_same_without("conjugacy", "Integrated", model("dgamma(a, 2 * a)", "dpois(n[j] * g[i] / 2)"), names);
  expect_same_without("conjugacy", "Integrated", model("dnorm(1 / a, a)", "dnorm(a - g[i] * n[j] / 5, 1 / a)"), names);
  expect_same_without("conjugacy", "Integrated",
                      "model { a ~ dgamma(12, 4)\n for (i in 1:3) { g[i] ~ dnorm(1 / a, a)\n for (j in 1:2) {"
                      " y[i, j] ~ dlnorm(j * g[i], 1 / a) } } }\n"
                      "list(y = structure(.Data = c(1.2, 3, 0.4, 0.1, 6, 41), .Dim = c(3, 2)))",
                      names);
  for (const char* datum : {"dpois(g[i] + 1)", "dpois(g[i] * g[i])", "dpois(g[i] * g[1])", "dpois(g[i]) T(, 9)"})
    CHECK_FALSE(contains(joined(fitted(program(model("dgamma(a, 1)", datum)), "auto", 400).remarks), "Integrated"));
}

TEST_CASE("discrete unknowns can be summed out, or drawn from their own terms") {
  expect_same_without("summation", "Summed", R"(model {
    state[1] ~ dbern(0.5)
    for (i in 2:4) { state[i] ~ dbern(0.2 + 0.6 * state[i - 1]) }
    for (i in 1:4) { y[i] ~ dnorm(gap * state[i], 1) }
    gap ~ dnorm(1, 4); agree <- state[2] == state[3]
  } list(y = c(0.1, 1.4, 0.6, -0.3)))",
                      {"gap", "state[1]", "state[3]", "agree"});
}

TEST_CASE("a network of discrete nodes alone gives Bayes' rule") {
  const Result result = fit_program(
      "model { cause ~ dcat(prior[]); alarm ~ dbern(rings[cause]) } list(prior = c(7, 2, 1), rings = c(0, 0.5, 0.9), "
      "alarm = 1)");
  expect_mean(result["cause"], (2 * 0.1 + 3 * 0.09) / 0.19);
}

TEST_CASE("an unbounded count is sampled") {
  // Of a Poisson number of faults, those not yet found are Poisson too.
  const Result result = fit_program("model { faults ~ dpois(400); found ~ dbin(0.25, faults) } list(found = 130)");
  expect_mean(result["faults"], 130 + 300);
  CHECK(abs(result["faults"].sd / sqrt(300.0) - 1) < 0.1);
}

TEST_CASE("bounds may be other unknowns, in either dialect's words") {
  const Result ordered = fit_program("model { a ~ dnorm(0, 1) I(, b); b ~ dnorm(0, 1) I(a, ) }");
  expect_mean(ordered["b"], 1 / sqrt(std::numbers::pi));
  expect_mean(ordered["a"], -1 / sqrt(std::numbers::pi));
  // With x uniform below an exponential `top`, and y given x.
  const Result nested = fit_program("model { top ~ dgamma(2, 1); x ~ dunif(0, top); y ~ dpois(x) } list(y = 3)",
                                    "[report]\nmonitor = ['x']");
  expect_mean(nested["x"], 2);
  const Result truncated = fit_program("model { mu ~ dnorm(0, 1); y ~ dnorm(mu, 1) T(0, ) } list(y = 0.2)");
  expect_mean(
      truncated["mu"],
      mean_under([](double mu) { return exp(-0.5 * (mu * mu + square(0.2 - mu)) - log_normal_cdf(mu)); }, -9, 9));
}

TEST_CASE("a start is found for thresholds, constraints and sums") {
  const Result threshold =
      fit_program("model { for (i in 1:3) { y[i] ~ dunif(0, top) }\n top ~ dpar(4, 1) } list(y = c(5200, 310, 4100))");
  expect_mean(threshold["top"], 5200 * 7.0 / 6);
  const Result corner =
      fit_program("model { a ~ dunif(0, 1); b ~ dunif(0, 1); one ~ dbern(step(a + b - 1.9)) } list(one = 1)");
  expect_mean(corner["a"], 1 - 0.1 / 3);
  const Result parts = fit_program("model { a ~ dpois(2); b ~ dpois(6); total ~ dsum(a, b) } list(total = 20)");
  expect_mean(parts["a"], 5);
  const Result rounded =
      fit_program("model { x ~ dexp(1); y ~ dround(x, 0) } list(y = 2)", "[report]\nmonitor = ['x']");
  expect_mean(rounded["x"], mean_under([](double x) { return exp(-x); }, 1.5, 2.5));
}

TEST_CASE("a curve's parameters are found from far out on the plateau of vague priors") {
  // Simulated wear of three units, which levels off at about 40 with a time constant of exp(9) hours.
  const Result result = fit_program(R"(model {
    for (u in 1:3) {
      level[u] ~ dnorm(mu, 100); time[u] ~ dnorm(nu, 100)
      for (j in 1:4) { y[u, j] ~ dnorm(exp(level[u]) * (1 - exp(-hours[j] / exp(time[u]))), tau) }
    }
    mu ~ dnorm(0, 1.0E-4); nu ~ dnorm(0, 1.0E-4); tau ~ dgamma(0.001, 0.001)
  } list(hours = c(2000, 5000, 10000, 30000), y = structure(.Data = c(
    8.9, 18.1, 28.7, 38.8,  9.9, 20.9, 31.4, 42.6,  7.6, 15.4, 24.9, 36.3), .Dim = c(3, 4))))");
  CHECK(abs(result["nu"].mean - 9) < 0.2);
}

TEST_CASE("the tricks lose no digits, and a vague gamma does not underflow") {
  const Target zeros = target_of(program("model { x ~ dnorm(0, 1); z ~ dpois(1.0E15 + x * x - 3 * x) } list(z = 0)"));
  CHECK_NEAR(log_likelihood(zeros, {1e-3}), 3e-3 - 1e-6, 1e-14);
  const Target ones = target_of(program("model { x ~ dnorm(0, 1); ones ~ dbern(exp(-x * x) / 1.0E6) } list(ones = 1)"));
  CHECK_NEAR(log_likelihood(ones, {40}), -1600 - log(1e6), 1e-14);
  const Target vague = target_of(program("model { tau ~ dgamma(0.001, 0.001); y ~ dnorm(0, tau) } list(y = 1)"));
  CHECK_NEAR(vague.log_density(Numbers{-1000}) - vague.log_density(Numbers{-1002}), 2 * 0.501, 1e-9);
}

const std::string censored_lives = R"(model {
  for (i in 1:6) { running[i] ~ dinterval(t[i], 2); t[i] ~ dexp(rate) }
  rate ~ dgamma(2, 3)
} list(t = c(0.5, 1.2, 0.1, 1.9, NA, NA), running = c(0, 0, 0, 0, 1, 1)))";

TEST_CASE("a check has the right likelihood for censored data") {
  const Check result = check(program(censored_lives));
  REQUIRE(result.observations.size() == 6);
  CHECK(result.observations[5].observation.kind == Observation::Kind::still_running);
  // The gamma's normalising constants give the evidence, and the chance of the last unit's survival given the rest.
  REQUIRE(result.log_evidence);
  CHECK(abs(result.log_evidence->value - (2 * log(3.0) + log_gamma(6.0) - 6 * log(10.7))) <
        0.01 + 5 * result.log_evidence->mcse);
  CHECK(abs(result.observations[5].elpd_loo - 6 * log(8.7 / 10.7)) < 0.06);
}

TEST_CASE("[priors] overrides a node at the top, and the prior alone leaves out the data") {
  expect_mean(fit_program(censored_lives, "[priors]\nrate = 'gamma(10, 1)'")["rate"], 14 / 8.7);
  Analysis alone = program(censored_lives, "[report]\nmonitor = ['rate', 't[6]']");
  alone.options.prior_only = true;
  const Result prior = fitted(alone);
  expect_mean(prior["rate"], 2.0 / 3);
  CHECK(prior["t[6]"].quantiles.front() < 2);
  const Sensitivity varied = sensitivity(program(censored_lives, "[sensitivity]\nrate = ['gamma(3, 3)']"));
  expect_mean(varied.alternatives.at(0).summaries.at(0), 7 / 10.7);
  const std::string shares = "model { n[] ~ dmulti(p[], 10); p[1:3] ~ ddirch(c(1, 1, 1)) } list(n = c(7, 2, 1))";
  expect_mean(fit_program(shares, "[priors]\np = 'dirichlet(1, 6, 3)'")["p[2]"], 0.4);
  expect_program_refused(censored_lives, {"t"}, "[priors]\nt = 'gamma(1, 1)'");
}

TEST_CASE("programs are calibrated, with censoring and with nodes taken out") {
  Analysis mixed = program(R"(model {
    for (i in 1:4) { weak[i] ~ dbern(0.3); g[i] ~ dgamma(3, 3 / (rate + weak[i])); y[i] ~ dpois(4 * g[i]) }
    rate ~ dgamma(4, 4)
  } list(y = c(1, 5, 2, 9)))");
  for (Analysis given : {program(censored_lives), mixed}) {
    given.options.seed = seed();
    const Calibration result = calibrate(given, 100);
    CHECK_MESSAGE(result.passed, result.first_refusal);
  }
  CHECK(contains(calibrate(program("model { x ~ dnorm(0, 1); d ~ dloglik(-x * x) }"), 50).first_refusal, "simulate"));
}

}  // namespace
}  // namespace tests
