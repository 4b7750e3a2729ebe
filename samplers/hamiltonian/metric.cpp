#include <algorithm>
#include <cassert>
#include <numeric>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/engine/variates/random.hpp>
#include <relmc/samplers/hamiltonian/metric.hpp>

namespace relmc {
namespace {

/// Where the gradient hardly varies, as between walls, it suggests any scale at all. The draws then set the limit.
constexpr double most_scale_over_sd = 10;
/// New directions to try in each window.
constexpr std::size_t searched_directions = 6;
/// Each costs eight operations for every coordinate in a step, which soon rivals the gradient itself.
constexpr std::size_t most_low_rank = 12;
/// A direction is stretched only if it is out by this factor, as less would not shorten a trajectory by a step.
constexpr double least_stretch = 1.3;

/// Centred, and scaled so that the products of its rows are the covariances.
Matrix deviations(Matrix a) {
  const auto count = static_cast<double>(a.cols());
  const double factor = 1 / std::sqrt(count);
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const double mean = std::reduce(a.row(i).begin(), a.row(i).end()) / count;
    for (double& x : a.row(i)) x = (x - mean) * factor;
  }
  return a;
}

std::vector<double> powers_of(std::vector<double> values, double exponent) {
  for (double& value : values) value = std::pow(abs(value), exponent);
  return values;
}

/// Puts draws and gradients into the units of the scales.
void to_units_of(const std::vector<double>& scales, Matrix& x, Matrix& g) {
  x = with_rows_scaled(std::move(x), powers_of(scales, -1));
  g = with_rows_scaled(std::move(g), scales);
}

Matrix sum_of_matrices(Matrix a, const Matrix& b) {
  add_multiple({a.data(), a.rows() * a.cols()}, 1, entries_in(b));
  return a;
}

/// The rows of `upper`, and then the first `count` of `lower`.
Matrix stacked(const Matrix& upper, const Matrix& lower, std::size_t count) {
  Matrix result(upper.rows() + count, lower.cols());
  std::copy_n(lower.data(), count * lower.cols(), std::ranges::copy(entries_in(upper), result.data()).out);
  return result;
}

/// Gram and Schmidt's method. Rows that the earlier ones span are dropped.
Matrix orthonormal(Matrix rows) {
  std::size_t kept = 0;
  for (std::size_t j = 0; j < rows.rows(); ++j) {
    const std::span<double> row = rows.row(j);
    const double length = euclidean_norm(row);
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t k = 0; k < kept; ++k) add_multiple(row, -dot_product(rows.row(k), row), rows.row(k));
    }
    const double left = euclidean_norm(row);
    if (left > 1e-8 * length) std::ranges::transform(row, rows.row(kept++).begin(), [&](double x) { return x / left; });
  }
  return stacked({}, rows, kept);
}

/// About the directions of greatest variance, one in each row, by subspace iteration. One that stands out is found in a
/// few rounds, and one that does not is not needed.
Matrix principal_directions(const Matrix& x) {
  Random<double> random(0);
  Matrix directions(std::min(searched_directions, x.rows()), x.rows());
  random.fill_normal({directions.data(), directions.rows() * directions.cols()});
  for (int round = 0; round < 3; ++round) directions = orthonormal(products_of_rows(matrix_product(directions, x), x));
  return directions;
}

Spectrum spectrum_of_covariance(const Matrix& x) {
  Matrix covariance = products_of_rows(x, x);
  for (std::size_t i = 0; i < x.rows(); ++i) covariance(i, i) += 1e-10;  // where nothing varies, the mean is then 1
  return spectrum_of(covariance);
}

/// The symmetric A for which A cov(g) A = cov(x).
Matrix geometric_mean(const Matrix& x, const Matrix& g) {
  const Spectrum of_g = spectrum_of_covariance(g);
  const Matrix root = with_rows_scaled(of_g.vectors, powers_of(of_g.values, 0.5));
  const Matrix inverse_root = with_rows_scaled(of_g.vectors, powers_of(of_g.values, -0.5));
  const Spectrum middle = spectrum_of_covariance(matrix_product(root, x));
  const Matrix half =
      transpose_of(with_rows_scaled(matrix_product(middle.vectors, inverse_root), powers_of(middle.values, 0.25)));
  return products_of_rows(half, half);
}

/// The largest sd of a row. By parts, -cov(x, g) is 1 in equilibrium. Dividing by what it is in these draws takes out
/// their noise and their drift, which would otherwise decide the largest of many.
double largest_sd(const Matrix& x, const Matrix& g) {
  double variance = 0;
  for (std::size_t i = 0; i < x.rows(); ++i)
    variance = max(variance, dot_product(x.row(i), x.row(i)) / max(-dot_product(x.row(i), g.row(i)), 1.0));
  return std::sqrt(variance);
}

struct Direction {
  double stretch;
  std::vector<double> unit;
};

