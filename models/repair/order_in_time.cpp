#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/models/repair/order_in_time.hpp>
#include <relmc/models/repair/poisson_sums.hpp>

namespace relmc {
namespace {

/// Failures at some share of the way through their unit's watch, on the clock.
struct Arrival {
  double share, count;
};

double clock_over(const History& unit, const Trend<double>& trend) {
  double sum = 0;
  for (const WatchWindow& window : unit.windows) sum += trend.between(window.from, window.to);
  return sum;
}

/// The trend that best places the failures within each unit's watch, given their number: a few steps of Newton's method
/// from `start`, on a likelihood that is concave. Under a trend drawn from the posterior, the error of the draw would
/// be as large as the misfit that is sought.
Trend<double> refitted(std::span<const History> units, const Trend<double>& start) {
  const std::vector<WatchWindow> ages = watched_ages(units);
  const bool is_power = start.kind == TrendKind::power;
  const auto with_slope = [&](double slope) {
    Trend<double> trend{start.kind, 0, slope, is_power ? log(slope) : 0};
    const double log_whole = trend.log_between(ages.front().from, ages.back().to);
    trend.level = is_power ? log_whole / slope : -log_whole;  // so that the clock stays within range
    return trend;
  };
  std::vector<PoissonSums> sums;
  for (const History& unit : units) {
    if (unit.count() > 0) sums.emplace_back(std::span(&unit, 1));
  }
  const auto log_likelihood = [&](double slope) {
    const Process<double> process{with_slope(slope), {LifeKind::exponential, 0.0, {}}};
    double sum = 0;
    for (const PoissonSums& unit : sums) {
      const auto [log_intensities, cumulative] = unit.terms(process);
      sum += log_intensities - unit.count * log(cumulative);
    }
    return sum;
  };
  double slope = start.slope;
  for (int step = 0; step < 4; ++step) {
    const double size = is_power ? slope : abs(slope) + 2 / (ages.back().to - ages.front().from);
    const double h = 1e-3 * size;
    const double below = log_likelihood(slope - h);
    const double above = log_likelihood(slope + h);
    const double curvature = above - 2 * log_likelihood(slope) + below;
    if (!(curvature < 0)) break;
    slope += std::clamp(-0.5 * h * (above - below) / curvature, -size / 2, size);
  }
  return with_slope(slope);
}

/// In order. A failure that ends the watch is left out, since its share is 1 whatever the process.
std::vector<Arrival> arrivals_of(std::span<const History> units, const Trend<double>& trend) {
  std::vector<Arrival> arrivals;
  for (const History& unit : units) {
    const double whole = clock_over(unit, trend);
    if (!(whole > 0 && whole < infinity)) continue;
    double before = 0;
    for (const WatchWindow& window : unit.windows) {
      const double length = trend.between(window.from, window.to);
      if (window.counted) arrivals.push_back({(before + length / 2) / whole, *window.counted});
      for (const double age : window.failures)
        arrivals.push_back({(before + trend.between(window.from, age)) / whole, 1});
      before += length;
    }
    if (unit.ends_at_failure) arrivals.pop_back();
  }
  sort_stably(arrivals, {}, &Arrival::share);
  return arrivals;
}

/// The first two components of Neyman's smooth test (1937), of which the first is Laplace's test for trend, and the
/// Cramer-von Mises statistic, which Crow (1974) applies to the power law.
std::vector<Discrepancy> evenness(const std::vector<Arrival>& arrivals) {
  double total = 0;
  for (const Arrival& arrival : arrivals) total += arrival.count;
  const double root = sqrt(max(total, 1.0));
  double trend = 0;
  double bend = 0;
  double distance = 0;
  double earlier = 0;
  for (const auto& [u, count] : arrivals) {
    trend += count * sqrt(3.0) * (2 * u - 1) / root;
    bend += count * sqrt(5.0) * (6 * u * (u - 1) + 1) / root;
    distance += count * square((earlier + count / 2) / square(root) - u);
    earlier += count;
  }
  return {{"trend in time", trend}, {"excess of early and late failures", bend}, {"unevenness in time", distance}};
}

/// Of successive gaps, each as its place in their distribution, scaled to have a standard error of about 1.
double serial_correlation(std::span<const History> units, const Process<double>& process) {
  double sum = 0;
  double pairs = 0;
  for (const History& unit : units) {
    for (const WatchWindow& window : unit.windows) {
      double last_age = window.from;
      double last_score = 0;
      for (const double age : window.failures) {
        const double gap = process.trend.between(std::exchange(last_age, age), age);
        const double score = (gap > 0 ? exp(process.gaps.log_survival(gap)) : 1) - 0.5;
        sum += 12 * score * std::exchange(last_score, score);
      }
      pairs += max(static_cast<double>(window.failures.size()) - 1, 0.0);
    }
  }
  return sum / sqrt(max(pairs, 1.0));
}

/// Pearson's statistic for the units' shares of the failures, for each degree of freedom.
double variation_between(std::span<const History> units, const Trend<double>& trend) {
  double failures = 0;
  double clock = 0;
  for (const History& unit : units) {
    failures += unit.count();
    clock += clock_over(unit, trend);
  }
  double sum = 0;
  for (const History& unit : units) {
    const double expected = failures * clock_over(unit, trend) / clock;
    if (expected > 0) sum += square(unit.count() - expected) / expected;
  }
  return sum / static_cast<double>(units.size() - 1);
}

}  // namespace

std::vector<Discrepancy> order_in_time(std::span<const History> units, const Process<double>& process,
                                       FittedParts fitted) {
  const Trend<double> trend = fitted.trend ? refitted(units, process.trend) : process.trend;
  std::vector<Discrepancy> result = evenness(arrivals_of(units, trend));
  if (fitted.trend) result.erase(result.begin());
  if (!units.front().windows.front().counted)
    result.push_back({"correlation of successive gaps", serial_correlation(units, process)});
  if (units.size() > 1 && !fitted.varying_rates)
    result.push_back({"variation between units", variation_between(units, process.trend)});
  return result;
}

}  // namespace relmc
