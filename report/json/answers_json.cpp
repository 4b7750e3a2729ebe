// What a fit's JSON holds besides its summaries: the answers in words, their conditions, intervals at the level asked
// for, and the diagnostics of the chains.
#include <relmc/report/chain_diagnostics.hpp>
#include <relmc/report/discrete_update.hpp>
#include <relmc/report/intervals.hpp>
#include <relmc/report/json/writing.hpp>
#include <relmc/report/words/answers.hpp>

namespace relmc::json {
namespace {

Json values_of(const Notes::Condition& condition) {
  Json values = Json::object();
  for (const auto& [name, text] : condition.values) {
    const std::optional<double> number = parse_number(text);
    values[name] = number && is_finite(*number) ? count(*number) : Json(text);
  }
  return values;
}

void add_diagnostics(Json& entry, Trace trace) {
  const std::optional<ChainDiagnostics> found = chain_diagnostics_of(trace);
  entry["batch_means"] = or_null(found, [&](const ChainDiagnostics& d) {
    const BatchMeans& b = d.batch_means;
    return Json{{"standard_error", b.standard_error},
                {"batches", b.batches * trace.chains},
                {"batch_size", b.batch_size},
                {"lag1_correlation", b.lag1_correlation},
                {"independent", b.independent}};
  });
  entry["autocorrelation"] = or_null(found, [](const ChainDiagnostics& d) { return d.autocorrelation; });
  entry["autocorrelation_time"] = or_null(found, [](const ChainDiagnostics& d) { return d.autocorrelation_time; });
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

}  // namespace

void add_interval(Json& quantiles, double level, Interval ends) {
  std::map<double, Json> by_probability;
  for (const auto& [key, value] : quantiles.items()) by_probability.emplace(*parse_number(key), value);
  by_probability.emplace(tails_of(level).lower, ends.lower);
  by_probability.emplace(tails_of(level).upper, ends.upper);
  quantiles = Json::object();
  for (const auto& [p, value] : by_probability) quantiles[exact_text(p)] = value;
}

void add_answers(Json& object, const Result& result) {
  const Wording wording(result);
  for (auto& [name, entry] : object["quantities"].get_ref<Json::object_t&>()) {
    const std::optional<std::size_t> q = result.draws.find(name);
    if (!q) continue;
    const Band band = band_of(result, *q);
    add_interval(entry["quantiles"], result.interval, {band.lower, band.upper});
    if (const Notes::Condition* condition = wording.condition_of(name)) entry["condition"] = values_of(*condition);
    if (result.diagnostics) add_diagnostics(entry, result.draws[*q]);
  }
  object["title"] = text_or_null(wording.title());
  object["unit"] = text_or_null(wording.unit());
  object["interval"] = result.interval;
  object["answers"] = list_of(answers_of(result, wording), [](const Answer& answer) {
    return Json{{"quantity", answer.quantity}, {"text", answer.text}};
  });
  object["conditions"] = Json::array();
  for (const Notes::Condition& condition : wording.notes().conditions) {
    if (!condition.values.empty())
      object["conditions"].push_back({{"values", values_of(condition)}, {"quantities", condition.quantities}});
  }
  if (const std::optional<DiscreteUpdate> update = discrete_update_of(result)) {
    object["discrete"][update->parameter] = list_of(update->rows, [](const DiscreteUpdate::Row& row) {
      return Json{{"value", row.value},
                  {"prior", row.prior},
                  {"log_likelihood", row.log_likelihood},
                  {"posterior", row.posterior}};
    });
  }
}

}  // namespace relmc::json
