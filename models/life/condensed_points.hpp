// Many weighted points, and a few that give any smooth function the same weighted sum. So the terms of a large sample
// cost about as much as those of a hundred rows.
#pragma once

#include <relmc/models/sums/exponential_sum.hpp>

namespace relmc {

/// Where a function is steepest. Its singularities must keep outside the wedges that open from there along the real
/// line at 45 degrees, and `far_steepness` describes it within those. A place that is NaN promises no such thing.
struct Bend {
  double place, steepness, far_steepness;
};

/// Each run of points that lie close together is replaced by the Chebyshev nodes of its span, weighted so that every
/// polynomial of lower degree than their number keeps its sum.
class CondensedPoints {
 public:
  CondensedPoints() = default;
  /// The points must ascend.
  explicit CondensedPoints(std::vector<WeightedPoint> points);

  [[nodiscard]] const std::vector<WeightedPoint>& all() const { return all_; }
  [[nodiscard]] bool is_condensed() const { return !levels_.empty(); }
  [[nodiscard]] bool empty() const { return all_.empty(); }

  /// For a function that is analytic within 2.8 / steepness of the real line. Its sum is then good to about 1e-12 of
  /// the sum of its magnitudes.
  [[nodiscard]] const std::vector<WeightedPoint>& for_steepness(double steepness) const {
    for (const Level& level : levels_) {
      if (steepness * level.width <= reach) return level.points;
    }
    return all_;
  }
  /// As good for each of these functions, and far fewer if they are steep: runs grow with their distance from a bend.
  /// The points must be condensed.
  [[nodiscard]] std::vector<WeightedPoint> graded_around(std::span<const Bend> bends) const;

 private:
  /// On a span this wide, a function with poles at +-2.8 i has Chebyshev coefficients that fall by 5.8 for each node.
  static constexpr double reach = 2;

  struct Level {
    double width;
    std::vector<WeightedPoint> points;
  };

  void add_graded(std::size_t level, double run, std::span<const Bend> bends, std::vector<WeightedPoint>& out) const;

  std::vector<WeightedPoint> all_;
  std::vector<Level> levels_;  ///< ever finer
};

}  // namespace relmc
