// Rewrite: discrete unknowns with few values are summed out one at a time, by variable elimination (Zhang and Poole
// 1994), and drawn afterwards in the opposite order.
#include <algorithm>
#include <numeric>
#include <relmc/models/bugs/excerpt.hpp>
#include <relmc/models/bugs/plan.hpp>
#include <unordered_map>

namespace relmc::bugs {
namespace {

using Scope = std::vector<std::size_t>;  ///< nodes, in order

/// Past these, drawing an unknown once an iteration costs less than summing over it at every evaluation.
constexpr double most_entries = 4096;   // of one table
constexpr double most_additions = 2e6;  // to make one table
constexpr double most_counts = 128;     // values of a count, each of which costs a log factorial
constexpr double most_in_all = 2e7;

Scope joined_scopes(const Scope& a, const Scope& b) {
  Scope both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

struct Domain {
  double first = 0, size = 0;
};

Domain domain_of(const Node& node) {
  Range range = node.law().support.within(node.truncation);
  if (node.censoring.is_constant()) range = range.within(node.censoring);
  return {range.lower.constant(), floor(range.upper.constant()) - range.lower.constant() + 1};
}

/// Plays the elimination through on scopes alone, taking the cheapest unknowns first.
std::vector<std::size_t> elimination_order(std::vector<Scope> scopes, std::vector<std::size_t> left,
                                           const std::vector<double>& sizes) {
  std::unordered_map<std::size_t, std::vector<std::size_t>> uses;
  for (std::size_t s = 0; s < scopes.size(); ++s) {
    for (const std::size_t n : scopes[s]) uses[n].push_back(s);
  }
  std::vector<std::size_t> order;
  double spent = 0;
  const auto eliminate = [&](std::size_t n, double limit) {
    std::erase_if(uses[n], [&](std::size_t s) { return scopes[s].empty(); });
    Scope all;
    double entries = 1;
    for (const std::size_t s : uses[n]) {
      if (static_cast<double>(scopes[s].size()) > std::log2(limit) + 8) return false;
      all = joined_scopes(all, scopes[s]);
      entries = std::accumulate(all.begin(), all.end(), 1.0, [&](double p, std::size_t k) { return p * sizes[k]; });
      if (entries > limit) return false;
    }
    const double additions = entries * static_cast<double>(uses[n].size());
    if (additions > most_additions || spent + additions > most_in_all) return false;
    spent += additions;
    for (const std::size_t s : uses[n]) scopes[s].clear();
    std::erase(all, n);
    for (const std::size_t other : all) uses[other].push_back(scopes.size());
    scopes.push_back(std::move(all));
    order.push_back(n);
    return true;
  };
  for (double limit = 2; limit <= most_entries; limit *= 2) {  // NOLINT(cert-flp30-c): powers of 2 are exact
    while (std::erase_if(left, [&](std::size_t n) { return eliminate(n, limit); }) > 0) std::ranges::reverse(left);
  }
  return order;
}

/// Joins the halves, and so on down. Lists that differ in a few places, or that begin as one list and end as another,
/// as at a change point, then share nearly all their nodes.
template <class Join>
Traced joined_in_pairs(std::span<const Traced> all, Join join) {
  if (all.size() == 1) return all[0];
  const Traced first = joined_in_pairs(all.first(all.size() / 2), join);
  return join(first, joined_in_pairs(all.subspan(all.size() / 2), join));
}

/// exp(x - top) for each x, where `top` is the greatest.
struct Shares {
  Traced top;
  std::vector<Traced> shares;

  explicit Shares(std::span<const Traced> logs) {
    std::vector<Traced> possible(logs.begin(), logs.end());
    std::erase_if(possible, [](const Traced& x) { return x.constant() == -infinity; });
    top = possible.empty() ? -infinity : joined_in_pairs(possible, [](auto a, auto b) { return max(a, b); });
    for (const Traced& x : logs) shares.push_back(x.constant() == -infinity ? 0.0 : exp(x - top));
  }
};

/// Log terms for each setting of some unknowns, of which the first runs fastest.
struct Table {
  Scope scope;
  std::vector<Traced> entries;
};

class Elimination {
 public:
  Elimination(Plan& plan, const Component& component) : plan_(plan) {
    for (const std::size_t n : component.summed) domains_[n] = domain_of(plan.network.nodes[n]);
  }

  void add(const Traced& term) {
    const Excerpt excerpt(plan_.graph(), {&term, 1});
    Table table;
    std::vector<std::size_t> places;  // among the excerpt's inputs
    for (const Traced& input : excerpt.inputs) {
      if (domains_.contains(plan_.network.node_at(input))) table.scope.push_back(plan_.network.node_at(input));
    }
    std::ranges::sort(table.scope);
    for (const std::size_t n : table.scope)
      places.push_back(static_cast<std::size_t>(
          std::ranges::find(excerpt.inputs, plan_.network.nodes[n].value.node(), &Traced::node) -
          excerpt.inputs.begin()));
    std::vector<Traced> inputs = excerpt.inputs;
    for (std::size_t i = 0; i < entries_of(table.scope); ++i) {
      const std::vector<std::size_t> digits = digits_of(table.scope, i);
      for (std::size_t k = 0; k < digits.size(); ++k)
        inputs[places[k]] = domains_.at(table.scope[k]).first + static_cast<double>(digits[k]);
      const Traced entry = excerpt.graph.replay(excerpt.outputs, inputs)[0];
      table.entries.push_back(entry.is_constant() && std::isnan(entry.constant()) ? -infinity : entry);
    }
    file(std::move(table));
  }

  void eliminate(std::size_t n, bool draws) {
    std::vector<const Table*> parts;
    Scope rest;
    for (const std::size_t t : uses_[n]) {
      if (std::exchange(spent_[t], 1) != 0) continue;
      parts.push_back(&tables_[t]);
      rest = joined_scopes(rest, tables_[t].scope);
    }
    std::erase(rest, n);
    Scope all = rest;
    all.insert(all.begin(), n);
    const std::size_t size = entries_of({n});
    Table result{rest, {}};
    std::vector<Traced> chances(size);
    for (std::size_t i = 0; i < entries_of(rest); ++i) {
      std::vector<Traced> joint(size);
      for (std::size_t k = 0; k < size; ++k) joint[k] = entry_of(parts, all, k + size * i);
      result.entries.push_back(log_of_sum(joint));
      if (!draws) continue;
      TracedMask is_drawn = true;
      const std::vector<std::size_t> digits = digits_of(rest, i);
      for (std::size_t k = 0; k < rest.size(); ++k)
        is_drawn = is_drawn &&
                   plan_.network.nodes[rest[k]].value == domains_.at(rest[k]).first + static_cast<double>(digits[k]);
      const std::vector<Traced> weights = Shares(joint).shares;
      for (std::size_t k = 0; k < size; ++k) chances[k] = select(is_drawn, weights[k], chances[k]);
    }
    if (draws) plan_.steps[n].drawn = domains_.at(n).first + plan_.noise.category(chances);
    file(std::move(result));
  }

  [[nodiscard]] const Traced& total() const { return total_; }

 private:
  [[nodiscard]] std::size_t entries_of(const Scope& scope) const {
    std::size_t entries = 1;
    for (const std::size_t n : scope) entries *= static_cast<std::size_t>(domains_.at(n).size);
    return entries;
  }

  [[nodiscard]] std::vector<std::size_t> digits_of(const Scope& scope, std::size_t entry) const {
    std::vector<std::size_t> digits;
    for (const std::size_t n : scope) {
      const auto size = static_cast<std::size_t>(domains_.at(n).size);
      digits.push_back(entry % size);
      entry /= size;
    }
    return digits;
  }

  /// The sum of the tables at one setting of `all`. A setting under which it is undefined is impossible.
  [[nodiscard]] Traced entry_of(const std::vector<const Table*>& parts, const Scope& all, std::size_t setting) const {
    const std::vector<std::size_t> digits = digits_of(all, setting);
    std::vector<Traced> terms;
    for (const Table* part : parts) {
      std::size_t entry = 0;
      for (std::size_t k = part->scope.size(); k-- > 0;) {
        const std::size_t n = part->scope[k];
        entry = entry * static_cast<std::size_t>(domains_.at(n).size) +
                digits[static_cast<std::size_t>(std::ranges::find(all, n) - all.begin())];
      }
      if (part->entries[entry].constant() == -infinity) return -infinity;
      terms.push_back(part->entries[entry]);
    }
    const Traced sum = terms.empty() ? 0.0 : joined_in_pairs(terms, std::plus{});
    return select(sum > -infinity, sum, -infinity);
  }

  static Traced log_of_sum(std::vector<Traced> logs) {
    std::erase_if(logs, [](const Traced& x) { return x.constant() == -infinity; });
    if (logs.size() <= 2) return logs.empty() ? -infinity : logs.size() == 1 ? logs[0] : log_sum_exp(logs[0], logs[1]);
    const auto [top, shares] = Shares(logs);
    return select(top > -infinity, top + log(joined_in_pairs(shares, std::plus{})), -infinity);
  }

  void file(Table table) {
    if (table.scope.empty()) total_ += table.entries[0];
    for (const std::size_t n : table.scope) uses_[n].push_back(tables_.size());
    tables_.push_back(std::move(table));
    spent_.push_back(0);
  }

  Plan& plan_;
  std::unordered_map<std::size_t, Domain> domains_;
  std::unordered_map<std::size_t, std::vector<std::size_t>> uses_;
  std::vector<Table> tables_;
  std::vector<char> spent_;
  Traced total_;
};

/// Groups the unknowns that share a term, by union and find.
std::vector<Component> components_of(const std::vector<std::size_t>& order, const std::vector<std::size_t>& members,
                                     const std::vector<Scope>& scopes) {
  std::unordered_map<std::size_t, std::size_t> leader;
  for (const std::size_t n : order) leader[n] = n;
  const auto find = [&](std::size_t n) {
    while (leader[n] != n) n = leader[n] = leader[leader[n]];
    return n;
  };
  std::vector<std::size_t> first_of(scopes.size(), nowhere);
  for (std::size_t s = 0; s < scopes.size(); ++s) {
    for (const std::size_t n : scopes[s]) {
      if (!leader.contains(n)) continue;
      if (first_of[s] == nowhere) first_of[s] = n;
      const std::size_t joined_to = find(first_of[s]);
      leader[find(n)] = joined_to;
    }
  }
  std::map<std::size_t, Component> by_leader;
  for (const std::size_t n : order) by_leader[find(n)].summed.push_back(n);
  for (std::size_t s = 0; s < scopes.size(); ++s) {
    if (first_of[s] != nowhere) by_leader[find(first_of[s])].members.push_back(members[s]);
  }
  std::vector<Component> components;
  components.reserve(by_leader.size());
  for (auto& entry : by_leader) components.push_back(std::move(entry.second));
  return components;
}

}  // namespace

void choose_sums(Plan& plan) {
  const std::vector<Node>& nodes = plan.network.nodes;
  std::vector<double> sizes(nodes.size());
  for (const std::size_t n : plan.order) {
    if (plan.steps[n].role != Role::sampled || plan.steps[n].kept || !nodes[n].is_discrete()) continue;
    const double size = domain_of(nodes[n]).size;
    if (size >= 1 && size <= (nodes[n].distribution->name() == "dcat" ? most_entries : most_counts)) sizes[n] = size;
  }
  Ancestors ancestors(plan.network);
  for (const Node& node : nodes) {
    for (const std::size_t n : node.solved ? ancestors.of({&*node.solved, 1}) : Scope{}) sizes[n] = 0;
  }
  std::vector<std::size_t> candidates;
  std::vector<Traced> inputs;
  for (std::size_t k = plan.order.size(); k-- > 0;) {
    const std::size_t n = plan.order[k];
    if (sizes[n] == 0) continue;
    candidates.push_back(n);
    inputs.push_back(nodes[n].value);
  }
  const std::vector<bool> depends = dependents_of(plan.graph(), inputs);
  std::vector<std::size_t> members;
  std::vector<Scope> scopes;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const Traced& term = plan.steps[n].term;
    if (sizes[n] == 0 && (term.is_constant() || !depends[term.node()])) continue;
    members.push_back(n);
    Scope& scope = scopes.emplace_back();
    for (const Traced& input : inputs_within(plan.graph(), std::array{term, sizes[n] > 0 ? nodes[n].value : 0.0})) {
      if (const std::size_t k = plan.network.node_at(input); k != nowhere && sizes[k] > 0) scope.push_back(k);
    }
    std::ranges::sort(scope);
  }
  for (Component& component : components_of(elimination_order(scopes, candidates, sizes), members, scopes)) {
    std::size_t datum = nowhere;
    for (const std::size_t n : component.members) datum = plan.joint_datum(datum, plan.steps[n].datum);
    if (plan.pointwise && datum == Plan::several) continue;
    for (const std::size_t n : component.summed) plan.steps[n].role = Role::summed;
    plan.components.push_back(std::move(component));
  }
}

Traced summed_out(Plan& plan, const Component& component, std::span<const Traced> terms, bool draws) {
  Elimination elimination(plan, component);
  for (const Traced& term : terms) elimination.add(term);
  for (const std::size_t n : component.summed) elimination.eliminate(n, draws);
  return elimination.total();
}

}  // namespace relmc::bugs
