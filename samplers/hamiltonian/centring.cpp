#include <algorithm>
#include <relmc/samplers/hamiltonian/centring.hpp>

namespace relmc {

void Centring::Level::condition(const Points& position, Scratch::OfLevel& at) const {
  at.outputs.resize(prior.outputs);
  at.precisions.resize(prior.outputs);
  at.sds.resize(prior.effects.size());
  at.offsets.resize(prior.effects.size());
  prior.program.evaluate(position, at.outputs, at.workspace);
  for (const std::size_t k : spreads) at.precisions[k] = exp(-2.0 * at.outputs[k]);
  for (std::size_t i = 0; i < prior.effects.size(); ++i) {
    const EffectLevel::Effect& effect = prior.effects[i];
    const Pack sd = detail::inverse_sqrt(at.precisions[effect.log_sd] + information[i]);
    Pack slope = pull[i] - information[i] * at.outputs[effect.mean];
    for (std::size_t k = 0; k < globals.size(); ++k) slope -= coupling(i, k) * position[globals[k]];
    at.sds[i] = sd;
    at.offsets[i] = sd * sd * slope;
  }
}

void Centring::expand(std::size_t first, const Points& z, Points& position, Scratch& scratch) const {
  if (first == 0 && !levels_.empty()) {
    position.resize(z.size());
    for (const std::size_t c : others_) position[c] = z[c];
  } else {
    position = z;
  }
  scratch.levels.resize(levels_.size());
  for (std::size_t l = first; l < levels_.size(); ++l) {
    Scratch::OfLevel& at = scratch.levels[l];
    levels_[l].condition(position, at);
    for (std::size_t i = 0; const auto& [c, mean, log_sd] : levels_[l].prior.effects) {
      position[c] = at.outputs[mean] + (at.offsets[i] + at.sds[i] * z[c]);
      ++i;
    }
  }
}

void Centring::reduce(std::size_t first, const Points& position, Points& z, Scratch& scratch) const {
  z = position;
  scratch.levels.resize(levels_.size());
  for (std::size_t l = first; l < levels_.size(); ++l) {
    Scratch::OfLevel& at = scratch.levels[l];
    levels_[l].condition(position, at);
    for (std::size_t i = 0; const auto& [c, mean, log_sd] : levels_[l].prior.effects) {
      z[c] = (position[c] - at.outputs[mean] - at.offsets[i]) / at.sds[i];
      ++i;
    }
  }
}

Pack Centring::log_jacobian(const Scratch& scratch) {
  Pack sum{};
  for (const Scratch::OfLevel& at : scratch.levels) {
    // One log serves four, unless their product is out of range.
    std::size_t i = 0;
    for (; i + 4 <= at.sds.size(); i += 4) {
      const Pack* sd = &at.sds[i];
      const Pack product = (sd[0] * sd[1]) * (sd[2] * sd[3]);
      const Bits fits = product > 1e-300 && product < 1e300;
      sum += all(fits) ? log(product) : select(fits, log(product), log(sd[0]) + log(sd[1]) + log(sd[2]) + log(sd[3]));
    }
    for (; i < at.sds.size(); ++i) sum += log(at.sds[i]);
  }
  return sum;
}

// With w = s^2 P, the prior's share of the precision: dx/dm = w, dx/dg = -s^2 B, and ds/d(log prior sd) = s w.
// The Jacobian's own term, log s, adds w to the last.
void Centring::pull_back(std::size_t first, const Points& position, Points& gradient, Scratch& scratch) const {
  for (std::size_t l = levels_.size(); l-- > first;) {
    const Level& level = levels_[l];
    Scratch::OfLevel& at = scratch.levels[l];
    at.adjoints.assign(level.prior.outputs, Pack{});
    const std::span<const EffectLevel::Effect> effects = level.prior.effects;
    for (std::size_t k = 0; k < level.globals.size(); ++k) {
      Pack sum{};
      for (std::size_t i = 0; i < effects.size(); ++i)
        sum += level.coupling(i, k) * (gradient[effects[i].coordinate] * square(at.sds[i]));
      gradient[level.globals[k]] -= sum;
    }
    // Neighbours mostly have the same prior, whose adjoints then stay in registers.
    for (std::size_t i = 0; i < effects.size();) {
      const std::size_t mean = effects[i].mean;
      const std::size_t log_sd = effects[i].log_sd;
      const Pack centre = at.outputs[mean];
      const Pack precision = at.precisions[log_sd];
      Pack by_mean{};
      Pack by_log_sd{};
      for (; i < effects.size() && effects[i].mean == mean && effects[i].log_sd == log_sd; ++i) {
        const std::size_t c = effects[i].coordinate;
        const Pack slope = gradient[c];
        const Pack share = square(at.sds[i]) * precision;
        gradient[c] = slope * at.sds[i];
        by_mean += slope * share;
        by_log_sd += share * (1.0 + slope * (position[c] - centre + at.offsets[i]));
      }
      at.adjoints[mean] += by_mean;
      at.adjoints[log_sd] += by_log_sd;
    }
    level.prior.program.add_gradient(position, at.adjoints, gradient, at.workspace);
  }
}

std::size_t Centring::effects() const {
  std::size_t count = 0;
  for (const Level& level : levels_) count += level.prior.effects.size();
  return count;
}

/// Measures one level's I, h and B by differences of the gradient, with the later levels' z held still. Differences
/// are right even where the draws have not yet spread out, as a regression on them would not be.
class Centring::Fitter {
 public:
  Fitter(Centring& centring, std::size_t level, const Gradient& gradient, std::vector<std::size_t> globals,
         const std::function<void()>& checkpoint)
      : centring_(centring),
        index_(level),
        level_(centring.levels_[level]),
        gradient_(gradient),
        globals_(std::move(globals)),
        sums_(level_.prior.effects.size()),
        couplings_(sums_.size(), globals_.size()),
        centres_(sums_.size(), globals_.size()) {
    scratch_.gradient.checkpoint = checkpoint;
  }

