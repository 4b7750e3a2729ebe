// The default method. The target's structure picks the first moves, and what warm-up shows of them picks the rest.
#include <relmc/samplers/gibbs.hpp>
#include <relmc/samplers/hamiltonian/hamiltonian.hpp>
#include <relmc/samplers/metropolis.hpp>
#include <relmc/samplers/random_walk.hpp>
#include <relmc/samplers/resampler.hpp>
#include <relmc/samplers/search/arm_jumps.hpp>
#include <relmc/samplers/search/start.hpp>

namespace relmc {
namespace {

/// Trajectories, with sweeps of single steps added if they prove to be obstructed. Those steps are of all lengths, and
/// need no smoothness.
class GuardedHamiltonian final : public Sampler {
 public:
  explicit GuardedHamiltonian(const Setup& setup)
      : trajectories_(setup),
        dimension_(static_cast<double>(setup.coordinates.size())),
        sweep_(coordinate_sweep(setup)) {}

  void step(State<Pack>& state) const override {
    trajectories_.step(state);
    if (sweep_every_ > 0 && state.iteration % sweep_every_ == 0) sweep_->step(state);
  }

  void adapt(const Window& window) override {
    trajectories_.adapt(window);
    if (sweep_every_ == 0 && !trajectories_.is_obstructed()) return;
    trajectories_.rely_on_other_moves();
    sweep_->adapt(window);
    sweep_every_ = static_cast<std::size_t>(std::ceil(dimension_ / trajectories_.cost()));  // at most half of the work
  }

 private:
  Hamiltonian trajectories_;
  double dimension_;
  std::unique_ptr<Sampler> sweep_;
  std::size_t sweep_every_ = 0;  ///< 0 for never
};

std::unique_ptr<Sampler> guarded_hamiltonian(const Setup& setup) { return std::make_unique<GuardedHamiltonian>(setup); }

/// The fitted t, whose acceptance rate decides how much else is needed.
class Automatic final : public Sampler {
 public:
  explicit Automatic(const Setup& setup)
      : setup_(setup), independence_(setup), mirror_(setup.add_move("mirror")), walk_(setup), arms_(arm_jumps(setup)) {}

  void step(State<Pack>& state) const override {
    if (resampler_) {
      resampler_->step(state);
    } else {
      independence_.step(state);
    }
    if ((state.iteration & (walk_every_ - 1)) == 0) walk_.step(state);  // frees a chain that is stuck in a tail
    if (arms_) arms_->step(state);
    if (fallback_) fallback_->step(state);
  }

  void adapt(const Window& window) override {
    const double acceptance = independence_.acceptance(window);
    const double time = autocorrelation_time(window);
    independence_.adapt(window);
    walk_.adapt(window);
    if (arms_) arms_->adapt(window);
    // The first window's rate is that of the Laplace approximation, and of chains that have not yet come in.
    if (++windows_ >= 2 && !window.is_last) choose_fallback(acceptance, time);
    if (fallback_) fallback_->adapt(window);
    // The more often the t is rejected, the longer a chain can stick, and the less a further density adds to the cost.
    // But a step of the walk is worth 0.3 / dimension effective draws, which frees no chain in many dimensions.
    const bool walk_is_idle = uses_trajectories_ || (setup_.coordinates.size() > 50 && acceptance > 0.15);
    walk_every_ = acceptance > 0.6 || walk_is_idle ? 16 : acceptance > 0.3 ? 4 : 1;
    if (window.is_last && walk_every_ == 16 && !fallback_ && !arms_) start_resampling();
  }

 private:
  void start_resampling() {
    if (independence_.proposal().t().is_mixture() || setup_.coordinates.size() < setup_.target.dimension()) return;
    resampler_.emplace(setup_.target, independence_.proposal(), independence_.move(), mirror_);
    if (!resampler_->is_usable()) return resampler_.reset();
    walk_every_ = Resampler::steps_in_line;
  }

  /// Roughly, in iterations. It can show no more than half of the window's length.
  double autocorrelation_time(const Window& window) {
    if (window.states.empty()) return not_a_number;  // a window that a program has made for itself
    const std::size_t now = window.states.front().iteration;
    const std::size_t length = now - std::exchange(window_start_, now);
    return static_cast<double>(length * window.states.size() * lane_count) / window.effective_draws;
  }

  /// At an acceptance rate a, an effective draw takes at least 4 / a densities, with the walk's. A trajectory takes
  /// some 25, and a sweep several for each coordinate.
  /// The rate can mislead both ways: a few chains may stick while the rest move freely, and jumps along the arms may do
  /// the t's work for it. So the chains' own autocorrelation time overrules it.
  void choose_fallback(double acceptance, double time) {
    is_slow_ = is_slow_ || time > 50;             // about twice what a trajectory costs
    if (arms_ && !fallback_ && time < 8) return;  // which no dearer move would beat
    if (is_slow_) acceptance = 0;
    if (!uses_trajectories_ && acceptance < 0.15 && setup_.target.has_gradient()) {
      fallback_ = gibbs_cycle(setup_, {.smooth = guarded_hamiltonian});
      uses_trajectories_ = true;
    } else if (!uses_trajectories_ && (acceptance < 0.05) != (fallback_ != nullptr)) {
      fallback_ = fallback_ ? nullptr : gibbs_cycle(setup_, {});
    }
  }

  Setup setup_;
  Independence independence_;
  Move mirror_;
  std::optional<Resampler> resampler_;  ///< which takes over from the independence steps after warm-up
  RandomWalk walk_;
  std::unique_ptr<Sampler> arms_, fallback_;
  std::size_t walk_every_ = 1;  ///< a power of two
  std::size_t windows_ = 0, window_start_ = 0;
  bool is_slow_ = false;
  bool uses_trajectories_ = false;
};

std::unique_ptr<Sampler> make_automatic(const Setup& setup) {
  const Target& target = setup.target;
  const TargetKind kind = target_kind(target);
  if (kind == TargetKind::small) return std::make_unique<Automatic>(setup);
  // Even by finite differences, trajectories beat sweeps on a hierarchy, as only they are free of its funnel.
  const bool by_differences = kind == TargetKind::hierarchy && target.dimension() <= most_dense_dimensions;
  if (by_differences || target.has_gradient()) return gibbs_cycle(setup, {.smooth = guarded_hamiltonian});
  return gibbs_cycle(setup, {});
}

}  // namespace

Method automatic() { return {"auto", make_automatic, {.allows_exact = true}}; }

}  // namespace relmc
