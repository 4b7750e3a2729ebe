// Pieces that several models declare alike.
#pragma once

#include <relmc/models/model_inputs.hpp>

namespace relmc {

// The text of default priors, exact so that a change of unit changes nothing else.
std::string normal_prior(double mean, double sd);
std::string half_normal_prior(double sd);
std::string lognormal_prior(double median, double sigma);

/// "reliability(100)".
std::string name_at(const std::string& name, double argument);
/// "p[Pegasus]".
std::string name_for(const std::string& name, const std::string& label);

/// Throws InputError if that many units are too many to simulate one by one.
void require_simulable(double units);

inline Quantity light(std::string name) { return {std::move(name), Quantity::Kind::light_tailed}; }

/// A standard deviation. If the analyst gives a prior for NAME_squared, the variance is the parameter and the
/// standard deviation is derived.
class Spread {
 public:
  Spread() = default;
  /// `suffix` is such as "[up]".
  Spread(const ModelInputs& inputs, const std::string& name, std::string default_prior, const std::string& suffix = "");

  [[nodiscard]] const Parameter& parameter() const { return parameter_; }
  [[nodiscard]] bool is_variance() const { return is_variance_; }
  /// The parameter's value for a given standard deviation.
  [[nodiscard]] double start(double sd) const { return is_variance_ ? sd * sd : sd; }

  template <class Real>
  [[nodiscard]] Value<Real> sd(const Value<Real>& x) const {
    return is_variance_ ? Value<Real>::of_log(0.5 * x.log) : x;
  }

  void declare(std::vector<Quantity>& quantities) const {
    if (is_variance_) quantities.push_back({name_});
  }
  void derive(const Value<Pack>& x, Output<Pack>& out) const {
    if (is_variance_) out.add(sd(x).value);
  }

 private:
  std::string name_;
  Parameter parameter_;
  bool is_variance_ = false;
};

/// The count, mean and sum of squared deviations of weighted values, by Welford's updates.
struct Tally {
  double count = 0, mean = 0, squares = 0;

  void add(double x, double weight = 1) {
    if (weight == 0) return;
    const double step = x - mean;
    count += weight;
    mean += step * (weight / count);
    squares += weight * step * (x - mean);
  }

  /// The standard deviation, or failing that some positive number in the data's unit.
  [[nodiscard]] double typical_spread() const {
    return squares > 0 ? sqrt(squares / count) : mean != 0 ? abs(mean) : 1;
  }

  /// Of the values under Normal(mu, sigma).
  template <class Real>
  [[nodiscard]] Real log_likelihood(const Real& mu, const Value<Real>& sigma) const {
    const Real precision = 1.0 / sigma.value;
    return -count * (sigma.log + log_root_two_pi) -
           0.5 * (square(sqrt(squares) * precision) + count * square((mean - mu) * precision));
  }
};

/// The role `value`, or its log if the setting `log` is true or `logged` is.
struct Measurements {
  std::vector<double> values;
  bool logged = false;

  explicit Measurements(const ModelInputs& inputs, bool force_log = false);

  /// What turns a density of values[row] into one of the value as measured.
  [[nodiscard]] double log_jacobian(std::size_t row) const { return logged ? -values[row] : 0; }
  [[nodiscard]] Tally tally() const;
};

/// The median and 90% interval of NAME[label] for each label, one above another.
Figure interval_figure(const PosteriorView& posterior, const std::string& title, const std::string& name,
                       const std::vector<std::string>& labels, const std::vector<double>& observed = {},
                       Axis::Scale scale = Axis::Scale::linear);

/// Evenly spaced, on the linear or the log scale, with both ends.
std::vector<double> grid(double first, double last, Axis::Scale scale = Axis::Scale::linear);

}  // namespace relmc
