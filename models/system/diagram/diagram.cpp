#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/models/system/diagram/diagram.hpp>

namespace relmc {
namespace {

template <class Real>
void add_scaled(Chance<Real>& sum, const Real& weight, const Chance<Real>& chance) {
  sum.fails += weight * chance.fails;
  sum.works += weight * chance.works;
}

/// Sums over ranges of levels, in a segment tree, so that nothing is ever subtracted.
template <class Real>
class RangeSums {
 public:
  explicit RangeSums(std::size_t size) : size_(size), tree_(2 * size) {}

  void add(std::size_t first, std::size_t end, const Real& weight, const Chance<Real>& chance) {
    for (first += size_, end += size_; first < end; first /= 2, end /= 2) {
      if (first % 2 == 1) add_scaled(tree_[first++], weight, chance);
      if (end % 2 == 1) add_scaled(tree_[--end], weight, chance);
    }
  }

  [[nodiscard]] Chance<Real> at(std::size_t level) const {
    Chance<Real> sum{};
    for (level += size_; level > 0; level /= 2) add_scaled(sum, Real(1.0), tree_[level]);
    return sum;
  }

 private:
  std::size_t size_;
  std::vector<Chance<Real>> tree_;
};

}  // namespace

Diagram::Diagram(const Structure& structure, std::span<const std::size_t> gates, std::span<const Chance<double>> known,
                 std::size_t most_nodes) {
  const Logic logic = logic_of(structure, gates, known);
  const Compiler compiler = compiled(logic, most_nodes);
  if (!compiler.is_done()) {
    throw DiagramTooLarge(
        fmt::format("the structure's decision diagram is past the limit of {} nodes or {} operations, so it cannot be "
                    "fitted. Fit a smaller part of it. `relmc system` gives bounds for the whole.",
                    most_nodes, NodeTable::work_per_node * most_nodes));
  }
  std::vector<NodeId> roots;
  for (const std::size_t gate : logic.wanted) roots.push_back(compiler.roots[gate]);
  *this = Diagram(compiler, roots);
}

Diagram::Diagram(const Compiler& compiler, std::span<const NodeId> roots) : leaves_(compiler.logic->leaves) {
  const Logic& logic = *compiler.logic;
  for (const std::size_t g : compiler.gate_at_level) {
    const bool is_leaf = logic.gates[g].kind == Gate::Kind::leaf;
    variables_.push_back(
        {is_leaf ? static_cast<std::uint32_t>(logic.gates[g].number) : 0, is_leaf ? 0 : compiler.roots[g]});
  }
  keep_reachable(compiler.table, roots);

  // The levels of each scope are brought together, outer scopes first. Within a scope their order stays.
  std::vector<std::size_t> scopes = logic.scopes();
  for (std::size_t g = scopes.size(); g-- > 0;) {  // a module with no root was taken apart
    if (scopes[g] < scopes.size() && compiler.roots[scopes[g]] == 0) scopes[g] = scopes[scopes[g]];
  }
  const auto scope_at = [&](std::uint32_t level) { return scopes[compiler.gate_at_level[level]]; };
  std::vector<std::uint32_t> old_level(variables_.size());
  std::iota(old_level.begin(), old_level.end(), 0U);
  sort_stably(old_level, std::greater{}, scope_at);
  const std::vector<Variable> old = variables_;
  std::vector<std::uint32_t> new_level(old.size());
  for (auto level = static_cast<std::uint32_t>(old.size()); level-- > 0;) {
    new_level[old_level[level]] = level;
    variables_[level] = old[old_level[level]];
    const bool is_last = level + 1 == old.size() || scope_at(old_level[level]) != scope_at(old_level[level + 1]);
    variables_[level].scope_end = is_last ? level + 1 : variables_[level + 1].scope_end;
  }
  for (Node& node : std::span(nodes_).subspan(2)) node.level = new_level[node.level];
}

Diagram Diagram::part(std::span<const std::size_t> roots) const {
  std::vector<NodeId> kept;
  for (const std::size_t i : roots) kept.push_back(roots_[i]);
  Diagram result;
  result.variables_ = variables_;
  result.leaves_ = leaves_;
  result.keep_reachable(nodes_, kept);
  return result;
}

template <class Nodes>
void Diagram::keep_reachable(const Nodes& from, std::span<const NodeId> roots) {
  std::vector<NodeId> renumbered(from.size());
  for (const NodeId root : roots) renumbered[root] = 1;
  for (auto id = static_cast<NodeId>(from.size()); id-- > 2;) {
    if (renumbered[id] != 0)
      renumbered[from[id].high] = renumbered[from[id].low] = renumbered[variables_[from[id].level].module] = 1;
  }
  renumbered[0] = 0;
  renumbered[1] = 1;
  std::vector<bool> used(leaves_);
  for (NodeId id = 2; id < from.size(); ++id) {
    if (renumbered[id] == 0) continue;
    renumbered[id] = static_cast<NodeId>(nodes_.size());
    nodes_.push_back({from[id].level, renumbered[from[id].high], renumbered[from[id].low]});
    if (variables_[from[id].level].module == 0) used[variables_[from[id].level].leaf] = true;
  }
  for (Variable& variable : variables_) variable.module = renumbered[variable.module];
  for (const NodeId root : roots) roots_.push_back(renumbered[root]);
  for (std::size_t leaf = 0; leaf < used.size(); ++leaf) {
    if (used[leaf]) leaves_used_.push_back(leaf);
  }
}

// The derivative of the root's probability by each node's, taken backwards.
template <class Real>
std::vector<Real> Diagram::birnbaums(const std::vector<Chance<Real>>& leaves,
                                     const std::vector<Chance<Real>>& chances) const {
  std::vector<Real> result(leaves_);
  std::vector<Real> slope(std::max<std::size_t>(roots_.front() + 1, 2));
  slope[roots_.front()] = 1.0;
  for (NodeId n = roots_.front(); n >= 2; --n) {
    const auto [level, high, low] = nodes_[n];
    const Variable& variable = variables_[level];
    const Real gain = select(chances[low].fails < 0.5, chances[high].fails - chances[low].fails,
                             chances[low].works - chances[high].works);
    (variable.module != 0 ? slope[variable.module] : result[variable.leaf]) += slope[n] * gain;
    slope[high] += slope[n] * chance_at(level, leaves, chances).fails;
    slope[low] += slope[n] * chance_at(level, leaves, chances).works;
  }
  return result;
}

// Every path from the root of a scope either meets a variable's level at a node or passes over it, and then the
// variable does not matter. What a variable does to its module is then carried out to the top.
template <class Real>
std::vector<Influence<Real>> Diagram::influences(const std::vector<Chance<Real>>& leaves,
                                                 const std::vector<Chance<Real>>& chances) const {
  const NodeId top = roots_.front();
  const Real whole = chances[top].fails;
  std::vector<Influence<Real>> result;
  for (const Real& birnbaum : birnbaums(leaves, chances)) result.push_back({birnbaum, whole, whole});
  if (top < 2) return result;

  std::vector<Real> reach(nodes_.size());
  RangeSums<Real> passing(variables_.size());
  const auto scope_of = [&](NodeId root) { return variables_[nodes_[root].level].scope_end; };
  std::vector<NodeId> scope_roots{top};
  for (const Variable& variable : variables_) {
    if (variable.module != 0) scope_roots.push_back(variable.module);
  }
  for (const NodeId root : scope_roots) {
    std::uint32_t first = nodes_[root].level;
    while (first > 0 && variables_[first - 1].scope_end == scope_of(root)) --first;
    reach[root] = 1.0;
    passing.add(first, nodes_[root].level, 1.0, chances[root]);
  }
  std::vector<std::array<Chance<Real>, 2>> given(variables_.size());  // its scope, if a variable fails and if it works
  std::vector<bool> is_asked(variables_.size());
  for (NodeId n = top; n >= 2; --n) {
    const auto [level, high, low] = nodes_[n];
    const Chance<Real>& asked = chance_at(level, leaves, chances);
    is_asked[level] = true;
    add_scaled(given[level][0], reach[n], chances[high]);
    add_scaled(given[level][1], reach[n], chances[low]);
    for (const auto& [child, flow] : {std::pair{high, reach[n] * asked.fails}, {low, reach[n] * asked.works}}) {
      reach[child] += flow;
      passing.add(level + 1, std::min(nodes_[child].level, variables_[level].scope_end), flow, chances[child]);
    }
  }

  std::map<std::uint32_t, Chance<Real>> top_given{{scope_of(top), {1.0, 0.0}}};  // if a scope fails, and if it works
  for (std::uint32_t level = 0; level < variables_.size(); ++level) {
    if (!is_asked[level]) continue;
    const Variable& variable = variables_[level];
    const Chance<Real> outer = top_given.at(variable.scope_end);
    const Chance<Real> passed = passing.at(level);
    const auto top_fails = [&](const Chance<Real>& met) {
      return (met.fails + passed.fails) * outer.fails + (met.works + passed.works) * outer.works;
    };
    const Chance<Real> own{top_fails(given[level][0]), top_fails(given[level][1])};
    if (variable.module != 0) top_given[scope_of(variable.module)] = own;
    if (variable.module == 0) result[variable.leaf] = {result[variable.leaf].birnbaum, own.fails, own.works};
  }
  return result;
}

template std::vector<double> Diagram::birnbaums(const std::vector<Chance<double>>&,
                                                const std::vector<Chance<double>>&) const;
template std::vector<Pack> Diagram::birnbaums(const std::vector<Chance<Pack>>&, const std::vector<Chance<Pack>>&) const;
template std::vector<Influence<double>> Diagram::influences(const std::vector<Chance<double>>&,
                                                            const std::vector<Chance<double>>&) const;
template std::vector<Influence<Pack>> Diagram::influences(const std::vector<Chance<Pack>>&,
                                                          const std::vector<Chance<Pack>>&) const;

std::vector<double> structural_importances(const Diagram& diagram) {
  const std::vector<Chance<double>> halves(diagram.leaves(), {0.5, 0.5});
  std::vector<Chance<double>> chances;
  diagram.evaluate(halves, chances);
  return diagram.birnbaums(halves, chances);
}

}  // namespace relmc
