#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/models/system/diagram/bounds.hpp>
#include <unordered_map>

namespace relmc {
namespace {

/// The share of the limit within which gates are first compiled exactly. Bounds make better use of the rest.
constexpr std::size_t exact_share = 4;
/// A gate of exact inputs stays exact if it takes no more than this share of the limit, until half of that is used.
constexpr std::size_t quick_share = 400;
/// Each pass cuts off at a tenth of the last one's probability, which takes about three times the work.
constexpr double first_cutoff = 1;
constexpr double last_cutoff = 1e-16;

struct Enclosure {
  NodeId lower, upper;
};

class Truncator {
 public:
  Truncator(Compiler& compiler, const std::vector<Chance<double>>& leaves)
      : compiler_(compiler), logic_(*compiler.logic), table_(compiler.table), leaves_(leaves) {}

  /// By gate. Throws DiagramTooLarge once the table has this many nodes or has done this much work.
  std::vector<Enclosure> pass(double cutoff, std::size_t most_nodes, std::size_t most_work) {
    cutoff_ = cutoff;
    std::vector<Enclosure> bounds;
    for (const NodeId root : compiler_.roots) bounds.push_back({root, root});
    for (std::size_t g = bounds.size(); g < logic_.gates.size(); ++g) {
      table_.allow(most_nodes, most_work);
      std::vector<Enclosure> inputs;
      for (const std::size_t input : logic_.gates[g].inputs) {
        const NodeId variable = is_exact_module(input) ? compiler_.as_input(input, bounds[input].lower) : 0;
        inputs.push_back(variable != 0 ? Enclosure{variable, variable} : bounds[input]);
      }
      if (!tried_.contains(g)) {
        table_.allow(most_nodes, table_.work() + (table_.size() < most_nodes / 2 ? most_nodes / quick_share : 0));
        tried_[g] = exactly(g, inputs);
        table_.allow(most_nodes, most_work);
      }
      bounds.push_back(tried_[g] ? Enclosure{*tried_[g], *tried_[g]} : truncated(logic_.gates[g], std::move(inputs)));
    }
    return bounds;
  }

  /// Gives the compiler the root of each module that has been used as a variable.
  void finish() {
    for (std::size_t g = compiler_.roots.size(); g < logic_.gates.size(); ++g)
      compiler_.roots.push_back(tried_[g].value_or(0));
  }

 private:
  [[nodiscard]] std::optional<NodeId> exact_root(std::size_t g) const {
    return g < compiler_.roots.size() ? compiler_.roots[g] : tried_.at(g);
  }
  /// Any other module is taken apart, as its variables follow it in the order.
  [[nodiscard]] bool is_exact_module(std::size_t g) const { return logic_.is_module[g] && exact_root(g); }

  std::optional<NodeId> exactly(std::size_t g, const std::vector<Enclosure>& inputs) {
    if (!std::ranges::all_of(logic_.gates[g].inputs, [&](std::size_t input) { return exact_root(input).has_value(); }))
      return std::nullopt;
    std::vector<NodeId> nodes;
    nodes.reserve(inputs.size());
    for (const Enclosure& input : inputs) nodes.push_back(input.lower);
    try {
      return compiler_.combined(g, std::move(nodes));
    } catch (const DiagramTooLarge&) {
      return std::nullopt;
    }
  }

  Enclosure truncated(const Gate& gate, std::vector<Enclosure> inputs) {
    if (gate.kind == Gate::Kind::leaf) throw DiagramTooLarge("no room is left for a leaf.");
    if (gate.kind == Gate::Kind::negation) return negated(inputs[0]);
    if (gate.kind == Gate::Kind::choice) return chosen(inputs[0], inputs[1], inputs[2]);
    if (gate.kind == Gate::Kind::parity) {
      Enclosure odd{0, 0};
      for (const Enclosure& input : inputs) odd = chosen(input, negated(odd), odd);
      return odd;
    }
    // The input that decides the gate most often goes first, and sets the scale of what can be neglected.
    sort_stably(inputs, {}, [&](const Enclosure& x) { return (gate.is_and() ? 1 : -1) * fails(x.upper); });
    std::vector<Enclosure> reached(gate.number + 1, {0, 0});
    reached[0] = {1, 1};
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const std::size_t left = inputs.size() - 1 - i;
      for (std::size_t j = std::min(gate.number, i + 1); j > 0 && j + left >= gate.number; --j)
        reached[j] = joined(false, reached[j], joined(true, inputs[i], reached[j - 1]));
    }
    return reached.back();
  }

  Enclosure negated(Enclosure x) { return {compiler_.negated(x.upper), compiler_.negated(x.lower)}; }
  Enclosure chosen(Enclosure by, Enclosure yes, Enclosure no) {
    return joined(false, joined(true, by, yes), joined(true, negated(by), no));
  }
  Enclosure joined(bool both, Enclosure x, Enclosure y) {
    return {applied(both, x.lower, y.lower, false), applied(both, x.upper, y.upper, true)};
  }

