#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <relmc/base/eigen.hpp>
#include <relmc/base/linear_algebra.hpp>

namespace relmc {

std::optional<Matrix> cholesky(const Matrix& a) {
  const Eigen::LLT<Eigen::MatrixXd> factor(as_eigen(a));
  const Eigen::MatrixXd lower = factor.matrixL();
  if (factor.info() != Eigen::Success || !lower.allFinite()) return std::nullopt;
  return lower;
}

Matrix triangular_factor(const Matrix& a) {
  const Matrix r = Eigen::HouseholderQR<Eigen::MatrixXd>(Eigen::MatrixXd(as_eigen(a))).matrixQR();
  Matrix lower(a.cols(), a.cols());
  for (std::size_t i = 0; i < a.cols(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) lower(i, j) = r(j, j) < 0 ? -r(j, i) : r(j, i);
  }
  return lower;
}

double log_determinant_of_lower(const Matrix& lower) {
  double sum = 0;
  for (std::size_t i = 0; i < lower.rows(); ++i) sum += std::log(lower(i, i));
  return sum;
}

}  // namespace relmc
