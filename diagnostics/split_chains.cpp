#include <algorithm>
#include <relmc/diagnostics/split_chains.hpp>
#include <relmc/engine/math/pack_math.hpp>

namespace relmc {
namespace {

/// A well-mixed chain needs only its first few lags, and sums give those far sooner than an FFT gives all.
constexpr std::size_t most_direct_lags = 600;

/// Geyer's rule asks for lags up to an odd one, and a well-mixed chain seldom needs more than these.
constexpr std::size_t lags_at_once = 7;

/// Adds to each sum k the products of values that are `first + k` iterations apart, in one pass over them.
void add_products(std::span<const double> values, std::size_t chains, std::size_t first, std::span<double> sums) {
  const auto pairs = [&](std::size_t k) { return values.size() - std::min((first + k) * chains, values.size()); };
  std::array<Pack, lags_at_once> packed{};
  std::size_t i = 0;
  for (const std::size_t shared = pairs(lags_at_once - 1); i + lane_count <= shared; i += lane_count) {
    const Pack x = Pack::load(&values[i]);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < lags_at_once; ++k) packed[k] += x * Pack::load(&values[i + (first + k) * chains]);
  }
  for (std::size_t k = 0; k < lags_at_once; ++k) {
    double sum = sum_of_lanes(packed[k]);
    for (std::size_t j = i; j < pairs(k); ++j) sum += values[j] * values[j + (first + k) * chains];
    sums[k] += sum;
  }
}

/// Centres one chain, or eight side by side, from `first` on. Gives their means less `origin`, and sums of squares.
template <class Real>
std::array<Real, 2> centre(std::span<double> values, std::size_t first, std::size_t chains, double origin) {
  const auto load = [&](std::size_t i) -> Real {
    if constexpr (lanes_of<Real> == 1) {
      return values[i] - origin;
    } else {
      return Pack::load(&values[i]) - origin;
    }
  };
  Real mean{};
  for (std::size_t i = first; i < values.size(); i += chains) mean += load(i);
  const std::size_t length = values.size() / chains;
  mean /= static_cast<double>(length);
  Real squares{};
  for (std::size_t i = first; i < values.size(); i += chains) {
    const Real x = load(i) - mean;
    squares += x * x;
    if constexpr (lanes_of<Real> == 1) {
      values[i] = x;
    } else {
      x.store(&values[i]);
    }
  }
  return {mean, squares};
}

}  // namespace

SplitChains::SplitChains(std::span<double> values, std::size_t chains)
    : chains_(chains), length_(values.size() / chains / 2) {
  halves_ = {values.first(length_ * chains), values.last(length_ * chains)};
  if (length_ < 2) return;
  const double origin = values.front();  // so that constant draws give exactly zero
  std::vector<double> means;
  const auto add = [&]<class Real>(const std::array<Real, 2>& centred) {
    for (std::size_t lane = 0; lane < lanes_of<Real>; ++lane) {
      means.push_back(lane_of(centred[0], lane));
      mean_variance_ += lane_of(centred[1], lane) / static_cast<double>(2 * chains * (length_ - 1));
    }
  };
  for (const std::span<double> half : halves_) {
    std::size_t c = 0;
    for (; c + lane_count <= chains; c += lane_count) add(centre<Pack>(half, c, chains, origin));
    for (; c < chains; ++c) add(centre<double>(half, c, chains, origin));
  }
  double grand = 0;
  for (const double mean : means) grand += mean / static_cast<double>(means.size());
  for (const double mean : means) variance_of_means_ += square(mean - grand) / static_cast<double>(means.size() - 1);
}

double SplitChains::autocovariance_at(std::size_t lag) const {
  while (lag > products_.size() && lag <= most_direct_lags) {
    const std::size_t known = products_.size();
    products_.resize(known + lags_at_once);
    for (const auto& half : halves_) add_products(half, chains_, known + 1, std::span(products_).subspan(known));
  }
  if (lag > products_.size()) {
    products_.assign(length_ - 1, 0);
    std::vector<double> chain(length_);
    for (std::size_t k = 0; k < 2 * chains_; ++k) {
      for (std::size_t i = 0; i < length_; ++i) chain[i] = halves_[k / chains_][i * chains_ + k % chains_];
      const std::vector<double> lags = autocovariance(chain);
      for (std::size_t i = 1; i < length_; ++i) products_[i - 1] += lags[i] * static_cast<double>(length_);
    }
  }
  return products_[lag - 1] / static_cast<double>(2 * chains_ * length_);
}

double effective_size_below(Trace trace, double limit, Buffer<double>& work) {
  work.resize(trace.values.size());
  std::ranges::transform(trace.values, work.begin(), [limit](double x) { return x <= limit ? 1.0 : 0.0; });
  return SplitChains(work, trace.chains).effective_size();
}

double SplitChains::rhat() const {
  const auto n = static_cast<double>(length_);
  return sqrt(variance_of_means_ / mean_variance_ + (n - 1) / n);
}

// Geyer's (1992) initial monotone sequence, ended as in the R package posterior.
double SplitChains::effective_size() const {
  const auto n = static_cast<double>(length_);
  const double variance = mean_variance_ * (n - 1) / n + variance_of_means_;
  if (length_ < 3 || !(variance > 0 && variance < infinity)) return not_a_number;
  const auto correlation = [&](std::size_t lag) { return 1 - (mean_variance_ - autocovariance_at(lag)) / variance; };
  double even = 1;
  double pair = even + correlation(1);
  double least_pair = infinity;
  double sum = 0;
  std::size_t lag = 0;
  while (lag + 5 < length_ && pair > 0) {
    least_pair = min(least_pair, pair);
    sum += least_pair;
    lag += 2;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  const double time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
  const double draws = 2 * static_cast<double>(chains_) * n;
  return draws / max(time, 1 / std::log10(draws));
}

}  // namespace relmc
