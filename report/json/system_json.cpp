// The analysis of a structure, as JSON.
#include <relmc/report/json/system_json.hpp>
#include <relmc/report/output.hpp>

namespace relmc {
namespace json {
namespace {

void put_sets(Json& into, const std::string& kind, const SystemAnalysis::Sets& sets) {
  into[kind + "_set_count"] = sets.counted ? count(sets.count()) : Json();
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

Json bounds_of(const std::optional<SystemAnalysis::Bounds>& bounds) {
  return or_null(bounds, [](const SystemAnalysis::Bounds& x) { return Json{{"lower", x.lower}, {"upper", x.upper}}; });
}

void add_top(Json& into, const SystemAnalysis& top) {
  into["failure_probability"] = top.failure_probability;
  into["reliability"] = top.reliability;
  into["failure_probability_bounds"] = bounds_of(top.bounds);
  if (!top.structure_function.empty()) into["structure_function"] = top.structure_function;
  put_sets(into, "cut", top.cut_sets);
  put_sets(into, "path", top.path_sets);
  Entries events;
  for (const SystemAnalysis::Event& e : top.events) {
    events.add(e.name, {{"failure_probability", e.failure_probability},
                        {"structural_importance", e.structural_importance},
                        {"birnbaum", e.birnbaum},
                        {"fussell_vesely", e.fussell_vesely},
                        {"risk_achievement", e.risk_achievement},
                        {"risk_reduction", e.risk_reduction}});
  }
  into["events"] = events.done();
  Entries groups;
  for (const SystemAnalysis::Group& g : top.groups) {
    groups.add(g.name, {{"birnbaum", g.birnbaum},
                        {"fussell_vesely", g.fussell_vesely},
                        {"risk_achievement", g.risk_achievement},
                        {"risk_reduction", g.risk_reduction},
                        {"common_cause_share", g.common_cause_share}});
  }
  into["groups"] = groups.done();
  into["diagram_nodes"] = top.diagram_nodes;
}

Json sequences_of(const SystemAnalysis& system) {
  Json result = Json::object();
  for (const SystemAnalysis::Sequence& sequence : system.sequences) {
    result[sequence.initiator][sequence.name] = {{"probability", sequence.probability},
                                                 {"frequency", sequence.frequency},
                                                 {"probability_bounds", bounds_of(sequence.bounds)},
                                                 {"frequency_bounds", bounds_of(sequence.frequency_bounds)}};
  }
  return result;
}

}  // namespace

void add_fitted_sequences(Json& fit) {
  Json sequences;
  for (const auto& [name, summary] : fit["quantities"].items()) {
    const std::size_t open = name.find('[');
    const std::size_t dot = name.find('.');
    const std::string measure = name.substr(0, open);
    if ((measure != "probability" && measure != "frequency") || dot == std::string::npos || !name.ends_with(']'))
      continue;
    sequences[name.substr(open + 1, dot - open - 1)][name.substr(dot + 1, name.size() - dot - 2)][measure] = summary;
  }
  if (!sequences.is_null()) fit["sequences"] = std::move(sequences);
}

}  // namespace json

using namespace json;

std::string to_json(const SystemAnalysis& system) {
  Json result{{"warnings", system.warnings}};
  add_top(result, system);
  Entries subsystems;
  for (const auto& [name, probability] : system.subsystems)
    subsystems.add(name, {{"failure_probability", probability}});
  result["subsystems"] = subsystems.done();
  Entries tops;
  for (const SystemAnalysis& top : system.tops) {
    Json own;
    add_top(own, top);
    tops.add(top.name, std::move(own));
  }
  result["tops"] = tops.done();
  result["sequences"] = sequences_of(system);
  return document(result);
}

}  // namespace relmc
