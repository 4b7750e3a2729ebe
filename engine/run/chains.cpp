#include <algorithm>
#include <cassert>
#include <numeric>
#include <relmc/base/parallel.hpp>
#include <relmc/engine/run/chains.hpp>

namespace relmc {
namespace {

/// Waking a team takes some tens of microseconds on an idle machine, and far longer on a busy one.
constexpr double seconds_worth_threads = 2e-3;
/// Tuning can make an iteration a hundred times dearer, so a stretch opens with a short slice, and each later one is
/// at most this many times as long.
constexpr double slice_growth = 16;

}  // namespace

/// Deals out a stretch in slices of about one report's time, each to the idle pack that is farthest behind. So the
/// packs keep level, as they must if a deadline cuts them off, and no thread ever waits for another. A pack's draws
/// depend on its own state alone, so neither the slices nor the threads can change them.
class Chains::Schedule {
 public:
  Schedule(Chains& chains, const Sampler& sampler, Stretch stretch, Monitor& monitor, const Keep& keep)
      : chains_(chains),
        sampler_(sampler),
        stretch_(stretch),
        monitor_(monitor),
        keep_(keep),
        total_(stretch.draws * stretch.thin),
        done_(chains.packs_.size()),
        busy_(chains.packs_.size()) {}

  /// Runs one slice, from any thread. Returns whether there was one to run.
  bool run_slice(bool move_to_this_thread) {
    const std::optional<Slice> slice = take();
    if (!slice) return false;
    State<Pack>& state = chains_.packs_[slice->pack];
    // A copy lies in this thread's own part of the heap, where no other thread's writes disturb the cache.
    if (move_to_this_thread) state = State<Pack>(state);
    const Stopwatch stopwatch;
    try {
      Checkpoint checkpoint(monitor_, stretch_.phase, stretch_.deadline, slice->fraction);
      checkpoint();
      state.ledger.checkpoint = slice->is_slow ? std::function<void()>(checkpoint) : nullptr;
      iterate(state, *slice);
    } catch (const DeadlinePassed&) {
      return stop();
    } catch (...) {
      stop();
      if (monitor_.cancelled()) return false;
      throw;
    }
    give_back(*slice, stopwatch.seconds());
    return true;
  }

  // These two are for when no slice is running.
  [[nodiscard]] std::size_t draws() const { return std::ranges::min(done_) / stretch_.thin; }
  [[nodiscard]] double seconds_left() const {
    return static_cast<double>(total_ * done_.size() - all_done()) * chains_.seconds_per_iteration_;
  }

 private:
  struct Slice {
    std::size_t pack, first, length;
    double fraction;  ///< of the stretch that every pack has done
    bool is_slow;     ///< so that even one iteration must look at the clock as it goes
  };

  [[nodiscard]] std::size_t all_done() const { return std::reduce(done_.begin(), done_.end()); }

  std::optional<Slice> take() {
    const std::scoped_lock lock(mutex_);
    std::optional<std::size_t> last;
    for (std::size_t pack = 0; pack < done_.size() && !stopped_; ++pack) {
      if (!busy_[pack] && done_[pack] < (last ? done_[*last] : total_)) last = pack;
    }
    if (!last) return std::nullopt;
    busy_[*last] = true;
    const std::size_t first = done_[*last];
    const double affordable = seconds_between_reports / chains_.seconds_per_iteration_;
    const double length = std::clamp(min(affordable, slice_growth * static_cast<double>(first + 1)), 1.0,
                                     static_cast<double>(total_ - first));
    return Slice{*last, first, static_cast<std::size_t>(length),
                 static_cast<double>(std::ranges::min(done_)) / static_cast<double>(total_), affordable < 4};
  }

  void iterate(State<Pack>& state, const Slice& slice) const {
    std::size_t draw = slice.first / stretch_.thin;
    std::size_t until_kept = stretch_.thin - slice.first % stretch_.thin;
    for (std::size_t i = 0; i < slice.length; ++i) {
      sampler_.step(state);
      ++state.iteration;
      if (--until_kept > 0) continue;
      keep_(slice.pack, draw++, state);
      until_kept = stretch_.thin;
    }
  }

