#include <algorithm>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/samplers/search/atlas.hpp>
#include <relmc/samplers/search/finite_differences.hpp>
#include <relmc/samplers/search/gradient.hpp>

namespace relmc {
namespace {

bool is_regular(const Mode& mode) { return is_finite(mode.log_mass); }

/// Whether a point at which a climb stuck is a cusp or lies against a wall, and is not just on the way up a ridge.
bool is_a_top(Objective& objective, const Mode& mode) {
  const auto beside = [&](std::size_t k, std::size_t c) {
    return mode.position[c] + (k % 2 == 0 ? 0.1 : -0.1) * mode.factor(c, k / 2);
  };
  return std::ranges::max(objective.values(2 * mode.position.size(), beside)) < mode.log_density;
}

bool has_valley_between(Objective& objective, const Mode& one, const Mode& other) {
  constexpr double deep = 5;  // a walk crosses a shallower one by itself
  const auto between = [&](std::size_t k, std::size_t c) {
    return std::lerp(one.position[c], other.position[c], static_cast<double>(k + 1) / (lane_count + 1));
  };
  return std::ranges::min(objective.values(lane_count, between)) < min(one.log_density, other.log_density) - deep;
}

bool is_continuous(const Target& target) {
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    if (has_jumps(target, c)) return false;
  }
  return std::ranges::none_of(target.blocks(), &Block::exact);
}

}  // namespace

double log_weight(const Mode& mode) { return mode.log_density + log_determinant_of_lower(mode.factor); }

bool Atlas::add(const Mode& mode) {
  const Ellipsoid shape(mode);
  for (std::size_t k = 0; k < modes_.size(); ++k) {
    // The same mode: within one sd by the measure of either, and not far by that of the higher.
    const double from_old = shapes_[k].squared_distance<double>(mode.position);
    const double from_new = shape.squared_distance<double>(modes_[k].position);
    const bool is_higher = mode.log_density > modes_[k].log_density + (is_regular(modes_[k]) ? 1e-3 : 0);
    if (!(min(from_old, from_new) < 1 && (is_higher ? from_new : from_old) < 9)) continue;
    if (is_higher) {
      modes_[k] = mode;
      shapes_[k] = shape;
    }
    return false;
  }
  modes_.push_back(mode);
  shapes_.push_back(shape);
  return true;
}

double Atlas::highest() const { return std::ranges::max_element(modes_, {}, &Mode::log_density)->log_density; }

bool Atlas::matters(const Mode& mode) const {
  return is_regular(mode) && std::ranges::none_of(modes_, [&](const Mode& other) {
           return mode.log_mass < other.log_mass + least_log_share;
         });
}

Bits Atlas::holds(const Positions& positions, const Pack& log_density) const {
  Bits held{};
  for (std::size_t k = 0; k < modes_.size(); ++k) {
    const Pack squared = shapes_[k].squared_distance<Pack>(positions);
    const Pack drop = modes_[k].log_density - log_density;  // half of that, if the mode is normal
    held = held || (squared < 4 + static_cast<double>(positions.size()) &&
                    drop > max(0.25 * squared - 1.0, Pack(-1e-3)) && drop < squared + 3.0);
  }
  return held;
}

bool Atlas::holds(const std::vector<double>& position, double log_density) const {
  return any(holds(Positions(position.begin(), position.end()), log_density));
}

Pack Atlas::nearest(const Positions& positions, Positions& mode) const {
  std::ranges::copy(modes_.front().position, mode.begin());
  Pack log_density = modes_.front().log_density;
  Pack least = infinity;
  for (std::size_t k = 0; k < modes_.size() && modes_.size() > 1; ++k) {
    const Pack squared = shapes_[k].squared_distance<Pack>(positions);
    const Bits nearer = squared < least;
    if (!any(nearer)) continue;
    for (std::size_t c = 0; c < mode.size(); ++c) mode[c] = select(nearer, modes_[k].position[c], mode[c]);
    log_density = select(nearer, modes_[k].log_density, log_density);
    least = min(least, squared);
  }
  return log_density;
}

std::vector<Mode> Atlas::worth_keeping(const Target& target) const {
  std::vector<Mode> found = modes_;
  sort_stably(found, std::greater{}, &Mode::log_density);
  Objective objective(target);
  std::vector<Mode> kept;
  for (const Mode& mode : found) {
    // The mass of a cusp is too rough a guess to go by alone. Each value of a discrete parameter would make one.
    const auto is_separate_cusp = [&] {
      return mode.log_density > highest() + 2 * least_log_share && is_continuous(target) && is_a_top(objective, mode) &&
             std::ranges::all_of(kept, [&](const Mode& other) { return has_valley_between(objective, mode, other); });
    };
    if (kept.empty() || is_regular(mode) || is_separate_cusp()) kept.push_back(mode);
  }
  sort_stably(kept, std::greater{}, log_weight);
  const double least = log_weight(kept.front()) + least_log_share;
  std::erase_if(kept, [&](const Mode& mode) { return log_weight(mode) < least; });
  return kept;
}

}  // namespace relmc
