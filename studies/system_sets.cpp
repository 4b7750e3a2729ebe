#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/studies/system_sets.hpp>
#include <set>

namespace relmc {
namespace {

using LeafSets = std::vector<std::vector<std::size_t>>;

/// Sets are first sought within this many nodes, so that an answer comes quickly even where they are countless.
constexpr std::size_t quick_nodes = 250'000;
/// Each is checked against the whole structure, once for each of its events.
constexpr std::size_t most_sets_checked = 1000;

/// All of them, if that is quick; or else up to the highest order that is.
MinimalSets find_sets(const Diagram& diagram, MinimalSets::Kind kind, std::optional<std::size_t>& max_order) {
  try {
    return {diagram, kind, max_order, max_order && kind == MinimalSets::Kind::cut ? max_diagram_nodes : quick_nodes};
  } catch (const DiagramTooLarge&) {
    const std::size_t most = max_order.value_or(max_leaves);
    std::optional<MinimalSets> found(std::in_place, diagram, kind, *(max_order = 0), max_diagram_nodes);
    try {
      for (; *max_order + 1 < most; ++*max_order)
        found.emplace(MinimalSets(diagram, kind, *max_order + 1, quick_nodes));
    } catch (const DiagramTooLarge&) {
      return std::move(*found);
    }
    return std::move(*found);
  }
}

double chance_in_set(MinimalSets::Kind kind, const std::vector<Chance<double>>& leaves, std::size_t leaf) {
  return leaves.empty() ? not_a_number : (kind == MinimalSets::Kind::cut ? leaves[leaf].fails : leaves[leaf].works);
}

std::vector<double> costs_of(const Structure& structure, MinimalSets::Kind kind, const SystemQuery& query,
                             const std::vector<Chance<double>>& leaves) {
  std::vector<double> costs(structure.leaves.size(), 1);
  for (std::size_t leaf = 0; leaf < leaves.size() && !query.by_order; ++leaf)
    costs[leaf] = min(-log(chance_in_set(kind, leaves, leaf)), 1e4);
  return costs;
}

std::vector<SystemAnalysis::Set> listing_of(const Structure& structure, const LeafSets& sets, MinimalSets::Kind kind,
                                            const std::vector<Chance<double>>& leaves) {
  const std::vector<std::string> names = structure.leaf_names();
  std::vector<SystemAnalysis::Set> listing;
  for (const std::vector<std::size_t>& set : sets) {
    SystemAnalysis::Set& listed = listing.emplace_back(SystemAnalysis::Set{{}, 1});
    for (const std::size_t leaf : set) {
      listed.events.push_back(names[leaf]);
      listed.probability *= chance_in_set(kind, leaves, leaf);
    }
  }
  return listing;
}

}  // namespace

SystemAnalysis::Sets minimal_sets_of(const Structure& structure, const Diagram& top, MinimalSets::Kind kind,
                                     const SystemQuery& query, const std::vector<Chance<double>>& leaves) {
  SystemAnalysis::Sets result{.max_order = query.max_order, .counted = true};
  const MinimalSets sets = find_sets(top, kind, result.max_order);
  result.counts_by_order = sets.counts_by_order();
  result.listed =
      listing_of(structure, sets.cheapest(costs_of(structure, kind, query, leaves), query.list), kind, leaves);
  return result;
}

SystemAnalysis::Sets cut_sets_found(const Structure& structure, std::size_t gate, const Diagram& lower,
                                    const SystemQuery& query, const std::vector<Chance<double>>& leaves) {
  constexpr auto cut = MinimalSets::Kind::cut;
  SystemAnalysis::Sets result{.max_order = query.max_order};
  const MinimalSets sets = find_sets(lower, cut, result.max_order);
  // A set that is minimal in the lower diagram may hold a smaller one that was truncated from it.
  std::set<std::vector<std::size_t>> seen;
  LeafSets kept;
  for (std::vector<std::size_t>& set :
       sets.cheapest(costs_of(structure, cut, query, leaves), std::min(query.list, most_sets_checked))) {
    std::vector<bool> failed;
    failed.reserve(leaves.size());
    for (const Chance<double>& leaf : leaves) failed.push_back(leaf.works == 0);
    for (const std::size_t leaf : set) failed[leaf] = true;
    for (const std::size_t leaf : set) {
      failed[leaf] = false;
      failed[leaf] = !structure.fails(gate, failed);
    }
    std::erase_if(set, [&](std::size_t leaf) { return !failed[leaf]; });
    if (seen.insert(set).second) kept.push_back(set);
  }
  result.listed = listing_of(structure, kept, cut, leaves);
  if (!query.by_order) sort_stably(result.listed, std::greater{}, &SystemAnalysis::Set::probability);
  return result;
}

}  // namespace relmc
