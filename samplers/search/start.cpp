#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/variates/seeds.hpp>
#include <relmc/samplers/search/finite_differences.hpp>
#include <relmc/samplers/search/gradient.hpp>
#include <relmc/samplers/search/limited_memory.hpp>
#include <relmc/samplers/search/probed_effects.hpp>
#include <relmc/samplers/search/rounding.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

enum class Guess {
  random,   ///< which also keeps a search off the saddle between symmetric modes
  central,  ///< for a start that no search will mend
};

/// One coordinate's start, from eight draws of it from the prior. Those of a vague prior are absurd, such as a
/// precision of 1e-300, and the origin is then the better guess.
double guess_from(std::array<double, lane_count> draws, bool is_natural, Guess guess) {
  constexpr double vague_range_of_logs = 30;
  std::ranges::replace_if(
      draws, [](double u) { return !is_finite(u); }, 0.0);
  std::ranges::sort(draws);
  const bool origin_will_do =
      (draws.front() <= 0 && draws.back() >= 0) || (!is_natural && draws.back() - draws.front() > vague_range_of_logs);
  return guess == Guess::central && origin_will_do ? 0 : draws[lane_count / 2];
}

/// The model's start, with a draw from the prior wherever that is missing or outside the prior's bounds.
std::vector<double> declared_position(const Target& target, Random<Pack>& random, Guess guess) {
  const std::vector<double> values = target.model().start();
  std::vector<double> position(target.dimension(), not_a_number);
  if (!values.empty()) position = located({}, "the model's start", [&] { return target.at_values(values).position; });
  if (std::ranges::all_of(position, is_finite<double>)) return position;
  Site<Pack> drawn = target.site<Pack>();
  target.draw_from_priors(drawn, random);
  for (std::size_t c = 0; c < position.size(); ++c) {
    if (is_finite(position[c])) continue;
    std::array<double, lane_count> lanes{};
    drawn.position[c].store(lanes.data());
    position[c] = guess_from(lanes, target.is_natural(c), guess);
  }
  return position;
}

[[noreturn]] void refuse_density(const Target& target, const std::vector<double>& position) {
  const Site<double> site = target.at_position(position);
  std::vector<std::string> values;
  for (std::size_t place = 0; place < site.values.size(); ++place) {
    values.push_back(fmt::format("{} = {:.6g}", printable(target.names()[place]), site.values[place].value));
  }
  const double own_prior = target.model().log_prior(site.point());
  const double prior = target.log_prior(site.point());
  const double term = !is_finite(own_prior) ? own_prior : !is_finite(prior) ? prior : site.log_density;
  std::string name = !is_finite(own_prior) ? "model's log_prior" : !is_finite(prior) ? "log prior" : "log likelihood";
  const Site<Pack> pack = broadcast(site);
  const std::size_t observations = is_finite(prior) ? target.model().observations().size() : 0;
  for (std::size_t i = 0; i < observations; ++i) {
    if (is_finite(target.model().pointwise(pack.point(), i)[0])) continue;
    name += fmt::format(" of observation {}", i + 1);
    break;
  }
  throw InputError(fmt::format("the {} is {} at {}, and the density is finite at none of the other points tried. {}",
                               name, std::isnan(term) ? "NaN" : exact_text(term), joined_briefly(values, 12),
                               std::isnan(term)
                                   ? "Look there for 0/0, inf - inf or the log of a negative number."
                                   : "Check that the priors allow values under which the data are possible."));
}

std::vector<bool> in_blocks(const Target& target) {
  std::vector<bool> covered(target.dimension());
  for (const Block& block : target.blocks()) {
    for (const std::size_t c : target.coordinates_of(block.places)) covered[c] = true;
  }
  return covered;
}

/// Twice a draw from the mode's normal approximation, less its centre.
std::vector<double> overdispersed_offset(const Mode& mode, Random<double>& random) {
  std::vector<double> z(mode.position.size());
  random.fill_normal(z);
  std::vector<double> offset(z.size());
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (mode.factor.empty()) offset[i] = 2 * mode.sd[i] * z[i];
    for (std::size_t j = 0; j <= i && !mode.factor.empty(); ++j) offset[i] += 2 * mode.factor(i, j) * z[j];
  }
  return offset;
}

