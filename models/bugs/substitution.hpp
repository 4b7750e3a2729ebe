// Carries numbers from one graph into another, or into constants, with other things in place of its inputs.
#pragma once

#include <optional>
#include <relmc/engine/graph/graph.hpp>

namespace relmc::bugs {

class Substitution {
 public:
  /// `other` gives what stands for each input that is neither bound nor defined, when it is first met.
  explicit Substitution(
      const Graph& from, std::function<Traced()> other = [] { return Traced(not_a_number); })
      : from_(from), other_(std::move(other)) {}

  /// `outside` is a constant, or of the graph that is being made.
  void bind(const Traced& input, const Traced& outside);
  /// `inside` is of the same graph as the input.
  void define(const Traced& input, const Traced& inside);

  /// Each node is carried over once, however many numbers need it.
  Traced operator()(const Traced& x);
  [[nodiscard]] bool has_met(const Traced& x) const { return x.node() < results_.size() && results_[x.node()]; }

 private:
  const Graph& from_;
  std::function<Traced()> other_;
  std::vector<std::optional<Traced>> results_;      ///< by node
  std::vector<std::optional<Traced>> definitions_;  ///< by input
};

}  // namespace relmc::bugs
