#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/text.hpp>
#include <relmc/models/life/life_report.hpp>
#include <relmc/models/system/system_parts.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_blocks_drawn = 48;

std::vector<std::size_t> named_gates(const Structure& structure) {
  std::vector<std::size_t> gates;
  for (const Structure::Named& subsystem : structure.subsystems) gates.push_back(subsystem.gate);
  return gates;
}

/// Rounded to 12 digits, so that a measure that is constant in truth does not jitter in its last bits.
Pack steady(const Pack& x) { return from_bits((bits_of(x) + 0x1000U) & ~std::uint64_t{0x1fff}); }

/// Draws gates to a given depth, below which a part is one block.
struct Sketch {
  const Structure& structure;
  const std::vector<std::string>& names;
  const std::vector<Band>& importances;

  [[nodiscard]] std::size_t blocks(std::size_t gate, std::size_t depth) const {
    std::size_t count = 0;
    for (const std::size_t input : parts(gate))
      count += depth == 0 || count > most_blocks_drawn ? 0 : blocks(input, depth - 1);
    return std::max<std::size_t>(count, 1);
  }

  /// A table is drawn as its parents.
  [[nodiscard]] std::vector<std::size_t> parts(std::size_t gate) const {
    if (structure.gates[gate].kind != Gate::Kind::choice) return structure.gates[gate].inputs;
    std::vector<std::size_t> parents;
    for (; structure.gates[gate].kind == Gate::Kind::choice; gate = structure.gates[gate].inputs[1])
      parents.push_back(structure.gates[gate].inputs[0]);
    return parents;
  }

  [[nodiscard]] DiagramNode draw(std::size_t g, std::size_t depth) const {
    const Gate& gate = structure.gates[g];
    if (gate.kind == Gate::Kind::leaf) {
      const double importance = importances[gate.number].median;
      return {names[gate.number], fmt::format("{:.2g}", importance), std::clamp(importance, 0.0, 1.0)};
    }
    const std::size_t n = gate.inputs.size();
    const auto named = std::ranges::find(structure.subsystems, g, &Structure::Named::gate);
    DiagramNode node{.label = named != structure.subsystems.end() && named->name != "system" ? named->name : "",
                     .note = gate.label};
    node.in_series = gate.kind == Gate::Kind::at_least && gate.number == 1;
    if (gate.kind == Gate::Kind::at_least && gate.number > 1 && gate.number < n)
      node.note = fmt::format("{} of {}", n - gate.number + 1, n);
    if (depth == 0 && n > 0) return {node.label.empty() ? "..." : node.label, counted(static_cast<double>(n), "part")};
    for (const std::size_t input : parts(g)) node.children.push_back(draw(input, depth - 1));
    return node;
  }
};

}  // namespace

System::System(const Settings& settings, bool with_lifetimes)
    : structure(read_structure(settings, with_lifetimes)),
      named(structure, named_gates(structure)),
      top(named.part(std::array{structure.subsystems.size() - 1})),
      structural(structural_importances(top)) {}

std::vector<std::size_t> System::nodes_of_rows(const ModelInputs& inputs) const {
  if (inputs.rows == 0) return {};
  std::vector<std::string> names;
  std::map<std::string, std::size_t> index;
  for (std::size_t node = 0; node < nodes(); ++node) {
    if (!name_of(node).empty()) index.emplace(folded(names.emplace_back(name_of(node))), node);
  }
  for (std::size_t node = 0; node < nodes(); ++node) index[name_of(node)] = node;  // an exact spelling wins
  const Column& column = inputs.column("node");
  column.require_filled();
  std::vector<std::size_t> result;
  for (std::size_t row = 0; row < inputs.rows; ++row) {
    const auto found = index.find(index.contains(column.label(row)) ? column.label(row) : folded(column.label(row)));
    if (found == index.end())
      column.refuse(row, "that name is undefined in the structure. " + suggestion(column.label(row), names));
    result.push_back(found->second);
  }
  return result;
}

std::vector<std::string> System::leaf_names() const {
  std::map<std::string, int> uses;
  std::vector<std::string> names;
  for (const Leaf& leaf : structure.leaves)
    names.push_back(++uses[leaf.name] == 1 ? leaf.name : fmt::format("{} ({})", leaf.name, uses[leaf.name]));
  return names;
}

