// Systematic resampling of an endless stream of proposals, which come in mirrored pairs.
//
// Proposals x from q are laid end to end on a line, each with the length w(x) = p(x) / q(x). A chain walks along the
// line with a fixed stride, and its state is the proposal under its foot. A point on such a line falls in a proposal
// with probability q(x) w(x), which is p(x), and uniformly within it: that is the stationary law of a renewal process.
// So the chain keeps p exactly, whatever the stride. It is the self-regenerative chain of Sahu and Zhigljavsky (2003),
// with the systematic counts of Kitagawa (1996) in place of their geometric ones.
//
// An independence sampler holds x for a geometric time with mean about w(x). Here the time is w(x) rounded up or down,
// and the variance that is saved is saved for every function of x, in the tails as in the bulk.
//
// With x = T(y) for a spherical latent y, the proposal that follows is T(-y). That has the law q too, so the argument
// holds for pairs, and the foot is in the first of a pair half of the time, independently of x. The two err in opposite
// ways, which helps means and medians further, and the second needs no variates.
//
// No proposal depends on the state, so a batch of them is drawn and evaluated at once. The processor overlaps that
// work, where in a Metropolis step each exponential and logarithm waits for the one before.
#pragma once

#include <relmc/samplers/proposals/fitted_proposal.hpp>

namespace relmc {

class Resampler final : public Sampler {
 public:
  /// A move of another kind makes the chains start a new line, and wastes what is left of the old one. At this
  /// interval that is a tenth of the work.
  static constexpr std::size_t steps_in_line = 32;

  /// The proposal must cover all the coordinates and be no mixture. It and the target must outlive this.
  /// `fresh` and `mirrored` count the first and the second of each pair.
  Resampler(const Target& target, const FittedProposal& proposal, Move fresh, Move mirrored);

  /// False if most proposals have no weight, so that there is no telling how long a step would take.
  [[nodiscard]] bool is_usable() const { return is_finite(log_stride_); }

  void step(State<Pack>& state) const override;

 private:
  struct Line;

  void start(Line& line, State<Pack>& state) const;
  void extend(Line& line, State<Pack>& state) const;
  void weigh(Line& line, std::size_t first, State<Pack>& state) const;

  const Target& target_;
  const FittedProposal& proposal_;
  std::array<Move, 2> moves_;  ///< fresh, then mirrored
  double log_stride_ = 0;
};

}  // namespace relmc
