// The gamma functions of a beta-binomial or negative binomial likelihood.
#pragma once

#include <relmc/engine/math/value.hpp>
#include <vector>

namespace relmc {

/// The sum of log Gamma(x + n) - log Gamma(x) over many counts n. They share most of their factors, and for small
/// counts those are a short product.
class RisingSum {
 public:
  RisingSum() = default;
  explicit RisingSum(std::vector<double> counts);

  template <class Real>
  Real operator()(const Value<Real>& x) const {
    Real sum = times_log(nonzero_, x.log);
    if (all(x.value < most_for_one_product_)) return sum + log(whole_product(x.value));
    const bool products_fit = !any(x.value > 1e30);
    for (const auto& [from, length, weight] : runs_) {
      const Real first = x.value + from;
      Real product = first;
      for (int k = 1; k < length && length <= 8; ++k) product *= first + k;
      sum += weight * (length <= 8 && products_fit ? log(product) : log_rising(first, length));
    }
    return sum;
  }

 private:
  struct Run {
    double from, length, weight;
  };

  /// Of all the factors but each count's first, which is x itself.
  template <class Real>
  [[nodiscard]] Real whole_product(const Real& x) const {
    Real rising = 1.0;
    Real product = 1.0;
    double k = 1;
    for (const double count : counts_) {
      for (; k < count; ++k) rising *= x + k;
      product *= rising;
    }
    return product;
  }

  std::vector<double> counts_;       ///< ascending; kept only if they have few enough factors for one product
  double most_for_one_product_ = 0;  ///< a greater x would overflow it
  double nonzero_ = 0;
  std::vector<Run> runs_;
};

}  // namespace relmc
