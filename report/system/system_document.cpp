// The analysis of a structure, as text or as a page.
#include <fmt/core.h>

#include <relmc/base/text/text.hpp>
#include <relmc/report/output.hpp>
#include <relmc/report/system/system_page.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_rows = 30;

void add_sets(Document& document, const std::string& kind, const SystemAnalysis::Sets& sets) {
  const auto count_text = [](double count) {
    return count < 9e15 ? fmt::format("{:.0f}", count) : number_text(count, 6);
  };
  if (!sets.counted && sets.listed.empty()) return;
  if (sets.counted && sets.max_order && sets.count() == 0)
    return document.add(Heading{fmt::format("Minimal {} sets: none up to order {}", kind, *sets.max_order)});
  document.add(Heading{!sets.counted
                           ? fmt::format("The likeliest {} sets that were found", kind)
                           : fmt::format("Minimal {} sets: {}{}", kind, count_text(sets.count()),
                                         sets.max_order ? fmt::format(" up to order {}", *sets.max_order) : "")});
  std::vector<std::string> orders;
  for (std::size_t order = 0; order < sets.counts_by_order.size(); ++order) {
    if (sets.counts_by_order[order] > 0)
      orders.push_back(fmt::format("{} of order {}", count_text(sets.counts_by_order[order]), order));
  }
  if (!orders.empty()) document.say(joined_briefly(orders, 14));
  TextTable table{.text_columns = 2};
  for (const SystemAnalysis::Set& set : sets.listed)
    table.rows.push_back(
        {std::isnan(set.probability) ? "" : number_text(set.probability), "{" + joined(set.events) + "}"});
  document.add(table);
}

std::string shown_of(std::size_t all) {
  return all > most_rows ? fmt::format(" (the first {} of {}; --json has all)", most_rows, all) : "";
}

/// Bounds are rounded outwards, so that they stay bounds.
std::string value_or_bounds(double value, const std::optional<SystemAnalysis::Bounds>& bounds, int digits) {
  if (!bounds) return number_text(value, digits);
  const auto unit = [](double x) { return x > 0 ? std::pow(10, std::floor(std::log10(x)) - 4) : 1; };
  const auto [lower, upper] = *bounds;
  return fmt::format("between {:.5g} and {:.5g}", std::floor(lower / unit(lower)) * unit(lower),
                     std::ceil(upper / unit(upper)) * unit(upper));
}

void add_answer(Document& document, const SystemAnalysis& top, const std::string& whose) {
  if (top.bounds) {
    document.say(fmt::format("Failure probability{}: {} (bounds from truncated cut sets)", whose,
                             value_or_bounds(0, top.bounds, 0)),
                 Paragraph::Tone::answer);
  } else if (!std::isnan(top.failure_probability)) {
    document.say(fmt::format("Failure probability{}: {} (reliability {})", whose,
                             number_text(top.failure_probability, 10), number_text(top.reliability, 10)),
                 Paragraph::Tone::answer);
  }
}

void add_importances(Document& document, const SystemAnalysis& top) {
  if (top.events.empty()) return;
  document.add(Heading{"Importance" + shown_of(top.events.size())});
  using Event = SystemAnalysis::Event;
  TextTable table{{"event"}};
  const std::span<const Event> events = std::span(top.events).first(std::min(top.events.size(), most_rows));
  for (const Event& event : events) table.rows.push_back({event.name});
  for (const auto& [title, measure] : {std::pair{"structural", &Event::structural_importance},
                                       {"probability", &Event::failure_probability},
                                       {"Birnbaum", &Event::birnbaum},
                                       {"Fussell-Vesely", &Event::fussell_vesely},
                                       {"achievement", &Event::risk_achievement},
                                       {"reduction", &Event::risk_reduction}}) {
    if (std::isnan(events.front().*measure)) continue;
    table.header.emplace_back(title);
    for (std::size_t row = 0; row < events.size(); ++row) table.rows[row].push_back(number_text(events[row].*measure));
  }
  document.add(table);
  if (top.groups.empty()) return;
  document.add(Heading{"Importance of common-cause groups" + shown_of(top.groups.size())});
  TextTable groups{{"group", "Birnbaum", "Fussell-Vesely", "achievement", "reduction", "common-cause share"}};
  for (const SystemAnalysis::Group& g : std::span(top.groups).first(std::min(top.groups.size(), most_rows))) {
    groups.rows.push_back({g.name});
    for (const double x : {g.birnbaum, g.fussell_vesely, g.risk_achievement, g.risk_reduction, g.common_cause_share})
      groups.rows.back().push_back(number_text(x));
  }
  document.add(groups);
}

