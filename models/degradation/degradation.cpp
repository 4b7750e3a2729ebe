// Repeated readings: value = initial[unit] + slope[unit] * x + noise, with slope ~ Normal(mu, tau).
// The start is fixed, unknown, or jointly normal with the slope. The units' own effects are integrated out.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/variates/distributions.hpp>
#include <relmc/models/common/default_priors.hpp>
#include <relmc/models/common/figures.hpp>
#include <relmc/models/common/names.hpp>
#include <relmc/models/common/residuals.hpp>
#include <relmc/models/common/variates.hpp>
#include <relmc/models/degradation/path.hpp>
#include <relmc/models/degradation/unit_fit.hpp>

namespace relmc {
namespace {

class Degradation {
 public:
  explicit Degradation(const ModelInputs& inputs) : path_(inputs) {
    const Groups groups = inputs.column("unit").groups();
    names_ = groups.names;
    rows_.resize(names_.size());
    for (std::size_t row = 0; row < inputs.rows; ++row) {
      std::vector<std::size_t>& own = rows_[groups.of_row[row]];
      if (!own.empty() && path_.design().cell_of_row()[row] != path_.design().cell_of_row()[own.front()]) {
        inputs.refuse("unit", row,
                      fmt::format("its covariates differ from those on {}. A unit must stay at one stress.",
                                  inputs.column("unit").row_name(own.front())));
      }
      own.push_back(row);
    }
    for (std::vector<std::size_t>& rows : rows_)
      sort_stably(rows, {}, [&](std::size_t row) { return path_.times[row]; });
    random_start_ = !path_.known_start() && inputs.choice("initial", {"unknown", "random"}) == 1;
    declare(inputs);
    summarise();
  }

  [[nodiscard]] std::vector<Parameter> parameters() const { return parameters_; }
  [[nodiscard]] std::vector<double> start() const { return start_; }

  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    const PathPopulation<Real> all = population(at);
    Real sum{};
    for (std::size_t u = 0; u < rows_.size(); ++u) sum += unit_likelihood(projection(at, u), all, u);
    return sum;
  }

  [[nodiscard]] std::vector<Quantity> quantities() const {
    std::vector<Quantity> result;
    if (mu_is_change_) result.push_back({"mu"});
    if (tau_is_change_) result.push_back({"tau"});
    path_.declare(result);
    for (const std::string& name : names_) {
      result.push_back({name_for("slope", name)});
      if (path_.threshold) result.push_back({name_for("remaining_life", name)});
    }
    return result;
  }

  void derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const {
    const PathPopulation<Pack> all = population(at);
    if (mu_is_change_) out.add(all.mu);
    if (tau_is_change_) out.add(at[1] / path_.span(at.from(path_place_)));
    path_.derive(at.from(path_place_), paths(all), out);
    for (std::size_t u = 0; u < rows_.size(); ++u) {
      // A draw from the prior, corrected by how far its imagined readings are from the real ones (Matheron's rule).
      const UnitFit<Pack> fit(projection(at, u), all);
      const std::array<Pack, 2> e = random.normal_pair();
      const std::array<Pack, 2> noise = random.normal_pair();
      const std::array<Pack, 2> correction =
          fit.regressed({fit.u[0] - fit.m[0] * e[0] - fit.m[1] * e[1] - all.sigma.value * noise[0],
                         fit.u[1] - fit.m[2] * e[0] - fit.m[3] * e[1] - all.sigma.value * noise[1]});
      const Pack slope = all.mu + all.shared * (e[0] + correction[0]) + all.own * (e[1] + correction[1]);
      out.add(slope);
      if (!path_.threshold) continue;
      const Pack distance = path_.direction * (*path_.threshold - all.initial - all.start_sd * (e[0] + correction[0]));
      const Pack x =
          select(distance > 0.0, select(path_.direction * slope > 0.0, distance / abs(slope), infinity), 0.0);
      out.add(max(
          path_.time_at(at.from(path_place_), x, path_.terms_of_row(rows_[u].front())) - path_.times[rows_[u].back()],
          0.0));
    }
  }

  [[nodiscard]] std::vector<Observation> observations() const {
    std::vector<Observation> result;
    for (std::size_t u = 0; u < rows_.size(); ++u)
      result.push_back({.value = projections_[u].level / projections_[u].root_n, .rows = rows_[u]});
    return result;
  }
  [[nodiscard]] Pack pointwise(Point<Pack> at, std::size_t u) const {
    return unit_likelihood(projection(at, u), population(at), u);
  }

  /// Of the unit's squared Mahalanobis distance, which is chi-squared.
  [[nodiscard]] Standing<Pack> standing(Point<Pack> at, std::size_t u) const {
    const UnitProjection<Pack> p = projection(at, u);
    const UnitFit<Pack> fit(p, population(at));
    const Pack log_survival =
        Gamma(static_cast<double>(rows_[u].size()) / 2, 0.5).log_survival(fit.distance() + p.leftover / fit.variance);
    return {log_survival, log_survival};
  }

