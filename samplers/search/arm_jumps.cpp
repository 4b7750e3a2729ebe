#include <relmc/samplers/proposals/fitted_t.hpp>
#include <relmc/samplers/search/arm_jumps.hpp>
#include <relmc/samplers/search/arms.hpp>

namespace relmc {
namespace {

class ArmJumps final : public Sampler {
 public:
  ArmJumps(const Setup& setup, const Arms& arms)
      : move_(setup.add_move("arms")),
        proposal_(with_patches(setup.modes, arms), setup.coordinates),
        // A chain that is in an arm stays until the next jump, which matters in proportion to how often it is there.
        every_(arms.share > 0.01    ? 1
               : arms.share > 0.002 ? 4
                                    : 16) {}

  void step(State<Pack>& state) const override {
    if (state.iteration % every_ != 0) return;
    const std::span<Pack> room(state.ledger.scratch);
    const FittedT::Latent<Pack> latent{room.first(proposal_.dimension()), room.last(proposal_.dimension())};
    const Pack log_q_here = proposal_.log_density<Pack>(state.position(), latent.y);
    state.metropolis(move_, log_q_here - proposal_.draw<Pack>(state.random, latent, state.proposal()));
  }

  void adapt(const Window& window) override { proposal_.learn(window); }

 private:
  static std::vector<Mode> with_patches(std::vector<Mode> modes, const Arms& arms) {
    modes.insert(modes.end(), arms.patches.begin(), arms.patches.end());
    return modes;
  }

  Move move_;
  FittedT proposal_;
  std::size_t every_;
};

}  // namespace

std::unique_ptr<Sampler> arm_jumps(const Setup& setup) {
  if (setup.coordinates.size() < setup.target.dimension()) return nullptr;
  try {
    const Arms arms = find_arms(setup.target, setup.modes, setup.checkpoint);
    return arms.patches.empty() ? nullptr : std::make_unique<ArmJumps>(setup, arms);
  } catch (const DeadlinePassed&) {
    return nullptr;
  }
}

}  // namespace relmc
