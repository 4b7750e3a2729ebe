#include <algorithm>
#include <atomic>
#include <relmc/base/parallel.hpp>
#include <relmc/diagnostics/binned_ranks.hpp>
#include <relmc/diagnostics/convergence.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/diagnostics/moments.hpp>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/diagnostics/split_chains.hpp>
#include <relmc/diagnostics/summary.hpp>

namespace relmc {
namespace {

/// A Pareto tail has no mean from 1 up. From about here, no practical number of draws can estimate one.
constexpr double heavy_tail_index = 0.8;

/// About two milliseconds of work, which is what a team of threads can cost on a busy machine.
constexpr std::size_t draws_worth_threads = 60000;

std::size_t split_size(Trace trace) { return trace.iterations() / 2 * 2 * trace.chains; }

/// Up to this many draws the ranks are exact, and so the diagnostics are those of R's posterior to the last digit.
constexpr std::size_t most_draws_ranked_exactly = 50000;

/// Memory that serves one quantity after another.
struct Scratch {
  Ordering ordering;
  std::optional<NormalScores> scores;
  BinnedRanks binned;
  Buffer<double> values;
};

/// Hill's (1975) estimate of the heavier tail's index, measured from the median. NaN for a short sample.
///
/// Where the mean is known to exist, as a probability's is, draws can still miss the rare values that make it up. But
/// Hill's estimate cannot see a tail bend over towards its bound, and a fitted Pareto can, so the lesser is taken.
double tail_index(std::span<const double> sorted, double median, bool has_mean) {
  if (sorted.size() < 400) return has_mean ? 0 : not_a_number;
  const auto tail = static_cast<std::ptrdiff_t>(tail_length(sorted.size()));
  const auto index = [&](auto end) {
    const double threshold = end[tail] - median;
    if (threshold == 0) return 0.0;
    double hill = 0;
    std::for_each_n(end, tail, [&](double x) { hill += log((x - median) / threshold) / static_cast<double>(tail); });
    if (!has_mean || hill <= no_variance_index) return hill;
    std::vector<double> excesses;
    for (std::ptrdiff_t k = tail; k-- > 0;) excesses.push_back((end[k] - end[tail]) / threshold);
    const double shape = pareto_shape(excesses);
    return is_finite(shape) ? min(hill, shape) : 0;  // ties, as at a bound, leave it undefined
  };
  return std::fmax(index(sorted.begin()), index(sorted.rbegin()));
}

bool is_still(Trace trace, std::size_t chain) {
  std::size_t still = 1;
  while (still < trace.iterations() && trace(still, chain) == trace(0, chain)) ++still;
  return still == trace.iterations();
}

/// A chain of a discrete quantity may well hold one value throughout, but then other chains take that value too.
std::size_t stuck_chains(Trace trace, std::span<const double> sorted) {
  std::size_t stuck = 0;
  for (std::size_t c = 0; c < trace.chains && trace.iterations() >= 10; ++c) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), trace(0, c));
    if (static_cast<std::size_t>(last - first) == trace.iterations() && is_still(trace, c)) ++stuck;
  }
  return stuck;
}

/// All that does not need ranks. `sorted` must be right at the quantiles and in both tails.
void describe(Summary& summary, Trace trace, std::span<const double> sorted, Buffer<double>& work) {
  for (std::size_t k = 0; k < summary.quantiles.size(); ++k)
    summary.quantiles[k] = quantile_of_sorted(sorted, summary_probabilities[k]);
  const auto positive =
      sorted.front() > 0 ? std::ssize(sorted) : std::ranges::count_if(trace.values, [](double x) { return x > 0; });
  summary.probability_positive = static_cast<double>(positive) / static_cast<double>(sorted.size());
  summary.constant = sorted.front() == sorted.back();
  if (summary.constant) {
    summary.mean = sorted.front();
    summary.sd = summary.mcse = 0;
    return;
  }
  if (summary.kind != Quantity::Kind::event)
    summary.tail_index = tail_index(sorted, summary.median(), summary.kind == Quantity::Kind::light_tailed);
  summary.heavy_tailed = !is_finite(sorted.back() - sorted.front()) || summary.tail_index > heavy_tail_index;
  work.resize(trace.values.size());  // which may be where `sorted` lies, so that is not used again
  if (!summary.heavy_tailed) {
    const auto [mean, sd] = mean_and_sd(trace.values);
    summary.mean = mean;
    summary.sd = sd;
    rescale(trace.values, work);
    summary.mcse = sd / sqrt(SplitChains(work, trace.chains).effective_size());
  }
  if (trace.iterations() < 4) return;
  // Where one tail is a single repeated value, its indicator is constant and the other tail alone counts.
  summary.ess_tail = std::fmin(effective_size_below(trace, summary.band().lower, work),
                               effective_size_below(trace, summary.band().upper, work));
}