  /// Of each reading about its own unit's likeliest path, and of those paths' slopes.
  [[nodiscard]] std::vector<Discrepancy> discrepancies(Point<double> at) const {
    const PathPopulation<double> all = population(at);
    std::vector<double> residuals(path_.times.size());
    std::vector<double> slopes;
    std::vector<std::size_t> cells;
    double products = 0;
    double squares = 0;
    for (std::size_t u = 0; u < rows_.size(); ++u) {
      const UnitFit<double> fit(projection(at, u), all);
      const std::array<double, 2> effects = fit.regressed(fit.u);
      slopes.push_back(all.shared * effects[0] + all.own * effects[1]);
      cells.push_back(path_.design().cell_of_row()[rows_[u].front()]);
      double last = 0;
      for (const std::size_t row : rows_[u]) {
        residuals[row] = (path_.data.values[row] - true_value(at, all, effects, row)) / all.sigma.value;
        products += residuals[row] * std::exchange(last, residuals[row]);
        squares += square(residuals[row]);
      }
    }
    std::vector<Discrepancy> result = residuals_in_time(residuals, path_.times);
    result.push_back({"correlation of successive readings", products / squares});
    if (rows_.size() > 2) result.push_back({"skewness of the units' slopes", skewness_of(slopes)});
    path_.add_stress_discrepancy(result, slopes, cells);
    return result;
  }

  Degradation simulate(Point<double> at, Random<double>& random) const {
    const PathPopulation<double> all = population(at);
    Degradation copy = *this;
    for (const std::vector<std::size_t>& rows : rows_) {
      const std::array effects{variate::normal(random), variate::normal(random)};
      for (const std::size_t row : rows)
        copy.path_.data.values[row] = true_value(at, all, effects, row) + all.sigma.value * variate::normal(random);
    }
    copy.summarise();
    return copy;
  }

  [[nodiscard]] Notes notes() const {
    Notes notes{.data = counted(static_cast<double>(path_.times.size()), "reading") + " of " +
                        counted(static_cast<double>(rows_.size()), "unit"),
                .observation = "unit, with its own path integrated out"};
    path_.annotate(notes, mu_is_change_ ? "change" : tau_is_change_ ? "change_sd" : "");
    notes.headlines.push_back({"mu", "the mean slope of the paths"});
    return notes;
  }

  [[nodiscard]] std::vector<Figure> figures(const PosteriorView& posterior) const {
    std::vector<Curve> readings;
    for (std::size_t u = 0; u < std::min<std::size_t>(rows_.size(), 100); ++u) {
      Curve& curve = readings.emplace_back(Curve{.style = Curve::Style::faint_line});
      for (const std::size_t row : rows_[u]) {
        curve.x.push_back(path_.times[row]);
        curve.y.push_back(path_.to_measured(path_.data.values[row])[0]);
      }
    }
    std::vector<Figure> result = path_.figures(
        posterior, path_place_, readings,
        [&](Point<Pack> at, const Pack& x) { return population(at).initial + population(at).mu * x; },
        [&](Point<Pack> at, const Pack& x) { return paths(population(at)).reliability(x); });
    if (path_.threshold)
      result.push_back(interval_figure(posterior, "Each unit's remaining life", "remaining_life", names_));
    return result;
  }

 private:
  template <class Real>
  [[nodiscard]] PathPopulation<Real> population(Point<Real> at) const {
    const Real span = mu_is_change_ || tau_is_change_ ? path_.span(at.from(path_place_)) : Real(1.0);
    const Real mu = mu_is_change_ ? at[0] / span : at[0];
    const Real tau = tau_is_change_ ? at[1] / span : at[1];
    if (!random_start_) return {path_.known_start() ? *path_.known_start() : at[3], mu, 0.0, 0.0, tau, at.precise(2)};
    return {at[3], mu, at[4], tau * at[5], tau * sqrt((1.0 - at[5]) * (1.0 + at[5])), at.precise(2)};
  }

  /// At a row, for a unit with these standard normal effects.
  [[nodiscard]] double true_value(Point<double> at, const PathPopulation<double>& all,
                                  const std::array<double, 2>& effects, std::size_t row) const {
    const double slope = all.mu + all.shared * effects[0] + all.own * effects[1];
    return all.initial + all.start_sd * effects[0] + slope * path_.x_of_row(at.from(path_place_), row);
  }

  [[nodiscard]] NormalPaths paths(const PathPopulation<Pack>& all) const {
    return {path_.direction * (path_.threshold.value_or(0) - all.initial), path_.direction * all.mu,
            square(all.start_sd), all.start_sd * all.shared, square(all.shared) + square(all.own)};
  }

