#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/models/bugs/excerpt.hpp>
#include <unordered_set>

namespace relmc::bugs {

bool is_comparison(const Traced& x) {
  using enum detail::Operation;
  const detail::Operation operation =
      x.is_constant() ? constant : static_cast<const Graph*>(x.tape())->node(x.node()).operation;
  return operation == less || operation == less_equal || operation == equal || operation == both ||
         operation == either || operation == opposite;
}

std::vector<Traced> inputs_within(Graph& graph, std::span<const Traced> part) {
  std::unordered_set<std::uint32_t> seen;
  std::vector<std::uint32_t> open;
  std::vector<Traced> inputs;
  for (const Traced& x : part) {
    if (!x.is_constant()) open.push_back(x.node());
  }
  while (!open.empty()) {
    const std::uint32_t index = open.back();
    open.pop_back();
    if (!seen.insert(index).second) continue;
    if (graph.node(index).operation == detail::Operation::input) inputs.push_back(graph.number(index));
    std::ranges::copy(graph.arguments(graph.node(index)), std::back_inserter(open));
  }
  sort_stably(inputs, {}, &Traced::node);
  return inputs;
}

Excerpt::Excerpt(Graph& whole, std::span<const Traced> part) : inputs(inputs_within(whole, part)) {
  detail::Subgraph reached = whole.subgraph(part);
  std::vector<Traced> fresh;
  for (detail::Node& node : reached.nodes) {
    if (node.operation != detail::Operation::input) continue;
    node.arguments[0] = static_cast<std::uint32_t>(fresh.size());
    fresh.push_back(graph.finite_input());
  }
  const std::vector<Traced> numbers = reached.replay(fresh);
  for (const std::uint32_t output : reached.outputs) outputs.push_back(numbers[output]);
}

}  // namespace relmc::bugs
