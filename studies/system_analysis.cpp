#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/analysis/tree_files.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/priors/assign_priors.hpp>
#include <relmc/models/system/chances/chances.hpp>
#include <relmc/models/system/diagram/bounds.hpp>
#include <relmc/models/system/group_importance.hpp>
#include <relmc/models/system/sketches.hpp>
#include <relmc/models/system/structure_function.hpp>
#include <relmc/studies/system_analysis.hpp>
#include <relmc/studies/system_sets.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_listed = 1'000'000;

/// A structure at its point values.
class PointAnalysis {
 public:
  PointAnalysis(const SystemQuery& query, const Settings& settings)
      : query_(query),
        structure_(read_structure(settings, false)),
        chances_(structure_, settings, query.probabilities, Formulas::Mode::at_means),
        leaves_(chances_.constant_leaves(structure_)) {
    assign_priors(chances_.parameters, query.probabilities);  // refuses a key that names nothing
    if (structure_.is_plant()) structure_.keep_subsystems({});
    compile(query.max_nodes.value_or(max_diagram_nodes));
    diagram_.evaluate(leaves_, nodes_);
  }

  [[nodiscard]] SystemAnalysis result() const {
    Annotations numbers{{}, {}, std::vector(leaves_.size(), not_a_number)};
    for (const Chance<double>& leaf : leaves_) numbers.leaves.push_back(leaf.fails);
    for (std::size_t s = 0; s < structure_.subsystems.size(); ++s) numbers.subsystems.push_back(exact(s).fails);
    std::vector<double> outcomes;
    for (std::size_t i = 0; i < structure_.outcomes.size(); ++i)
      outcomes.push_back(chances_.factors[i].number * exact(root_of_outcome(i)).fails);
    std::vector<Figure> figures = event_tree_figures(structure_, outcomes);
    std::vector<SystemAnalysis> tops;
    for (std::size_t i = 0; i < structure_.tops.size(); ++i) {
      tops.push_back(of_top(structure_.tops[i], numbers.importances));
      if (i < most_trees_drawn) figures.push_back(structure_figure(structure_, i, numbers));
    }
    SystemAnalysis whole = tops.size() == 1 ? std::move(tops.front()) : SystemAnalysis{.tops = std::move(tops)};
    for (std::size_t s = 0; s < structure_.subsystems.size(); ++s) {
      if (structure_.subsystems[s].name != "system" && !std::isnan(numbers.subsystems[s]))
        whole.subsystems.emplace_back(structure_.subsystems[s].name, numbers.subsystems[s]);
    }
    add_sequences(whole);
    whole.figures = std::move(figures);
    add_warnings(whole);
    return whole;
  }

 private:
  void compile(std::size_t most_nodes) {
    try {
      const auto known = structure_.is_plant() ? std::span(leaves_) : std::span<Chance<double>>();
      diagram_ = Diagram(structure_, structure_.reported_gates(), known, most_nodes);
    } catch (const DiagramTooLarge&) {
      const std::string limit =
          fmt::format("the structure's decision diagram is past the limit of {} nodes", most_nodes);
      if (!chances_.unknown.empty())
        throw InputError(limit + ". Give every event a probability to get bounds, or raise --max-nodes.");
      structure_.keep_subsystems({});
      is_truncated_ = true;
      try {
        diagram_ = bounding_diagram(structure_, structure_.reported_gates(), leaves_, most_nodes);
      } catch (const DiagramTooLarge&) {
        throw InputError(limit + ", even for bounds. Raise --max-nodes, or analyse a part of it.");
      }
    }
  }

  [[nodiscard]] std::size_t root_of_outcome(std::size_t outcome) const {
    return structure_.subsystems.size() + outcome;
  }
  [[nodiscard]] NodeId lower(std::size_t root) const { return diagram_.root(is_truncated_ ? 2 * root : root); }
  [[nodiscard]] NodeId upper(std::size_t root) const { return diagram_.root(is_truncated_ ? 2 * root + 1 : root); }
  [[nodiscard]] Chance<double> exact(std::size_t root) const {
    return lower(root) == upper(root) ? nodes_[lower(root)] : Chance<double>{not_a_number, not_a_number};
  }

