// A fit, or fits by parts, as JSON.
#include <relmc/analysis/implied_priors.hpp>
#include <relmc/analysis/loading.hpp>
#include <relmc/report/json/system_json.hpp>
#include <relmc/report/json/writing.hpp>
#include <relmc/report/output.hpp>

namespace relmc {
namespace json {
namespace {

Json priors(const Target& target) {
  Entries entries;
  for (const auto& [parameter, prior, is_default] : target.priors()) {
    if (parameter.latent && parameter.prior.empty()) continue;
    entries.add(parameter.name, {{"prior", parameter.latent ? parameter.prior : prior.text(17)},
                                 {"default", is_default},
                                 {"proper", parameter.latent || prior.is_proper()}});
    // Scripts look a prior up by the usual parameter's name, whether or not another stands in for it.
    if (parameter.stands_for.name.empty()) continue;
    entries.add(parameter.stands_for.name, {{"prior", implied_prior_text(parameter.name)},
                                            {"default", is_default},
                                            {"proper", prior.is_proper()},
                                            {"implied_by", parameter.name}});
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
          {"undefined_proposals", count(s.undefined_proposals)},
          {"gradients", count(s.gradients)},
          {"divergences", count(s.divergences)},
          {"unresolved_divergences", count(s.unresolved_divergences)},
          {"unmonitored", s.unmonitored},
          {"unmonitored_rhat", s.unmonitored_rhat}};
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

}  // namespace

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

Json fit(const Result& result) {
  std::vector<std::string> warnings = result.problems;
  warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
  Json object{{"model", result.model.empty() ? Json() : Json(result.model)},
              {"converged", result.converged},
              {"interrupted", result.interrupted},
              {"warnings", warnings},
              {"notes", result.notes},
              {"sampler", sampler(result.sampler)}};
  if (result.target) {
    const bool from_file = result.provenance && !result.provenance->data_checksum.empty();
    object["data"] = {{"summary", result.target->model().notes().data},
                      {"remarks", result.remarks},
                      {"checksum", from_file ? Json(result.provenance->data_checksum) : Json()}};
    object["priors"] = priors(*result.target);
    object["resting_on_defaults"] = result.resting_on_defaults;
    object["prior_only"] = !result.target->terms().likelihood;
  }
  object["quantities"] = quantities(result.summaries);
  if (result.model == "system") add_fitted_sequences(object);
  if (!result.probabilities.empty()) {
    object["probabilities"] = list_of(result.probabilities, [](const Probability& p) {
      return Json{
          {"quantity", p.quantity}, {"below", p.below}, {"probability", p.estimate.value}, {"mcse", p.estimate.mcse}};
    });
  }
  if (result.exact) {
    for (const auto& [name, text] : result.exact->posterior) object["posterior"][name] = text.text();
    object["log_evidence"] = result.exact->log_evidence;
  }
  if (result.classical) object["classical"] = classical(*result.classical);
  add_answers(object, result);
  return object;
}

}  // namespace json

using namespace json;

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

}  // namespace relmc
