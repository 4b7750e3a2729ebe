// The refusal of a density that is lost in its own rounding, which no sampler could explore.
#pragma once

#include <relmc/engine/run/sampler.hpp>

namespace relmc {

/// Throws InputError if the log density jumps about between neighbouring numbers at the mode.
void require_precision(const Target& target, const Mode& mode);

}  // namespace relmc
