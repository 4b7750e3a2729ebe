// Eight climbs at once, one in each lane, by L-BFGS (Nocedal and Wright, Numerical Optimization, algorithm 7.4).
// They are rough and cheap: they tell which hill a point is on, and leave its exact top to `maximise`.
#pragma once

#include <relmc/engine/run/monitor.hpp>
#include <relmc/engine/run/sampler.hpp>

namespace relmc {

/// A position in each lane.
using Positions = std::vector<Pack>;

std::vector<double> in_lane(const Positions& positions, std::size_t lane);

struct AscentPlan {
  std::size_t iterations;
  std::optional<Pack> power{};  ///< of the likelihood, in each lane
  std::optional<Pack> held{};   ///< the coordinate that each lane may not change
  /// Given the positions and their log densities, the lanes that need go no farther.
  std::function<Bits(const Positions&, const Pack&)> arrived{};
};

struct Ascent {
  Positions positions;
  Pack log_density;
  Bits level;  ///< the lanes that came to a top, and were not stopped by a wall or by the plan
};

/// Lengths are measured by the normal approximation at `frame`. A lane with no finite density stays where it is.
Ascent ascend_lanes(const Target& target, const Mode& frame, Positions starts, const AscentPlan& plan,
                    Checkpoint checkpoint);

}  // namespace relmc
