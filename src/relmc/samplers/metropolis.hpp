// The independence sampler (Tierney 1994) with a fitted t proposal.
#pragma once

#include <relmc/samplers/fitted_t.hpp>

namespace relmc {

class Independence final : public Sampler {
 public:
  explicit Independence(const Setup& setup, Tails tails = Tails::learnt)
      : move_(setup.add_move(tails == Tails::cauchy ? "fitted Cauchy" : "fitted t")),
        proposal_(setup.modes, setup.coordinates, tails) {}

  template <class Real>
  void transition(State<Real>& state) const {
    const bool remembered = state.memo.version == state.version() && state.memo.move == move_.id;
    const Real log_q_here = remembered ? state.memo.value : proposal_.log_density<Real>(state.position());
    const Real log_q_there = proposal_.draw<Real>(state.random, state.scratch, state.proposal());
    const Mask<Real> accepted = state.metropolis(move_, log_q_here - log_q_there);
    state.memo = {state.version(), move_.id, select(accepted, log_q_there, log_q_here)};
  }

  void step(State<Pack>& state) const override;
  void adapt(const Window& window) override;

  [[nodiscard]] double acceptance(const Window& window) const { return window.acceptance[move_.id]; }

 private:
  Move move_;
  FittedT proposal_;
};

}  // namespace relmc
