// Every result as JSON. What is undefined or infinite is null.
#include <nlohmann/json.hpp>
#include <relmc/analysis/loading.hpp>
#include <relmc/base/text.hpp>
#include <relmc/base/version.hpp>
#include <relmc/report/output.hpp>

namespace relmc {
namespace {

using Json = nlohmann::ordered_json;

/// An object that takes many distinct keys without searching for each.
class Entries {
 public:
  void add(std::string key, Json value) { object_.emplace_back(std::move(key), std::move(value)); }
  [[nodiscard]] Json done() { return std::move(object_); }

 private:
  Json::object_t object_;
};

std::string document(const Json& body) {
  Json whole{{"format", format_version}, {"version", version()}};
  for (const auto& [key, value] : body.items()) whole[key] = value;
  return whole.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class Items, class Convert>
Json list_of(const Items& items, Convert convert) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

template <class Value, class Convert>
Json or_null(const std::optional<Value>& value, Convert convert) {
  return value ? Json(convert(*value)) : Json();
}

/// Whole numbers are written without a point.
Json count(double x) { return abs(x) < 9e15 && x == floor(x) ? Json(static_cast<std::int64_t>(x)) : Json(x); }

template <class At>
Json quantiles(At at) {
  Json result;
  for (std::size_t k = 0; k < summary_probabilities.size(); ++k) result[exact_text(summary_probabilities[k])] = at(k);
  return result;
}

Json quantities(const std::vector<Summary>& summaries) {
  Entries entries;
  for (const Summary& s : summaries) {
    Json entry{{"mean", s.mean},
               {"sd", s.sd},
               {"mcse", s.mcse},
               {"rhat", s.rhat},
               {"ess_bulk", s.ess_bulk},
               {"ess_tail", s.ess_tail},
               {"quantiles", quantiles([&](std::size_t k) { return s.quantiles[k]; })}};
    if (s.kind == Quantity::Kind::coefficient) entry["probability_positive"] = s.probability_positive;
    entries.add(s.name, std::move(entry));
  }
  return entries.done();
}

Json priors(const Target& target) {
  Entries entries;
  for (const auto& [parameter, prior, is_default] : target.priors()) {
    if (parameter.latent && parameter.prior.empty()) continue;
    entries.add(parameter.name, {{"prior", parameter.latent ? parameter.prior : prior.text(17)},
                                 {"default", is_default},
                                 {"proper", parameter.latent || prior.is_proper()}});
  }
  return entries.done();
}

Json sampler(const SamplerReport& s) {
  Entries acceptance;
  for (const auto& [move, rate] : s.acceptance) acceptance.add(move, rate);
  return {{"method", s.method},
          {"chains", s.chains},
          {"draws", s.draws},
          {"seed", s.seed},
          {"seconds", s.seconds},
          {"warmup", s.warmup},
          {"thin", s.thin},
          {"acceptance", acceptance.done()},
          {"proposals", count(s.proposals)},
          {"undefined_proposals", count(s.undefined_proposals)}};
}

Json classical(const Classical& c) {
  Entries rows;
  for (const Classical::Row& row : c.rows) {
    rows.add(row.name, {{"estimate", row.estimate},
                        {"standard_error", row.standard_error},
                        {"lower", row.wald.lower},
                        {"upper", row.wald.upper},
                        {"chi_squared_upper", row.chi_squared_upper},
                        {"normal_mean", row.normal_mean},
                        {"normal_sd", row.normal_sd}});
  }
  return {{"level", c.level}, {"log_likelihood", c.log_likelihood}, {"parameters", rows.done()}};
}

Json fit(const Result& r) {
  std::vector<std::string> warnings = r.problems;
  warnings.insert(warnings.end(), r.warnings.begin(), r.warnings.end());
  Json result{{"model", r.model.empty() ? Json() : Json(r.model)},
              {"converged", r.converged},
              {"interrupted", r.interrupted},
              {"warnings", warnings},
              {"sampler", sampler(r.sampler)}};
  if (r.target) {
    const bool from_file = r.provenance && !r.provenance->data_checksum.empty();
    result["data"] = {{"summary", r.target->model().notes().data},
                      {"remarks", r.remarks},
                      {"checksum", from_file ? Json(r.provenance->data_checksum) : Json()}};
    result["priors"] = priors(*r.target);
    result["prior_only"] = !r.target->terms().likelihood;
  }
  result["quantities"] = quantities(r.summaries);
  if (!r.probabilities.empty()) {
    result["probabilities"] = list_of(r.probabilities, [](const Probability& p) {
      return Json{
          {"quantity", p.quantity}, {"below", p.below}, {"probability", p.estimate.value}, {"mcse", p.estimate.mcse}};
    });
  }
  if (r.exact) {
    for (const auto& [name, text] : r.exact->posterior) result["posterior"][name] = text.text();
    result["log_evidence"] = r.exact->log_evidence;
  }
  if (r.classical) result["classical"] = classical(*r.classical);
  return result;
}

Json criterion(const Criterion& c) {
  return {{"elpd", c.elpd}, {"standard_error", c.standard_error}, {"effective_parameters", c.effective_parameters}};
}

void add_criteria(Json& into, const Check& c) {
  constexpr std::array verdicts{"fits", "doubtful", "does_not_fit", "unknown"};
  into["verdict"] = verdicts[static_cast<std::size_t>(c.verdict)];
  into["conclusion"] = c.conclusion;
  into["observation_level"] = c.observation_level;
  into["chi_squared"] = or_null(c.chi_squared, [](const ChiSquared& x) {
    return Json{{"bins", x.bins}, {"reference", x.reference}, {"share_above", x.share_above}};
  });
  into["dic"] = {{"value", c.dic.value}, {"effective_parameters", c.dic.effective_parameters}};
  into["waic"] = criterion(c.waic);
  into["loo"] = criterion(c.loo);
  into["log_evidence"] = or_null(c.log_evidence, [](Estimate e) { return e.value; });
  into["log_evidence_mcse"] = or_null(c.log_evidence, [](Estimate e) { return e.mcse; });
  into["omitted"] = c.omitted;
}

void add_sets(Json& into, const std::string& kind, const SystemAnalysis::Sets& sets) {
  into[kind + "_set_count"] = count(sets.count());
  into[kind + "_set_max_order"] = or_null(sets.max_order, [](std::size_t order) { return order; });
  Entries by_order;
  for (std::size_t order = 0; order < sets.counts_by_order.size(); ++order) {
    if (sets.counts_by_order[order] > 0) by_order.add(std::to_string(order), count(sets.counts_by_order[order]));
  }
  into[kind + "_sets_by_order"] = by_order.done();
  into[kind + "_sets"] = list_of(sets.listed, [](const SystemAnalysis::Set& set) {
    return Json{{"events", set.events}, {"probability", set.probability}};
  });
}

Json description(const Description& d) {
  const auto keys = [](const std::vector<Key>& list) {
    Entries entries;
    for (const Key& key : list) entries.add(key.name, key.help);
    return entries.done();
  };
  return {{"name", d.name},
          {"summary", d.summary},
          {"roles", keys(d.roles)},
          {"settings", keys(d.settings)},
          {"report", keys(d.report)}};
}

}  // namespace

std::string to_json(const Result& result) { return document(fit(result)); }

std::string to_json(const Parts& parts) {
  Entries entries;
  bool converged = true;
  for (const Part& part : parts.parts) {
    entries.add(part.name, part.result ? fit(*part.result) : Json{{"converged", false}, {"error", part.error}});
    converged = converged && part.result && part.result->converged;
  }
  return document({{"by", parts.by}, {"converged", converged}, {"parts", entries.done()}});
}

std::string to_json(const Check& check) {
  Json result = fit(check.fit);
  add_criteria(result, check);
  result["predictive_checks"] = list_of(check.predictive_checks, [](const PredictiveCheck& c) {
    return Json{{"statistic", c.statistic},
                {"observed", c.observed},
                {"p_value", c.p_value},
                {"quantiles", {{"0.05", c.simulated.lower}, {"0.5", c.simulated.median}, {"0.95", c.simulated.upper}}}};
  });
  result["observations"] = list_of(check.observations, [](const ObservationCheck& c) {
    constexpr std::array kinds{"measured", "lifetime", "still_running", "interval", "count"};
    return Json{{"value", c.observation.value},
                {"count", count(c.observation.count)},
                {"kind", kinds.at(static_cast<std::size_t>(c.observation.kind))},
                {"elpd_loo", c.elpd_loo},
                {"elpd_waic", c.elpd_waic},
                {"pareto_k", c.pareto_k},
                {"cox_snell", c.cox_snell},
                {"deviance_residual", c.deviance_residual}};
  });
  return document(result);
}

std::string to_json(const Comparison& comparison) {
  const Json ranking = list_of(comparison.entries, [](const Comparison::Entry& entry) {
    Json result{{"name", entry.name},
                {"model", entry.check.fit.model},
                {"converged", entry.check.fit.converged},
                {"elpd_difference", entry.elpd_difference},
                {"elpd_difference_standard_error", entry.elpd_difference_standard_error},
                {"bayes_factor", or_null(entry.log_bayes_factor, [](Estimate e) { return exp(e.value); })},
                {"log_bayes_factor", or_null(entry.log_bayes_factor, [](Estimate e) { return e.value; })},
                {"log_bayes_factor_mcse", or_null(entry.log_bayes_factor, [](Estimate e) { return e.mcse; })}};
    add_criteria(result, entry.check);
    return result;
  });
  return document({{"ranked_by", comparison.ranked_by}, {"warnings", comparison.warnings}, {"ranking", ranking}});
}

std::string to_json(const Sensitivity& sensitivity) {
  Json result = fit(sensitivity.fit);
  result["alternatives"] = list_of(sensitivity.alternatives, [](const Sensitivity::Alternative& a) {
    return Json{{"key", a.key},           {"prior", a.prior},
                {"refitted", a.refitted}, {"reason", a.refitted ? Json(a.reason) : Json()},
                {"pareto_k", a.pareto_k}, {"converged", a.converged},
                {"warnings", a.problems}, {"quantities", quantities(a.summaries)}};
  });
  return document(result);
}

std::string to_json(const Plan& plan) {
  constexpr std::array goals{"size", "demonstration", "allocation"};
  Json result{{"model", plan.model},
              {"goal", goals[static_cast<std::size_t>(plan.goal)]},
              {"criterion", plan.criterion},
              {"exact", plan.exact},
              {"warnings", plan.warnings},
              {"size", count(plan.size)},
              {"unit", plan.unit},
              {"assurance", plan.assurance},
              {"mcse", plan.mcse},
              {"fits", plan.fits},
              {"failed_fits", plan.failed_fits},
              {"seconds", plan.seconds}};
  if (plan.goal == Plan::Goal::demonstration) {
    result["allowed_failures"] = count(plan.allowed_failures);
    result["consumer_risk"] = plan.consumer_risk;
    result["producer_risk"] = plan.producer_risk;
  }
  if (plan.goal == Plan::Goal::allocation) {
    result["stress"] = plan.stress;
    result["levels"] = list_of(plan.levels, [](Plan::Level level) {
      return Json{{"stress", level.stress}, {"units", count(level.units)}};
    });
    result["search_size"] = count(plan.search_size);
  }
  result["curve"] = list_of(plan.curve, [](Plan::Point point) {
    return Json{{"size", count(point.size)}, {"assurance", point.assurance}, {"mcse", point.mcse}};
  });
  return document(result);
}

std::string to_json(const Calibration& c) {
  Entries ranks;
  for (const Calibration::Ranks& r : c.ranks) ranks.add(r.name, {{"p_value", r.p_value}, {"histogram", r.histogram}});
  return document({{"model", c.model},
                   {"method", c.method},
                   {"passed", c.passed},
                   {"data_sets", c.data_sets},
                   {"declined", c.declined},
                   {"first_refusal", c.declined > 0 ? Json(c.first_refusal) : Json()},
                   {"threshold", c.threshold},
                   {"ranks", ranks.done()}});
}

std::string to_json(const SystemAnalysis& system) {
  Json result{{"warnings", system.warnings},
              {"failure_probability", system.failure_probability},
              {"reliability", system.reliability}};
  add_sets(result, "cut", system.cut_sets);
  add_sets(result, "path", system.path_sets);
  Entries subsystems;
  for (const auto& [name, probability] : system.subsystems)
    subsystems.add(name, {{"failure_probability", probability}});
  Entries events;
  for (const SystemAnalysis::Event& e : system.events) {
    events.add(e.name, {{"failure_probability", e.failure_probability},
                        {"structural_importance", e.structural_importance},
                        {"birnbaum", e.birnbaum},
                        {"fussell_vesely", e.fussell_vesely},
                        {"risk_achievement", e.risk_achievement},
                        {"risk_reduction", e.risk_reduction}});
  }
  result["subsystems"] = subsystems.done();
  result["events"] = events.done();
  result["diagram_nodes"] = system.diagram_nodes;
  return document(result);
}

std::string to_json(const Prior& prior) {
  const bool by_bounds = prior.family() == "uniform";
  return document({{"prior", prior.text(17)},
                   {"family", prior.family()},
                   {"parameters", by_bounds ? std::vector{prior.lower(), prior.upper()} : prior.parameters()},
                   {"lower", prior.lower()},
                   {"upper", prior.upper()},
                   {"proper", prior.is_proper()},
                   {"mean", prior.mean()},
                   {"sd", prior.sd()},
                   {"quantiles", quantiles([&](std::size_t k) { return prior.quantile(summary_probabilities[k]); })}});
}

std::string to_json(const Registry& registry) {
  return document({{"models", list_of(registry.descriptions(), description)}});
}
std::string to_json(const Description& model) { return document(description(model)); }

}  // namespace relmc
