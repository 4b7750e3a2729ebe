#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/system/common_cause.hpp>
#include <relmc/models/system/records.hpp>

namespace relmc {
namespace {

/// A row counts over an exposure if it has one, and has no trials.
std::vector<std::size_t> rows_of_kind(const ModelInputs& inputs, Counts::Kind kind) {
  const auto sizes = [&](const char* role) {
    return inputs.has(role) ? inputs.column(role).numbers_or(0) : std::vector<double>(inputs.rows);
  };
  const std::vector<double> exposures = sizes("exposure");
  const std::vector<double> trials = sizes(inputs.has("trials") ? "trials" : "successes");
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < inputs.rows; ++row) {
    if ((exposures[row] != 0 && trials[row] == 0) == (kind == Counts::Kind::poisson)) rows.push_back(row);
  }
  return rows;
}

Counts counts_of(const Subject& subject, CountRow row) {
  return {subject.kind == Subject::Kind::rate ? Counts::Kind::poisson : Counts::Kind::binomial, "failure", {row}};
}

void add_tests(Records& records, const ModelInputs& all, const System& system, const Chances& chances) {
  const std::vector<std::size_t> kept = rows_of_kind(all, Counts::Kind::binomial);
  if (kept.empty()) return;
  const ModelInputs inputs = all.subset(kept);
  const std::vector<std::size_t> nodes = system.nodes_of_rows(inputs);
  const Counts counts = Counts::out_of_trials(inputs);
  std::map<std::size_t, std::size_t> subjects;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const auto [entry, is_new] = subjects.try_emplace(nodes[i], records.subjects.size());
    if (is_new) {
      records.subjects.push_back(system.is_component(nodes[i])
                                     ? Subject{Subject::Kind::component, nodes[i], chances.components[nodes[i]]}
                                     : Subject{Subject::Kind::subsystem, system.subsystem_of(nodes[i])});
    }
    const auto [events, trials] = counts.rows[i];
    records.rows.push_back({entry->second, {counts.noun == "failure" ? events : trials - events, trials}, {kept[i]}});
  }
}

void add_exposures(Records& records, const ModelInputs& all, const Chances& chances) {
  const std::vector<std::size_t> kept = rows_of_kind(all, Counts::Kind::poisson);
  if (kept.empty()) return;
  const ModelInputs inputs = all.subset(kept);
  const Counts counts = Counts::over_exposure(inputs);
  std::map<std::string, std::size_t> subjects;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const std::string name = inputs.column("node").label(i);
    if (!chances.rates.contains(name)) {
      inputs.refuse("node", i,
                    "failures over an exposure need a rate. Name an initiating event, an entry of [parameters], or an "
                    "event such as \"exponential_law(jeffreys, mission_time)\", spelt as it is there.");
    }
    const auto [entry, is_new] = subjects.try_emplace(name, records.subjects.size());
    if (is_new) records.subjects.push_back({Subject::Kind::rate, 0, chances.rates.at(name)});
    records.rows.push_back({entry->second, counts.rows[i], {kept[i]}});
  }
}

/// A multinomial is a chain of binomials: of the events that failed k members or more, so many failed just k.
void add_multiplicities(Records& records, const CommonCauseGroup& group, std::size_t g, const Chances& chances) {
  const std::vector<double> counts = multiplicity_counts(group, records.warnings);
  const std::vector<ChanceSource>& stopping = chances.groups[g].stopping;
  if (!counts.empty() && std::ranges::all_of(stopping, &ChanceSource::is_constant)) {
    group.given.table().find("counts")->refuse(
        "the group's factors are constants, so counts cannot change them. Give them priors, or set factors = "
        "\"jeffreys\".");
  }
  for (std::size_t level = 0; level + 1 < counts.size(); ++level) {
    const double reached = std::accumulate(counts.begin() + static_cast<std::ptrdiff_t>(level), counts.end(), 0.0);
    if (!group.has_multiplicity(level + 1) || reached == 0) continue;
    records.rows.push_back({records.subjects.size(), {counts[level], reached}});
    records.subjects.push_back({Subject::Kind::multiplicity, g, stopping[level], level});
  }
}

}  // namespace

Records::Records(const ModelInputs& inputs, const System& system, const Chances& chances) {
  add_tests(*this, inputs, system, chances);
  add_exposures(*this, inputs, chances);
  sort_stably(rows, {}, &Row::of_data);
  for (std::size_t g = 0; g < chances.groups.size(); ++g)
    add_multiplicities(*this, system.structure.groups[g], g, chances);
  summarise();
  for (const Row& row : rows) {
    if (const Subject& subject = subjects[row.subject];
        row.of_data.empty() || subject.kind == Subject::Kind::subsystem || !subject.source.is_constant())
      continue;
    const std::string warning = fmt::format("{} is a constant, so its data change nothing. Give it a prior.",
                                            printable(inputs.column("node").label(row.of_data.front())));
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

void Records::summarise() {
  log_constant = 0;
  for (Subject& subject : subjects) subject.total = {};
  for (const Row& row : rows) {
    Subject& subject = subjects[row.subject];
    subject.total = {subject.total.events + row.counts.events, subject.total.size + row.counts.size};
    log_constant += counts_of(subject, row.counts).log_constant();
  }
}

std::vector<Observation> Records::observations() const {
  std::vector<Observation> result;
  for (const Row& row : rows) {
    result.push_back(counts_of(subjects[row.subject], row.counts).observations().front());
    result.back().rows = row.of_data;
  }
  return result;
}

std::string Records::text() const {
  Counts tests{Counts::Kind::binomial, "failure"};
  std::map<Subject::Kind, double> number;
  double in_service = 0;
  double in_groups = 0;
  for (const Subject& subject : subjects) {
    number[subject.kind] += subject.total.size > 0 ? 1 : 0;
    if (subject.kind == Subject::Kind::rate) in_service += subject.total.events;
    if (subject.kind == Subject::Kind::multiplicity && subject.level == 0) in_groups += subject.total.size;
    if (subject.kind <= Subject::Kind::subsystem) tests.rows.push_back(subject.total);
  }
  std::vector<std::string> parts;
  if (!tests.rows.empty()) {
    parts.push_back(fmt::format("{}, of {} and {}", tests.text(),
                                counted(number[Subject::Kind::component], "component"),
                                counted(number[Subject::Kind::subsystem], "higher node")));
  }
  if (number[Subject::Kind::rate] > 0)
    parts.push_back(counted(in_service, "event") + " in service, for " + counted(number[Subject::Kind::rate], "rate"));
  if (in_groups > 0) parts.push_back(counted(in_groups, "event") + " by multiplicity");
  return joined(parts, "; ");
}

std::set<std::string> nodes_named(const ModelInputs& inputs, Counts::Kind kind) {
  std::set<std::string> names;
  for (const std::size_t row : rows_of_kind(inputs, kind)) names.insert(inputs.column("node").label(row));
  return names;
}

}  // namespace relmc
