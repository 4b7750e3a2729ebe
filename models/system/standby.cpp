#include <algorithm>
#include <relmc/models/life/life_integral.hpp>
#include <relmc/models/system/standby.hpp>

namespace relmc {
namespace {

/// An upper triangular matrix.
template <class Real>
struct Triangle {
  std::size_t n;
  std::vector<Real> entries = std::vector<Real>(n * n);

  Real& operator()(std::size_t i, std::size_t j) { return entries[i * n + j]; }

  /// `spare` is of the same size. It takes the old entries, so that a series of products allocates nothing.
  void multiply_by(const Triangle& other, Triangle& spare) {
    std::ranges::fill(spare.entries, Real{});
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = i; k < n; ++k) {
        for (std::size_t j = k; j < n; ++j) spare(i, j) += entries[i * n + k] * other.entries[k * n + j];
      }
    }
    entries.swap(spare.entries);
  }
};

/// A Markov chain that steps through the units to a last, failed state. Its transition matrix comes by scaling and
/// squaring a series of positive terms, so equal or nearly equal rates lose no digits.
template <class Real>
LifeAtTime<Real> exponential_standby(std::span<const Life<Real>> units, const Chance<Real>& changeover, const Real& t) {
  const std::size_t n = units.size();
  std::vector<Real> rate(n + 1);
  Real fastest{};
  for (std::size_t i = 0; i < n; ++i) fastest = max(fastest, rate[i] = exp(-units[i].location));
  int squarings = 0;
  Real step = min(t, 1e30 / fastest);
  for (; any(fastest * step > 0.25); ++squarings) step *= 0.5;

  Triangle<Real> generator{n + 1};  // shifted by the fastest rate, and times the step
  Triangle<Real> transition{n + 1};
  for (std::size_t i = 0; i <= n; ++i) {
    transition(i, i) = exp(-fastest * step);
    generator(i, i) = (fastest - rate[i]) * step;
    if (i + 1 < n) generator(i, i + 1) = changeover.works * rate[i] * step;
    if (i < n) generator(i, n) = (i + 1 < n ? changeover.fails : 1.0) * rate[i] * step;
  }
  Triangle<Real> term = transition;
  Triangle<Real> spare{n + 1};
  for (std::size_t k = 1; k <= n + 12; ++k) {
    term.multiply_by(generator, spare);
    for (std::size_t e = 0; e < term.entries.size(); ++e)
      transition.entries[e] += term.entries[e] *= 1 / static_cast<double>(k);
  }
  for (; squarings > 0; --squarings) {
    transition.multiply_by(transition, spare);
    step *= 2.0;
    for (std::size_t i = 0; i <= n; ++i)
      transition(i, i) = exp(-rate[i] * step);  // squaring would grow their rounding errors
  }
  LifeAtTime<Real> result{{transition(0, n), Real{}}, Real{}};
  for (std::size_t i = 0; i < n; ++i) {
    result.chance.works += transition(0, i);
    result.density += transition(0, i) * rate[i] * (i + 1 < n ? changeover.fails : 1.0);
  }
  return result;
}

}  // namespace

// The first unit fails at some time u before t, and the rest must last for t - u. The tanh-sinh rule integrates
// over u, as the densities may be infinite at either end.
template <class Real>
LifeAtTime<Real> standby_at(std::span<const Life<Real>> units, const Chance<Real>& changeover, const Real& t) {
  if (units.size() > 1 &&
      std::ranges::all_of(units, [](const Life<Real>& unit) { return unit.kind == LifeKind::exponential; })) {
    return exponential_standby(units, changeover, t);
  }
  const Life<Real>& first = units.front();
  const Real log_survival = first.log_survival(t);
  LifeAtTime<Real> alone{{-expm1(log_survival), exp(log_survival)}, exp(first.log_density(t))};
  if (units.size() == 1) return alone;
  std::array<Real, 3> integrals{};
  // Past where the first unit must have failed, there is nothing to integrate.
  const Real end = min(t, first.at_log_survival(TimeRange::last_log_survival));
  settled_trapezoid<Real>(integrals, [&](double position, std::span<Real> sums) {
    constexpr double span = 9;
    const double s = span * (position - 0.5);
    const auto share = Value<double>::of_logit(std::numbers::pi * std::sinh(s));
    const Real weight = exp(first.log_density(end * share.value) +
                            log(end * (share.value * share.complement * span * std::numbers::pi * std::cosh(s))));
    const LifeAtTime<Real> rest = standby_at(units.subspan(1), changeover, (t - end) + end * share.complement);
    sums[0] += weight * rest.chance.fails;
    sums[1] += weight * rest.chance.works;
    sums[2] += weight * rest.density;
  });
  return {{changeover.fails * alone.chance.fails + changeover.works * integrals[0],
           alone.chance.works + changeover.works * integrals[1]},
          changeover.fails * alone.density + changeover.works * integrals[2]};
}

template LifeAtTime<double> standby_at(std::span<const Life<double>>, const Chance<double>&, const double&);
template LifeAtTime<Pack> standby_at(std::span<const Life<Pack>>, const Chance<Pack>&, const Pack&);

}  // namespace relmc
