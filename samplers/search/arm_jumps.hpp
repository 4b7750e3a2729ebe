// Jumps into and out of a posterior's arms: independence proposals from a mixture of t's, at the modes and along the
// arms that lead away from them.
#pragma once

#include <relmc/engine/run/sampler.hpp>

namespace relmc {

/// Null if there are no arms, or there is no time to look for them.
std::unique_ptr<Sampler> arm_jumps(const Setup& setup);

}  // namespace relmc