  void add(const Points& draw) {
    Points z;
    centring_.reduce(index_ + 1, draw, z, scratch_);
    const std::vector<Pack> slopes = data_slopes(z);
    // The weights are the prior variances. Where those are small, the data hardly matter, and any error in the prior's
    // own term is large.
    std::vector<Pack> weights = scratch_.levels[index_].sds;

    // Random signs make the effects' pulls on each other cancel.
    Points moved = z;
    for (const auto& effect : level_.prior.effects) {
      const double step = nudge * gradient_.scales()[effect.coordinate];
      moved[effect.coordinate] += select(random_.uniform() < 0.5, Pack(-step), Pack(step));
    }
    const std::vector<Pack> answers = data_slopes(moved);
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      const std::size_t c = level_.prior.effects[i].coordinate;
      const Pack information = (slopes[i] - answers[i]) / (moved[c] - z[c]);
      weights[i] = select(is_finite(information * square(weights[i])), square(weights[i]), 0.0);
      sums_[i].weight += sum_of_lanes(weights[i]);
      sums_[i].information += weighted(weights[i], information);
      sums_[i].slope += weighted(weights[i], slopes[i]);
      sums_[i].position += weighted(weights[i], z[c]);
    }
    for (std::size_t k = 0; k < globals_.size(); ++k) {
      const double step = nudge * gradient_.scales()[globals_[k]];
      moved = z;
      moved[globals_[k]] += step;
      const std::vector<Pack> changed = data_slopes(moved);
      for (std::size_t i = 0; i < sums_.size(); ++i) {
        couplings_(i, k) += weighted(weights[i], (slopes[i] - changed[i]) / step);
        centres_(i, k) += weighted(weights[i], z[globals_[k]]);
      }
    }
    draws_ += lane_count;
  }

