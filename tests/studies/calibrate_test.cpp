
#include "support/support.hpp"

namespace tests {
namespace {

TEST_CASE("every example and design is calibrated under auto, and the core models under each sampler") {
  const auto expect_calibrated = [](const std::filesystem::path& file, const char* method) {
    Analysis problem = read_analysis(file);
    problem.options.method = method_named(method);
    if (problem.report.find("reliability_at") != nullptr) problem.report.erase("reliability_at");
    const Calibration result = calibrate(problem, file.stem() == "system-lifetimes" ? 50 : 100);
    INFO(to_text(result));
    CHECK(result.declined <= 5);
    // With 50 such tests, the usual threshold would fail on one seed in 20.
    for (const Calibration::Ranks& ranks : result.ranks) CHECK(ranks.p_value > result.threshold / 50);
  };
  for (const char* folder : {"examples", "tests/studies/designs"}) {
    for (const auto& entry : std::filesystem::directory_iterator(source(folder))) {
      if (entry.path().extension() == ".toml") expect_calibrated(entry.path(), "auto");
    }
  }
  for (const std::string name : {"launch", "poisson-regression", "system", "normal"}) {
    for (const char* method : {"metropolis", "random-walk", "gibbs"})
      expect_calibrated(source("examples/" + name + ".toml"), method);
  }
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
