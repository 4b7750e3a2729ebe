#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/diagnostics/convergence.hpp>

namespace relmc {
namespace {

std::string fault(const Summary& s, double ess) {
  if (s.undefined_draws > 0) return fmt::format("is NaN in {} draws", s.undefined_draws);
  if (s.stuck_chains > 0) return "is stuck in " + counted(static_cast<double>(s.stuck_chains), "chain");
  if (std::isnan(s.ess_bulk)) return "has too few draws to judge";
  std::vector<std::string> faults;
  if (!(s.rhat < rhat_limit)) faults.push_back(fmt::format("R-hat {:.3f} (it must be below {})", s.rhat, rhat_limit));
  const double least = std::fmin(s.ess_bulk, s.ess_tail);
  if (least < ess)
    faults.push_back(fmt::format("a {} ESS of {:.0f} (it must reach {:.0f})", least == s.ess_bulk ? "bulk" : "tail",
                                 floor(least), ess));
  return "has " + joined(faults, " and ");
}

}  // namespace

double shortfall(const Summary& summary, double ess) {
  if (summary.constant) return 0;
  if (summary.undefined_draws > 0 || summary.stuck_chains > 0 || std::isnan(summary.ess_bulk + summary.rhat))
    return infinity;
  const double for_rhat = summary.rhat < rhat_limit ? 0 : 1.3 * (summary.rhat - 1) / (rhat_limit - 1);
  return max(for_rhat, ess / std::fmin(summary.ess_bulk, summary.ess_tail));
}

std::vector<std::string> convergence_problems(const std::vector<Summary>& summaries, double ess) {
  constexpr std::size_t most_named = 3;
  std::vector<const Summary*> failing;
  for (const Summary& summary : summaries) {
    if (shortfall(summary, ess) > 1) failing.push_back(&summary);
  }
  sort_stably(failing, std::greater{}, [&](const Summary* s) { return shortfall(*s, ess); });
  std::vector<std::string> problems;
  std::vector<std::string> others;
  for (const Summary* summary : failing) {
    if (problems.size() < most_named) {
      problems.push_back(summary->name + " " + fault(*summary, ess) + ".");
    } else {
      others.push_back(summary->name);
    }
  }
  if (!others.empty()) problems.push_back("Also short of the mark: " + joined_briefly(others, 5) + ".");
  return problems;
}

std::vector<std::string> tail_warnings(const std::vector<Summary>& summaries) {
  std::vector<std::string> infinite;
  std::vector<std::string> meanless;
  std::vector<std::string> shaky;
  for (const Summary& summary : summaries) {
    if (summary.infinite_draws > 0) {
      infinite.push_back(summary.name);
    } else if (summary.heavy_tailed) {
      meanless.push_back(summary.name);
    } else if (summary.tail_index > no_variance_index && summary.mcse > 0) {
      shaky.push_back(summary.name);
    }
  }
  std::vector<std::string> warnings;
  if (!infinite.empty())
    warnings.push_back("No mean is given for " + joined_briefly(infinite, 6) +
                       ": some or all of the draws are infinite.");
  if (!meanless.empty()) {
    warnings.push_back("No mean is given for " + joined_briefly(meanless, 6) +
                       ": the tail is so heavy that the mean does not exist or cannot be estimated. Use the median.");
  }
  if (!shaky.empty()) {
    warnings.push_back("The mean and sd of " + joined_briefly(shaky, 6) +
                       " rest on a few extreme draws, and may not exist. Use the median.");
  }
  return warnings;
}

}  // namespace relmc
