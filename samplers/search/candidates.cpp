#include <algorithm>
#include <relmc/engine/variates/seeds.hpp>
#include <relmc/samplers/search/candidates.hpp>
#include <relmc/samplers/search/symmetries.hpp>

namespace relmc {
namespace {

/// Any lower, and differences of the density would keep too few digits to climb by.
constexpr double deepest_start = 1e14;

/// The eight points that look least as if they lay on the hill of a known mode. This is the hill-valley test of Ursem
/// (1999), as a score: how far the log density has dropped at the point, over how far halfway from the nearest mode.
/// That is 4 on a normal hill, at least 2 on any log-concave one, and below 1 beyond a valley.
class Shortlist {
 public:
  Shortlist(const Target& target, const Atlas& atlas, Checkpoint checkpoint)
      : target_(target),
        atlas_(atlas),
        checkpoint_(checkpoint),
        site_(target.site<Pack>()),
        best_(atlas.modes().front().position.begin(), atlas.modes().front().position.end()),
        waiting_(best_),
        mode_(best_) {}

  void offer(const Positions& points) {
    constexpr double noticeable = 0.01;
    checkpoint_();
    const Pack top = atlas_.nearest(points, mode_);
    site_.position = points;
    const Pack drop = top - target_.evaluate(site_);
    if (!any(drop < deepest_start)) return;
    for (std::size_t c = 0; c < points.size(); ++c) site_.position[c] = 0.5 * (points[c] + mode_[c]);
    const Pack halfway = top - target_.evaluate(site_);
    Pack score = select(halfway > noticeable, drop / halfway, infinity);
    score = select(min(drop, halfway) < -noticeable, 0.0, score);
    score = select(abs(drop) < deepest_start, score, infinity);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (score[lane] < scores_[worst_]) keep(points, lane, score[lane]);
    }
  }

  void offer(const std::vector<double>& point) {
    for (std::size_t c = 0; c < point.size(); ++c) waiting_[c].set(queued_ % lane_count, point[c]);
    if (++queued_ % lane_count == 0) offer(waiting_);
  }

  /// A lane that nothing has filled holds a known mode.
  Positions best() && {
    if (queued_ % lane_count != 0) offer(waiting_);
    return std::move(best_);
  }

 private:
  void keep(const Positions& points, std::size_t lane, double score) {
    for (std::size_t k = 0; k < lane_count; ++k) {
      if (std::ranges::equal(points, best_, [&](const Pack& a, const Pack& b) { return a[lane] == b[k]; })) return;
    }
    for (std::size_t c = 0; c < points.size(); ++c) best_[c].set(worst_, points[c][lane]);
    scores_.set(worst_, score);
    for (std::size_t k = 0; k < lane_count; ++k) worst_ = scores_[k] > scores_[worst_] ? k : worst_;
  }

  const Target& target_;
  const Atlas& atlas_;
  Checkpoint checkpoint_;
  Site<Pack> site_;
  Positions best_, waiting_, mode_;
  Pack scores_ = infinity;
  std::size_t worst_ = 0, queued_ = 0;
};

/// Where a prior is at odds with data that have heavy tails, one mode follows the prior and another the data. Either
/// turns into the other as the likelihood's power changes. Nothing if the target is no posterior, or too large.
std::optional<Positions> tempered_modes(const Target& target, const Mode& mode, Checkpoint checkpoint) {
  constexpr std::size_t most_dimensions = 64;  // as these climbs go by differences
  constexpr std::array<double, lane_count> powers{1e-9, 0.01, 0.1, 0.3, 2, 4, 16, 256};
  if (!target.terms().prior || !target.terms().likelihood || target.dimension() > most_dimensions) return std::nullopt;
  const Positions starts(mode.position.begin(), mode.position.end());
  return ascend_lanes(target, mode, starts, {.iterations = 8, .power = Pack::load(powers.data())}, checkpoint)
      .positions;
}

Pack log_uniform(Random<Pack>& random, double least, double most) {
  return least * exp(log(most / least) * random.uniform());
}

}  // namespace

CandidateStarts::CandidateStarts(const Target& target, const Atlas& atlas, std::vector<double> start,
                                 std::uint64_t seed, Checkpoint checkpoint)
    : target_(target),
      atlas_(atlas),
      start_(std::move(start)),
      random_(seed_for(Purpose::restarts, seed)),
      checkpoint_(checkpoint),
      site_(target.site<Pack>()) {}

