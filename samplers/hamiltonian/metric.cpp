#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cassert>
#include <relmc/engine/variates/random.hpp>
#include <relmc/samplers/hamiltonian/metric.hpp>

namespace relmc {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Where the gradient hardly varies, as between walls, it suggests any scale at all. The draws then set the limit.
constexpr double most_scale_over_sd = 10;
/// New directions to try in each window.
constexpr Index searched_directions = 6;
/// Each costs eight operations for every coordinate in a step, which soon rivals the gradient itself.
constexpr std::size_t most_low_rank = 12;
/// A direction is stretched only if it is out by this factor, as less would not shorten a trajectory by a step.
constexpr double least_stretch = 1.3;

/// Centred, and scaled so that the product with its own transpose is the covariance. It is a copy and not a view,
/// because Eigen orders its sums by how the memory is aligned, and results must repeat to the last bit.
MatrixXd deviations(const Matrix& a) {
  constexpr std::size_t tile = 8;  // rows that are turned together, so that each cache line is written once
  MatrixXd rows(a.rows(), a.cols());
  const auto count = static_cast<double>(a.cols());
  const double factor = 1 / std::sqrt(count);
  for (std::size_t first = 0; first < a.rows(); first += tile) {
    const std::size_t size = std::min(tile, a.rows() - first);
    std::array<double, tile> means{};
    for (std::size_t j = 0; j < a.cols(); ++j) {
      for (std::size_t i = 0; i < size; ++i) means[i] += a(first + i, j);
    }
    for (double& mean : means) mean /= count;
    for (std::size_t j = 0; j < a.cols(); ++j) {
      double* column = rows.data() + j * a.rows() + first;
      for (std::size_t i = 0; i < size; ++i) column[i] = (a(first + i, j) - means[i]) * factor;
    }
  }
  return rows;
}

/// Puts draws and gradients into the units of the scales.
void to_units_of(const VectorXd& scales, MatrixXd& x, MatrixXd& g) {
  const VectorXd inverses = scales.cwiseInverse();
  for (Index j = 0; j < x.cols(); ++j) {
    x.col(j).array() *= inverses.array();
    g.col(j).array() *= scales.array();
  }
}

/// Gram and Schmidt's method. Columns that the earlier ones span are dropped.
MatrixXd orthonormal(MatrixXd columns) {
  Index kept = 0;
  for (Index j = 0; j < columns.cols(); ++j) {
    VectorXd column = columns.col(j);
    const double length = column.norm();
    for (int pass = 0; pass < 2; ++pass) {
      for (Index k = 0; k < kept; ++k) column -= columns.col(k).dot(column) * columns.col(k);
    }
    if (column.norm() > 1e-8 * length) columns.col(kept++) = column.normalized();
  }
  return columns.leftCols(kept);
}

/// About the directions of greatest variance, by subspace iteration. One that stands out is found in a few rounds, and
/// one that does not is not needed.
MatrixXd principal_directions(const MatrixXd& x) {
  Random<double> random(0);
  MatrixXd directions(x.rows(), std::min(searched_directions, x.rows()));
  random.fill_normal({directions.data(), static_cast<std::size_t>(directions.size())});
  for (int round = 0; round < 3; ++round) directions = orthonormal(x * MatrixXd(x.transpose() * directions));
  return directions;
}

/// The symmetric A for which A cov(g) A = cov(x).
MatrixXd geometric_mean(const MatrixXd& x, const MatrixXd& g) {
  const MatrixXd ridge = 1e-10 * MatrixXd::Identity(x.rows(), x.rows());  // where neither varies, that gives 1
  const Eigen::SelfAdjointEigenSolver<MatrixXd> of_g(MatrixXd(g * g.transpose()) + ridge);
  const VectorXd roots = of_g.eigenvalues().cwiseAbs().cwiseSqrt();
  const MatrixXd root = of_g.eigenvectors() * roots.asDiagonal();
  const MatrixXd inverse_root = of_g.eigenvectors() * roots.cwiseInverse().asDiagonal();
  const MatrixXd whitened = root.transpose() * x;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> middle(MatrixXd(whitened * whitened.transpose()) + ridge);
  const MatrixXd half = MatrixXd(inverse_root * middle.eigenvectors()) *
                        middle.eigenvalues().cwiseAbs().cwiseSqrt().cwiseSqrt().asDiagonal();
  return half * half.transpose();
}

/// The largest sd of a row. By parts, -cov(x, g) is 1 in equilibrium. Dividing by what it is in these draws takes out
/// their noise and their drift, which would otherwise decide the largest of many.
double largest_sd(const MatrixXd& x, const MatrixXd& g) {
  const VectorXd variances = x.rowwise().squaredNorm();
  const VectorXd excess = -x.cwiseProduct(g).rowwise().sum();
  return x.rows() == 0 ? 0 : std::sqrt(variances.cwiseQuotient(excess.cwiseMax(1)).maxCoeff());
}

struct Direction {
  double stretch;
  VectorXd unit;
};

/// Within the span of the basis, the most extreme first.
std::vector<Direction> stretched_directions(const MatrixXd& basis, const MatrixXd& x, const MatrixXd& g) {
  if (basis.cols() == 0) return {};
  const MatrixXd within = basis.transpose() * x;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> spectrum(geometric_mean(within, basis.transpose() * g));
  const MatrixXd units = basis * spectrum.eigenvectors();
  const VectorXd sds = MatrixXd(spectrum.eigenvectors().transpose() * within).rowwise().norm();
  // A basis that was chosen from these draws flatters itself, so within one no stretch may pass the draws' own sd.
  const double limit = basis.cols() < basis.rows() ? 1 : most_scale_over_sd;
  std::vector<Direction> found;
  for (Index k = 0; k < units.cols(); ++k) {
    const double stretch = min(std::sqrt(spectrum.eigenvalues()[k]), max(limit * sds[k], 1.0));
    if (stretch > 0 && max(stretch, 1 / stretch) > least_stretch) found.push_back({stretch, units.col(k)});
  }
  std::ranges::stable_sort(found, std::greater{}, [](const Direction& d) { return max(d.stretch, 1 / d.stretch); });
  return found;
}

}  // namespace

