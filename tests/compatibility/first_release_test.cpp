// A program and files of the first release. Every later release must build the one and read the others unchanged,
// so add to this file but never edit what is here.
#include <doctest/doctest.h>

#include <relmc/relmc.hpp>

namespace first_release {
namespace {

struct Coin {
  double heads, tails;

  static relmc::Description describe() {
    return {.name = "coin", .summary = "A coin", .roles = {{"heads", "how many"}, {"tails", "how many"}}};
  }
  explicit Coin(const relmc::Inputs& inputs) : heads(inputs.numbers("heads")[0]), tails(inputs.numbers("tails")[0]) {}
  Coin(double up, double down) : heads(up), tails(down) {}

  static std::vector<relmc::Parameter> parameters() {
    return {{.name = "p", .support = relmc::Support::probability(), .prior = "beta(1, 1)"}};
  }
  template <class Real>
  [[nodiscard]] Real log_likelihood(relmc::Point<Real> at) const {
    return relmc::Binomial(heads + tails, at.precise(0)).log_density(heads);
  }
  static std::vector<relmc::Quantity> quantities() { return {{"odds"}}; }
  static void derive(relmc::Point<relmc::Pack> at, relmc::Random<relmc::Pack>& /*random*/,
                     relmc::Output<relmc::Pack>& out) {
    out.add(at[0] / at.complement(0));
  }
};

struct Stepper : relmc::Sampler {
  relmc::Move move;

  explicit Stepper(const relmc::Setup& setup) : move(setup.add_move("step")) {}
  void step(relmc::State<relmc::Pack>& state) const override {
    for (const std::size_t c : move.coordinates)
      state.proposal()[c] = state.position()[c] + 2.0 * state.random.normal();
    state.metropolis(move);
  }
};

void expect_right(const relmc::Fit& fit) {
  const relmc::Summary& p = fit["p"];
  CHECK(fit.converged);
  CHECK(p.ess_bulk >= 2000);
  CHECK(std::abs(p.mean - 0.4) <= 5 * p.mcse + 1e-12);
}

TEST_CASE("the first release's program") {
  const relmc::Method own{"own", [](const relmc::Setup& setup) { return std::make_unique<Stepper>(setup); }};
  for (const relmc::Method& method : {relmc::automatic(), relmc::metropolis(), relmc::metropolis_from_prior(),
                                      relmc::random_walk({.scale = 2}), relmc::gibbs({{{"p"}, own}})}) {
    expect_right(relmc::fit(Coin(3, 5), {.method = method,
                                         .ess = 2000,
                                         .warmup = 100,
                                         .thin = 1,
                                         .chains = 8,
                                         .threads = 1,
                                         .seed = 1,
                                         .max_seconds = 60,
                                         .prior_only = false}));
  }
  expect_right(relmc::fit([](const std::vector<double>& x) { return 3 * std::log(x[0]) + 5 * std::log1p(-x[0]); },
                          {{"p", relmc::Support::between(0, 1)}}));
  expect_right(relmc::fit(relmc::Target(Coin(2, 4), {{"p", "beta(2, 2)"}})));
  relmc::Analysis mine{.model = "coin", .data = {{"heads", 3}, {"tails", 5}}};
  mine.registry.add<Coin>();
  expect_right(relmc::fit(mine));

  relmc::Analysis analysis{.model = "binomial",
                           .settings = {},
                           .data = {{"successes", 3}, {"trials", 8}},
                           .priors = {{"p", "beta(1, 1)"}},
                           .report = {{"classical", true}}};
  const relmc::Fit fit = relmc::fit(analysis);
  expect_right(fit);
  CHECK(fit.vector("p").size() == fit.matrix("p").size());
  CHECK(fit.summarize([](double p) { return 1 - p; }, "p").median() > 0.5);
  CHECK(relmc::shortest_interval(fit.draws["p"], 0.9).upper < 1);
  CHECK(relmc::batch_means(fit.draws["p"]).standard_error > 0);
  CHECK(relmc::probability_below(fit, "p", 0.5).estimate.value > 0.5);
  CHECK(fit.classical->rows[0].estimate == 0.375);
  CHECK(relmc::find_modes(relmc::target_of(analysis)).front().values[0] == doctest::Approx(0.4));
  CHECK(relmc::Prior("gamma(2, 4)").mean() == 0.5);
  CHECK(relmc::check(analysis).log_evidence->value == doctest::Approx(std::log(1 / 9.0)));
  CHECK(relmc::sensitivity(analysis).alternatives.size() == 2);
  CHECK(relmc::calibrate(analysis, 50).data_sets == 50);
  CHECK(relmc::system_analysis({.settings = {{"structure", "parallel(a, b)"}}}).cut_sets.count() == 1);
  relmc::set_key(analysis, "plan.quantity=p");
  analysis.plan.set("max_width", 0.3);
  analysis.plan.set("assurance", 0.5);
  CHECK(relmc::plan(relmc::parse_analysis(relmc::to_toml(analysis))).exact);
  for (const std::string& text : {relmc::to_text(fit), relmc::to_json(fit), relmc::to_html(fit)})
    CHECK(text.find("binomial") != std::string::npos);
}

TEST_CASE("files of format 1") {
  const std::filesystem::path folder = RELMC_SOURCE_DIR "/tests/compatibility/format-1";
  const relmc::Result plain = relmc::diagnose({folder / "csv"});
  CHECK(plain.draws.names() == std::vector<std::string>{"alpha", "beta", "rate[pump A]", "rate[pump B]", "rate_new"});
  CHECK(plain.draws.size() == 20);
  for (const char* format : {"stan", "coda"})
    CHECK(relmc::diagnose({folder / format})["alpha"].mean == plain["alpha"].mean);
  const relmc::Fit again = relmc::fit(relmc::read_analysis(folder / "csv/resolved-analysis.toml"));
  CHECK(again.draws.names() == plain.draws.names());
  CHECK(again.sampler.seed == 7);
}

}  // namespace
}  // namespace first_release
