// Random-walk Metropolis, with the covariance learnt as by Haario et al. (2001) but only during warm-up.
#pragma once

#include <relmc/samplers/ellipsoid.hpp>
#include <relmc/samplers/methods.hpp>

namespace relmc {

/// The factor on a step that would bring its acceptance rate to the best one for that dimension.
double step_correction(double acceptance, std::size_t dimension);

class RandomWalk final : public Sampler {
 public:
  explicit RandomWalk(const Setup& setup, const RandomWalkOptions& options = {});

  template <class Real>
  void transition(State<Real>& state) const {
    const std::span<Real> z = std::span(state.scratch).first(shape_.dimension());
    state.random.fill_normal(z);
    for (std::size_t i = 0; i < z.size(); ++i) {
      const std::size_t c = move_.coordinates[i];
      state.proposal()[c] = state.position()[c] + scale_ * shape_.offset(i, z.data());
    }
    state.metropolis(move_);
  }

  void step(State<Pack>& state) const override;
  void adapt(const Window& window) override;

 private:
  Move move_;
  Ellipsoid shape_;
  double scale_;
  bool learns_shape_, learns_scale_;
};

}  // namespace relmc
