// Regressions of counts on eta = intercept + x . b + the effects of any groups:
//   failures ~ Poisson(exposure * exp(eta)), and events ~ Binomial(trials, inverse_logit(eta)).
#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/models/common/figures.hpp>
#include <relmc/models/counts/count_rows.hpp>
#include <relmc/models/regression/cell_gradient.hpp>
#include <relmc/models/regression/random_terms.hpp>
#include <relmc/models/sums/shared_factors.hpp>

namespace relmc {
namespace {

// Both are exponential families: a row's log likelihood is events * eta - size * cumulant(eta) + a constant.

struct LogLink {
  static constexpr Counts::Kind kind = Counts::Kind::poisson;
  static constexpr const char* prediction = "rate";
  static constexpr const char* unit = "per {time}";
  static constexpr Axis::Scale scale = Axis::Scale::log;

  static Counts read(const ModelInputs& inputs) { return Counts::over_exposure(inputs); }
  static double level(CountRow total) { return total.size > 0 ? log((total.events + 0.5) / total.size) : 0; }
  template <class Real>
  RELMC_INLINE static Real cumulant(const Real& eta) {
    return exp(eta);
  }
  template <class Real>
  RELMC_INLINE static Real cumulant_from_exp(const Real& rate) {
    return rate;
  }
  RELMC_INLINE static CellTerm cumulant_with_mean(const Pack& eta) {
    const Pack rate = exp(eta);
    return {rate, rate};
  }
  template <class Real>
  static Value<Real> inverse(const Real& eta) {
    return Value<Real>::of_log(eta);
  }
  template <class Real>
  static Poisson<Real> law(double exposure, const Real& eta) {
    return Poisson(Value<Real>::of_log(eta + log(exposure)));
  }
};

struct LogitLink {
  static constexpr Counts::Kind kind = Counts::Kind::binomial;
  static constexpr const char* prediction = "p";
  static constexpr const char* unit = "%";
  static constexpr Axis::Scale scale = Axis::Scale::linear;

  static Counts read(const ModelInputs& inputs) { return Counts::out_of_trials(inputs); }
  static double level(CountRow total) { return log((total.events + 0.5) / (total.size - total.events + 0.5)); }
  template <class Real>
  RELMC_INLINE static Real cumulant(const Real& eta) {
    return log1pexp(eta);
  }
  template <class Real>
  RELMC_INLINE static Real cumulant_from_exp(const Real& odds) {
    return log1p(odds);
  }
  RELMC_INLINE static CellTerm cumulant_with_mean(const Pack& eta) {
    const Value<Pack> p = Value<Pack>::of_logit(eta);
    return {-p.log1m, p.value};
  }
  template <class Real>
  static Value<Real> inverse(const Real& eta) {
    return Value<Real>::of_logit(eta);
  }
  template <class Real>
  static Binomial<Real> law(double trials, const Real& eta) {
    return Binomial(trials, inverse(eta));
  }
};

template <class Link>
class CountRegression {
 public:
  static constexpr bool differentiable = true;

  explicit CountRegression(const ModelInputs& inputs)
      : data_(Link::read(inputs)),
        design_(std::make_shared<Design>(inputs, DesignOptions{.random_effects = true})),
        groups_(std::make_shared<RandomTerms>(inputs, *design_, 1)),
        factors_(groups_->empty() ? std::make_shared<SharedFactors>(design_->matrix()) : nullptr),
        forecast_(inputs, Link::kind),
        parameters_(design_->with_intercept(Link::level(data_.total()), 1)),
        stratum_of_row_(number_pairs(design_->cell_of_row(), groups_->combination_of_row())) {
    groups_->add_parameters(parameters_);
    for (const Condition& condition : design_->conditions(inputs))
      predictions_.push_back({condition, groups_->choice(inputs, condition)});
    row_of_stratum_.resize(data_.rows.empty() ? design_->cells() : std::ranges::max(stratum_of_row_) + 1);
    for (std::size_t row = 0; row < data_.rows.size(); ++row) row_of_stratum_[stratum_of_row_[row]] = row;
    summarise();
  }

  [[nodiscard]] std::vector<Parameter> parameters() const { return parameters_; }
  [[nodiscard]] std::vector<double> start() const {
    std::vector<double> values(1 + design_->size());
    values[0] = Link::level(data_.total());
    groups_->add_start(values);
    return values;
  }

  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    return constant_ + (groups_->empty() ? kernel_without_groups(at) : kernel_with_groups(at));
  }

  template <class Real>
  [[nodiscard]] Real log_prior(Point<Real> at) const {
    return groups_->log_prior(of_groups(at));
  }

  [[nodiscard]] std::vector<Quantity> quantities() const {
    std::vector<Quantity> result;
    design_->declare(result);
    groups_->declare(result);
    for (const Prediction& prediction : predictions_) declare(prediction, result);
    return result;
  }

