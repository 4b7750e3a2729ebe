// The long, thin arms of a posterior, such as where a larger share with longer lives fits the data almost as well.
// A proposal that is fitted to the body all but never reaches one, and a chain that strays into one sticks there.
#pragma once

#include <relmc/engine/run/monitor.hpp>
#include <relmc/engine/run/sampler.hpp>

namespace relmc {

struct Arms {
  std::vector<Mode> patches{};  ///< normal approximations, end to end along each arm
  double share = 0;             ///< roughly, of the mass that is out of the reach of a t at the modes
};

/// Follows the profile of each coordinate outwards from the modes. It finds none past a dozen coordinates, or a few
/// modes, where that would cost more than the fit.
Arms find_arms(const Target& target, const std::vector<Mode>& modes, const std::function<void()>& checkpoint);

}  // namespace relmc
