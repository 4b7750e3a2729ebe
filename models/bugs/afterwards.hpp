// What is computed from each draw of the parameters: logical nodes, and the nodes that rewrites took out of the
// density.
#pragma once

#include <relmc/engine/graph/program.hpp>
#include <relmc/engine/variates/random.hpp>
#include <relmc/models/bugs/density.hpp>

namespace relmc::bugs {

class Afterwards {
 public:
  Afterwards() = default;
  /// `values` are of the plan's graph.
  Afterwards(const Density& density, std::span<const Traced> values);

  void draw(Point<Pack> at, Random<Pack>& random, std::span<Pack> values) const;

 private:
  Program values_;
  /// Gamma variates are several times as quick in a batch. So their shapes are found first, and each variate then
  /// takes the place of the input that would have seeded it.
  Program shapes_;
  std::vector<std::size_t> gamma_inputs_, uniform_inputs_;
  std::size_t inputs_ = 0;
};

}  // namespace relmc::bugs
