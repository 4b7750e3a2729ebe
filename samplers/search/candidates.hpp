// Where to climb from, in search of another mode. A climb costs some hundred densities and a look at a point two, so
// thousands of points are looked at, and only the most promising are climbed from.
#pragma once

#include <relmc/samplers/search/atlas.hpp>

namespace relmc {

class CandidateStarts {
 public:
  /// `start` is where the first search began. The target and the atlas must outlive this.
  CandidateStarts(const Target& target, const Atlas& atlas, std::vector<double> start, std::uint64_t seed,
                  Checkpoint checkpoint);

  /// The best of the mode's images under symmetries, of its neighbours along each axis, and of the points to which it
  /// moves when the likelihood counts for more or for less.
  Positions related_to(const Mode& mode);

  /// The best of many points from the priors, around the start and around the mode.
  Positions scattered(const Mode& mode);

  /// Points of the same kinds, taken as they come, for the hills that no quick look can tell from the known ones.
  Positions unscreened(const Mode& mode);

 private:
  enum class Source { priors, start_by_coordinate, start_by_sd, mode };

  /// Into the site.
  void draw(Source source, const Mode& mode);

  const Target& target_;
  const Atlas& atlas_;
  std::vector<double> start_;
  Random<Pack> random_;
  Checkpoint checkpoint_;
  Site<Pack> site_;
};

}  // namespace relmc
