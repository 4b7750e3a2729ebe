#include <algorithm>
#include <map>
#include <relmc/base/sorting.hpp>
#include <relmc/samplers/search/probed_effects.hpp>

namespace relmc {
namespace {

using Coordinates = std::vector<std::size_t>;

/// How far a coordinate is moved to see what depends on it, in its sds.
constexpr double probe_step = 0.01;
/// A coordinate matters if moving it by its sd moves an effect's mean by this many of the effect's own, or its log sd
/// by this much. That is well above rounding, and below the part of one mean in a million groups.
constexpr double least_dependence = 1e-4;
/// Of an effect and another coordinate. Each pair costs about one density.
constexpr std::size_t most_probed_pairs = 50'000;

/// The latent coordinates by the stem of their names, the most numerous first, as those are lowest in a hierarchy.
std::vector<Coordinates> latent_plates(const Target& target) {
  std::map<std::string, Coordinates> by_stem;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    const Parameter& parameter = target.prior_at(target.place_of(c)).parameter;
    if (parameter.latent) by_stem[parameter.name.substr(0, parameter.name.find('['))].push_back(c);
  }
  std::vector<Coordinates> plates;
  plates.reserve(by_stem.size());
  for (auto& [stem, coordinates] : by_stem) plates.push_back(std::move(coordinates));
  sort_stably(plates, std::greater{}, &Coordinates::size);
  return plates;
}

struct Peak {
  Pack mean, log_sd;
};

/// The normal that matches the prior of one coordinate at its peak, given the rest of the site, by Newton's method.
/// NaN where there is none.
Peak peak_of_prior(const Target& target, Site<Pack>& site, std::size_t c, double scale) {
  const Pack given = site.position[c];
  const auto log_prior = [&](const Pack& u) {
    site.position[c] = u;
    const Pack log_jacobian = target.constrain(site);
    return log_jacobian + target.log_prior(site.point());
  };
  Pack mean = given;
  Pack sd = scale;
  Bits found{};
  for (int iteration = 0; iteration < 20 && !all(found || !is_finite(mean)); ++iteration) {
    const Pack h = 0.1 * sd;
    const Pack ahead = log_prior(mean + h);
    const Pack behind = log_prior(mean - h);
    const Pack new_sd = h / sqrt(2.0 * log_prior(mean) - ahead - behind);
    const Pack step = (ahead - behind) / (2.0 * h) * square(new_sd);
    found = abs(step) < 1e-7 * new_sd && abs(new_sd - sd) < 1e-3 * sd;
    mean += target.is_natural(c) ? step : min(max(step, -2.0), 2.0);  // an exponential tail makes Newton overshoot
    sd = new_sd;
  }
  site.position[c] = given;
  return {select(found, mean, not_a_number), select(found, log(sd), not_a_number)};
}

/// A value at the probed position, and its slopes by the coordinates that matter.
struct Linear {
  double value = 0;
  std::vector<std::pair<std::size_t, double>> slopes{};

