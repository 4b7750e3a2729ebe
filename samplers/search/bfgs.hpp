// From one point to the nearest mode, by BFGS.
#pragma once

#include <relmc/engine/run/sampler.hpp>
#include <relmc/samplers/search/finite_differences.hpp>

namespace relmc {

/// Alternates BFGS with a change of frame to the principal axes of the curvature, so that neither the units nor
/// the correlations of the parameters matter. Gives nothing as soon as `arrived` says that it is at a known mode.
/// If the deadline passes, it gives the best point so far, with no mass.
std::optional<Mode> maximise(const Target& target, Frame frame, Checkpoint checkpoint,
                             const std::function<bool(const Frame&)>& arrived);

/// Turns the axes to those of the curvature, each one standard deviation long.
/// Returns whether the frame was near enough to that already for the curvature to be trusted.
bool turn_to_principal_axes(Objective& objective, Frame& frame);

/// The normal distribution that has an sd of one along each of the frame's axes. It has no mass.
Mode normal_in(const Frame& frame);

}  // namespace relmc