  void finish() {
    const std::vector<std::size_t> kept = globals_that_matter();
    level_.coupling = Matrix(sums_.size(), kept.size());
    for (const std::size_t k : kept) level_.globals.push_back(globals_[k]);
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      if (!is_informed(i)) continue;
      const auto [weight, information, slope, position] = sums_[i];
      level_.information[i] = information / weight;
      level_.pull[i] = (slope + level_.information[i] * position) / weight;
      for (std::size_t k = 0; k < kept.size(); ++k) {
        level_.coupling(i, k) = couplings_(i, kept[k]) / weight;
        level_.pull[i] += level_.coupling(i, k) * centres_(i, kept[k]) / weight;
      }
    }
  }

 private:
  static constexpr double nudge = 0.01;  ///< in sds

  struct Sums {
    double weight = 0, information = 0, slope = 0, position = 0;
  };

  static double weighted(const Pack& weight, const Pack& x) {
    return sum_of_lanes(select(is_finite(x), weight * x, 0.0));
  }

  [[nodiscard]] bool is_informed(std::size_t i) const { return sums_[i].weight > 0 && sums_[i].information > 0; }

  /// By effect, the gradient less that of its own prior. NaN where the density is not finite.
  std::vector<Pack> data_slopes(const Points& z) {
    Points position;
    Points gradient(z.size());
    centring_.expand(index_ + 1, z, position, scratch_);
    const Bits inside = is_finite(gradient_(position, gradient, scratch_.gradient));
    centring_.pull_back(index_ + 1, position, gradient, scratch_);
    Scratch::OfLevel& at = scratch_.levels[index_];
    level_.condition(position, at);
    std::vector<Pack> slopes;
    slopes.reserve(sums_.size());
    for (const auto& [c, mean, log_sd] : level_.prior.effects)
      slopes.push_back(
          select(inside, gradient[c] + (position[c] - at.outputs[mean]) * at.precisions[log_sd], not_a_number));
    return slopes;
  }

  /// Each costs two operations for every effect, and is worth them if moving it by its sd would move the vector of
  /// the z by half a unit.
  [[nodiscard]] std::vector<std::size_t> globals_that_matter() const {
    std::vector<std::size_t> kept;
    for (std::size_t k = 0; k < globals_.size(); ++k) {
      double squares = 0;
      for (std::size_t i = 0; i < sums_.size(); ++i) {
        if (!is_informed(i)) continue;
        const double weight = sums_[i].weight;
        squares += square(couplings_(i, k) / weight) / (draws_ / weight + sums_[i].information / weight);
      }
      if (sqrt(squares) * gradient_.scales()[globals_[k]] > 0.5) kept.push_back(k);
    }
    return kept;
  }

  Centring& centring_;
  std::size_t index_;
  Level& level_;
  const Gradient& gradient_;
  std::vector<std::size_t> globals_;
  std::vector<Sums> sums_;
  Matrix couplings_, centres_;
  double draws_ = 0;
  Scratch scratch_;
  Random<Pack> random_{0};
};

Centring::Centring(std::vector<EffectLevel> levels, const Gradient& gradient, std::span<const Points> draws,
                   const std::function<void()>& checkpoint) {
  constexpr std::size_t most_globals = 24;  // each is a gradient for every draw, and a column of B
  std::vector<bool> is_global(gradient.scales().size());
  for (const std::size_t c : gradient.coordinates()) is_global[c] = true;
  for (EffectLevel& prior : levels) {
    std::erase_if(prior.effects, [&](const EffectLevel::Effect& effect) { return !is_global[effect.coordinate]; });
    const std::size_t count = prior.effects.size();
    if (count == 0) continue;
    Level level{
        .prior = std::move(prior), .information = std::vector<double>(count), .pull = std::vector<double>(count)};
    for (const EffectLevel::Effect& effect : level.prior.effects) {
      is_global[effect.coordinate] = false;
      level.spreads.push_back(effect.log_sd);
    }
    std::ranges::sort(level.spreads);
    level.spreads.erase(std::unique(level.spreads.begin(), level.spreads.end()), level.spreads.end());
    levels_.push_back(std::move(level));
  }
  std::vector<bool> is_effect(is_global.size());
  for (const Level& level : levels_) {
    for (const EffectLevel::Effect& effect : level.prior.effects) is_effect[effect.coordinate] = true;
  }
  for (std::size_t c = 0; c < is_effect.size(); ++c) {
    if (!is_effect[c]) others_.push_back(c);
  }
  std::vector<std::size_t> globals;
  std::ranges::copy_if(gradient.coordinates(), std::back_inserter(globals),
                       [&](std::size_t c) { return is_global[c]; });
  if (globals.size() > most_globals) globals.clear();
  for (std::size_t l = levels_.size(); l-- > 0;) {
    Fitter fitter(*this, l, gradient, globals, checkpoint);
    for (const Points& draw : draws) fitter.add(draw);
    fitter.finish();
  }
}

}  // namespace relmc
