// A centre and a covariance over some coordinates: the shape of every built-in proposal.
#pragma once

#include <relmc/engine/sampler.hpp>

namespace relmc {

class Ellipsoid {
 public:
  /// `factor` is the lower Cholesky factor of the covariance.
  Ellipsoid(std::vector<std::size_t> coordinates, std::vector<double> centre, Matrix factor);
  explicit Ellipsoid(const Mode& mode);
  /// The marginal of a mode's normal approximation.
  Ellipsoid(const Mode& mode, const std::vector<std::size_t>& coordinates);

  /// Moves towards the mean and covariance of some rows of `positions`, but only as far as they differ by more
  /// than the noise of `effective_draws` draws would explain (James and Stein's rule). It keeps a good Laplace
  /// approximation in many dimensions from being swapped for a noisy estimate.
  void learn(const Matrix& positions, std::span<const std::size_t> rows, double effective_draws);
  void learn(const Window& window);
  void stretch(double factor);

  [[nodiscard]] std::size_t dimension() const { return centre_.size(); }
  [[nodiscard]] const std::vector<std::size_t>& coordinates() const { return coordinates_; }
  [[nodiscard]] const std::vector<double>& centre() const { return centre_; }
  [[nodiscard]] const Matrix& factor() const { return factor_; }
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

  /// Element i of factor * z.
  template <class Real>
  [[nodiscard]] RELMC_INLINE Real offset(std::size_t i, const Real* z) const {
    const double* row = factor_.row(i).data();
    Real even{};
    Real odd{};
    for (std::size_t j = 0; j < i; j += 2) {
      even += row[j] * z[j];
      odd += row[j + 1] * z[j + 1];
    }
    return i % 2 == 0 ? even + odd + row[i] * z[i] : even + odd;
  }

  /// Mahalanobis's, of a whole position.
  template <class Real>
  [[nodiscard]] Real squared_distance(std::span<const Real> position) const {
    Real sum{};
    for (std::size_t i = 0; i < dimension(); ++i) sum += square(whitened(i, position));
    return sum;
  }

 private:
  template <class Real>
  [[nodiscard]] RELMC_INLINE Real whitened(std::size_t i, std::span<const Real> position) const {
    Real z{};
    for (std::size_t j = 0; j <= i; ++j) z += inverse_(i, j) * (position[coordinates_[j]] - centre_[j]);
    return z;
  }

  void set_factor(Matrix factor);

  std::vector<std::size_t> coordinates_;
  std::vector<double> centre_;
  Matrix factor_, inverse_;
  double log_determinant_ = 0;
};

}  // namespace relmc
