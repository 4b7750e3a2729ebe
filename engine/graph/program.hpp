// A graph made ready to run over packs. A program does not need its graph any more, is cheap to copy, and may be
// used by several threads at once, each with a Workspace of its own.
#pragma once

#include <relmc/engine/graph/graph.hpp>
#include <relmc/engine/graph/workspace.hpp>

namespace relmc {

namespace detail {
struct Code;
}  // namespace detail

/// Any number of outputs. `inputs` has one entry for each input of the graph; only those needed are read.
class Program {
 public:
  enum class Sweeps { forward, both };

  Program() = default;
  Program(const Graph& graph, std::span<const Traced> outputs, Sweeps sweeps = Sweeps::forward);

  void evaluate(std::span<const Pack> inputs, std::span<Pack> outputs, Workspace& workspace) const;
  void evaluate(std::span<const double> inputs, std::span<double> outputs, Workspace& workspace) const;

  /// Adds the gradient of the sum of weights[k] * output k to `gradient`. It needs `Sweeps::both`, and the inputs
  /// and the workspace of the last `evaluate`.
  void add_gradient(std::span<const Pack> inputs, std::span<const Pack> weights, std::span<Pack> gradient,
                    Workspace& workspace) const;

 private:
  std::shared_ptr<const detail::Code> code_;
};

/// One output, which is quickest if it is a long sum of terms, as a log density is.
class SumProgram {
 public:
  SumProgram() = default;
  SumProgram(const Graph& graph, const Traced& output, Program::Sweeps sweeps = Program::Sweeps::both);

  Pack evaluate(std::span<const Pack> inputs, Workspace& workspace) const;
  double evaluate(std::span<const double> inputs, Workspace& workspace) const;
  /// With `Sweeps::both`, also fills `gradient`, by input. That means nothing in a lane where the value is not finite.
  Pack evaluate(std::span<const Pack> inputs, std::span<Pack> gradient, Workspace& workspace) const;

 private:
  std::shared_ptr<const detail::Code> code_;
};

}  // namespace relmc
