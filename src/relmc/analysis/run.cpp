#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <relmc/analysis/classical.hpp>
#include <relmc/analysis/recorder.hpp>
#include <relmc/analysis/run.hpp>
#include <relmc/analysis/run_loaded.hpp>
#include <relmc/base/parallel.hpp>
#include <relmc/base/text.hpp>
#include <relmc/diagnostics/convergence.hpp>
#include <relmc/engine/monitor.hpp>
#include <relmc/io/draws_files.hpp>

namespace relmc {
namespace {

constexpr std::size_t max_parts = 10000;

/// The questions under `below`, checked before any sampling.
std::vector<std::pair<std::string, double>> limits_asked(const Settings& report, const Target& target) {
  std::vector<std::pair<std::string, double>> limits;
  const Setting* below = report.find("below");
  if (below == nullptr) return limits;
  below->table().allow_only(names_of(reported_quantities(target)), "quantity in below");
  for (const auto& [name, values] : below->table()) {
    for (const Setting& value : values.list()) limits.emplace_back(name, value.number());
  }
  return limits;
}

std::optional<double> classical_level(const Settings& report) {
  const Setting* given = report.find("classical");
  if (given == nullptr || (given->is<bool>() && !given->flag())) return std::nullopt;
  return given->is<bool>() ? 0.95 : given->fraction();
}

}  // namespace

void require_whole(const Analysis& analysis, const std::string& command) {
  if (const Setting* by = analysis.settings.find("by"))
    by->refuse(command + " works on one fit, not on parts. Remove the key.");
}

Run run_loaded(const Loaded& loaded, const RunExtras& extras) {
  const Built built = loaded.build();
  const auto limits = limits_asked(loaded.analysis.report, *built.target);
  const std::optional<double> level = classical_level(loaded.analysis.report);
  Run run = run_sampler(*built.target, loaded.analysis.options, extras);
  Result& result = run.result;
  result.model = loaded.analysis.model;
  result.remarks = built.remarks;
  result.provenance = built.provenance;
  for (const auto& [name, limit] : limits) result.probabilities.push_back(probability_below(result, name, limit));
  if (level) result.classical = classical_estimates(*loaded.integrated().build().target, *level);
  return run;
}

Result run(const Target& target, const Options& options) { return run_sampler(target, options).result; }

Result run(const Analysis& analysis) {
  if (const Setting* by = analysis.settings.find("by")) by->refuse("that makes several fits. Call fit_parts.");
  return run_loaded(Loaded(analysis)).result;
}

Parts fit_parts(const Analysis& analysis) {
  const Setting* by = analysis.settings.find("by");
  if (by == nullptr)
    throw InputError("fit_parts needs the setting by, which names the column that tells the parts apart.");
  validate(analysis.options);
  Loaded whole(analysis);
  const Groups groups = whole.inputs.column(by->text()).groups();
  if (groups.names.size() > max_parts)
    by->refuse(fmt::format("it makes {} parts, and the limit is {}.", groups.names.size(), max_parts));
  std::vector<std::vector<std::size_t>> rows(groups.names.size());
  for (std::size_t row = 0; row < groups.of_row.size(); ++row) rows[groups.of_row[row]].push_back(row);
  Parts result{by->text(), {}};
  for (const std::string& name : groups.names) result.parts.push_back({name});

  Monitor monitor(analysis.options.progress);
  std::atomic<std::size_t> done = 0;
  const auto proceed = [&] {
    return monitor.proceed("fitting parts", static_cast<double>(done) / static_cast<double>(rows.size()));
  };
  whole.analysis.options.threads = 1;
  whole.analysis.options.progress = [&](const Progress& /*part*/) { return proceed(); };
  parallel_for(rows.size(), thread_count(analysis.options.threads), [&](std::size_t p) {
    Part& part = result.parts[p];
    try {
      part.result = run_loaded(whole.with_rows(rows[p])).result;
    } catch (const InputError& error) {
      part.error = error.what();
      part.bad_input = true;
    } catch (const std::runtime_error& error) {
      part.error = error.what();
    }
    ++done;
  });
  // An error that every part has is in the analysis, not in a part.
  const Part& first = result.parts.front();
  if (std::ranges::all_of(result.parts, [&](const Part& part) { return part.bad_input && part.error == first.error; }))
    throw InputError(first.error);
  return result;
}

Result diagnose(const std::vector<std::filesystem::path>& files, std::optional<std::size_t> threads) {
  Result result;
  result.draws = read_draws(files, result.warnings);
  result.summaries = summarize(result.draws, {}, thread_count(threads));
  result.sampler = {.chains = result.draws.chains(), .draws = result.draws.size()};
  result.problems = convergence_problems(result.summaries, least_ess);
  result.converged = result.problems.empty();
  for (std::string& warning : tail_warnings(result.summaries)) result.warnings.push_back(std::move(warning));
  return result;
}

Probability probability_below(const Result& result, const std::string& quantity, double limit) {
  const std::size_t q = result.draws.index_of(quantity);
  if (result.exact && q < result.exact->marginals.size() && result.exact->marginals[q]) {
    return {quantity, limit, {result.exact->marginals[q]->cdf(std::nextafter(limit, -infinity)), 0}};
  }
  return {quantity, limit, probability_below(result.draws[q], limit)};
}

}  // namespace relmc
