// The plots that a model draws of a fit, and those of its chains.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/diagnostics/autocorrelation.hpp>
#include <relmc/diagnostics/ranks.hpp>
#include <relmc/report/discrete_update.hpp>
#include <relmc/report/fit_figures.hpp>
#include <relmc/report/intervals.hpp>
#include <relmc/report/words/answers.hpp>

namespace relmc {
namespace {

constexpr std::size_t packs_for_bands = 250;

/// Draw k of `count`, spread over the whole run and over the chains.
std::size_t spaced_index(const Draws& draws, std::size_t k, std::size_t count) {
  return k * draws.iterations() / count * draws.chains() + k % draws.chains();
}

class DrawnPosterior final : public PosteriorView {
 public:
  /// `parameters` are the draws of each, by place.
  DrawnPosterior(const Result& result, const std::vector<Trace>& parameters)
      : result_(result), points_(packs_for_bands) {
    for (std::size_t p = 0; p < points_.size(); ++p) {
      for (const Trace& trace : parameters) {
        Pack x{};
        for (std::size_t lane = 0; lane < lane_count; ++lane)
          x.set(lane, trace.values[spaced_index(result.draws, p * lane_count + lane, packs_for_bands * lane_count)]);
        points_[p].push_back(Value<Pack>::of(x));
      }
    }
  }

  [[nodiscard]] std::vector<Band> bands_of(
      std::size_t count, const std::function<void(Point<Pack>, Output<Pack>&)>& function) const override {
    std::vector<std::vector<double>> columns(count);
    std::vector<Pack> values(count);
    for (const std::vector<Value<Pack>>& point : points_) {
      Output<Pack> out(values);
      function(std::span(point), out);
      for (std::size_t k = 0; k < count * lane_count; ++k) {
        if (const double x = values[k / lane_count][k % lane_count]; !std::isnan(x))
          columns[k / lane_count].push_back(x);
      }
    }
    const auto [lower, upper] = tails_of(result_.interval);
    std::vector<Band> bands;
    bands.reserve(count);
    for (std::vector<double>& column : columns)
      bands.push_back({quantile_among(column, lower), quantile_among(column, 0.5), quantile_among(column, upper)});
    return bands;
  }

  [[nodiscard]] Band band_of(const std::string& name) const override {
    const std::optional<std::size_t> quantity = result_.draws.find(name);
    return quantity ? relmc::band_of(result_, *quantity) : Band{not_a_number, not_a_number, not_a_number};
  }