void Metric::learn(const Matrix& draws, const Matrix& gradients, Rank rank) {
  assert(draws.rows() == scales_.size() && gradients.rows() == draws.rows() && gradients.cols() == draws.cols());
  MatrixXd x = deviations(draws);
  MatrixXd g = deviations(gradients);
  const Index n = x.rows();
  const bool is_full = rank == Rank::full || this->rank() > most_low_rank;
  // A covariance needs twice as many draws as it has rows, or it is near to singular.
  const Index rows = is_full ? n : std::min(n, static_cast<Index>(this->rank()) + searched_directions);
  if (x.cols() < 2 * rows || !x.allFinite() || !g.allFinite()) return;

  VectorXd scales = Eigen::Map<const VectorXd>(scales_.data(), n);
  const VectorXd sds = x.rowwise().norm();
  const VectorXd slopes = g.rowwise().norm();
  for (Index i = 0; i < n; ++i) {
    const double scale = min(std::sqrt(sds[i] / slopes[i]), most_scale_over_sd * sds[i]);
    if (scale > 0 && scale < infinity) scales[i] = scale;
  }
  scales_.assign(scales.begin(), scales.end());
  to_units_of(scales, x, g);

  MatrixXd basis = MatrixXd::Identity(is_full ? n : 0, is_full ? n : 0);
  if (!is_full) {
    const MatrixXd old = Eigen::Map<const MatrixXd>(directions_.data(), n, static_cast<Index>(this->rank()));
    // Where the metric is right, a normal's gradient is minus its position. So their sum lies along the directions
    // that are too wide or too narrow, free of the noise of all the others.
    const MatrixXd misfits = principal_directions(x + g);
    basis.resize(n, old.cols() + misfits.cols());
    basis.leftCols(old.cols()) = old;
    basis.rightCols(misfits.cols()) = misfits;
    basis = orthonormal(basis);
  }
  std::vector<Direction> found = stretched_directions(basis, x, g);
  if (!is_full && found.size() > most_low_rank) found.resize(most_low_rank);

  directions_ = Matrix(found.size(), scales_.size());
  stretches_.clear();
  for (const auto& [stretch, unit] : found) {
    std::copy_n(unit.data(), n, directions_.row(stretches_.size()).begin());
    stretches_.push_back(stretch);
  }
}

void Metric::measure(const Matrix& draws, const Matrix& gradients) {
  const auto n = static_cast<Index>(scales_.size());
  const VectorXd scales = Eigen::Map<const VectorXd>(scales_.data(), n);
  const MatrixXd units = Eigen::Map<const MatrixXd>(directions_.data(), n, static_cast<Index>(rank()));
  const VectorXd factors = Eigen::Map<const VectorXd>(stretches_.data(), units.cols());
  MatrixXd x = deviations(draws);
  MatrixXd g = deviations(gradients);
  to_units_of(scales, x, g);
  if (!x.allFinite() || !g.allFinite()) return;
  x.noalias() +=
      units * MatrixXd((factors.cwiseInverse().array() - 1).matrix().asDiagonal() * MatrixXd(units.transpose() * x));
  g.noalias() += units * MatrixXd((factors.array() - 1).matrix().asDiagonal() * MatrixXd(units.transpose() * g));
  const MatrixXd left = principal_directions(x);
  widest_ = std::max({1.0, largest_sd(x, g), largest_sd(left.transpose() * x, left.transpose() * g)});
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
