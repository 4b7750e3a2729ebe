// A long run's ranks are binned. Here they are held against ranks from the standard library's sort.
#include <relmc/diagnostics/binned_ranks.hpp>
#include <relmc/diagnostics/moments.hpp>
#include <relmc/diagnostics/split_chains.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

constexpr std::size_t long_run_chains = 12;

/// Autoregressive chains, of which the first is shifted and the second widened by `fault`.
Numbers long_run(double fault) {
  Numbers values(long_run_chains * 5000);
  Random<double>(seed()).fill_normal(values);
  for (std::size_t i = long_run_chains; i < values.size(); ++i)
    values[i] = 0.6 * values[i - long_run_chains] + 0.8 * values[i];
  for (std::size_t i = 0; i < values.size(); i += long_run_chains) {
    values[i] += fault;
    values[i + 1] *= 1 + 3 * fault;
  }
  return values;
}

Numbers exact_scores(const Numbers& values) {
  Numbers sorted = values;
  std::ranges::sort(sorted);
  Numbers scores;
  for (const double x : values) {
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), x);
    const double rank = static_cast<double>((first - sorted.begin()) + (end - sorted.begin()) + 1) / 2;
    scores.push_back(normal_quantile((rank - 0.375) / (static_cast<double>(values.size()) + 0.25)));
  }
  return scores;
}

void expect_as_if_sorted(Numbers values) {
  const Summary summary = summarize({values, long_run_chains});
  Numbers sorted = values;
  std::ranges::sort(sorted);
  for (std::size_t k = 0; k < summary_probabilities.size(); ++k)
    CHECK(summary.quantiles[k] == quantile_of_sorted(sorted, summary_probabilities[k]));
  Numbers scores = exact_scores(values);
  const SplitChains bulk(scores, long_run_chains);
  CHECK_NEAR(summary.ess_bulk, bulk.effective_size(), 0.005);
  for (double& x : values) x = std::abs(x - summary.median());
  Numbers folded = exact_scores(values);
  CHECK(std::abs(summary.rhat - std::max(bulk.rhat(), SplitChains(folded, long_run_chains).rhat())) < 2e-4);
}

TEST_CASE("a long run has exact quantiles, and the R-hat and ESS of exact ranks, whatever its shape") {
  const std::vector<std::pair<bool, double (*)(double)>> shapes{
      {true, [](double z) { return 1e9 + z; }},
      {true, [](double z) { return -1e-200 * std::exp(4 * z); }},
      {true, [](double z) { return 1 / (1 + std::exp(-3 * z)); }},
      {false, [](double z) { return std::sinh(8 * z); }},
      {false, [](double z) { return std::round(z); }},
      {false, [](double z) { return z > 3 ? infinity : z; }}};
  for (const double fault : {0.0, 0.3}) {
    for (const auto& [is_binned, shape] : shapes) {
      Numbers values = long_run(fault);
      std::ranges::transform(values, values.begin(), shape);
      if (fault == 0) CHECK(BinnedRanks().bin(values) == is_binned);
      expect_as_if_sorted(values);
    }
  }
}

TEST_CASE("a long run still shows a heavy tail, a stuck chain and a NaN") {
  Numbers values = long_run(0);
  Numbers pareto = values;
  for (double& z : pareto) z = std::pow(std::erfc(z / std::sqrt(2.0)), -0.3);
  CHECK(std::abs(summarize({pareto, long_run_chains}).tail_index - 0.3) < 0.2);
  for (double& x : pareto) x = std::pow(x, 5);
  CHECK(summarize({pareto, long_run_chains}).heavy_tailed);
  for (std::size_t i = 0; i < values.size(); i += 200) values[i] = 0.5;
  CHECK(summarize({values, 200}).stuck_chains == 1);
  values = long_run(0);
  values[777] = not_a_number;
  CHECK(summarize({values, long_run_chains}).undefined_draws == 1);
}

}  // namespace
}  // namespace tests
