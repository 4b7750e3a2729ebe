// Mode finding and the Laplace approximation.
#pragma once

#include <relmc/engine/run/progress.hpp>
#include <relmc/engine/run/sampler.hpp>

namespace relmc {

struct ModeOptions {
  std::uint64_t seed = 1;
  /// Climbs from points taken at random, in whole packs, besides those from the most promising of many points. The
  /// default is one pack. With 0, the only climbs are from the model's own starts.
  std::optional<std::size_t> restarts{};
  std::size_t threads = 1;
  ProgressCallback progress{};
  /// After this long the search gives what it has. If that is not yet a mode, its `log_mass` is NaN.
  double max_seconds = infinity;
};

/// The modes that hold at least a ten-thousandth of the mass, the heaviest first, each with its Laplace
/// approximation. They are modes of the density on the unconstrained coordinates.
/// Throws InputError if the density is nowhere finite, and ImproperPosterior if it never falls off.
std::vector<Mode> find_modes(const Target& target, const ModeOptions& options = {});

/// Of the normal approximation at a mode.
Matrix covariance(const Mode& mode);

}  // namespace relmc
