#include <algorithm>
#include <relmc/report/document.hpp>
#include <relmc/report/intervals.hpp>

namespace relmc {

Interval tails_of(double level) {
  const auto tidied = [](double p) { return std::round(p * 1e12) / 1e12; };
  return {tidied((1 - level) / 2), tidied((1 + level) / 2)};
}

std::string interval_name(double level) { return percent_text(level) + " interval"; }

double quantile_among(std::span<double> values, double p) {
  if (values.empty()) return not_a_number;
  const double position = p * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  const double share = position - floor(position);
  if (share == 0 || !is_finite(*below)) return *below;
  return *below + share * (*std::min_element(below + 1, values.end()) - *below);
}

namespace {

double interpolated_quantile(const Result& result, std::size_t quantity, double p) {
  const Summary& summary = result.summaries[quantity];
  for (std::size_t k = 0; k < summary_probabilities.size(); ++k) {
    if (p == summary_probabilities[k]) return summary.quantiles[k];
  }
  for (std::size_t place = 0; result.exact && place < result.exact->marginals.size(); ++place) {
    const std::optional<Prior>& marginal = result.exact->marginals[place];
    if (marginal && result.target->names()[place] == summary.name) return marginal->quantile(p);
  }
  if (std::isnan(summary.median()) || result.draws.size() == 0) return not_a_number;
  const std::span<const double> draws = result.draws[quantity].values;
  std::vector<double> values(draws.begin(), draws.end());
  std::erase_if(values, [](double x) { return std::isnan(x); });
  return quantile_among(values, p);
}

}  // namespace

double quantile_of(const Result& result, std::size_t quantity, double p) {
  const double x = interpolated_quantile(result, quantity, p);
  const auto is_whole = [](double value) { return value == floor(value); };
  if (is_whole(x) || result.draws.size() == 0 || !std::ranges::all_of(result.draws[quantity].values, is_whole))
    return x;
  // Between two draws of a count there is no value that it can take. A limit moves outwards, and so still holds.
  return p > 0.5 ? std::ceil(x) : floor(x);
}

Band band_of(const Result& result, std::size_t quantity) {
  const auto [lower, upper] = tails_of(result.interval);
  return {quantile_of(result, quantity, lower), quantile_of(result, quantity, 0.5),
          quantile_of(result, quantity, upper)};
}

Band band_of(const Prior& prior, double level) {
  const auto [lower, upper] = tails_of(level);
  return {prior.quantile(lower), prior.quantile(0.5), prior.quantile(upper)};
}

}  // namespace relmc
