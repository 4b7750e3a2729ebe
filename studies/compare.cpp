// Ranks analyses of the same data.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/common/running_moments.hpp>
#include <relmc/models/regression/terms.hpp>
#include <relmc/studies/candidates.hpp>
#include <relmc/studies/check_parts.hpp>

namespace relmc {
namespace {

using Entry = Comparison::Entry;

auto identity_of(const Observation& y) {
  return std::tuple{y.value, y.kind, std::isnan(y.saturated) ? 0 : static_cast<float>(y.saturated)};
}

/// Each unit's difference in elpd, if both models see the same observations.
std::optional<RunningMoments> paired_differences(const Check& first, const Check& second) {
  std::array lists{first.observations, second.observations};
  for (std::vector<ObservationCheck>& list : lists) {
    std::erase_if(list, [](const ObservationCheck& c) { return c.observation.count == 0; });
    sort_stably(list, {}, [](const ObservationCheck& c) { return identity_of(c.observation); });
  }
  RunningMoments differences;
  auto a = lists[0].begin();
  auto b = lists[1].begin();
  while (a != lists[0].end() && b != lists[1].end() && identity_of(a->observation) == identity_of(b->observation)) {
    const double shared = min(a->observation.count, b->observation.count);
    differences.add(a->elpd_loo - b->elpd_loo, shared);
    if ((a->observation.count -= shared) == 0) ++a;
    if ((b->observation.count -= shared) == 0) ++b;
  }
  return a == lists[0].end() && b == lists[1].end() && differences.count > 0 ? std::optional(differences)
                                                                             : std::nullopt;
}

/// The sorted cells of each role that the likelihood is of, as opposed to one that it is conditional on.
std::map<std::string, std::vector<std::string>> outcomes_of(const Result& fit) {
  std::vector<std::string> given = covariates_of(read_terms(fit.provenance->analysis.settings));
  given.insert(given.end(), {"group", "unit"});
  std::map<std::string, std::vector<std::string>> outcomes;
  for (const auto& [role, column] : fit.provenance->columns) {
    if (std::ranges::count(given, role) > 0) continue;
    std::vector<std::string>& cells = outcomes[role];
    for (std::size_t row = 0; row < column->size(); ++row) {
      const Readings number = read_number(column->label(row));
      cells.push_back(number.is_number() ? exact_text(number.with_point ? *number.with_point : *number.with_comma)
                                         : folded(column->label(row)));
    }
    std::ranges::sort(cells);
  }
  return outcomes;
}

void require_same_data(const Entry& first, const Entry& other) {
  const auto a = outcomes_of(first.check.fit);
  const auto b = outcomes_of(other.check.fit);
  if (a == b && !a.empty()) return;  // a model that reads no columns is judged by its observations
  const auto agree_on = [&](const char* role) {
    return a.contains(role) == b.contains(role) && (!a.contains(role) || a.at(role) == b.at(role));
  };
  const bool shared_agree = std::ranges::all_of(
      a, [&](const auto& entry) { return !b.contains(entry.first) || b.at(entry.first) == entry.second; });
  if (shared_agree && agree_on("mode") && agree_on("entry") && paired_differences(first.check, other.check)) return;
  throw InputError(
      fmt::format("{} and {} are of different data ({}; against {}), so their likelihoods cannot be compared. Give "
                  "both the same rows and outcomes.",
                  printable(first.name), printable(other.name), printable(first.check.fit.target->model().notes().data),
                  printable(other.check.fit.target->model().notes().data)));
}

Entry entry_for(const std::string& name, const Loaded& loaded) {
  require_whole(loaded.analysis, "compare");
  return {name, check_loaded(loaded)};
}

bool all_have_evidence(const std::vector<Entry>& entries) {
  return std::ranges::all_of(entries, [](const Entry& entry) { return entry.check.log_evidence.has_value(); });
}

/// A warning that all the fits give, as one on how the data were read, is given once.
std::vector<std::string> warnings_of(const std::vector<Entry>& entries) {
  std::vector<std::string> warnings;
  for (const Entry& entry : entries) {
    for (const std::string& warning : entry.check.fit.warnings) {
      const bool common = std::ranges::all_of(
          entries, [&](const Entry& other) { return std::ranges::count(other.check.fit.warnings, warning) > 0; });
      if (!common || &entry == &entries.front()) warnings.push_back(common ? warning : entry.name + ": " + warning);
    }
  }
  return warnings;
}

Comparison ranked(std::vector<Entry> entries) {
  for (const Entry& entry : entries) require_same_data(entries.front(), entry);
  const bool by_loo = std::ranges::all_of(
      entries, [&](const Entry& entry) { return paired_differences(entries.front().check, entry.check).has_value(); });
  if (!by_loo && !all_have_evidence(entries)) {
    throw InputError(
        "these models' observations are at different levels, so only the evidence can compare them, and that needs "
        "proper priors on all.");
  }
  sort_stably(entries, std::greater{}, [&](const Entry& entry) {
    return std::fmax(by_loo ? entry.check.loo.elpd : entry.check.log_evidence->value, -infinity);
  });
  Comparison result{{}, by_loo ? "loo" : "evidence"};
  const Check& best = entries.front().check;
  bool by_default = false;
  for (Entry& entry : entries) {
    if (by_loo) {
      const RunningMoments differences = *paired_differences(entry.check, best);
      entry.elpd_difference = differences.count * differences.mean;
      entry.elpd_difference_standard_error = sqrt(differences.count * differences.squares / (differences.count - 1));
    }
    if (best.log_evidence && entry.check.log_evidence) {
      entry.log_bayes_factor = {
          entry.check.log_evidence->value - best.log_evidence->value,
          &entry.check == &best ? 0 : std::hypot(entry.check.log_evidence->mcse, best.log_evidence->mcse)};
      by_default = by_default || std::ranges::any_of(entry.check.fit.target->priors(), &AssignedPrior::is_default);
    }
  }
  result.warnings = warnings_of(entries);
  if (by_default)
    result.warnings.emplace_back(
        "Some priors are defaults. Bayes factors depend on how wide those are; LOO hardly does.");
  result.entries = std::move(entries);
  return result;
}

}  // namespace

Comparison compare(const std::vector<std::pair<std::string, Analysis>>& analyses) {
  if (analyses.size() < 2) throw InputError("a comparison needs at least two analyses.");
  std::vector<Entry> entries;
  entries.reserve(analyses.size());
  for (const auto& [name, analysis] : analyses) entries.push_back(entry_for(name, Loaded(analysis)));
  return ranked(std::move(entries));
}

Comparison compare_distributions(const Analysis& analysis) {
  require_whole(analysis, "compare");
  const Candidates candidates{Loaded(analysis)};
  std::vector<Entry> entries;
  std::vector<std::string> warnings;
  std::exception_ptr first_refusal;
  const auto leave_out = [&](const std::string& name, const char* why) {
    if (!first_refusal) first_refusal = std::current_exception();
    warnings.push_back(name + " was left out: " + why);
  };
  for (const std::string& name : candidates.names()) {
    try {
      entries.push_back(entry_for(name, candidates.named(name)));
    } catch (const InputError& error) {
      leave_out(name, error.what());
    } catch (const ImproperPosterior& error) {
      leave_out(name, error.what());
    }
  }
  if (entries.empty()) std::rethrow_exception(first_refusal);
  if (!all_have_evidence(entries)) {
    const Entry& first = entries.front();
    const auto apart = std::stable_partition(entries.begin() + 1, entries.end(), [&](const Entry& entry) {
      return paired_differences(first.check, entry.check).has_value();
    });
    for (const Entry& entry : std::span(apart, entries.end()))
      warnings.push_back(entry.name + " was left out: its observations are at another level than those of " +
                         first.name + ", and not every prior is proper.");
    entries.erase(apart, entries.end());
  }
  Comparison result = ranked(std::move(entries));
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  if (const std::vector<std::string>& keys = candidates.set_aside(); !keys.empty())
    result.warnings.push_back(
        "These keys were set aside, as they may hold for one candidate only: " + printable(joined(keys)) + ".");
  return result;
}

}  // namespace relmc
