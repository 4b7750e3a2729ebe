#include <fmt/core.h>

#include <algorithm>
#include <relmc/samplers/search/finite_differences.hpp>
#include <relmc/samplers/search/rounding.hpp>

namespace relmc {

// Over a few units in the last place, any density is straight, so its second differences are its rounding (More and
// Wild 2011). A wall or a step at the mode spoils two of them, and rounding spoils many.
void require_precision(const Target& target, const Mode& mode) {
  constexpr std::size_t points = 4 * lane_count;
  constexpr double spacing = 1e-14;  // some fifty units in the last place
  constexpr double most_error = 2;   // which makes a density wrong by a factor of two or three
  Objective objective(target);
  const std::vector<double>& heights = objective.values(points, [&](std::size_t k, std::size_t c) {
    return mode.position[c] * (1 + spacing * static_cast<double>(k) / static_cast<double>(1 + c % 3));
  });
  std::vector<double> errors;
  for (std::size_t k = 2; k < points; ++k) {
    const double error = abs(heights[k] - 2 * heights[k - 1] + heights[k - 2]);
    if (error > most_error && error < infinity) errors.push_back(error);
  }
  if (errors.size() <= 4) errors.clear();
  errors.push_back(std::numeric_limits<double>::epsilon() * abs(mode.log_density));  // which may hide all differences
  if (!(std::ranges::max(errors) > most_error)) return;
  throw InputError(fmt::format(
      "rounding moves the log density by as much as {:.2g} at its highest point, so the posterior cannot be computed. "
      "Look for counts or values that are too large by many powers of ten.",
      std::ranges::max(errors)));
}

}  // namespace relmc
