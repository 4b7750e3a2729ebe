#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/system/event_trees.hpp>
#include <relmc/models/system/sketches.hpp>

namespace relmc {
namespace {

using Symbol = DiagramNode::Kind;

// What stays legible across a page.
constexpr std::size_t most_blocks_drawn = 48;
constexpr std::size_t most_block_levels = 12;
constexpr std::size_t most_tree_columns = 12;
constexpr std::size_t most_tree_levels = 7;
constexpr std::size_t most_inputs_drawn = 7;
constexpr std::size_t most_network_nodes = 40;
constexpr std::size_t most_paths_drawn = 40;

/// A probability near 1 gets the digits that tell it from 1.
std::string figure_text(double x, int digits = 3) {
  if (x > 0.99 && x < 1 && digits > 2) digits = std::min(2 - static_cast<int>(std::ceil(std::log10(1 - x))), 10);
  return std::isnan(x) ? "" : fmt::format("{:.{}g}", x, digits);
}

/// What every kind of drawing knows of a gate.
class Sketch {
 public:
  Sketch(const Structure& structure, const Annotations& numbers)
      : gates_(structure.gates),
        names_(structure.leaf_names()),
        fails_(gates_.size(), not_a_number),
        weight_(gates_.size()) {
    for (std::size_t s = 0; s < structure.subsystems.size(); ++s)
      fails_[structure.subsystems[s].gate] = numbers.subsystems[s];
    for (std::size_t g = 0; g < gates_.size(); ++g) {
      if (is_leaf(g)) fails_[g] = numbers.leaves[gates_[g].number];
      weight_[g] = is_leaf(g) ? numbers.importances[gates_[g].number] : not_a_number;
      for (const std::size_t input : gates_[g].inputs) weight_[g] = std::fmax(weight_[g], weight_[input]);
    }
  }

  [[nodiscard]] DiagramNode blocks(std::size_t top) const {
    std::size_t depth = 0;
    while (depth < most_block_levels && count_blocks(top, depth + 1) <= most_blocks_drawn) ++depth;
    return block(top, depth);
  }

  /// Gates are opened from the top down, the most important first, while there is room.
  [[nodiscard]] DiagramNode fault_tree(std::size_t top) const {
    std::set<std::size_t> open;
    std::size_t columns = 1;
    std::vector<std::size_t> level{top};
    for (std::size_t depth = 0; depth < most_tree_levels; ++depth) {
      std::vector<std::size_t> next;
      for (const std::size_t g : by_weight(level)) {
        const std::size_t width = std::min(parts(g).size(), most_inputs_drawn);
        if (width == 0 || columns + width - 1 > most_tree_columns || !open.insert(g).second) continue;
        columns += width - 1;
        for (const std::size_t input : shown_inputs(g)) next.push_back(input);
      }
      level = std::move(next);
    }
    std::set<std::size_t> drawn;
    DiagramNode root = event(top, open, drawn);
    if (root.label.empty()) root.label = "top event";
    return root;
  }

  /// Parents come before their children. Those furthest from the top are left out if there are too many.
  [[nodiscard]] std::vector<DiagramNode> network(std::size_t top) const {
    std::set<std::size_t> kept{top};
    std::vector<std::size_t> queue{top};
    for (std::size_t i = 0; i < queue.size() && kept.size() + parts(queue[i]).size() <= most_network_nodes; ++i) {
      for (const std::size_t input : parts(queue[i])) {
        if (kept.insert(input).second) queue.push_back(input);
      }
    }
    std::vector<DiagramNode> nodes;
    for (const std::size_t g : kept) {
      DiagramNode node = labelled(g);
      if (node.label.empty()) node.label = g == top ? "system" : kind_text(g);
      node.note = figure_text(1 - fails_[g]);
      for (const std::size_t input : parts(g)) {
        if (kept.contains(input))
          node.parents.push_back(static_cast<std::size_t>(std::distance(kept.begin(), kept.find(input))));
        if (!kept.contains(input)) node.kind = Symbol::undeveloped;
      }
      nodes.push_back(std::move(node));
    }
    return nodes;
  }

 private:
  [[nodiscard]] bool is_leaf(std::size_t g) const { return gates_[g].kind == Gate::Kind::leaf; }

  /// A table is drawn as its parents.
  [[nodiscard]] std::vector<std::size_t> parts(std::size_t g) const {
    if (gates_[g].kind != Gate::Kind::choice) return gates_[g].inputs;
    std::vector<std::size_t> parents;
    for (; gates_[g].kind == Gate::Kind::choice; g = gates_[g].inputs[1]) parents.push_back(gates_[g].inputs[0]);
    return parents;
  }

