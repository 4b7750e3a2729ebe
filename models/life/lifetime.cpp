#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/models/life/lifetime.hpp>
#include <relmc/models/life/simulation.hpp>

namespace relmc {

namespace {

/// Until the failures level off, a tenfold share with longer lives fits them as well. Jeffreys' prior would favour it
/// threefold, and so carry a rare defect's share towards 1.
constexpr const char* nearly_log_flat = "beta(0.1, 1)";

LifeRegression::Options read_life_options(const ModelInputs& inputs) {
  const LifeKind kind = life_kind(inputs.settings.find("distribution"));
  for (const char* key : {"threshold", "dead_on_arrival"}) {
    if (inputs.flag(key) && !is_positive(kind))
      inputs.settings.find(key)->refuse("a " + name_of(kind) + " has lives below 0. Choose another distribution.");
  }
  if (inputs.flag("dead_on_arrival") && inputs.options.find("layout") != nullptr) {
    inputs.settings.find("dead_on_arrival")
        ->refuse("a chart does not tell those from the first period's returns. Remove it.");
  }
  return {kind, inputs.flag("threshold"),
          inputs.flag("defective")         ? "defective"
          : inputs.flag("dead_on_arrival") ? "alive"
                                           : ""};
}

}  // namespace

Lifetime::Lifetime(const ModelInputs& inputs)
    : report_(inputs),
      forecast_(inputs),
      chart_(NevadaChart::read(inputs, LifeCovariates::names(inputs.settings))),
      returns_(inputs, chart_) {
  const LifeRegression::Options options = read_life_options(inputs);
  std::vector<LifeRow> given = chart_ ? chart_->rows() : read_life_rows(inputs, inputs.flag("dead_on_arrival"));
  const std::vector<std::size_t> sources = chart_ ? chart_->sources() : row_numbers(given.size());
  LifeCovariates read(inputs, spread_name(options.kind), given, sources);
  data_ = LifeData(given, sources);

  ModelInputs asked = inputs;
  asked.report.erase("forecast_periods");  // it is of the units in the data, each under its own conditions
  const std::vector<LifeCondition> conditions = read.conditions(asked);
  regression_ = std::make_shared<LifeRegression>(inputs, options, std::move(read), rows_alive(), conditions);
  differentiable = !covariates().is_empty();
  const ModelInputs& table = covariates().table(inputs);
  groups_ = std::make_shared<RandomTerms>(table, covariates().design(), location_unit(options.kind, rows()));
  for (const LifeCondition& condition : conditions) {
    const LifeReport report = report_.without(regression_->location_name(), condition.suffix);
    uses_.push_back({condition, report, groups_->choice(table, condition)});
  }

  parameters_ = regression_->parameters();
  const auto place_if_wanted = [&](const Parameter& parameter) -> std::optional<std::size_t> {
    if (!inputs.flag(parameter.name)) return std::nullopt;
    parameters_.push_back(parameter);
    return parameters_.size() - 1;
  };
  defective_ = place_if_wanted({"defective", Support::probability(), nearly_log_flat});
  dead_ = place_if_wanted({"dead_on_arrival", Support::probability(), "jeffreys"});
  threshold_ = place_if_wanted({"threshold", Support::positive()});
  groups_place_ = parameters_.size();
  groups_->add_parameters(parameters_);
  set(std::move(data_));
  if (threshold_)
    parameters_[*threshold_].prior = fmt::format("uniform(0, {})", min(first_failure(), LifeTotals(rows()).longest));
}

void Lifetime::set(LifeData data) {
  data_ = std::move(data);
  if (threshold_) ties_ = Ties(rows(), Ties::Which::first);
  samples_.clear();
  if (threshold_ || defective_ || dead_ || !covariates().is_plain()) return;
  samples_.reserve(covariates().design().cells());
  for (std::size_t cell = 0; cell < covariates().design().cells(); ++cell)
    samples_.emplace_back(regression_->kind(), rows_in(rows(), cell));
}

std::vector<LifeRow> Lifetime::rows_alive() const {
  std::vector<LifeRow> alive = rows();
  std::erase_if(alive, [](const LifeRow& row) { return row.upper == 0; });
  return alive;
}

double Lifetime::first_failure() const {
  double first = infinity;
  for (const LifeRow& row : rows()) {
    if (row.upper > 0) first = min(first, ties_.widened(row).upper);
  }
  return first;
}

std::vector<Parameter> Lifetime::parameters() const {
  std::vector<Parameter> result = parameters_;
  if (threshold_) result[*threshold_].possible.upper = first_failure();
  return result;
}

std::vector<double> Lifetime::start() const {
  const LifeTotals all(rows());
  std::vector<LifeRow> alive = rows_alive();
  const LifeTotals totals(alive);
  if (defective_ && totals.failures() > 0) std::erase_if(alive, [](const LifeRow& row) { return row.is_running(); });
  std::vector<double> values = regression_->start(alive);
  const double units = all.failures() + all.running;
  if (defective_) values.push_back((totals.failures() + 0.5) / (units + 1));
  if (dead_) values.push_back((all.failures() - totals.failures() + 0.5) / (units + 1));
  if (threshold_) values.push_back(first_failure() / 2);
  groups_->add_start(values);
  return values;
}

/// The other reading of the data: that most units are defective, and have lives far beyond the test.
std::vector<std::vector<double>> Lifetime::further_starts() const {
  if (!defective_) return {};
  std::vector<double> values = start();
  std::ranges::copy(regression_->start(rows_alive()), values.begin());
  values[*defective_] = 0.7;
  return {values};
}

template <class Real>
Real Lifetime::log_likelihood(Point<Real> at) const {
  const Lives<Real> lives(*this, at);
  if (samples_.size() == 1) return lives.baseline().log_likelihood(samples_.front());
  if (!samples_.empty()) {
    Life<Real> law = lives.baseline();
    return covariates().design().sum_over_cells(lives.baseline().location, at.from(1),
                                                [&](std::size_t cell, const Real& location) {
                                                  law.location = location;
                                                  return law.log_likelihood(samples_[cell]);
                                                });
  }
  Real sum{};
  for (auto row = rows().begin(); row != rows().end();) {
    const std::size_t profile = row->cell;
    const UnitLife<Real> life = lives.of(profile);
    for (; row != rows().end() && row->cell == profile; ++row) sum += row->count * ties_.log_likelihood(life, *row);
  }
  // A threshold beyond the anchor leaves no location.
  return threshold_ ? select(is_finite(lives.baseline().location), sum, -infinity) : sum;
}

template double Lifetime::log_likelihood(Point<double>) const;
template Pack Lifetime::log_likelihood(Point<Pack>) const;
template Traced Lifetime::log_likelihood(Point<Traced>) const;

void Lifetime::declare(const Use& use, std::vector<Quantity>& quantities) const {
  const std::string& suffix = use.condition.suffix;
  regression_->declare(use.condition, quantities);
  use.report.declare(quantities, suffix);
  if (defective_) quantities.push_back({"mttf_of_defective" + suffix});
  if (!use.groups.open.empty()) {
    const std::size_t first = quantities.size();
    report_.declare(quantities, suffix);
    for (Quantity& quantity : std::span(quantities).subspan(first))
      quantity.name.insert(std::min(quantity.name.find_first_of("(["), quantity.name.size()), "_new");
  }
  quantities.push_back({"predicted_life" + suffix});
  if (&use != &uses_.front()) quantities.push_back({"acceleration_factor" + suffix});
}

std::vector<Quantity> Lifetime::quantities() const {
  std::vector<Quantity> result;
  regression_->declare(result);
  groups_->declare(result);
  for (const Use& use : uses_) declare(use, result);
  forecast_.declare(result);
  returns_.declare(result);
  return result;
}

void Lifetime::derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const {
  const Lives<Pack> lives(*this, at);
  regression_->derive(at, lives.baseline(), out);
  groups_->derive(at.from(groups_place_), random, out);
  const auto in_new_groups = [&](const Use& use) {
    return lives.under(use, groups_->of_new(at.from(groups_place_), use.groups, random));
  };
  // The commonest model has one life for every unit, and making a UnitLife of it for each draw would slow the fit.
  const bool is_plain = covariates().is_empty() && groups_->empty() && !defective_ && !dead_ && uses_.size() == 1;
  if (is_plain) {
    uses_.front().report.derive(lives.baseline(), out);
    out.add(lives.baseline().draw(random));
  }
  for (const Use& use : std::span(uses_).subspan(is_plain ? 1 : 0)) {
    UnitLife<Pack> unit = lives.under(use);
    const Pack location = unit.life.first().location;
    regression_->derive(at, use.condition, out);
    use.report.derive(unit, out);
    if (defective_) out.add(unit.life.first().mean());
    if (!use.groups.open.empty()) {
      unit = in_new_groups(use);
      report_.derive(unit, out);
    }
    out.add(unit.draw(random));
    if (&use == &uses_.front()) continue;
    const Pack first = lives.under(uses_.front()).life.first().location;
    out.add(is_positive(regression_->kind()) ? exp(first - location) : first / location);
  }
  forecast_.derive(
      rows(), [&](const LifeRow& row) { return lives.of(row.cell); }, random, out);
  if (returns_.is_empty()) return;
  returns_.derive(
      [&](std::optional<std::size_t> row) {
        return row ? lives.of(covariates().profile_of_row(*row)) : in_new_groups(uses_.front());
      },
      random, out);
}

std::vector<Observation> Lifetime::observations() const {
  std::vector<Observation> result = data_.observations();
  // Death on arrival has a probability, as an interval has, and no density.
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (dead_ && rows()[i].upper == 0) result[i].kind = Observation::Kind::interval;
  }
  return result;
}

