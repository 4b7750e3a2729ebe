// Sorting draws, and turning their ranks into normal scores.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace relmc {

/// Values in ascending order, each with the position that it came from.
struct Ordering {
  std::vector<double> sorted;
  std::vector<std::uint32_t> source;
};

/// There must be no NaN among the values.
Ordering order(std::span<const double> values);

/// The ordering of |x - centre|, by merging outwards from the centre.
Ordering folded_about(const Ordering& ordering, double centre);

/// Blom's normal scores for a given number of draws. Working them out once serves every quantity.
class NormalScores {
 public:
  explicit NormalScores(std::size_t count);

  /// Writes each value's score to its source position in `out`. Tied values share their average rank.
  void apply(const Ordering& ordering, std::span<double> out) const;

 private:
  std::vector<double> lower_half_;  ///< by twice the rank, from 0
  std::size_t count_;
};

}  // namespace relmc
