#include <algorithm>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/base/located.hpp>
#include <relmc/base/parallel.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/samplers/search/bfgs.hpp>
#include <relmc/samplers/search/candidates.hpp>
#include <relmc/samplers/search/mode.hpp>
#include <relmc/samplers/search/propriety.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

/// Climbs from scattered points, and then from the relatives of each mode that matters until those give no more.
/// It scatters again for as long as that finds new tops, since a posterior with two is likely to have a third.
class Exploration {
 public:
  Exploration(const Target& target, const ModeOptions& options, Atlas& atlas, Checkpoint checkpoint)
      : target_(target), options_(options), atlas_(atlas), checkpoint_(checkpoint) {}

  void run(const std::vector<double>& start, std::size_t threads) {
    const Mode first = atlas_.modes().front();
    for (const std::vector<double>& values : target_.model().further_starts()) {
      std::vector<double> point =
          located({}, "the model's further start", [&] { return target_.at_values(values).position; });
      for (std::size_t c = 0; c < point.size(); ++c) point[c] = is_finite(point[c]) ? point[c] : start[c];
      if (const double height = Objective(target_).value(point); is_finite(height))
        finish(std::move(point), height, first);
    }
    const std::size_t restarts = options_.restarts.value_or(lane_count);
    CandidateStarts candidates(target_, atlas_, start, options_.seed, checkpoint_);
    constexpr std::size_t most_scatterings = 4;
    std::size_t followed = 0;
    for (std::size_t k = 0; k < most_scatterings && restarts > 0; ++k) {
      const Mode heaviest = *std::ranges::max_element(atlas_.modes(), {}, log_weight);
      std::vector<Positions> starts{candidates.scattered(heaviest)};
      for (std::size_t made = 0; made < restarts; made += lane_count) starts.push_back(candidates.unscreened(heaviest));
      const bool is_rugged = climb_from(starts, heaviest, threads);
      for (; followed < atlas_.modes().size(); ++followed) {
        if (is_full()) return;
        const Mode mode = atlas_.modes()[followed];
        if (atlas_.matters(mode) || mode.log_density == atlas_.highest())
          climb_from({candidates.related_to(mode)}, mode, 1);
      }
      if (!is_rugged) return;
    }
  }

 private:
  /// Slight modes count too, for less, so that the search must end.
  [[nodiscard]] bool is_full() const {
    const auto matters = [&](const Mode& mode) { return atlas_.matters(mode); };
    return static_cast<std::size_t>(std::ranges::count_if(atlas_.modes(), matters)) >= most_modes ||
           atlas_.modes().size() >= 16 * most_modes;
  }

  /// Returns whether any climb came to a top that was not known, however low.
  bool climb_from(const std::vector<Positions>& starts, const Mode& frame, std::size_t threads) {
    // Most climbs arrive in under ten iterations. One through heavy tails, which give no curvature to go by, takes 50.
    const AscentPlan plan{.iterations = 48 + std::min<std::size_t>(target_.dimension(), 16),
                          .arrived = [&](const Positions& at, const Pack& height) { return atlas_.holds(at, height); }};
    std::vector<Ascent> ascents(starts.size());
    parallel_for(starts.size(), threads,
                 [&](std::size_t k) { ascents[k] = ascend_lanes(target_, frame, starts[k], plan, checkpoint_); });
    std::vector<std::pair<double, std::size_t>> ends;
    for (std::size_t k = 0; k < ascents.size() * lane_count; ++k)
      ends.emplace_back(ascents[k / lane_count].log_density[k % lane_count], k);
    sort_stably(ends, std::greater{});
    // A lower top could make up for its height only by being over a hundred times as wide in every direction.
    const double depth = 30 + 5 * static_cast<double>(target_.dimension());
    // Climbs that are still on their way mostly lead to a known mode, along a ridge, and finishing one is dear.
    int vain_left = 3;
    bool is_rugged = false;
    for (const auto& [height, k] : ends) {
      const Ascent& ascent = ascents[k / lane_count];
      std::vector<double> point = in_lane(ascent.positions, k % lane_count);
      if (atlas_.holds(point, height)) continue;
      const bool is_level = ascent.level[k % lane_count] != 0;
      if (!(height > atlas_.highest() - depth)) {
        is_rugged = is_rugged || is_level;
      } else if (vain_left > (is_level ? -3 : 0)) {
        const bool is_new = finish(std::move(point), height, frame);
        is_rugged = is_rugged || is_new;
        vain_left -= is_new ? 0 : 1;
      }
    }
    return is_rugged;
  }

  /// Returns whether the climb ends at a new, smooth peak.
  bool finish(std::vector<double> point, double height, const Mode& frame) {
    const std::optional<Mode> mode =
        maximise(target_, {std::move(point), height, transpose_of(frame.factor)}, checkpoint_,
                 [&](const Frame& at) { return atlas_.holds(at.origin, at.log_density); });
    checkpoint_();  // a climb that the deadline cut short has found nothing
    return mode && is_finite(log_weight(*mode)) && atlas_.add(*mode) && is_finite(mode->log_mass);
  }

  const Target& target_;
  const ModeOptions& options_;
  Atlas& atlas_;
  Checkpoint checkpoint_;
};

}  // namespace

std::vector<Mode> find_modes(const Target& target, const ModeOptions& options) {
  Monitor monitor(options.progress);
  const Checkpoint checkpoint(monitor, "finding the mode", options.max_seconds);
  const std::vector<double> start = first_position(target, options.seed);
  const Frame frame{start, Objective(target).value(start), Matrix::diagonal(std::vector(start.size(), 1.0))};
  const Mode first = start.empty() ? Mode{.log_density = frame.log_density, .log_mass = frame.log_density}
                                   : *maximise(target, frame, checkpoint, [](const Frame&) { return false; });
  std::vector<Mode> modes{first};
  if (!start.empty() && monitor.seconds() < options.max_seconds) {
    const bool worth_threads = monitor.seconds() > 1e-3;  // for the first climb, so 2 ms or more for the rest
    Atlas atlas(first);
    try {
      require_falling_tails(target, first, checkpoint);
      Exploration(target, options, atlas, checkpoint).run(start, worth_threads ? options.threads : 1);
    } catch (const DeadlinePassed&) {  // what has been found stands
    }
    modes = atlas.worth_keeping(target);
    if (modes.front().position != first.position) require_falling_tails(target, modes.front(), {});
  }
  for (Mode& mode : modes) {
    for (const Value<double>& x : target.at_position(mode.position).values) mode.values.push_back(x.value);
  }
  return modes;
}

Matrix covariance(const Mode& mode) {
  const Matrix factor = mode.factor.empty() ? Matrix::diagonal(mode.sd) : mode.factor;
  return products_of_rows(factor, factor);
}

}  // namespace relmc