// With no prior to go by, the best guess is that another mode is about as far from the start as the known one is.
void CandidateStarts::draw(Source source, const Mode& mode) {
  const std::size_t n = start_.size();
  double sds_from_start = 0;
  for (std::size_t c = 0; c < n; ++c) sds_from_start += square((mode.position[c] - start_[c]) / mode.sd[c]);
  sds_from_start = max(sqrt(sds_from_start / static_cast<double>(n)), 3.0);
  const Pack reach = source == Source::mode ? log_uniform(random_, 1, 300) : log_uniform(random_, 0.5, 3);
  random_.fill_normal(site_.position);
  for (std::size_t c = 0; c < n; ++c) {
    const double distance = source == Source::mode ? 0 : abs(mode.position[c] - start_[c]);
    const double scale =
        source == Source::start_by_sd ? sds_from_start * mode.sd[c] : std::max({1.0, mode.sd[c], distance});
    site_.position[c] = (source == Source::mode ? mode.position : start_)[c] + reach * scale * site_.position[c];
  }
  if (source == Source::priors) target_.draw_from_priors(site_, random_);
}

Positions CandidateStarts::related_to(const Mode& mode) {
  Shortlist shortlist(target_, atlas_, checkpoint_);
  for_each_image(target_, mode, [&](const std::vector<double>& image) { shortlist.offer(image); });
  const std::optional<Positions> tempered = tempered_modes(target_, mode, checkpoint_);
  if (tempered) shortlist.offer(*tempered);
  draw(Source::priors, mode);
  Positions points(mode.position.begin(), mode.position.end());
  for (std::size_t c = 0; c < points.size(); ++c) {
    const auto offer = [&](const Pack& coordinate) {
      points[c] = coordinate;
      shortlist.offer(points);
    };
    offer(site_.position[c]);
    if (tempered) {
      const Pack jump = mode.sd[c] * log_uniform(random_, 3, 300);
      for (const Pack& coordinate : {(*tempered)[c], mode.position[c] + jump, mode.position[c] - jump})
        offer(coordinate);
    }
    points[c] = mode.position[c];
  }
  return std::move(shortlist).best();
}

Positions CandidateStarts::scattered(const Mode& mode) {
  constexpr std::array sources{Source::priors,      Source::start_by_sd, Source::start_by_coordinate,
                               Source::start_by_sd, Source::priors,      Source::start_by_sd,
                               Source::mode};
  // More as a hill's share of the space shrinks, until no number of points that could be afforded would find a small
  // one.
  const std::size_t packs = start_.size() <= 8 ? 32 * start_.size() : 64;
  Shortlist shortlist(target_, atlas_, checkpoint_);
  for (std::size_t k = 0; k < packs; ++k) {
    draw(sources[k % sources.size()], mode);
    shortlist.offer(site_.position);
  }
  return std::move(shortlist).best();
}

Positions CandidateStarts::unscreened(const Mode& mode) {
  draw(Source::priors, mode);
  Positions points = site_.position;
  draw(Source::start_by_coordinate, mode);
  // Half are from the priors, and the rest are opposite pairs around the start, one near and one far.
  for (std::size_t c = 0; c < points.size(); ++c) {
    for (std::size_t lane = lane_count / 2; lane < lane_count; ++lane) {
      const double jump = (lane < 6 ? 1 : 9) * (site_.position[c][lane / 2] - start_[c]);
      points[c].set(lane, start_[c] + (lane % 2 == 0 ? jump : -jump));
    }
  }
  // A vague prior's draws are absurd, so each retreats towards the mode until it can be climbed from.
  for (int retreat = 0; retreat < 30; ++retreat) {
    checkpoint_();
    site_.position = points;
    const Bits sound = abs(mode.log_density - target_.evaluate(site_)) < deepest_start;
    if (all(sound)) break;
    for (std::size_t c = 0; c < points.size(); ++c)
      points[c] = select(sound, points[c],
                         mode.position[c] + select(is_finite(points[c]), points[c] - mode.position[c], 0.0) / 3.0);
  }
  return points;
}

}  // namespace relmc
