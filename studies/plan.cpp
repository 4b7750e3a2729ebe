#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/studies/planning.hpp>

namespace relmc {
namespace {

Plan::Goal goal_of(const Settings& keys) {
  const auto has = [&](const char* key) { return keys.find(key) != nullptr; };
  const std::vector<std::string> demonstration{"acceptable",    "rejectable", "consumer_risk",
                                               "producer_risk", "max_size",   "size"};
  std::vector<std::string> others{"quantity", "interval",    "max_width",   "max_ratio", "assurance",
                                  "max_size", "simulations", "censor_time", "size"};
  if (keys.empty())
    throw InputError(
        "the analysis has no [plan]. Add one, with quantity, max_width and assurance; `relmc new plan` prints an "
        "example.");
  if (has("acceptable") || has("rejectable") || has("consumer_risk") || has("producer_risk")) {
    keys.allow_only(demonstration, "key in the [plan] of a demonstration");
    return Plan::Goal::demonstration;
  }
  const bool allocates = has("low") || has("high");
  for (const char* key : {"low", "high", "middle", "search"}) others.emplace_back(key);
  if (!allocates) others.insert(others.end(), {"unit", "acceptable", "rejectable", "consumer_risk", "producer_risk"});
  keys.allow_only(others, "key in [plan]");
  return allocates || has("middle") || has("search") ? Plan::Goal::allocation : Plan::Goal::size;
}

}  // namespace

Plan plan(const Analysis& analysis) {
  const Stopwatch stopwatch;
  const Plan::Goal goal = goal_of(analysis.plan);
  const Planning planning(analysis);
  std::optional<Plan> result = goal == Plan::Goal::demonstration ? demonstration(planning)
                               : goal == Plan::Goal::allocation  ? allocation(planning)
                                                                 : exact_size(planning);
  if (!result) result = simulated_size(planning);
  result->goal = goal;
  result->model = analysis.model;
  result->unit = planning.kind() == TestKind::trials     ? "trials"
                 : planning.kind() == TestKind::exposure ? "exposure"
                                                         : "units";
  result->provenance = planning.provenance();
  result->size_was_given = analysis.plan.find("size") != nullptr;
  if (goal != Plan::Goal::demonstration) {
    const Precision precision(analysis.plan);
    result->criterion = precision.text();
    result->wanted_assurance = precision.assurance;
    result->meets_target = !(result->assurance < precision.assurance);
  }
  if (analysis.plan.find("censor_time") != nullptr)
    result->terms_of_test =
        fmt::format("Units still running at time {} are taken off the test.", planning.censor_time());
  result->seconds = stopwatch.seconds();
  sort_stably(result->curve, {}, &Plan::Point::size);
  if (result->failed_fits > 0) result->warnings.push_back(failures_text(*result));
  return *result;
}

}  // namespace relmc
