// What saves work in a graph must change no value and no gradient.
#include <relmc/engine/graph/sum.hpp>

#include "support/support.hpp"
#include "traced_function.hpp"

namespace tests {
namespace {

std::size_t merged_terms(const Graph& graph, const Traced& output) {
  const detail::Subgraph part = graph.subgraph({&output, 1});
  detail::Sum sum = as_sum(part, part.outputs[0]);
  merge_terms(sum);
  return sum.terms.size();
}

TEST_CASE("rows in the same unknowns merge into a few terms") {
  const auto density = [](auto a, auto b, auto log_sd) {
    decltype(a) sum = 0;
    for (int i = 0; i < 300; ++i) {
      const double x = 0.01 * i;
      sum += (1 + i % 3) * Normal(a + x * b, exp(log_sd)).log_density(std::sin(i));
      sum += 0.001 * square(b - x) + log_sd * (a - x);
      sum += Poisson(exp(std::log(1 + x) + a + (i % 2) * b)).log_density(1 + i % 4);
    }
    return sum;
  };
  expect_as_differences<3>(density, {{0.3, -0.2, 0.1}, {-1, 0.5, 1}});
  Graph graph;
  const std::array inputs{graph.finite_input(), graph.finite_input(), graph.finite_input()};
  CHECK(merged_terms(graph, std::apply(density, inputs)) < 20);
}

TEST_CASE("merged squares keep the digits of data that lie far from zero") {
  Graph graph;
  const Traced mean = graph.finite_input();
  Traced sum;
  for (int i = -500; i <= 500; ++i) sum -= square(1e9 + i - mean);
  REQUIRE(merged_terms(graph, sum) == 2);
  Workspace workspace;
  // Twice the sum of the squares up to 500, and the shift's own part.
  CHECK_NEAR(SumProgram(graph, sum).evaluate(Numbers{1e9 + 2}, workspace), -(500.0 * 501 * 1001 / 3 + 4 * 1001), 1e-7);
}

TEST_CASE("a rising factorial with a small count is right at every size") {
  for (const int count : {0, 1, 2, 7, 24, 25}) {
    const TracedFunction<1> rising([&](const Traced& x) { return log_rising(x, count + 0.0); });
    for (const double x : {1e-200, 0.3, 40.0, 9e11, 1e100}) {
      ValueAndGradient<1> right{0, {0}};
      for (int k = 0; k < count; ++k) right = {right.value + std::log(x + k), {right.gradient[0] + 1 / (x + k)}};
      rising.expect({x}, right, 1e-11);
    }
  }
}

TEST_CASE("a supplied node is read, and not computed") {
  Graph graph;
  const Traced value = graph.input();
  const Traced its_log = graph.input();
  const Traced output = 2.0 * exp(its_log) + log(exp(its_log));
  graph.supply(exp(its_log), value);
  Workspace workspace;
  CHECK(SumProgram(graph, output).evaluate(Numbers{10, 3}, workspace) == 23);
}

}  // namespace
}  // namespace tests
