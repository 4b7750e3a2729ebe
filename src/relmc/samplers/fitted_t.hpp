// A multivariate t fitted to the posterior, or a mixture of them with one for each mode.
#pragma once

#include <numeric>
#include <relmc/samplers/ellipsoid.hpp>

namespace relmc {

enum class Tails { learnt, cauchy };

class FittedT {
 public:
  /// Starts from the Laplace approximations.
  FittedT(const std::vector<Mode>& modes, const std::vector<std::size_t>& coordinates, Tails tails = Tails::learnt);

  /// Refits the components, then picks the degrees of freedom and the width that minimise the variance of the
  /// weights p / q. That variance is what makes an independence sampler stick.
  void learn(const Window& window);

  /// Writes a draw into its coordinates of `position`, and returns the log density there. Overwrites `z`.
  template <class Real>
  Real draw(Random<Real>& random, std::span<Real> z, std::span<Real> position) const {
    const std::size_t n = dimension();
    random.fill_normal(z.first(n));
    const Real over_chi_squared = 1.0 / chi_squared(random);
    const Real radius = sqrt(spread_ * over_chi_squared);
    if (components_.size() == 1) {
      const Ellipsoid& shape = components_.front().shape;
      Real length{};
      for (std::size_t i = 0; i < n; ++i) {
        position[shape.coordinates()[i]] = shape.centre()[i] + radius * shape.offset(i, z.data());
        length += z[i] * z[i];
      }
      return log_kernel(length * over_chi_squared) - shape.log_determinant();
    }
    Real left = random.uniform();
    for (const auto& [weight, shape] : components_) {
      for (std::size_t i = 0; i < n; ++i) {
        Real& x = position[shape.coordinates()[i]];
        x = select(left > 0.0, shape.centre()[i] + radius * shape.offset(i, z.data()), x);
      }
      left -= weight;
    }
    return log_density<Real>(position);
  }

  /// Normalised.
  template <class Real>
  [[nodiscard]] Real log_density(std::span<const Real> position) const {
    const auto term = [&](const Ellipsoid& shape) {
      return log_kernel(shape.squared_distance(position) / spread_) - shape.log_determinant();
    };
    if (components_.size() == 1) return term(components_.front().shape);
    Real sum = -infinity;
    for (const auto& [weight, shape] : components_) sum = log_sum_exp(sum, log(weight) + term(shape));
    return sum;
  }

 private:
  struct Component {
    double weight;
    Ellipsoid shape;
  };

  template <class Real>
  RELMC_INLINE Real chi_squared(Random<Real>& random) const {
    if (df_ == 1) return square(random.normal());
    Real product = random.uniform();
    for (int k = 2; k < df_; k += 2) product *= random.uniform();
    return -2.0 * log(product);
  }

  template <class Real>
  [[nodiscard]] RELMC_INLINE Real log_kernel(const Real& scaled_distance) const {
    return log_constant_ - 0.5 * (df_ + static_cast<double>(dimension())) * log1p(scaled_distance);
  }

  [[nodiscard]] std::size_t dimension() const { return components_.front().shape.dimension(); }
  void set_tails(int df, double width);
  void refit_components(const Window& window);
  void choose_tails(const Window& window);

  std::vector<Component> components_;
  int df_ = 0;         ///< 1, or even, so that chi-squared is the log of a product of uniforms
  double spread_ = 0;  ///< df times the scale matrix, as a multiple of the covariance
  double log_constant_ = 0;
};

}  // namespace relmc
