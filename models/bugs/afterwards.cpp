#include <algorithm>
#include <relmc/engine/variates/variate_batch.hpp>
#include <relmc/models/bugs/afterwards.hpp>
#include <relmc/models/bugs/excerpt.hpp>

namespace relmc::bugs {

Afterwards::Afterwards(const Density& density, std::span<const Traced> values) {
  Graph graph;
  Substitution carried = density.into(graph);
  const std::size_t parameter_inputs = graph.inputs();
  for (const auto& [node, form] : density.given_forms(graph)) graph.supply(node, form);
  std::vector<Traced> outputs;
  for (const Traced& value : values) outputs.push_back(carried(value));

  std::vector<Traced> gammas;
  for (const Traced& variate : density.plan.noise.boosted_gammas()) {
    if (carried.has_met(variate)) gammas.push_back(carried(variate));
  }
  const std::vector<bool> waits = dependents_of(graph, gammas);
  std::vector<Traced> shapes;
  std::vector<bool> is_gamma(graph.inputs());
  for (const Traced& variate : gammas) {
    const std::span<const std::uint32_t> arguments = graph.arguments(graph.node(variate.node()));
    if (waits[arguments[0]]) continue;  // its shape needs another variate, so it is drawn in its turn
    const Traced seed = graph.number(arguments[1]);
    shapes.push_back(graph.number(arguments[0]));
    is_gamma[gamma_inputs_.emplace_back(input_number(graph, seed))] = true;
    graph.supply(variate, seed);
  }
  shapes_ = Program(graph, shapes);
  values_ = Program(graph, outputs);
  // The inputs past the parameters' are in use only as far as the simplified graph still needs them.
  outputs.insert(outputs.end(), shapes.begin(), shapes.end());
  for (const std::size_t input : graph.inputs_of(outputs)) {
    if (input >= parameter_inputs && !is_gamma[input]) uniform_inputs_.push_back(input);
  }
  inputs_ = graph.inputs();
}

void Afterwards::draw(Point<Pack> at, Random<Pack>& random, std::span<Pack> values) const {
  struct Scratch {
    Workspace workspace;
    std::vector<Pack> inputs, gammas;
  };
  thread_local Scratch scratch;
  auto& [workspace, inputs, gammas] = scratch;
  if (inputs_ == as_inputs(at).size()) return values_.evaluate(as_inputs(at), values, workspace);
  if (inputs.size() < inputs_) inputs.resize(inputs_);
  std::ranges::copy(as_inputs(at), inputs.begin());
  for (const std::size_t input : uniform_inputs_) inputs[input] = random.uniform();
  gammas.resize(gamma_inputs_.size());
  shapes_.evaluate(inputs, gammas, workspace);
  for (std::size_t first = 0; first < gammas.size(); first += max_gamma_batch)
    draw_boosted_gammas(std::span(gammas).subspan(first, std::min(max_gamma_batch, gammas.size() - first)), random);
  for (std::size_t k = 0; k < gammas.size(); ++k) inputs[gamma_inputs_[k]] = gammas[k];
  values_.evaluate(inputs, values, workspace);
}

}  // namespace relmc::bugs