  template <class Real>
  [[nodiscard]] UnitProjection<Real> projected(Point<Real> path, std::size_t u) const {
    const std::vector<std::size_t>& rows = rows_[u];
    const auto n = static_cast<double>(rows.size());
    const std::vector<double>& y = path_.data.values;
    thread_local std::vector<Real> x;
    x.clear();
    Real mean_x{};
    double mean_y = 0;
    for (const std::size_t row : rows) {
      x.push_back(path_.warped(path, path_.times[row]));
      mean_x += (x.back() - x.front()) / n;
      mean_y += y[row] / n;
    }
    mean_x += x.front();
    Real xx{};
    Real xy{};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      xx += square(x[i] - mean_x);
      xy += (x[i] - mean_x) * (y[rows[i]] - mean_y);
    }
    const Real slope = select(xx > 0.0, xy / xx, 0.0);
    Real leftover{};
    for (std::size_t i = 0; i < rows.size(); ++i) leftover += square(y[rows[i]] - mean_y - slope * (x[i] - mean_x));
    return {sqrt(n), sqrt(n) * mean_y, mean_x, sqrt(xx), slope * sqrt(xx), leftover};
  }

  /// With a known exponent the projections are sufficient statistics, and acceleration only stretches x.
  template <class Real>
  [[nodiscard]] UnitProjection<Real> projection(Point<Real> at, std::size_t u) const {
    const UnitProjection<double>& known = projections_[u];
    UnitProjection<Real> p =
        path_.has_free_exponent()
            ? projected(at.from(path_place_), u)
            : UnitProjection<Real>{known.root_n, known.level, known.mean_x, known.norm_x, known.tilt, known.leftover};
    const Real stretch = path_.acceleration(at.from(path_place_), path_.terms_of_row(rows_[u].front()));
    p.mean_x *= stretch;
    p.norm_x *= stretch;
    return p;
  }

  template <class Real>
  [[nodiscard]] Real unit_likelihood(const UnitProjection<Real>& p, const PathPopulation<Real>& all,
                                     std::size_t u) const {
    const UnitFit<Real> fit(p, all);
    const auto n = static_cast<double>(rows_[u].size());
    return -n * log_root_two_pi - (n - 2) * all.sigma.log -
           0.5 * (log(fit.determinant) + fit.distance() + p.leftover / fit.variance) -
           (path_.data.logged ? p.root_n * p.level : 0);
  }

  void declare(const ModelInputs& inputs) {
    const Path::Line line = path_.line();
    const Path::Slope mu = path_.slope(inputs, {"mu"}, "change", 100, line.slope);
    const Path::Slope tau = path_.slope(inputs, {"tau", Support::positive()}, "change_sd", 10, line.spread / line.span);
    mu_is_change_ = mu.is_change();
    tau_is_change_ = tau.is_change();
    parameters_ = {mu.parameter, tau.parameter, {"sigma", Support::positive(), half_normal_prior(3 * line.spread)}};
    start_ = {mu.start, tau.start, line.spread / 2};
    if (!path_.known_start()) {
      parameters_.push_back(
          {"initial", Support::real(), normal_prior(line.initial, 100 * line.spread * line.leverage)});
      start_.push_back(line.initial);
    }
    if (random_start_) {
      parameters_.push_back({"initial_sd", Support::positive(), half_normal_prior(3 * line.spread * line.leverage)});
      parameters_.push_back({"correlation", Support::between(-1, 1), "uniform(-1, 1)"});
      start_.insert(start_.end(), {line.spread / 2, 0});
    }
    path_place_ = parameters_.size();
    for (Parameter& parameter : path_.parameters()) parameters_.push_back(std::move(parameter));
    for (const double value : path_.start()) start_.push_back(value);
  }

  void summarise() {
    projections_.clear();
    const std::array unit_exponent{Value<double>::of(1)};
    for (std::size_t u = 0; u < rows_.size(); ++u) {
      projections_.push_back(projected(Point<double>(unit_exponent), u));
    }
  }

  Path path_;
  std::vector<std::string> names_;
  std::vector<std::vector<std::size_t>> rows_;  ///< by unit, in order of time
  bool random_start_ = false, mu_is_change_ = false, tau_is_change_ = false;
  std::vector<Parameter> parameters_;
  std::vector<double> start_;
  std::size_t path_place_ = 0;
  std::vector<UnitProjection<double>> projections_;
};

}  // namespace

ModelDefinition degradation_model() {
  return define<Degradation>(
      {.name = "degradation",
       .summary = "Repeated readings of wear on each unit, against a threshold",
       .roles = Path::roles({{"unit", "the unit's name", {"id", "serial", "specimen", "item"}}}),
       .settings = Path::settings(
           {{"initial", R"(the value at time 0: a number, "unknown" (default), or "random" across units)"}}),
       .report = Path::report(),
       .example = example_file("degradation")});
}

}  // namespace relmc
