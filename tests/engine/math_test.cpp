#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

using Long = long double;

Numbers awkward_numbers() {
  Numbers all{0,     5e-324, 1e-310, 2.3e-308, 1e-17, 0.5, 1,      2,       40,      708.5,
              709.7, 709.79, 740,    745.1,    746,   1e5, 4.6e15, 1.7e308, infinity};
  Random<double> random(seed());
  for (int i = 0; i < 3000; ++i)
    all.push_back(i % 3 == 0 ? 3 * random.uniform() : std::exp((i % 3 == 1 ? 700 : 7) * (2 * random.uniform() - 1)));
  for (const double x : Numbers(all)) all.push_back(-x);
  all.push_back(not_a_number);
  return all;
}

template <class Function>
void compare_with_cmath(const char* name, Function function) {
  for (const double x : awkward_numbers()) {
    Pack pack = not_a_number;  // the neighbours must not matter
    pack.set(2, x);
    const double got = function(pack)[2];
    const double right = function(x);
    const bool agrees =
        (std::isnan(got) && std::isnan(right)) || near(got, right, 9e-16) || std::abs(got - right) <= 5e-324;
    REQUIRE_MESSAGE(agrees, fmt::format("{}({}) is {}, not {}", name, x, got, right));
  }
}

TEST_CASE("elementary functions on packs agree with cmath, at the edges too") {
  compare_with_cmath("exp", [](auto x) { return exp(x); });
  compare_with_cmath("expm1", [](auto x) { return expm1(x); });
  compare_with_cmath("log", [](auto x) { return log(x); });
  compare_with_cmath("log1p", [](auto x) { return log1p(x); });
  compare_with_cmath("sqrt", [](auto x) { return sqrt(x); });
  compare_with_cmath("floor", [](auto x) { return floor(x); });
  CHECK_NEAR(pow(Pack(-2), 3)[0], -8, 1e-15);
  CHECK(pow(Pack(0), 0)[0] == 1);
  CHECK(std::isnan(pow(Pack(-2), 0.5)[0]));
}

TEST_CASE("the inverse square root and the normal quantile keep their digits") {
  Random<double> random(seed());
  for (int i = 0; i < 3000; ++i) {
    const double x = std::exp(700 * (2 * random.uniform() - 1));
    REQUIRE(near(detail::inverse_sqrt(Pack(x))[1], 1 / std::sqrt(x), 9e-16));
    const double p = i % 2 == 0 ? random.uniform() : std::exp(-20 * random.uniform());
    REQUIRE(std::abs(normal_quantile(Pack(p))[1] + std::numbers::sqrt2 * boost::math::erfc_inv(2 * p)) < 1e-12);
  }
}

TEST_CASE("log gamma and the normal CDF agree with Boost") {
  for (const double x : awkward_numbers()) {
    INFO(x);
    if (x > 0 && x < 1e300) {
      const auto right = static_cast<double>(boost::math::lgamma(Long{x}));
      REQUIRE(std::abs(log_gamma(Pack(x))[0] - right) <= 2e-14 * std::max(1.0, std::abs(right)));
    }
    if (std::abs(x) < 35) {
      const Long tail = boost::math::erfc(std::abs(Long{x}) / std::sqrt(Long{2})) / 2;
      const auto right = static_cast<double>(x < 0 ? std::log(tail) : std::log1p(-tail));
      REQUIRE(near(log_normal_cdf(Pack(x))[0], right, 2e-13));
      REQUIRE(std::abs(normal_quantile_of_log(Pack(right))[0] - x) < 1e-12);
    }
  }
  CHECK(log_normal_cdf(Pack(1e200))[0] == 0);
  CHECK(log_normal_cdf(Pack(-infinity))[0] == -infinity);
  CHECK_NEAR(log_rising(1e15, 3.0), 3 * std::log(1e15), 1e-14);
  CHECK_NEAR(log_rising(1e-300, 2.0), std::log(1e-300), 1e-14);
}

TEST_CASE("the incomplete gamma and beta functions agree with Boost in both tails") {
  for (const double a : {0.001, 0.3, 1.0, 7.5, 400.0, 3e6}) {
    for (const double z : {-6.0, -1.0, 0.0, 0.3, 2.0, 9.0}) {
      const double x = a * std::exp(z / std::sqrt(a + 1));
      INFO(a, " ", x);
      const Gamma gamma(Pack(a), 1);
      CHECK_NEAR(std::exp(gamma.log_cdf(x)[0]), static_cast<double>(boost::math::gamma_p(Long{a}, Long{x})), 1e-8);
      CHECK_NEAR(std::exp(gamma.log_survival(x)[0]), static_cast<double>(boost::math::gamma_q(Long{a}, Long{x})), 1e-8);
      CHECK_NEAR(gamma.at_log_survival(gamma.log_survival(x))[0], x, 1e-8);
      const double p = x / (x + 2.5);
      CHECK_NEAR(std::exp(Beta(Pack(a), 2.5).log_cdf(p)[0]),
                 static_cast<double>(boost::math::ibeta(Long{a}, Long{2.5}, Long{p})), 1e-7);
    }
  }
}

TEST_CASE("tail values that other tools get wrong") {
  CHECK_NEAR(Normal(0, 1).log_cdf(-40), -804.6084420, 1e-10);
  CHECK_NEAR(Beta(1, 19).log_survival(0.865169), 19 * std::log(0.134831));
  CHECK_NEAR(Weibull(4, 1).log_cdf(1e-6), std::log(1e-24));
  CHECK_NEAR(Gamma(10, 1).log_between(0.05, 0.1) - Gamma(10, 1).log_survival(0.025), -38.22216048566, 1e-12);
  CHECK_NEAR(Normal(0, 1).log_between(40, 41), -804.6084420, 1e-10);
  CHECK_NEAR(log1mexp(-1e-20), std::log(1e-20));
  CHECK(log_sum_exp(-infinity, -infinity) == -infinity);
}

}  // namespace
}  // namespace tests
