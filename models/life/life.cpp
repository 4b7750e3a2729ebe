#include <algorithm>
#include <relmc/engine/variates/distributions.hpp>
#include <relmc/models/common/running_moments.hpp>
#include <relmc/models/common/variates.hpp>
#include <relmc/models/life/inverse_gaussian.hpp>
#include <relmc/models/life/life.hpp>
#include <relmc/models/life/row_terms.hpp>

namespace relmc {
namespace {

/// Up to this many points, grading them around the bends of the lanes saves less than it costs.
constexpr std::size_t most_even_points = 1024;

/// Calls `use` with the distribution as its own type, so that loops within it are compiled for that type.
template <class Real, class Use>
RELMC_INLINE Real with_distribution(const Life<Real>& life, Use use) {
  const Value<Real> scale{not_a_number, life.location};
  switch (life.kind) {
    case LifeKind::exponential:
      return use(Weibull<Real>(Value<Real>{1.0, 0.0}, scale));
    case LifeKind::weibull:
      return use(Weibull<Real>(life.spread, scale));
    case LifeKind::lognormal:
      return use(Lognormal<Real>(life.location, life.spread));
    case LifeKind::log_logistic:
      return use(LogLogistic<Real>(life.spread, scale));
    case LifeKind::gamma:
      return use(Gamma<Real>(life.spread, Value<Real>{not_a_number, -life.location}));
    case LifeKind::inverse_gaussian:
      return use(detail::LocationScale<Real, detail::StandardLogInverseGaussian<Real>, detail::Domain::logarithmic>{
          {life.spread}, life.location, 1.0, 0.0});
    case LifeKind::smallest_extreme_value:
      return use(detail::LocationScale<Real, detail::SmallestExtremeValue, detail::Domain::linear>{
          {}, life.location, 1.0 / life.spread.value, -life.spread.log});
    default:
      return use(Normal<Real>(life.location, life.spread));
  }
}

// Data are simulated one unit at a time, and predictions in lanes.
double exponential_variate(Random<double>& random) { return variate::exponential(random); }
RELMC_INLINE Pack exponential_variate(Random<Pack>& random) { return -log(random.uniform()); }
double normal_variate(Random<double>& random) { return variate::normal(random); }
Pack normal_variate(Random<Pack>& random) { return random.normal(); }

bool is_extreme_value(LifeKind kind) { return kind == LifeKind::weibull || kind == LifeKind::smallest_extreme_value; }

/// In order, with one point for each position.
CondensedPoints merged_points(std::vector<WeightedPoint> points) {
  std::ranges::sort(points, {}, &WeightedPoint::y);
  std::size_t kept = 0;
  for (const WeightedPoint& point : points) {
    if (kept > 0 && points[kept - 1].y == point.y) {
      points[kept - 1].weight += point.weight;
    } else {
      points[kept++] = point;
    }
  }
  points.resize(kept);
  std::erase_if(points, [](const WeightedPoint& point) { return point.weight == 0; });
  points.shrink_to_fit();
  return CondensedPoints(std::move(points));
}

/// The logs of the normal's and the logistic's tails have their nearest singularities about 3 from the real line, and
/// those of the other laws at pi / 2, or nearer as a large shape makes them normal. Those of an extreme value law
/// keep that near all along its upper tail.
Bend bend_of(LifeKind kind, double location, double spread, double slope) {
  if (kind == LifeKind::gamma) return {location + log(spread), 2 + sqrt(spread), 2};
  if (kind == LifeKind::inverse_gaussian) return {location, 2 + sqrt(spread), 2};
  if (is_extreme_value(kind) || kind == LifeKind::exponential) return {not_a_number, 2 * slope, 2 * slope};
  return {location, slope, 0};
}

/// Those to sum over, which may be put in `graded`.
template <class Real>
const std::vector<WeightedPoint>& points_for(const CondensedPoints& points, const Life<Real>& life, const Real& slope,
                                             std::vector<WeightedPoint>& graded) {
  if constexpr (std::is_same_v<Real, Traced>) {
    return points.all();
  } else {
    if (!points.is_condensed()) return points.all();
    std::array<Bend, lanes_of<Real>> bends{};
    double steepest = 0;
    for (std::size_t lane = 0; lane < bends.size(); ++lane) {
      bends[lane] =
          bend_of(life.kind, lane_of(life.location, lane), lane_of(life.spread.value, lane), lane_of(slope, lane));
      steepest = max(steepest, bends[lane].steepness);
    }
    const std::vector<WeightedPoint>& even = points.for_steepness(steepest);
    if (even.size() <= most_even_points) return even;
    graded = points.graded_around(bends);
    return graded;
  }
}

/// The part of the log likelihood that is a sum over points.
template <class Real>
[[gnu::noinline]] Real terms_of_points(const Life<Real>& life, const LifeSample& sample, bool with_survival) {
  return with_distribution(life, [&](const auto law) {
    Real sum{};
    std::vector<WeightedPoint> graded;
    if (with_survival) {
      for (const auto& [y, weight] : points_for(sample.survival, life, law.slope, graded))
        sum += weight * law.standard.log_survival(law.standardised(y));
    }
    for (const auto& [y, weight] : points_for(sample.density, life, law.slope, graded))
      sum += weight * law.standard.log_density(law.standardised(y));
    for (const auto& [y, weight] : points_for(sample.failed_by, life, law.slope, graded))
      sum += weight * law.standard.log_cdf(law.standardised(y));
    for (const auto& [lower, upper, weight] : sample.between)
      sum += weight * law.log_between_standardised(law.standardised(lower), law.standardised(upper));
    return sum;
  });
}

/// The part that has sufficient statistics.
template <class Real>
RELMC_INLINE Real summarised_terms(const Life<Real>& life, const LifeSample& sample) {
  const RunningMoments& exact = sample.exact;
  const Real mean_z = exact.mean - life.location;
  const auto scaled_time = [&] {
    return sample.linear_time > 0 ? exp(log(sample.linear_time) - life.location) : Real{};
  };
  if (life.kind == LifeKind::exponential) return times_log(exact.count, mean_z) - scaled_time();
  if (exact.count == 0) return Real{};
  switch (life.kind) {
    case LifeKind::weibull:  // the log hazards; the failures' survival terms are among the others
      return exact.count * (life.spread.log + life.spread.value * mean_z);
    case LifeKind::smallest_extreme_value:
      return exact.count * (mean_z / life.spread.value - life.spread.log);
    case LifeKind::inverse_gaussian:
      return Real{};
    case LifeKind::gamma:
      return exact.count * (life.spread.value * mean_z - log_gamma(life.spread.value)) - scaled_time();
    case LifeKind::log_logistic:
      return exact.count * life.spread.log;
    default:
      return exact.log_likelihood(life.location, life.spread);
  }
}

}  // namespace

LifeSample::LifeSample(LifeKind kind, std::span<const LifeRow> rows) {
  std::vector<WeightedPoint> failures;
  std::vector<WeightedPoint> survivals;
  std::vector<WeightedPoint> found_failed;
  const auto position = [&](double t) { return is_positive(kind) ? log(t) : t; };
  const auto add_survival = [&](double t, double weight) {
    if (kind == LifeKind::exponential) {
      linear_time += weight * t;
    } else if (t > 0) {
      survivals.push_back({position(t), weight});
    }
  };
  for (const LifeRow& row : rows) {
    add_survival(row.entry, -row.count);
    if (row.is_running()) {
      add_survival(row.lower, row.count);
    } else if (row.is_narrow()) {
      const double t = row.middle();
      exact.add(position(t), row.count);
      constant += row.count * (row.log_width() - (is_positive(kind) ? log(t) : 0));
      if (is_extreme_value(kind)) survivals.push_back({position(t), row.count});
      if (kind == LifeKind::gamma || kind == LifeKind::exponential) linear_time += row.count * t;
      if (kind == LifeKind::log_logistic || kind == LifeKind::inverse_gaussian)
        failures.push_back({position(t), row.count});
    } else if (row.lower == 0) {
      found_failed.push_back({position(row.upper), row.count});
    } else {
      between.push_back({position(row.lower), position(row.upper), row.count});
    }
  }
  density = merged_points(std::move(failures));
  survival = merged_points(std::move(survivals));
  failed_by = merged_points(std::move(found_failed));
  if (is_extreme_value(kind)) cumulative_hazard = ExponentialSum(survival.all());
}

template <class Real>
Real Life<Real>::log_likelihood(const LifeSample& sample) const {
  // The series for the cumulative hazard branches on the slope, and so cannot be traced.
  const bool by_series = !std::is_same_v<Real, Traced> && is_extreme_value(kind);
  Real sum{};
  if constexpr (!std::is_same_v<Real, Traced>) {
    const Real slope = kind == LifeKind::smallest_extreme_value ? 1.0 / spread.value : spread.value;
    if (by_series) sum = -sample.cumulative_hazard(sample.survival.all(), slope, location);
  }
  if (!by_series || !sample.failed_by.all().empty() || !sample.between.empty())
    sum += terms_of_points(*this, sample, !by_series);
  // Only overflow in both an entry's term and its exit's gives NaN here, and the exit's is the larger.
  const Real parameters = kind == LifeKind::exponential ? location : location + spread.value;
  return sample.constant + summarised_terms(*this, sample) +
         select(is_finite(sum) || !is_finite(parameters), sum, -infinity);
}

template <class Real>
Real Life<Real>::log_density(const Real& t) const {
  if (kind == LifeKind::exponential) return select(t < threshold, -infinity, log_survival(t) - location);
  return with_distribution(*this, [&](const auto& law) { return law.log_density(t - threshold); });
}

template <class Real>
Real Life<Real>::log_survival(const Real& t) const {
  return with_distribution(*this, [&](const auto& law) { return law.log_survival(t - threshold); });
}

template <class Real>
Real Life<Real>::log_cdf(const Real& t) const {
  return with_distribution(*this, [&](const auto& law) { return law.log_cdf(t - threshold); });
}

template <class Real>
Real Life<Real>::log_between(const Real& lower, const Real& upper) const {
  return with_distribution(*this,
                           [&](const auto& law) { return law.log_between(lower - threshold, upper - threshold); });
}

template <class Real>
Real Life<Real>::log_hazard(const Real& t) const {
  if (kind == LifeKind::smallest_extreme_value) return (t - location) / spread.value - spread.log;
  if (kind == LifeKind::exponential) return select(t < threshold, -infinity, -location);
  if (kind != LifeKind::weibull) return log_density(t) - log_survival(t);
  const Real y = log(t - threshold);
  return select(t > threshold, spread.log + spread.value * (y - location) - y, -infinity);
}

template <class Real>
Real Life<Real>::at_log_survival(const Real& log_s) const {
  return threshold + with_distribution(*this, [&](const auto& law) { return law.at_log_survival(log_s); });
}

template <class Real>
Real Life<Real>::location_through(const Real& t, const Real& log_s) const {
  return (is_positive(kind) ? log(t - threshold) : t) -
         with_distribution(*this, [&](const auto& law) { return law.standard.at_log_survival(log_s) / law.slope; });
}

template <class Real>
[[gnu::flatten]] Real Life<Real>::mean() const {
  const Real& s = spread.value;
  switch (kind) {
    case LifeKind::exponential:
    case LifeKind::inverse_gaussian:
      return threshold + exp(location);
    case LifeKind::smallest_extreme_value:
      return location - std::numbers::egamma * s;
    case LifeKind::weibull:
      return threshold + exp(location + log_gamma<Real>(1.0 + 1.0 / s));
    case LifeKind::lognormal:
      return threshold + exp(location + 0.5 * s * s);
    case LifeKind::log_logistic:
      return select(s > 1.0,
                    threshold + exp(location + log_gamma<Real>(1.0 + 1.0 / s) + log_gamma<Real>(1.0 - 1.0 / s)),
                    infinity);
    case LifeKind::gamma:
      return threshold + exp(location + spread.log);
    default:
      return location;
  }
}

template <class Real>
Real Life<Real>::draw(Random<Real>& random, double age) const {
  if (age > 0)
    return max(at_log_survival(log_survival(age) - exponential_variate(random)), std::nextafter(age, infinity));
  if (kind == LifeKind::normal) return location + spread.value * normal_variate(random);
  if (!is_positive(kind)) return at_log_survival(-exponential_variate(random));
  const Real life = kind == LifeKind::weibull
                        ? threshold + exp(location + log(exponential_variate(random)) / spread.value)
                    : kind == LifeKind::gamma     ? threshold + exp(location + random.log_gamma(spread.value))
                    : kind == LifeKind::lognormal ? threshold + exp(location + spread.value * normal_variate(random))
                                                  : at_log_survival(-exponential_variate(random));
  return max(life, std::numeric_limits<double>::min());
}

template <class Real>
Real Life<Real>::log_likelihood(const LifeRow& row) const {
  return row_log_likelihood(*this, row);
}

template <class Real>
Standing<Real> Life<Real>::standing(const LifeRow& row) const {
  return row_standing(*this, row);
}

template struct Life<double>;
template struct Life<Pack>;
template Traced Life<Traced>::log_density(const Traced&) const;
template Traced Life<Traced>::log_survival(const Traced&) const;
template Traced Life<Traced>::log_cdf(const Traced&) const;
template Traced Life<Traced>::log_between(const Traced&, const Traced&) const;
template Traced Life<Traced>::log_hazard(const Traced&) const;
template Traced Life<Traced>::at_log_survival(const Traced&) const;
template Traced Life<Traced>::location_through(const Traced&, const Traced&) const;
template Traced Life<Traced>::log_likelihood(const LifeRow&) const;
template Traced Life<Traced>::log_likelihood(const LifeSample&) const;

}  // namespace relmc
