// The loops over a sum's terms, which find each term's value and derivative together. What a plate's terms share
// stays in registers.
#include <relmc/engine/graph/code.hpp>
#include <relmc/engine/graph/derivatives.hpp>

namespace relmc::detail {
namespace {

struct ValueAndSlope {
  Pack value, slope;
};

/// The first and longest step of a shape, where it has one that can be taken apart from the rest.
template <Shape shape>
RELMC_INLINE Pack first_step(const Pack& z) {
  if constexpr (shape == Shape::exp) return exp(z);
  if constexpr (shape == Shape::log1pexp) return exp(-abs(z));
  if constexpr (shape == Shape::log1p_square) return log1p_square(z);
  if constexpr (shape == Shape::log_normal_cdf) return log_normal_cdf(z);
  return z;
}

/// A term without its linear part and its factor. The compiler drops the slope where it is not used.
template <Shape shape>
RELMC_INLINE ValueAndSlope shaped(const Term& term, const Pack& z, const Pack& first) {
  if constexpr (shape == Shape::identity) {
    return {term.weight * z, term.weight};
  } else if constexpr (shape == Shape::square) {
    const Pack half_slope = term.weight * z;
    return {half_slope * z, half_slope + half_slope};
  } else if constexpr (shape == Shape::exp) {
    return {term.weight * first, term.weight * first};
  } else if constexpr (shape == Shape::log1pexp) {
    const Bits high = z > 0.0;
    const Pack asymptote = select(high, term.weight, -term.mirrored);
    const double both = term.weight + term.mirrored;
    return {both * log1p(first) + masked_product(asymptote, z),
            asymptote + select(high, -both, both) * first / (1.0 + first)};
  } else if constexpr (shape == Shape::log1p_square) {
    return {term.weight * first, term.weight * log1p_square_slope(z)};
  } else {
    return {term.weight * first, term.weight * log_normal_cdf_slope(z, first)};
  }
}

/// `single` says that each term has just one entry, as is usual in a hierarchy, which spares the inner loops.
template <Shape shape, Wanted wanted, bool single>
Pack evaluate_run(const Sum& sum, const Run& run, const Slots slots) {
  const Plate plate = run.plate;
  const auto value_or = [&](std::uint32_t slot, bool inverted, double otherwise) -> Pack {
    if (slot == absent) return otherwise;
    return inverted ? 1.0 / slots.value(slot) : slots.value(slot);
  };
  const Pack factor = value_or(plate.factor, plate.over_factor, 1);
  const Pack scale = value_or(plate.scale, plate.over_scale, 1);
  const Pack shared = value_or(plate.shared, false, 0);
  const Pack both = factor * scale;
  const Entry* entries = sum.entries.data();
  Pack total{};
  Pack by_shared{};
  Pack by_scale{};
  const auto entries_of = [&](const Term& term) {
    return std::span(entries + term.first, single ? 1 : term.end - term.first);
  };
  const auto inner_of = [&](const Term& term) __attribute__((always_inline)) {
    Pack inner = term.constant + term.shared_coefficient * shared;
    for (const Entry& entry : entries_of(term)) inner += entry.coefficient * slots.value(entry.index);
    return inner;
  };
  const auto add = [&](const Term& term, const Pack& inner, const Pack& first) __attribute__((always_inline)) {
    const Pack z = inner * scale;
    auto [value, slope] = shaped<shape>(term, z, first);
    if (plate.has_linear) {
      value += term.linear * z;
      slope += term.linear;
    }
    total += value;
    if constexpr (wanted == Wanted::gradient) {
      if (plate.scale != absent) by_scale += masked_product(slope, inner);
      by_shared += term.shared_coefficient * slope;
      const Pack by_inner = slope * both;
      for (const Entry& entry : entries_of(term)) slots.adjoint(entry.index) += entry.coefficient * by_inner;
    }
  };
  const Term* terms = sum.terms.data();
  if constexpr (shape == Shape::identity || shape == Shape::square) {
    for (std::size_t t = run.first; t < run.end; ++t) add(terms[t], inner_of(terms[t]), Pack{});
  } else {
    // A whole term is so long a chain of waits that the processor cannot overlap many. Three short loops let it.
    constexpr std::size_t block = 32;
    std::array<Pack, block> inners;  // NOLINT(cppcoreguidelines-pro-type-member-init): written before it is read
    std::array<Pack, block> firsts;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (std::size_t t = run.first; t < run.end; t += block) {
      const std::size_t size = std::min(block, run.end - t);
      for (std::size_t i = 0; i < size; ++i) inners[i] = inner_of(terms[t + i]);
      for (std::size_t i = 0; i < size; ++i) firsts[i] = first_step<shape>(inners[i] * scale);
      for (std::size_t i = 0; i < size; ++i) add(terms[t + i], inners[i], firsts[i]);
    }
  }
  if constexpr (wanted == Wanted::gradient) {
    if (plate.factor != absent) slots.adjoint(plate.factor) += plate.over_factor ? -total * factor * factor : total;
    if (plate.shared != absent) slots.adjoint(plate.shared) += by_shared * both;
    if (plate.scale != absent) slots.adjoint(plate.scale) += by_scale * (plate.over_scale ? -both * scale : factor);
  }
  return factor * total;
}

/// In the order of Shape.
template <Wanted wanted, bool single>
constexpr std::array run_loops{
    evaluate_run<Shape::identity, wanted, single>,     evaluate_run<Shape::square, wanted, single>,
    evaluate_run<Shape::exp, wanted, single>,          evaluate_run<Shape::log1pexp, wanted, single>,
    evaluate_run<Shape::log1p_square, wanted, single>, evaluate_run<Shape::log_normal_cdf, wanted, single>};

template <Wanted wanted>
Pack evaluate_terms(const Sum& sum, const Slots slots) {
  Pack total{};
  for (const Entry& entry : sum.plain) {
    total += entry.coefficient * slots.value(entry.index);
    if constexpr (wanted == Wanted::gradient) slots.adjoint(entry.index) += entry.coefficient;
  }
  for (const Run& run : sum.runs) {
    const auto& loops = run.single ? run_loops<wanted, true> : run_loops<wanted, false>;
    total += loops[static_cast<std::size_t>(run.plate.shape)](sum, run, slots);
  }
  Bits impossible{};
  for (const Guard& guard : sum.guards)
    impossible = impossible || slots.value(guard.condition) == (guard.required ? 0.0 : 1.0);
  return select(impossible, -infinity, total + sum.constant);
}

}  // namespace

Pack evaluate_sum(const Sum& sum, Slots slots, Wanted wanted) {
  return wanted == Wanted::value ? evaluate_terms<Wanted::value>(sum, slots)
                                 : evaluate_terms<Wanted::gradient>(sum, slots);
}

}  // namespace relmc::detail
