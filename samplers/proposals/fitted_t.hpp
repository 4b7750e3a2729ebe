// A skewed multivariate t fitted to the posterior, or a mixture with one for each mode.
//
// A position is centre + factor * skew(y), where the latent y has a spherical t distribution.
#pragma once

#include <relmc/samplers/proposals/ellipsoid.hpp>
#include <relmc/samplers/proposals/skew.hpp>

namespace relmc {

enum class Tails { learnt, cauchy };

class FittedT {
 public:
  /// Room for a latent point and for the work on it, each as long as the dimension.
  template <class Real>
  struct Latent {
    std::span<Real> y, work;
  };

  /// Starts from the Laplace approximations.
  FittedT(const std::vector<Mode>& modes, const std::vector<std::size_t>& coordinates, Tails tails = Tails::learnt);

  /// Refits the components, then picks the degrees of freedom and the width that minimise the variance of the
  /// weights p / q. That variance is what makes an independence sampler stick.
  void learn(const Window& window);

  [[nodiscard]] std::size_t dimension() const { return components_.front().shape.dimension(); }
  [[nodiscard]] bool is_mixture() const { return components_.size() > 1; }

  template <class Real>
  RELMC_INLINE void draw_latent(Random<Real>& random, std::span<Real> y) const {
    const Real radius = root_spread_ * detail::inverse_sqrt(chi_squared(random));
    random.fill_normal(y);
    for (Real& entry : y) entry *= radius;
  }

  /// Writes a draw into its coordinates of `position`, and returns the log density there.
  template <class Real>
  Real draw(Random<Real>& random, const Latent<Real>& latent, std::span<Real> position) const {
    draw_latent(random, latent.y);
    if (!is_mixture()) return place(latent, position);

    Real left = random.uniform();
    for (const Component& component : components_) {
      component.apply(latent, [&](std::size_t c, const Real& x) { position[c] = select(left > 0.0, x, position[c]); });
      left -= component.weight;
    }
    return log_density<Real>(position, latent.y);
  }

  /// The same for a given latent point. Not for a mixture.
  template <class Real>
  Real place(const Latent<Real>& latent, std::span<Real> position) const {
    const Real log_determinant =
        components_.front().apply(latent, [&](std::size_t c, const Real& x) { position[c] = x; });
    return log_kernel(squared_length<Real>(latent.y)) - log_determinant;
  }

  /// Normalised. It leaves the latent point in `y`, unless this is a mixture.
  template <class Real>
  Real log_density(std::span<const Real> position, std::span<Real> y) const {
    const auto term = [&](const Component& component) {
      const Real log_determinant = component.undo(position, y);
      return log_kernel(squared_length<Real>(y)) - log_determinant;
    };
    if (!is_mixture()) return term(components_.front());
    Real sum = -infinity;
    for (const Component& component : components_) sum = log_sum_exp(sum, log(component.weight) + term(component));
    return sum;
  }

 private:
  struct Component {
    double weight;
    Ellipsoid shape;
    Skew skew{shape.dimension()};

    /// Calls use(coordinate, value) for the position of a latent point. Returns the log determinant of that map.
    template <class Real, class Use>
    RELMC_INLINE Real apply(const Latent<Real>& latent, Use use) const {
      const Real determinant = skew.apply<Real>(latent.y, latent.work.data());
      shape.offsets(latent.work.data(), [&](std::size_t i, const Real& offset) {
        use(shape.coordinates()[i], shape.centre()[i] + offset);
      });
      return log(determinant) + shape.log_determinant();
    }

    /// Finds the latent point of a position, and returns the same determinant.
    template <class Real>
    Real undo(std::span<const Real> position, std::span<Real> y) const {
      shape.standardise(position, y);
      return log(skew.undo<Real>(y, y.data())) + shape.log_determinant();
    }
  };

  template <class Real>
  RELMC_INLINE static Real squared_length(std::span<const Real> y) {
    Real sum{};
    for (const Real& entry : y) sum += entry * entry;
    return sum;
  }

  template <class Real>
  RELMC_INLINE Real chi_squared(Random<Real>& random) const {
    if (df_ == 1 || df_ > 16) return 2.0 * random.gamma(0.5 * df_);
    Real product = random.uniform();
    for (int k = 2; k < df_; k += 2) product *= random.uniform();
    return -2.0 * log(product);
  }

  template <class Real>
  [[nodiscard]] RELMC_INLINE Real log_kernel(const Real& squared) const {
    return log_constant_ - 0.5 * (df_ + static_cast<double>(dimension())) * log(1.0 + squared * over_spread_);
  }

  void set_tails(int df, double width);
  void refit_mixture(const Window& window);
  void choose_tails(const Window& window);

  std::vector<Component> components_;
  int df_ = 0;  ///< 1, or even, so that chi-squared can be the log of a product of uniforms
  /// The spread is df times the scale matrix, as a multiple of the covariance.
  double root_spread_ = 0, over_spread_ = 0;
  double log_constant_ = 0;
};

}  // namespace relmc
