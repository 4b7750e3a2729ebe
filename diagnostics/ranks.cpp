// Rank normalisation (Vehtari et al. 2021, section 4): a draw of average rank r among S becomes the normal quantile of
// (r - 3/8) / (S + 1/4), which is Blom's (1958) approximation to the mean of that order statistic. R-hat and the ESS of
// these scores exist even where the draws have no mean, and do not change under any increasing transformation. The
// same done to |x - median| shows chains that agree in location but not in spread.
//
// The scores are antisymmetric about the middle rank, so half of them are stored. Ties give ranks that end in a half,
// so the table goes by twice the rank.
#include <algorithm>
#include <bit>
#include <numeric>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/engine/math/special.hpp>

namespace relmc {
namespace {

/// Three digits of 11 bits cover 32, and their 2048 counters each stay in the first-level cache.
constexpr unsigned digit_bits = 11;
constexpr unsigned digits = 3;

/// Whole numbers in the same order as the doubles. The bits of positive doubles ascend with them, and those of negative
/// ones descend, so the former get the top bit and the latter are inverted.
std::uint64_t key_of(double x) {
  const std::uint64_t word = detail::bits_of(x + 0.0);  // -0 becomes 0
  return word ^ ((0 - (word >> 63U)) | std::uint64_t{1} << 63U);
}

/// By the high 32 bits of each.
void radix_sort(Buffer<std::uint64_t>& items, Buffer<std::uint64_t>& other) {
  constexpr std::uint64_t digit_mask = (1U << digit_bits) - 1;
  std::array<std::array<std::uint32_t, digit_mask + 1>, digits> next{};
  for (const std::uint64_t item : items) {
    for (unsigned d = 0; d < digits; ++d) ++next[d][item >> (32 + d * digit_bits) & digit_mask];
  }
  other.resize(items.size());
  for (unsigned d = 0; d < digits; ++d) {
    std::exclusive_scan(next[d].begin(), next[d].end(), next[d].begin(), 0U);
    for (const std::uint64_t item : items) other[next[d][item >> (32 + d * digit_bits) & digit_mask]++] = item;
    items.swap(other);
  }
}

}  // namespace

// A radix sort on the 32 leading bits that vary does nearly all of it. The few that tie there are then compared.
void Ordering::sort(std::span<const double> values) {
  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t most = 0;
  for (const double x : values) {
    least = std::min(least, key_of(x));
    most = std::max(most, key_of(x));
  }
  const int shift = std::max(32 - std::countl_zero(most - least), 0);
  Buffer<std::uint64_t>& items = words_;
  items.resize(values.size());
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = (key_of(values[i]) - least) >> shift << 32U | i;
  radix_sort(items, other_words_);

  sorted.resize(items.size());
  source.resize(items.size());
  std::ranges::transform(items, source.begin(), [](std::uint64_t item) { return static_cast<std::uint32_t>(item); });
  for (std::size_t i = 0; i < items.size(); ++i) sorted[i] = values[source[i]];
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (sorted[i] >= sorted[i - 1]) continue;
    std::size_t first = i;
    std::size_t end = i;
    while (first > 0 && items[first - 1] >> 32U == items[i] >> 32U) --first;
    while (end < items.size() && items[end] >> 32U == items[i] >> 32U) ++end;
    std::ranges::sort(std::span(source).subspan(first, end - first), {}, [&](std::uint32_t k) { return values[k]; });
    for (std::size_t k = first; k < end; ++k) sorted[k] = values[source[k]];
  }
}

void Ordering::drop(std::size_t first, std::size_t end) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    sorted[kept] = sorted[i];
    source[kept] = source[i];
    kept += static_cast<std::size_t>(source[i] - first >= end - first);
  }
  sorted.resize(kept);
  source.resize(kept);
}

// The farthest value left is always at one end or the other. Distances compare as their bits do, and faster.
void Ordering::fold_about(double centre) {
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    words_[i] = detail::bits_of(sorted[i] == centre ? 0 : abs(sorted[i] - centre));
    other_words_[i] = source[i];
  }
  std::size_t low = 0;
  for (std::size_t k = sorted.size(); k-- > 0;) {
    const auto from_below = static_cast<std::size_t>(words_[low] > words_[low + k]);
    const std::size_t taken = low + (k & (from_below - 1));
    sorted[k] = detail::from_bits(words_[taken]);
    source[k] = static_cast<std::uint32_t>(other_words_[taken]);
    low += from_below;
  }
}

Pack blom_score(const Pack& rank, double count) { return normal_quantile<Pack>((rank - 0.375) / (count + 0.25)); }

NormalScores::NormalScores(std::size_t count) : lower_half_(count + lane_count), count_(count) {
  constexpr std::array<double, lane_count> lanes{0, 1, 2, 3, 4, 5, 6, 7};
  for (std::size_t i = 0; i < count; i += lane_count) {
    const Pack rank = 1.0 + 0.5 * (static_cast<double>(i) + Pack::load(lanes.data()));
    blom_score(rank, static_cast<double>(count)).store(&lower_half_[i]);
  }
}

void NormalScores::apply(Ordering& ordering, std::span<double> out) const {
  // Two passes find each run's ends without a branch, which ties from rejected moves would make unpredictable.
  const double* sorted = ordering.sorted.data();
  std::uint64_t* run_start = ordering.words_.data();
  const std::size_t count = count_;
  run_start[0] = 0;
  for (std::uint64_t i = 1, start = 0; i < count; ++i)
    run_start[i] = start = std::max(start, i * static_cast<std::uint64_t>(sorted[i] > sorted[i - 1]));
  for (std::uint64_t i = count, end = count; i-- > 0;) {
    const std::size_t twice_rank = run_start[i] + end - 1;
    out[ordering.source[i]] = twice_rank < count ? lower_half_[twice_rank] : -lower_half_[2 * (count - 1) - twice_rank];
    end = std::min(end, i | (static_cast<std::uint64_t>(run_start[i] == i) - 1));
  }
}

}  // namespace relmc