 private:
  const Result& result_;
  std::vector<std::vector<Value<Pack>>> points_;
};

Axis axis_for(const Summary& s) { return {s.name, scale_for({s.quantiles.front(), s.median(), s.quantiles.back()})}; }

Figure trace_figure(const Result& result, std::size_t q) {
  const Trace trace = result.draws[q];
  Figure figure{.title = "Trace of " + result.summaries[q].name,
                .caption = "The first chains should overlap, with no drift.",
                .x = {"kept draw"},
                .y = axis_for(result.summaries[q])};
  const std::size_t points = std::min<std::size_t>(trace.iterations(), 200);
  for (std::size_t c = 0; c < std::min<std::size_t>(trace.chains, 4); ++c) {
    Curve& curve =
        figure.curves.emplace_back(Curve{.label = fmt::format("chain {}", c + 1), .style = Curve::Style::faint_line});
    for (std::size_t k = 0; k < points; ++k) {
      const std::size_t i = k * trace.iterations() / points;
      curve.x.push_back(static_cast<double>(i + 1));
      curve.y.push_back(trace(i, c));
    }
  }
  return figure;
}

Figure rank_figure(const Result& result, std::size_t q) {
  constexpr std::size_t bins = 10;
  const Trace trace = result.draws[q];
  const Ordering ordering(trace.values);
  Figure figure{.title = "Ranks of " + result.summaries[q].name,
                .caption = "Each chain should have about a tenth of its draws in each tenth of all draws.",
                .x = {"tenth of all draws"},
                .y = {.label = "share of the chain", .from = 0}};
  figure.curves.resize(
      std::min<std::size_t>(trace.chains, 16),
      {.style = Curve::Style::faint_line, .x = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, .y = std::vector<double>(bins)});
  for (std::size_t rank = 0; rank < ordering.source.size(); ++rank) {
    const std::size_t chain = ordering.source[rank] % trace.chains;
    if (chain < figure.curves.size())
      figure.curves[chain].y[rank * bins / ordering.source.size()] += 1 / static_cast<double>(trace.iterations());
  }
  figure.curves.push_back({.x = {1, 10}, .y = {0.1, 0.1}});
  return figure;
}

Figure autocorrelation_figure(const Result& result, std::size_t q) {
  Curve curve{.style = Curve::Style::points, .y = autocorrelation(result.draws[q], 20)};
  for (const double correlation : curve.y) {
    curve.x.push_back(static_cast<double>(curve.x.size()));
    curve.lower.push_back(min(correlation, 0.0));
    curve.upper.push_back(max(correlation, 0.0));
  }
  return {.title = "Autocorrelation of " + result.summaries[q].name,
          .caption = "It should fall to 0.",
          .x = {"lag"},
          .y = {"correlation"},
          .curves = {curve}};
}

}  // namespace

std::vector<std::size_t> varying_parameters(const Result& result, std::size_t most) {
  constexpr std::size_t least_iterations = 10;
  std::vector<std::size_t> found;
  if (result.draws.iterations() < least_iterations) return found;
  // The data may leave a discrete parameter one value, and that is worth seeing beside its prior.
  const std::optional<DiscreteUpdate> update = discrete_update_of(result);
  if (const auto q = update ? result.draws.find(update->parameter) : std::nullopt) return {*q};
  for (const std::string& name : result.target ? result.target->names() : result.draws.names()) {
    const std::optional<std::size_t> q = result.draws.find(name);
    if (q && found.size() < most && !is_internal(name) && !result.summaries[*q].constant &&
        result.summaries[*q].undefined_draws == 0)
      found.push_back(*q);
  }
  return found;
}

std::vector<Figure> model_figures(const Result& result, const Wording& wording) {
  if (!result.target || result.draws.size() == 0) return {};
  std::vector<Trace> parameters;
  for (const std::string& name : result.target->names()) {
    const std::optional<std::size_t> q = result.draws.find(name);
    if (!q) return {};
    parameters.push_back(result.draws[*q]);
  }
  std::vector<Figure> figures = result.target->model().figures(DrawnPosterior(result, parameters));
  std::erase_if(figures, [](const Figure& figure) { return figure.curves.empty() && figure.diagram.empty(); });
  for (Figure& figure : figures) figure = wording.labelled(std::move(figure));
  return figures;
}

std::vector<Figure> interval_figures(const Result& result, const std::string& under) {
  constexpr std::size_t most = 12;
  const Wording wording(result);
  std::vector<std::size_t> chosen = headline_quantities(result, wording);
  for (std::size_t q = 0; q < result.summaries.size() && chosen.size() < most; ++q) {
    if (std::ranges::count(chosen, q) == 0 && result.summaries[q].kind != Quantity::Kind::event) chosen.push_back(q);
  }
  std::vector<Figure> figures;
  for (const std::size_t q : chosen) {
    const Summary& s = result.summaries[q];
    figures.push_back({.title = s.name,
                       .caption = "Medians with " + interval_name(result.interval) + "s" + under + ".",
                       .x = {wording.meaning_of(s.name), axis_for(s).scale},
                       .curves = {{.style = Curve::Style::points}}});
  }
  return figures;
}

std::vector<Figure> pair_figures(const Result& result) {
  const std::size_t points = std::min<std::size_t>(result.draws.size(), 600);
  const std::vector<std::size_t> places = varying_parameters(result, 4);
  std::vector<Figure> figures;
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      Curve cloud{.style = Curve::Style::points};
      for (std::size_t k = 0; k < points; ++k) {
        cloud.x.push_back(result.draws[places[j]].values[spaced_index(result.draws, k, points)]);
        cloud.y.push_back(result.draws[places[i]].values[spaced_index(result.draws, k, points)]);
      }
      const Axis x = axis_for(result.summaries[places[j]]);
      const Axis y = axis_for(result.summaries[places[i]]);
      figures.push_back({.title = y.label + " against " + x.label, .x = x, .y = y, .curves = {cloud}});
    }
  }
  return figures;
}

std::vector<Figure> chain_figures(const Result& result) {
  std::vector<std::size_t> places = varying_parameters(result, result.summaries.size());
  sort_stably(places, {}, [&](std::size_t q) { return std::fmax(result.summaries[q].ess_bulk, 0); });
  places.resize(std::min<std::size_t>(places.size(), 4));
  std::vector<Figure> figures;
  for (const std::size_t q : places)
    figures.insert(figures.end(), {trace_figure(result, q), rank_figure(result, q), autocorrelation_figure(result, q)});
  return figures;
}

}  // namespace relmc
