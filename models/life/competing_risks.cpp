// Independent modes of failure, of which the first to strike ends the unit's life.
// To each mode, a failure by another is a suspension.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/tables/meaning.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/common/figures.hpp>
#include <relmc/models/common/names.hpp>
#include <relmc/models/life/first_of.hpp>
#include <relmc/models/life/life_data.hpp>
#include <relmc/models/life/life_family.hpp>
#include <relmc/models/life/life_figures.hpp>
#include <relmc/models/life/life_report.hpp>
#include <relmc/models/life/simulation.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_modes = 100;

/// Those under `modes`, and those in a table of distributions that has all the modes `seen`. A table that lacks one of
/// those and has another name more likely holds a slip.
std::vector<std::string> declared_modes(const Settings& settings, const std::vector<std::string>& seen) {
  std::vector<std::string> declared;
  if (const Setting* listed = settings.find("modes")) {
    for (const Setting& mode : listed->list())
      declared.push_back(mode.is<double>() ? exact_text(mode.number()) : mode.text());
  }
  const Setting* kinds = settings.find("distribution");
  if (kinds == nullptr || !kinds->is<Settings>()) return declared;
  if (std::ranges::all_of(seen, [&](const std::string& mode) { return kinds->table().find(mode) != nullptr; })) {
    for (const auto& [mode, kind] : kinds->table()) declared.push_back(mode);
  }
  return declared;
}

/// Rows whose cell is the index of the mode that struck. Also gives the modes' names.
std::vector<LifeRow> read_modes(const ModelInputs& inputs, std::vector<std::string>& modes) {
  std::vector<LifeRow> rows = read_life_rows(inputs);
  const Column& column = inputs.column("mode");
  const bool has_status = !inputs.one_of({"failed", "censored", "status", "censoring", "upper"}).empty();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::string label = folded(column.label(i));
    // A single letter may be the code of a mode.
    const bool says_running = label == "none" || (label.size() > 1 && status_named(label) == Status::running);
    const bool named = !column.is_empty(i) && !says_running;
    if (!rows[i].is_exact() && !rows[i].is_running())
      column.refuse(i, "competing risks need the exact time of each failure, not an interval.");
    if (has_status && !named && rows[i].is_exact()) column.refuse(i, "the unit failed, so its mode is needed.");
    if (!named) rows[i].upper = infinity;
    if (rows[i].is_running()) continue;
    rows[i].cell = static_cast<std::size_t>(std::ranges::find(modes, label, folded) - modes.begin());
    if (rows[i].cell == modes.size()) modes.push_back(column.label(i));
    if (modes.size() > most_modes)
      column.refuse(i, fmt::format("that makes more than {} modes, which is the limit.", most_modes));
  }
  for (const std::string& mode : declared_modes(inputs.settings, modes)) {
    if (std::ranges::find(modes, folded(mode), folded) == modes.end()) modes.push_back(mode);
  }
  if (modes.size() > most_modes)
    throw InputError(fmt::format("{} modes are more than the limit, {}.", modes.size(), most_modes));
  if (modes.empty())
    column.refuse(0, "no row names a mode. With no failures, list them under modes, or use the model lifetime.");
  // Sorted, so that the order of the rows does not matter.
  std::vector<std::string> sorted = modes;
  sort_stably(sorted, {}, folded);
  for (LifeRow& row : rows)
    row.cell =
        row.is_running() ? 0 : static_cast<std::size_t>(std::ranges::find(sorted, modes[row.cell]) - sorted.begin());
  modes = sorted;
  return rows;
}

