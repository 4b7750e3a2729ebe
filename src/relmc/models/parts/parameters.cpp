#include <fmt/core.h>

#include <relmc/models/parts/parameters.hpp>

namespace relmc {

std::string normal_prior(double mean, double sd) { return fmt::format("normal({}, {})", mean, sd); }
std::string half_normal_prior(double sd) { return fmt::format("half_normal({})", sd); }
std::string lognormal_prior(double median, double sigma) {
  return fmt::format("lognormal({}, {})", log(median), sigma);
}
std::string name_at(const std::string& name, double argument) { return fmt::format("{}({})", name, argument); }
std::string name_for(const std::string& name, const std::string& label) { return name + "[" + label + "]"; }

void require_simulable(double units) {
  constexpr double most = 1e7;
  if (units > most)
    throw InputError(fmt::format("simulating these data would take {:.3g} rows, and the limit is {}.", units, most));
}

Spread::Spread(const ModelInputs& inputs, const std::string& name, std::string default_prior, const std::string& suffix)
    : name_(name + suffix),
      is_variance_(inputs.priors.find(name + "_squared") != nullptr ||
                   inputs.priors.find(name + "_squared" + suffix) != nullptr) {
  parameter_ = {is_variance_ ? name + "_squared" + suffix : name_, Support::positive(), std::move(default_prior)};
}

Measurements::Measurements(const ModelInputs& inputs, bool force_log) : logged(force_log || inputs.flag("log")) {
  const Column& column = inputs.column("value");
  values = column.numbers();
  for (std::size_t row = 0; row < values.size() && logged; ++row) {
    if (!(values[row] > 0)) column.refuse(row, "its log is needed, so it must be above 0.");
    values[row] = log(values[row]);
  }
}

Tally Measurements::tally() const {
  Tally result;
  for (const double value : values) result.add(value);
  return result;
}

Figure interval_figure(const PosteriorView& posterior, const std::string& title, const std::string& name,
                       const std::vector<std::string>& labels, const std::vector<double>& observed, Axis::Scale scale) {
  constexpr std::size_t most_rows = 40;
  Figure figure{.title = title, .caption = "Posterior medians with 90% intervals.", .x = {name, scale}};
  figure.curves = {{.label = "posterior", .style = Curve::Style::points}};
  Curve raw{.label = "own data alone", .style = Curve::Style::hollow_points};
  for (std::size_t i = 0; i < std::min(labels.size(), most_rows); ++i) {
    figure.add_row(labels[i], posterior.band_of(name_for(name, labels[i])));
    if (i < observed.size()) raw.x.push_back(observed[i]);
  }
  if (labels.size() > most_rows)
    figure.caption += fmt::format(" The first {} of {} are shown.", most_rows, labels.size());
  if (!observed.empty()) figure.curves.push_back(raw);
  return figure;
}

std::vector<double> grid(double first, double last, Axis::Scale scale) {
  constexpr int steps = 60;
  std::vector<double> points;
  for (int i = 0; i <= steps; ++i) {
    const double share = static_cast<double>(i) / steps;
    points.push_back(scale == Axis::Scale::log ? first * pow(last / first, share) : first + (last - first) * share);
  }
  return points;
}

}  // namespace relmc
