#include <algorithm>
#include <relmc/samplers/search/ascent.hpp>
#include <relmc/samplers/search/finite_differences.hpp>

namespace relmc {
namespace {

Pack dot(const Positions& a, const Positions& b) {
  Pack sum{};
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

void add_times(Positions& sum, const Pack& multiple, const Positions& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += multiple * term[i];
}

/// The inverse of the curvature in each lane, as its last few steps show it.
class Secants {
 public:
  /// Steps along which the density did not curve downwards teach only that the next should be longer.
  void add(const Positions& step, const Positions& fall) {
    Pair& pair = pairs_[count_++ % pairs_.size()];
    pair.step = step;
    pair.fall = fall;
    const Pack product = dot(step, fall);
    const Pack squared = dot(fall, fall);
    const Bits concave = product > 1e-10 * sqrt(dot(step, step) * squared);
    pair.weight = select(concave, 1.0 / product, 0.0);
    size_ = select(concave, product / squared, 4.0 * size_);
  }

  void forget(const Bits& lanes) {
    for (Pair& pair : pairs_) pair.weight = select(lanes, 0.0, pair.weight);
  }

  /// Turns a gradient into a step, by the two-loop recursion. `boldness` lengthens it where nothing is known.
  void solve(Positions& vector, const Pack& boldness) {
    const std::size_t oldest = count_ - std::min(count_, pairs_.size());
    for (std::size_t k = count_; k-- > oldest;) {
      Pair& pair = pairs_[k % pairs_.size()];
      pair.share = pair.weight * dot(pair.step, vector);
      add_times(vector, -pair.share, pair.fall);
    }
    for (Pack& entry : vector) entry *= boldness * size_;
    for (std::size_t k = oldest; k < count_; ++k) {
      const Pair& pair = pairs_[k % pairs_.size()];
      add_times(vector, pair.share - pair.weight * dot(pair.fall, vector), pair.step);
    }
  }

 private:
  struct Pair {
    Positions step, fall;
    Pack weight{}, share{};
  };

  std::array<Pair, 6> pairs_{};  // the usual range is 3 to 20
  std::size_t count_ = 0;
  Pack size_ = 1.0;
};

/// Gradients and steps are along the columns of the frame's factor, and positions in the target's coordinates.
class Climbers {
 public:
  Climbers(const Target& target, const Mode& frame, const AscentPlan& plan, Checkpoint checkpoint)
      : target_(target),
        frame_(frame),
        plan_(plan),
        checkpoint_(checkpoint),
        site_(target.site<Pack>()),
        exact_(!plan.power && gradient_pays(target)),
        offset_(target.dimension()),
        barred_(plan.held ? target.dimension() : 0) {
    for (std::size_t lane = 0; lane < lane_count && plan.held; ++lane) {
      const auto c = static_cast<std::size_t>((*plan.held)[lane]);
      for (std::size_t j = 0; j < barred_.size(); ++j) barred_[j].set(lane, frame.factor(c, j) / frame.sd[c]);
    }
  }

  Ascent climb(Positions starts) {
    constexpr double negligible_gain = 1e-3;  // twice the gain that is left, so within a thirtieth of an sd
    positions_ = std::move(starts);
    site_.position = positions_;
    height_ = evaluate();
    Bits going = is_finite(height_);
    Bits level{};
    Bits has_stalled{};
    Pack slight_gains{};  // in a row
    Pack reach = first_reach();
    Secants secants;
    Positions gradient(positions_.size());
    Positions step;
    Positions fall;
    for (std::size_t iteration = 0; iteration < plan_.iterations; ++iteration) {
      if (plan_.arrived) going = going && !plan_.arrived(positions_, height_);
      if (!any(going)) break;
      fall = gradient;
      differentiate(gradient);
      add_times(fall, -1.0, gradient);
      if (iteration > 0) secants.add(step, fall);
      secants.forget(has_stalled);
      // Just after coming down on a ridge, a lane knows only the curvature across it, and expects too little.
      secants.solve(step = gradient, select(slight_gains > 0.0, 300.0, 1.0));
      const Pack gain = dot(step, gradient);
      slight_gains = select(gain < negligible_gain, slight_gains + 1.0, 0.0);
      const Bits is_top = slight_gains > select(dot(gradient, gradient) < negligible_gain, 0.0, 1.0);
      level = level || (going && is_top);
      going = going && !is_top && gain < infinity;
      for (Pack& entry : step) entry = select(going, entry, 0.0);
      const Pack length = sqrt(dot(step, step));
      const Pack first = min(Pack(1.0), reach / length);
      const Pack taken = line_search(step, gain, first, going);
      for (Pack& entry : step) entry *= taken;
      reach = length * select(taken > 0.0, 4.0 * taken, 1e-3 * first);
      const Bits stalls = taken == 0.0;
      level = level || (going && stalls && has_stalled && slight_gains > 0.0);
      going = going && !(stalls && has_stalled);
      has_stalled = stalls;
    }
    return {std::move(positions_), height_, level};
  }

 private:
  Pack evaluate() {
    checkpoint_();
    const Pack value = plan_.power ? tempered() : target_.evaluate(site_);
    return select(value < infinity, value, -infinity);
  }

  Pack tempered() {
    const Pack log_jacobian = target_.constrain(site_);
    return log_jacobian + target_.log_prior(site_.point()) +
           *plan_.power * target_.model().log_likelihood(site_.point());
  }

  /// A tenth of the way back to the frame. A longer first step, with nothing known of the curvature, could leap a
  /// valley.
  [[nodiscard]] Pack first_reach() const {
    Pack squares{};
    for (std::size_t c = 0; c < positions_.size(); ++c)
      squares += square((positions_[c] - frame_.position[c]) / frame_.sd[c]);
    return 1.0 + 0.1 * sqrt(squares);
  }

  void differentiate(Positions& gradient) {
    constexpr double nudge = 1e-5;  // in sds: far above rounding, and still short for a mode a thousand times as narrow
    const std::size_t n = gradient.size();
    if (exact_) target_.log_density(positions_, offset_, workspace_);
    for (std::size_t j = 0; j < n; ++j) {
      Pack slope{};
      if (exact_) {
        for (std::size_t c = j; c < n; ++c) slope += frame_.factor(c, j) * offset_[c];
      } else {
        for (std::size_t c = 0; c < n; ++c) site_.position[c] = positions_[c] + nudge * frame_.factor(c, j);
        slope = (evaluate() - height_) / nudge;
      }
      gradient[j] = select(is_finite(slope), slope, 0.0);  // beside a wall
    }
    if (plan_.held) add_times(gradient, -dot(gradient, barred_), barred_);
  }

  /// Moves by the best multiple of the step that it tries, and returns that. A lane shortens its step until it gains,
  /// or lengthens it while it does: the wall of an exponential is far longer than its curvature suggests.
  Pack line_search(const Positions& step, const Pack& slope, Pack multiple, Bits seeking) {
    constexpr int most_trials = 4;
    for (std::size_t c = 0; c < step.size(); ++c) {
      offset_[c] = 0.0;
      for (std::size_t j = 0; j <= c; ++j) offset_[c] += frame_.factor(c, j) * step[j];
    }
    const Pack before = height_;
    Pack best{};
    for (int trial = 0; trial < most_trials && any(seeking); ++trial) {
      site_.position = positions_;
      add_times(site_.position, multiple, offset_);
      const Pack height = evaluate();
      const Bits gains = seeking && height > height_;
      // The top of the parabola through the two heights and the slope, as a share of this step.
      const Pack top = 0.5 / max(1.0 - (height - before) / (slope * multiple), Pack(0.125));
      seeking = seeking && ((gains && (top > 1.3 || best > 0.0)) || (!gains && best == 0.0));
      best = select(gains, multiple, best);
      height_ = select(gains, height, height_);
      multiple *= select(gains, max(top, Pack(3.0)), select(top > 0.1, top, 0.1));
    }
    add_times(positions_, best, offset_);
    return best;
  }

  const Target& target_;
  const Mode& frame_;
  const AscentPlan& plan_;
  Checkpoint checkpoint_;
  Site<Pack> site_;
  bool exact_;
  Workspace workspace_;
  Positions positions_, offset_;
  Positions barred_;  ///< the unit step that changes the held coordinate most
  Pack height_{};
};

}  // namespace

std::vector<double> in_lane(const Positions& positions, std::size_t lane) {
  std::vector<double> position(positions.size());
  std::ranges::transform(positions, position.begin(), [&](const Pack& u) { return u[lane]; });
  return position;
}

Ascent ascend_lanes(const Target& target, const Mode& frame, Positions starts, const AscentPlan& plan,
                    Checkpoint checkpoint) {
  return Climbers(target, frame, plan, checkpoint).climb(std::move(starts));
}

}  // namespace relmc