Pack Lifetime::pointwise(Point<Pack> at, std::size_t i) const {
  return ties_.log_likelihood(Lives<Pack>(*this, at).of(rows()[i].cell), rows()[i]);
}

Standing<Pack> Lifetime::standing(Point<Pack> at, std::size_t i) const {
  return Lives<Pack>(*this, at).of(rows()[i].cell).standing(rows()[i]);
}

Lifetime Lifetime::simulate(Point<double> at, Random<double>& random) const {
  const Lives<double> lives(*this, at);
  Lifetime copy = *this;
  copy.set(LifeData(simulated(rows(), random, [&](const LifeRow& row, Random<double>& own) {
    return std::pair{lives.of(row.cell).draw(own, row.entry), row.cell};
  })));
  return copy;
}

std::optional<Sufficient> Lifetime::sufficient() const {
  if (!covariates().is_empty() || samples_.empty() || regression_->is_anchored()) return std::nullopt;
  const LifeSample& sample = samples_.front();
  if (!sample.survival.empty() || !sample.failed_by.empty() || !sample.between.empty()) return std::nullopt;
  if (regression_->kind() == LifeKind::exponential)
    return {{Sufficient::Kind::poisson, {sample.exact.count, sample.linear_time}}};
  if (regression_->kind() == LifeKind::lognormal || regression_->kind() == LifeKind::normal)
    return {{Sufficient::Kind::normal, {sample.exact.count, sample.exact.mean, sample.exact.squares}}};
  return std::nullopt;
}

