#include <algorithm>
#include <numeric>
#include <optional>
#include <relmc/engine/graph/sum.hpp>
#include <tuple>

namespace relmc::detail {
namespace {

/// A node seen as factor * shape(argument).
struct Match {
  Shape shape;
  std::uint32_t argument;
  std::uint32_t factor = absent;
  bool over_factor = false;
};

class SumAnalysis {
 public:
  SumAnalysis(const Subgraph& graph, std::uint32_t output)
      : graph_(graph), weights_(graph.nodes.size()), logistic_term_(graph.nodes.size(), absent) {
    const std::vector<std::uint32_t> summands = spread_weights(output);
    uses_ = count_uses(graph, summands);
    // The latest first, so that a shape can take over the weight of its own argument.
    for (const std::uint32_t index : summands) {
      if (const double weight = std::exchange(weights_[index], 0); weight != 0) add_summand(index, weight);
    }
  }

  Sum finish() {
    std::ranges::reverse(sum_.plain);
    std::vector<std::uint32_t> mentions(graph_.nodes.size());
    for (const Entry& entry : entries_) ++mentions[entry.index];
    for (auto& [plate, term] : found_) share_commonest(plate, term, mentions);
    std::ranges::reverse(found_);
    std::ranges::stable_sort(found_, {}, [](const std::pair<Plate, Term>& found) {
      const Plate& p = found.first;
      return std::tuple(p.shape, p.factor, p.scale, p.over_factor, p.over_scale, p.shared, p.has_linear);
    });
    for (auto& [plate, term] : found_) {
      const auto count = static_cast<std::uint32_t>(sum_.terms.size());
      if (sum_.runs.empty() || sum_.runs.back().plate != plate) sum_.runs.push_back({plate, count, count});
      ++sum_.runs.back().end;
      if (term.end - term.first != 1) sum_.runs.back().single = false;
      sum_.add(term, std::span(entries_).subspan(term.first, term.end - term.first));
    }
    return std::move(sum_);
  }

 private:
  [[nodiscard]] const Node& at(std::uint32_t index) const { return graph_.nodes[index]; }
  [[nodiscard]] bool is_constant(std::uint32_t index) const { return at(index).operation == Operation::constant; }
  [[nodiscard]] bool is_product(std::uint32_t index) const {
    return at(index).operation == Operation::multiply && !is_constant(at(index).arguments[0]);
  }

  /// Passes the output's weight down through sums, multiples and guards. Returns where it stopped, latest first.
  std::vector<std::uint32_t> spread_weights(std::uint32_t output) {
    std::vector<std::uint32_t> summands;
    weights_[output] = 1;
    for (std::uint32_t index = output + 1; index-- > 0;) {
      const Node& node = at(index);
      const double weight = std::exchange(weights_[index], 0);
      if (weight == 0) continue;
      const auto is_impossible = [&](std::size_t k) {
        return node.operation == Operation::select && weight > 0 && at(node.arguments[k]).constant == -infinity;
      };
      if (node.operation == Operation::constant) {
        sum_.constant += weight * node.constant;
      } else if (const Linear linear(graph_, node); linear.size > 0) {
        for (const Entry& entry : linear.entries()) weights_[entry.index] += weight * entry.coefficient;
      } else if (is_impossible(1) || is_impossible(2)) {
        sum_.guards.push_back({node.arguments[0], is_impossible(2)});
        weights_[node.arguments[is_impossible(2) ? 1 : 2]] += weight;
      } else {
        weights_[index] = weight;
        summands.push_back(index);
      }
    }
    return summands;
  }

  [[nodiscard]] std::optional<Match> shape_of(std::uint32_t index) const {
    const auto [a, b, c, d] = at(index).arguments;
    switch (at(index).operation) {
      case Operation::exp:
        return Match{Shape::exp, a};
      case Operation::log1pexp:
        return Match{Shape::log1pexp, a};
      case Operation::log1p_square:
        return Match{Shape::log1p_square, a};
      case Operation::log_normal_cdf:
        return Match{Shape::log_normal_cdf, a};
      case Operation::multiply:
        return a == b ? std::optional(Match{Shape::square, a}) : std::nullopt;
      default:
        return std::nullopt;
    }
  }

  [[nodiscard]] std::optional<Match> match(std::uint32_t index) const {
    if (const std::optional<Match> plain = shape_of(index)) return plain;
    if (const Node& node = at(index); node.operation == Operation::divide) {
      const std::optional<Match> above = shape_of(node.arguments[0]);
      return above ? std::optional(Match{above->shape, above->argument, node.arguments[1], true}) : std::nullopt;
    }
    if (!is_product(index)) return std::nullopt;
    std::uint32_t own = at(index).arguments[1];
    std::uint32_t common = at(index).arguments[0];
    for (const auto& [z, other] : {std::pair(own, common), std::pair(common, own)}) {  // (precision * z) * z
      const auto [a, b, c, d] = at(other).arguments;
      if (is_product(other) && (a == z || b == z)) return Match{Shape::square, z, a == z ? b : a};
    }
    if (uses_[own] > uses_[common]) std::swap(own, common);
    if (std::optional<Match> shaped = shape_of(own)) return Match{shaped->shape, shaped->argument, common};
    return Match{Shape::identity, index};
  }

