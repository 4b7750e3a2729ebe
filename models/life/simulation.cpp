#include <algorithm>
#include <relmc/models/common/simulation_limit.hpp>
#include <relmc/models/life/nonparametric.hpp>
#include <relmc/models/life/simulation.hpp>
#include <set>

namespace relmc {
namespace {

constexpr double endless = 1e300;

class Suspensions {
 public:
  explicit Suspensions(std::span<const LifeRow> rows) {
    std::vector<LifeRow> reversed;
    for (const LifeRow& row : rows) {
      // A failure found at the last inspection was watched up to it, but was not at risk of suspension there.
      reversed.push_back(row.is_running() ? LifeRow{row.lower, row.lower, row.entry, row.count}
                                          : LifeRow{std::nextafter(row.upper, 0.0), infinity, row.entry, row.count});
    }
    steps_ = nonparametric_estimate(reversed);
  }

  /// The age to which a unit that failed by `age` would have been watched.
  double draw(double age, Random<double>& random) const {
    const auto next = std::ranges::lower_bound(steps_, age, {}, &FailureStep::to);
    if (next == steps_.end()) return endless;
    const double u = next->before + (1 - next->before) * random.uniform();
    const auto found = std::ranges::lower_bound(next, steps_.end(), u, {}, &FailureStep::after);
    return found == steps_.end() ? endless : found->to;
  }

 private:
  std::vector<FailureStep> steps_;
};

}  // namespace

std::vector<LifeRow> simulated(std::span<const LifeRow> rows, Random<double>& random, const DrawLife& draw) {
  const LifeTotals totals(rows);
  require_simulable(totals.failures() + totals.running);
  const Suspensions suspensions(rows);
  std::set<double> inspections{0};
  for (const LifeRow& row : rows) {
    if (!row.is_exact() && !row.is_running()) inspections.insert({row.lower, row.upper});
  }
  double dead = 0;
  for (const LifeRow& row : rows) dead += row.upper == 0 ? row.count : 0;
  const bool mostly_timed = 2 * (totals.exact - dead) >= totals.failures() - dead;
  std::vector<LifeRow> result;
  for (const LifeRow& row : rows) {
    Random<double> own(random.bits());
    const bool timed = row.is_running() || row.upper == 0 ? mostly_timed : row.is_exact();
    for (auto unit = static_cast<std::size_t>(row.count); unit > 0; --unit) {
      const double end =
          row.is_running() ? row.lower : min(suspensions.draw(row.upper, own), timed ? endless : totals.longest);
      const auto [life, cell] = draw(row, own);
      LifeRow& seen = result.emplace_back(LifeRow{life, life, row.entry, 1, cell});
      if (life == 0) continue;  // dead on arrival
      if (!(life <= end) || end == 0) {
        seen = {end, infinity, row.entry, 1, cell};
      } else if (!timed) {
        const auto next = std::next(inspections.lower_bound(life), life <= 0 ? 1 : 0);
        seen.lower = max(*std::prev(next), row.entry);
        seen.upper = next == inspections.end() ? end : min(*next, end);
      }
    }
  }
  return result;
}

}  // namespace relmc
