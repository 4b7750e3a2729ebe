// Plugin interface 2 as release 0.2.0 has it: a plugin built from its header, and the numbers that cross the boundary.
// Add to this file, but never edit what is here.
#include "support/support.hpp"

namespace tests {
namespace {

/// Whether they are numbered 0, 1, 2 and so on.
template <class Enum>
constexpr bool numbered_in_order(std::initializer_list<Enum> enumerators) {
  int number = 0;
  return std::ranges::all_of(enumerators, [&](Enum e) { return static_cast<int>(e) == number++; });
}

TEST_CASE("the numbers by which plugins trace and draw stay as they are") {
  using O = detail::Operation;
  // clang-format off
  CHECK(numbered_in_order({
      O::constant, O::input, O::call,
      O::add, O::subtract, O::multiply, O::divide, O::negate, O::min, O::max, O::abs, O::floor,
      O::less, O::less_equal, O::equal, O::both, O::either, O::opposite, O::select,
      O::sqrt, O::exp, O::expm1, O::log, O::log1p, O::pow,
      O::log1pexp, O::log1mexp, O::log1p_square, O::inverse_logit, O::log_sum_exp, O::log_diff_exp, O::weighted_log,
      O::log_gamma, O::log_rising, O::log_beta, O::log_normal_cdf, O::normal_quantile, O::normal_quantile_of_log,
      O::gamma_lower, O::gamma_upper, O::gamma_at_log_survival, O::beta_lower, O::beta_upper, O::student_lower}));
  // clang-format on
  using A = Axis::Scale;
  CHECK(numbered_in_order({A::linear, A::log, A::weibull, A::normal, A::logistic}));
  using C = Curve::Style;
  CHECK(numbered_in_order({C::line, C::steps, C::points, C::hollow_points, C::faint_line, C::bars, C::ticks}));
  using L = Figure::Layout;
  CHECK(numbered_in_order({L::blocks, L::fault_tree, L::network, L::event_tree}));
  using N = DiagramNode::Kind;
  CHECK(numbered_in_order({N::plain, N::and_gate, N::or_gate, N::at_least_gate, N::xor_gate, N::not_gate, N::other_gate,
                           N::basic_event, N::house_event, N::undeveloped, N::transfer, N::success, N::failure}));
  using S = Sufficient::Kind;
  CHECK(numbered_in_order({S::binomial, S::poisson, S::normal, S::multinomial}));
}

Target second_plugin_target(const std::string& model, const Numbers& counts = {1, 0, 3}) {
  Analysis given{.model = model, .data = {{"count", counts}}};
  given.registry.load_plugin(built("tests/libreleased_plugin_2.so"));
  return target_of(given);
}

/// The rate is 3 in every draw.
struct KnownRate : PosteriorView {
  [[nodiscard]] std::vector<Band> bands_of(
      std::size_t count, const std::function<void(Point<Pack>, Output<Pack>&)>& function) const override {
    const std::vector<Value<Pack>> rate{Value<Pack>::of(3.0)};
    std::vector<Pack> values(count);
    Output<Pack> out{std::span<Pack>(values)};
    function(std::span<const Value<Pack>>(rate), out);
    return {{values[0][0], values[0][0], values[0][0]}};
  }
  [[nodiscard]] Band band_of(const std::string& /*name*/) const override { return {3, 3, 3}; }
};

TEST_CASE("a plugin built from the header of interface 2 still gives its gradients") {
  for (const char* model : {"traced-counts", "supplied-counts"}) {
    const Target target = second_plugin_target(model);
    REQUIRE(target.has_gradient());
    // The posterior is Gamma(6, 4), so in u = log(rate) the slope is 6 - 4 exp(u).
    const std::vector<Pack> position{Pack(0.3)};
    std::vector<Pack> gradient(1);
    Workspace workspace;
    (void)target.log_density(position, gradient, workspace);
    CHECK_NEAR(gradient[0][0], 6 - 4 * std::exp(0.3));
  }
  CHECK(!second_plugin_target("traced-counts", {2}).has_gradient());
}

TEST_CASE("a plugin built from the header of interface 2 still tells all that it told") {
  const Target target = second_plugin_target("traced-counts");
  const AnyModel& model = target.model();
  const Notes notes = model.notes();
  CHECK(notes.headlines.at(0).unit == "per {time}");
  CHECK(notes.readings.at(0).above == "events are common");
  CHECK(notes.conditions.at(0).values.at(0).second == "north");
  CHECK(joined(notes.monitor) == "rate");
  CHECK(model.further_starts().at(0).at(0) == 7);
  CHECK(model.sufficient().value().kind == Sufficient::Kind::poisson);
  CHECK_NEAR(model.discrepancies(target.at_values(Numbers{1}).point()).at(0).value, 4 - 3);

  const std::vector<Figure> figures = model.figures(KnownRate());
  REQUIRE(figures.size() == 2);
  CHECK((figures[0].x.scale == Axis::Scale::log && figures[0].x.to == 2.0));
  CHECK((figures[0].curves.at(0).style == Curve::Style::bars && figures[0].curves.at(0).y == Numbers{3, 6}));
  CHECK(figures[0].marks.at(0).label == "one period");
  CHECK(figures[1].layout == Figure::Layout::fault_tree);
  CHECK(figures[1].diagram.at(0).kind == DiagramNode::Kind::or_gate);
  CHECK(figures[1].diagram.at(0).children.at(0).kind == DiagramNode::Kind::basic_event);
}

}  // namespace
}  // namespace tests