std::vector<double> feasible_position(const Target& target, std::uint64_t seed, Guess guess) {
  Random<Pack> random(seed_for(Purpose::first_position, seed));
  Objective objective(target);
  std::vector<double> start = declared_position(target, random, guess);
  if (is_finite(objective.value(start))) return start;
  Site<Pack> site = target.site<Pack>();
  // By turns around the origin, around the start and from the priors, with a reach that doubles from 2^-8 to 2^31.
  for (int attempt = 0; attempt < 120; ++attempt) {
    const double reach = std::ldexp(1.0, attempt / 3 - 8);
    for (std::size_t c = 0; c < start.size(); ++c)
      site.position[c] = (attempt % 3 == 0 ? 0 : start[c]) + reach * random.normal();
    if (attempt % 3 == 2) target.draw_from_priors(site, random);
    const Pack& height = target.evaluate(site);
    std::optional<std::size_t> best;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (is_finite(height[lane]) && (!best || height[lane] > height[*best])) best = lane;
    }
    if (best) return one_lane(site, *best).position;
  }
  refuse_density(target, start);
}

/// On the scale of a log or a logit, a factor of 1.6: wide enough to disperse the chains, and safe.
constexpr double usual_sd = 0.5;

Mode mode_at(const Target& target, std::vector<double> position) {
  const double log_density = Objective(target).value(position);
  return {.position = std::move(position), .log_density = log_density, .sd = std::vector(target.dimension(), usual_sd)};
}

/// By a few densities for each coordinate that needs it.
void measure_scales(const Target& target, Mode& mode, Checkpoint checkpoint) {
  Objective objective(target, checkpoint);
  const std::vector<bool> covered = in_blocks(target);
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    if (covered[c] && (!target.is_natural(c) || target.dimension() > most_dense_dimensions)) continue;
    Frame frame{mode.position, mode.log_density, Matrix(1, target.dimension())};
    frame.axes(0, c) = 1;
    objective.rescale(frame);
    mode.sd[c] = frame.axes(0, c);
  }
}

bool is_latent(const Target& target, std::size_t c) { return target.prior_at(target.place_of(c)).parameter.latent; }

/// By coordinate, whether it may set the spread of latent ones. Maximising over such a one leads into the funnel.
std::vector<bool> possible_spreads(const Target& target, const std::vector<std::size_t>& smooth, const Mode& mode,
                                   Checkpoint& checkpoint) {
  std::vector<EffectLevel> levels = group_effects(target);
  if (levels.empty()) levels = probed_effects(target, mode.position, mode.sd, std::ref(checkpoint));
  std::vector<bool> is_effect(target.dimension());
  const std::vector<Pack> position(mode.position.begin(), mode.position.end());
  std::vector<Pack> slopes(position.size());
  for (const EffectLevel& level : levels) {
    std::vector<Pack> outputs(level.outputs);
    std::vector<Pack> weights(level.outputs);
    for (const EffectLevel::Effect& effect : level.effects) {
      weights[effect.log_sd] = 1.0;
      is_effect[effect.coordinate] = true;
    }
    Workspace workspace;
    level.program.evaluate(position, outputs, workspace);
    level.program.add_gradient(position, weights, slopes, workspace);
  }
  // Of a latent parameter that is no known effect, any hyperparameter may be the spread: most likely a positive one.
  const bool all_known =
      std::ranges::all_of(smooth, [&](std::size_t c) { return is_effect[c] || !is_latent(target, c); });
  std::vector<bool> spreads(target.dimension());
  for (const std::size_t c : smooth) {
    const bool is_suspect = !is_latent(target, c) && !is_effect[c] && (levels.empty() || !target.is_natural(c));
    spreads[c] = slopes[c][0] != 0 || (!all_known && is_suspect);
  }
  return spreads;
}

/// The highest point given the start of the blocks, of the discrete parameters and of any spreads.
void settle(const Target& target, bool has_funnel, Mode& mode, Checkpoint checkpoint) {
  const std::vector<bool> covered = in_blocks(target);
  std::vector<std::size_t> smooth;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    if (!covered[c] && !has_jumps(target, c)) smooth.push_back(c);
  }
  equilibrate(target, smooth, mode, checkpoint);
  const std::vector<bool> held =
      has_funnel ? possible_spreads(target, smooth, mode, checkpoint) : std::vector<bool>(target.dimension());
  std::vector<std::size_t> free = smooth;
  std::erase_if(free, [&](std::size_t c) { return held[c]; });
  ascend(target, free, mode, checkpoint);
  equilibrate(target, smooth, mode, checkpoint);
  for (std::size_t c = 0; c < held.size(); ++c) {
    if (held[c] && !target.is_natural(c)) mode.sd[c] = min(mode.sd[c], usual_sd);
  }
}

