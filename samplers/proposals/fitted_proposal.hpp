// The proposal that warm-up fits to the posterior: a t, bent by a triangular map where two parameters call for one.
#pragma once

#include <relmc/samplers/proposals/fitted_t.hpp>
#include <relmc/samplers/proposals/triangular_map.hpp>

namespace relmc {

class FittedProposal {
 public:
  FittedProposal(const Setup& setup, Tails tails)
      : t_(setup.modes, setup.coordinates, tails),
        may_map_(tails == Tails::learnt && setup.modes.size() == 1 && setup.coordinates.size() == 2 &&
                 setup.target.dimension() == 2) {}

  /// `acceptance` is the rate of independence steps in that window.
  void learn(const Window& window, double acceptance) {
    // The map has six numbers to learn, and costs an exponential in each step, which a well-fitting t cannot win back.
    if (may_map_ && window.effective_draws > 100 && (map_ || acceptance < 0.85)) map_ = TriangularMap::fitted(window);
    if (map_) return t_.learn(map_->straightened(window));
    t_.learn(window);
  }

  [[nodiscard]] const FittedT& t() const { return t_; }

  // These three are as for the t.
  template <class Real>
  RELMC_INLINE Real draw(Random<Real>& random, const FittedT::Latent<Real>& latent, std::span<Real> position) const {
    return bent(t_.draw(random, latent, position), position);
  }

  template <class Real>
  RELMC_INLINE Real place(const FittedT::Latent<Real>& latent, std::span<Real> position) const {
    return bent(t_.place(latent, position), position);
  }

  template <class Real>
  Real log_density(std::span<const Real> position, std::span<Real> y) const {
    if (!map_) return t_.log_density(position, y);
    std::array<Real, 2> straight{position[0], position[1]};
    const Real log_jacobian = map_->straighten<Real>(straight);
    return t_.log_density<Real>(straight, y) + log_jacobian;
  }

 private:
  template <class Real>
  RELMC_INLINE Real bent(const Real& log_q, std::span<Real> position) const {
    return map_ ? log_q + map_->bend<Real>(position) : log_q;
  }

  FittedT t_;
  bool may_map_;
  std::optional<TriangularMap> map_;
};

}  // namespace relmc
