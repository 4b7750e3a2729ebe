#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>

#include "support/launch.hpp"

namespace tests {
namespace {

TEST_CASE("the launch vehicles, under four priors and in both forms") {
  for (const LaunchAnswer& right : launch_answers) {
    for (const char* method : {"auto", "gibbs"}) {
      INFO(right.prior);
      Analysis launch = example("launch");
      launch.priors.set("concentration", right.prior);
      const Result result = fitted(launch, method);
      CHECK(result.target->dimension() == (method == std::string("gibbs") ? 13 : 2));
      expect(result, "concentration", right.concentration);
      expect(result, "mean", right.mean);
      expect(result, "p_new", right.p_new);
      expect(result, "p[Pegasus]", right.pegasus);
      expect(result, "p[Percheron]", right.percheron);
    }
  }
}

TEST_CASE("the hierarchical likelihoods are the beta-binomial and the negative binomial") {
  const std::string binomial =
      "model = 'hierarchical-binomial'\n[data]\ngroup = ['a', 'b', 'c']\nsuccesses = [0, 3, 700]\ntrials = [2, 3, "
      "1000]\n";
  double right = 0;
  for (const auto& [y, n] : {std::pair{0U, 2U}, {3, 3}, {700, 1000}}) {
    right += std::log(boost::math::binomial_coefficient<double>(n, y) * boost::math::beta(1.5 + y, 0.5 + n - y) /
                      boost::math::beta(1.5, 0.5));
  }
  CHECK_NEAR(log_likelihood(target_of(analysis(binomial)), {2, 0.75}), right);
  const Target by_shapes = target_of(analysis(binomial + "[priors]\nalpha = 'gamma(1, 1)'"));
  CHECK_NEAR(log_likelihood(by_shapes, {1.5, 0.5}), right);
  CHECK_NEAR(derived(by_shapes, {1.5, 0.5}, "mean"), 0.75);
  // With a huge concentration the groups are one.
  const auto one = [](double n, double y) { return std::log(pdf(boost::math::binomial(n, 0.75), y)); };
  CHECK_NEAR(log_likelihood(target_of(analysis(binomial)), {1e40, 0.75}), one(2, 0) + one(3, 3) + one(1000, 700), 1e-9);

  const Target poisson = target_of(analysis(
      "model = 'hierarchical-poisson'\n[data]\ngroup = [1, 2, 3]\nfailures = [0, 4, 31]\nexposure = [2, 2, 9]"));
  const auto term = [](double y, double t) {
    return std::log(pdf(boost::math::negative_binomial(1.7, 0.6 / (0.6 + t)), y));
  };
  CHECK_NEAR(log_likelihood(poisson, {1.7, 0.6}), term(0, 2) + term(4, 2) + term(31, 9));
}

TEST_CASE("exercise 3.2: under diffuse hyperpriors the rate is right, or the fit declines") {
  Analysis problem = analysis(
      "model = 'hierarchical-poisson'\n[data]\ngroup = 1\nfailures = 227\nexposure = 50\n[priors]\nalpha = "
      "'gamma(0.001, 0.001)'\nbeta = 'gamma(0.001, 0.001)'");
  problem.options.ess = 2000;
  const Result result = run(problem);
  CHECK(result.converged == result.problems.empty());
  if (result.converged) expect(result, "rate[1]", {4.54026, 0.301331, 3.96883, 4.05624, 4.5336, 5.04701, 5.14957});
}

TEST_CASE("regressions have their textbook likelihoods and predictions") {
  const std::string rest = R"x(terms = ["factor(kind)*x", "x^2"]
    [data]
    kind = ["b", "A", "a", "B", "a", "b"]
    x = [1, 2, 3, 4, 5, 7]
    failures = [0, 2, 1, 5, 3, 4]
  )x";
  const std::string flat = "\n[priors]\nintercept = 'flat'\ncoefficients = 'flat'";
  const Numbers b{-1, 0.5, 0.3, -0.2, 0.01};
  const auto eta = [&](double is_b, double x) {
    return b[0] + b[1] * is_b + b[2] * x + b[3] * is_b * x + b[4] * x * x;
  };
  double poisson = 0;
  double logistic = 0;
  for (const auto& [is_b, x, y] :
       std::vector<std::array<double, 3>>{{1, 1, 0}, {0, 2, 2}, {0, 3, 1}, {1, 4, 5}, {0, 5, 3}, {1, 7, 4}}) {
    poisson += std::log(pdf(boost::math::poisson(2.5 * std::exp(eta(is_b, x))), y));
    logistic += std::log(pdf(boost::math::binomial(6, 1 / (1 + std::exp(-eta(is_b, x)))), y));
  }
  const Target rates =
      target_of(analysis("model = 'poisson-regression'\n" + rest +
                         "exposure = 2.5\n[report]\nat = {kind = 'B', x = 6}\nfuture_exposure = 3" + flat));
  CHECK(rates.names() == std::vector<std::string>{"intercept", "b[kind=b]", "b[x]", "b[kind=b:x]", "b[x^2]"});
  CHECK_NEAR(log_likelihood(rates, b), poisson);
  CHECK_NEAR(derived(rates, b, "probability_none(3)"), std::exp(-3 * std::exp(eta(1, 6))));
  CHECK_NEAR(log_likelihood(target_of(analysis("model = 'logistic-regression'\n" + rest + "trials = 6" + flat)), b),
             logistic);
}

TEST_CASE("predicted counts have the mean that the prediction implies") {
  const Result result = fitted(example("logistic-regression"));
  expect_mean(result.summarize([](double count, double p) { return count - 100 * p; }, "predicted_count(100)", "p"), 0);
  CHECK(result["b[volts]"].kind == Quantity::Kind::coefficient);
}

TEST_CASE("a covariate far from zero, with its square, gives the same fit as a centred one") {
  const std::string data =
      "\n[data]\nyear = [2001, 2003, 2005, 2008, 2010, 2012]\nfailures = [30, 22, 15, 14, 19, 28]\n[priors]\nintercept "
      "= 'flat'\ncoefficients = 'flat'\n[report]\nat = {year = 2013}";
  for (const char* method : {"auto", "gibbs"}) {
    expect_alike(
        fitted("model = 'poisson-regression'\nterms = ['year', 'year^2']" + data, method)["rate"],
        fitted("model = 'poisson-regression'\nterms = ['center(year)', 'center(year)^2']" + data, method)["rate"]);
  }
}

TEST_CASE("impossible counts and terms are refused") {
  expect_refusal("model = 'binomial'\n[data]\nsuccesses = [1, 12]\ntrials = 10",
                 {"line 3", "row 2", "\"12\"", "more than its 10 trials"});
  expect_refusal("model = 'poisson'\n[data]\nfailures = -1", {"line 3", "failures is -1", "not negative"});
  expect_refusal("model = 'poisson'\n[data]\nfailures = 1.5", {"whole number"});
  expect_refusal("model = 'poisson'\n[data]\nfailures = 1\nexposure = 0", {"without exposure"});
  const std::string data = "\n[data]\nx = [1, 2, 3, 5]\ny = [0, 1, 0, 2]\nz = [2, 5, 6, 12]\nfailures = 1\n";
  expect_refusal("model = 'poisson-regression'\nterms = ['x', 'y', 'z']" + data, {R"("z" is collinear with "x", "y")"});
  expect_refusal("model = 'poisson-regression'\nterms = ['x', 'log(y)', 'z']" + data, {"log(y) has no finite value"});
  expect_refusal("model = 'poisson-regression'\nterms = ['x', 'y:z']" + data + "[report]\nat = {x = 1}",
                 {"lacks \"y\""});
  expect_refusal(
      "model = 'poisson-regression'\nterms = ['x:z', 'factor(y)']" + data + "[report]\nat = {x = 1, z = 1, y = 9}",
      {"no such level"});
}

TEST_CASE("data that flat priors cannot make up for are called improper") {
  const std::string flat = "\n[priors]\nintercept = 'flat'\ncoefficients = 'flat'";
  for (const std::string& toml :
       {"model = 'logistic-regression'\nterms = ['x']\n[data]\nx = [1, 2, 3, 4]\nfailures = [0, 0, 1, 1]\ntrials = 1" +
            flat,
        "model = 'poisson-regression'\nterms = ['factor(x)']\n[data]\nx = [1, 1, 2, 2]\nfailures = [0, 0, 3, 1]" + flat,
        std::string("model = 'poisson'\n[data]\nfailures = 0\n[priors]\nrate = 'log_flat'")}) {
    for (const char* method : {"auto", "gibbs"}) CHECK_THROWS_AS_MESSAGE(fitted(toml, method), ImproperPosterior, toml);
  }
}

TEST_CASE("under flat priors, a covariate that parts the failures is called improper in any unit and from any origin") {
  Random<double> random(seed());
  for (const double origin : {0.0, 2000.0}) {
    for (const double unit : {1e-3, 1.0, 10.0, 1e4}) {
      for (int trial = 0; trial < 10; ++trial) {
        std::string x;
        for (int i = 0; i < 6; ++i) x += fmt::format("{}, ", unit * (origin + i + 0.9 * random.uniform()));
        const auto toml = [&](const char* failures) {
          return fmt::format(
              "model = 'logistic-regression'\nterms = ['x']\n[data]\nx = [{}]\nfailures = [{}]\ntrials = 1\n"
              "[priors]\nintercept = 'flat'\ncoefficients = 'flat'",
              x, failures);
        };
        CHECK_THROWS_AS_MESSAGE(fitted(toml("0, 0, 0, 0, 1, 1"), "auto"), ImproperPosterior, x);
        if (trial == 0) CHECK_NOTHROW(fitted(toml("0, 1, 0, 1, 0, 1"), "auto"));
      }
    }
  }
}

}  // namespace
}  // namespace tests