void add_details(Document& document, const SystemAnalysis& top) {
  if (!top.structure_function.empty()) {
    document.add(Heading{"Structure function"});
    document.say("With x = 1 for a component that works, the system works where this is 1:");
    document.say(top.structure_function);
  }
  add_sets(document, "cut", top.cut_sets);
  add_sets(document, "path", top.path_sets);
  add_importances(document, top);
}

void add_sequences(Document& document, std::span<const SystemAnalysis::Sequence> sequences) {
  while (!sequences.empty()) {
    const SystemAnalysis::Sequence& first = sequences.front();
    const bool has_frequency = !std::isnan(first.frequency) || first.frequency_bounds;
    document.add(Heading{"Sequences after " + first.initiator});
    TextTable table{{"sequence", "probability"}};
    if (has_frequency) table.header.emplace_back("frequency");
    for (; !sequences.empty() && sequences.front().initiator == first.initiator; sequences = sequences.subspan(1)) {
      const SystemAnalysis::Sequence& next = sequences.front();
      table.rows.push_back({next.name, value_or_bounds(next.probability, next.bounds, 6),
                            value_or_bounds(next.frequency, next.frequency_bounds, 6)});
      table.rows.back().resize(table.header.size());
    }
    document.add(table);
  }
}

void add_tops(Document& document, const std::vector<SystemAnalysis>& tops) {
  if (tops.empty()) return;
  document.add(Heading{"Top events"});
  TextTable table{{"top event", "failure probability"}};
  for (const SystemAnalysis& top : tops)
    table.rows.push_back({top.name, value_or_bounds(top.failure_probability, top.bounds, 10)});
  document.add(table);
}

void add_subsystems(Document& document, const SystemAnalysis& system) {
  if (system.subsystems.size() <= system.tops.size()) return;
  document.add(Heading{"Subsystems" + shown_of(system.subsystems.size())});
  TextTable table{{"subsystem", "failure probability"}};
  for (std::size_t k = 0; k < std::min(system.subsystems.size(), most_rows); ++k) {
    const auto& [name, probability] = system.subsystems[system.subsystems.size() - 1 - k];
    table.rows.push_back({name, number_text(probability, 6)});
  }
  document.add(table);
}

/// On a page the warnings are part of the document, and in a terminal they go apart.
Document system_document(const SystemAnalysis& system, bool with_warnings) {
  Document document;
  add_answer(document, system, system.sequences.empty() || system.name.empty() ? "" : " of " + system.name);
  if (!system.events.empty()) document.say(counted(static_cast<double>(system.events.size()), "basic event") + ".");
  for (const std::string& warning : system.warnings) {
    if (with_warnings) document.say(warning, Paragraph::Tone::bad);
  }
  add_sequences(document, system.sequences);
  add_tops(document, system.tops);
  for (const Figure& figure : system.figures) document.add(figure);
  add_details(document, system);
  for (const SystemAnalysis& top : system.tops) {
    if (top.events.empty()) continue;
    document.add(Heading{"Top event " + top.name});
    add_answer(document, top, "");
    add_details(document, top);
  }
  if (!system.sequences.empty() && !system.tops.empty() && system.tops.front().events.empty())
    document.say("For cut sets and importances, name a gate or an INITIATOR.SEQUENCE with --top.");
  add_subsystems(document, system);
  return document;
}

}  // namespace

std::string to_text(const SystemAnalysis& system) { return text_of(system_document(system, false)); }

Document page_of(const SystemAnalysis& system) {
  Document document = system_document(system, true);
  document.title =
      system.name.empty() || !system.sequences.empty() ? "Analysis of a system" : "Analysis of " + system.name;
  return document;
}

std::string to_html(const SystemAnalysis& system) { return html_of(page_of(system)); }

}  // namespace relmc
