#include <algorithm>
#include <cassert>
#include <relmc/engine/graph/code.hpp>
#include <relmc/engine/graph/program.hpp>

namespace relmc {
namespace {

using detail::Code;
using detail::Slots;
using detail::Wanted;

/// Slots whose inputs are the same in every lane, and are kept at the end of the workspace.
Slots broadcast_slots(const Code& code, std::span<const double> inputs, Workspace& workspace) {
  workspace.resize(std::max(workspace.size(), code.workspace_size() + code.inputs));
  Pack* packs = workspace.data() + code.workspace_size();
  for (const std::uint32_t input : code.used_inputs) packs[input] = inputs[input];
  return {code, packs, nullptr, workspace};
}

[[maybe_unused]] bool covers(const Code& code, std::size_t inputs) {
  return code.used_inputs.empty() || code.used_inputs.back() < inputs;
}

}  // namespace

Program::Program(const Graph& graph, std::span<const Traced> outputs, Sweeps sweeps) {
  Code code;
  code.inputs = static_cast<std::uint32_t>(graph.inputs());
  code.keeps_values = sweeps == Sweeps::both;
  const detail::Subgraph part = graph.subgraph(outputs);
  const std::vector<std::uint32_t> slot_of = compile(part, part.outputs, code);
  for (const std::uint32_t output : part.outputs) code.outputs.push_back(slot_of[output]);
  code_ = std::make_shared<const Code>(std::move(code));
}

void Program::evaluate(std::span<const Pack> inputs, std::span<Pack> outputs, Workspace& workspace) const {
  if (!code_) return;
  assert(covers(*code_, inputs.size()) && outputs.size() >= code_->outputs.size());
  const Slots slots(*code_, inputs.data(), nullptr, workspace);
  sweep_forward(*code_, slots, code_->keeps_values ? Wanted::gradient : Wanted::value);
  for (std::size_t k = 0; k < code_->outputs.size(); ++k) outputs[k] = slots.value(code_->outputs[k]);
}

void Program::evaluate(std::span<const double> inputs, std::span<double> outputs, Workspace& workspace) const {
  if (!code_) return;
  assert(covers(*code_, inputs.size()) && outputs.size() >= code_->outputs.size());
  const Slots slots = broadcast_slots(*code_, inputs, workspace);
  sweep_forward(*code_, slots, Wanted::value);
  for (std::size_t k = 0; k < code_->outputs.size(); ++k) outputs[k] = slots.value(code_->outputs[k])[0];
}

void Program::add_gradient(std::span<const Pack> inputs, std::span<const Pack> weights, std::span<Pack> gradient,
                           Workspace& workspace) const {
  if (!code_) return;
  assert(code_->keeps_values && covers(*code_, gradient.size()) && weights.size() >= code_->outputs.size());
  const Slots slots(*code_, inputs.data(), gradient.data(), workspace);
  std::fill_n(slots.adjoints(), code_->slots, Pack{});
  for (std::size_t k = 0; k < code_->outputs.size(); ++k) slots.adjoint(code_->outputs[k]) += weights[k];
  sweep_back(*code_, slots);
}

SumProgram::SumProgram(const Graph& graph, const Traced& output, Program::Sweeps sweeps) {
  Code code;
  code.inputs = static_cast<std::uint32_t>(graph.inputs());
  code.keeps_values = sweeps == Program::Sweeps::both;
  const detail::Subgraph part = graph.subgraph({&output, 1});
  code.sum = as_sum(part, part.outputs[0]);
  merge_terms(code.sum);
  std::vector<std::uint32_t> roots;
  code.sum.for_each_index([&](std::uint32_t index) { roots.push_back(index); });
  const std::vector<std::uint32_t> slot_of = compile(part, roots, code);
  code.sum.for_each_index([&](std::uint32_t& index) { index = slot_of[index]; });
  code_ = std::make_shared<const Code>(std::move(code));
}

Pack SumProgram::evaluate(std::span<const Pack> inputs, Workspace& workspace) const {
  if (!code_) return 0.0;
  assert(covers(*code_, inputs.size()));
  const Slots slots(*code_, inputs.data(), nullptr, workspace);
  sweep_forward(*code_, slots, Wanted::value);
  return evaluate_sum(code_->sum, slots, Wanted::value);
}

double SumProgram::evaluate(std::span<const double> inputs, Workspace& workspace) const {
  if (!code_) return 0;
  assert(covers(*code_, inputs.size()));
  const Slots slots = broadcast_slots(*code_, inputs, workspace);
  sweep_forward(*code_, slots, Wanted::value);
  return evaluate_sum(code_->sum, slots, Wanted::value)[0];
}

Pack SumProgram::evaluate(std::span<const Pack> inputs, std::span<Pack> gradient, Workspace& workspace) const {
  std::ranges::fill(gradient, Pack{});
  if (!code_) return 0.0;
  assert(code_->keeps_values && covers(*code_, inputs.size()) && covers(*code_, gradient.size()));
  const Slots slots(*code_, inputs.data(), gradient.data(), workspace);
  std::fill_n(slots.adjoints(), code_->slots, Pack{});
  sweep_forward(*code_, slots, Wanted::gradient);
  const Pack value = evaluate_sum(code_->sum, slots, Wanted::gradient);
  sweep_back(*code_, slots);
  return value;
}

}  // namespace relmc
