
#include "support/support.hpp"

namespace tests {
namespace {

/// With this many data sets, a bias of half an sd moves the mean rank by 8.3 standard errors, where 5 fail.
constexpr std::size_t data_sets = 300;

/// With 100 such tests, the usual threshold would fail on one seed in 10.
bool passes(const Calibration& result) {
  return !result.ranks.empty() && std::ranges::all_of(result.ranks, [&](const Calibration::Ranks& ranks) {
    return ranks.p_value > result.threshold / 100;
  });
}

TEST_CASE("every example and design is calibrated under auto, and the core models under each sampler") {
  const auto expect_calibrated = [](const std::filesystem::path& file, const char* method) {
    Analysis problem = read_analysis(file);
    problem.options.method = method_named(method);
    problem.options.seed = seed();
    problem.report.erase("reliability_at");
    const Calibration result = calibrate(problem, data_sets);
    INFO(file.stem(), to_text(result));
    CHECK(result.declined <= data_sets / 20);
    CHECK(passes(result));
  };
  for (const char* folder : {"examples", "tests/studies/designs"}) {
    for (const auto& entry : std::filesystem::directory_iterator(source(folder))) {
      if (entry.path().extension() == ".toml") expect_calibrated(entry.path(), "auto");
    }
  }
  for (const std::string name : {"launch", "poisson-regression", "system", "normal"}) {
    for (const char* method : {"metropolis", "random-walk", "hamiltonian", "gibbs"})
      expect_calibrated(source("examples/" + name + ".toml"), method);
  }
}

/// One value about a mean, whose simulation is off by `shift`. The posterior mean is then off by half of that.
struct Shifted {
  double shift, value = 0;

  static std::vector<Parameter> parameters() { return {{"mean", Support::real(), "normal(0, 1)"}}; }
  template <class Real>
  [[nodiscard]] Real log_likelihood(Point<Real> at) const {
    return Normal(at[0], 1).log_density(value);
  }
  Shifted simulate(Point<double> at, Random<double>& random) const { return {shift, at[0] + shift + random.normal()}; }
};

TEST_CASE("that short calibration catches a bias of half a standard deviation") {
  const double posterior_sd = std::sqrt(0.5);
  CHECK(passes(calibrate(Target(Shifted{0}), {.seed = seed()}, data_sets)));
  CHECK_FALSE(passes(calibrate(Target(Shifted{posterior_sd}), {.seed = seed()}, data_sets)));
}

struct DearToDerive : Shifted {
  static std::vector<Quantity> quantities() { return {{"dear"}}; }
  template <class Real>
  static void derive(Point<Real> /*at*/, Random<Real>& /*random*/, Output<Real>& /*out*/) {
    throw InputError("it was derived.");
  }
  DearToDerive simulate(Point<double> at, Random<double>& random) const { return {Shifted::simulate(at, random)}; }
};

TEST_CASE("calibration spends nothing on derived quantities") {
  const Target target(DearToDerive{{0}});
  expect_error([&] { run(target); }, {"it was derived"});
  CHECK(calibrate(target, {.seed = seed()}, 50).declined == 0);
}

/// Random-walk steps on the log of a rate, with a chosen error in the acceptance ratio.
class LogWalk final : public Sampler {
 public:
  enum class Fault { none, dropped_jacobian, wrong_hastings };

  LogWalk(const Setup& setup, Fault fault) : move_(setup.add_move("walk")), fault_(fault) {}

  void step(State<Pack>& state) const override {
    constexpr double drift = 0.3;
    const Pack jump = drift + state.random.normal();
    state.proposal()[0] = state.position()[0] + jump;
    const Pack log_hastings = fault_ == Fault::wrong_hastings ? 0.0 : -2 * drift * jump;
    state.metropolis(move_, log_hastings - (fault_ == Fault::dropped_jacobian ? jump : 0.0));
  }

 private:
  Move move_;
  Fault fault_;
};

TEST_CASE("calibration catches a dropped Jacobian and a wrong Hastings ratio") {
  const Target target = target_of(analysis("model = 'poisson'\n[data]\nfailures = 1\n[priors]\nrate = 'gamma(2, 2)'"));
  for (const LogWalk::Fault fault :
       {LogWalk::Fault::none, LogWalk::Fault::dropped_jacobian, LogWalk::Fault::wrong_hastings}) {
    const Method method{"walk", [fault](const Setup& setup) { return std::make_unique<LogWalk>(setup, fault); }};
    const Calibration result = calibrate(target, {.method = method, .seed = seed()}, 500);
    CHECK(result.declined < 10);
    CHECK(result.passed == (fault == LogWalk::Fault::none));
  }
}

}  // namespace
}  // namespace tests
