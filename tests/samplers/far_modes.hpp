// Simulated posteriors with several far modes, in any dimension, for the tests of the search and for its benchmark.
// In each, the modes that are asked for have shares of the mass of about the same size.
#pragma once

#include <algorithm>
#include <atomic>
#include <numeric>
#include <relmc/engine/math/special.hpp>
#include <relmc/samplers/search/mode.hpp>
#include <set>

namespace far_modes {

using namespace relmc;
using Numbers = std::vector<double>;

struct Model {
  std::vector<Parameter> declared;
  std::function<Pack(const std::vector<Pack>&)> formula;
  Numbers starting_values{};
  std::shared_ptr<std::atomic<std::size_t>> calls = std::make_shared<std::atomic<std::size_t>>();

  [[nodiscard]] std::vector<Parameter> parameters() const { return declared; }
  [[nodiscard]] Numbers start() const { return starting_values; }
  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    thread_local std::vector<Pack> x;
    x.resize(at.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = at[i];
    ++*calls;
    if constexpr (std::is_same_v<Real, Pack>) {
      return formula(x);
    } else {
      return formula(x)[0];
    }
  }
};

struct Problem {
  Model model;
  std::size_t modes;
  /// Which of them the values are near, from 0 to some number; negative for none.
  std::function<int(const Numbers&)> region;

  [[nodiscard]] bool is_solved_by(const std::vector<Mode>& found) const {
    std::set<int> regions{-1};
    for (const Mode& mode : found) regions.insert(region(mode.values));
    return regions.size() > modes;
  }
};

template <class Real>
Real squared_distance(const std::vector<Real>& x, const Numbers& to, std::size_t first = 0) {
  Real sum{};
  for (std::size_t i = first; i < x.size(); ++i) sum += square(x[i] - to[i]);
  return sum;
}

/// In a random direction.
inline Numbers at_distance(double distance, std::size_t size, Random<double>& random) {
  Numbers x(size);
  random.fill_normal(x);
  const double length = sqrt(squared_distance(x, Numbers(size)));
  for (double& entry : x) entry *= distance / length;
  return x;
}

inline std::function<int(const Numbers&)> near_either(const Numbers& a, const Numbers& b) {
  const double near = squared_distance(a, b) / 9;
  return [=](const Numbers& x) { return squared_distance(x, a) < near ? 0 : squared_distance(x, b) < near ? 1 : -1; };
}

/// Flat priors, and normals in unrelated directions: 70% with an sd of 1.5 at 20 from 0 for each coordinate, and 30%
/// with the sd given, at 15.
inline Problem two_normals(std::size_t size, double sd, Random<double>& random) {
  const auto n = static_cast<double>(size);
  const Numbers wide = at_distance(20 * sqrt(n), size, random);
  Numbers other = wide;
  while (squared_distance(other, wide) < 100 * n) other = at_distance(15 * sqrt(n), size, random);
  const auto formula = [=](const std::vector<Pack>& x) {
    return log_sum_exp(log(0.3) - n * log(sd) - squared_distance(x, other) / (2 * sd * sd),
                       log(0.7) - n * log(1.5) - squared_distance(x, wide) / 4.5);
  };
  return {{{{"x", Support::real(), "", size}}, formula}, 2, near_either(other, wide)};
}

/// The data measure only the squares of the first parameters, up to three. The model starts near one mode.
inline Problem separate_signs(std::size_t size, Random<double>& random) {
  const std::size_t squared = std::min<std::size_t>(size, 3);
  Numbers truth(size);
  for (double& entry : truth) entry = 5 + 10 * random.uniform();
  const auto formula = [=](const std::vector<Pack>& x) {
    Pack sum = squared_distance(x, truth, squared);
    for (std::size_t i = 0; i < squared; ++i) sum += square(square(x[i]) - square(truth[i]));
    return -0.5 * sum;
  };
  const auto signs = [=](const Numbers& x) {
    return std::accumulate(x.data(), x.data() + squared, 0,
                           [](int bits, double v) { return 2 * bits + (v > 0 ? 1 : 0); });
  };
  return {{{{"x", Support::real(), "normal(0, 1000)", size}}, formula, truth}, std::size_t{1} << squared, signs};
}

/// The loadings of one factor, of which the data measure the products. The model starts near one mode.
inline Problem joint_sign(std::size_t size, Random<double>& random) {
  const Numbers truth = at_distance(3 * sqrt(static_cast<double>(size)), size, random);
  Numbers opposite(size);
  std::ranges::transform(truth, opposite.begin(), std::negate{});
  const auto formula = [=](const std::vector<Pack>& x) {
    Pack sum{};
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j <= i; ++j) sum += square(x[i] * x[j] - truth[i] * truth[j]);
    }
    return -2.0 * sum;
  };
  return {{{{"x", Support::real(), "normal(0, 1000)", size}}, formula, truth}, 2, near_either(truth, opposite)};
}

