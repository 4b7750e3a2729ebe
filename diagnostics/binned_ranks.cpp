#include <algorithm>
#include <bit>
#include <numeric>
#include <relmc/diagnostics/binned_ranks.hpp>
#include <relmc/diagnostics/ranks.hpp>

namespace relmc {
namespace {

/// From half of these to all are used. Their counts stay in the nearest cache.
constexpr unsigned level_bits = 11;
constexpr std::size_t level_count = std::size_t{1} << level_bits;
/// Were the outermost level to hold this share, rounding would take a thousandth from the variance of the scores.
constexpr double most_share_of_a_level = 0.01;

/// A whole number that rises with x and spreads the draws well, whether they crowd against a bound or trail off in a
/// heavy tail. It is close to the logit of x between two limits, since the bits of a double are close to its log.
class LogitKey {
 public:
  /// Each limit lies as far beyond the extreme draw as that is from the 0.5% point, which a few draws place well
  /// enough.
  LogitKey(std::span<const double> values, double least, double most) : least_(least), most_(most) {
    constexpr std::size_t few = 1000;
    std::vector<double> some(few);
    for (std::size_t k = 0; k < few; ++k) some[k] = values[k * ((values.size() / few - 1) | 1U) % values.size()];
    std::ranges::nth_element(some, some.begin() + few / 200);
    below_ = some[few / 200] - least;
    std::ranges::nth_element(some, some.begin() + few / 200, std::greater{});
    above_ = most - some[few / 200];
  }

  /// It may wrap around, but its difference from that of the least draw does not.
  std::uint64_t operator()(double x) const {
    return detail::bits_of(abs(x - least_) + below_) - detail::bits_of(abs(most_ - x) + above_);
  }

 private:
  double least_, most_, below_ = 0, above_ = 0;
};

/// The least and the greatest. One of them is NaN or infinite if any value is.
std::array<double, 2> extremes_of(std::span<const double> values) {
  Pack least = infinity;
  Pack most = -infinity;
  Pack zero{};
  for (std::size_t i = 0; i < values.size(); i += lane_count) {
    const Pack x = Pack::load(&values[std::min(i, values.size() - lane_count)]);
    least = min(least, x);
    most = max(most, x);
    zero += 0.0 * x;
  }
  std::array<double, 2> result{infinity, -infinity};
  for (std::size_t lane = 0; lane < lane_count; ++lane)
    result = {min(result[0], least[lane]), max(result[1], most[lane])};
  return {result[0] + sum_of_lanes(zero), result[1]};
}

}  // namespace

bool BinnedRanks::bin(std::span<const double> values) {
  const auto [least, most] = extremes_of(values);
  if (!is_finite(2 * (most - least))) return false;
  const LogitKey key(values, least, most);
  const std::uint64_t lowest = key(least);
  const auto shift =
      std::max<unsigned>(static_cast<unsigned>(std::bit_width(key(most) - lowest)), level_bits) - level_bits;
  level_of_.resize(values.size());
  const std::span<std::uint16_t> level_of = level_of_;
  for (std::size_t i = 0; i < values.size(); ++i)
    level_of[i] = static_cast<std::uint16_t>((key(values[i]) - lowest) >> shift);

  counts_.assign(level_count, 0);
  examples_.resize(level_count);
  const std::span<std::uint32_t> counts = counts_;
  const std::span<double> examples = examples_;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < values.size(); ++i) {
    ++counts[level_of[i]];
    examples[level_of[i]] = values[i];
  }
  const std::size_t fullest = std::ranges::max(counts_);
  return static_cast<double>(fullest) <= most_share_of_a_level * static_cast<double>(values.size());
}

void BinnedRanks::sort_ranges(std::span<const double> values, std::span<const Range> ranges,
                              std::span<double> sorted) const {
  std::array<std::size_t, level_count> next{};  // the rank of a level's next value
  std::array<std::uint8_t, level_count> is_wanted{};
  std::exclusive_scan(counts_.begin(), counts_.end(), next.begin(), std::size_t{0});
  for (std::size_t k = 0; k < level_count; ++k) {
    const auto overlaps = [&](Range range) { return range.first < next[k] + counts_[k] && next[k] < range.end; };
    is_wanted[k] = std::ranges::any_of(ranges, overlaps) ? 1 : 0;
  }
  // A block's wanted values are listed without a branch, since it could not be predicted.
  const std::span<const std::uint16_t> level_of = level_of_;
  std::array<std::size_t, 512> found{};
  for (std::size_t first = 0; first < values.size(); first += found.size()) {
    const std::size_t end = std::min(first + found.size(), values.size());
    std::size_t count = 0;
#pragma GCC unroll 4
    for (std::size_t i = first; i < end; ++i) {
      found[count] = i;
      count += is_wanted[level_of[i]];
    }
    for (const std::size_t i : std::span(found).first(count)) sorted[next[level_of[i]]++] = values[i];
  }
  for (std::size_t k = 0; k < level_count; ++k) {
    if (is_wanted[k] != 0) std::sort(sorted.data() + next[k] - counts_[k], sorted.data() + next[k]);
  }
}

void BinnedRanks::scores(std::span<double> out) const {
  std::array<std::uint16_t, level_count> order{};
  std::iota(order.begin(), order.end(), std::uint16_t{0});
  scores_in(order, out);
}

void BinnedRanks::folded_scores(double centre, std::span<double> out) const {
  std::vector<std::uint16_t> below;
  std::vector<std::uint16_t> above;
  for (std::uint16_t k = 0; k < level_count; ++k) {
    if (counts_[k] > 0) (examples_[k] < centre ? below : above).push_back(k);
  }
  std::vector<std::uint16_t> order(below.size() + above.size());
  std::merge(below.rbegin(), below.rend(), above.begin(), above.end(), order.begin(),
             [&](std::uint16_t a, std::uint16_t b) { return abs(examples_[a] - centre) < abs(examples_[b] - centre); });
  scores_in(order, out);
}

void BinnedRanks::scores_in(std::span<const std::uint16_t> order, std::span<double> out) const {
  std::array<double, level_count> table{};
  double passed = 0;
  for (const std::uint16_t k : order) {
    const auto count = static_cast<double>(counts_[k]);
    table[k] = passed + (count + 1) / 2;
    passed += count;
  }
  for (std::size_t k = 0; k < level_count; k += lane_count) {
    const Pack rank = min(max(Pack::load(&table[k]), 1.0), passed);  // an empty level's is of no account
    blom_score(rank, passed).store(&table[k]);
  }
  const std::span<const std::uint16_t> level_of = level_of_;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = table[level_of[i]];
}

}  // namespace relmc