  void give_back(const Slice& slice, double seconds) {
    const std::scoped_lock lock(mutex_);
    busy_[slice.pack] = false;
    done_[slice.pack] += slice.length;
    chains_.timed_seconds_ += seconds;
    chains_.timed_iterations_ += static_cast<double>(slice.length);
    chains_.seconds_per_iteration_ = chains_.timed_seconds_ / chains_.timed_iterations_;
  }

  bool stop() {
    const std::scoped_lock lock(mutex_);
    stopped_ = true;
    return false;
  }

  Chains& chains_;
  const Sampler& sampler_;
  Stretch stretch_;
  Monitor& monitor_;
  const Keep& keep_;
  std::size_t total_;  ///< iterations for each pack
  std::mutex mutex_;
  std::vector<std::size_t> done_;
  std::vector<bool> busy_;
  bool stopped_ = false;
};

Chains::Chains(std::vector<State<Pack>> packs, std::size_t count, std::size_t threads)
    : packs_(std::move(packs)), count_(count), threads_(std::min(threads, packs_.size())) {
  assert(count_ > 0 && count_ <= lanes());
}

std::size_t Chains::advance(const Sampler& sampler, Stretch stretch, Monitor& monitor, const Keep& keep) {
  assert(stretch.thin > 0);
  if (stretch.draws == 0) return 0;
  Schedule schedule(*this, sampler, stretch, monitor, keep);
  // This thread works alone until it has timed an iteration, and for as long as what is left is too little to share.
  bool more = true;
  while (more &&
         (threads_ == 1 || seconds_per_iteration_ == infinity || schedule.seconds_left() < seconds_worth_threads))
    more = schedule.run_slice(false);
  if (more) {
    const bool is_first_team = !std::exchange(has_used_threads_, true);
    parallel_for(threads_, threads_, [&](std::size_t /*worker*/) {
      for (bool move = is_first_team; schedule.run_slice(move);) move = false;
    });
  }
  for (State<Pack>& state : packs_) state.ledger.checkpoint = nullptr;
  return schedule.draws();
}

std::vector<double> Chains::acceptance(std::size_t chains) const {
  std::vector<double> rates(packs_.front().ledger.moves.size());
  for (std::size_t move = 0; move < rates.size(); ++move) {
    double accepted = 0;
    double proposed = 0;
    for (std::size_t chain = 0; chain < chains; ++chain) {
      const auto& moves = packs_[chain / lane_count].ledger.moves;
      if (move >= moves.size()) continue;  // that pack was cut off before it first made the move
      accepted += moves[move].accepted[chain % lane_count];
      proposed += moves[move].proposed;
    }
    rates[move] = accepted / proposed;
  }
  return rates;
}

Chains::Totals Chains::totals() const {
  Totals sum;
  for (std::size_t chain = 0; chain < count_; ++chain) {
    const detail::Counts<Pack>& counts = packs_[chain / lane_count].ledger;
    const std::size_t lane = chain % lane_count;
    for (const auto& move : counts.moves) sum.proposals += move.proposed;
    sum.undefined += counts.undefined[lane];
    sum.trajectories += counts.trajectories;
    sum.divergent += counts.divergent[lane];
    sum.unresolved += counts.unresolved[lane];
    sum.gradients += counts.gradients;
  }
  return sum;
}

void Chains::begin(bool warming_up) {
  timed_seconds_ = timed_iterations_ = 0;
  for (State<Pack>& state : packs_) {
    detail::Counts<Pack>& counts = state.ledger;
    counts = {decltype(counts.moves)(counts.moves.size())};
    state.ledger.warming_up = warming_up;
    ++state.ledger.version;  // tuning may have changed what the samplers' caches stand for
  }
}

}  // namespace relmc
