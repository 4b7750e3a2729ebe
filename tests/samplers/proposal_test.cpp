#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>
#include <relmc/samplers/proposals/fitted_t.hpp>
#include <relmc/samplers/proposals/shrinkage.hpp>
#include <relmc/samplers/proposals/triangular_map.hpp>
#include <relmc/samplers/random_walk.hpp>
#include <relmc/samplers/resampler.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

TEST_CASE("a skew can be undone, and its determinant is its slope") {
  Random<double> random(seed());
  Matrix draws(2, 8000);
  for (std::size_t k = 0; k < draws.cols(); ++k) {
    draws(0, k) = random.exponential() - 1;
    draws(1, k) = (9 - random.gamma(9)) / 3;
  }
  const Skew skew(draws);
  for (const double y : {-30.0, -2.1, -0.7, 0.0, 1.9, 5.0}) {
    std::array<double, 2> x{};
    std::array<double, 2> next{};
    const double determinant = skew.apply<double>(std::array{y, -y}, x.data());
    skew.apply<double>(std::array{y + 1e-7, -y + 1e-7}, next.data());
    CHECK_NEAR(determinant, (next[0] - x[0]) * (next[1] - x[1]) / 1e-14, 1e-5);
    CHECK((y < 1 || (x[0] > y && x[1] < -y)));  // the long tails are where the draws have them
    CHECK_NEAR(skew.undo<double>(x, x.data()), determinant, 1e-12);
    CHECK(std::abs(x[0] - y) + std::abs(x[1] + y) < 1e-12);
  }
}

TEST_CASE("a triangular map straightens a curved posterior, can be undone, and is not fitted to a straight one") {
  Random<double> random(seed());
  const auto window_with = [&](double curve, double fan) {
    Window window{.positions = Matrix(2, 40000), .log_densities = Numbers(40000), .effective_draws = 40000};
    for (std::size_t k = 0; k < window.positions.cols(); ++k) {
      const double t = window.positions(0, k) = random.normal();
      window.positions(1, k) = 2 * t + curve * t * t + std::exp(fan * t) * random.normal();
    }
    return window;
  };
  CHECK_FALSE(TriangularMap::fitted(window_with(0, 0)));
  const TriangularMap map = TriangularMap::fitted(window_with(0.5, 0.3)).value();
  for (const double t : {-1.5, 0.0, 1.0}) {
    const double x = 2 * t + 0.5 * t * t + std::exp(0.3 * t);  // one sd above the curve
    std::array point{t, x};
    const double log_slope = map.straighten<double>(point);
    CHECK(std::abs(point[1] - (2 * t + 0.5 + 1)) < 0.06);
    CHECK(std::abs(log_slope + 0.3 * t) < 0.04);
    CHECK(map.bend<double>(point) == log_slope);
    CHECK_NEAR(point[1], x);
  }
}

TEST_CASE("the fitted t's density has mass 1, and is that of its own draws, as a mixture too") {
  const Mode left{.position = {-3}, .sd = {0.5}};
  const Mode right{.position = {4}, .sd = {2}};
  for (const std::vector<Mode>& modes : {std::vector{left}, std::vector{left, right}}) {
    const FittedT proposal(modes, {0});
    std::array<double, 1> y{};
    std::array<double, 1> work{};
    double mass = 0;
    for (int k = -20000; k < 20000; ++k) mass += 0.01 * std::exp(proposal.log_density<double>(std::array{0.01 * k}, y));
    CHECK_NEAR(mass, 1, 1e-6);
    Random<double> random(seed());
    std::array<double, 1> x{};
    const double log_q = proposal.draw<double>(random, {y, work}, x);
    CHECK_NEAR(proposal.log_density<double>(x, y), log_q);
  }
}

TEST_CASE("shrinkage believes what two estimates share") {
  CHECK(shrinkage(Numbers{1, 2}, Numbers{1, 2}) == 1);
  CHECK(shrinkage(Numbers{1, 0}, Numbers{0, 1}) == 0);
  CHECK_NEAR(shrinkage(Numbers{1, 1}, Numbers{1, 0}), 0.8);
}

TEST_CASE("a step's correction inverts its acceptance rate on a normal") {
  const auto rate = [](double step) { return std::erfc(step / 2 / std::sqrt(2.0)); };  // in many dimensions
  for (const double step : {0.3, 1.0, 3.0}) CHECK_NEAR(step * step_correction(rate(step), 100000), 2.38, 1e-3);
  CHECK(step_correction(0, 1) < 0.05);
  CHECK(step_correction(not_a_number, 1) == 1);
}

