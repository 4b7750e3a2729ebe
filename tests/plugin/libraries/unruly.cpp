// Models that misbehave on request, and one that uses blocks and latent parameters.
#include <relmc/plugin.hpp>

using namespace relmc;

struct Unruly {
  std::string fault;

  static Description describe() { return {.name = "unruly", .settings = {{"fault"}}}; }
  explicit Unruly(const Inputs& inputs) : fault(inputs.text_setting("fault").value_or("")) {
    if (fault == "constructor") throw std::runtime_error("no luck");
  }
  static std::vector<Parameter> parameters() { return {{"x", Support::positive(), "gamma(2, 1)"}}; }

  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    if (fault == "throw" && any(at[0] > 5.0)) throw std::runtime_error("too large");
    if (fault == "throw an int") throw 1;
    return fault == "nan" ? log(-at[0]) : Real{};
  }

  static std::vector<Quantity> quantities() { return {{"twice"}}; }
  void derive(Point<Pack> at, Random<Pack>& /*random*/, Output<Pack>& out) const {
    if (fault != "silent") out.add(2.0 * at[0]);
  }
};

/// centre ~ Normal(0, 1), mean[group] ~ Normal(centre, 1), and one value ~ Normal(mean[group], 1) for each group.
struct Layered {
  std::vector<std::string> groups;
  std::vector<double> values;

  static Description describe() { return {.name = "layered", .roles = {{"group"}, {"value"}}}; }
  explicit Layered(const Inputs& inputs) : groups(inputs.labels("group")), values(inputs.numbers("value")) {}
  [[nodiscard]] std::vector<Parameter> parameters() const {
    return {{"centre", Support::real(), "normal(0, 1)"},
            {.name = "mean", .size = groups.size(), .labels = groups, .latent = true}};
  }

  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    Real sum{};
    for (std::size_t g = 0; g < values.size(); ++g) sum += Normal(at[1 + g], 1).log_density(values[g]);
    return sum;
  }
  template <class Real>
  [[nodiscard]] Real log_prior(Point<Real> at) const {
    Real sum{};
    for (std::size_t g = 0; g < values.size(); ++g) sum += Normal(at[0], 1).log_density(at[1 + g]);
    return sum;
  }

  static std::vector<Block> blocks() { return {{{1}, true}, {{2}, false}}; }
  [[nodiscard]] Pack block_terms(Point<Pack> at, std::size_t g) const {
    return -0.5 * (square(at[1 + g] - at[0]) + square(at[1 + g] - values[g]));
  }
  void draw_block(Point<Pack> at, std::size_t g, Random<Pack>& random, Output<Value<Pack>>& out) const {
    out.add({(at[0] + values[g]) / 2.0 + std::sqrt(0.5) * random.normal()});
  }
};

RELMC_PLUGIN(Unruly, Layered)
