// A static graph of scalar operations, built by running generic code on `Traced` numbers. Constants are folded and
// repeated expressions shared as it grows. program.hpp evaluates it over packs.
#pragma once

#include <functional>
#include <memory>
#include <relmc/engine/graph/traced.hpp>
#include <vector>

namespace relmc {

/// A function that brings its own derivatives. It returns its value, and fills `partials` unless that is empty.
/// It is called from several threads at once.
using NodeFunction = std::function<Pack(std::span<const Pack> arguments, std::span<Pack> partials)>;

namespace detail {

struct Call {
  std::shared_ptr<const NodeFunction> function;
  std::vector<std::uint32_t> arguments;
};

/// Its arguments come before it.
struct Node {
  Operation operation = Operation::constant;
  std::uint8_t arity = 0;
  std::uint8_t known = 0;                    ///< a set of `Known`, from simplify.hpp
  std::array<std::uint32_t, 4> arguments{};  ///< for an input or a call, the first is its number
  std::uint32_t supplied_by = 0;             ///< 1 more than the index of a node to be used in its place, or 0
  double constant = 0;
};

inline std::span<const std::uint32_t> arguments_of(const Node& node, std::span<const Call> calls) {
  if (node.operation == Operation::call) return calls[node.arguments[0]].arguments;
  return {node.arguments.data(), node.arity};
}

/// The nodes that some outputs need, numbered afresh.
struct Subgraph {
  std::vector<Node> nodes;
  std::vector<Call> calls;
  std::vector<std::uint32_t> outputs;

  [[nodiscard]] std::span<const std::uint32_t> arguments(const Node& node) const { return arguments_of(node, calls); }
  /// Every node again, with `inputs` in place of the graph's.
  [[nodiscard]] std::vector<Traced> replay(std::span<const Traced> inputs) const;
};

}  // namespace detail

/// Its numbers point to it, so it cannot be copied or moved. The const functions may be called from several threads.
class Graph final : public detail::Tape {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  /// The next input. They are numbered from 0.
  Traced input();
  /// The same, for one that will never be infinite.
  Traced finite_input();
  /// The next four inputs, as the forms of one value. `as_inputs` lays out a Point to match.
  Value<Traced> value_input() { return {input(), input(), input(), input()}; }

  /// Says that an earlier node, such as an input, has the same value as `x`, to be used in its place by the three
  /// functions below and by programs. The algebra still sees how `x` was made.
  void supply(const Traced& x, const Traced& earlier);

  [[nodiscard]] std::size_t inputs() const { return inputs_; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  // These three take time in proportion to the nodes that the outputs need, not to the whole graph.

  /// The outputs again, with `inputs` in place of this graph's. Those may be constants, or belong to any one graph.
  [[nodiscard]] std::vector<Traced> replay(std::span<const Traced> outputs, std::span<const Traced> inputs) const;
  /// The numbers of the inputs that any of the outputs depends on, in order.
  [[nodiscard]] std::vector<std::size_t> inputs_of(std::span<const Traced> outputs) const;
  [[nodiscard]] detail::Subgraph subgraph(std::span<const Traced> outputs) const;

  Traced record(detail::Operation operation, std::span<const Traced> arguments) override;
  Traced record_call(std::shared_ptr<const NodeFunction> function, std::span<const Traced> arguments);

  [[nodiscard]] const detail::Node& node(std::uint32_t index) const { return nodes_[index]; }
  [[nodiscard]] std::span<const std::uint32_t> arguments(const detail::Node& node) const {
    return detail::arguments_of(node, calls_);
  }
  /// One operation or call again, on other arguments.
  [[nodiscard]] Traced replay(const detail::Node& node, std::span<const Traced> arguments) const;
  /// A node as a number.
  [[nodiscard]] Traced number(std::uint32_t index);

 private:
  std::uint32_t index_of(const Traced& x);
  std::uint32_t shared(const detail::Node& node);
  std::uint32_t appended(const detail::Node& node);

  std::vector<detail::Node> nodes_;
  std::vector<detail::Call> calls_;
  std::vector<std::uint32_t> table_;  ///< of nodes by their hash, with open addressing
  std::size_t inputs_ = 0;
};

/// One node for a function that the graph has no operations for, or that is quicker by hand.
Traced call(std::shared_ptr<const NodeFunction> function, std::span<const Traced> arguments);

/// The same for a function of one double, such as sin, which is called lane by lane.
Traced call(double (*function)(double), double (*derivative)(double), const Traced& x);

/// The inputs of a graph that has one `value_input` for each place.
template <class Real>
std::span<const Real> as_inputs(Point<Real> at) {
  static_assert(sizeof(Value<Real>) == 4 * sizeof(Real));
  return {reinterpret_cast<const Real*>(at.values().data()), 4 * at.size()};
}

}  // namespace relmc
