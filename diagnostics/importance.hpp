// Pareto-smoothed importance sampling (Vehtari et al. 2024), and the criteria that follow from pointwise log
// likelihoods (Vehtari, Gelman and Gabry 2017), as R's loo computes them with r_eff = 1.
#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace relmc {

/// The draws that a Pareto tail is fitted to, as in Vehtari et al.
inline std::size_t tail_length(std::size_t draws) {
  return static_cast<std::size_t>(3 * std::sqrt(static_cast<double>(draws)));
}

/// Above this the smoothed weights cannot be trusted.
inline constexpr double pareto_k_limit = 0.7;

struct SmoothedWeights {
  std::vector<double> log_weights;  ///< normalised to sum to 1
  double pareto_k;                  ///< -infinity if the largest weights are all equal

  /// Kish's, as a share of the draws.
  [[nodiscard]] double efficiency() const;
};

SmoothedWeights pareto_smoothed(std::vector<double> log_ratios);

/// The shape of a generalised Pareto fitted to ascending excesses over a threshold, of which there must be five or
/// more.
double pareto_shape(const std::vector<double>& excesses);

/// Of one observation.
struct PointwiseCriteria {
  double log_predictive;  ///< the log of its mean likelihood
  double variance;        ///< of its log likelihood: its share of WAIC's effective number of parameters
  double elpd_loo;
  double pareto_k;

  [[nodiscard]] double elpd_waic() const { return log_predictive - variance; }
};

PointwiseCriteria pointwise_criteria(std::span<const double> log_likelihoods);

}  // namespace relmc