  /// Also fills the importances, by leaf.
  SystemAnalysis of_top(std::size_t s, std::vector<double>& importances) const {
    const auto& [name, gate] = structure_.subsystems[s];
    SystemAnalysis top{.failure_probability = exact(s).fails,
                       .reliability = exact(s).works,
                       .name = name == "system" ? structure_.gates[gate].name : name};
    if (lower(s) != upper(s)) top.bounds = {nodes_[lower(s)].fails, nodes_[upper(s)].fails};
    if (query_.structure_function) top.structure_function = structure_function(structure_, gate);
    std::ranges::fill(importances, not_a_number);
    if (structure_.is_plant()) return top;

    const Diagram own = diagram_.part(std::array{is_truncated_ ? 2 * s : s});
    top.diagram_nodes = own.nodes().size();
    const auto is_certain = [](const Chance<double>& leaf) { return leaf.fails == 0 || leaf.works == 0; };
    const bool is_whole = !is_truncated_ || (!top.bounds && std::ranges::none_of(leaves_, is_certain));
    add_events(top, gate, own, is_whole, importances);
    if (!is_whole) {
      top.cut_sets = cut_sets_found(structure_, gate, own, query_, leaves_);
      return top;
    }
    const bool quantified = !std::isnan(top.failure_probability);
    const std::vector<Chance<double>> known = quantified ? leaves_ : std::vector<Chance<double>>{};
    top.cut_sets = minimal_sets_of(structure_, own, MinimalSets::Kind::cut, query_, known);
    top.path_sets = minimal_sets_of(structure_, own, MinimalSets::Kind::path, query_, known);
    for (const CommonCauseGroup& group :
         quantified ? std::span(structure_.groups) : std::span<const CommonCauseGroup>()) {
      if (std::ranges::all_of(group.leaves, [&](std::size_t leaf) { return std::isnan(importances[leaf]); })) continue;
      const GroupImportance<double> of(structure_, group, own, leaves_);
      top.groups.push_back(
          {group.name, of.birnbaum, of.fussell_vesely, of.risk_achievement, of.risk_reduction, of.common_cause_share});
    }
    sort_stably(top.groups, std::greater{}, &SystemAnalysis::Group::fussell_vesely);
    return top;
  }

  /// A truncated diagram has lost the unlikely states, so it gives only the measures that rest on the likely ones.
  void add_events(SystemAnalysis& top, std::size_t gate, const Diagram& own, bool is_whole,
                  std::vector<double>& importances) const {
    std::vector<Chance<double>> nodes;
    own.evaluate(leaves_, nodes);
    const double fails = nodes[own.root(0)].fails;
    const std::vector<Influence<double>> influences = own.influences(leaves_, nodes);
    const std::vector<double> structural =
        is_whole ? structural_importances(own) : std::vector(leaves_.size(), not_a_number);
    const std::vector<std::string> names = structure_.leaf_names();
    const std::vector<bool> under = structure_.under(gate);
    for (std::size_t g = 0; g <= gate; ++g) {
      if (!under[g] || structure_.gates[g].kind != Gate::Kind::leaf) continue;
      const std::size_t leaf = structure_.gates[g].number;
      SystemAnalysis::Event& event = top.events.emplace_back(SystemAnalysis::Event{names[leaf], structural[leaf]});
      if (std::isnan(fails)) continue;
      event.failure_probability = leaves_[leaf].fails;
      if (!is_whole && (leaves_[leaf].fails == 0 || leaves_[leaf].works == 0)) continue;
      const Importance importance(influences[leaf], leaves_[leaf].fails, fails);
      event.fussell_vesely = importances[leaf] = importance.fussell_vesely;
      if (!is_whole) continue;
      event.birnbaum = importance.birnbaum;
      event.risk_achievement = importance.risk_achievement;
      event.risk_reduction = importance.risk_reduction;
    }
    sort_stably(top.events, std::greater{}, [&](const SystemAnalysis::Event& event) {
      return std::fmax(std::isnan(fails) ? event.structural_importance : event.fussell_vesely, -infinity);
    });
  }

