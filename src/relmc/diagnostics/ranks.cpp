#include <algorithm>
#include <bit>
#include <numeric>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/engine/special.hpp>

namespace relmc {
namespace {

constexpr unsigned digit_bits = 11;
constexpr unsigned digits = 3;

/// Whole numbers in the same order as the doubles.
std::uint64_t key_of(double x) {
  const std::uint64_t word = bits_of(x + 0.0);  // -0 becomes 0
  return word ^ ((0 - (word >> 63U)) | std::uint64_t{1} << 63U);
}

/// By the high 32 bits of each.
void radix_sort(std::vector<std::uint64_t>& items) {
  constexpr std::uint64_t digit_mask = (1U << digit_bits) - 1;
  std::array<std::array<std::uint32_t, digit_mask + 1>, digits> next{};
  for (const std::uint64_t item : items) {
    for (unsigned d = 0; d < digits; ++d) ++next[d][item >> (32 + d * digit_bits) & digit_mask];
  }
  std::vector<std::uint64_t> other(items.size());
  for (unsigned d = 0; d < digits; ++d) {
    std::exclusive_scan(next[d].begin(), next[d].end(), next[d].begin(), 0U);
    for (const std::uint64_t item : items) other[next[d][item >> (32 + d * digit_bits) & digit_mask]++] = item;
    items.swap(other);
  }
}

}  // namespace

// A radix sort on the 32 leading bits that vary does nearly all of it. The few that tie there are then compared.
Ordering order(std::span<const double> values) {
  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t most = 0;
  for (const double x : values) {
    least = std::min(least, key_of(x));
    most = std::max(most, key_of(x));
  }
  const int shift = std::max(32 - std::countl_zero(most - least), 0);
  std::vector<std::uint64_t> items(values.size());
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = (key_of(values[i]) - least) >> shift << 32U | i;
  radix_sort(items);

  Ordering result{std::vector<double>(items.size()), std::vector<std::uint32_t>(items.begin(), items.end())};
  for (std::size_t i = 0; i < items.size(); ++i) result.sorted[i] = values[result.source[i]];
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (result.sorted[i] >= result.sorted[i - 1]) continue;
    std::size_t first = i;
    std::size_t end = i;
    while (first > 0 && items[first - 1] >> 32U == items[i] >> 32U) --first;
    while (end < items.size() && items[end] >> 32U == items[i] >> 32U) ++end;
    std::ranges::sort(std::span(result.source).subspan(first, end - first), {},
                      [&](std::uint32_t k) { return values[k]; });
    for (std::size_t k = first; k < end; ++k) result.sorted[k] = values[result.source[k]];
  }
  return result;
}

Ordering folded_about(const Ordering& ordering, double centre) {
  const std::vector<double>& sorted = ordering.sorted;
  const auto distance = [&](std::size_t i) { return sorted[i] == centre ? 0 : abs(sorted[i] - centre); };
  Ordering result{std::vector<double>(sorted.size()), std::vector<std::uint32_t>(sorted.size())};
  // The farthest value left is always at one end or the other.
  std::size_t low = 0;
  std::size_t high = sorted.size() - 1;
  for (std::size_t k = sorted.size(); k-- > 0;) {
    const double below = distance(low);
    const double above = distance(high);
    const auto from_below = static_cast<std::size_t>(below > above);
    result.sorted[k] = max(below, above);
    result.source[k] = ordering.source[high - from_below * (high - low)];
    low += from_below;
    high -= 1 - from_below;
  }
  return result;
}

NormalScores::NormalScores(std::size_t count) : lower_half_(count + lane_count), count_(count) {
  constexpr std::array<double, lane_count> lanes{0, 1, 2, 3, 4, 5, 6, 7};
  for (std::size_t i = 0; i < count; i += lane_count) {
    const Pack rank = 1.0 + 0.5 * (static_cast<double>(i) + Pack::load(lanes.data()));
    normal_quantile<Pack>((rank - 0.375) / (static_cast<double>(count) + 0.25)).store(&lower_half_[i]);
  }
}

void NormalScores::apply(const Ordering& ordering, std::span<double> out) const {
  // Two passes find each run's ends without a branch, which ties from rejected moves would make unpredictable.
  const std::vector<double>& sorted = ordering.sorted;
  std::vector<std::uint32_t> run_start(count_);
  for (std::uint32_t i = 1, start = 0; i < count_; ++i) {
    start += static_cast<std::uint32_t>(sorted[i] != sorted[i - 1]) * (i - start);
    run_start[i] = start;
  }
  for (std::size_t i = count_, last = count_ - 1; i-- > 0;) {
    const std::size_t twice_rank = run_start[i] + last;
    out[ordering.source[i]] =
        twice_rank < count_ ? lower_half_[twice_rank] : -lower_half_[2 * (count_ - 1) - twice_rank];
    last -= static_cast<std::size_t>(run_start[i] == i) * (last - i + 1);
  }
}

}  // namespace relmc
