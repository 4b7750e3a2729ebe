#include <algorithm>
#include <bit>
#include <cassert>
#include <relmc/engine/graph/graph.hpp>
#include <relmc/engine/graph/operations.hpp>
#include <relmc/engine/graph/simplify.hpp>
#include <stdexcept>

namespace relmc {
namespace {

using detail::Node;
using detail::Operation;

constexpr std::uint32_t no_node = std::numeric_limits<std::uint32_t>::max();

std::size_t hash_of(const Node& node) {
  std::uint64_t hash = detail::bits_of(node.constant) + static_cast<std::uint64_t>(node.operation);
  for (const std::uint32_t argument : node.arguments) hash = ((hash ^ (hash >> 29U)) + argument) * 0x9e3779b97f4a7c15U;
  return hash >> 32U;
}

bool is_same_node(const Node& a, const Node& b) {
  return a.operation == b.operation && a.arguments == b.arguments &&
         detail::bits_of(a.constant) == detail::bits_of(b.constant);
}

Traced replayed_node(const Node& node, std::span<const detail::Call> calls, std::span<const Traced> arguments) {
  if (node.operation == Operation::constant) return node.constant;
  if (node.operation == Operation::call) return call(calls[node.arguments[0]].function, arguments);
  const auto at = [&](std::size_t k) { return k < arguments.size() ? arguments[k] : Traced{}; };
  static constexpr auto results =
      detail::table_by_operation([](auto op) { return &detail::result_of<decltype(op)::value, Traced>; });
  return results[static_cast<std::size_t>(node.operation)](at(0), at(1), at(2), at(3));
}

}  // namespace

Traced Graph::input() {
  return {*this, appended({.operation = Operation::input, .arguments = {static_cast<std::uint32_t>(inputs_++)}})};
}

Traced Graph::finite_input() {
  const Traced x = input();
  nodes_.back().known = detail::Known::finite;
  return x;
}

void Graph::supply(const Traced& x, const Traced& earlier) {
  assert(x.tape() == this && earlier.tape() == this && earlier.node() < x.node());
  nodes_[x.node()].supplied_by = earlier.node() + 1;
}

Traced Graph::number(std::uint32_t index) {
  return nodes_[index].operation == Operation::constant ? Traced(nodes_[index].constant) : Traced(*this, index);
}

Traced Graph::record(Operation operation, std::span<const Traced> arguments) {
  if (std::ranges::any_of(arguments, [&](const Traced& x) { return !x.is_constant() && x.tape() != this; }))
    throw InputError("a traced number was kept from an earlier call. A model's functions must change nothing.");
  if (const std::optional<Traced> better = detail::simplified(operation, arguments)) return *better;
  Node node{.operation = operation, .arity = static_cast<std::uint8_t>(arguments.size())};
  for (std::size_t k = 0; k < arguments.size(); ++k) node.arguments.at(k) = index_of(arguments[k]);
  const bool commutes = operation == Operation::add || operation == Operation::multiply;
  if (commutes && !arguments[0].is_constant() && node.arguments[1] < node.arguments[0])
    std::swap(node.arguments[0], node.arguments[1]);
  return {*this, shared(node)};
}

Traced Graph::record_call(std::shared_ptr<const NodeFunction> function, std::span<const Traced> arguments) {
  detail::Call made{std::move(function), {}};
  for (const Traced& x : arguments) made.arguments.push_back(index_of(x));
  calls_.push_back(std::move(made));
  return {*this,
          appended({.operation = Operation::call, .arguments = {static_cast<std::uint32_t>(calls_.size() - 1)}})};
}

std::uint32_t Graph::index_of(const Traced& x) {
  return x.is_constant() ? shared({.constant = x.constant()}) : x.node();
}

std::uint32_t Graph::shared(const Node& node) {
  const auto entry_for = [&](const Node& sought) -> std::uint32_t& {
    for (std::size_t i = hash_of(sought);; ++i) {
      std::uint32_t& entry = table_[i & (table_.size() - 1)];
      if (entry == no_node || is_same_node(nodes_[entry], sought)) return entry;
    }
  };
  if (table_.size() <= 2 * nodes_.size()) {
    table_.assign(std::bit_ceil(4 * nodes_.size() + 64), no_node);
    for (std::uint32_t i = 0; i < nodes_.size(); ++i) entry_for(nodes_[i]) = i;
  }
  std::uint32_t& entry = entry_for(node);
  if (entry == no_node) entry = appended(node);
  return entry;
}

std::uint32_t Graph::appended(const Node& node) {
  // About 4 GB while building, and a hundred times the largest model that samples in reasonable time.
  constexpr std::size_t most_nodes = 100'000'000;
  if (nodes_.size() >= most_nodes)
    throw InputError("the model's graph has over 100 million nodes, which is the limit.");
  nodes_.push_back(node);
  nodes_.back().known = detail::known_of(*this, node);
  return static_cast<std::uint32_t>(nodes_.size() - 1);
}

detail::Subgraph Graph::subgraph(std::span<const Traced> outputs) const {
  // Kept from call to call, and left clear, so that a small part of a large graph costs little.
  thread_local std::vector<std::uint32_t> renumbered;
  if (renumbered.size() < nodes_.size()) renumbered.resize(nodes_.size(), no_node);
  std::vector<std::uint32_t> reached;
  const auto source_of = [&](std::uint32_t index) {
    return nodes_[index].supplied_by == 0 ? index : nodes_[index].supplied_by - 1;
  };
  const auto reach = [&](std::uint32_t index) {
    if (std::exchange(renumbered[source_of(index)], 0) == no_node) reached.push_back(source_of(index));
  };
  for (const Traced& output : outputs) {
    if (!output.is_constant() && output.tape() != this) throw std::invalid_argument("an output is of another graph");
  }
  for (const Traced& output : outputs) {
    if (!output.is_constant()) reach(output.node());
  }
  for (std::size_t i = 0; i < reached.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
    std::ranges::for_each(arguments(nodes_[reached[i]]), reach);
  }
  std::ranges::sort(reached);

  detail::Subgraph part;
  part.nodes.reserve(reached.size());
  for (const std::uint32_t index : reached) {
    renumbered[index] = static_cast<std::uint32_t>(part.nodes.size());
    Node& node = part.nodes.emplace_back(nodes_[index]);
    for (std::size_t k = 0; k < node.arity; ++k) node.arguments[k] = renumbered[source_of(node.arguments[k])];
    if (node.operation != Operation::call) continue;
    for (std::uint32_t& x : part.calls.emplace_back(calls_[node.arguments[0]]).arguments) x = renumbered[source_of(x)];
    node.arguments[0] = static_cast<std::uint32_t>(part.calls.size() - 1);
  }
  for (const Traced& output : outputs) {
    if (output.is_constant()) part.nodes.push_back({.constant = output.constant()});
    part.outputs.push_back(output.is_constant() ? static_cast<std::uint32_t>(part.nodes.size() - 1)
                                                : renumbered[source_of(output.node())]);
  }
  for (const std::uint32_t index : reached) renumbered[index] = no_node;
  return part;
}

std::vector<Traced> detail::Subgraph::replay(std::span<const Traced> inputs) const {
  std::vector<Traced> numbers;
  numbers.reserve(nodes.size());
  std::vector<Traced> given;
  for (const Node& node : nodes) {
    if (node.operation == Operation::input) {
      if (node.arguments[0] >= inputs.size()) throw std::invalid_argument("a graph is replayed with too few inputs");
      numbers.push_back(inputs[node.arguments[0]]);
      continue;
    }
    given.clear();
    for (const std::uint32_t index : arguments(node)) given.push_back(numbers[index]);
    numbers.push_back(replayed_node(node, calls, given));
  }
  return numbers;
}

std::vector<Traced> Graph::replay(std::span<const Traced> outputs, std::span<const Traced> inputs) const {
  const detail::Subgraph part = subgraph(outputs);
  const std::vector<Traced> numbers = part.replay(inputs);
  std::vector<Traced> results;
  for (const std::uint32_t output : part.outputs) results.push_back(numbers[output]);
  return results;
}

Traced Graph::replay(const Node& node, std::span<const Traced> arguments) const {
  return replayed_node(node, calls_, arguments);
}

std::vector<std::size_t> Graph::inputs_of(std::span<const Traced> outputs) const {
  std::vector<std::size_t> numbers;
  for (const Node& node : subgraph(outputs).nodes) {
    if (node.operation == Operation::input) numbers.push_back(node.arguments[0]);
  }
  return numbers;
}

Traced call(std::shared_ptr<const NodeFunction> function, std::span<const Traced> arguments) {
  std::vector<Pack> constants;
  for (const Traced& x : arguments) {
    if (!x.is_constant()) return static_cast<Graph*>(x.tape())->record_call(std::move(function), arguments);
    constants.emplace_back(x.constant());
  }
  return (*function)(constants, {})[0];
}

Traced call(double (*function)(double), double (*derivative)(double), const Traced& x) {
  if (x.is_constant()) return function(x.constant());
  const auto in_lanes = [=](std::span<const Pack> arguments, std::span<Pack> partials) {
    if (!partials.empty()) partials[0] = each_lane(derivative, arguments[0]);
    return each_lane(function, arguments[0]);
  };
  return call(std::make_shared<const NodeFunction>(in_lanes), {&x, 1});
}

}  // namespace relmc
