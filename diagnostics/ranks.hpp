// Sorting draws, and turning their ranks into normal scores.
#pragma once

#include <cstdint>
#include <relmc/base/buffer.hpp>
#include <relmc/engine/math/pack_math.hpp>
#include <span>

namespace relmc {

/// Values in ascending order, each with the position that it came from. Using one again saves asking for its memory.
class Ordering {
 public:
  Ordering() = default;
  explicit Ordering(std::span<const double> values) { sort(values); }

  /// There must be no NaN among the values.
  void sort(std::span<const double> values);
  /// Drops the values that came from positions `first` up to `end`.
  void drop(std::size_t first, std::size_t end);
  /// Becomes the ordering of |x - centre|.
  void fold_about(double centre);

  Buffer<double> sorted;
  Buffer<std::uint32_t> source;

 private:
  friend class NormalScores;
  Buffer<std::uint64_t> words_, other_words_;
};

/// The normal score of a rank from 1 to `count`.
Pack blom_score(const Pack& rank, double count);

/// Blom's normal scores for a given number of draws. Working them out once serves every quantity.
class NormalScores {
 public:
  explicit NormalScores(std::size_t count);

  /// Writes each value's score to its source position in `out`. Tied values share their average rank.
  void apply(Ordering& ordering, std::span<double> out) const;

 private:
  Buffer<double> lower_half_;  ///< by twice the rank, from 0
  std::size_t count_;
};

}  // namespace relmc
