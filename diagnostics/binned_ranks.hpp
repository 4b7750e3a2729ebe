// The ranks of a long run without sorting it: those of its draws rounded to some thousands of levels.
//
// Draws of one level share their average rank, as ties do. That moves R-hat and the ESS by far less than their own
// Monte Carlo error. Order statistics stay exact, since the few levels that hold the wanted ones are sorted.
#pragma once

#include <cstdint>
#include <relmc/base/buffer.hpp>
#include <span>

namespace relmc {

class BinnedRanks {
 public:
  /// The ranks from `first` up to `end`, counting from 0.
  struct Range {
    std::size_t first, end;
  };

  /// False if the levels would be too coarse for these values, as when many are tied, or if any is not finite.
  [[nodiscard]] bool bin(std::span<const double> values);

  /// Fills those places of `sorted` with the values of those ranks, and perhaps some places beside them.
  void sort_ranges(std::span<const double> values, std::span<const Range> ranges, std::span<double> sorted) const;

  /// Blom's normal score of each value.
  void scores(std::span<double> out) const;
  /// The same for its distance from the centre.
  void folded_scores(double centre, std::span<double> out) const;

 private:
  /// `order` lists the levels from the lowest rank up.
  void scores_in(std::span<const std::uint16_t> order, std::span<double> out) const;

  Buffer<std::uint16_t> level_of_;     ///< by value
  std::vector<std::uint32_t> counts_;  ///< by level
  std::vector<double> examples_;       ///< one value of each level
};

}  // namespace relmc
