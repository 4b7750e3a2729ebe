// Eigen's view of a Matrix or a vector, for .cpp files alone. An Eigen expression converts back to a Matrix.
//
// Multiply views freely, but copy one before taking its sum or norm: Eigen orders those sums by how the memory is
// aligned, and results must repeat to the last bit. Decompose only MatrixXd, as each further type takes seconds to
// compile.
#pragma once

#include <Eigen/Core>
#include <relmc/base/matrix.hpp>

namespace relmc {

using RowMajorMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline Eigen::Map<const RowMajorMatrix> as_eigen(const Matrix& a) {
  return {a.data(), static_cast<Eigen::Index>(a.rows()), static_cast<Eigen::Index>(a.cols())};
}

inline Eigen::Map<const Eigen::VectorXd> as_eigen(const std::vector<double>& x) {
  return {x.data(), static_cast<Eigen::Index>(x.size())};
}

}  // namespace relmc
