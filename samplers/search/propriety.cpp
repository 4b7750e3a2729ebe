#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/samplers/search/finite_differences.hpp>
#include <relmc/samplers/search/propriety.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

constexpr double far_log = 230;  // exp of it is 1e100

bool may_escape(const Target& target, std::size_t place) {
  const AssignedPrior& assigned = target.prior_at(place);
  return !assigned.parameter.latent && (!assigned.prior.is_proper() || !target.terms().prior);
}

[[noreturn]] void refuse(const Target& target, std::size_t place, bool upward) {
  throw ImproperPosterior(fmt::format(
      "nothing keeps {0} from being ever {1}, since its prior, {2}, is improper and the data do not bound it. Give {0} "
      "a proper prior.",
      printable(target.names()[place]), upward ? "larger" : "smaller", target.prior_at(place).prior.text()));
}

/// A density that falls no faster than 1 / distance has no finite integral. Of a bare likelihood only the maximum is
/// wanted, and any fall will do.
bool stays_level(const Target& target, Objective& objective, const Mode& mode, const std::vector<double>& direction,
                 const std::array<double, 3>& distances) {
  const auto& heights = objective.values(
      distances.size(), [&](std::size_t k, std::size_t c) { return mode.position[c] + distances[k] * direction[c]; });
  for (std::size_t k = 0; k < distances.size(); ++k) {
    if (!(heights[k] > mode.log_density - (target.terms().prior ? log(distances[k]) : 1e-3))) return false;
  }
  return true;
}

/// Whether the density has stopped falling far out along a direction in the logs of the parameters. However low that
/// plateau is, its mass is infinite. A ridge that is level but narrows may have finite mass, so a line beside the first
/// must be level too.
bool reaches_plateau(Objective& objective, const Mode& mode, const std::vector<double>& direction) {
  // From 5e8 to 2e17 times the mode: past where any data could tell, and within what a model can compute.
  constexpr std::array distances{20.0, 30.0, 40.0};
  constexpr double level = 1e-3;
  const auto& values = objective.values(2 * distances.size(), [&](std::size_t k, std::size_t c) {
    const double aside = k < distances.size() ? 0 : mode.sd[c] / static_cast<double>(c + 2);
    return mode.position[c] + distances[k % distances.size()] * direction[c] + aside;
  });
  for (std::size_t k = 0; k < values.size(); ++k) {
    const bool can_tell = abs(values[k]) < level * 1e12;  // or rounding would hide a fall
    if (!can_tell || !(abs(values[k] - values[k - k % distances.size()]) < level)) return false;
  }
  return true;
}

/// Along each positive parameter, and along each pair with their ratio or their product held: a hierarchy whose groups
/// may all be alike has such a plateau where its spread vanishes.
void require_no_plateau(const Target& target, Objective& objective, const Mode& mode) {
  constexpr std::size_t most_paired = 30;  // as the pairs cost four packs each
  std::vector<std::size_t> logs;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    if (may_escape(target, target.place_of(c)) && !target.is_natural(c)) logs.push_back(c);
  }
  for (std::size_t i = 0; i < logs.size(); ++i) {
    for (std::size_t j = i; j < (logs.size() <= most_paired ? logs.size() : i + 1); ++j) {
      for (const auto& [first, second] : {std::pair{1.0, 1.0}, {-1.0, -1.0}, {1.0, -1.0}, {-1.0, 1.0}}) {
        std::vector<double> direction(target.dimension());
        direction[logs[j]] = second;
        direction[logs[i]] = first;
        if (reaches_plateau(objective, mode, direction)) refuse(target, target.place_of(logs[i]), first > 0);
      }
    }
  }
}

/// Where a covariate parts the failures from the successes, the density rises to a plateau along the ray from zero
/// through the coefficients. A climb may go on along it until rounding makes a false peak, which passes the tests that
/// start from the mode. So this one looks along the whole ray, and allows for rounding in proportion to the distance.
void require_no_separation(const Target& target, Objective& objective, const Mode& mode) {
  constexpr double step = 4;             // each point of the ray is this multiple of the one before
  constexpr double nearest = 1e-20;      // as good as zero, in any unit
  constexpr std::size_t beyond = 20;     // steps past the mode, or a factor of 1e12
  constexpr std::size_t level_for = 15;  // steps, or a factor of 1e9
  constexpr double least_rise = 0.1;     // since any smooth density is level near zero
  constexpr double level = 1e-3;
  constexpr double rounding = 1e-6;  // where the plateau begins; enough for terms of 1e9 that cancel
  std::vector<bool> on_ray(target.dimension());
  std::optional<std::size_t> farthest;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    on_ray[c] = may_escape(target, target.place_of(c)) && target.is_natural(c);
    if (on_ray[c] && (!farthest || abs(mode.position[c]) > abs(mode.position[*farthest]))) farthest = c;
  }
  if (!farthest) return;
  const double size = max(abs(mode.position[*farthest]), 1.0);
  const double short_of = std::ceil(log(size / nearest) / log(step));
  const auto& heights =
      objective.values(static_cast<std::size_t>(short_of) + beyond + 1, [&](std::size_t k, std::size_t c) {
        return mode.position[c] * (on_ray[c] ? std::pow(step, static_cast<double>(k) - short_of) : 1);
      });
  if (!is_finite(heights[0])) return;  // a wall near zero makes a rise that says nothing of the tails
  for (std::size_t first = 1; first + level_for < heights.size(); ++first) {
    bool is_plateau = heights[first] > heights[0] + least_rise;
    for (std::size_t k = 1; is_plateau && k <= level_for; ++k)
      is_plateau = abs(heights[first + k] - heights[first]) < level + rounding * std::pow(step, k);
    if (is_plateau) refuse(target, target.place_of(*farthest), mode.position[*farthest] > 0);
  }
}

}  // namespace

