#include "support/support.hpp"

namespace tests {
namespace {

Result default_fit(const std::string& toml) { return fitted(analysis(toml), "auto", 4000); }

TEST_CASE("a default prior is warned of where the data cannot outweigh it") {
  const Result none = default_fit("model = 'poisson'\n[data]\nfailures = 0\nexposure = 3e7");
  CHECK(none.resting_on_defaults.at(0) == "rate");
  expect_words(joined(none.warnings), {"default prior for rate", "sensitivity"});

  const Result separated = default_fit(
      "model = 'logistic-regression'\nterms = ['volts']\n[data]\nvolts = [1, 2, 3, 4, 5, 6]\nfailures = [0, 0, 0, 1, "
      "1, 1]\ntrials = 1");
  CHECK(std::ranges::count(separated.resting_on_defaults, "b[volts]") == 1);

  const Result empty_level = default_fit(
      "model = 'poisson-regression'\nterms = ['factor(kind)']\n[data]\nkind = ['a', 'b', 'c']\nfailures = [40, 55, "
      "0]\nexposure = 100");
  expect_words(joined(empty_level.resting_on_defaults), {"kind=c"});
  CHECK_FALSE(contains(joined(empty_level.resting_on_defaults), "kind=b"));
}

TEST_CASE("there is no such warning on ample data, nor of the analyst's own prior") {
  CHECK(default_fit("model = 'poisson'\n[data]\nfailures = 5\nexposure = 3e7").warnings.empty());
  CHECK(default_fit("model = 'poisson'\n[data]\nfailures = 0\nexposure = 3e7\n[priors]\nrate = 'gamma(0.5, 1)'")
            .warnings.empty());
  const Result fans = run({.model = "lifetime",
                           .data = {{"file", source("examples/fans.csv").string()}},
                           .options = {.seed = seed()},
                           .guess_roles = true});
  CHECK(fans.warnings.empty());
  expect_words(joined(fans.notes), {"mttf", "Use the median"});
}

TEST_CASE("a prior in the wrong unit, or with a median for its log, does not pass in silence") {
  const auto with = [](const std::string& priors) {
    return "model = 'lifetime'\n[data]\ntime = [4100, 7800, 9500, 12000, 15000, 21000]\n[priors]\n" + priors;
  };
  expect_words(
      joined(default_fit(with("shape = 'lognormal(0.5, 0.2)'\nscale = 'lognormal(q5 = 1, q95 = 3)'")).warnings),
      {"contradict", "unit"});
  expect_words(joined(default_fit("model = 'poisson'\n[data]\nfailures = 40\nexposure = 10\n[priors]\nrate = "
                                  "'gamma(2, 20)'")
                          .warnings),
               {"contradict", "rate"});
  expect_words(joined(default_fit(with("scale = 'lognormal(300, 2)'")).warnings), {"mean of the log", "median ="});
  expect_refusal(with("scale = 'lognormal(25000, 2)'"), {"mean of the log", "median ="});
  for (const char* vague : {"uniform(0, 1e12)", "exponential(1e-12)", "gamma(0.001, 1e-9)", "lognormal(9, 1)"})
    CHECK_MESSAGE(!contains(joined(default_fit(with(fmt::format("scale = '{}'", vague))).warnings), "contradict"),
                  vague);
}

TEST_CASE("a target that is run from C++ is warned of a contradicted prior too") {
  const Target target = target_of(
      parse_analysis("model = 'poisson'\n[data]\nfailures = 40\nexposure = 10\n[priors]\nrate = 'gamma(2, 20)'"));
  expect_words(joined(run(target).warnings), {"contradict", "rate"});
}

TEST_CASE("a mistyped prior is offered the parameter that a stand-in replaces") {
  expect_refusal(
      "model = 'lifetime'\n[data]\ntime = [4, 7, 9]\nfailed = [1, 1, 0]\n[priors]\nscael = 'lognormal(2, 1)'",
      {"Did you mean", "scale"});
}

}  // namespace
}  // namespace tests
