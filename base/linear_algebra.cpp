#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"  // which GCC 12 raises within its own AVX-512 header (its bug 105593)
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#pragma GCC diagnostic pop
#include <algorithm>
#include <numeric>
#include <relmc/base/linear_algebra.hpp>

namespace relmc {
namespace {

using Eigen::MatrixXd;

/// Eigen stores columns where Matrix stores rows, so these hold the transpose. They copy, because Eigen orders some
/// sums by how the memory is aligned, and its own is always aligned alike.
MatrixXd rows_as_columns(const Matrix& a) {
  MatrixXd result(a.cols(), a.rows());
  std::copy_n(a.data(), result.size(), result.data());
  return result;
}

Matrix columns_as_rows(const MatrixXd& a) {
  Matrix result(static_cast<std::size_t>(a.cols()), static_cast<std::size_t>(a.rows()));
  std::copy_n(a.data(), a.size(), result.data());
  return result;
}

Matrix lower_part(Matrix a) {
  for (std::size_t i = 0; i < a.rows(); ++i) std::ranges::fill(a.row(i).subspan(i + 1), 0.0);
  return a;
}

}  // namespace

double dot_product(std::span<const double> x, std::span<const double> y) {
  return std::transform_reduce(x.begin(), x.end(), y.begin(), 0.0);
}

double euclidean_norm(std::span<const double> x) {
  const double squares = dot_product(x, x);
  if (std::isnan(squares) || (squares > 1e-280 && squares < 1e280)) return std::sqrt(squares);
  return std::accumulate(x.begin(), x.end(), 0.0, [](double norm, double entry) { return std::hypot(norm, entry); });
}

void add_multiple(std::span<double> y, double factor, std::span<const double> x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

bool all_finite(const Matrix& a) {
  return std::ranges::all_of(entries_in(a), [](double x) { return std::isfinite(x); });
}

Matrix transpose_of(const Matrix& a) {
  Matrix result(a.cols(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.cols(); ++j) result(j, i) = a(i, j);
  }
  return result;
}

Matrix with_rows_scaled(Matrix a, std::span<const double> factors) {
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const double factor = factors[i];
    for (double& x : a.row(i)) x *= factor;
  }
  return a;
}

Matrix matrix_product(const Matrix& a, const Matrix& b) {
  return columns_as_rows(rows_as_columns(b) * rows_as_columns(a));
}

std::vector<double> matrix_product(const Matrix& a, std::span<const double> x) {
  std::vector<double> result(a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) result[i] = dot_product(a.row(i), x);
  return result;
}

Matrix products_of_rows(const Matrix& a, const Matrix& b) { return matrix_product(a, transpose_of(b)); }

std::optional<Matrix> cholesky(const Matrix& a) {
  const Eigen::LLT<MatrixXd> factor(rows_as_columns(transpose_of(a)));
  Matrix lower = lower_part(transpose_of(columns_as_rows(factor.matrixLLT())));
  if (factor.info() != Eigen::Success || !all_finite(lower)) return std::nullopt;
  return lower;
}

Matrix triangular_factor(const Matrix& a) {
  const Eigen::HouseholderQR<MatrixXd> factors(rows_as_columns(transpose_of(a)));
  const MatrixXd& r = factors.matrixQR();
  Matrix lower(a.cols(), a.cols());
  for (Eigen::Index i = 0; i < r.cols(); ++i) {
    const std::span row = lower.row(static_cast<std::size_t>(i));
    for (Eigen::Index j = 0; j <= i; ++j) row[static_cast<std::size_t>(j)] = r(j, j) < 0 ? -r(j, i) : r(j, i);
  }
  return lower;
}

// By forward substitution, a row at a time.
Matrix inverse_of_lower(const Matrix& lower) {
  Matrix inverse(lower.rows(), lower.rows());
  for (std::size_t i = 0; i < lower.rows(); ++i) {
    inverse(i, i) = 1;
    for (std::size_t k = 0; k < i; ++k) add_multiple(inverse.row(i).first(k + 1), -lower(i, k), inverse.row(k));
    for (double& x : inverse.row(i).first(i + 1)) x /= lower(i, i);
  }
  return inverse;
}

double log_determinant_of_lower(const Matrix& lower) {
  double sum = 0;
  for (std::size_t i = 0; i < lower.rows(); ++i) sum += std::log(lower(i, i));
  return sum;
}

Spectrum spectrum_of(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(rows_as_columns(transpose_of(symmetric)));
  const Eigen::VectorXd& values = solver.eigenvalues();
  return {{values.data(), values.data() + values.size()}, columns_as_rows(solver.eigenvectors())};
}

}  // namespace relmc
