#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/weibull.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

TEST_CASE("a mixture's likelihood and quantities are those of its formula") {
  const Target target = target_of(analysis(R"(model = 'life-mixture'
    distribution = {weak = 'weibull', main = 'lognormal'}
    terms = ['x']
    [data]
    lower = [3, 0, 4, 9, 7]
    upper = [3, 2, 6, inf, 7]
    entry = [0, 0, 0, 1, 2]
    count = [1, 1, 1, 5, 1]
    x = [0, 0, 1, -1, 0]
    [priors]
    scale = 'lognormal(0, 1)'
    mu = 'normal(0, 1)'
    [report]
    at = {x = 0}
    life_at = 0.4
    hazard_at = 4
    membership = true)"));
  const boost::math::weibull weak(0.8, 2);
  const boost::math::lognormal main(2, 0.4);
  const auto s = [&](double t) { return 1 - 0.3 * cdf(weak, t) - 0.7 * cdf(main, t); };
  const auto f = [&](double t) { return 0.3 * pdf(weak, t) + 0.7 * pdf(main, t); };
  const Numbers values{0.3, 0.7, 0.8, 2, 2, 0.4, std::log(2.0)};
  CHECK_NEAR(log_likelihood(target, values),
             std::log(f(3) * (1 - s(2)) * (s(2) - s(3)) * std::pow(s(18) / s(2), 5) * f(7) / s(2)));
  CHECK_NEAR(s(derived(target, values, "life(0.4)")), 0.6);
  CHECK_NEAR(derived(target, values, "hazard(4)"), f(4) / s(4));
  CHECK_NEAR(derived(target, values, "mttf"), 0.3 * mean(weak) + 0.7 * mean(main));
  CHECK_NEAR(derived(target, values, "life(0.5)[main]"), std::exp(2.0));
  CHECK_NEAR(derived(target, values, "membership(7,row=5)[weak]"), 0.3 * pdf(weak, 7) / f(7));
}

TEST_CASE("populations that the priors do not tell apart are ordered by median life") {
  Analysis seals = example("life-mixture");
  CHECK_FALSE(contains(target_of(seals).model().notes().data, "ordered"));
  seals.priors = {};
  seals.settings = {{"distribution", "lognormal"}};
  const Result result = fitted(seals, "auto", 1000);
  CHECK(contains(result.target->model().notes().data, "ordered by median life"));
  // The order is a smooth step about 3% wide, so medians that all but tie may be out of it.
  CHECK(std::ranges::equal(result.draws["life(0.5)[1]"].values, result.draws["life(0.5)[2]"].values,
                           [](double first, double second) { return first < 2 * second; }));
  // Nine of the forty failed long before the rest.
  CHECK(result["share[1]"].quantiles.front() < 9.0 / 40);
  CHECK(result["share[1]"].quantiles.back() > 9.0 / 40);
  CHECK(result["life(0.5)[1]"].median() < 100);
  CHECK(result["life(0.5)[2]"].quantiles.front() > 600);
}

TEST_CASE("a narrow population within a broad one is found on both sides of the order") {
  // The log times are symmetric about 0, so either population is as likely as the other to have the lower median.
  Numbers times;
  for (int k = 0; k < 30; ++k) {
    const double z = normal_quantile((k + 0.5) / 30);
    times.insert(times.end(), {std::exp(0.05 * z), std::exp(z)});
  }
  Analysis nested = analysis("model = 'life-mixture'\ndistribution = 'lognormal'");
  nested.data = {{"time", times}};
  const Result result = fitted(nested, "auto", 1500);
  expect_mean(result.summarize([](double a, double b) { return a < b; }, "sigma[1]", "sigma[2]"), 0.5);
}

TEST_CASE("a mixture refuses what it cannot fit") {
  const std::string data = "\n[data]\ntime = [1, 2, 3]\n";
  expect_refusal("model = 'life-mixture'\ndistribution = {only = 'weibull'}" + data, {"from 2 to", "lifetime"});
  expect_refusal("model = 'life-mixture'" + data + "failed = 0", {"no failures"});
  expect_error<ImproperPosterior>([&] { fitted("model = 'life-mixture'" + data + "[priors]\nscale = 'log_flat'"); },
                                  {"improper", "scale[1]"});
}

}  // namespace
}  // namespace tests
