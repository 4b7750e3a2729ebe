#include <fmt/core.h>

#include <relmc/analysis/prior_conflict.hpp>
#include <relmc/base/text/text.hpp>

namespace relmc {
namespace {

/// A prior that is believed leaves the truth so far out once in 50,000 times.
constexpr double far_tail = 1e-5;
/// Over the 3.3 sds of a 90% interval, a log prior that falls by this much moves the posterior by one sd. A flat prior
/// moves nothing, however little of it lies beyond the data.
constexpr double deciding_fall = 3.3;
/// A median of 1e43, which no unit gives. The user has surely written a median where its log belongs.
constexpr double absurd_log = 100;

bool is_contradicted(const Prior& prior, const Band& band) {
  if (!(abs(prior.log_density(band.upper) - prior.log_density(band.lower)) > deciding_fall)) return false;
  const double below = prior.cdf(band.median);
  return min(below, 1 - below) < far_tail;
}

}  // namespace

void note_prior_conflict(Result& result) {
  if (!result.converged || !result.target->terms().likelihood) return;
  std::vector<std::string> contradicted;
  for (std::size_t place = 0; place < result.target->names().size(); ++place) {
    const auto& [parameter, prior, is_default] = result.target->prior_at(place);
    const std::optional<std::size_t> kept = result.draws.find(result.target->names()[place]);
    if (is_default || !kept || !prior.is_proper() || prior.is_discrete() || prior.kind() == Prior::Kind::dirichlet)
      continue;
    const Summary& summary = result.summaries[*kept];
    if (prior.kind() == Prior::Kind::lognormal && abs(prior.parameters()[0]) > absurd_log) {
      result.warnings.push_back(fmt::format(
          "The prior for {} has a median of {:.2g}, since its mu is the mean of the log. To state a median, write "
          "lognormal(median = ..., error_factor = ...).",
          printable(summary.name), exp(prior.parameters()[0])));
    } else if (is_contradicted(prior, summary.band())) {
      contradicted.push_back(summary.name);
    }
  }
  if (contradicted.empty()) return;
  result.warnings.push_back(
      fmt::format("The data contradict the prior for {}: the posterior lies far out in its tail, and is a compromise "
                  "that neither supports. Check that the prior is in the data's unit.",
                  printable(joined_briefly(contradicted, 6))));
}

}  // namespace relmc
