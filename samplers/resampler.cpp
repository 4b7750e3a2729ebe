#include <algorithm>
#include <cassert>
#include <relmc/samplers/resampler.hpp>

namespace relmc {
namespace {

/// Enough to keep the processor busy, and few enough to stay in its nearest cache.
constexpr double most_pairs_in_batch = 6;

/// The stride is this quantile of the weights. A longer one repeats fewer draws, which cost something to keep, and
/// skips more proposals. On the four workloads of bench/, this did better than 0.6 or 0.75.
constexpr double stride_quantile = 0.9;
/// 128 proposals place that quantile within a sixth of the weights' sd.
constexpr std::size_t packs_to_find_stride = 16;

}  // namespace

/// One line for each lane, in units of the stride. The lanes' proposals lie side by side in packs.
struct Resampler::Line {
  struct Proposal {
    Site<Pack> site;
    Pack log_q{}, start{}, end{};
    bool is_mirrored = false;
  };

  /// The next place for a proposal.
  Proposal& add(const Target& target, bool is_mirrored) {
    if (size == proposals.size()) proposals.push_back({target.site<Pack>()});
    proposals[size].is_mirrored = is_mirrored;
    return proposals[size++];
  }

  /// Frees the places of the proposals that every lane has reached.
  void drop_reached() {
    const auto at = [&](std::size_t k) { return proposals.begin() + static_cast<std::ptrdiff_t>(k); };
    std::rotate(at(0), at(reached), at(size));
    size -= std::exchange(reached, 0);
  }

  std::size_t version = 0;  ///< of the state, when it last stepped along this line
  double foot = 0;
  Pack end{};
  Bits mirror_follows{};  ///< where the foot is in the first of a pair
  std::vector<Proposal> proposals{};
  std::size_t reached = 0, size = 0;
  std::vector<Pack> latent{};
};

Resampler::Resampler(const Target& target, const FittedProposal& proposal, Move fresh, Move mirrored)
    : target_(target), proposal_(proposal), moves_{std::move(fresh), std::move(mirrored)} {
  assert(!proposal.t().is_mixture() && proposal.t().dimension() == target.dimension());
  Random<Pack> random(0);  // any stride is right, so this need not vary with the seed
  Site<Pack> site = target.site<Pack>();
  std::vector<Pack> y(target.dimension());
  std::vector<Pack> work(target.dimension());
  std::vector<double> log_weights(packs_to_find_stride * lane_count);
  for (std::size_t k = 0; k < log_weights.size(); k += lane_count) {
    const Pack log_q = proposal.draw<Pack>(random, {y, work}, site.position);
    const Pack log_weight = target.evaluate(site) - log_q;
    select(log_weight < infinity, log_weight, -infinity).store(&log_weights[k]);
  }
  std::ranges::sort(log_weights);
  log_stride_ = log_weights[static_cast<std::size_t>(stride_quantile * static_cast<double>(log_weights.size()))];
}

void Resampler::step(State<Pack>& state) const {
  auto& line = state.ledger.workspace<Line>(moves_[1]);
  if (line.version != state.ledger.version) start(line, state);
  const double foot = ++line.foot;
  while (any(line.end <= foot)) extend(line, state);
  for (std::size_t k = line.reached; k < line.size; ++k) {
    const Line::Proposal& next = line.proposals[k];
    const Bits reached = next.start <= foot;
    if (!any(reached)) break;
    line.reached += static_cast<std::size_t>(all(reached));
    const Bits entered = reached && next.start > foot - 1 && next.end > foot;
    if (!any(entered)) continue;
    state.move_to(next.site, entered);
    state.ledger.moves[moves_[next.is_mirrored ? 1 : 0].id].accepted += select(entered, 1.0, 0.0);
    line.mirror_follows = next.is_mirrored ? line.mirror_follows && !entered : line.mirror_follows || entered;
  }
  line.version = state.ledger.version;
}

/// The foot's place within the present point is independent of that point, so it can be drawn afresh. So could its
/// place within the pair, but the chain would then often step back to the point that it had just left.
void Resampler::start(Line& line, State<Pack>& state) const {
  if (line.version == 0) line.mirror_follows = state.random.uniform() < 0.5;
  const std::span<Pack> y = std::span(state.ledger.scratch).first(target_.dimension());
  const Pack log_q = proposal_.log_density<Pack>(state.position(), y);
  const Pack length = exp(state.log_density() - log_q - log_stride_);
  line.end = max(state.random.uniform() * length, std::numeric_limits<double>::min());
  line.foot = 0;
  line.reached = line.size = 0;

  for (Pack& entry : y) entry = -entry;
  Line::Proposal& mirror = line.add(target_, true);
  mirror.log_q = proposal_.place<Pack>({y, std::span(state.ledger.scratch).last(y.size())}, mirror.site.position);
  mirror.log_q = select(line.mirror_follows, mirror.log_q, infinity);  // which gives it no length
  weigh(line, 0, state);
}

void Resampler::extend(Line& line, State<Pack>& state) const {
  double shortest = infinity;
  for (std::size_t lane = 0; lane < lane_count; ++lane) shortest = min(shortest, line.end[lane]);
  const double wanted = std::ceil((static_cast<double>(steps_in_line) - shortest) / 2);
  const auto pairs = static_cast<std::size_t>(std::clamp(wanted, 1.0, most_pairs_in_batch));
  const std::size_t n = target_.dimension();
  line.drop_reached();
  line.latent.resize(pairs * n);
  const auto latent = [&](std::size_t pair) { return std::span(line.latent).subspan(pair * n, n); };
  for (std::size_t pair = 0; pair < pairs; ++pair) proposal_.t().draw_latent(state.random, latent(pair));

  const std::size_t first = line.size;
  const std::span<Pack> work = std::span(state.ledger.scratch).first(n);
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    for (const bool is_mirrored : {false, true}) {
      Line::Proposal& next = line.add(target_, is_mirrored);
      next.log_q = proposal_.place<Pack>({latent(pair), work}, next.site.position);
      for (Pack& entry : latent(pair)) entry = -entry;
    }
  }
  weigh(line, first, state);
}

/// Lays the proposals from `first` on at the end of the line.
void Resampler::weigh(Line& line, std::size_t first, State<Pack>& state) const {
  const std::span<Line::Proposal> batch = std::span(line.proposals).subspan(first, line.size - first);
  for (Line::Proposal& next : batch) {
    if (state.ledger.checkpoint) state.ledger.checkpoint();
    target_.evaluate(next.site);
  }
  for (Line::Proposal& next : batch) {
    const Pack log_length = next.site.log_density - next.log_q - log_stride_;
    const Bits defined = log_length < infinity;
    state.ledger.undefined += select(defined, 0.0, 1.0);
    state.ledger.moves[moves_[next.is_mirrored ? 1 : 0].id].proposed += 1;
    next.start = line.end;
    next.end = line.end += select(defined, exp(log_length), 0.0);
  }
}

}  // namespace relmc
