#include <relmc/analysis/classical.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/analysis/prior_conflict.hpp>
#include <relmc/analysis/prior_influence.hpp>
#include <relmc/analysis/recorder.hpp>
#include <relmc/analysis/run.hpp>
#include <relmc/analysis/run_loaded.hpp>
#include <relmc/base/text/text.hpp>

namespace relmc {
namespace {

/// The keys of [report] that all models have. They are read before any sampling, so that a slip shows at once.
struct Questions {
  std::vector<std::pair<std::string, double>> below;
  double interval = Result{}.interval;
  bool diagnostics = false;
  std::optional<double> classical_level;

  Questions(const Settings& report, const Target& target) {
    if (const Setting* given = report.find("below")) {
      given->table().allow_only(names_of(reported_quantities(target)), "quantity in below");
      for (const auto& [name, values] : given->table()) {
        for (const Setting& value : values.list()) below.emplace_back(name, value.number());
      }
    }
    const Setting* level = report.find("interval");
    if (level != nullptr) interval = level->fraction();
    if (const Setting* given = report.find("diagnostics")) diagnostics = given->flag();
    if (const Setting* given = report.find("classical")) {
      if (!given->is<bool>()) classical_level = given->fraction();
      if (given->is<bool>() && given->flag()) classical_level = level != nullptr ? interval : Classical{}.level;
    }
  }
};

/// Where the analyst names nothing to monitor, the model may.
Options with_model_monitor(Options options, const Target& target) {
  if (options.monitor.empty()) options.monitor = target.model().notes().monitor;
  return options;
}

/// With what [report] says to monitor, and all that its questions need.
Options options_for(const Analysis& analysis, const Target& target, const Questions& questions) {
  Options options = analysis.options;
  if (const Setting* monitor = analysis.report.find("monitor")) options.monitor = monitored_names(*monitor);
  options = with_model_monitor(std::move(options), target);
  if (options.monitor.empty()) return options;
  for (const auto& question : questions.below) options.monitor.push_back(question.first);
  for (const auto& entry : analysis.derived) options.monitor.push_back(entry.first);
  return options;
}

Classical classical_of(const Loaded& loaded, double level, double seconds_spent) {
  const Options& options = loaded.analysis.options;
  // Two searches share what is left of the time.
  return classical_estimates(
      *loaded.integrated().build().target, level,
      {.progress = options.progress, .max_seconds = max(options.max_seconds - seconds_spent, 0.0) / 2});
}

}  // namespace

void require_whole(const Analysis& analysis, const std::string& command) {
  if (const Setting* by = analysis.settings.find("by"))
    by->refuse(command + " works on one fit, not on parts. Remove the key.");
}

Run run_loaded(const Loaded& loaded, const RunExtras& extras) {
  const Built built = loaded.build();
  const Questions questions(loaded.analysis.report, *built.target);
  Run run = run_sampler(*built.target, options_for(loaded.analysis, *built.target, questions), extras);
  Result& result = run.result;
  result.model = loaded.analysis.model;
  result.interval = questions.interval;
  result.diagnostics = questions.diagnostics;
  result.remarks = built.remarks;
  result.provenance = built.provenance;
  result.warnings.insert(result.warnings.begin(), built.warnings.begin(), built.warnings.end());
  note_prior_influence(result);
  note_prior_conflict(result);
  for (const auto& [name, limit] : questions.below)
    result.probabilities.push_back(probability_below(result, name, limit));
  if (questions.classical_level && !result.interrupted)
    result.classical = classical_of(loaded, *questions.classical_level, result.sampler.seconds);
  return run;
}

Result run(const Target& target, const Options& options) {
  Result result = run_sampler(target, with_model_monitor(options, target)).result;
  note_prior_conflict(result);
  return result;
}

Result run(const Analysis& analysis) {
  if (const Setting* by = analysis.settings.find("by")) by->refuse("that makes several fits. Call fit_parts.");
  return run_loaded(Loaded(analysis)).result;
}

Probability probability_below(const Result& result, const std::string& quantity, double limit) {
  for (std::size_t place = 0; result.exact && place < result.exact->marginals.size(); ++place) {
    const std::optional<Prior>& marginal = result.exact->marginals[place];
    if (marginal && result.target->names()[place] == quantity)
      return {quantity, limit, {marginal->cdf(std::nextafter(limit, -infinity)), 0}};
  }
  return {quantity, limit, probability_below(result.draws[quantity], limit)};
}

}  // namespace relmc
