// A graph's output taken apart as a sum of the terms that log densities are made of.
//
// The weight of such a term in the output is known beforehand, so its value and its derivative can be found in one
// go, with nothing stored between them. The same analysis shows which terms are those of group effects.
#pragma once

#include <relmc/engine/graph/graph.hpp>

namespace relmc::detail {

/// Stands for a node or a slot that is absent.
inline constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

/// One part of a linear combination.
struct Entry {
  double coefficient;
  std::uint32_t index;  ///< of a node, or once compiled of a slot
};

/// The function in a term.
enum class Shape : std::uint8_t { identity, square, exp, log1pexp, log1p_square, log_normal_cdf };

/// What the terms of one plate have in common. Each is
///   factor * (weight * shape(z) + mirrored * shape(-z) + linear * z),
///   z = (constant + shared_coefficient * shared + the sum of its entries) * scale.
struct Plate {
  Shape shape = Shape::identity;
  bool over_factor = false, over_scale = false;  ///< whether it divides by them instead
  bool has_linear = false;                       ///< whether `linear` is other than 0
  std::uint32_t factor = absent, scale = absent, shared = absent;

  friend bool operator==(const Plate&, const Plate&) = default;
};

struct Term {
  double constant = 0, shared_coefficient = 0;
  double weight = 0, linear = 0;
  double mirrored = 0;               ///< with log1pexp alone
  std::uint32_t first = 0, end = 0;  ///< of its entries
};

struct Run {
  Plate plate;
  std::uint32_t first, end;  ///< of its terms
  bool single = true;        ///< whether each has exactly one entry
};

/// The sum is minus infinity unless the condition is as `required`.
struct Guard {
  std::uint32_t condition;
  bool required;
};

struct Sum {
  double constant = 0;
  std::vector<Entry> plain;  ///< whatever fits no shape
  std::vector<Run> runs;
  std::vector<Term> terms;
  std::vector<Entry> entries;
  std::vector<Guard> guards;

  /// Appends a term, with these as its entries.
  void add(Term term, std::span<const Entry> own);

  /// Calls `visit` with each reference to a node, which it may change.
  template <class Visit>
  void for_each_index(Visit visit) {
    for (Entry& entry : plain) visit(entry.index);
    for (Entry& entry : entries) visit(entry.index);
    for (Guard& guard : guards) visit(guard.condition);
    for (Run& run : runs) {
      for (std::uint32_t* index : {&run.plate.factor, &run.plate.scale, &run.plate.shared}) {
        if (*index != absent) visit(*index);
      }
    }
  }
};

Sum as_sum(const Subgraph& graph, std::uint32_t output);

/// Leaves the same sum in fewer terms, which no longer match the rows of a model.
void merge_terms(Sum& sum);

/// How many nodes use each node, among those that the roots need. A root counts as used once for each mention.
std::vector<std::uint32_t> count_uses(const Subgraph& graph, std::span<const std::uint32_t> roots);

/// A sum, a difference or a finite multiple, as a combination of its arguments. Empty for any other node.
struct Linear {
  std::array<Entry, 2> parts{};
  std::size_t size = 0;

  Linear(const Subgraph& graph, const Node& node);
  [[nodiscard]] std::span<const Entry> entries() const { return {parts.data(), size}; }
};

}  // namespace relmc::detail
