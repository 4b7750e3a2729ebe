#include <algorithm>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/search/bfgs.hpp>

namespace relmc {
namespace {

/// Of BFGS and a change of frame. Two serve a regular mode; the rest are for units that are out by many powers of ten.
constexpr int most_rounds = 15;

/// Moves the origin to the best of a pack of points along `direction`, which is in the frame's axes.
/// Returns the multiple taken, or 0 if none was higher.
double line_search(Objective& objective, Frame& frame, std::span<const double> direction) {
  // Dense around the full step, which is right near the mode. The last is the longest: if it wins, look farther.
  constexpr std::array multiples{1.0, 0.5, 2.0, 0.2, 4.0, 0.05, 0.01, 16.0};
  std::vector<double> step(frame.origin.size());
  for (std::size_t k = 0; k < direction.size(); ++k) add_multiple(step, direction[k], frame.axes.row(k));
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
  add_multiple(frame.origin, best, step);
  return best;
}

/// Nocedal and Wright, Numerical Optimization, equation 6.17.
void update_inverse_curvature(Matrix& inverse, std::span<const double> s, std::span<const double> y) {
  const double sy = dot_product(s, y);
  if (!(sy > 1e-10 * euclidean_norm(s) * euclidean_norm(y))) return;
  const std::vector<double> hy = matrix_product(inverse, y);
  const double weight = 1 + dot_product(y, hy) / sy;
  for (std::size_t i = 0; i < s.size(); ++i) {
    add_multiple(inverse.row(i), (weight * s[i] - hy[i]) / sy, s);
    add_multiple(inverse.row(i), -s[i] / sy, hy);
  }
}

enum class Ending { level, sloping, arrived };

Ending bfgs(Objective& objective, Frame& frame, const std::function<bool(const Frame&)>& arrived) {
  const std::size_t n = frame.origin.size();
  std::vector<double> gradient = objective.gradient(frame);
  Matrix inverse = Matrix::diagonal(std::vector(gradient.size(), 1.0));
  // A quadratic takes at most n iterations. With many more, measuring the curvature afresh is quicker.
  for (std::size_t iteration = 0; iteration < 25 + std::min<std::size_t>(2 * n, 100); ++iteration) {
    if (arrived(frame)) return Ending::arrived;
    std::vector<double> step = matrix_product(inverse, gradient);
    const double expected_gain = dot_product(step, gradient) / 2;
    if (expected_gain < 1e-12) return Ending::level;  // within about a millionth of a standard deviation
    const double multiple = line_search(objective, frame, step);
    // A small gain that the line search cannot find is lost in rounding. A large one is cut off by a wall or a cusp.
    if (multiple == 0) return expected_gain < 1e-3 ? Ending::level : Ending::sloping;
    for (double& part : step) part *= multiple;
    std::vector<double> fall = std::exchange(gradient, objective.gradient(frame));
    add_multiple(fall, -1, gradient);
    update_inverse_curvature(inverse, step, fall);
  }
  return Ending::sloping;
}

/// Returns `level` only for a smooth, strict maximum.
Ending alternate(Objective& objective, Frame& frame, const std::function<bool(const Frame&)>& arrived) {
  for (int round = 0; round < most_rounds; ++round) {
    const double before = frame.log_density;
    objective.rescale(frame);
    const Ending outcome = bfgs(objective, frame, arrived);
    if (outcome == Ending::arrived) return outcome;
    objective.rescale(frame);
    if (turn_to_principal_axes(objective, frame) && outcome == Ending::level) {
      if (euclidean_norm(objective.gradient(frame)) < 0.01)
        return outcome;  // within a hundredth of a standard deviation
    }
    if (round >= 3 && frame.log_density - before < 1e-6)
      break;  // the frame has had time to turn, and nothing is gained
  }
  objective.rescale(frame);
  return Ending::sloping;
}

}  // namespace

bool turn_to_principal_axes(Objective& objective, Frame& frame) {
  const Matrix curvature = objective.curvature(frame);
  if (!all_finite(curvature)) return false;
  const auto [values, vectors] = spectrum_of(curvature);
  // A flat axis grows a thousandfold at most. The differences hold where the axes were within 10 or 30 times right.
  std::vector<double> lengths(values.size());
  std::ranges::transform(values, lengths.begin(), [](double value) { return 1 / sqrt(max(abs(value), 1e-6)); });
  frame.axes = matrix_product(with_rows_scaled(vectors, lengths), frame.axes);
  return values.front() > 1e-3 && values.back() < 100;
}

Mode normal_in(const Frame& frame) {
  Mode mode{.position = frame.origin, .log_density = frame.log_density, .factor = triangular_factor(frame.axes)};
  for (std::size_t c = 0; c < frame.origin.size(); ++c) mode.sd.push_back(euclidean_norm(mode.factor.row(c)));
  return mode;
}

std::optional<Mode> maximise(const Target& target, Frame frame, Checkpoint checkpoint,
                             const std::function<bool(const Frame&)>& arrived) {
  Objective objective(target, checkpoint);
  Ending outcome{};
  try {
    outcome = alternate(objective, frame, arrived);
  } catch (const DeadlinePassed&) {
    outcome = Ending::sloping;
    frame.log_density = Objective(target).value(frame.origin);  // a line search may have been under way
  }
  if (outcome == Ending::arrived) return std::nullopt;
  Mode mode = normal_in(frame);
  if (outcome == Ending::level) {
    mode.log_mass = frame.log_density + log_determinant_of_lower(mode.factor) +
                    static_cast<double>(mode.sd.size()) * log_root_two_pi;
  }
  return mode;
}

}  // namespace relmc
