// Priors, posteriors and likelihoods of single quantities.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/profile_likelihood.hpp>
#include <relmc/report/document.hpp>
#include <relmc/report/fit_figures.hpp>
#include <relmc/report/intervals.hpp>

namespace relmc {
namespace {

/// Equal steps along an axis.
struct Bins {
  bool logged;
  double first, width;
  int count;

  /// Over the range with a margin of a fifth each side, as far as the limits allow.
  Bins(Axis::Scale scale, Interval range, Interval limits, int bins) : logged(scale == Axis::Scale::log), count(bins) {
    const auto along = [&](double x) { return logged ? log(max(x, 0.0)) : x; };
    const double margin = 0.2 * (along(range.upper) - along(range.lower));
    first = max(along(range.lower) - margin, along(limits.lower));
    width = (min(along(range.upper) + margin, along(limits.upper)) - first) / bins;
  }

  [[nodiscard]] double edge(double k) const { return logged ? exp(first + k * width) : first + k * width; }
  [[nodiscard]] std::string density_label() const { return logged ? "density of the log" : "density"; }
};

constexpr int histogram_bins = 36;
constexpr int curve_bins = 120;

/// What is plotted: all but the last 0.2% of each tail, or 1% of the long lower one that a log scale makes.
template <class Quantile>
Interval plotted_range(Axis::Scale scale, Quantile quantile) {
  return {quantile(scale == Axis::Scale::log ? 0.01 : 0.002), quantile(0.998)};
}

Curve density_curve(std::string label, const Prior& law, const Bins& bins) {
  Curve curve{.label = std::move(label)};
  for (int k = 0; k < bins.count; ++k) {
    curve.x.push_back(bins.edge(k + 0.5));
    curve.y.push_back((law.cdf(bins.edge(k + 1)) - law.cdf(bins.edge(k))) / bins.width);
  }
  return curve;
}

Curve histogram_curve(std::span<const double> draws, const Bins& bins) {
  Curve curve{.label = "posterior",
              .style = Curve::Style::steps,
              .y = std::vector<double>(static_cast<std::size_t>(bins.count))};
  for (const double x : draws) {
    const double k = floor(((bins.logged ? log(x) : x) - bins.first) / bins.width);
    if (k >= 0 && k < bins.count)
      curve.y[static_cast<std::size_t>(k)] += 1 / (static_cast<double>(draws.size()) * bins.width);
  }
  curve.y.push_back(curve.y.back());
  for (int k = 0; k <= bins.count; ++k) curve.x.push_back(bins.edge(k));
  return curve;
}

/// A bar at each value that the law allows.
Curve bars_of(std::string label, const Prior& law) {
  Curve bars{.label = std::move(label), .style = Curve::Style::bars};
  for (const double value : std::span(law.parameters()).first((law.parameters().size() + 1) / 2)) {
    bars.x.push_back(value);
    bars.y.push_back(exp(law.log_density(value)));
  }
  return bars;
}

/// The share of the draws at each value, if they are whole numbers and there are few of those; or at the values given.
std::optional<Curve> bars_of(std::span<const double> draws, const std::vector<double>& values) {
  constexpr std::size_t most_bars = 40;
  std::map<double, double> shares;
  for (const double value : values) shares[value] = 0;
  for (const double x : draws) {
    if (values.empty() && (x != floor(x) || shares.size() > most_bars)) return std::nullopt;
    shares[x] += 1 / static_cast<double>(draws.size());
  }
  Curve bars{.label = "posterior", .style = Curve::Style::bars};
  for (const auto& [value, share] : shares) {
    bars.x.push_back(value);
    bars.y.push_back(share);
  }
  return bars;
}

/// The values of a discrete prior are often spread over decades.
Figure bar_figure(const std::string& title, const std::string& label, std::vector<Curve> curves) {
  const auto [least, most] = std::ranges::minmax(curves.front().x);
  return {.title = title,
          .x = {label, least > 0 && most > 50 * least ? Axis::Scale::log : Axis::Scale::linear},
          .y = {.label = "probability", .from = 0},
          .curves = std::move(curves)};
}

void mark_interval(Figure& figure, Band band, double level) {
  figure.marks = {{.label = percent_text(tails_of(level).lower), .x = band.lower},
                  {.label = percent_text(tails_of(level).upper), .x = band.upper}};
}

std::optional<std::size_t> place_named(const Target& target, const std::string& name) {
  const auto found = std::ranges::find(target.names(), name);
  return found == target.names().end() ? std::nullopt
                                       : std::optional(static_cast<std::size_t>(found - target.names().begin()));
}

Figure likelihood_figure(const Result& result, const Classical::Row& row, Support support) {
  constexpr int points = 48;
  // With no smooth maximum, as when nothing failed, the posterior shows where to look.
  const std::optional<std::size_t> q = result.draws.find(row.name);
  Interval range{row.estimate, row.estimate};
  if (q)
    range = {std::fmin(range.lower, quantile_of(result, *q, 0.002)),
             std::fmax(range.upper, quantile_of(result, *q, 0.998))};
  const double reach = 2.5 * row.standard_error;
  const bool is_positive = support.lower == 0 && row.estimate > 0;
  range.lower = std::fmin(range.lower, is_positive ? row.estimate * exp(-reach / row.estimate) : row.estimate - reach);
  range.upper = std::fmax(range.upper, is_positive ? row.estimate * exp(reach / row.estimate) : row.estimate + reach);
  range = {max(range.lower, support.lower), min(range.upper, support.upper)};
  const Axis::Scale scale = scale_for({range.lower, q ? result.summaries[*q].median() : row.estimate, range.upper});
  const Bins bins(scale, range, {support.lower, support.upper}, points);
  if (!(bins.width > 0 && bins.width < infinity)) return {};
  std::vector<double> values(points);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = bins.edge(static_cast<double>(k) + 0.5);
  // The greatest likelihood may lie on the boundary, which the middles of the bins miss.
  if (row.estimate == support.lower) values.front() = bins.edge(1e-3);
  if (row.estimate == support.upper) values.back() = bins.edge(points - 1e-3);
  Curve curve = profile_log_likelihood(*result.classical->target, row.name, values);
  double greatest = result.classical->log_likelihood;
  for (const double y : curve.y) greatest = std::fmax(greatest, y);
  for (double& y : curve.y) y = exp(y - greatest);
  const double level = result.classical->level;
  return {.title = "Likelihood of " + row.name,
          .caption = fmt::format("{}Values above the line lie within the {} likelihood-ratio limits.",
                                 result.classical->rows.size() > 1 ? "The other parameters are at their best. " : "",
                                 percent_text(level)),
          .x = {row.name, scale},
          .y = {.label = "relative likelihood", .from = 0, .to = 1.15},
          .curves = {curve},
          .marks = {{.label = number_text(row.estimate, 3), .x = row.estimate, .y = 1},
                    {.label = percent_text(level), .y = exp(-square(normal_quantile((1 + level) / 2)) / 2)}}};
}

}  // namespace

Axis::Scale scale_for(Band band) {
  return band.lower > 0 && band.upper > 6 * band.lower && band.upper > 3 * band.median ? Axis::Scale::log
                                                                                       : Axis::Scale::linear;
}

Figure posterior_figure(const Result& result, const Wording& wording, std::size_t quantity) {
  const Summary& s = result.summaries[quantity];
  if (result.draws.size() == 0 || s.undefined_draws > 0) return {};
  const std::optional<std::size_t> place = result.target ? place_named(*result.target, s.name) : std::nullopt;
  const AssignedPrior* assigned = place ? &result.target->prior_at(*place) : nullptr;
  const bool has_prior = place && assigned->prior.is_proper() && !assigned->parameter.latent &&
                         assigned->prior.kind() != Prior::Kind::dirichlet;
  const Prior* exact =
      place && result.exact && result.exact->marginals[*place] ? &*result.exact->marginals[*place] : nullptr;
  const std::string meaning = wording.meaning_of(s.name);
  const std::string label = meaning.empty() ? s.name : meaning;
  const std::string title = (has_prior ? "Prior and posterior of " : "Posterior of ") + s.name;
  const std::span<const double> draws = result.draws[quantity].values;

  if (has_prior && assigned->prior.is_discrete()) {
    const Curve before = bars_of("prior", assigned->prior);
    return bar_figure(title, label,
                      {exact != nullptr ? bars_of("posterior", *exact) : *bars_of(draws, before.x), before});
  }
  if (const std::optional<Curve> bars = bars_of(draws, {})) return bar_figure(title, label, {*bars});

  const Axis::Scale scale = scale_for({s.quantiles.front(), s.median(), s.quantiles.back()});
  std::vector<double> finite(draws.begin(), draws.end());
  std::erase_if(finite, [](double x) { return !is_finite(x); });
  const Interval range = plotted_range(scale, [&](double p) { return quantile_among(finite, p); });
  const Interval limits = place ? Interval{assigned->prior.lower(), assigned->prior.upper()}
                                : Interval{quantile_among(finite, 0), quantile_among(finite, 1)};
  const Bins bins(scale, range, limits, curve_bins);
  Figure figure{.title = title, .x = {label, scale}, .y = {.label = bins.density_label(), .from = 0}};
  figure.curves = {exact != nullptr ? density_curve("posterior", *exact, bins)
                                    : histogram_curve(draws, Bins(scale, range, limits, histogram_bins))};
  if (has_prior) figure.curves.push_back(density_curve("prior", assigned->prior, bins));
  mark_interval(figure, band_of(result, quantity), result.interval);
  return figure;
}

std::vector<Figure> prior_and_posterior_figures(const Result& result, const Wording& wording,
                                                std::optional<std::size_t> drawn) {
  constexpr std::size_t most = 12;
  std::vector<Figure> figures;
  for (const std::size_t q : varying_parameters(result, result.target ? most : 0)) {
    if (q != drawn) figures.push_back(posterior_figure(result, wording, q));
  }
  return figures;
}

Figure prior_figure(const Prior& prior, double level) {
  if (!prior.is_proper()) return {};
  if (prior.is_discrete()) return bar_figure("The prior", "value", {bars_of("prior", prior)});
  const Band band = band_of(prior, level);
  const Axis::Scale scale = scale_for({prior.quantile(0.025), band.median, prior.quantile(0.975)});
  Interval range = plotted_range(scale, [&](double p) { return prior.quantile(p); });
  // A tail as heavy as Cauchy's would leave the body a spike.
  const double reach = 2 * (prior.quantile(0.9) - prior.quantile(0.1));
  if (scale == Axis::Scale::linear)
    range = {max(range.lower, band.median - reach), min(range.upper, band.median + reach)};
  const Bins bins(scale, range, {prior.lower(), prior.upper()}, curve_bins);
  Figure figure{.title = "The prior",
                .x = {"value", scale},
                .y = {.label = bins.density_label(), .from = 0},
                .curves = {density_curve("prior", prior, bins)}};
  mark_interval(figure, band, level);
  return figure;
}

std::vector<Figure> likelihood_figures(const Result& result) {
  constexpr std::size_t most = 4;  // each takes a search for the maximum at every point
  std::vector<Figure> figures;
  if (!result.classical || !result.classical->target) return figures;
  const Target& target = *result.classical->target;
  for (std::size_t place = 0; place < result.classical->rows.size() && figures.size() < most; ++place) {
    const Classical::Row& row = result.classical->rows[place];
    const AssignedPrior& assigned = target.prior_at(place);
    const Parameter& parameter = assigned.parameter;
    if (assigned.prior.kind() == Prior::Kind::fixed) continue;
    if (row.name == parameter.name) figures.push_back(likelihood_figure(result, row, parameter.support));
    if (row.name == parameter.stands_for.name)
      figures.push_back(likelihood_figure(result, row, parameter.stands_for.support));
  }
  return figures;
}

}  // namespace relmc
