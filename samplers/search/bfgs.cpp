#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>
#include <relmc/base/eigen.hpp>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/search/bfgs.hpp>

namespace relmc {
namespace {

using Eigen::VectorXd;

/// Of BFGS and a change of frame. Two serve a regular mode; the rest are for units that are out by many powers of ten.
constexpr int most_rounds = 15;

/// Moves the origin to the best of a pack of points along `direction`, which is in the frame's axes.
/// Returns the multiple taken, or 0 if none was higher.
double line_search(Objective& objective, Frame& frame, const VectorXd& direction) {
  // Dense around the full step, which is right near the mode. The last is the longest: if it wins, look farther.
  constexpr std::array multiples{1.0, 0.5, 2.0, 0.2, 4.0, 0.05, 0.01, 16.0};
  const VectorXd along = as_eigen(frame.axes).transpose() * direction;
  const std::span step(along.data(), frame.origin.size());
  double best = 0;
  double reach = 1;
  // Each further attempt shifts the pack by about its own width, up or down.
  for (int attempt = 0; attempt < 4; ++attempt) {
    const std::vector<double>& heights = objective.values(multiples.size(), [&](std::size_t k, std::size_t c) {
      return frame.origin[c] + reach * multiples[k] * step[c];
    });
    const auto k = static_cast<std::size_t>(std::ranges::max_element(heights) - heights.begin());
    const bool higher = heights[k] > frame.log_density;
    if (higher) {
      best = reach * multiples[k];
      frame.log_density = heights[k];
    }
    if (best > 0 && !(higher && k + 1 == multiples.size())) break;
    reach *= higher ? 64 : 1e-3;
  }
  for (std::size_t c = 0; c < step.size(); ++c) frame.origin[c] += best * step[c];
  return best;
}

/// Nocedal and Wright, Numerical Optimization, equation 6.17.
void update_inverse_curvature(Eigen::MatrixXd& inverse, const VectorXd& s, const VectorXd& y) {
  const double sy = s.dot(y);
  if (!(sy > 1e-10 * s.norm() * y.norm())) return;
  const VectorXd hy = inverse * y;
  inverse += ((1 + y.dot(hy) / sy) * s * s.transpose() - hy * s.transpose() - s * hy.transpose()) / sy;
}

enum class Outcome { level, sloping, arrived };

Outcome bfgs(Objective& objective, Frame& frame, const std::function<bool(const Frame&)>& arrived) {
  const std::size_t n = frame.origin.size();
  VectorXd gradient = as_eigen(objective.gradient(frame));
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(gradient.size(), gradient.size());
  // A quadratic takes at most n iterations. With many more, measuring the curvature afresh is quicker.
  for (std::size_t iteration = 0; iteration < 25 + std::min<std::size_t>(2 * n, 100); ++iteration) {
    if (arrived(frame)) return Outcome::arrived;
    const VectorXd step = inverse * gradient;
    const double expected_gain = step.dot(gradient) / 2;
    if (expected_gain < 1e-12) return Outcome::level;  // within about a millionth of a standard deviation
    const double multiple = line_search(objective, frame, step);
    // A small gain that the line search cannot find is lost in rounding. A large one is cut off by a wall or a cusp.
    if (multiple == 0) return expected_gain < 1e-3 ? Outcome::level : Outcome::sloping;
    const VectorXd before = std::exchange(gradient, as_eigen(objective.gradient(frame)));
    update_inverse_curvature(inverse, multiple * step, before - gradient);
  }
  return Outcome::sloping;
}

/// Returns `level` only for a smooth, strict maximum.
Outcome alternate(Objective& objective, Frame& frame, const std::function<bool(const Frame&)>& arrived) {
  for (int round = 0; round < most_rounds; ++round) {
    const double before = frame.log_density;
    objective.rescale(frame);
    const Outcome outcome = bfgs(objective, frame, arrived);
    if (outcome == Outcome::arrived) return outcome;
    objective.rescale(frame);
    if (turn_to_principal_axes(objective, frame) && outcome == Outcome::level) {
      const VectorXd gradient = as_eigen(objective.gradient(frame));
      if (gradient.squaredNorm() < 1e-4) return outcome;  // within a hundredth of a standard deviation
    }
    if (round >= 3 && frame.log_density - before < 1e-6)
      break;  // the frame has had time to turn, and nothing is gained
  }
  objective.rescale(frame);
  return Outcome::sloping;
}

}  // namespace

bool turn_to_principal_axes(Objective& objective, Frame& frame) {
  const Matrix curvature = objective.curvature(frame);
  if (!as_eigen(curvature).allFinite()) return false;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> spectrum(as_eigen(curvature));
  const VectorXd& values = spectrum.eigenvalues();
  // A flat axis grows a thousandfold at most. The differences hold where the axes were within 10 or 30 times right.
  const VectorXd lengths = values.cwiseAbs().cwiseMax(1e-6).cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd turn = spectrum.eigenvectors() * lengths.asDiagonal();
  frame.axes = turn.transpose() * as_eigen(frame.axes);
  return values.minCoeff() > 1e-3 && values.maxCoeff() < 100;
}

Mode normal_in(const Frame& frame) {
  Mode mode{.position = frame.origin, .log_density = frame.log_density, .factor = triangular_factor(frame.axes)};
  for (std::size_t c = 0; c < frame.origin.size(); ++c) {
    const std::span<const double> row = mode.factor.row(c);
    mode.sd.push_back(sqrt(std::inner_product(row.begin(), row.end(), row.begin(), 0.0)));
  }
  return mode;
}

std::optional<Mode> maximise(const Target& target, Frame frame, Checkpoint checkpoint,
                             const std::function<bool(const Frame&)>& arrived) {
  Objective objective(target, checkpoint);
  Outcome outcome{};
  try {
    outcome = alternate(objective, frame, arrived);
  } catch (const DeadlinePassed&) {
    outcome = Outcome::sloping;
    frame.log_density = Objective(target).value(frame.origin);  // a line search may have been under way
  }
  if (outcome == Outcome::arrived) return std::nullopt;
  Mode mode = normal_in(frame);
  if (outcome == Outcome::level) {
    mode.log_mass = frame.log_density + log_determinant_of_lower(mode.factor) +
                    static_cast<double>(mode.sd.size()) * log_root_two_pi;
  }
  return mode;
}

}  // namespace relmc