/// Each of the two functions writes normal scores to `work`: those of the draws, and those of the folded draws.
template <class Bulk, class Folded>
void diagnose_ranks(Summary& summary, std::span<double> work, std::size_t chains, Bulk bulk_scores,
                    Folded folded_scores) {
  bulk_scores();
  const SplitChains bulk(work, chains);
  summary.ess_bulk = bulk.effective_size();
  const double bulk_rhat = bulk.rhat();
  folded_scores();
  summary.rhat = std::fmax(bulk_rhat, SplitChains(work, chains).rhat());
}

void summarize_by_sorting(Summary& summary, Trace trace, Scratch& scratch) {
  summary.undefined_draws =
      static_cast<std::size_t>(std::ranges::count_if(trace.values, [](double x) { return std::isnan(x); }));
  summary.infinite_draws =
      static_cast<std::size_t>(std::ranges::count_if(trace.values, [](double x) { return std::isinf(x); }));
  if (trace.values.empty() || summary.undefined_draws > 0) return;
  Ordering& ordering = scratch.ordering;
  ordering.sort(trace.values);
  describe(summary, trace, ordering.sorted, scratch.values);
  if (summary.constant) return;
  summary.stuck_chains = stuck_chains(trace, ordering.sorted);
  if (trace.iterations() < 4) return;

  if (const std::size_t middle = split_size(trace) / 2; trace.iterations() % 2 == 1)
    ordering.drop(middle, middle + trace.chains);  // those draws belong to neither half
  if (!scratch.scores) scratch.scores.emplace(split_size(trace));
  const auto score = [&] { scratch.scores->apply(ordering, scratch.values); };
  diagnose_ranks(summary, scratch.values, trace.chains, score, [&] {
    ordering.fold_about(summary.median());
    score();
  });
}

void summarize_by_levels(Summary& summary, Trace trace, const BinnedRanks& binned, Buffer<double>& work) {
  const std::size_t n = trace.values.size();
  std::vector<BinnedRanks::Range> wanted{{0, tail_length(n) + 1}, {n - tail_length(n) - 1, n}};
  for (const double p : summary_probabilities) {
    const auto below = static_cast<std::size_t>(p * static_cast<double>(n - 1));
    wanted.push_back({below, below + 2});
  }
  work.resize(n);
  binned.sort_ranges(trace.values, wanted, work);
  describe(summary, trace, work, work);
  diagnose_ranks(
      summary, work, trace.chains, [&] { binned.scores(work); }, [&] { binned.folded_scores(summary.median(), work); });
}

/// Whether some chain holds one value throughout.
bool has_still_chain(Trace trace) {
  for (std::size_t c = 0; c < trace.chains; ++c) {
    if (is_still(trace, c)) return true;
  }
  return false;
}

/// A scratch serves traces of one size.
Summary summarize_with(Scratch& scratch, Trace trace, const Quantity& quantity) {
  Summary summary{.name = quantity.name, .kind = quantity.kind};
  const bool is_long = trace.values.size() > most_draws_ranked_exactly && trace.iterations() >= 4;
  if (is_long && !has_still_chain(trace) && scratch.binned.bin(trace.values)) {
    summarize_by_levels(summary, trace, scratch.binned, scratch.values);
  } else {
    summarize_by_sorting(summary, trace, scratch);
  }
  return summary;
}

}  // namespace

Summary summarize(Trace trace, const Quantity& quantity) {
  Scratch scratch;
  return summarize_with(scratch, trace, quantity);
}

std::vector<Summary> summarize(const Draws& draws, const std::vector<Quantity>& quantities, std::size_t threads) {
  std::vector<Summary> summaries(draws.names().size());
  if (summaries.empty()) return summaries;
  const std::size_t workers =
      draws.size() * summaries.size() > draws_worth_threads ? std::min(threads, summaries.size()) : 1;
  std::atomic<std::size_t> next = 0;
  parallel_for(workers, workers, [&](std::size_t /*worker*/) {
    Scratch scratch;
    for (std::size_t q = next++; q < summaries.size(); q = next++) {
      summaries[q] = summarize_with(scratch, draws[q], quantities.empty() ? Quantity{draws.names()[q]} : quantities[q]);
    }
  });
  return summaries;
}

}  // namespace relmc
