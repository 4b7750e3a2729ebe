// Single quantiles, intervals and probabilities of a trace, with their Monte Carlo errors.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/error.hpp>
#include <relmc/diagnostics/autocorrelation.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/diagnostics/moments.hpp>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/diagnostics/split_chains.hpp>
#include <relmc/diagnostics/summary.hpp>
#include <relmc/engine/priors/tails.hpp>

namespace relmc {
namespace {

/// With fewer draws than this beyond a quantile, the gaps between them are a poor measure of its error.
constexpr double least_draws_beyond = 20;

Buffer<double> sorted_draws(Trace trace, double p) {
  if (!(p > 0 && p < 1)) throw InputError(fmt::format("the probability is {}, but must lie between 0 and 1.", p));
  if (trace.values.size() < 2 || std::ranges::any_of(trace.values, [](double x) { return std::isnan(x); })) {
    throw InputError("a quantile or interval needs at least two draws, and none that is NaN.");
  }
  return Ordering(trace.values).sorted;
}

/// The error of a quantile with few draws beyond it, or none, read off a generalised Pareto fitted to that tail.
/// `beyond` is the probability asked for there, and `allowed` the range of that which lies beyond the estimate.
double error_in_tail(std::span<const double> sorted, bool is_upper, double beyond, Interval allowed) {
  const std::size_t length = std::min(tail_length(sorted.size()), sorted.size() / 2);
  const auto from_end = [&](std::size_t k) { return is_upper ? sorted[sorted.size() - 1 - k] : -sorted[k]; };
  std::vector<double> excesses(length);
  for (std::size_t k = 0; k < length; ++k) excesses[k] = from_end(length - 1 - k) - from_end(length);
  const double fitted = pareto_shape(excesses);
  const double shape = is_finite(fitted) && fitted != 0 ? fitted : 1e-6;  // an exponential, where ties leave no fit
  const double share = static_cast<double>(length) / static_cast<double>(sorted.size());
  const auto excess_at = [&](double p) {
    return excesses[length / 2] * expm1(shape * log(share / p)) / expm1(shape * std::numbers::ln2);
  };
  return max(abs(excess_at(allowed.lower) - excess_at(beyond)), abs(excess_at(allowed.upper) - excess_at(beyond)));
}

}  // namespace

// The error is half the span of the draws that a beta distribution on the true probability allows (Vehtari et al. 2021,
// section 4.4).
Estimate quantile(Trace trace, double p) {
  const Buffer<double> sorted = sorted_draws(trace, p);
  const double value = quantile_of_sorted(sorted, p);
  if (sorted.front() == sorted.back()) return {value, 0};
  Buffer<double> work;
  const double limit = value < sorted.back() ? value : std::nextafter(value, -infinity);  // so that some lie above it
  double ess = effective_size_below(trace, limit, work);
  if (std::isnan(ess)) ess = effective_size(trace);  // those few are in the middle of their chains, in neither half
  if (std::isnan(ess)) return {value, not_a_number};

  const detail::TailsPointer share = detail::beta_tails(ess * p + 1, ess * (1 - p) + 1);
  constexpr double beyond_one_sd = 0.1586553;
  const double lower = share->quantile(detail::Side::below, beyond_one_sd);
  const double upper = share->quantile(detail::Side::above, beyond_one_sd);
  const auto n = static_cast<double>(sorted.size());
  const auto low = static_cast<std::size_t>(max(floor(lower * n), 1.0));
  const auto high = static_cast<std::size_t>(min(std::ceil(upper * n), n));
  const double error = (sorted[high - 1] - sorted[low - 1]) / 2;
  if (n * min(p, 1 - p) >= least_draws_beyond || min(p, 1 - p) >= summary_probabilities.front()) return {value, error};
  return {value, std::fmax(error, p < 0.5 ? error_in_tail(sorted, false, p, {lower, upper})
                                          : error_in_tail(sorted, true, 1 - p, {1 - upper, 1 - lower}))};
}

Interval equal_tailed_interval(Trace trace, double p) {
  const Buffer<double> sorted = sorted_draws(trace, p);
  return {quantile_of_sorted(sorted, (1 - p) / 2), quantile_of_sorted(sorted, (1 + p) / 2)};
}

Interval shortest_interval(Trace trace, double p) {
  const Buffer<double> sorted = sorted_draws(trace, p);
  const auto gap = std::clamp<std::size_t>(
      static_cast<std::size_t>(std::nearbyint(p * static_cast<double>(sorted.size()))), 1, sorted.size() - 1);
  std::size_t best = 0;
  for (std::size_t i = 1; i + gap < sorted.size(); ++i) {
    if (sorted[i + gap] - sorted[i] < sorted[best + gap] - sorted[best]) best = i;
  }
  return {sorted[best], sorted[best + gap]};
}

Estimate probability_below(Trace trace, double limit) {
  const auto n = static_cast<double>(trace.values.size());
  const double share =
      static_cast<double>(std::ranges::count_if(trace.values, [&](double x) { return x < limit; })) / n;
  Buffer<double> work;
  const double ess = effective_size_below(trace, std::nextafter(limit, -infinity), work);
  // With every draw on one side, the error is about the share that one effective draw would be.
  return {share, std::isnan(ess) ? 1 / std::fmin(effective_size(trace), n) : sqrt(share * (1 - share) / ess)};
}

}  // namespace relmc