  [[nodiscard]] std::vector<std::size_t> by_weight(std::vector<std::size_t> gates) const {
    sort_stably(gates, std::greater{}, [&](std::size_t g) { return std::fmax(weight_[g], 0.0); });
    return gates;
  }

  [[nodiscard]] DiagramNode labelled(std::size_t g) const {
    const Gate& gate = gates_[g];
    return {.label = is_leaf(g) ? names_[gate.number] : (gate.kind == Gate::Kind::constant ? gate.label : gate.name),
            .emphasis = is_leaf(g) ? std::fmin(std::fmax(weight_[g], 0.0), 1.0) : 0};
  }

  /// In terms of working.
  [[nodiscard]] std::string kind_text(std::size_t g) const {
    const Gate& gate = gates_[g];
    if (gate.kind != Gate::Kind::at_least || gate.label == "standby") return gate.label;
    return gate.is_or()
               ? "series"
               : (gate.is_and() ? "parallel"
                                : fmt::format("{} of {}", gate.inputs.size() - gate.number + 1, gate.inputs.size()));
  }

  [[nodiscard]] std::size_t count_blocks(std::size_t g, std::size_t depth) const {
    std::size_t count = 0;
    for (const std::size_t input : parts(g))
      count += depth == 0 || count > most_blocks_drawn ? 0 : count_blocks(input, depth - 1);
    return std::max<std::size_t>(count, 1);
  }

  [[nodiscard]] DiagramNode block(std::size_t g, std::size_t depth) const {
    const Gate& gate = gates_[g];
    DiagramNode node = labelled(g);
    if (node.label == "system") node.label.clear();
    if (gate.inputs.empty()) return {node.label, figure_text(weight_[g], 2), node.emphasis};
    if (depth == 0)
      return {node.label.empty() ? "..." : node.label, counted(static_cast<double>(parts(g).size()), "part")};
    node.in_series = gate.is_or();
    if (!gate.is_or() && kind_text(g) != "parallel") node.note = kind_text(g);
    for (const std::size_t input : parts(g)) node.children.push_back(block(input, depth - 1));
    return node;
  }

  /// If there are too many, the most important, leaving room for one box that stands for the rest.
  [[nodiscard]] std::vector<std::size_t> shown_inputs(std::size_t g) const {
    std::vector<std::size_t> inputs = parts(g);
    if (inputs.size() <= most_inputs_drawn) return inputs;
    inputs = by_weight(inputs);
    inputs.resize(most_inputs_drawn - 1);
    return inputs;
  }

  DiagramNode event(std::size_t g, const std::set<std::size_t>& open, std::set<std::size_t>& drawn) const {
    const Gate& gate = gates_[g];
    DiagramNode node = labelled(g);
    node.note = gate.kind == Gate::Kind::constant ? (gate.number == 1 ? "true" : "false") : figure_text(fails_[g]);
    if (gate.inputs.empty() || !open.contains(g) || !drawn.insert(g).second) {
      node.kind = gate.inputs.empty() ? (is_leaf(g) ? Symbol::basic_event : Symbol::house_event)
                                      : (open.contains(g) ? Symbol::transfer : Symbol::undeveloped);
      if (node.kind == Symbol::undeveloped) node.emphasis = std::fmin(std::fmax(weight_[g], 0.0), 1.0);
      return node;
    }
    node.kind = gate.is_or()                        ? Symbol::or_gate
                : gate.is_and()                     ? Symbol::and_gate
                : gate.kind == Gate::Kind::at_least ? Symbol::at_least_gate
                : gate.kind == Gate::Kind::negation ? Symbol::not_gate
                : gate.kind == Gate::Kind::parity   ? Symbol::xor_gate
                                                    : Symbol::other_gate;
    node.column = gate.number;  // how many inputs must fail
    for (const std::size_t input : shown_inputs(g)) node.children.push_back(event(input, open, drawn));
    if (const std::size_t rest = parts(g).size() - node.children.size(); rest > 0)
      node.children.push_back({.label = fmt::format("{} more", rest), .kind = Symbol::undeveloped});
    return node;
  }

