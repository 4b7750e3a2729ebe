#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/ellipsoid.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_joint_dimensions = 1000;

std::vector<std::size_t> first_indices(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), std::size_t{0});
  return indices;
}

double shrinkage(double signal, double noise) { return signal > noise ? 1 - noise / signal : 0; }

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
  set_factor(mode.factor.empty() ? Matrix::diagonal(sd) : triangular_factor(rows));
}

void Ellipsoid::set_factor(Matrix factor) {
  factor_ = std::move(factor);
  inverse_ = inverse_of_lower(factor_);
  log_determinant_ = log_determinant_of_lower(factor_);
}

void Ellipsoid::stretch(double factor) {
  set_factor(product(factor_, Matrix::diagonal(std::vector(dimension(), factor))));
}

void Ellipsoid::learn(const Window& window) {
  learn(window.positions, first_indices(window.positions.rows()), window.effective_draws);
}

void Ellipsoid::learn(const Matrix& positions, std::span<const std::size_t> rows, double effective_draws) {
  // In whitened coordinates the present centre is 0 and the present covariance is the identity.
  const std::size_t n = dimension();
  const auto count = static_cast<double>(rows.size());
  Matrix offsets(n, rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (std::size_t i = 0; i < n; ++i) offsets(i, k) = positions(rows[k], coordinates_[i]) - centre_[i];
  }
  Matrix z = product(inverse_, offsets);
  std::vector<double> mean(n);
  for (std::size_t i = 0; i < n; ++i) {
    mean[i] = std::accumulate(z.row(i).begin(), z.row(i).end(), 0.0) / count;
    for (double& entry : z.row(i)) entry = (entry - mean[i]) / sqrt(count);
  }
  Matrix covariance = gram(z);
  double trace = 0;
  double squares = 0;
  for (std::size_t i = 0; i < n; ++i) trace += covariance(i, i);
  const double size = trace / static_cast<double>(n);
  for (std::size_t i = 0; i < n * n; ++i) squares += square(covariance.data()[i] - (i % (n + 1) == 0 ? size : 0));
  if (!(size > 0 && squares < infinity)) return;

  const double shape_weight =
      min(shrinkage(squares, trace * (trace + size) / effective_draws), 1 - 1 / (2 + effective_draws));
  for (std::size_t i = 0; i < n * n; ++i) {
    covariance.data()[i] = shape_weight * covariance.data()[i] + (i % (n + 1) == 0 ? (1 - shape_weight) * size : 0);
  }
  const double mean_weight =
      shrinkage(std::inner_product(mean.begin(), mean.end(), mean.begin(), 0.0), trace / effective_draws);
  for (std::size_t i = 0; i < n; ++i) centre_[i] += mean_weight * offset(i, mean.data());
  if (const auto change = cholesky(covariance)) set_factor(product(factor_, *change));
}

}  // namespace relmc