bool has_group_effects(const Target& target) {
  const std::vector<bool> covered = in_blocks(target);
  std::size_t latent = 0;
  std::size_t left_to_model = 0;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    const AssignedPrior& assigned = target.prior_at(target.place_of(c));
    if (covered[c]) continue;
    if (assigned.parameter.latent) ++latent;
    if (assigned.parameter.latent || assigned.parameter.prior.empty()) ++left_to_model;
  }
  // One latent parameter makes no funnel worth the name. The graph also knows effects that were not declared latent,
  // but only a parameter with no prior of its own can be one, so other models need not be traced.
  if (latent >= 2 || left_to_model < 2) return latent >= 2;
  std::size_t effects = 0;
  for (const EffectLevel& level : group_effects(target)) effects += level.effects.size();
  return effects >= 2;
}

}  // namespace

std::vector<double> first_position(const Target& target, std::uint64_t seed) {
  return feasible_position(target, seed, Guess::random);
}

Mode rough_mode(const Target& target, const ModeOptions& options) {
  Monitor monitor(options.progress);
  Mode mode = mode_at(target, first_position(target, options.seed));
  try {
    measure_scales(target, mode, {monitor, "starting", options.max_seconds});
  } catch (const DeadlinePassed&) {  // the rest keep the usual sd
  }
  return mode;
}

TargetKind target_kind(const Target& target) {
  constexpr std::size_t few_dimensions = 12;  // in which the fitted t is hard to beat, blocks or none
  const auto covered = static_cast<std::size_t>(std::ranges::count(in_blocks(target), true));
  const bool all_exact = covered == target.dimension() && std::ranges::all_of(target.blocks(), &Block::exact);
  const bool latent = std::ranges::any_of(target.priors(), [](const AssignedPrior& p) { return p.parameter.latent; });
  if (all_exact || (covered > 0 && latent) || (target.dimension() > few_dimensions && 2 * covered > target.dimension()))
    return TargetKind::blocks;
  if (has_group_effects(target)) return TargetKind::hierarchy;
  return target.dimension() > most_dense_dimensions ? TargetKind::large : TargetKind::small;
}

std::vector<Mode> survey(const Target& target, const ModeOptions& options) {
  const TargetKind kind = target_kind(target);
  if (kind == TargetKind::small) {
    std::vector<Mode> modes = find_modes(target, options);
    require_precision(target, modes.front());
    return modes;
  }
  const bool by_differences = kind == TargetKind::hierarchy && target.dimension() <= most_dense_dimensions;
  if (target.dimension() == 0 || (!by_differences && !target.has_gradient())) return {rough_mode(target, options)};
  Monitor monitor(options.progress);
  Mode mode = mode_at(target, feasible_position(target, options.seed, Guess::central));
  try {
    settle(target, kind != TargetKind::large, mode, {monitor, "starting", options.max_seconds});
  } catch (const DeadlinePassed&) {  // the best point so far will do
  }
  return {mode};
}

std::vector<State<Pack>> start_chains(const Target& target, const std::vector<Mode>& modes, std::size_t chains,
                                      std::size_t moves, std::uint64_t seed) {
  std::vector<State<Pack>> packs;
  // Twice a normal draw falls by 2 for each coordinate on average. This is far out in the tail of that.
  const double most_drop = 20 + 5 * static_cast<double>(target.dimension());
  for (std::size_t first = 0; first < chains; first += lane_count) {
    Site<Pack> site = target.site<Pack>();
    std::vector<Pack> centre(target.dimension());
    std::vector<Pack> offset(target.dimension());
    Pack floor{};
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const Mode& mode = modes[(first + lane) % modes.size()];
      Random<double> random(seed_for(Purpose::chain_starts, seed), first + lane);
      const std::vector<double> away = overdispersed_offset(mode, random);
      for (std::size_t c = 0; c < away.size(); ++c) {
        centre[c].set(lane, mode.position[c]);
        offset[c].set(lane, is_finite(away[c]) ? away[c] : 0);
      }
      floor.set(lane, mode.log_density - most_drop);
    }
    // A start that has fallen off a cliff retreats towards its mode: gently, to stay dispersed, but if need be by 1e44.
    Pack reach = 1.0;
    for (int retreat = 0; retreat <= 200; ++retreat) {
      for (std::size_t c = 0; c < centre.size(); ++c) site.position[c] = centre[c] + reach * offset[c];
      const Pack& height = target.evaluate(site);
      const Bits sound = height > floor && height < infinity;
      if (all(sound)) break;
      reach = select(sound, reach, retreat < 199 ? 0.6 * reach : 0.0);
    }
    packs.emplace_back(target, std::move(site), Random<Pack>(seed, first), moves);
  }
  return packs;
}

}  // namespace relmc
