// The modes that a search has found so far.
#pragma once

#include <relmc/samplers/proposals/ellipsoid.hpp>
#include <relmc/samplers/search/ascent.hpp>

namespace relmc {

/// A ten-thousandth. A lighter mode would be due less than one of the usual 4,000 effective draws.
inline constexpr double least_log_share = -9.2;

/// The log of the mass under a peak, up to a constant. Unlike `log_mass`, a cusp has one too.
double log_weight(const Mode& mode);

class Atlas {
 public:
  explicit Atlas(const Mode& first) { add(first); }

  /// Returns whether it is new. If not, the higher of the two is kept.
  bool add(const Mode& mode);

  /// In the order found.
  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }
  [[nodiscard]] double highest() const;
  /// Whether it is a smooth peak, with enough of the mass to matter.
  [[nodiscard]] bool matters(const Mode& mode) const;

  /// The lanes that are near a mode, and at about the height that it has there.
  [[nodiscard]] Bits holds(const Positions& positions, const Pack& log_density) const;
  [[nodiscard]] bool holds(const std::vector<double>& position, double log_density) const;

  /// Fills in the mode that is the fewest of its own sds from each lane, and returns its log density.
  Pack nearest(const Positions& positions, Positions& mode) const;

  /// Those that hold enough of the mass, the heaviest first.
  [[nodiscard]] std::vector<Mode> worth_keeping(const Target& target) const;

 private:
  std::vector<Mode> modes_;
  std::vector<Ellipsoid> shapes_;
};

}  // namespace relmc
