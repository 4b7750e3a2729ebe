// The target as an optimiser sees it: values at many points at once, eight to a pack, and derivatives from them.
#pragma once

#include <relmc/base/matrix.hpp>
#include <relmc/engine/run/monitor.hpp>
#include <relmc/engine/target.hpp>

namespace relmc {

/// A point, and a direction in each row of `axes`. Derivatives are taken along those directions.
struct Frame {
  std::vector<double> origin;
  double log_density = not_a_number;  ///< at the origin
  Matrix axes{};
};

/// Whether the model has a gradient that would be quicker than differences.
bool gradient_pays(const Target& target);

class Objective {
 public:
  /// Any call may throw what the checkpoint does. It then leaves its frame in a usable state.
  explicit Objective(const Target& target, Checkpoint checkpoint = {})
      : target_(target), checkpoint_(checkpoint), site_(target.site<Pack>()) {}

  /// The log density at `count` points, where `coordinate(k, c)` is coordinate c of point k. NaN becomes -infinity.
  template <class Coordinate>
  const std::vector<double>& values(std::size_t count, Coordinate coordinate) {
    values_.resize(count + lane_count);
    for (std::size_t first = 0; first < count; first += lane_count) {
      load(first, count, coordinate);
      const Pack& value = target_.evaluate(site_);
      select(value < infinity, value, -infinity).store(&values_[first]);
    }
    values_.resize(count);
    return values_;
  }

  double value(std::span<const double> position) {
    return values(1, [&](std::size_t /*k*/, std::size_t c) { return position[c]; })[0];
  }

  /// Stretches each axis until a step along it changes the log density by about one.
  void rescale(Frame& frame);

  // These two use the model's own gradient where it has one and that is quicker.
  std::vector<double> gradient(const Frame& frame);
  /// Minus the Hessian.
  Matrix curvature(const Frame& frame);

 private:
  template <class Coordinate>
  void load(std::size_t first, std::size_t count, Coordinate coordinate) {
    checkpoint_();
    for (std::size_t c = 0; c < site_.position.size(); ++c) {
      std::array<double, lane_count> lanes{};
      for (std::size_t lane = 0; lane < lane_count; ++lane)
        lanes[lane] = coordinate(std::min(first + lane, count - 1), c);
      site_.position[c] = Pack::load(lanes.data());
    }
  }

  /// A step forward and a step back along each axis.
  const std::vector<double>& neighbours(const Frame& frame, double step);
  /// The model's gradient along the axes, in a column for each of the first `count` of those points. Nothing if there
  /// is none to use, or a point lies past a wall.
  std::optional<Matrix> slopes_at_neighbours(const Frame& frame, double step, std::size_t count);

  const Target& target_;
  Checkpoint checkpoint_;
  Site<Pack> site_;
  std::vector<double> values_;
  Workspace workspace_;
};

}  // namespace relmc