Notes Lifetime::notes() const {
  Notes notes{.data = (chart_ ? chart_->text() + "; " : "") + LifeTotals(rows()).text() + "; " +
                      name_of(regression_->kind()) + " lives",
              .observation = "unit"};
  returns_.annotate(notes);
  if (defective_) {
    notes.data +=
        ", for the defective units alone: the mttf is infinite, as is a life at a larger fraction than they make";
    notes.headlines.push_back({"defective", "the share of the units that can fail", "%"});
  }
  if (dead_) notes.headlines.push_back({"dead_on_arrival", "the share that is dead on arrival", "%"});
  if (threshold_) notes.headlines.push_back({"threshold", "the age before which nothing fails", "{time}"});
  regression_->annotate(notes);
  if (!groups_->empty()) groups_->annotate(notes, parameters_, quantities());
  if (!ties_.times().empty()) {
    notes.warnings.push_back(fmt::format(
        "The first failures tie at {:.6g}, which as exact times would make the likelihood infinite at that threshold. "
        "They were taken as rounded to the nearest {:.3g}. If the rounding was otherwise, give lower and upper.",
        ties_.times().front(), ties_.resolution()));
  }
  for (const Use& use : uses_) {
    if (use.condition.values.empty()) continue;
    std::vector<Quantity> own;
    declare(use, own);
    if (use.report.omits_any()) own.push_back({regression_->location_name()});
    notes.conditions.push_back({use.condition.values, names_of(own)});
  }
  return notes;
}

ModelDefinition lifetime_model() {
  std::vector<Key> roles = life_roles();
  roles.insert(roles.end(), {history_role(), NevadaChart::shipped_role()});
  std::vector<Key> report = LifeReport::keys();
  report.insert(report.end(), {FieldForecast::key(), Design::at_key()});
  for (Key& key : WarrantyForecast::keys()) report.push_back(std::move(key));
  return define<Lifetime>({.name = "lifetime",
                           .summary = "Censored and truncated life data, accelerated life tests and warranty returns",
                           .roles = roles,
                           .settings = {distribution_key(),
                                        {"threshold", "true to add an age before which nothing fails"},
                                        {"defective", "true if only a share of the units can fail"},
                                        {"dead_on_arrival", "true if a share of the units fail at time 0"},
                                        Design::terms_key(),
                                        LifeCovariates::spread_terms_key(),
                                        schedule_key(),
                                        NevadaChart::warranty_key()},
                           .report = report,
                           .example = example_file("lifetime")});
}

}  // namespace relmc
