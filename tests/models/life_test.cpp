#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/extreme_value.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/inverse_gaussian.hpp>
#include <boost/math/distributions/logistic.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <boost/math/quadrature/exp_sinh.hpp>
#include <relmc/analysis/classical.hpp>
#include <relmc/models/life/life_family.hpp>
#include <relmc/models/life/nonparametric.hpp>

#include "support/references.hpp"

namespace tests {
namespace {

using Function = std::function<double(double)>;

/// With a prior on the usual parameter that places the distribution, so that no anchor stands in for it.
Target usual_target(Analysis given) {
  const Target by_default = target_of(given);
  for (const AssignedPrior& assigned : by_default.priors()) {
    const std::string& usual = assigned.parameter.stands_for.name;
    if (!usual.empty()) given.priors.set(usual, "cauchy(0, 1)");
  }
  return target_of(given);
}

/// Exact, right-, left- and interval-censored rows, some of them truncated.
void expect_life_model(const std::string& settings, const Numbers& values, const Function& f, const Function& s,
                       double mean) {
  INFO(settings);
  const Target target = usual_target(analysis("model = 'lifetime'\n" + settings + R"(
    [data]
    lower = [3, 3, 7, 9, 0, 4, 0, 5]
    upper = [3, 3, 7, inf, 2, 6, 8, inf]
    entry = [0, 0, 2, 1, 0, 0, 2.5, 5]
    count = [1, 2, 1, 4, 2, 3, 1, 1]
    [report]
    reliability_at = 4
    hazard_at = 4
    life_at = 0.1
    mission = {age = 3, duration = 2}
    forecast = 2)"));
  using std::log;
  CHECK_NEAR(log_likelihood(target, values), 3 * log(f(3)) + log(f(7) / s(2)) + 4 * log(s(9) / s(1)) +
                                                 2 * log(1 - s(2)) + 3 * log(s(4) - s(6)) + log(1 - s(8) / s(2.5)));
  CHECK_NEAR(derived(target, values, "reliability(4)"), s(4));
  CHECK_NEAR(derived(target, values, "hazard(4)"), f(4) / s(4));
  CHECK_NEAR(derived(target, values, "average_hazard(4)"), -log(s(4)) / 4);
  CHECK_NEAR(s(derived(target, values, "life(0.1)")), 0.9);
  CHECK_NEAR(derived(target, values, "mission_reliability(3,2)"), s(5) / s(3));
  CHECK_NEAR(derived(target, values, "expected_failures(2)"), 4 * (1 - s(11) / s(9)) + 1 - s(7) / s(5));
  CHECK_NEAR(derived(target, values, "mttf"), mean);
}

template <class Law>
void expect_life_law(const std::string& name, const Numbers& values, const Law& law, double shift = 0) {
  expect_life_model(
      "distribution = '" + name + "'" + (shift > 0 ? "\nthreshold = true" : ""), values,
      [&](double t) { return pdf(law, t - shift); },
      [&](double t) { return t > shift ? cdf(complement(law, t - shift)) : 1; }, boost::math::mean(law) + shift);
}

TEST_CASE("each lifetime distribution agrees with Boost, under every kind of censoring") {
  expect_life_law("exponential", {0.2}, boost::math::exponential(0.2));
  expect_life_law("weibull", {1.7, 6}, boost::math::weibull(1.7, 6));
  expect_life_law("weibull", {1.7, 6, 1.5}, boost::math::weibull(1.7, 6), 1.5);
  expect_life_law("lognormal", {1.5, 0.8}, boost::math::lognormal(1.5, 0.8));
  expect_life_law("gamma", {2.5, 0.4}, boost::math::gamma_distribution<>(2.5, 2.5));
  expect_life_law("normal", {6, 2}, boost::math::normal(6, 2));
  expect_life_law("inverse-gaussian", {6, 0.5}, boost::math::inverse_gaussian(6, 6 / 0.25));
  const boost::math::extreme_value mirrored(-7, 2);
  expect_life_model(
      "distribution = 'smallest-extreme-value'", {7, 2}, [&](double t) { return pdf(mirrored, -t); },
      [&](double t) { return cdf(mirrored, -t); }, -mean(mirrored));
  const boost::math::logistic law(std::log(5.0), 1 / 2.5);
  expect_life_model(
      "distribution = 'log-logistic'", {2.5, 5}, [&](double t) { return pdf(law, std::log(t)) / t; },
      [&](double t) { return 1 - cdf(law, std::log(t)); },
      5 * (std::numbers::pi / 2.5) / std::sin(std::numbers::pi / 2.5));
}

double one_row(const std::string& distribution, const std::string& row, const Numbers& values) {
  return log_likelihood(
      usual_target(analysis("model = 'lifetime'\ndistribution = '" + distribution + "'\n[data]\n" + row)), values);
}

TEST_CASE("each observation knows its rows of the data") {
  const Target target = target_of(analysis("model = 'lifetime'\n[data]\ntime = [5, 2, 5, 7]\ncount = [1, 1, 1, 0]"));
  const std::vector<Observation> seen = target.model().observations();
  REQUIRE(seen.size() == 2);
  CHECK(seen[0].rows == std::vector<std::size_t>{1});
  CHECK(seen[1].rows == std::vector<std::size_t>{0, 2});
}

TEST_CASE("exercise 1.7: censored exponential likelihoods") {
  CHECK_NEAR(std::exp(one_row("exponential", "time = 6", {0.1})), 0.0548812, 1e-6);
  CHECK_NEAR(std::exp(one_row("exponential", "lower = 5\nupper = 10", {0.1})), 0.238651, 1e-5);
  CHECK_NEAR(std::exp(one_row("exponential", "time = 20\nfailed = 0", {0.1})), 0.135335, 1e-5);
}

TEST_CASE("likelihoods keep their digits in the tails and on narrow intervals") {
  CHECK_NEAR(one_row("weibull", "lower = 0\nupper = 1e-6", {4, 1}), std::log(1e-24));
  CHECK_NEAR(one_row("gamma", "lower = 0.05\nupper = 0.1\nentry = 0.025", {10, 1}), -38.22216048566, 1e-12);
  CHECK_NEAR(one_row("lognormal", "time = 1\nfailed = 0", {-40, 1}), -804.6084420);
  CHECK_NEAR(one_row("weibull", "time = 2e9", {60, 2e9}), std::log(60 / 2e9) - 1);  // t^shape would overflow
  for (const double width : {4e-15, 1e-11, 1e-7, 1e-6}) {
    const double upper = 7 + width;
    CHECK_NEAR(one_row("lognormal", fmt::format("lower = 7\nupper = {}", upper), {2, 1}),
               std::log(pdf(boost::math::lognormal(2, 1), 7 + width / 2) * (upper - 7)), 1e-8);
  }
}

TEST_CASE("a large sample's condensed likelihood is the sum of its rows', however far the parameters are from it") {
  Random<double> random(seed());
  std::vector<LifeRow> rows;
  for (int i = 0; i < 1500; ++i) {
    const double t = 50 * std::exp(random.normal());
    rows.push_back(i % 3 == 0   ? LifeRow{t, t}
                   : i % 3 == 1 ? LifeRow{t, infinity, t * random.uniform()}
                                : LifeRow{0, t});
  }
  for (std::size_t k = 0; k < life_kind_names().size(); ++k) {
    const auto kind = static_cast<LifeKind>(k);
    const LifeSample sample(kind, rows);
    CHECK(sample.failed_by.for_steepness(0.01).size() < 100);
    for (const double spread : {0.05, 0.4, 1.0, 3.0, 20.0}) {
      INFO(name_of(kind), " ", spread);
      const double unit = is_positive(kind) ? 1 : 300;
      const Life<double> law{kind, is_positive(kind) ? 4.0 : 60.0, Value<double>::of(unit * spread)};
      double sum = 0;
      for (const LifeRow& row : rows) sum += law.log_likelihood(row);
      CHECK_NEAR(law.log_likelihood(sample), sum, 1e-10);
    }
  }
}

TEST_CASE("a law that is narrow beside a large sample takes few points, and still sums its rows") {
  Random<double> random(seed());
  std::vector<LifeRow> rows;
  for (int i = 0; i < 40'000; ++i) {
    const double t = 50 * std::exp(random.normal());
    rows.push_back(i % 2 == 0 ? LifeRow{t, infinity} : LifeRow{0, t});
  }
  const LifeSample gammas(LifeKind::gamma, rows);
  CHECK(gammas.survival.for_steepness(1e4).size() == 20'000);
  CHECK(gammas.survival.graded_around(std::array{Bend{4, 1e4, 2}}).size() < 2000);
  for (const double middle : {0.01, 20.0, 50.0, 400.0, 1e6}) {
    for (const double narrowness : {10.0, 60.0, 500.0, 1e4}) {
      const double y = std::log(middle);
      const auto shape = Value<double>::of(narrowness * narrowness);
      for (const Life<double>& law :
           {Life<double>{LifeKind::gamma, y - shape.log, shape}, Life<double>{LifeKind::inverse_gaussian, y, shape},
            Life<double>{LifeKind::lognormal, y, Value<double>::of(1 / narrowness)},
            Life<double>{LifeKind::log_logistic, y, Value<double>::of(narrowness)},
            Life<double>{LifeKind::normal, middle, Value<double>::of(50 / narrowness)}}) {
        INFO(name_of(law.kind), " ", middle, " ", narrowness);
        double sum = 0;
        for (const LifeRow& row : rows) sum += law.log_likelihood(row);
        CHECK_NEAR(law.log_likelihood(LifeSample(law.kind, rows)), sum, 1e-10);
      }
    }
  }
}

TEST_CASE("predicted lives and failures follow the posterior") {
  const Result fans = fitted(example("lifetime"));
  expect_mean(fans.summarize([](double life, double r) { return (life > 8000 ? 1 : 0) - r; }, "predicted_life",
                             "reliability(8000)"),
              0);
  expect_mean(fans.summarize(std::minus{}, "predicted_failures(2000)", "expected_failures(2000)"), 0);
}

TEST_CASE("under heavy censoring the MTTF has a median and no mean") {
  const Result result = fitted("model = 'lifetime'\n[data]\ntime = [2, 5, 8]\nfailed = [1, 1, 0]\ncount = [1, 1, 250]");
  CHECK(std::isnan(result["mttf"].mean));
  CHECK(result["mttf"].median() > 8);
  CHECK(contains(joined(result.notes), "mttf"));
}

TEST_CASE("the fans' MTTF comes with a note") {
  const Result fans = fitted(example("lifetime"));
  CHECK(contains(joined(fans.notes), "mttf"));
}

TEST_CASE("an accelerated test is read down to its use condition") {
  const Target target = target_of(example("accelerated-test"));
  const auto location = [](double celsius) { return -12 + 0.6 * 11604.518 / (celsius + 273.15); };
  CHECK_NEAR(derived(target, {-12, 0.6, 0.5}, "acceleration_factor[celsius=110]"),
             std::exp(location(25) - location(110)));
  CHECK_NEAR(derived(target, {-12, 0.6, 0.5}, "life(0.1)[celsius=25]"),
             quantile(boost::math::lognormal(location(25), 0.5), 0.1));
  const Target two = usual_target(
      analysis("model = 'lifetime'\nterms = ['log(v)']\n[data]\nv = [1, 2]\ntime = [5, 3]\nfailed = [1, 0]"));
  CHECK_NEAR(log_likelihood(two, {2, -1, 1.5}), std::log(pdf(boost::math::weibull(1.5, std::exp(2.0)), 5) *
                                                         (1 - cdf(boost::math::weibull(1.5, std::exp(2.0) / 2), 3))));
}

TEST_CASE("competing risks, with exercise 5.20") {
  const std::string data = "\n[data]\ntime = [1, 2, 3]\nmode = ['a', 'b', '']\n[report]\nlife_at = 0.1";
  const Target rates = usual_target(analysis("model = 'competing-risks'\ndistribution = 'exponential'" + data));
  CHECK_NEAR(derived(rates, {1, 3}, "probability_first[a]"), 0.25, 1e-7);
  CHECK_NEAR(derived(rates, {1, 3}, "mttf"), 0.25, 1e-7);
  CHECK_NEAR(derived(rates, {1, 3}, "life(0.1)"), -std::log(0.9) / 4, 1e-9);
  CHECK_NEAR(log_likelihood(rates, {1, 3}), std::log(3.0) - 4 * 6);
  const Target mixed = usual_target(analysis("model = 'competing-risks'" + data));
  const boost::math::weibull early(0.3, 50);
  const boost::math::weibull late(25, 4);
  const auto first = [&](double t) { return t < 1e-10 || t > 10 ? 0 : pdf(late, t) * cdf(complement(early, t)); };
  CHECK_NEAR(derived(mixed, {0.3, 50, 25, 4}, "probability_first[b]"),
             boost::math::quadrature::exp_sinh<double>().integrate(first), 1e-6);
}

TEST_CASE("the fans' maximum likelihood and Kaplan-Meier estimates are R's") {
  const nlohmann::json right = references()["fans"];
  const Analysis fans = example("lifetime");
  const Classical estimates = classical_estimates(target_of(fans));
  CHECK_NEAR(estimates.rows[0].estimate, right["shape"], 1e-5);
  CHECK_NEAR(estimates.rows[1].estimate, right["scale"], 1e-5);
  CHECK_NEAR(estimates.log_likelihood, right["log_likelihood"]);
  std::vector<LifeRow> rows;
  for (const Observation& y : target_of(fans).model().observations())
    rows.push_back({y.value, y.kind == Observation::Kind::lifetime ? y.value : infinity, 0, y.count});
  CHECK_NEAR(1 - nonparametric_estimate(rows).back().after, right["kaplan_meier"]);
  for (LifeRow& row : rows) row.lower -= row.is_exact() ? 0.5 : 0;  // which takes it through Turnbull's iteration
  CHECK_NEAR(1 - nonparametric_estimate(rows).back().after, right["kaplan_meier"], 1e-7);
}

TEST_CASE("impossible lives are refused by row, and improper posteriors by name") {
  const std::string head = "model = 'lifetime'\n[data]\n";
  expect_refusal(head + "time = [1, -2]", {"row 2", "negative"});
  expect_refusal(head + "time = [0, 2]", {"row 1", "above 0"});
  expect_refusal(head + "lower = [1, 5]\nupper = [2, 4]", {"row 2", "below the lower bound"});
  expect_refusal(head + "time = [1, 2]\nentry = [0, 3]", {"row 2", "cannot have entered"});
  for (const char* prior : {"flat", "log_flat"}) {
    expect_error<ImproperPosterior>(
        [&] { fitted(head + "time = [1, 2]\nfailed = 0\n[priors]\nscale = '" + prior + "'"); },
        {"improper", "no failures", "scale"});
  }
  expect_error<ImproperPosterior>([&] { fitted(head + "time = [1, 2, 3]\n[priors]\nscale = 'flat'"); },
                                  {"improper", "log_flat"});
  CHECK(contains(fitted(head + "time = [1, 2]\nfailed = 0").warnings.at(0), "prior"));
}

}  // namespace
}  // namespace tests