  /// Whether the two differ by less than `tolerance`, here and one sd away.
  [[nodiscard]] bool matches(const Linear& other, std::span<const double> scales, double tolerance) const {
    return abs(value - other.value) < tolerance &&
           std::ranges::equal(slopes, other.slopes, [&](const auto& a, const auto& b) {
             return a.first == b.first && abs(a.second - b.second) * scales[a.first] < tolerance;
           });
  }
};

struct ProbedEffect {
  std::size_t coordinate;
  Linear mean{}, log_sd{};
};

/// Nothing unless each member's prior depends on some of `parents`, and on none of `peers`.
std::vector<ProbedEffect> probe_plate(const Target& target, const Coordinates& plate, const Coordinates& peers,
                                      const Coordinates& parents, std::span<const double> position,
                                      std::span<const double> scales, const std::function<void()>& checkpoint) {
  // In each pack, lane 0 is the position itself, lane 1 has the peers moved, and the others have one parent moved.
  constexpr std::size_t parents_in_pack = lane_count - 2;
  std::vector<ProbedEffect> effects;
  for (const std::size_t c : plate) effects.push_back({c});
  Site<Pack> site = target.site<Pack>();
  for (std::size_t first = 0; first < parents.size(); first += parents_in_pack) {
    const auto moved = std::span(parents).subspan(first, std::min(parents_in_pack, parents.size() - first));
    std::ranges::copy(position, site.position.begin());
    for (const std::size_t c : peers) site.position[c].set(1, position[c] + probe_step * scales[c]);
    for (std::size_t k = 0; k < moved.size(); ++k)
      site.position[moved[k]].set(k + 2, position[moved[k]] + probe_step * scales[moved[k]]);
    for (ProbedEffect& effect : effects) {
      if (checkpoint) checkpoint();
      const auto [mean, log_sd] = peak_of_prior(target, site, effect.coordinate, scales[effect.coordinate]);
      const Pack mean_change = (mean - mean[0]) / probe_step;
      const Pack log_sd_change = (log_sd - log_sd[0]) / probe_step;
      const Bits moves_mean = abs(mean_change) > least_dependence * exp(log_sd[0]);
      const Bits moves_sd = abs(log_sd_change) > least_dependence;
      if (!all(is_finite(mean + log_sd)) || (moves_mean || moves_sd)[1] != 0) return {};
      effect.mean.value = mean[0];
      effect.log_sd.value = log_sd[0];
      for (std::size_t k = 0; k < moved.size(); ++k) {
        if (moves_mean[k + 2] != 0) effect.mean.slopes.emplace_back(moved[k], mean_change[k + 2] / scales[moved[k]]);
        if (moves_sd[k + 2] != 0) effect.log_sd.slopes.emplace_back(moved[k], log_sd_change[k + 2] / scales[moved[k]]);
      }
    }
  }
  std::erase_if(effects, [](const ProbedEffect& e) { return e.mean.slopes.empty() && e.log_sd.slopes.empty(); });
  return effects;
}

EffectLevel probed_level(const std::vector<ProbedEffect>& probed, std::span<const double> position,
                         std::span<const double> scales) {
  Graph graph;
  std::vector<Traced> inputs;
  for (std::size_t c = 0; c < position.size(); ++c) inputs.push_back(graph.input());
  std::vector<Traced> outputs;
  const auto output_for = [&](const Linear& form) {
    Traced sum = form.value;
    for (const auto& [c, slope] : form.slopes) sum = sum + slope * (inputs[c] - position[c]);
    outputs.push_back(sum);
    return outputs.size() - 1;
  };
  EffectLevel level;
  for (std::size_t i = 0; i < probed.size(); ++i) {
    const ProbedEffect& effect = probed[i];
    const bool same_mean = i > 0 && effect.mean.matches(probed[i - 1].mean, scales, 1e-6 * exp(effect.log_sd.value));
    const bool same_sd = i > 0 && effect.log_sd.matches(probed[i - 1].log_sd, scales, least_dependence);
    const std::size_t mean = same_mean ? level.effects.back().mean : output_for(effect.mean);
    const std::size_t log_sd = same_sd ? level.effects.back().log_sd : output_for(effect.log_sd);
    level.effects.push_back({effect.coordinate, mean, log_sd});
  }
  level.program = Program(graph, outputs, Program::Sweeps::both);
  level.outputs = outputs.size();
  return level;
}

}  // namespace

std::vector<EffectLevel> probed_effects(const Target& target, std::span<const double> position,
                                        std::span<const double> scales, const std::function<void()>& checkpoint) {
  // A plate that is a parent of one already found depends on that one too, and is left as it is. So there is one level.
  std::vector<ProbedEffect> probed;
  std::vector<bool> is_effect(target.dimension());
  std::size_t pairs = 0;
  for (const Coordinates& plate : latent_plates(target)) {
    Coordinates peers;
    Coordinates parents;
    for (std::size_t c = 0; c < target.dimension(); ++c)
      (is_effect[c] || std::ranges::binary_search(plate, c) ? peers : parents).push_back(c);
    pairs += plate.size() * parents.size();
    if (pairs > most_probed_pairs) break;
    for (ProbedEffect& effect : probe_plate(target, plate, peers, parents, position, scales, checkpoint)) {
      is_effect[effect.coordinate] = true;
      probed.push_back(std::move(effect));
    }
  }
  if (probed.empty()) return {};
  return {probed_level(probed, position, scales)};
}

}  // namespace relmc
