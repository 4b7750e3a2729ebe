// The drawings of a fitted system, and the ranking of its components.
#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/models/system/sketches.hpp>
#include <relmc/models/system/system.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_ranked = 20;

Figure ranking_of(const std::vector<std::string>& names, const std::vector<Band>& importances) {
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  sort_stably(order, std::greater{}, [&](std::size_t leaf) { return importances[leaf].median; });
  order.resize(std::min(order.size(), most_ranked));
  Figure ranking{.title = "What matters most",
                 .caption = "Posterior medians with 90% intervals.",
                 .x = {"Fussell-Vesely importance"},
                 .curves = {{.style = Curve::Style::points}}};
  for (const std::size_t leaf : order) ranking.add_row(names[leaf], importances[leaf]);
  return ranking;
}

}  // namespace

std::vector<Figure> System::figures(const PosteriorView& posterior, const LeavesAt& leaves) const {
  const std::size_t count = structure.leaves.size();
  const std::vector<Band> probabilities =
      posterior.bands_of(count + structure.subsystems.size(), [&](Point<Pack> at, Output<Pack>& out) {
        const std::vector<Chance<Pack>> own = leaves(at);
        std::vector<Chance<Pack>> chances;
        named.evaluate(own, chances);
        for (const Chance<Pack>& leaf : own) out.add(leaf.fails);
        for (std::size_t s = 0; s < structure.subsystems.size(); ++s) out.add(chances[named.root(s)].fails);
      });
  Annotations numbers{medians_of(std::span(probabilities).first(count)),
                      medians_of(std::span(probabilities).subspan(count)), std::vector(count, not_a_number), "median "};
  std::vector<Figure> result;
  if (!has_whole()) {
    for (std::size_t i = 0; i < std::min(structure.tops.size(), most_trees_drawn); ++i)
      result.push_back(structure_figure(structure, i, numbers));
    return result;
  }
  const std::vector<Band> importances = posterior.bands_of(count, [&](Point<Pack> at, Output<Pack>& out) {
    const std::vector<Chance<Pack>> own = leaves(at);
    std::vector<Chance<Pack>> chances;
    top.evaluate(own, chances);
    const Pack whole = chances[top.root(0)].fails;
    for (const Pack& birnbaum : top.birnbaums(own, chances))
      out.add(select(whole > 0.0, own[out.size()].fails * birnbaum / whole, 0.0));
  });
  numbers.importances = medians_of(importances);
  return {structure_figure(structure, 0, numbers), ranking_of(structure.leaf_names(), importances)};
}

}  // namespace relmc