  /// The probability of a node, which is worked out when it is first needed.
  double fails(NodeId id) {
    while (fails_.size() <= id) {
      const auto [level, high, low] = table_[static_cast<NodeId>(fails_.size())];
      const double p = variable_fails(level);
      fails_.push_back(p * fails_[high] + (1 - p) * fails_[low]);
    }
    return fails_[id];
  }

  [[nodiscard]] double variable_fails(std::uint32_t level) const {
    const std::size_t g = compiler_.gate_at_level[level];
    return logic_.is_module[g] ? fails_[*exact_root(g)] : leaves_[logic_.gates[g].number].fails;
  }

  /// "f and g" or "f or g", where that needs no work.
  static std::optional<NodeId> settled(bool both, NodeId f, NodeId g) {
    if (f == g || f < 2) return f == (both ? 1 : 0) ? g : f;
    return std::nullopt;
  }

  /// Level by level from the top, so that the whole chance of reaching a pair of nodes is known before it is judged.
  NodeId applied(bool both, NodeId first, NodeId second, bool upwards) {
    struct Pair {
      NodeId f, g;
      double reach = 0;
      NodeId high = 0, low = 0;  ///< pairs, if it was followed
      std::optional<NodeId> result{};
    };
    std::vector<Pair> state;
    std::unordered_map<std::uint64_t, NodeId> places;
    std::map<std::uint32_t, std::vector<NodeId>> waiting;
    const auto meet = [&](NodeId f, NodeId g, double reach) {
      if (g < f) std::swap(f, g);
      const std::uint32_t level = std::min(table_[f].level, table_[g].level);
      const NodeId id =
          places.try_emplace(std::uint64_t{f} << 32U | g, static_cast<NodeId>(state.size())).first->second;
      if (id == state.size()) {
        state.push_back({.f = f, .g = g, .result = settled(both, f, g)});
        if (!state.back().result) waiting[level].push_back(id);
      }
      state[id].reach += reach;
      return id;
    };
    const NodeId root = meet(first, second, 1);
    fails(std::max(first, second));
    const double negligible =
        cutoff_ * (both ? std::min(fails_[first], fails_[second]) : std::max(fails_[first], fails_[second]));
    std::vector<NodeId> followed;
    for (; !waiting.empty(); waiting.erase(waiting.begin())) {
      for (const NodeId id : waiting.begin()->second) {
        table_.spend();
        const std::uint32_t level = waiting.begin()->first;
        NodeId rare = state[id].f;
        NodeId common = state[id].g;
        if (fails_[rare] > fails_[common]) std::swap(rare, common);
        const double reach = state[id].reach;
        if (reach * (upwards && !both ? 1 - fails_[common] : fails_[rare]) <= negligible) {
          state[id].result = both ? (upwards ? rare : 0) : (upwards ? 1 : common);
          continue;
        }
        const auto branch = [&](NodeId f, bool high) {
          return table_[f].level != level ? f : (high ? table_[f].high : table_[f].low);
        };
        const double p = variable_fails(level);
        const NodeId high = meet(branch(rare, true), branch(common, true), reach * p);
        const NodeId low = meet(branch(rare, false), branch(common, false), reach * (1 - p));
        state[id] = {rare, common, reach, high, low};
        followed.push_back(id);
      }
    }
    std::ranges::reverse(followed);
    for (const NodeId id : followed) {
      const NodeId high = *state[state[id].high].result;
      const NodeId low = *state[state[id].low].result;
      state[id].result =
          high == low ? high
                      : table_.find_or_add({std::min(table_[state[id].f].level, table_[state[id].g].level), high, low});
    }
    return *state[root].result;
  }

  Compiler& compiler_;
  const Logic& logic_;
  NodeTable& table_;
  const std::vector<Chance<double>>& leaves_;
  double cutoff_ = 0;
  std::vector<double> fails_{0, 1};
  std::map<std::size_t, std::optional<NodeId>> tried_;  ///< by gate: its exact diagram, if that was quick
};

}  // namespace

Diagram bounding_diagram(const Structure& structure, std::span<const std::size_t> gates,
                         const std::vector<Chance<double>>& leaves, std::size_t most_nodes) {
  const Logic logic = logic_of(structure, gates, leaves);
  Compiler compiler = compiled(logic, most_nodes / exact_share);
  Truncator truncator(compiler, leaves);
  const std::size_t most_work = compiler.table.work() + 2 * most_nodes;
  std::vector<Enclosure> best;
  try {
    for (double cutoff = first_cutoff; cutoff > last_cutoff; cutoff /= 10) {
      const std::size_t before = compiler.table.work();
      best = truncator.pass(cutoff, most_nodes, most_work);
      if (cutoff < first_cutoff && compiler.table.work() + 2 * (compiler.table.work() - before) > most_work) break;
    }
  } catch (const DiagramTooLarge&) {
    if (best.empty()) throw;
  }
  truncator.finish();
  std::vector<NodeId> roots;
  for (const std::size_t gate : logic.wanted) roots.insert(roots.end(), {best[gate].lower, best[gate].upper});
  return {compiler, roots};
}

}  // namespace relmc
