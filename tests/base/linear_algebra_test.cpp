// Every expected value here can be worked by hand.
#include <relmc/base/linear_algebra.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

void check_entries(const Matrix& found, const Matrix& expected) {
  REQUIRE(found.rows() == expected.rows());
  REQUIRE(found.cols() == expected.cols());
  for (std::size_t i = 0; i < entries_in(found).size(); ++i)
    CHECK(std::abs(entries_in(found)[i] - entries_in(expected)[i]) < 1e-13);
}

TEST_CASE("products of matrices that are not square") {
  const Matrix wide{{1, 2, 3}, {4, 5, 6}};
  const Matrix tall{{1, 0}, {2, 1}, {0, -1}};
  check_entries(matrix_product(wide, tall), {{5, -1}, {14, -1}});
  check_entries(transpose_of(tall), {{1, 2, 0}, {0, 1, -1}});
  check_entries(products_of_rows(wide, {{1, 2, 0}}), {{5}, {14}});
  check_entries(with_rows_scaled(wide, std::vector{2.0, -1.0}), {{2, 4, 6}, {-4, -5, -6}});
  CHECK(matrix_product(wide, std::vector{1.0, 0.0, -2.0}) == std::vector{-5.0, -8.0});
}

TEST_CASE("a product is the same to the last bit wherever its matrices lie in memory") {
  for (std::size_t size = 2; size < 14; ++size) {
    Matrix a(size, size);
    for (std::size_t i = 0; i < size * size; ++i) a.data()[i] = std::sin(static_cast<double>(i + 1));
    const std::vector<Matrix> copies(8, a);
    std::vector<Matrix> products;
    std::ranges::transform(copies, std::back_inserter(products), [&](const Matrix& b) { return matrix_product(a, b); });
    for (const Matrix& product : products) CHECK(std::ranges::equal(entries_in(product), entries_in(products[0])));
  }
}

TEST_CASE("sums over vectors, and a norm whose squares would overflow or vanish") {
  std::vector y{1.0, 2.0, 3.0};
  add_multiple(y, 2, std::vector{1.0, 0.0, -1.0});
  CHECK(y == std::vector{3.0, 2.0, 1.0});
  CHECK(dot_product(y, y) == 14);
  for (const double unit : {1e-200, 1.0, 1e200})
    CHECK(std::abs(euclidean_norm(std::vector{3 * unit, -4 * unit}) / unit - 5) < 1e-14);
}

TEST_CASE("a Cholesky factor, with its inverse and determinant") {
  const Matrix lower = cholesky({{4, 2}, {2, 10}}).value_or(Matrix());
  check_entries(lower, {{2, 0}, {1, 3}});
  check_entries(inverse_of_lower(lower), {{0.5, 0}, {-1.0 / 6, 1.0 / 3}});
  CHECK(std::abs(log_determinant_of_lower(lower) - std::log(6)) < 1e-14);
  CHECK_FALSE(cholesky({{1, 2}, {2, 1}}));
  CHECK(all_finite(lower));
  CHECK_FALSE(all_finite({{1, std::nan("")}}));
}

TEST_CASE("a triangular factor keeps what squaring the matrix would round away") {
  constexpr double small = 1e-10;  // Lauchli's matrix: 1 + small^2 rounds to 1
  const Matrix lower = triangular_factor({{1, 1}, {small, 0}, {0, small}});
  check_entries(lower, {{1, 0}, {1, std::sqrt(2) * small}});
}

TEST_CASE("a spectrum has ascending values, and a vector in each row") {
  const Spectrum spectrum = spectrum_of({{5, 0, 0}, {0, 2, 1}, {0, 1, 2}});
  check_entries(Matrix::diagonal(spectrum.values), {{1, 0, 0}, {0, 3, 0}, {0, 0, 5}});
  CHECK(std::abs(spectrum.vectors(0, 1) * spectrum.vectors(0, 2) + 0.5) < 1e-13);
  CHECK(std::abs(spectrum.vectors(1, 1) * spectrum.vectors(1, 2) - 0.5) < 1e-13);
  CHECK(std::abs(std::abs(spectrum.vectors(2, 0)) - 1) < 1e-13);
}

}  // namespace
}  // namespace tests