/// Within the span of the basis's rows, the most extreme first.
std::vector<Direction> stretched_directions(const Matrix& basis, const Matrix& x, const Matrix& g) {
  if (basis.empty()) return {};
  const Matrix within = matrix_product(basis, x);
  const Spectrum spectrum = spectrum_of(geometric_mean(within, matrix_product(basis, g)));
  const Matrix units = matrix_product(spectrum.vectors, basis);
  const Matrix along = matrix_product(spectrum.vectors, within);
  // A basis that was chosen from these draws flatters itself, so within one no stretch may pass the draws' own sd.
  const double limit = basis.rows() < basis.cols() ? 1 : most_scale_over_sd;
  std::vector<Direction> found;
  for (std::size_t k = 0; k < units.rows(); ++k) {
    const double stretch = min(std::sqrt(spectrum.values[k]), max(limit * euclidean_norm(along.row(k)), 1.0));
    if (stretch > 0 && max(stretch, 1 / stretch) > least_stretch)
      found.push_back({stretch, {units.row(k).begin(), units.row(k).end()}});
  }
  sort_stably(found, std::greater{}, [](const Direction& d) { return max(d.stretch, 1 / d.stretch); });
  return found;
}

/// Multiplies the columns of x by a factor along each of the orthonormal directions.
Matrix stretched(Matrix x, const Matrix& directions, std::vector<double> factors) {
  if (directions.empty()) return x;
  for (double& factor : factors) factor -= 1;
  const Matrix change =
      matrix_product(transpose_of(directions), with_rows_scaled(matrix_product(directions, x), factors));
  return sum_of_matrices(std::move(x), change);
}

}  // namespace

void Metric::learn(const Matrix& draws, const Matrix& gradients, Rank rank) {
  assert(draws.rows() == scales_.size() && gradients.rows() == draws.rows() && gradients.cols() == draws.cols());
  Matrix x = deviations(draws);
  Matrix g = deviations(gradients);
  const std::size_t n = x.rows();
  const bool is_full = rank == Rank::full || this->rank() > most_low_rank;
  // A covariance needs twice as many draws as it has rows, or it is near to singular.
  const std::size_t rows = is_full ? n : std::min(n, this->rank() + searched_directions);
  if (x.cols() < 2 * rows || !all_finite(x) || !all_finite(g)) return;

  for (std::size_t i = 0; i < n; ++i) {
    const double sd = euclidean_norm(x.row(i));
    const double scale = min(std::sqrt(sd / euclidean_norm(g.row(i))), most_scale_over_sd * sd);
    if (scale > 0 && scale < infinity) scales_[i] = scale;
  }
  to_units_of(scales_, x, g);

  // Where the metric is right, a normal's gradient is minus its position. So their sum lies along the directions that
  // are too wide or too narrow, free of the noise of all the others.
  const auto with_misfits = [&] {
    const Matrix misfits = principal_directions(sum_of_matrices(x, g));
    return orthonormal(stacked(directions_, misfits, misfits.rows()));
  };
  std::vector<Direction> found =
      stretched_directions(is_full ? Matrix::diagonal(std::vector(n, 1.0)) : with_misfits(), x, g);
  if (!is_full && found.size() > most_low_rank) found.resize(most_low_rank);

  directions_ = Matrix(found.size(), n);
  stretches_.clear();
  for (const auto& [stretch, unit] : found) {
    std::ranges::copy(unit, directions_.row(stretches_.size()).begin());
    stretches_.push_back(stretch);
  }
}

void Metric::measure(const Matrix& draws, const Matrix& gradients) {
  Matrix x = deviations(draws);
  Matrix g = deviations(gradients);
  to_units_of(scales_, x, g);
  if (!all_finite(x) || !all_finite(g)) return;
  x = stretched(std::move(x), directions_, powers_of(stretches_, -1));
  g = stretched(std::move(g), directions_, stretches_);
  const Matrix left = principal_directions(x);
  widest_ = std::max({1.0, largest_sd(x, g), largest_sd(matrix_product(left, x), matrix_product(left, g))});
}

void Metric::stretch(std::span<Pack> vector, std::vector<Pack>& work) const {
  work.resize(rank());
  for (std::size_t k = 0; k < rank(); ++k) {
    const std::span<const double> unit = directions_.row(k);
    std::array<Pack, 4> sums{};  // side by side, to hide the latency of each addition
    std::size_t i = 0;
    for (; i + 4 <= vector.size(); i += 4) {
      sums = {sums[0] + unit[i] * vector[i], sums[1] + unit[i + 1] * vector[i + 1],
              sums[2] + unit[i + 2] * vector[i + 2], sums[3] + unit[i + 3] * vector[i + 3]};
    }
    for (; i < vector.size(); ++i) sums[0] += unit[i] * vector[i];
    work[k] = (stretches_[k] - 1) * ((sums[0] + sums[1]) + (sums[2] + sums[3]));
  }
  for (std::size_t k = 0; k < rank(); ++k) {
    const Pack amount = work[k];
    const std::span<const double> unit = directions_.row(k);
    for (std::size_t i = 0; i < vector.size(); ++i) vector[i] += unit[i] * amount;
  }
}

}  // namespace relmc
