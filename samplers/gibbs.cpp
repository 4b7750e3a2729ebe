// Metropolis-within-Gibbs: a cycle of samplers, each on its own coordinates.
#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/samplers/gibbs.hpp>
#include <relmc/samplers/hamiltonian/hamiltonian.hpp>
#include <relmc/samplers/random_walk.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

class Cycle final : public Sampler {
 public:
  explicit Cycle(std::vector<std::unique_ptr<Sampler>> parts) : parts_(std::move(parts)) {}

  void step(State<Pack>& state) const override {
    for (const auto& part : parts_) part->step(state);
  }
  void adapt(const Window& window) override {
    for (const auto& part : parts_) part->adapt(window);
  }

 private:
  std::vector<std::unique_ptr<Sampler>> parts_;
};

class ExactDraw final : public Sampler {
 public:
  explicit ExactDraw(const Setup& setup) : move_(setup.add_move("exact draw")) {}
  void step(State<Pack>& state) const override { state.draw_block(move_); }

 private:
  Move move_;
};

/// One step for each coordinate, which carries the later ones along by their regression on it: a column of the
/// Cholesky factor. For a regression this is centring and scaling the covariates, and it serves any model.
class CoordinateSweep final : public Sampler {
 public:
  explicit CoordinateSweep(const Setup& setup)
      : shape_(setup.modes.front(), setup.coordinates), steps_(shape_.dimension(), best_scale(1)) {
    for (std::size_t j = 0; j < shape_.dimension(); ++j) {
      moves_.push_back(setup.over({setup.coordinates[j]}).add_move("step"));
      moves_.back().coordinates.assign(setup.coordinates.begin() + static_cast<std::ptrdiff_t>(j),
                                       setup.coordinates.end());
    }
  }

  void step(State<Pack>& state) const override {
    for (std::size_t j = 0; j < moves_.size(); ++j) {
      const Pack length = steps_[j] * stretch(state) * state.random.normal();
      for (std::size_t i = j; i < moves_.size(); ++i) {
        const std::size_t c = shape_.coordinates()[i];
        state.proposal()[c] = state.position()[c] + shape_.factor()(i, j) * length;
      }
      state.metropolis(moves_[j]);
    }
  }

  void adapt(const Window& window) override {
    const Matrix before = shape_.factor();
    shape_.learn(window);
    for (std::size_t j = 0; j < moves_.size(); ++j) {
      const double acceptance = window.acceptance_of(moves_[j]);
      if (!std::isnan(acceptance)) steps_[j] *= step_correction(acceptance, 1) * before(j, j) / shape_.factor()(j, j);
    }
  }

 private:
  Ellipsoid shape_;
  std::vector<double> steps_;
  std::vector<Move> moves_;
};

/// Hands out each of a setup's coordinates once.
class Unclaimed {
 public:
  explicit Unclaimed(const Setup& setup) : free_(setup.target.dimension()) {
    for (const std::size_t c : setup.coordinates) free_[c] = true;
  }

  [[nodiscard]] bool has_all(const std::vector<std::size_t>& coordinates) const {
    return !coordinates.empty() && std::ranges::all_of(coordinates, [&](std::size_t c) { return free_[c]; });
  }
  void claim(const std::vector<std::size_t>& coordinates) {
    for (const std::size_t c : coordinates) free_[c] = false;
  }
  [[nodiscard]] std::vector<std::size_t> rest() const {
    std::vector<std::size_t> coordinates;
    for (std::size_t c = 0; c < free_.size(); ++c) {
      if (free_[c]) coordinates.push_back(c);
    }
    return coordinates;
  }

 private:
  std::vector<bool> free_;
};

}  // namespace

std::unique_ptr<Sampler> coordinate_sweep(const Setup& setup) {
  if (setup.coordinates.size() <= most_dense_dimensions) return std::make_unique<CoordinateSweep>(setup);
  std::vector<std::unique_ptr<Sampler>> steps;
  steps.reserve(setup.coordinates.size());
  for (const std::size_t c : setup.coordinates) steps.push_back(random_walk().make(setup.over({c})));
  return std::make_unique<Cycle>(std::move(steps));
}

std::unique_ptr<Sampler> gibbs_cycle(const Setup& setup, const GibbsPlan& plan) {
  const Target& target = setup.target;
  Unclaimed unclaimed(setup);
  std::vector<std::unique_ptr<Sampler>> parts;
  for (const GibbsBlock& block : plan.given) {
    std::vector<std::size_t> coordinates;
    for (const std::string& name : block.parameters) {
      for (const std::size_t c : target.coordinates_of(name)) {
        if (std::ranges::find(coordinates, c) == coordinates.end()) coordinates.push_back(c);
      }
    }
    if (coordinates.empty())
      throw InputError("the Gibbs block (" + joined(block.parameters) + ") has nothing to update. Remove it.");
    unclaimed.claim(coordinates);
    parts.push_back(block.method.make(setup.over(coordinates)));
  }
  for (std::size_t b = 0; b < target.blocks().size(); ++b) {
    const std::vector<std::size_t> coordinates = target.coordinates_of(target.blocks()[b].places);
    if (!unclaimed.has_all(coordinates) || (plan.uses && !plan.uses(target.blocks()[b]))) continue;
    unclaimed.claim(coordinates);
    const Setup part = setup.over(coordinates, b);
    parts.push_back(target.blocks()[b].exact ? std::make_unique<ExactDraw>(part) : random_walk().make(part));
  }
  std::vector<std::size_t> smooth = unclaimed.rest();
  std::erase_if(smooth, [&](std::size_t c) { return has_jumps(target, c); });
  if (plan.smooth && !smooth.empty()) {
    unclaimed.claim(smooth);
    parts.push_back(plan.smooth(setup.over(smooth)));
  }
  if (const std::vector<std::size_t> rest = unclaimed.rest(); !rest.empty())
    parts.push_back(coordinate_sweep(setup.over(rest)));
  return std::make_unique<Cycle>(std::move(parts));
}

Method gibbs(std::vector<GibbsBlock> blocks) {
  return {"gibbs",
          [plan = GibbsPlan{std::move(blocks)}](const Setup& setup) { return gibbs_cycle(setup, plan); },
          {.updates_blocks = true}};
}

// A block of latent parameters keeps its own update, since it may be of discrete ones.
Method hamiltonian() {
  return {"hamiltonian", [](const Setup& setup) {
            const auto is_latent = [&](std::size_t place) { return setup.target.prior_at(place).parameter.latent; };
            return gibbs_cycle(
                setup, {.uses = [&](const Block& block) { return std::ranges::all_of(block.places, is_latent); },
                        .smooth = [](const Setup& part) { return std::make_unique<Hamiltonian>(part); }});
          }};
}

}  // namespace relmc