  void add_sequences(SystemAnalysis& whole) const {
    for (std::size_t t = 0; t < structure_.event_trees.size(); ++t) {
      const EventTree& tree = structure_.event_trees[t];
      const double frequency = chances_.frequencies[t] ? chances_.frequencies[t]->number : not_a_number;
      for (const EventTree::Sequence& sequence : tree.sequences) {
        SystemAnalysis::Bounds sum{0, 0};
        for (const std::size_t outcome : sequence.outcomes) {
          sum.lower += chances_.factors[outcome].number * nodes_[lower(root_of_outcome(outcome))].fails;
          sum.upper += chances_.factors[outcome].number * nodes_[upper(root_of_outcome(outcome))].fails;
        }
        SystemAnalysis::Sequence& result =
            whole.sequences.emplace_back(SystemAnalysis::Sequence{tree.initiator, sequence.name});
        if (sum.lower < sum.upper) {
          result.bounds = sum;
          if (chances_.frequencies[t]) result.frequency_bounds = {frequency * sum.lower, frequency * sum.upper};
        } else {
          result.probability = sum.lower;
          result.frequency = frequency * sum.lower;
        }
      }
    }
  }

  void add_warnings(SystemAnalysis& whole) const {
    std::vector<std::string>& warnings = whole.warnings = chances_.warnings;
    const auto is_known = [](const Chance<double>& leaf) { return !std::isnan(leaf.fails); };
    if (!chances_.unknown.empty() && (std::ranges::any_of(leaves_, is_known) || !whole.sequences.empty()))
      warnings.push_back("No probability is given for " + printable(joined_briefly(chances_.unknown)) +
                         ", so there is none for what depends on that.");
    if (chances_.took_means && chances_.unknown.empty())
      warnings.emplace_back(
          "Uncertain values were taken at their means. `relmc fit` carries their uncertainty through.");
    if (std::ranges::any_of(structure_.groups, [](const CommonCauseGroup& group) {
          return group.given.table().find("counts") != nullptr;
        }))
      warnings.emplace_back(
          "The counts of common-cause events were not used. `relmc fit` updates the factors with them.");
    if (is_truncated_) {
      warnings.emplace_back(
          "The exact diagram is past the limit, so unlikely cut sets were truncated. A probability given as bounds is "
          "certain to lie between them; importances are those of the lower bound. A higher --max-nodes tries for "
          "longer.");
    }
    std::optional<std::size_t> order;
    for (const SystemAnalysis& top : whole.tops.empty() ? std::span(&whole, 1) : std::span(whole.tops)) {
      if (top.cut_sets.counted && top.cut_sets.max_order != query_.max_order) order = top.cut_sets.max_order;
    }
    if (order) {
      warnings.push_back(
          fmt::format("The cut sets are too many to count quickly, so they were counted to order {}. A higher "
                      "--max-order tries for longer.",
                      *order));
    }
  }

  const SystemQuery& query_;
  Structure structure_;
  Chances chances_;
  std::vector<Chance<double>> leaves_;
  Diagram diagram_;
  bool is_truncated_ = false;  ///< so that the diagram has two roots for each gate
  std::vector<Chance<double>> nodes_;
};

}  // namespace

double SystemAnalysis::Sets::count() const {
  return std::accumulate(counts_by_order.begin(), counts_by_order.end(), 0.0);
}

SystemAnalysis system_analysis(const SystemQuery& query) {
  query.settings.allow_only({"structure", "subsystems", "events", "parameters", "common_cause", "event_trees",
                             "mission_time", "top", "title", "unit"},
                            "key of a structure with no lifetimes");
  if (query.list > most_listed)
    throw InputError(fmt::format("{} sets are asked for, and the limit for a list is {}.", query.list, most_listed));
  return PointAnalysis(query, with_trees_read(query.settings)).result();
}

}  // namespace relmc
