#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/models/system/diagram/ordering.hpp>

namespace relmc {
namespace {

using Order = std::vector<std::size_t>;
using Scores = std::vector<double>;
using Rank = std::function<std::pair<double, double>(std::size_t gate)>;

/// Ranking the inputs of a gate afresh after each takes time by the square of their number.
constexpr std::size_t most_inputs_reranked = 64;
/// The sets of variables under all the gates may take this many bits.
constexpr std::size_t most_support_bits = 500'000'000;
/// On the Aralia trees the positions have settled by then.
constexpr int force_rounds = 60;

/// Through the input of least rank first. A table keeps its own order: the parents, then the entries.
Order depth_first(const Logic& logic, const Rank& rank, const std::function<void(std::size_t)>& on_placing = {}) {
  std::vector<bool> used(logic.gates.size());
  for (const Gate& gate : logic.gates) {
    for (const std::size_t input : gate.inputs) used[input] = true;
  }
  Order roots;
  for (std::size_t g = 0; g < used.size(); ++g) {
    if (!used[g]) roots.push_back(g);
  }
  Order order;
  std::vector<bool> seen(used.size());
  const auto visit = [&](const auto& self, Order inputs, bool may_sort) -> void {
    for (auto next = inputs.begin(); next != inputs.end(); ++next) {
      if (may_sort && (next == inputs.begin() || (on_placing && inputs.size() <= most_inputs_reranked)))
        sort_stably(std::span(next, inputs.end()), {}, std::cref(rank));
      if (seen[*next]) continue;
      seen[*next] = true;
      if (logic.is_variable(*next)) order.push_back(*next);
      if (logic.is_variable(*next) && on_placing) on_placing(*next);
      self(self, logic.gates[*next].inputs, logic.gates[*next].kind != Gate::Kind::choice);
    }
  };
  visit(visit, roots, true);
  return order;
}

Order by_scores(const Logic& logic, const Scores& scores, double sign) {
  return depth_first(logic, [&](std::size_t g) { return std::pair{sign * scores[g], 0.0}; });
}

Scores sizes_of(const Logic& logic) {
  Scores size(logic.gates.size(), 1);
  for (std::size_t g = 0; g < size.size(); ++g) {
    for (const std::size_t input : logic.gates[g].inputs) size[g] += logic.is_module[g] ? 0 : size[input];
  }
  return size;
}

Scores weights_of(const Logic& logic) {
  Scores weight(logic.gates.size());
  for (std::size_t g = weight.size(); g-- > 0;) {
    const Order& inputs = logic.gates[g].inputs;
    if (weight[g] == 0) weight[g] = 1;
    for (const std::size_t input : inputs) weight[input] += weight[g] / static_cast<double>(inputs.size());
  }
  return weight;
}

Order by_least_new(const Logic& logic) {
  const std::size_t n = logic.gates.size();
  if (n * n > most_support_bits) return by_scores(logic, Scores(n), 1);
  using Bitset = std::vector<std::uint64_t>;
  const auto insert = [](Bitset& set, std::size_t g) { set[g / 64] |= std::uint64_t{1} << g % 64; };
  Bitset placed(n / 64 + 1);
  std::vector<Bitset> support(n, placed);
  for (std::size_t g = 0; g < n; ++g) {
    if (logic.is_variable(g)) insert(support[g], g);
    for (const std::size_t input : logic.is_variable(g) ? Order{} : logic.gates[g].inputs)
      std::ranges::transform(support[g], support[input], support[g].begin(), std::bit_or{});
  }
  const auto rank = [&](std::size_t g) {
    int fresh = 0;
    int all = 0;
    for (std::size_t word = 0; word < placed.size(); ++word) {
      fresh += std::popcount(support[g][word] & ~placed[word]);
      all += std::popcount(support[g][word]);
    }
    return std::pair<double, double>{static_cast<double>(fresh) / std::max(all, 1), all};
  };
  return depth_first(logic, rank, [&](std::size_t g) { insert(placed, g); });
}

/// Each gate moves to the mean of the centres of the families that it is in: its own inputs, and each user's.
Scores positions_by_force(const Logic& logic, const Order& start) {
  const std::size_t n = logic.gates.size();
  Scores position(n);
  for (std::size_t i = 0; i < start.size(); ++i) position[start[i]] = static_cast<double>(i);
  std::vector<Order> families;
  const auto centre_of = [&](const Order& family) {
    double sum = 0;
    for (const std::size_t g : family) sum += position[g];
    return sum / static_cast<double>(family.size());
  };
  for (std::size_t g = 0; g < n; ++g) {
    if (logic.is_variable(g) || logic.gates[g].inputs.empty()) continue;
    position[g] = centre_of(families.emplace_back(logic.gates[g].inputs));
    families.back().push_back(g);
  }
  Order ranked(n);
  std::iota(ranked.begin(), ranked.end(), std::size_t{0});
  for (int round = 0; round < force_rounds; ++round) {
    Scores pull(n);
    Scores pulls(n);
    for (const Order& family : families) {
      const double centre = centre_of(family);
      for (const std::size_t g : family) pull[g] += centre, ++pulls[g];
    }
    for (std::size_t g = 0; g < n; ++g) position[g] = pulls[g] > 0 ? pull[g] / pulls[g] : position[g];
    sort_stably(ranked, {}, [&](std::size_t g) { return position[g]; });
    for (std::size_t i = 0; i < n; ++i) position[ranked[i]] = static_cast<double>(i);
  }
  return position;
}

Order by_force(const Logic& logic, double sign) {
  Order variables = by_scores(logic, sizes_of(logic), -1);
  const Scores position = positions_by_force(logic, variables);
  sort_stably(variables, {}, [&](std::size_t g) { return -sign * position[g]; });
  const Order scope = logic.scopes();
  std::vector<Order> within(logic.gates.size() + 1);  // each from the bottom up
  for (const std::size_t g : variables) within[scope[g]].push_back(g);
  Order order;
  for (Order stack = within.back(); !stack.empty();) {
    order.push_back(stack.back());
    stack.pop_back();
    stack.insert(stack.end(), within[order.back()].begin(), within[order.back()].end());
  }
  return order;
}

}  // namespace

std::vector<std::size_t> variable_order(const Logic& logic, OrderingRule ordering) {
  switch (ordering) {
    case OrderingRule::smallest_first:
      return by_scores(logic, sizes_of(logic), 1);
    case OrderingRule::least_new_first:
      return by_least_new(logic);
    case OrderingRule::heaviest_first:
      return by_scores(logic, weights_of(logic), -1);
    case OrderingRule::largest_first:
      return by_scores(logic, sizes_of(logic), -1);
    default:
      return by_force(logic, ordering == OrderingRule::force ? 1 : -1);
  }
}

}  // namespace relmc
