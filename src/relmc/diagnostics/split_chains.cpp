#include <relmc/diagnostics/split_chains.hpp>
#include <relmc/engine/pack_math.hpp>

namespace relmc {
namespace {

/// A well-mixed chain needs only its first few lags, and sums give those far sooner than an FFT gives all.
constexpr std::size_t most_direct_lags = 200;

double dot(const double* a, const double* b, std::size_t n) {
  Pack even{};
  Pack odd{};
  std::size_t i = 0;
  for (; i + 2 * lane_count <= n; i += 2 * lane_count) {
    even += Pack::load(a + i) * Pack::load(b + i);
    odd += Pack::load(a + i + lane_count) * Pack::load(b + i + lane_count);
  }
  double sum = sum_of_lanes(even + odd);
  for (; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace

SplitChains::SplitChains(std::span<double> values, std::size_t chains)
    : chains_(chains), length_(values.size() / chains / 2) {
  halves_ = {values.first(length_ * chains), values.last(length_ * chains)};
  if (length_ < 2) return;
  const double origin = values.front();  // so that constant draws give exactly zero
  std::vector<double> means(2 * chains);
  for (std::size_t h = 0; h < 2; ++h) {
    double* mean = &means[h * chains];
    for (std::size_t i = 0; i < length_; ++i) {
      for (std::size_t c = 0; c < chains; ++c) mean[c] += halves_[h][i * chains + c] - origin;
    }
    for (std::size_t c = 0; c < chains; ++c) mean[c] /= static_cast<double>(length_);
    for (std::size_t i = 0; i < length_; ++i) {
      for (std::size_t c = 0; c < chains; ++c)
        halves_[h][i * chains + c] = (halves_[h][i * chains + c] - origin) - mean[c];
    }
  }
  double grand = 0;
  for (const double mean : means) grand += mean / static_cast<double>(means.size());
  for (const double mean : means) variance_of_means_ += square(mean - grand) / static_cast<double>(means.size() - 1);
  mean_variance_ = autocovariance_at(0) * static_cast<double>(length_) / static_cast<double>(length_ - 1);
}

double SplitChains::autocovariance_at(std::size_t lag) const {
  if (lag <= most_direct_lags) {
    double sum = 0;
    for (const auto& half : halves_) sum += dot(half.data(), half.data() + lag * chains_, (length_ - lag) * chains_);
    return sum / static_cast<double>(2 * chains_ * length_);
  }
  if (all_lags_.empty()) {
    all_lags_.resize(length_);
    std::vector<double> chain(length_);
    for (std::size_t k = 0; k < 2 * chains_; ++k) {
      for (std::size_t i = 0; i < length_; ++i) chain[i] = halves_[k / chains_][i * chains_ + k % chains_];
      const std::vector<double> lags = autocovariance(chain);
      for (std::size_t i = 0; i < length_; ++i) all_lags_[i] += lags[i] / static_cast<double>(2 * chains_);
    }
  }
  return all_lags_[lag];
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
