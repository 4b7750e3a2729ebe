// The one loop that runs chains: eight to a pack, and packs over threads.
#pragma once

#include <relmc/engine/run/monitor.hpp>
#include <relmc/engine/run/sampler.hpp>

namespace relmc {

class Chains {
 public:
  /// Called with the pack's index, the index of the draw within this stretch, and the pack's state.
  using Keep = std::function<void(std::size_t, std::size_t, State<Pack>&)>;

  struct Stretch {
    std::string_view phase;
    std::size_t draws = 0;  ///< for each chain
    std::size_t thin = 1;
    double deadline = infinity;  ///< on the monitor's clock
  };

  /// Summed over the reported chains, since the last reset. detail::Counts says what each is.
  struct Totals {
    double proposals = 0, undefined = 0;
    double trajectories = 0, divergent = 0, unresolved = 0, gradients = 0;
  };

  /// Lanes past `count` fill the last pack. They run, and help to tune, but are never reported.
  Chains(std::vector<State<Pack>> packs, std::size_t count, std::size_t threads);

  /// Returns the draws made for each chain, which fall short if the monitor cancels or the deadline passes.
  /// It opens one parallel region, or none if the work is small.
  std::size_t advance(const Sampler& sampler, Stretch stretch, Monitor& monitor, const Keep& keep);

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t lanes() const { return packs_.size() * lane_count; }
  [[nodiscard]] std::size_t dimension() const { return packs_.front().position().size(); }
  [[nodiscard]] std::span<State<Pack>> states() { return packs_; }

  /// By move, over the first `chains` lanes, since the last reset.
  [[nodiscard]] std::vector<double> acceptance(std::size_t chains) const;
  [[nodiscard]] Totals totals() const;

  /// Begins a window of warm-up, or the sampling. It resets the counts.
  void begin(bool warming_up);

 private:
  class Schedule;

  std::vector<State<Pack>> packs_;
  std::size_t count_, threads_;
  double seconds_per_iteration_ = infinity;  ///< of one pack; infinite until measured
  /// Since `begin`. One slice would mislead, as a sampler may do the work of many iterations in one.
  double timed_seconds_ = 0, timed_iterations_ = 0;
  bool has_used_threads_ = false;
};

}  // namespace relmc
