// Random variates as nodes of a graph. Each is a function of a uniform input of its own, so that drawing a whole
// network is one run of one program.
#pragma once

#include <relmc/engine/graph/graph.hpp>

namespace relmc::bugs {

class Noise {
 public:
  explicit Noise(Graph& graph) : graph_(&graph) {}

  Traced uniform() { return inputs_.emplace_back(graph_->finite_input()); }
  /// The log of Gamma(shape, 1).
  Traced log_gamma(const Traced& shape);
  Traced beta(const Traced& a, const Traced& b);
  Traced poisson(const Traced& mean);
  Traced binomial(const Traced& trials, const Traced& p);
  /// From 0, with these weights.
  Traced category(std::span<const Traced> weights);

  [[nodiscard]] const std::vector<Traced>& inputs() const { return inputs_; }
  /// Calls of a shape and a seed, which each give what `draw_boosted_gammas` does.
  [[nodiscard]] const std::vector<Traced>& boosted_gammas() const { return boosted_gammas_; }
  [[nodiscard]] Graph& graph() const { return *graph_; }

 private:
  Graph* graph_;
  std::vector<Traced> inputs_, boosted_gammas_;
};

}  // namespace relmc::bugs
