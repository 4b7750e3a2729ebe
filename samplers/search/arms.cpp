#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/samplers/search/arms.hpp>
#include <relmc/samplers/search/atlas.hpp>
#include <relmc/samplers/search/bfgs.hpp>

namespace relmc {
namespace {

/// The highest points at which one coordinate has ever more distant values. The first is the mode.
struct Profile {
  std::size_t coordinate;
  std::vector<Frame> points;
};

/// Lane k takes coordinate (first + k) / 2, upwards or downwards. Each point is sought on the line through the last
/// two.
void follow_profiles(const Target& target, const Mode& mode, double floor, std::size_t first,
                     std::vector<Profile>& profiles, const std::function<void()>& checkpoint) {
  constexpr double first_step = 3;  // in sds, so that two steps show a normal to have no arm
  constexpr double growth = 1.25;   // of the steps, which in twenty then reach a thousand sds
  constexpr int most_steps = 20;
  const std::size_t n = target.dimension();
  const std::size_t lanes = std::min(lane_count, 2 * n - first);
  Positions at(mode.position.begin(), mode.position.end());
  Positions step(n);
  Pack held{};
  Bits going{};
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const std::size_t c = (first + lane) / 2;
    profiles.push_back({c, {{mode.position, mode.log_density}}});
    held.set(lane, static_cast<double>(c));
    going.set(lane, ~std::uint64_t{0});
    for (std::size_t i = 0; i < n; ++i) {
      double covariance = 0;
      for (std::size_t j = 0; j < n; ++j) covariance += mode.factor(i, j) * mode.factor(c, j);
      step[i].set(lane, (lane % 2 == 0 ? first_step : -first_step) * covariance / mode.sd[c]);
    }
  }
  const AscentPlan plan{
      .iterations = 6, .held = held, .arrived = [&](const Positions&, const Pack&) { return !going; }};
  for (int k = 0; k < most_steps && any(going); ++k) {
    if (checkpoint) checkpoint();
    Positions guess = at;
    for (std::size_t i = 0; i < n; ++i) guess[i] += step[i];
    const Ascent top = ascend_lanes(target, mode, std::move(guess), plan, {});
    going = going && top.log_density > floor;
    for (std::size_t i = 0; i < n; ++i) step[i] = select(going, growth * (top.positions[i] - at[i]), 0.0);
    at = top.positions;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      if (going[lane] != 0)
        profiles[profiles.size() - lanes + lane].points.push_back({in_lane(at, lane), top.log_density[lane]});
    }
  }
}

/// Across the profile it has the curvature there, and along it an sd of half the step that led there.
Mode patch_at(Objective& objective, const Profile& profile, std::size_t k, const Mode& mode) {
  const std::size_t n = mode.position.size();
  Frame frame = profile.points[k];
  frame.axes = Matrix(n - 1, n);
  for (std::size_t c = 0; c < n; ++c) {
    if (c != profile.coordinate) frame.axes(c - (c > profile.coordinate ? 1 : 0), c) = mode.sd[c];
  }
  objective.rescale(frame);
  turn_to_principal_axes(objective, frame);
  objective.rescale(frame);
  Matrix axes(n, n);
  std::copy_n(frame.axes.data(), (n - 1) * n, axes.data());
  for (std::size_t c = 0; c < n; ++c) axes(n - 1, c) = (frame.origin[c] - profile.points[k - 1].origin[c]) / 2;
  frame.axes = std::move(axes);
  return normal_in(frame);
}

}  // namespace

Arms find_arms(const Target& target, const std::vector<Mode>& modes, const std::function<void()>& checkpoint) {
  constexpr std::size_t most_dimensions = 12;
  constexpr std::size_t most_bodies = 3;
  constexpr std::size_t most_patches = 24;  // each adds about a tenth of a cheap density to a step
  constexpr double depth = 13;              // below which even a patch fifty times the body's size has too little mass
  constexpr double log_sticky = 3;          // a chain stays about p / q iterations where it is, and 20 is too long
  const std::size_t n = target.dimension();
  const auto is_smooth = [](const Mode& mode) { return is_finite(mode.log_mass); };
  if (n < 2 || n > most_dimensions || modes.size() > most_bodies || !std::ranges::all_of(modes, is_smooth)) return {};

  const std::vector<Ellipsoid> bodies(modes.begin(), modes.end());
  // Against a t with four degrees of freedom along the line from a mode, which is the widest that warm-up would choose.
  const auto is_out_of_reach = [&](const Frame& point) {
    double log_q = -infinity;
    for (std::size_t k = 0; k < modes.size(); ++k)
      log_q = max(log_q, modes[k].log_density - 2.5 * log1p(bodies[k].squared_distance<double>(point.origin) / 5));
    return point.log_density - log_q > log_sticky;
  };
  Objective objective(target);
  Arms arms;
  for (const Mode& mode : modes) {
    std::vector<Profile> profiles;
    for (std::size_t first = 0; first < 2 * n; first += lane_count)
      follow_profiles(target, mode, mode.log_density - depth, first, profiles, checkpoint);
    sort_stably(profiles, std::greater{}, [](const Profile& profile) { return profile.points.size(); });
    for (const Profile& profile : profiles) {
      if (std::ranges::none_of(profile.points, is_out_of_reach)) continue;
      for (std::size_t k = 1; k < profile.points.size() && arms.patches.size() < most_patches; ++k) {
        const Frame& point = profile.points[k];
        const auto covers = [&](const Mode& patch) {
          return Ellipsoid(patch).squared_distance<double>(point.origin) < 2;
        };
        if (std::ranges::any_of(arms.patches, covers)) continue;  // the profile of another coordinate took this arm
        if (checkpoint) checkpoint();
        Mode patch = patch_at(objective, profile, k, mode);
        const double log_share = log_weight(patch) - log_weight(modes.front());
        if (!(log_share > least_log_share && log_share < infinity)) continue;
        if (is_out_of_reach(point)) arms.share += exp(log_share);
        arms.patches.push_back(std::move(patch));
      }
    }
  }
  arms.share /= 1 + arms.share;
  return arms.share > 0 ? arms : Arms{};
}

}  // namespace relmc
