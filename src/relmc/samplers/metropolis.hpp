// The independence sampler (Tierney 1994) with a fitted t proposal.
#pragma once

#include <relmc/samplers/bend.hpp>
#include <relmc/samplers/fitted_t.hpp>

namespace relmc {

class Independence final : public Sampler {
 public:
  explicit Independence(const Setup& setup, Tails tails = Tails::learnt)
      : move_(setup.add_move(tails == Tails::cauchy ? "fitted Cauchy" : "fitted t")),
        proposal_(setup.modes, setup.coordinates, tails),
        may_bend_(tails == Tails::learnt && setup.modes.size() == 1 && setup.coordinates.size() == 2 &&
                  setup.target.dimension() == 2) {}

  template <class Real>
  void transition(State<Real>& state) const {
    const bool remembered = state.memo.version == state.version() && state.memo.move == move_.id;
    const Real log_q_here = remembered ? state.memo.value : log_q(state.position());
    Real log_q_there = proposal_.draw<Real>(state.random, state.scratch, state.proposal());
    if (bend_) log_q_there += bend_->bend<Real>(state.proposal());
    const Mask<Real> accepted = state.metropolis(move_, log_q_here - log_q_there);
    state.memo = {state.version(), move_.id, select(accepted, log_q_there, log_q_here)};
  }

  void step(State<Pack>& state) const override;
  void adapt(const Window& window) override;

  [[nodiscard]] double acceptance(const Window& window) const { return window.acceptance[move_.id]; }

 private:
  template <class Real>
  [[nodiscard]] Real log_q(const std::vector<Real>& position) const {
    if (!bend_) return proposal_.log_density<Real>(position);
    std::array<Real, 2> straight{position[0], position[1]};
    const Real log_jacobian = bend_->straighten<Real>(straight);
    return proposal_.log_density<Real>(straight) + log_jacobian;
  }

  Move move_;
  FittedT proposal_;
  bool may_bend_;
  std::optional<Bend> bend_;
};

}  // namespace relmc