void System::declare_importances(std::vector<Quantity>& quantities) const {
  for (const std::string& name : leaf_names()) {
    quantities.insert(quantities.end(), {light(name_for("birnbaum", name)),
                                         light(name_for("fussell_vesely", name)),
                                         {name_for("risk_achievement", name)},
                                         {name_for("risk_reduction", name)}});
  }
  for (const std::string& name : leaf_names()) quantities.push_back(light(name_for("structural_importance", name)));
}

void System::derive_importances(const std::vector<Chance<Pack>>& leaves, Output<Pack>& out) const {
  std::vector<Chance<Pack>> chances;
  top.evaluate(leaves, chances);
  const std::vector<Influence<Pack>> influences = top.influences(leaves, chances);
  for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
    const Importance importance(influences[leaf], leaves[leaf].fails, chances[top.root(0)].fails);
    for (const Pack& measure :
         {importance.birnbaum, importance.fussell_vesely, importance.risk_achievement, importance.risk_reduction})
      out.add(steady(measure));
  }
  for (const double share : structural) out.add(share);
}

std::vector<Figure> System::figures(const PosteriorView& posterior,
                                    const std::function<std::vector<Chance<Pack>>(Point<Pack>)>& leaves) const {
  const std::vector<Band> ranges = posterior.bands_of(structure.leaves.size(), [&](Point<Pack> at, Output<Pack>& out) {
    const std::vector<Chance<Pack>> own = leaves(at);
    std::vector<Chance<Pack>> chances;
    top.evaluate(own, chances);
    for (const Influence<Pack>& influence : top.influences(own, chances))
      out.add(Importance(influence, own[out.size()].fails, chances[top.root(0)].fails).fussell_vesely);
  });
  const std::vector<std::string> names = leaf_names();
  const Sketch sketch{structure, names, ranges};
  std::size_t depth = 0;
  while (depth < 12 && sketch.blocks(structure.top(), depth + 1) <= most_blocks_drawn) ++depth;
  const Figure diagram{.title = "Block diagram",
                       .caption =
                           "Under each block is its median Fussell-Vesely importance: the share of the system's chance "
                           "of failing that would go if it never failed.",
                       .diagram = {sketch.draw(structure.top(), depth)}};
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t leaf) { return ranges[leaf].median; });
  order.resize(std::min<std::size_t>(order.size(), 20));
  Figure ranking{.title = "What matters most",
                 .caption = "Posterior medians with 90% intervals.",
                 .x = {"Fussell-Vesely importance"},
                 .curves = {{.style = Curve::Style::points}}};
  for (const std::size_t leaf : order) ranking.add_row(names[leaf], ranges[leaf]);
  return {diagram, ranking};
}

ModelDefinition system_model() {
  std::vector<Key> roles{
      {"node", "the component or subsystem tested, or \"system\" for the whole", {"component", "name", "item"}},
      {"successes", "how many tests it passed", {"passes", "passed"}},
      {"failures", "or how many it failed"},
      {"trials", "how many tests there were", {"demands", "tests"}}};
  std::vector<Key> report = LifeReport::keys();
  report.push_back(
      {"importance", "true for each component's importances; with lifetimes, the time at which to take them"});
  return {
      {.name = "system",
       .summary = "Block diagrams, fault trees and networks, with data at any level",
       .roles = life_roles(roles),
       .settings = {{"structure",
                     "series, parallel, k_of_n, standby, table, and, or, atleast, not, xor; or an Open-PSA .xml file"},
                    {"subsystems", "a table of named parts of the structure"},
                    {"events", "a table of failure probabilities: numbers, priors, or exponential_law(rate, time)"},
                    {"parameters", "a table of priors that several events share"},
                    {"mission_time", "the time that exponential_law(rate, mission_time) uses (default 8760)"},
                    {"top", "the top gate of an .xml file that has several"},
                    {"distribution",
                     "gives the components lifetimes: one distribution for all, or a table by component"}},
       .report = report,
       .example = example_file("system")},
      [](const ModelInputs& inputs) {
        return inputs.settings.find("distribution") != nullptr ? system_over_time(inputs) : system_on_demand(inputs);
      }};
}

}  // namespace relmc
