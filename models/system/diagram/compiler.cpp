#include <algorithm>
#include <array>
#include <relmc/base/sorting.hpp>
#include <relmc/models/system/diagram/compiler.hpp>
#include <relmc/models/system/diagram/ordering.hpp>

namespace relmc {

Compiler::Compiler(const Logic& source, std::vector<std::size_t> order)
    : logic(&source), gate_at_level(std::move(order)), level_of_gate_(source.gates.size()) {
  for (std::uint32_t level = 0; level < gate_at_level.size(); ++level) level_of_gate_[gate_at_level[level]] = level;
}

bool Compiler::advance(std::size_t most_nodes, std::size_t most_work) {
  table.allow(most_nodes, most_work);
  try {
    while (!is_done()) {
      std::vector<NodeId> inputs;
      for (const std::size_t input : logic->gates[roots.size()].inputs) inputs.push_back(as_input(input, roots[input]));
      roots.push_back(combined(roots.size(), std::move(inputs)));
      banked_ = table.work();
    }
  } catch (const DiagramTooLarge&) {
    return false;
  }
  return true;
}

NodeId Compiler::as_input(std::size_t gate, NodeId root) {
  return logic->is_module[gate] ? table.find_or_add({level_of_gate_[gate], 1, 0}) : root;
}

NodeId Compiler::combined(std::size_t g, std::vector<NodeId> inputs) {
  const Gate& gate = logic->gates[g];
  if (gate.kind == Gate::Kind::leaf) return table.find_or_add({level_of_gate_[g], 1, 0});
  if (gate.kind == Gate::Kind::constant) return static_cast<NodeId>(gate.number);
  if (gate.kind == Gate::Kind::negation) return negated(inputs[0]);
  if (gate.kind == Gate::Kind::choice) return if_then_else(inputs[0], inputs[1], inputs[2]);
  // From the bottom up, each input goes on top of what is built, and that need not be copied.
  sort_stably(inputs, std::greater{}, [&](NodeId input) { return table[input].level; });
  if (gate.kind == Gate::Kind::at_least) return at_least(gate.number, inputs);
  NodeId odd = 0;
  for (const NodeId input : inputs) odd = if_then_else(input, negated(odd), odd);
  return odd;
}

/// reached[j] is "j or more of the inputs so far have failed", for each j from which k can still be reached.
NodeId Compiler::at_least(std::size_t k, const std::vector<NodeId>& inputs) {
  std::vector<NodeId> reached(k + 1, 0);
  reached[0] = 1;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::size_t left = inputs.size() - 1 - i;
    for (std::size_t j = std::min(k, i + 1); j > 0 && j + left >= k; --j)
      reached[j] = if_then_else(inputs[i], reached[j - 1], reached[j]);
  }
  return reached[k];
}

/// Brace, Rudell and Bryant (1990).
NodeId Compiler::if_then_else(NodeId f, NodeId g, NodeId h) {
  if (g == f) g = 1;
  if (h == f) h = 0;
  if (f == 1 || g == h) return g;
  if (f == 0) return h;
  if (g == 1 && h == 0) return f;
  if (g == 1 && h < f) std::swap(f, h);
  if (h == 0 && g < f) std::swap(f, g);
  return table.memoised(f, g, h, [&] {
    const std::array nodes{table[f], table[g], table[h]};
    const std::uint32_t level = std::min({nodes[0].level, nodes[1].level, nodes[2].level});
    const auto high = [&](NodeId id, std::size_t i) { return nodes[i].level == level ? nodes[i].high : id; };
    const auto low = [&](NodeId id, std::size_t i) { return nodes[i].level == level ? nodes[i].low : id; };
    const NodeId failed = if_then_else(high(f, 0), high(g, 1), high(h, 2));
    const NodeId working = if_then_else(low(f, 0), low(g, 1), low(h, 2));
    return failed == working ? failed : table.find_or_add({level, failed, working});
  });
}

// Successive halving: the orders that have come least far drop out as the allowance of work grows.
Compiler compiled(const Logic& logic, std::size_t most_nodes) {
  struct Round {
    std::size_t orders, work;
  };
  constexpr std::array rounds{Round{orderings.size(), 30'000}, Round{5, 100'000}, Round{3, 400'000},
                              Round{2, 1'000'000}, Round{1, SIZE_MAX}};
  std::vector<Compiler> field;
  for (const Round round : rounds) {
    sort_stably(field, {}, &Compiler::lag);
    while (field.size() > round.orders) field.pop_back();
    for (std::size_t i = 0; i < round.orders; ++i) {
      if (i == field.size()) field.emplace_back(logic, variable_order(logic, orderings[i]));
      if (field[i].advance(most_nodes, std::min(round.work, NodeTable::work_per_node * most_nodes)))
        return std::move(field[i]);
    }
  }
  return std::move(field.front());
}

}  // namespace relmc
