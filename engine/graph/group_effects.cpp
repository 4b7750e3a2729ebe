#include <algorithm>
#include <map>
#include <relmc/base/sorting.hpp>
#include <relmc/engine/graph/effect_laws.hpp>
#include <relmc/engine/graph/group_effects.hpp>

namespace relmc {
namespace {

using detail::EffectLaw;

/// Takes out and returns the laws that depend on none of the laws' coordinates.
std::vector<EffectLaw> take_parents(const Graph& graph, std::vector<EffectLaw>& laws) {
  std::vector<bool> is_effect(graph.inputs());
  std::vector<Traced> outputs;
  for (const EffectLaw& law : laws) {
    is_effect[law.coordinate] = true;
    outputs.insert(outputs.end(), {law.mean, law.log_sd});
  }
  const detail::Subgraph part = graph.subgraph(outputs);
  std::vector<bool> waits(part.nodes.size());
  for (std::size_t index = 0; index < waits.size(); ++index) {
    const detail::Node& node = part.nodes[index];
    waits[index] = node.operation == detail::Operation::input
                       ? is_effect[node.arguments[0]]
                       : std::ranges::any_of(part.arguments(node), [&](std::uint32_t k) -> bool { return waits[k]; });
  }
  std::vector<EffectLaw> parents;
  std::vector<EffectLaw> others;
  for (std::size_t k = 0; k < laws.size(); ++k)
    (waits[part.outputs[2 * k]] || waits[part.outputs[2 * k + 1]] ? others : parents).push_back(laws[k]);
  laws = std::move(others);
  return parents;
}

EffectLevel level_of(const Graph& graph, std::span<const EffectLaw> laws) {
  EffectLevel level;
  std::vector<Traced> outputs;
  std::map<std::pair<bool, std::uint64_t>, std::size_t> known;
  const auto output_for = [&](const Traced& x) {
    const std::pair key(x.is_constant(), x.is_constant() ? detail::bits_of(x.constant() + 0.0) : x.node());
    const auto [entry, is_new] = known.try_emplace(key, outputs.size());
    if (is_new) outputs.push_back(x);
    return entry->second;
  };
  for (const EffectLaw& law : laws)
    level.effects.push_back({law.coordinate, output_for(law.mean), output_for(law.log_sd)});
  sort_stably(level.effects, {}, [](const EffectLevel::Effect& e) { return std::pair(e.log_sd, e.coordinate); });
  level.program = Program(graph, outputs, Program::Sweeps::both);
  level.outputs = outputs.size();
  return level;
}

}  // namespace

std::vector<EffectLevel> group_effects(const Target& target) {
  const detail::TargetGraph* traced = detail::graph_of(target);
  if (traced == nullptr) return {};
  Graph graph;
  std::vector<Traced> position(target.dimension());
  for (Traced& u : position) u = graph.finite_input();
  std::vector<EffectLaw> laws = effect_laws(target, *traced, position);

  // Each level costs the sampler a sweep, so the rest of a long chain, such as a random walk, is left as it is.
  constexpr std::size_t most_levels = 6;
  std::vector<EffectLevel> levels;
  while (levels.size() < most_levels) {
    const std::vector<EffectLaw> parents = take_parents(graph, laws);
    if (parents.empty()) break;
    levels.push_back(level_of(graph, parents));
  }
  return levels;
}

}  // namespace relmc
