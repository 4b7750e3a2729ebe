// Coordinates in which a hierarchy has no funnel: each group effect is centred as far as its own data warrant.
//
// An effect x has a prior with mean m and precision P, which other coordinates set. Take the rest of the log density
// to be quadratic in x, with curvature -I and slope h - B.g at x = 0, where g are a few global coordinates such as an
// intercept. Given the others, x is then normal, with sd s = 1 / sqrt(P + I), and
//
//   x = m + s^2 (h - B.g - I m) + s z
//
// makes z a standard normal that is independent of them. With no information I this is the non-centred form, and with
// much it is the centred one. It is Kleppe's (2019) dynamic rescaling, with I, h and B learnt for each group.
#pragma once

#include <relmc/base/matrix.hpp>
#include <relmc/engine/graph/group_effects.hpp>
#include <relmc/samplers/search/gradient.hpp>

namespace relmc {

/// One point in each lane, by coordinate.
using Points = std::vector<Pack>;

/// The new coordinates match the target's one for one, and differ only for the effects.
class Centring {
 public:
  /// For one thread at a time. It remembers the last point mapped.
  struct Scratch {
    struct OfLevel {
      Workspace workspace;
      std::vector<Pack> outputs, precisions, adjoints;  ///< by output of the level's program
      std::vector<Pack> sds, offsets;                   ///< by effect: s, and the term in s^2
    };
    std::vector<OfLevel> levels;
    Gradient::Scratch gradient;
  };

  /// No change at all.
  Centring() = default;
  /// Fits the effects that lie among the gradient's coordinates, at some draws of the target's position.
  Centring(std::vector<EffectLevel> levels, const Gradient& gradient, std::span<const Points> draws,
           const std::function<void()>& checkpoint = {});

  [[nodiscard]] std::size_t effects() const;

  void to_position(const Points& z, Points& position, Scratch& scratch) const { expand(0, z, position, scratch); }
  void from_position(const Points& position, Points& z, Scratch& scratch) const { reduce(0, position, z, scratch); }

  // These two are at the point last mapped, either way.

  /// log |d position / d z|.
  [[nodiscard]] static Pack log_jacobian(const Scratch& scratch);
  /// Turns the gradient of the target's log density into that of the log density of z.
  void pull_back(const Points& position, Points& gradient, Scratch& scratch) const {
    pull_back(0, position, gradient, scratch);
  }

 private:
  struct Level {
    EffectLevel prior;
    std::vector<std::size_t> spreads{};         ///< the outputs that are log sds
    std::vector<double> information{}, pull{};  ///< I and h, by effect
    std::vector<std::size_t> globals{};
    Matrix coupling{};  ///< B, with a row for each effect

    /// Fills in all but the adjoints. It reads no effect of this level or a later one.
    void condition(const Points& position, Scratch::OfLevel& at) const;
  };

  // The same maps for only the levels from `first` on.
  void expand(std::size_t first, const Points& z, Points& position, Scratch& scratch) const;
  void reduce(std::size_t first, const Points& position, Points& z, Scratch& scratch) const;
  void pull_back(std::size_t first, const Points& position, Points& gradient, Scratch& scratch) const;

  class Fitter;

  std::vector<Level> levels_;        ///< parents first
  std::vector<std::size_t> others_;  ///< the coordinates that are no effects
};

}  // namespace relmc
