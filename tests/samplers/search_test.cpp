#include <relmc/engine/log_density.hpp>
#include <relmc/samplers/search/ascent.hpp>

#include "far_modes.hpp"
#include "support/support.hpp"

namespace tests {
namespace {

Target on_the_plane(LogDensity::Function function) {
  return Target(LogDensity(std::move(function), {{"x", Support::real(), "", 2}}));
}

/// The fit must converge, and give the chance that its first parameter is below the limit.
void expect_weighed(const Target& target, double limit, double right) {
  const Result result = run(target, {.ess = 2000, .seed = seed()});
  REQUIRE_MESSAGE(result.converged, joined(result.problems));
  const Estimate share = probability_below(result.draws[0], limit);
  CHECK(share.mcse < 0.015);
  CHECK_MESSAGE(std::abs(share.value - right) < 5 * share.mcse, share.value, " is not ", right);
}

TEST_CASE("each lane climbs a curved ridge by itself, and can hold a coordinate") {
  const Target target =
      on_the_plane([](const Numbers& x) { return -square(x[0] - 1) - 20 * square(x[1] - x[0] * x[0]); });
  const Mode mode = find_modes(target, {.restarts = 0}).front();
  constexpr std::array<double, lane_count> across{-3, -2, -1, 0, 0.5, 2, 3, 4};
  const Positions starts{Pack::load(across.data()), Pack(7.0)};
  const Ascent free = ascend_lanes(target, mode, starts, {.iterations = 100}, {});
  const Ascent held = ascend_lanes(target, mode, starts, {.iterations = 100, .held = Pack(0.0)}, {});
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    CHECK(free.level[lane] != 0);
    CHECK(free.log_density[lane] > -1);
    CHECK(std::abs(held.positions[0][lane] - across[lane]) < 1e-9);
    CHECK(std::abs(held.positions[1][lane] - square(across[lane])) < 0.01);
  }
}

TEST_CASE("the search finds the modes of signs, labels and conflicts with up to 30 parameters") {
  using namespace far_modes;
  Random<double> random(seed());
  for (const auto make : {separate_signs, joint_sign, labels, one_conflict, joint_conflict}) {
    int missed = 0;
    for (const std::size_t size : {2U, 4U, 8U, 12U, 30U}) {
      const Problem problem = make(size, random);
      if (!problem.is_solved_by(find_modes(Target(problem.model), {.seed = seed()}))) ++missed;
    }
    CHECK(missed == 0);
  }
}

TEST_CASE("the search seldom misses a narrow mode in an unrelated direction, with four parameters") {
  Random<double> random(seed());
  int missed = 0;
  for (std::uint64_t k = 0; k < 200; ++k) {
    const far_modes::Problem problem = far_modes::two_normals(4, 0.5, random);
    if (!problem.is_solved_by(find_modes(Target(problem.model), {.seed = 1000 * seed() + k}))) ++missed;
  }
  CHECK(missed <= 25);
}

TEST_CASE("each labelling of a mixture gets its share") {
  Random<double> random(seed());
  expect_weighed(Target(far_modes::labels(8, random).model), 25, 1.0 / 3);
}

TEST_CASE("the two signs of 12 or 30 loadings are weighed by their prior") {
  for (const std::size_t size : {12U, 30U}) {
    // Normals at plus and minus 5 in every coordinate. A prior of exp(0.1 x) for the first weighs them as e to 1.
    const Numbers plus(size, 5);
    const Numbers minus(size, -5);
    const auto formula = [&](const std::vector<Pack>& x) {
      using far_modes::squared_distance;
      return 0.1 * x[0] + log_sum_exp(-8.0 * squared_distance(x, plus), -8.0 * squared_distance(x, minus));
    };
    expect_weighed(Target(far_modes::Model{{{"x", Support::real(), "", size}}, formula, plus}), 0, inverse_logit(-1.0));
  }
}

TEST_CASE("a second mode that is a cusp is weighed too") {
  const auto cusps = [](const Numbers& x) {
    return log_sum_exp(std::log(0.25) - std::abs(x[0] + 40), std::log(0.75) - std::abs(x[0] - 30)) - x[1] * x[1];
  };
  expect_weighed(on_the_plane(cusps), 0, 0.25);
}

TEST_CASE("a fit declines if the modes are too many to count") {
  const auto signs = [](const std::vector<Pack>& x) {
    Pack sum{};
    for (const Pack& entry : x) sum -= square(square(entry) - 25.0);
    return sum;
  };
  const Result result =
      run(Target(far_modes::Model{{{"x", Support::real(), "normal(0, 10)", 7}}, signs}), {.ess = 400, .seed = seed()});
  CHECK_FALSE(result.converged);
  expect_words(joined(result.problems), {"separate modes", "ordering"});
}

TEST_CASE("a density that is lost in rounding is refused, and one with a step at its mode is not") {
  const std::string huge =
      "model = 'poisson-regression'\nterms = ['x']\n[data]\nx = [1, 2, 3]\nexposure = 1\nfailures = [7e14, 8e14, 9e14]";
  expect_error([&] { fitted(huge); }, {"rounding", "too large"});
  const auto stepped = [](const Numbers& x) { return (x[0] < 1 ? 0 : -5) - square(x[0] - 2) / 2 - x[1] * x[1]; };
  const double below = std::exp(log_normal_cdf(-1.0));
  expect_weighed(on_the_plane(stepped), 1, below / (below + std::exp(-5) * (1 - below)));
}

TEST_CASE("the arm of a defective share whose failures have only just levelled off gets its mass") {
  // Made up: 20 of 2,000 units fail at the quantiles of a Weibull with a shape of 3, up to its 93% point.
  constexpr double end = 1.385;
  Numbers times;
  std::string rows;
  for (int i = 0; i < 20; ++i) {
    times.push_back(std::cbrt(-std::log1p(-0.93 * (i + 0.5) / 20)));
    rows += fmt::format("{}, ", times.back());
  }
  double total = 0;
  double in_arm = 0;
  for (double log_shape = 0; log_shape < 2.2; log_shape += 0.02) {
    for (double log_median = -1; log_median < 5; log_median += 0.01) {
      const double shape = std::exp(log_shape);
      const auto hazard = [&](double t) { return std::log(2) * std::exp(shape * (std::log(t) - log_median)); };
      double lives = 120 - square(log_shape) / 2 - square(log_median / 3) / 2;
      for (const double t : times) lives += std::log(shape * hazard(t) / t) - hazard(t);
      const double failed = -std::expm1(-hazard(end));
      for (double log_share = -6.99; log_share < 0; log_share += 0.02) {
        const double mass = std::exp(lives + 20.1 * log_share + 1980 * std::log1p(-std::exp(log_share) * failed));
        total += mass;
        in_arm += log_share > -3 ? mass : 0;
      }
    }
  }
  REQUIRE(in_arm / total > 0.05);

  std::string ones;
  for (int i = 0; i < 20; ++i) ones += "1, ";
  const Result result = fitted(analysis(fmt::format(R"toml(model = "lifetime"
defective = true
data = {{ time = [{0}{1}], failed = [{2}0], count = [{2}1980] }}
priors = {{ shape = "lognormal(0, 1)", "life(0.5)[defective]" = "lognormal(0, 3)", defective = "beta(0.1, 1)" }})toml",
                                                    rows, end, ones)),
                               "auto", 4000);
  REQUIRE(result.converged);
  const Estimate body = probability_below(result.draws[*result.draws.find("defective")], std::exp(-3));
  CHECK(body.mcse < 0.01);
  const double right = 1 - in_arm / total;
  CHECK_MESSAGE(std::abs(body.value - right) < 5 * body.mcse, body.value, " is not ", right);
  CHECK(result.sampler.draws * result.sampler.thin < 100'000);
}

}  // namespace
}  // namespace tests
