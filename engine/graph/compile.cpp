// From nodes to instructions: trees of sums become linear combinations, like instructions are put side by side, and
// nodes are given slots.
#include <algorithm>
#include <relmc/engine/graph/code.hpp>
#include <tuple>

namespace relmc::detail {
namespace {

class Compiler {
 public:
  Compiler(const Subgraph& graph, std::span<const std::uint32_t> roots, Code& code)
      : graph_(graph), code_(code), uses_(count_uses(graph, roots)), reads_(graph.nodes.size()) {
    for (const std::uint32_t root : roots) ++reads_[root];
  }

  std::vector<std::uint32_t> run() {
    // Backwards, so that a node gets an instruction only if a later one reads it.
    for (auto index = static_cast<std::uint32_t>(graph_.nodes.size()); index-- > 0;) {
      if (reads_[index] == 0 || graph_.nodes[index].operation == Operation::input) continue;
      code_.instructions.push_back(instruction_for(index));
      for_each_read(code_.instructions.back(), [&](std::uint32_t read) { ++reads_[read]; });
    }
    std::ranges::reverse(code_.instructions);
    gather_batches();
    return assign_slots();
  }

 private:
  /// Division is left out, and no multiple is spread over a sum, so that arithmetic on whole numbers stays exact.
  [[nodiscard]] Linear linear_part(std::uint32_t index) const {
    Linear linear(graph_, graph_.nodes[index]);
    if (graph_.nodes[index].operation == Operation::divide) linear.size = 0;
    return linear;
  }

  Instruction instruction_for(std::uint32_t index) {
    const Node& node = graph_.nodes[index];
    if (node.operation == Operation::constant || linear_part(index).size > 0) return combination(index);
    Instruction instruction{node.operation, 0, index, node.arguments};
    if (node.operation == Operation::call) {
      code_.calls.push_back(graph_.calls[node.arguments[0]]);
      instruction.arguments = {static_cast<std::uint32_t>(code_.calls.size() - 1), code_.call_space};
      code_.call_space += static_cast<std::uint32_t>(2 * code_.calls.back().arguments.size());
      return instruction;
    }
    for (std::size_t k = 0; k < 4; ++k) {
      if (k >= node.arity) {
        instruction.arguments[k] = node.arguments[0];  // so that all four can be read
      } else if (graph_.nodes[node.arguments[k]].operation != Operation::constant) {
        instruction.varying |= static_cast<std::uint8_t>(1U << k);
      }
    }
    return instruction;
  }

  Instruction combination(std::uint32_t root) {
    const auto first = static_cast<std::uint32_t>(code_.entries.size());
    code_.entries.push_back({-0.0, absent});  // which leaves the sign of a zero alone
    pending_.assign(1, {1, root});
    while (!pending_.empty()) {
      const auto [coefficient, index] = pending_.back();
      pending_.pop_back();
      const Linear linear = linear_part(index);
      const bool opens = linear.size > 0 && abs(coefficient) == 1 && (index == root || uses_[index] == 1);
      if (graph_.nodes[index].operation == Operation::constant) {
        code_.entries[first].coefficient += coefficient * graph_.nodes[index].constant;
      } else if (opens) {
        for (std::size_t k = linear.size; k-- > 0;)
          pending_.push_back({coefficient * linear.parts[k].coefficient, linear.parts[k].index});
      } else {
        code_.entries.push_back({coefficient, index});
      }
    }
    return {Operation::add, 0, root, {first, static_cast<std::uint32_t>(code_.entries.size())}};
  }

  template <class Visit>
  void for_each_read(Instruction& instruction, Visit visit) {
    auto& arguments = instruction.arguments;
    if (instruction.operation == Operation::add) {
      for (std::uint32_t e = arguments[0] + 1; e < arguments[1]; ++e) visit(code_.entries[e].index);
    } else if (instruction.operation == Operation::call) {
      std::ranges::for_each(code_.calls[arguments[0]].arguments, visit);
    } else {
      std::ranges::for_each(arguments, visit);
    }
  }

  /// Within each window, orders the instructions by their depth and then by their operation. The rows of a model then
  /// advance together, so the processor can overlap them, where one row alone is a chain of waits.
  void gather_batches() {
    constexpr std::size_t window = 256;  // whose results fill 16 kB, and so stay in the nearest cache
    std::vector<std::uint16_t> depth(graph_.nodes.size());
    for (std::size_t first = 0; first < code_.instructions.size(); first += window) {
      const auto part =
          std::span(code_.instructions).subspan(first, std::min(window, code_.instructions.size() - first));
      for (Instruction& instruction : part) {
        std::uint16_t deepest = 0;
        for_each_read(instruction, [&](std::uint32_t read) { deepest = std::max(deepest, depth[read]); });
        depth[instruction.result] = ++deepest;
      }
      std::ranges::sort(part, {}, [&](const Instruction& i) {
        const std::uint32_t length = i.operation == Operation::add ? i.arguments[1] - i.arguments[0] : 0;
        return std::tuple(depth[i.result], i.operation, length, i.result);
      });
      for (const Instruction& instruction : part) depth[instruction.result] = 0;
    }
    for (std::uint32_t index = 0; const Instruction& instruction : code_.instructions) {
      if (code_.batches.empty() || code_.batches.back().operation != instruction.operation)
        code_.batches.push_back({instruction.operation, index, 0});
      ++code_.batches.back().size;
      ++index;
    }
  }

  std::vector<std::uint32_t> assign_slots() {
    std::vector<std::uint32_t> slot_of(graph_.nodes.size(), absent);
    for (std::size_t index = 0; index < slot_of.size(); ++index) {
      if (reads_[index] > 0 && graph_.nodes[index].operation == Operation::input)
        slot_of[index] = code_.used_inputs.emplace_back(graph_.nodes[index].arguments[0]);
    }
    std::vector<std::uint32_t> spare;
    for (Instruction& instruction : code_.instructions) {
      for_each_read(instruction, [&](std::uint32_t& read) {
        const bool is_last = --reads_[read] == 0;
        read = slot_of[read];
        if (is_last && !code_.keeps_values && read >= code_.inputs) spare.push_back(read);
      });
      if (spare.empty()) spare.push_back(code_.inputs + code_.slots++);
      instruction.result = slot_of[instruction.result] = spare.back();
      spare.pop_back();
    }
    return slot_of;
  }

  const Subgraph& graph_;
  Code& code_;
  std::vector<std::uint32_t> uses_;   ///< by nodes
  std::vector<std::uint32_t> reads_;  ///< by instructions, and as a root
  std::vector<Entry> pending_;
};

}  // namespace

std::vector<std::uint32_t> compile(const Subgraph& graph, std::span<const std::uint32_t> roots, Code& code) {
  return Compiler(graph, roots, code).run();
}

}  // namespace relmc::detail
