#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/proposals/ellipsoid.hpp>
#include <relmc/samplers/proposals/shrinkage.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_joint_dimensions = 1000;

std::vector<std::size_t> first_indices(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), std::size_t{0});
  return indices;
}

/// How the draws of the even chains, or of the odd ones, differ from a standard normal.
struct Departure {
  std::vector<double> mean;
  double size = 0;  ///< the mean variance
  Matrix shape;     ///< the covariance, less that on the diagonal

  Departure(const Matrix& z, std::size_t parity) : mean(z.rows()) {
    Matrix half(z.rows(), z.cols() / 2);
    const auto count = static_cast<double>(half.cols());
    for (std::size_t i = 0; i < z.rows(); ++i) {
      const double centre = std::reduce(z.row(i).begin(), z.row(i).end()) / static_cast<double>(z.cols());
      for (std::size_t k = 0; k < half.cols(); ++k) half(i, k) = (z(i, 2 * k + parity) - centre) * (1 / sqrt(count));
      mean[i] = centre + std::reduce(half.row(i).begin(), half.row(i).end()) / sqrt(count);
    }
    shape = products_of_rows(half, half);
    for (std::size_t i = 0; i < z.rows(); ++i) size += shape(i, i) / static_cast<double>(z.rows());
    for (std::size_t i = 0; i < z.rows(); ++i) shape(i, i) -= size;
  }
};

}  // namespace

Ellipsoid::Ellipsoid(std::vector<std::size_t> coordinates, std::vector<double> centre, Matrix factor)
    : coordinates_(std::move(coordinates)), centre_(std::move(centre)) {
  set_factor(std::move(factor));
}

Ellipsoid::Ellipsoid(const Mode& mode) : Ellipsoid(mode, first_indices(mode.position.size())) {}

Ellipsoid::Ellipsoid(const Mode& mode, const std::vector<std::size_t>& coordinates) : coordinates_(coordinates) {
  if (coordinates.size() > most_joint_dimensions) {
    throw InputError(
        fmt::format("this method moves {} parameters at once, and its limit is {}. Use the method gibbs or auto.",
                    coordinates.size(), most_joint_dimensions));
  }
  std::vector<double> sd;
  Matrix rows(coordinates.size(), mode.factor.cols());
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    centre_.push_back(mode.position[coordinates[i]]);
    sd.push_back(mode.sd[coordinates[i]]);
    if (!mode.factor.empty()) std::ranges::copy(mode.factor.row(coordinates[i]), rows.row(i).begin());
  }
  set_factor(mode.factor.empty() ? Matrix::diagonal(sd) : triangular_factor(transpose_of(rows)));
}

void Ellipsoid::set_factor(Matrix factor) {
  factor_ = std::move(factor);
  inverse_ = inverse_of_lower(factor_);
  log_determinant_ = log_determinant_of_lower(factor_);
}

Matrix Ellipsoid::standardised(const Matrix& positions) const {
  Matrix centred(dimension(), positions.cols());
  for (std::size_t i = 0; i < dimension(); ++i)
    std::ranges::transform(positions.row(coordinates_[i]), centred.row(i).begin(),
                           [&](double x) { return x - centre_[i]; });
  return matrix_product(inverse_, centred);
}

void Ellipsoid::learn(const Window& window) {
  // In standardised coordinates the present centre is 0 and the present covariance is the identity.
  const std::size_t n = dimension();
  const Matrix z = standardised(window.positions);
  const Departure even(z, 0);
  const Departure odd(z, 1);
  const double shape_weight =
      min(shrinkage(entries_in(even.shape), entries_in(odd.shape)), 1 - 1 / (2 + window.effective_draws));
  const double mean_weight = shrinkage(even.mean, odd.mean);
  const double size = (even.size + odd.size) / 2;
  if (!(size > 0 && is_finite(size + shape_weight))) return;

  std::vector<double> shift(n);
  Matrix covariance(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    shift[i] = mean_weight * (even.mean[i] + odd.mean[i]) / 2;
    for (std::size_t j = 0; j < n; ++j) covariance(i, j) = shape_weight * (even.shape(i, j) + odd.shape(i, j)) / 2;
    covariance(i, i) += size;
  }
  offsets(shift.data(), [&](std::size_t i, double offset) { centre_[i] += offset; });
  if (const auto change = cholesky(covariance)) set_factor(matrix_product(factor_, *change));
}

}  // namespace relmc