  void derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const {
    design_->derive(at, out);
    groups_->derive(of_groups(at), random, out);
    for (const auto& [condition, choice] : predictions_) {
      const Pack eta = predictor(at, condition.x) + RandomTerms::of_named(of_groups(at), choice);
      Value<Pack> prediction = Link::inverse(eta);
      out.add(prediction.value);
      if (!choice.open.empty()) {
        prediction = Link::inverse(eta + groups_->of_new(of_groups(at), choice, random));
        out.add(prediction.value);
      }
      forecast_.derive(prediction, random, out);
    }
  }

  [[nodiscard]] std::vector<Observation> observations() const { return data_.observations(); }
  [[nodiscard]] Pack pointwise(Point<Pack> at, std::size_t i) const {
    return Link::law(data_.rows[i].size, predictor_of_row(at, i)).log_density(data_.rows[i].events);
  }
  [[nodiscard]] Standing<Pack> standing(Point<Pack> at, std::size_t i) const {
    const auto [events, size] = data_.rows[i];
    const Pack eta = predictor_of_row(at, i);
    return standing_of_count(Link::law(size, eta), events, size * Link::inverse(eta).value);
  }

  CountRegression simulate(Point<double> at, Random<double>& random) const {
    CountRegression copy = *this;
    for (std::size_t i = 0; i < data_.rows.size(); ++i)
      copy.data_.rows[i].events = Link::law(data_.rows[i].size, predictor_of_row(at, i)).draw(random);
    copy.summarise();
    return copy;
  }

  [[nodiscard]] Notes notes() const {
    Notes notes{data_.text() + ", in " + counted(static_cast<double>(data_.rows.size()), "row")};
    groups_->annotate(notes, parameters_, quantities());
    design_->annotate(notes);
    if (Link::kind == Counts::Kind::binomial) notes.data += "; p is the chance of a " + data_.noun;
    for (const Prediction& prediction : predictions_) {
      add_headlines(prediction, notes);
      if (prediction.condition.values.empty()) continue;
      std::vector<Quantity> declared;
      declare(prediction, declared);
      notes.conditions.push_back({prediction.condition.values});
      for (const Quantity& quantity : declared) notes.conditions.back().quantities.push_back(quantity.name);
    }
    return notes;
  }

  [[nodiscard]] std::vector<Figure> figures(const PosteriorView& posterior) const {
    std::vector<Figure> result = groups_->figures(posterior);
    if (design_->size() > 0) result.insert(result.begin(), figure_of_terms(posterior));
    return result;
  }

 private:
  struct Prediction {
    Condition condition;
    RandomTerms::Choice choice;
  };

  template <class Real>
  [[nodiscard]] Real kernel_without_groups(Point<Real> at) const {
    const CountRow* cells = strata_.data();
    const auto term = [cells](std::size_t cell, const Real& eta) { return cells[cell].size * Link::cumulant(eta); };
    const std::optional<Real> quick = factors_->sum(
        at, [cells](std::size_t cell, const Real& e) { return cells[cell].size * Link::cumulant_from_exp(e); });
    const Real linear = Design::dot(event_weighted_x_, at);
    if (quick) return linear - *quick;
    if constexpr (std::is_same_v<Real, Pack>) {
      if (is_dense_) return linear - dense_sum_over_cells(*design_, at, term);
    }
    return linear - design_->sum_over_cells(at, term);
  }

  [[nodiscard]] Traced kernel_without_groups(Point<Traced> at) const {
    return traced_sum_over_cells(design_, at[0], at.from(1), [cells = strata_](std::size_t cell, const Pack& eta) {
      const auto [events, size] = cells[cell];
      const auto [cumulant, mean] = Link::cumulant_with_mean(eta);
      return CellTerm{events * eta - size * cumulant, events - size * mean};
    });
  }

  template <class Real>
  [[nodiscard]] Real kernel_with_groups(Point<Real> at) const {
    const std::vector<std::size_t>& cell_of_row = design_->cell_of_row();
    Real sum{};
    Real fixed{};
    for (std::size_t s = 0; s < strata_.size(); ++s) {
      const std::size_t row = row_of_stratum_[s];
      if (s == 0 || cell_of_row[row] != cell_of_row[row_of_stratum_[s - 1]])
        fixed = predictor(at, design_->x(cell_of_row[row]));
      const Real eta = fixed + groups_->of_row(of_groups(at), row);
      sum += strata_[s].events * eta - strata_[s].size * Link::cumulant(eta);
    }
    return sum;
  }