struct Rates {
  static std::vector<Parameter> parameters() { return {{"rate", Support::positive(), "gamma(4, 1)", 3}}; }
  template <class Real>
  static Real log_likelihood(Point<Real> /*at*/) {
    return Real{};
  }
};

TEST_CASE("resampling keeps a skewed posterior, beats independent draws for its mean, and nears them in the tails") {
  const Result result = run(Target(Rates{}), {.draws = 400000, .warmup = 500, .seed = seed()});
  REQUIRE(std::ranges::count(result.sampler.acceptance, "mirror", &Acceptance::move) == 1);
  const double mean = boost::math::digamma(4.0);
  for (const std::string& name : result.draws.names()) {
    CHECK(result[name].ess_bulk > 400000);
    CHECK(result[name].ess_tail > 0.75 * 400000);
    expect_mean(result.summarize([](double rate) { return std::log(rate); }, name), mean);
    expect_mean(result.summarize([&](double rate) { return square(std::log(rate) - mean); }, name),
                boost::math::trigamma(4.0));
    expect_mean(result.summarize([](double rate) { return rate > 10; }, name),
                std::exp(-10) * (1 + 10 + 50 + 1000 / 6.0));
  }
}

/// A gamma(4, 1) in each of two coordinates, but with no density where the first is between 3 and 4.
struct Gapped {
  static std::vector<Parameter> parameters() { return {{"rate", Support::positive(), "gamma(4, 1)", 2}}; }
  template <class Real>
  static Real log_likelihood(Point<Real> at) {
    return select(at[0] > 3.0 && at[0] < 4.0, -infinity, Real{});
  }
};

/// Resampling from a proposal that is off centre and never tuned, with a step of the walk at the given interval.
class Untuned final : public Sampler {
 public:
  Untuned(const Setup& setup, std::size_t walk_every)
      : modes_{{.position = {0.9, 1.6}, .sd = {0.8, 0.7}}},
        proposal_(Setup(setup.target, modes_, labels_), Tails::learnt),
        resampler_(setup.target, proposal_, setup.add_move("fresh"), setup.add_move("mirrored")),
        walk_(setup),
        walk_every_(walk_every) {}

  void step(State<Pack>& state) const override {
    resampler_.step(state);
    if (state.iteration % walk_every_ == 0) walk_.step(state);
  }

 private:
  std::vector<Mode> modes_;
  std::vector<std::string> labels_;
  FittedProposal proposal_;
  Resampler resampler_;
  RandomWalk walk_;
  std::size_t walk_every_;
};

TEST_CASE("resampling is exact with a poor proposal, however often another move breaks its line") {
  const auto above = [](double x) { return boost::math::gamma_q(4.0, x); };
  const double mass = 1 - above(3) + above(4);
  for (const std::size_t walk_every : {1U, 3U, 1000000U}) {
    const Method method{"untuned", [&](const Setup& setup) { return std::make_unique<Untuned>(setup, walk_every); }};
    const Result result = run(Target(Gapped{}), {.method = method, .draws = 400000, .warmup = 100, .seed = seed()});
    CHECK(std::ranges::none_of(result.draws[0].values, [](double x) { return x > 3 && x < 4; }));
    for (const double limit : {4.0, 9.0})
      expect_mean(result.summarize([&](double x) { return x > limit; }, "rate[1]"), above(limit) / mass);
    for (const double limit : {1.0, 4.0, 9.0})
      expect_mean(result.summarize([&](double x) { return x > limit; }, "rate[2]"), above(limit));
  }
}

TEST_CASE("a quantile with few draws beyond it, or none, has an error that covers the truth") {
  constexpr std::size_t fits = 40;
  std::size_t misses = 0;
  const std::array probabilities{1e-6, 1e-4, 1e-3, 0.999, 0.9999, 0.999999};
  for (std::size_t fit = 0; fit < fits; ++fit) {
    const Result result = run(Target(Rates{}), {.seed = seed() * fits + fit});
    for (const double p : probabilities) {
      const auto [value, mcse] = quantile(result.draws[0], p);
      const double right = boost::math::gamma_p_inv(4.0, p);
      REQUIRE(mcse > 0);
      CHECK(mcse < 2 * right + 0.5);
      misses += abs(value - right) > 3 * mcse ? 1U : 0U;
    }
  }
  CHECK(misses < fits * probabilities.size() / 10);  // the gaps between the draws alone miss a third
}

}  // namespace
}  // namespace tests
