#include <algorithm>
#include <numbers>
#include <relmc/models/life/condensed_points.hpp>

namespace relmc {
namespace {

constexpr std::size_t node_count = 16;
/// The finest level serves functions a hundred times as steep as a sample's own law, which samplers rarely propose.
constexpr double most_runs = 1024;
/// A run whose middle is this many of its widths from a bend has twice its width of the wedge around it, and needs 1.4.
constexpr double widths_from_bend = 3;

/// The Chebyshev polynomials at x.
std::array<double, node_count> chebyshev_at(double x) {
  std::array<double, node_count> t{1, x};
  for (std::size_t k = 2; k < node_count; ++k) t[k] = 2 * x * t[k - 1] - t[k - 2];
  return t;
}

void add_nodes(std::span<const WeightedPoint> run, std::vector<WeightedPoint>& out) {
  const double middle = (run.front().y + run.back().y) / 2;
  const double half_width = (run.back().y - run.front().y) / 2;
  if (run.size() <= node_count || !(half_width > 1e-6 * abs(middle))) {  // or rounding would move the nodes
    out.insert(out.end(), run.begin(), run.end());
    return;
  }
  std::array<double, node_count> moments{};
  for (const auto& [y, weight] : run) {
    const std::array t = chebyshev_at((y - middle) / half_width);
    for (std::size_t k = 0; k < node_count; ++k) moments[k] += weight * t[k];
  }
  for (std::size_t j = 0; j < node_count; ++j) {
    const double x = -std::cos(std::numbers::pi * (static_cast<double>(j) + 0.5) / node_count);
    const std::array t = chebyshev_at(x);
    double weight = moments[0];
    for (std::size_t k = 1; k < node_count; ++k) weight += 2 * moments[k] * t[k];
    out.push_back({middle + half_width * x, weight / node_count});
  }
}

std::vector<WeightedPoint> condensed(std::span<const WeightedPoint> points, double origin, double width) {
  std::vector<WeightedPoint> result;
  const auto run_of = [&](const WeightedPoint& point) { return floor((point.y - origin) / width); };
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::ranges::upper_bound(first, points.end(), run_of(*first), {}, run_of);
    add_nodes({first, end}, result);
    first = end;
  }
  return result;
}

}  // namespace

// Each level is made from the next finer, whose runs nest in its own, so that loses nothing more.
CondensedPoints::CondensedPoints(std::vector<WeightedPoint> points) : all_(std::move(points)) {
  if (all_.size() < 4 * node_count) return;
  const double span = 1.001 * (all_.back().y - all_.front().y);
  if (!(span > 0 && span < infinity)) return;
  for (double runs = most_runs; runs >= 1; runs /= 2) {
    if (runs * node_count > static_cast<double>(all_.size())) continue;
    levels_.push_back(
        {span / runs, condensed(levels_.empty() ? all_ : levels_.back().points, all_.front().y, span / runs)});
  }
  std::ranges::reverse(levels_);
}

std::vector<WeightedPoint> CondensedPoints::graded_around(std::span<const Bend> bends) const {
  std::vector<WeightedPoint> points;
  add_graded(0, 0, bends, points);
  return points;
}

void CondensedPoints::add_graded(std::size_t level, double run, std::span<const Bend> bends,
                                 std::vector<WeightedPoint>& out) const {
  const double origin = all_.front().y;
  const double width = levels_[level].width;
  const bool is_too_wide = std::ranges::any_of(bends, [&](const Bend& bend) {
    const bool is_far = abs(origin + (run + 0.5) * width - bend.place) >= widths_from_bend * width;
    return (is_far ? bend.far_steepness : bend.steepness) * width > reach;
  });
  if (is_too_wide && level + 1 < levels_.size()) {
    add_graded(level + 1, 2 * run, bends, out);
    add_graded(level + 1, 2 * run + 1, bends, out);
    return;
  }
  const std::vector<WeightedPoint>& points = is_too_wide ? all_ : levels_[level].points;
  const auto run_of = [&](const WeightedPoint& point) { return floor((point.y - origin) / width); };
  out.insert(out.end(), std::ranges::lower_bound(points, run, {}, run_of),
             std::ranges::upper_bound(points, run, {}, run_of));
}

}  // namespace relmc
