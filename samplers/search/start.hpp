// Where searches and chains begin.
#pragma once

#include <relmc/samplers/search/mode.hpp>

namespace relmc {

/// A position of finite density: the model's start, or one found from the priors.
/// Throws InputError, naming the term and the values at fault, if there is none.
std::vector<double> first_position(const Target& target, std::uint64_t seed);

/// A stand-in for a mode: the start, with a scale measured along each coordinate that has no block of its own.
Mode rough_mode(const Target& target, const ModeOptions& options);

/// What a target is like, as far as that decides where to start and how to move.
enum class TargetKind {
  small,      ///< its modes are worth finding
  blocks,     ///< the model's blocks cover so much of it that Gibbs sweeps will beat joint moves
  hierarchy,  ///< it has latent parameters, whose joint mode lies in the neck of a funnel
  large,      ///< nothing dense in the dimension is affordable
};
TargetKind target_kind(const Target& target);

/// The modes, for a small target. For any other, one point in the bulk of the posterior, with rough sds.
/// Throws InputError if the density is lost in rounding there.
std::vector<Mode> survey(const Target& target, const ModeOptions& options);

/// Packs of chains that start about twice as spread out as the posterior, and share out the modes.
/// Chain i draws on stream i of the seed.
std::vector<State<Pack>> start_chains(const Target& target, const std::vector<Mode>& modes, std::size_t chains,
                                      std::size_t moves, std::uint64_t seed);

/// The search stops once it has this many modes, so a list as long as that is incomplete. Four components of a mixture
/// can be labelled in 24 ways, and five in 120.
inline constexpr std::size_t most_modes = 64;

/// Past this many coordinates, a Hessian and its factors take many seconds, as do trajectories by finite differences.
inline constexpr std::size_t most_dense_dimensions = 500;

}  // namespace relmc
