// Each chain cut in two and centred: what R-hat and the effective sample size are both computed from.
#pragma once

#include <array>
#include <relmc/base/buffer.hpp>
#include <relmc/engine/run/draws.hpp>
#include <vector>

namespace relmc {

/// The autocovariances at every lag, with divisor n, by FFT.
std::vector<double> autocovariance(std::span<const double> centred);

class SplitChains {
 public:
  /// Takes the values, which are laid out as in a Trace. The middle draw of an odd chain is left out.
  SplitChains(std::span<double> values, std::size_t chains);

  // Both are NaN where the draws are constant or too few.
  [[nodiscard]] double rhat() const;
  [[nodiscard]] double effective_size() const;

 private:
  /// Averaged over the half-chains, for a lag of 1 or more.
  [[nodiscard]] double autocovariance_at(std::size_t lag) const;

  std::array<std::span<double>, 2> halves_;
  std::size_t chains_, length_;
  double variance_of_means_ = 0;
  double mean_variance_ = 0;              ///< within half-chains, with divisor length - 1
  mutable std::vector<double> products_;  ///< summed over the half-chains, by lag from 1
};

/// Of the indicator that a draw is at most the limit. `work` is for its own use.
double effective_size_below(Trace trace, double limit, Buffer<double>& work);

}  // namespace relmc
