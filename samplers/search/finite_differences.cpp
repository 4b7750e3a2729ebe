#include <algorithm>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/search/finite_differences.hpp>
#include <relmc/samplers/search/gradient.hpp>

namespace relmc {
namespace {

double sign_of(std::size_t k) { return k % 2 == 0 ? 1 : -1; }

/// The rounding error that a log density of this size may carry.
double noise(const Frame& frame) { return 1e-15 * (100 + abs(frame.log_density)); }

/// Point 2i is a step forward along axis i, and point 2i + 1 a step back.
auto along_axes(const Frame& frame, double step) {
  return [&frame, step](std::size_t k, std::size_t c) {
    return frame.origin[c] + sign_of(k) * step * frame.axes(k / 2, c);
  };
}

}  // namespace

bool gradient_pays(const Target& target) {
  constexpr std::size_t least_dimension = 30;  // below it, differences take fewer packs than tracing would cost
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    if (has_jumps(target, c)) return false;
  }
  return target.dimension() >= least_dimension && target.has_gradient();
}

const std::vector<double>& Objective::neighbours(const Frame& frame, double step) {
  return values(2 * frame.axes.rows(), along_axes(frame, step));
}

std::optional<Matrix> Objective::slopes_at_neighbours(const Frame& frame, double step, std::size_t count) {
  if (!gradient_pays(target_)) return std::nullopt;
  std::vector<Pack> gradient(target_.dimension());
  Matrix gradients(gradient.size(), count);
  for (std::size_t first = 0; first < count; first += lane_count) {
    load(first, count, along_axes(frame, step));
    Pack sum = target_.log_density(site_.position, gradient, workspace_);
    for (std::size_t c = 0; c < gradient.size(); ++c) {
      sum += 0.0 * gradient[c];
      for (std::size_t k = first; k < std::min(first + lane_count, count); ++k)
        gradients(c, k) = gradient[c][k - first];
    }
    if (!all(is_finite(sum))) return std::nullopt;
  }
  return matrix_product(frame.axes, gradients);
}

void Objective::rescale(Frame& frame) {
  const double wanted = max(0.5, 1e6 * noise(frame));
  for (int attempt = 0; attempt < 30; ++attempt) {
    const std::vector<double>& near = neighbours(frame, 1);
    bool settled = true;
    for (std::size_t i = 0; i < frame.axes.rows(); ++i) {
      const double forward = abs(near[2 * i] - frame.log_density);
      const double back = abs(near[2 * i + 1] - frame.log_density);
      const double change = (max(forward, back) < infinity ? max(forward, back) : min(forward, back)) / wanted;
      if (change > 0.2 && change < 5) continue;
      settled = false;
      const double limit = attempt < 15 ? 100 : 1.5;  // late steps are small, so that a cliff cannot make them swing
      for (double& entry : frame.axes.row(i)) entry *= std::clamp(1 / sqrt(change), 1 / limit, limit);
    }
    if (settled) return;
  }
}

std::vector<double> Objective::gradient(const Frame& frame) {
  if (const std::optional<Matrix> exact = slopes_at_neighbours(frame, 0, 1))
    return {exact->data(), exact->data() + exact->rows()};
  // The cube root balances rounding against the third derivative, as the fourth root does for the curvature.
  const double step = min(3 * std::cbrt(noise(frame)), 1.0);
  const std::vector<double>& near = neighbours(frame, step);
  std::vector<double> slopes(frame.axes.rows());
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    const double slope = (near[2 * i] - near[2 * i + 1]) / (2 * step);
    // Against a wall, only a slope that leads away from it is of use.
    const double one_sided = (max(near[2 * i], frame.log_density) - max(near[2 * i + 1], frame.log_density)) / step;
    slopes[i] = is_finite(slope) ? slope : one_sided;
  }
  return slopes;
}

Matrix Objective::curvature(const Frame& frame) {
  const double step = min(10 * sqrt(sqrt(noise(frame))), 1.0);
  const std::size_t n = frame.axes.rows();
  Matrix result(n, n);
  if (const std::optional<Matrix> slopes = slopes_at_neighbours(frame, step, 2 * n)) {
    const auto fall = [&](std::size_t i, std::size_t j) { return (*slopes)(i, 2 * j + 1) - (*slopes)(i, 2 * j); };
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) result(i, j) = (fall(i, j) + fall(j, i)) / (4 * step);
    }
    return result;
  }
  std::vector<std::array<std::size_t, 2>> pairs;
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j <= i; ++j) pairs.push_back({i, j});
  }
  const std::vector<double>& near = values(2 * pairs.size(), [&](std::size_t k, std::size_t c) {
    const auto [i, j] = pairs[k / 2];
    return frame.origin[c] + sign_of(k) * step * (frame.axes(i, c) + (i == j ? 0 : frame.axes(j, c)));
  });
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    result(pairs[k][0], pairs[k][1]) = (2 * frame.log_density - near[2 * k] - near[2 * k + 1]) / (step * step);
  }
  for (const auto [i, j] : pairs) {
    if (i != j) result(i, j) = result(j, i) = (result(i, j) - result(i, i) - result(j, j)) / 2;
  }
  return result;
}

}  // namespace relmc