  void add_summand(std::uint32_t index, double weight) {
    const std::optional<Match> matched = match(index);
    if (!matched) {
      sum_.plain.push_back({weight, index});
      return;
    }
    Plate plate{.shape = matched->shape, .over_factor = matched->over_factor, .factor = matched->factor};
    Term term{.weight = weight};
    std::uint32_t z = matched->argument;
    double multiple = 1;
    if (const Linear linear(graph_, at(z)); linear.size == 1) {
      multiple = linear.parts[0].coefficient;
      z = linear.parts[0].index;
    }
    // The successes and the failures of a binomial share one exponential and one log.
    if (plate.shape == Shape::log1pexp && plate.factor == absent && abs(multiple) == 1) {
      if (multiple < 0) std::swap(term.weight, term.mirrored);
      multiple = 1;
      if (logistic_term_[z] != absent) {
        found_[logistic_term_[z]].second.weight += term.weight;
        found_[logistic_term_[z]].second.mirrored += term.mirrored;
        return;
      }
      logistic_term_[z] = static_cast<std::uint32_t>(found_.size());
    }
    if (plate.factor == absent && multiple != 0) term.linear = std::exchange(weights_[z], 0) / multiple;
    plate.has_linear = term.linear != 0;
    plate.over_scale = at(z).operation == Operation::divide && !is_constant(at(z).arguments[1]);
    if (plate.over_scale || is_product(z)) {
      plate.scale = at(z).arguments[1];
      z = at(z).arguments[0];
      if (!plate.over_scale && serves_better_as_scale(z, plate.scale)) std::swap(z, plate.scale);
    }
    expand(z, multiple, term);
    found_.emplace_back(plate, term);
  }

  /// The inverse of a standard deviation is shared and is no sum, however often the other factor is used.
  [[nodiscard]] bool serves_better_as_scale(std::uint32_t a, std::uint32_t b) const {
    const auto merit = [&](std::uint32_t index) {
      const bool is_sum = at(index).operation == Operation::input || Linear(graph_, at(index)).size > 0;
      return std::tuple(!is_sum && uses_[index] > 1, uses_[index], !is_sum);
    };
    return merit(a) > merit(b);
  }

  /// Writes out multiple * root as entries. A part that other nodes need too is left whole, to be computed once.
  void expand(std::uint32_t root, double multiple, Term& term) {
    constexpr std::uint32_t most_root_uses = 3;  // as by a shape, its mirror image and a linear part
    term.first = static_cast<std::uint32_t>(entries_.size());
    pending_.assign(1, {multiple, root});
    while (!pending_.empty()) {
      const auto [coefficient, index] = pending_.back();
      pending_.pop_back();
      const Linear linear(graph_, at(index));
      if (is_constant(index)) {
        term.constant += coefficient * at(index).constant;
      } else if (linear.size == 1 || (linear.size == 2 && uses_[index] <= (index == root ? most_root_uses : 1))) {
        for (const Entry& part : linear.entries()) pending_.push_back({coefficient * part.coefficient, part.index});
      } else {
        entries_.push_back({coefficient, index});
      }
    }
    term.end = static_cast<std::uint32_t>(entries_.size());
  }

  /// Takes out the entry that the most terms have, such as a common mean, to be kept in a register.
  void share_commonest(Plate& plate, Term& term, std::span<const std::uint32_t> mentions) {
    constexpr std::uint32_t least_mentions = 16;  // for a run of its own to pay
    const std::span<Entry> own = std::span(entries_).subspan(term.first, term.end - term.first);
    const auto commonest = std::ranges::max_element(own, {}, [&](const Entry& e) { return mentions[e.index]; });
    if (commonest == own.end() || mentions[commonest->index] < least_mentions) return;
    plate.shared = commonest->index;
    term.shared_coefficient = commonest->coefficient;
    *commonest = own.back();
    --term.end;
  }

  const Subgraph& graph_;
  std::vector<double> weights_;
  std::vector<std::uint32_t> uses_;
  std::vector<std::uint32_t> logistic_term_;  ///< by its argument
  std::vector<std::pair<Plate, Term>> found_;
  std::vector<Entry> entries_, pending_;
  Sum sum_;
};

}  // namespace

void Sum::add(Term term, std::span<const Entry> own) {
  term.first = static_cast<std::uint32_t>(entries.size());
  entries.insert(entries.end(), own.begin(), own.end());
  term.end = static_cast<std::uint32_t>(entries.size());
  terms.push_back(term);
}

Linear::Linear(const Subgraph& graph, const Node& node) {
  const auto [a, b, c, d] = node.arguments;
  const auto is_ordinary = [&](std::uint32_t index) {
    return graph.nodes[index].operation == Operation::constant && std::isnormal(graph.nodes[index].constant);
  };
  if (node.operation == Operation::add || node.operation == Operation::subtract) {
    parts = {{{1, a}, {node.operation == Operation::add ? 1.0 : -1.0, b}}};
    size = 2;
  } else if (node.operation == Operation::multiply && is_ordinary(a)) {
    parts[size++] = {graph.nodes[a].constant, b};
  } else if (node.operation == Operation::divide && is_ordinary(b)) {
    parts[size++] = {1 / graph.nodes[b].constant, a};
  }
}

std::vector<std::uint32_t> count_uses(const Subgraph& graph, std::span<const std::uint32_t> roots) {
  std::vector<std::uint32_t> uses(graph.nodes.size());
  for (const std::uint32_t root : roots) ++uses[root];
  for (std::size_t index = uses.size(); index-- > 0;) {
    if (uses[index] == 0) continue;
    for (const std::uint32_t argument : graph.arguments(graph.nodes[index])) ++uses[argument];
  }
  return uses;
}

Sum as_sum(const Subgraph& graph, std::uint32_t output) { return SumAnalysis(graph, output).finish(); }

}  // namespace relmc::detail