  /// Where a condition leaves a group open, the prediction is for the median group, and NAME_new and the counts are
  /// for a new one.
  void declare(const Prediction& prediction, std::vector<Quantity>& quantities) const {
    const auto kind = Link::kind == Counts::Kind::binomial ? Quantity::Kind::light_tailed : Quantity::Kind::general;
    const std::string& suffix = prediction.condition.suffix;
    quantities.push_back({Link::prediction + suffix, kind});
    if (!prediction.choice.open.empty()) quantities.push_back({Link::prediction + ("_new" + suffix), kind});
    forecast_.declare(quantities, suffix);
  }

  void add_headlines(const Prediction& prediction, Notes& notes) const {
    const std::string words =
        Link::kind == Counts::Kind::binomial ? "the chance of a " + data_.noun : "the failure rate";
    const std::string& suffix = prediction.condition.suffix;
    if (prediction.choice.open.empty()) {
      notes.headlines.push_back({Link::prediction + suffix, words, Link::unit});
      return;
    }
    // Beside a group that is named, "group" would seem to mean that one.
    std::vector<std::string> open;
    for (const std::size_t k : prediction.choice.open) open.push_back(design_->groupings()[k].columns.back());
    const std::string group = prediction.choice.places.empty() ? "group" : joined(open, " and ");
    notes.headlines.push_back({Link::prediction + suffix, words + " in the median " + group, Link::unit});
    notes.headlines.push_back({Link::prediction + ("_new" + suffix), words + " in a new " + group, Link::unit});
  }

  [[nodiscard]] Figure figure_of_terms(const PosteriorView& posterior) const {
    const std::optional<TermColumn>& covariate = design_->sole_covariate();
    if (!covariate) return interval_figure(posterior, "The coefficients", "b", design_->names());
    Curve observed{.label = "observed", .style = Curve::Style::points, .x = covariate->values};
    for (const CountRow& cell : data_.by(design_->cell_of_row(), design_->cells()).rows)
      observed.y.push_back(cell.events / cell.size);
    const auto [least, most] = std::ranges::minmax(covariate->values);
    const Curve fitted = posterior.curve("posterior", grid(least, most), [&](Point<Pack> at, double value) {
      return Link::inverse(predictor(at, design_->x_of(value))).value;
    });
    return {.title = std::string(Link::prediction) + " against " + covariate->name,
            .caption = std::string("The posterior median with its 90% band") +
                       (groups_->empty() ? "." : ", for the median group."),
            .x = {covariate->name},
            .y = {Link::prediction, Link::scale},
            .curves = {fitted, observed}};
  }

  template <class Real>
  [[nodiscard]] Point<Real> of_groups(Point<Real> at) const {
    return at.from(1 + design_->size());
  }
  template <class Real>
  static Real predictor(Point<Real> at, std::span<const double> x) {
    return at[0] + Design::dot(x, at.from(1));
  }
  template <class Real>
  [[nodiscard]] Real predictor_of_row(Point<Real> at, std::size_t row) const {
    return predictor(at, design_->x(design_->cell_of_row()[row])) + groups_->of_row(of_groups(at), row);
  }

  void summarise() {
    strata_ = data_.by(stratum_of_row_, row_of_stratum_.size()).rows;
    constant_ = data_.log_constant();
    if (!groups_->empty()) return;
    event_weighted_x_.assign(1 + design_->size(), 0);
    for (std::size_t cell = 0; cell < strata_.size(); ++cell) {
      event_weighted_x_[0] += strata_[cell].events;
      for (std::size_t j = 0; j < design_->size(); ++j)
        event_weighted_x_[1 + j] += strata_[cell].events * design_->x(cell)[j];
    }
  }

  Counts data_;
  std::shared_ptr<const Design> design_;
  std::shared_ptr<const RandomTerms> groups_;
  std::shared_ptr<const SharedFactors> factors_;  ///< null if there are groups
  CountForecast forecast_;
  std::vector<Parameter> parameters_;
  std::vector<Prediction> predictions_;
  // Rows with the same covariates and groups make a stratum. They are in the order of the design's cells, and without
  // groups they are those cells.
  std::vector<std::size_t> stratum_of_row_, row_of_stratum_;
  std::vector<CountRow> strata_;
  std::vector<double> event_weighted_x_;  ///< the sufficient statistics, without groups
  double constant_ = 0;
  bool is_dense_ = is_dense(*design_);
};

template <class Link>
ModelDefinition define_regression(const std::string& name, std::string summary) {
  return define<CountRegression<Link>>({.name = name,
                                        .summary = std::move(summary),
                                        .roles = Counts::roles(Link::kind),
                                        .settings = {Design::terms_key()},
                                        .report = {Design::at_key(), CountForecast::key(Link::kind)},
                                        .example = example_file(name)});
}

}  // namespace

ModelDefinition poisson_regression_model() {
  return define_regression<LogLink>("poisson-regression", "A failure rate that depends on covariates");
}
ModelDefinition logistic_regression_model() {
  return define_regression<LogitLink>("logistic-regression", "A probability that depends on covariates");
}

}  // namespace relmc