  const std::vector<Gate>& gates_;
  std::vector<std::string> names_;
  std::vector<double> fails_;
  std::vector<double> weight_;  ///< the greatest importance of any leaf below
};

/// The paths share their nodes for as long as they share their states. An end has no state and the last column.
Figure event_tree_figure(const EventTree& tree, const std::vector<double>& probabilities, const std::string& kind) {
  std::vector<std::size_t> shown(tree.paths.size());
  std::iota(shown.begin(), shown.end(), std::size_t{0});
  sort_stably(shown, std::greater{},
              [&](std::size_t p) { return std::fmax(probabilities[tree.paths[p].outcome], 0.0); });
  shown.resize(std::min(shown.size(), most_paths_drawn));
  std::ranges::sort(shown);

  Figure figure{.title = "Event tree of " + tree.initiator,
                .diagram = {{.label = tree.initiator}},
                .layout = Figure::Layout::event_tree};
  figure.caption = fmt::format(
      "Thick lines are failures. At the end of each path are its sequence and its {}probability, given the initiating "
      "event.",
      kind);
  if (shown.size() < tree.paths.size())
    figure.caption += fmt::format(" These are the {} likeliest of its {} paths.", shown.size(), tree.paths.size());
  std::vector<std::size_t> asked;
  for (std::size_t f = 0; f < tree.functions.size(); ++f) {
    if (std::ranges::all_of(shown, [&](std::size_t p) { return tree.paths[p].states[f].empty(); })) continue;
    asked.push_back(f);
    figure.rows.push_back(tree.functions[f]);
  }
  for (const std::size_t p : shown) {
    const EventTree::Path& path = tree.paths[p];
    DiagramNode* node = &figure.diagram.front();
    for (std::size_t column = 0; column < asked.size(); ++column) {
      const std::string& state = path.states[asked[column]];
      if (state.empty()) continue;
      auto next = std::ranges::find_if(node->children,
                                       [&](const DiagramNode& x) { return x.column == column && x.label == state; });
      const std::optional<bool> fails = means_failure(state);
      const Symbol symbol = fails ? (*fails ? Symbol::failure : Symbol::success) : Symbol::plain;
      if (next == node->children.end())
        next = node->children.insert(next, {.label = state, .kind = symbol, .column = column});
      node = &*next;
    }
    node->children.push_back({.label = tree.sequences[path.sequence].name,
                              .note = figure_text(probabilities[path.outcome]),
                              .column = asked.size()});
  }
  return figure;
}

}  // namespace

Figure structure_figure(const Structure& structure, std::size_t top, const Annotations& numbers) {
  const Sketch sketch(structure, numbers);
  const auto& [name, gate] = structure.subsystems[structure.tops[top]];
  const std::string whose = name == "system" ? "" : " of " + name;
  const auto has_any = [](const std::vector<double>& x) {
    return !std::ranges::all_of(x, [](double y) { return std::isnan(y); });
  };
  const std::string importance =
      numbers.kind +
      "Fussell-Vesely importance: the share of the system's chance of failing that would go if it never failed.";
  const std::string shading = has_any(numbers.importances) ? " The darker an event, the greater its " + importance : "";
  if (structure.style == Structure::Style::blocks) {
    return {.title = "Block diagram" + whose,
            .caption = has_any(numbers.importances) ? "Under each block is its " + importance : "",
            .diagram = {sketch.blocks(gate)}};
  }
  if (structure.style == Structure::Style::network) {
    return {.title = "Network" + whose,
            .caption = fmt::format(
                "Arrows lead from parents to the nodes that depend on them. The numbers are {}chances of working.{}",
                numbers.kind, shading),
            .diagram = sketch.network(gate),
            .layout = Figure::Layout::network};
  }
  return {.title = "Fault tree" + whose,
          .caption = (has_any(numbers.leaves) ? "The numbers are " + numbers.kind + "probabilities. " : "") +
                     "A diamond marks a part that is not drawn, and a triangle one that is drawn elsewhere." + shading,
          .diagram = {sketch.fault_tree(gate)},
          .layout = Figure::Layout::fault_tree};
}

std::vector<Figure> event_tree_figures(const Structure& structure, const std::vector<double>& probabilities,
                                       const std::string& kind) {
  std::vector<Figure> figures;
  for (std::size_t t = 0; t < std::min(structure.event_trees.size(), most_trees_drawn); ++t)
    figures.push_back(event_tree_figure(structure.event_trees[t], probabilities, kind));
  return figures;
}

std::vector<double> medians_of(std::span<const Band> bands) {
  std::vector<double> medians;
  for (const Band& band : bands) medians.push_back(band.median);
  return medians;
}

}  // namespace relmc
