// The independence sampler (Tierney 1994) with a fitted t proposal.
#pragma once

#include <relmc/samplers/proposals/fitted_proposal.hpp>

namespace relmc {

class Independence final : public Sampler {
 public:
  explicit Independence(const Setup& setup, Tails tails = Tails::learnt)
      : move_(setup.add_move(tails == Tails::cauchy ? "fitted Cauchy" : "fitted t")), proposal_(setup, tails) {}

  template <class Real>
  void transition(State<Real>& state) const {
    const std::span<Real> scratch = state.ledger.scratch;
    const FittedT::Latent<Real> latent{scratch.first(move_.coordinates.size()), scratch.last(move_.coordinates.size())};
    auto& here = state.ledger.template workspace<Cache<Real>>(move_);
    if (here.version != state.ledger.version) here.log_q = proposal_.log_density<Real>(state.position(), latent.y);
    const Real log_q_there = proposal_.draw<Real>(state.random, latent, state.proposal());
    const Mask<Real> accepted = state.metropolis(move_, here.log_q - log_q_there);
    here = {state.ledger.version, select(accepted, log_q_there, here.log_q)};
  }

  void step(State<Pack>& state) const override;
  void adapt(const Window& window) override { proposal_.learn(window, acceptance(window)); }

  [[nodiscard]] double acceptance(const Window& window) const { return window.acceptance_of(move_); }
  [[nodiscard]] const Move& move() const { return move_; }
  [[nodiscard]] const FittedProposal& proposal() const { return proposal_; }

 private:
  /// The proposal's density at a state's position. It holds for as long as the state's version is this one.
  template <class Real>
  struct Cache {
    std::size_t version = 0;
    Real log_q{};
  };

  Move move_;
  FittedProposal proposal_;
};

/// Proposes from a distribution for each parameter, given as a table of the texts of priors. Throws InputError.
std::unique_ptr<Sampler> independent_proposals(const Setup& setup, const Setting& distributions);

}  // namespace relmc
