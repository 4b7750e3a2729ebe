// Signs that a posterior is improper. Only a coordinate with an improper prior can show them.
#pragma once

#include <relmc/engine/sampler.hpp>

namespace relmc {

/// Throws ImproperPosterior if the search for the mode ran away, or the density stays level far from it.
void require_falling_tails(const Target& target, const Mode& mode);

/// Throws ImproperPosterior if a chain has wandered to where only the range of a double holds it back.
void require_bounded_wandering(const Target& target, std::size_t place, std::span<const double> draws);

}  // namespace relmc
