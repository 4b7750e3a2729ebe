// The images of a mode under the symmetries that models tend to have. Priors and data seldom keep a symmetry exactly,
// but another mode then still lies near the image.
#pragma once

#include <relmc/engine/run/sampler.hpp>

namespace relmc {

/// Calls `use` with each position that comes of changing signs, or of exchanging parameters or the labels of
/// components.
void for_each_image(const Target& target, const Mode& mode, const std::function<void(const std::vector<double>&)>& use);

}  // namespace relmc
