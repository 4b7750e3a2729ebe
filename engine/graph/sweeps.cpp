// The interpreter: a loop for each operation in each direction, found from a table once for each batch.
#include <relmc/engine/graph/code.hpp>
#include <relmc/engine/graph/derivatives.hpp>
#include <relmc/engine/graph/operations.hpp>

namespace relmc::detail {
namespace {

struct Sweep {
  const Code& code;
  Slots slots;
  Wanted wanted;
};

/// The counts in reliability data are mostly small, and then the log of a short product is far quicker than Stirling.
Pack log_rising_by_count(const Pack& x, double count) {
  constexpr double most_factors = 24;
  constexpr double largest_factor = 1e12;  // so that the product cannot overflow
  if (!(count >= 1 && count <= most_factors && count == std::floor(count))) return log_rising(x, Pack(count));
  Pack odd = x;
  Pack even = 1.0;
  for (int k = 1; k < count; k += 2) {
    even *= x + k;
    if (k + 1 < count) odd *= x + (k + 1);
  }
  const Bits fits = x >= 0.0 && x < largest_factor;
  return all(fits) ? log(odd * even) : select(fits, log(odd * even), log_rising(x, Pack(count)));
}

template <Operation operation>
RELMC_INLINE void step_forward(const Instruction& instruction, const Sweep& sweep) {
  const auto [a, b, c, d] = instruction.arguments;
  const Slots slots = sweep.slots;
  Pack& result = slots.result(instruction.result);
  if constexpr (operation == Operation::add) {
    const Entry* entries = sweep.code.entries.data();
    Pack sum = entries[a].coefficient;
    for (std::uint32_t e = a + 1; e < b; ++e) sum += entries[e].coefficient * slots.value(entries[e].index);
    result = sum;
  } else if constexpr (operation == Operation::call) {
    const Call& call = sweep.code.calls[a];
    const std::size_t n = call.arguments.size();
    Pack* space = slots.call_space() + b;
    for (std::size_t k = 0; k < n; ++k) space[k] = slots.value(call.arguments[k]);
    result = (*call.function)({space, n}, {space + n, sweep.wanted == Wanted::gradient ? n : 0});
  } else if constexpr (operation == Operation::log_rising) {
    result = instruction.varying == 1 ? log_rising_by_count(slots.value(a), slots.value(b)[0])
                                      : log_rising(slots.value(a), slots.value(b));
  } else {
    result = result_of<operation>(slots.value(a), slots.value(b), slots.value(c), slots.value(d));
  }
}

template <Operation operation>
RELMC_INLINE void step_back(const Instruction& instruction, const Sweep& sweep) {
  const auto [a, b, c, d] = instruction.arguments;
  const Slots slots = sweep.slots;
  const Pack adjoint = slots.adjoint(instruction.result);
  if constexpr (operation == Operation::add) {
    const Entry* entries = sweep.code.entries.data();
    for (std::uint32_t e = a + 1; e < b; ++e) slots.adjoint(entries[e].index) += entries[e].coefficient * adjoint;
  } else if constexpr (operation == Operation::call) {
    const std::vector<std::uint32_t>& arguments = sweep.code.calls[a].arguments;
    const Pack* partials = slots.call_space() + b + arguments.size();
    for (std::size_t k = 0; k < arguments.size(); ++k)
      slots.adjoint(arguments[k]) += masked_product(adjoint, partials[k]);
  } else {
    const unsigned varying = instruction.varying;
    const std::array<Pack, 4> partials = partials_of<operation>(
        slots.value(a), slots.value(b), slots.value(c), slots.value(d), slots.result(instruction.result), varying);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) {
      if ((varying >> k & 1U) == 0) continue;
      // A zero on either side wins: the flat part of sqrt(max(x, 0)) has an infinite adjoint.
      slots.adjoint(instruction.arguments[k]) +=
          select(adjoint == 0.0 || partials[k] == 0.0, 0.0, adjoint * partials[k]);
    }
  }
}

template <Operation operation>
void batch_forward(std::span<const Instruction> batch, const Sweep& given) {
  const Sweep sweep = given;  // a copy, which stays in registers
  for (const Instruction& instruction : batch) step_forward<operation>(instruction, sweep);
}

template <Operation operation>
void batch_back(std::span<const Instruction> batch, const Sweep& given) {
  const Sweep sweep = given;
  for (std::size_t i = batch.size(); i-- > 0;) step_back<operation>(batch[i], sweep);
}

}  // namespace

void sweep_forward(const Code& code, Slots slots, Wanted wanted) {
  static constexpr auto loops = table_by_operation([](auto op) { return &batch_forward<decltype(op)::value>; });
  const Sweep sweep{code, slots, wanted};
  for (const auto [operation, first, size] : code.batches)
    loops[static_cast<std::size_t>(operation)]({&code.instructions[first], size}, sweep);
}

void sweep_back(const Code& code, Slots slots) {
  static constexpr auto loops = table_by_operation([](auto op) { return &batch_back<decltype(op)::value>; });
  const Sweep sweep{code, slots, Wanted::gradient};
  for (std::size_t b = code.batches.size(); b-- > 0;) {
    const auto [operation, first, size] = code.batches[b];
    loops[static_cast<std::size_t>(operation)]({&code.instructions[first], size}, sweep);
  }
}

}  // namespace relmc::detail
