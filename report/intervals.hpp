// Quantiles and intervals of a fit, at the level that the analyst asked for.
#pragma once

#include <relmc/analysis/result.hpp>

namespace relmc {

/// The probabilities at the ends of an equal-tailed interval: 0.1 and 0.9 for a level of 0.8, without rounding error.
Interval tails_of(double level);

/// "90% interval".
std::string interval_name(double level);

/// R's default quantile of values in any order, which may be infinite. NaN if there are none. It reorders them.
double quantile_among(std::span<double> values, double p);

/// Of the quantity with that index among the summaries: exact where its posterior is.
double quantile_of(const Result& result, std::size_t quantity, double p);

/// Its median, and the ends of its interval at the result's level.
Band band_of(const Result& result, std::size_t quantity);
Band band_of(const Prior& prior, double level);

}  // namespace relmc
