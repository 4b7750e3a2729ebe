// A graph compiled to instructions on slots, and the two sweeps over them.
#pragma once

#include <relmc/engine/graph/sum.hpp>
#include <relmc/engine/graph/workspace.hpp>

namespace relmc::detail {

/// An operation on slots. Any tree of sums and multiples, and any constant, is one `add`: the linear combination of
/// the entries from its first argument up to its second, of which the first holds the constant.
/// A call's arguments are its number, and where in the workspace its arguments and partials go.
struct Instruction {
  Operation operation;
  std::uint8_t varying;  ///< bit k is set unless argument k is a constant
  std::uint32_t result;
  std::array<std::uint32_t, 4> arguments;
};

/// Neighbouring instructions with one operation, which run in one loop.
struct Batch {
  Operation operation;
  std::uint32_t first, size;
};

/// The first slots are the inputs, which stay where the caller has them. The workspace holds the values of the other
/// slots, then their adjoints, then what the calls need.
struct Code {
  std::vector<Instruction> instructions;
  std::vector<Batch> batches;
  std::vector<Entry> entries;
  std::vector<Call> calls;
  std::vector<std::uint32_t> used_inputs;
  std::uint32_t inputs = 0, slots = 0, call_space = 0;  ///< `slots` does not count the inputs
  bool keeps_values = true;                             ///< for a reverse sweep; otherwise slots are used again

  std::vector<std::uint32_t> outputs;  ///< of a Program
  Sum sum;                             ///< of a SumProgram

  [[nodiscard]] std::size_t workspace_size() const { return (keeps_values ? 2 : 1) * std::size_t{slots} + call_space; }
};

/// Adds to `code` the instructions that the roots need, and returns the slot of each such node.
std::vector<std::uint32_t> compile(const Subgraph& graph, std::span<const std::uint32_t> roots, Code& code);

/// Where the slots are during one evaluation.
class Slots {
 public:
  Slots(const Code& code, const Pack* inputs, Pack* gradient, Workspace& workspace)
      : inputs_(inputs), gradient_(gradient), input_count_(code.inputs) {
    if (workspace.size() < code.workspace_size()) workspace.resize(code.workspace_size());
    values_ = workspace.data();
    adjoints_ = values_ + code.slots;
    calls_ = values_ + (code.workspace_size() - code.call_space);
  }

  [[nodiscard]] RELMC_INLINE const Pack& value(std::uint32_t slot) const {
    return slot < input_count_ ? inputs_[slot] : values_[slot - input_count_];
  }
  [[nodiscard]] RELMC_INLINE Pack& result(std::uint32_t slot) const { return values_[slot - input_count_]; }
  [[nodiscard]] RELMC_INLINE Pack& adjoint(std::uint32_t slot) const {
    return slot < input_count_ ? gradient_[slot] : adjoints_[slot - input_count_];
  }
  [[nodiscard]] Pack* adjoints() const { return adjoints_; }
  [[nodiscard]] Pack* call_space() const { return calls_; }

 private:
  const Pack* inputs_;
  Pack *gradient_, *values_, *adjoints_, *calls_;
  std::uint32_t input_count_;
};

enum class Wanted { value, gradient };

void sweep_forward(const Code& code, Slots slots, Wanted wanted);
/// Passes the adjoints down to the inputs.
void sweep_back(const Code& code, Slots slots);
/// The value of the sum, after the forward sweep. For a gradient, it also adds to the adjoints of the slots it reads.
Pack evaluate_sum(const Sum& sum, Slots slots, Wanted wanted);

}  // namespace relmc::detail