/// A normal mixture, with 15 values from each component: 2 components below 8 parameters, 4 with 12, and otherwise 3.
/// From 8 up their sds and shares are unknown too. Any parameters left over are measured directly.
inline Problem labels(std::size_t size, Random<double>& random) {
  const std::size_t k = size < 8 ? 2 : size == 12 ? 4 : 3;
  const bool all_unknown = size >= 8;
  std::vector<Parameter> parameters{{"mu", Support::real(), "normal(0, 100)", k}};
  if (all_unknown) {
    parameters.push_back({"sigma", Support::positive(), "lognormal(0, 1)", k});
    parameters.push_back({"share", Support::simplex(), k == 3 ? "dirichlet(2, 2, 2)" : "dirichlet(2, 2, 2, 2)", k});
  }
  const std::size_t left = size - (all_unknown ? 3 * k - 1 : k);
  if (left > 0) parameters.push_back({"b", Support::real(), "normal(0, 100)", left});
  Numbers values(15 * k);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = 20 + 10 * static_cast<double>(i % k) + random.normal();
  const auto formula = [=](const std::vector<Pack>& x) {
    Pack sum{};
    for (std::size_t i = x.size() - left; i < x.size(); ++i) sum -= 0.5 * square(x[i] - static_cast<double>(i));
    std::array<Pack, 4> log_peak{};
    for (std::size_t j = 0; j < k && all_unknown; ++j) log_peak[j] = log(x[2 * k + j] / x[k + j]);
    for (const double y : values) {
      const auto term = [&](std::size_t j) {
        return log_peak[j] - 0.5 * square((y - x[j]) / (all_unknown ? x[k + j] : 1.0));
      };
      Pack total = term(0);
      for (std::size_t j = 1; j < k; ++j) total = log_sum_exp(total, term(j));
      sum += total;
    }
    return sum;
  };
  const auto labelling = [=](const Numbers& x) {
    int code = 0;
    std::set<long> clusters;
    for (std::size_t j = 0; j < k; ++j) {
      const long cluster = std::lround((x[j] - 20) / 10);
      if (abs(x[j] - 20 - 10 * static_cast<double>(cluster)) > 2 || cluster < 0 || !clusters.insert(cluster).second)
        return -1;
      code = 4 * code + static_cast<int>(cluster);
    }
    return code;
  };
  return {{parameters, formula}, k == 2 ? 2U : k == 3 ? 6U : 24U, labelling};
}

/// Standard normal priors. The first parameter is measured precisely, 5 to 7 sds out, with an error that has a t
/// distribution on 3 degrees of freedom. Its scale gives the two modes about the same mass.
inline Problem one_conflict(std::size_t size, Random<double>& random) {
  Numbers y = at_distance(sqrt(static_cast<double>(size)), size, random);
  y[0] = std::copysign(5 + 2 * random.uniform(), y[0]);
  const double scale = std::cbrt(exp(-0.5 * y[0] * y[0]) * square(y[0] * y[0]) / 12);
  const auto formula = [=](const std::vector<Pack>& x) {
    return -2.0 * log1p(square((x[0] - y[0]) / scale) / 3.0) - 2.0 * squared_distance(x, y, 1);
  };
  return {{{{"x", Support::real(), "normal(0, 1)", size}}, formula}, 2, [=](const Numbers& x) {
            return x[0] / y[0] > 0.7 ? 1 : 0;
          }};
}

/// Standard normal priors, and normal data far from them all, whose unknown sd has been integrated out: either the
/// priors are wrong, or the data are noisy. Their scatter gives the two modes about the same mass, by Laplace's method.
inline Problem joint_conflict(std::size_t size, Random<double>& random) {
  constexpr double df = 30;
  const auto n = static_cast<double>(size);
  const double distance = 2.6 * sqrt(df + n);
  const Numbers y = at_distance(distance, size, random);
  const double gap = 0.82 * distance;  // from the data to the mode that follows the priors
  const double pull = (df + n) / (gap * gap);
  const double log_mass_at_priors =
      -0.5 * square(distance - gap) - (df + n) * log(gap) - 0.5 * ((n - 1) * log1p(pull) + log1p(-pull));
  const double scatter = exp(-2 / df * (log_mass_at_priors + 0.5 * distance * distance + 0.5 * n * log(df + n)));
  const auto formula = [=](const std::vector<Pack>& x) {
    return -0.5 * (df + n) * log(scatter + squared_distance(x, y));
  };
  return {{{{"x", Support::real(), "normal(0, 1)", size}}, formula}, 2, near_either(y, Numbers(size))};
}

/// A regression with t errors, half of whose rows follow one set of coefficients and half another.
inline Problem two_regimes(std::size_t size, Random<double>& random) {
  const double length = 3 * sqrt(static_cast<double>(size));
  const Numbers a = at_distance(length, size, random);
  Numbers b = a;
  while (squared_distance(a, b) < length * length) b = at_distance(length, size, random);
  std::vector<Numbers> rows(4 * size + 4);
  for (Numbers& row : rows) {
    row = at_distance(length / 3, size, random);
    for (const Numbers& truth : {a, b}) row.push_back(std::inner_product(truth.begin(), truth.end(), row.begin(), 0.0));
  }
  const auto formula = [=](const std::vector<Pack>& x) {
    Pack sum{};
    for (const Numbers& row : rows) {
      const Pack mean = std::inner_product(x.begin(), x.end(), row.begin(), Pack{});
      sum += log((0.04 + square(mean - row[size])) * (0.04 + square(mean - row[size + 1])));
    }
    return -2.5 * sum;
  };
  return {{{{"b", Support::real(), "normal(0, 10)", size}}, formula}, 2, near_either(a, b)};
}

struct Family {
  const char* name;
  Problem (*make)(std::size_t size, Random<double>& random);
  std::size_t least_size = 1;
  std::uint64_t seeds = 100;  ///< for the benchmark; fewer where the density is dear
};

inline constexpr std::array families{
    Family{"up to three signs, each free", separate_signs},
    Family{"one sign for all", joint_sign},
    Family{"labels of a mixture", labels, 2, 20},
    Family{"one prior against its datum", one_conflict},
    Family{"all priors against the data", joint_conflict},
    Family{"regression on two regimes", two_regimes, 1, 20},
    Family{"two normals, as wide", [](std::size_t n, Random<double>& random) { return two_normals(n, 1.5, random); }},
    Family{"two normals, one a third as wide",
           [](std::size_t n, Random<double>& random) { return two_normals(n, 0.5, random); }}};

}  // namespace far_modes
