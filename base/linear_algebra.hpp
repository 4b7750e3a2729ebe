// The dense linear algebra that several folders need. Eigen does the work, and takes seconds to compile for each new
// expression, so it stays behind these. No result depends on how the memory is aligned: runs repeat to the last bit.
#pragma once

#include <optional>
#include <relmc/base/matrix.hpp>

namespace relmc {

double dot_product(std::span<const double> x, std::span<const double> y);
/// Free of overflow and underflow in the squares.
double euclidean_norm(std::span<const double> x);
/// y += factor * x.
void add_multiple(std::span<double> y, double factor, std::span<const double> x);

inline std::span<const double> entries_in(const Matrix& a) { return {a.data(), a.rows() * a.cols()}; }
bool all_finite(const Matrix& a);
Matrix transpose_of(const Matrix& a);
/// diagonal(factors) * a.
Matrix with_rows_scaled(Matrix a, std::span<const double> factors);

Matrix matrix_product(const Matrix& a, const Matrix& b);
std::vector<double> matrix_product(const Matrix& a, std::span<const double> x);
/// a * transpose(b), which holds the dot product of each row of a with each of b.
Matrix products_of_rows(const Matrix& a, const Matrix& b);

/// The lower triangular L with L * transpose(L) = a, if a is positive definite.
std::optional<Matrix> cholesky(const Matrix& a);
/// The Cholesky factor of transpose(a) * a, for a tall or square a, found without squaring its condition number.
Matrix triangular_factor(const Matrix& a);
Matrix inverse_of_lower(const Matrix& lower);
double log_determinant_of_lower(const Matrix& lower);

struct Spectrum {
  std::vector<double> values;  ///< ascending
  Matrix vectors;              ///< orthonormal, with one in each row
};
Spectrum spectrum_of(const Matrix& symmetric);

}  // namespace relmc
