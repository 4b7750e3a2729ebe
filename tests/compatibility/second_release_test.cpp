// A program that uses what release 0.2.0 added to the C++ interface. Every later release must build and pass it
// unchanged, so add to this file but never edit what is here. The data are made up.
#include <doctest/doctest.h>

#include <random>
#include <relmc/relmc.hpp>

namespace second_release {
namespace {

using relmc::Pack;
using relmc::Point;

/// 4 events in 3 periods. The posterior is Gamma(6, 4).
struct Events {
  static std::vector<relmc::Parameter> parameters() {
    return {{.name = "rate",
             .support = relmc::Support::rate(),
             .prior = "gamma(2, 1)",
             .stands_for = relmc::Parameter::Usual{.name = "gap", .support = relmc::Support::positive()},
             .stated = true}};
  }
  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    return 4.0 * at.log(0) - 3.0 * at[0];
  }
  static std::vector<relmc::Quantity> quantities() { return {{"gap"}}; }
  static void derive(Point<Pack> at, relmc::Random<Pack>& /*random*/, relmc::Output<Pack>& out) {
    out.add(1.0 / at[0]);
  }
};

struct TracedEvents : Events {
  static constexpr bool differentiable = true;

  static std::vector<std::vector<double>> further_starts() { return {{5}}; }
  static std::vector<relmc::ExactMean> exact_means(const std::vector<relmc::AssignedPrior>& /*priors*/) {
    return {{.quantity = "gap", .mean = 0.8, .sd = 0.4}};
  }
  static std::vector<relmc::Discrepancy> discrepancies(Point<double> at) {
    return {{.name = "excess", .value = 4 - 3 * at[0]}};
  }
  static relmc::Notes notes() {
    return {.headlines = {relmc::Notes::Headline{.quantity = "rate", .words = "the pace", .unit = "per {time}"}},
            .readings = {relmc::Notes::Reading{.quantity = "rate", .threshold = 1, .below = "slow", .above = "quick"}},
            .conditions = {relmc::Notes::Condition{.values = {{"site", "north"}}, .quantities = {"gap"}}},
            .monitor = {"rate"}};
  }
};

struct SuppliedEvents : Events {
  [[nodiscard]] Pack likelihood_gradient(Point<Pack> at, std::span<Pack> gradient) const {
    gradient[0] += 4.0 / at[0] - 3.0;
    return log_likelihood(at);
  }
  template <class Real>
  [[nodiscard]] Real log_prior(Point<Real> /*at*/) const {
    return Real{};
  }
  static Pack prior_gradient(Point<Pack> /*at*/, std::span<Pack> /*gradient*/) { return 0.0; }
};

void expect_gamma_6_4(const relmc::Fit& fit) {
  CHECK(fit.converged);
  CHECK(fit["rate"].ess_bulk >= 1000);
  CHECK(std::abs(fit["rate"].mean - 1.5) <= 5 * fit["rate"].mcse + 1e-12);
}

TEST_CASE("the second release's gradients") {
  static_assert(std::is_same_v<relmc::Common<relmc::Traced, double>, relmc::Traced>);
  const relmc::Traced two = 2.0;
  const relmc::TracedMask less = two < relmc::Traced(3.0);
  CHECK((select(less, two, -two).constant() == 2 && two.is_constant()));

  CHECK(!relmc::Target(Events()).has_gradient());
  for (const relmc::Target& target : {relmc::Target(TracedEvents()), relmc::Target(SuppliedEvents())}) {
    REQUIRE(target.has_gradient());
    CHECK(target.model().parts().traced != target.model().parts().gradient);
    const std::vector<Pack> position{Pack(0.0)};
    std::vector<Pack> gradient(1);
    relmc::Workspace workspace;
    (void)target.log_density(position, gradient, workspace);
    CHECK(gradient[0][0] == doctest::Approx(6 - 4));
  }

  const relmc::LogDensity::WithGradient function = [](const std::vector<double>& x, std::vector<double>& gradient) {
    gradient[0] = 5 / x[0] - 4;
    return 5 * std::log(x[0]) - 4 * x[0];
  };
  const relmc::Fit fit =
      relmc::fit(function, {{"rate", relmc::Support::positive()}}, {.method = relmc::hamiltonian(), .ess = 1000});
  expect_gamma_6_4(fit);
  CHECK(fit.sampler.gradients > 0);
  CHECK(fit.sampler.unresolved_divergences <= fit.sampler.divergences);
}

TEST_CASE("the second release's models and results") {
  const relmc::Fit kept = relmc::fit(TracedEvents(), {.ess = 1000});
  expect_gamma_6_4(kept);
  CHECK((kept.draws.find("rate") && !kept.draws.find("gap")));
  CHECK((kept.sampler.unmonitored == 1 && kept.sampler.unmonitored_rhat < 1.1));
  CHECK((kept.interval == 0.9 && !kept.diagnostics && kept.notes.empty() && kept.resting_on_defaults.empty()));
  CHECK(kept["rate"].infinite_draws == 0);
  CHECK(relmc::to_text(kept).find("The pace is") != std::string::npos);
  CHECK(relmc::fit(TracedEvents(), {.ess = 1000, .monitor = {"gap"}})["gap"].mean == 0.8);

  const relmc::Target target{Events()};
  CHECK(target.prior_at(0).prior.kind() == relmc::Prior::Kind::gamma);
  const relmc::Classical classical = relmc::classical_estimates(target, 0.95, {.max_seconds = 60});
  CHECK((classical.target && classical.rows.at(0).name == "gap"));
  CHECK(classical.rows.at(0).estimate == doctest::Approx(0.75).epsilon(1e-3));

  const relmc::Method::Traits traits{.allows_exact = true, .updates_blocks = false};
  CHECK(relmc::automatic().traits.allows_exact == traits.allows_exact);
  CHECK((relmc::gibbs().traits.updates_blocks && relmc::method_named("hamiltonian").settings.empty()));
  CHECK(relmc::Window{.acceptance = {0.25}, .states = {}}.acceptance_of({}) == 0.25);

  static_assert(std::uniform_random_bit_generator<relmc::Random<double>>);
  relmc::Random<double> random(1);
  CHECK(relmc::InverseGamma(3.0, 2.0).draw(random) > 0);
  CHECK(std::isfinite(relmc::StudentT(4.0, 0.0, 1.0).draw(random)));
}

TEST_CASE("the second release's analyses and studies") {
  relmc::Analysis analysis{.model = "binomial",
                           .data = {{"successes", 3}, {"trials", 8}},
                           .priors = {{"p", "beta(1, 1)"}},
                           .derived = {{"odds", "p / (1 - p)"}}};
  relmc::set_key(analysis, "report.interval", 0.8);
  relmc::set_key(analysis, "sampler", relmc::Settings{{"ess", 1000}});
  const relmc::Check check = relmc::check(analysis);
  CHECK((check.fit.interval == 0.8 && check.fit["odds"].median() < 1));
  CHECK(check.observations.at(0).observation.rows == std::vector<std::size_t>{0});
  for (const relmc::PredictiveCheck& one : check.predictive_checks) CHECK(one.ends.lower <= one.ends.upper);

  const relmc::Sensitivity::Alternative other = relmc::sensitivity(analysis).alternatives.at(0);
  const relmc::Sensitivity::Shift shift = other.shifts.at(0);
  CHECK(other.intervals.at(0).lower < other.intervals.at(0).upper);
  CHECK(shift.on_log_scale);
  CHECK(std::abs(shift.greatest()) == std::max({std::abs(shift.lower), std::abs(shift.median), std::abs(shift.upper)}));

  const relmc::Plan plan = relmc::plan(
      {.model = "binomial",
       .priors = {{"p", "beta(20, 1.5)"}},
       .plan = {{"acceptable", 0.95}, {"rejectable", 0.9}, {"producer_risk", 0.1}, {"consumer_risk", 0.1}}});
  CHECK((plan.acceptable == 0.95 && plan.rejectable == 0.9 && !plan.operating_characteristic.x.empty()));
  CHECK((plan.meets_target && !plan.size_was_given && plan.knowledge && plan.provenance));
  CHECK(relmc::to_html(relmc::Prior("gamma(2, 1)")).find("<svg") != std::string::npos);

  const relmc::SystemAnalysis system =
      relmc::system_analysis({.settings = {{"structure", "parallel(a, b)"}},
                              .probabilities = {{"reliability[a]", 0.9}, {"reliability[b]", 0.8}},
                              .structure_function = true,
                              .max_nodes = 1000});
  CHECK(system.failure_probability == doctest::Approx(0.02));
  CHECK((system.cut_sets.counted && !system.bounds && !system.structure_function.empty() && !system.figures.empty()));
  CHECK((system.groups.empty() && system.sequences.empty()));
  CHECK(relmc::to_html(system).find("<svg") != std::string::npos);
}

TEST_CASE("a stand-in takes the usual parameter's place only under a default prior") {
  relmc::Analysis lives{
      .model = "lifetime",
      .data = {{"time", std::vector<double>{31, 58, 77, 90}}, {"failed", std::vector<double>{1, 1, 1, 0}}}};
  const relmc::Target by_default = relmc::target_of(lives);
  CHECK(by_default.names() == std::vector<std::string>{"shape", "cumulative_hazard(90)"});
  CHECK(by_default.coordinates_of("scale") == std::vector<std::size_t>{1});
  lives.priors.set("scale", "lognormal(4, 2)");
  CHECK(relmc::target_of(lives).names() == std::vector<std::string>{"shape", "scale"});
}

/// The names that nothing above uses need only compile.
template <class... Types>
constexpr bool exist(const Types&... /*names*/) {
  return true;
}

using System = relmc::SystemAnalysis;
static_assert(exist(&System::name, &System::tops, &System::Bounds::lower, &System::Bounds::upper, &System::Group::name,
                    &System::Group::birnbaum, &System::Group::fussell_vesely, &System::Group::risk_achievement,
                    &System::Group::risk_reduction, &System::Group::common_cause_share, &System::Sequence::initiator,
                    &System::Sequence::name, &System::Sequence::probability, &System::Sequence::frequency,
                    &System::Sequence::bounds, &System::Sequence::frequency_bounds));
static_assert(exist(&relmc::Plan::wanted_assurance, &relmc::Plan::terms_of_test, &relmc::Setup::checkpoint,
                    &relmc::Axis::from, &relmc::Axis::to, &relmc::Figure::marks, &relmc::Figure::layout,
                    &relmc::Figure::Mark::label, &relmc::Figure::Mark::x, &relmc::Figure::Mark::y,
                    &relmc::DiagramNode::kind, &relmc::DiagramNode::parents, &relmc::DiagramNode::column,
                    &relmc::LogDensity::differentiable, &relmc::TracedMask::indicator));
static_assert(exist(&relmc::AnyModel::further_starts, &relmc::AnyModel::trace_likelihood, &relmc::AnyModel::trace_prior,
                    &relmc::AnyModel::likelihood_gradient, &relmc::AnyModel::prior_gradient,
                    &relmc::AnyModel::discrepancies, &relmc::AnyModel::exact_means));
using Family = relmc::Prior::Kind;
static_assert(exist(Family::normal, Family::half_normal, Family::student_t, Family::cauchy, Family::lognormal,
                    Family::gamma, Family::inverse_gamma, Family::exponential, Family::weibull, Family::beta,
                    Family::uniform, Family::neg_log_gamma, Family::flat, Family::log_flat, Family::fixed,
                    Family::discrete, Family::dirichlet));

}  // namespace
}  // namespace second_release