void require_falling_tails(const Target& target, const Mode& mode, Checkpoint checkpoint) {
  Objective objective(target, checkpoint);
  const std::size_t n = target.dimension();
  for (std::size_t c = 0; c < n; ++c) {
    const std::size_t place = target.place_of(c);
    if (!may_escape(target, place)) continue;
    const bool natural = target.is_natural(c);
    if (!(abs(mode.position[c]) < (natural ? 1e100 : far_log))) refuse(target, place, mode.position[c] > 0);
    for (const double sign : {1.0, -1.0}) {
      // First the coordinate alone, then with the others following their regression on it.
      std::vector<double> direction(n);
      // At a step in the density, the sd shrinks to nothing and says nothing of the tails.
      const double least_sd = is_finite(mode.log_mass) ? 0 : 1e-3 * (1 + abs(mode.position[c]));
      direction[c] = sign * (natural ? max(mode.sd[c], least_sd) : 1);
      const std::array distances = natural ? std::array{1e2, 1e4, 1e6} : std::array{50.0, 100.0, 200.0};
      if (stays_level(target, objective, mode, direction, distances)) refuse(target, place, sign > 0);
      for (std::size_t other = 0; other < n; ++other) {
        if (other == c || !may_escape(target, target.place_of(other))) continue;
        double covariance = 0;
        for (std::size_t k = 0; k < n; ++k) covariance += mode.factor(c, k) * mode.factor(other, k);
        direction[other] = direction[c] * covariance / square(mode.sd[c]);
      }
      if (stays_level(target, objective, mode, direction, distances)) refuse(target, place, sign > 0);
    }
  }
  require_no_separation(target, objective, mode);
  if (target.terms().prior && target.terms().jacobian) require_no_plateau(target, objective, mode);
}

void require_bounded_wandering(const Target& target, const Mode& mode, const Draws& draws) {
  std::optional<Mode> start;
  for (std::size_t c = 0; c < target.dimension() && draws.size() > 0; ++c) {
    const std::size_t place = target.place_of(c);
    const std::optional<std::size_t> kept =
        may_escape(target, place) ? draws.find(target.names()[place]) : std::nullopt;
    if (!kept) continue;
    const std::span<const double> values = draws[*kept].values;
    // A proper posterior can have so heavy a tail that a few draws in a hundred pass 1e100, as a Weibull's scale does
    // with two failures. On a plateau that only overflow ends, two thirds do.
    const auto is_common = [&](auto test) {
      return 4 * static_cast<std::size_t>(std::ranges::count_if(values, test)) > values.size();
    };
    const bool on_log_scale = target.prior_at(place).prior.kind() == Prior::Kind::log_flat;
    const double highest = exp(far_log);
    const double lowest = on_log_scale ? 1 / highest : -highest;
    if (is_common([&](double x) { return x > highest; })) refuse(target, place, true);
    if (is_common([&](double x) { return x < lowest; })) refuse(target, place, false);
    if (!target.is_natural(c)) continue;
    if (!start) start = rough_mode(target, {});
    const double reach = 1e5 * max(start->sd[c], min(abs(mode.position[c] - start->position[c]), mode.sd[c]));
    const auto far = std::ranges::count_if(values, [&](double x) { return abs(x - mode.position[c]) > reach; });
    const auto [least, most] = std::ranges::minmax(values);
    if (2 * static_cast<std::size_t>(far) > values.size()) refuse(target, place, most + least > 2 * mode.position[c]);
  }
}

void require_bounded_wandering(const Target& target, const Mode& mode, const Window& window) {
  std::vector<std::size_t> places;
  std::vector<std::string> names;
  for (std::size_t place = 0; place < target.names().size(); ++place) {
    if (!may_escape(target, place)) continue;
    places.push_back(place);
    names.push_back(target.names()[place]);
  }
  if (places.empty()) return;
  Draws draws(std::move(names), lane_count);
  draws.resize(window.positions.cols() / lane_count);
  Site<Pack> site = target.site<Pack>();
  for (std::size_t k = 0; k < draws.iterations(); ++k) {
    for (std::size_t c = 0; c < target.dimension(); ++c)
      site.position[c] = Pack::load(&window.positions.row(c)[k * lane_count]);
    target.constrain(site);
    for (std::size_t q = 0; q < places.size(); ++q) site.values[places[q]].value.store(draws.row(q, k));
  }
  require_bounded_wandering(target, mode, draws);
}

}  // namespace relmc
