// The sum of weight * exp(slope * (y - origin)) over fixed points, for any slope and origin, in a time that does not
// grow with their number. It is the cumulative hazard of a Weibull sample.
#pragma once

#include <array>
#include <relmc/engine/math/pack_math.hpp>
#include <span>
#include <vector>

namespace relmc {

struct WeightedPoint {
  double y, weight;
};

/// Points that lie close together share one Taylor series in the slope, whose coefficients are their moments about
/// the lowest of them. It is cut off where the rest is below rounding error, and its terms do not alternate.
class ExponentialSum {
 public:
  ExponentialSum() = default;
  /// The points must ascend.
  explicit ExponentialSum(std::span<const WeightedPoint> points);

  /// `points` are those that it was made from. The slope cannot be negative.
  template <class Real>
  RELMC_INLINE Real operator()(std::span<const WeightedPoint> points, const Real& slope, const Real& origin) const {
    Real sum{};
    Mask<Real> steep = !Mask<Real>{};
    for (const Level& level : levels_) {
      steep = slope * level.width > reach;
      if (any(steep) && &level != &levels_.back()) continue;
      for (const auto& [lowest, moments] : level.series)
        sum += exp(slope * (lowest - origin)) * polynomial_of(slope * level.width, moments);
      break;
    }
    return any(steep) ? select(steep, direct_sum(points, slope, origin, steep), sum) : sum;
  }

 private:
  /// For lanes that are too steep for any series, so that only the highest points count.
  template <class Real>
  static Real direct_sum(std::span<const WeightedPoint> points, const Real& slope, const Real& origin,
                         const Mask<Real>& steep) {
    Real sum{};
    for (std::size_t i = points.size(); i-- > 0 && any(steep && !(slope * (points.back().y - points[i].y) > 80.0));)
      sum += points[i].weight * exp(slope * (points[i].y - origin));
    return sum;
  }

  /// Up to this argument, 40 terms of the series of exp leave out less than 1e-16 of it.
  static constexpr double reach = 7.5;

  struct Series {
    double lowest;
    std::array<double, 40> moments{};  ///< of (y - lowest) / width, over factorials
  };
  struct Level {
    double width;
    std::vector<Series> series{};
  };

  /// Horner's rule on every fourth term, so that four short chains of work overlap.
  template <class Real>
  RELMC_INLINE static Real polynomial_of(const Real& x, const std::array<double, 40>& c) {
    const Real fourth = square(x * x);
    std::array<Real, 4> sums{c[36], c[37], c[38], c[39]};
#pragma GCC unroll 9
    for (std::size_t k = 36; k > 0; k -= 4) {
      sums = {sums[0] * fourth + c[k - 4], sums[1] * fourth + c[k - 3], sums[2] * fourth + c[k - 2],
              sums[3] * fourth + c[k - 1]};
    }
    return (sums[0] + x * sums[1]) + x * x * (sums[2] + x * sums[3]);
  }

  std::vector<Level> levels_;  ///< ever finer, for ever steeper slopes
};

}  // namespace relmc