class CompetingRisks {
 public:
  explicit CompetingRisks(const ModelInputs& inputs) : report_(inputs), forecast_(inputs) {
    data_ = LifeData(read_modes(inputs, modes_), row_numbers(inputs.rows));
    const Setting* given = inputs.settings.find("distribution");
    if (given != nullptr && given->is<Settings>()) given->table().allow_only(modes_, "mode in distribution");
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      const Setting* own = given != nullptr && given->is<Settings>() ? given->table().find(modes_[k]) : given;
      if (!is_positive(life_kind(own))) own->refuse("competing risks need lives above 0. Try lognormal.");
      families_.emplace_back(inputs, life_kind(own), seen_by(k), name_for("", modes_[k]));
      for (std::string& warning : families_.back().check_propriety(inputs, seen_by(k)))
        warnings_.push_back(std::move(warning));
    }
    summarise();
  }

  [[nodiscard]] std::vector<Parameter> parameters() const {
    std::vector<Parameter> result;
    for (const LifeFamily& family : families_) family.declare(result);
    return result;
  }

  [[nodiscard]] std::vector<double> start() const {
    std::vector<double> values;
    for (std::size_t k = 0; k < modes_.size(); ++k) families_[k].start(values, seen_by(k));
    return values;
  }

  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    Real sum{};
    for (std::size_t k = 0; k < modes_.size(); at = at.from(families_[k++].size()))
      sum += families_[k].life(at).log_likelihood(samples_[k]);
    return sum;
  }

  [[nodiscard]] std::vector<Quantity> quantities() const {
    std::vector<Quantity> result;
    for (const LifeFamily& family : families_) family.declare(result);
    for (const std::string& mode : modes_) result.push_back(light(name_for("probability_first", mode)));
    report_.declare(result);
    result.push_back({"predicted_life"});
    forecast_.declare(result);
    return result;
  }

  void derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const {
    const FirstOf unit{lives(at)};
    for (std::size_t k = 0; k < modes_.size(); at = at.from(families_[k++].size()))
      families_[k].derive(at, unit.lives[k], out);
    for (const Pack& share : unit.shares()) out.add(share);
    report_.derive(unit, out);
    Pack life = infinity;
    for (const Life<Pack>& mode : unit.lives) life = min(life, mode.draw(random));
    out.add(life);
    forecast_.derive(
        data_.rows(), [&](const LifeRow& /*row*/) -> const FirstOf& { return unit; }, random, out);
  }

  [[nodiscard]] std::vector<Observation> observations() const { return data_.observations(); }

  [[nodiscard]] Pack pointwise(Point<Pack> at, std::size_t i) const {
    const Pack survived = standing(at, i).log_reached;
    return data_.rows()[i].is_running() ? survived
                                        : survived + lives(at)[data_.rows()[i].cell].log_hazard(data_.rows()[i].lower);
  }

  /// Of the unit's life, whatever the mode.
  [[nodiscard]] Standing<Pack> standing(Point<Pack> at, std::size_t i) const {
    const LifeRow& row = data_.rows()[i];
    const Pack survived = LifeReport::log_survival_through(FirstOf{lives(at)}, row.entry, row.lower - row.entry);
    return {survived, row.is_running() ? -infinity : survived};
  }

  CompetingRisks simulate(Point<double> at, Random<double>& random) const {
    const std::vector<Life<double>> modes = lives(at);
    CompetingRisks copy = *this;
    copy.data_ = LifeData(simulated(data_.rows(), random, [&](const LifeRow& row, Random<double>& own) {
      std::pair<double, std::size_t> first{infinity, 0};
      for (std::size_t k = 0; k < modes.size(); ++k) first = std::min(first, {modes[k].draw(own, row.entry), k});
      return first;
    }));
    copy.summarise();
    return copy;
  }

  [[nodiscard]] Notes notes() const {
    std::vector<std::string> counts;
    for (std::size_t k = 0; k < modes_.size(); ++k)
      counts.push_back(fmt::format("{} {}", samples_[k].exact.count, modes_[k]));
    Notes notes{LifeTotals(data_.rows()).text() + "; by mode, " + joined_briefly(counts), warnings_, "unit"};
    const auto commonest = std::ranges::max_element(samples_, {}, [](const LifeSample& s) { return s.exact.count; });
    const std::string& mode = modes_[static_cast<std::size_t>(commonest - samples_.begin())];
    notes.headlines = {{name_for("probability_first", mode), "the chance that a unit fails by " + mode, "%"}};
    return notes;
  }

  [[nodiscard]] std::vector<Figure> figures(const PosteriorView& posterior) const {
    std::vector<std::vector<LifeRow>> views;
    std::vector<LifeGroup> groups;
    for (std::size_t k = 0; k < std::min<std::size_t>(modes_.size(), 6); ++k) {
      groups.push_back({modes_[k], views.emplace_back(seen_by(k)),
                        [this, k](Point<Pack> at, double t) { return lives(at)[k].log_survival(t); }});
    }
    const LifeGroup all{"", data_.rows(),
                        [this](Point<Pack> at, double t) { return FirstOf{lives(at)}.log_survival(t); }};
    std::vector<Figure> result = reliability_figures(
        posterior, all, [this](Point<Pack> at, double t) { return FirstOf{lives(at)}.log_hazard(t); },
        1.1 * max(report_.horizon(), LifeTotals(data_.rows()).longest));
    const LifeKind first = families_.front().kind();
    const bool alike = std::ranges::all_of(families_, [&](const LifeFamily& family) { return family.kind() == first; });
    result.insert(result.begin(), probability_plot(posterior, first, groups, alike ? "" : "The modes"));
    result.push_back(interval_figure(posterior, "Each mode's chance of striking first", "probability_first", modes_));
    return result;
  }

 private:
  template <class Real>
  [[nodiscard]] std::vector<Life<Real>> lives(Point<Real> at) const {
    std::vector<Life<Real>> result;
    for (std::size_t k = 0; k < modes_.size(); at = at.from(families_[k++].size()))
      result.push_back(families_[k].life(at));
    return result;
  }

  [[nodiscard]] std::vector<LifeRow> seen_by(std::size_t mode) const {
    std::vector<LifeRow> rows = data_.rows();
    for (LifeRow& row : rows) {
      if (row.cell != mode) row.upper = infinity;
    }
    return rows;
  }

  void summarise() {
    samples_.clear();
    for (std::size_t k = 0; k < modes_.size(); ++k) samples_.emplace_back(families_[k].kind(), seen_by(k));
  }

  LifeReport report_;
  FieldForecast forecast_;
  std::vector<std::string> modes_, warnings_;
  LifeData data_;
  std::vector<LifeFamily> families_;
  std::vector<LifeSample> samples_;
};

}  // namespace

ModelDefinition competing_risks_model() {
  std::vector<Key> report = LifeReport::keys();
  report.push_back(FieldForecast::key());
  return define<CompetingRisks>(
      {.name = "competing-risks",
       .summary = "Life data with several independent modes of failure",
       .roles =
           life_roles({{"mode", "the mode of failure; empty for a unit still running", {"failure mode", "cause"}}}),
       .settings = {{"distribution", "one for all modes, or a table of them by mode (default weibull)"},
                    {"modes", "modes to include though no row has failed by them"}},
       .report = report,
       .example = example_file("competing-risks")});
}

}  // namespace relmc
