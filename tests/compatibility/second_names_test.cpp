// The flags, keys, quantities and JSON fields that release 0.2.0 added, as release-0.2/names.json lists them, and the
// files that it saved. Add to this file, but never edit what is here or in that folder. The data are made up.
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

std::filesystem::path second_release_file(const std::string& name) {
  return source("tests/compatibility/release-0.2/" + name);
}

nlohmann::json second_release_names(const char* kind) {
  return nlohmann::json::parse(read(second_release_file("names.json"))).at(kind);
}

Outcome run_in_second_release(const std::string& arguments) {
  return shell("cd tests/compatibility/release-0.2 && relmc " + arguments);
}

TEST_CASE("each command keeps the flags of 0.2.0") {
  const nlohmann::json commands = second_release_names("flags");
  for (const auto& entry : commands.items()) {
    const Outcome help = run_in_second_release(entry.key() + " --help");
    CHECK_MESSAGE(contains(help.out, "relmc " + entry.key()), entry.key());
    for (const std::string flag : entry.value())
      CHECK_MESSAGE(contains(help.out, "  " + flag + " "), entry.key(), flag);
  }
}

TEST_CASE("each command keeps the JSON fields of 0.2.0, and each model its keys") {
  const nlohmann::json commands = second_release_names("fields");
  for (const auto& entry : commands.items()) {
    const nlohmann::json result = nlohmann::json::parse(run_in_second_release(entry.key() + " --json").out);
    for (const std::string field : entry.value())
      CHECK_MESSAGE(result.contains(nlohmann::json::json_pointer(field)), entry.key(), " lacks ", field);
  }
}

TEST_CASE("an analysis keeps the keys of 0.2.0") {
  // The value may be refused, but not the key.
  const auto is_known = [](const std::string& key) {
    try {
      Analysis given = analysis("model = 'poisson'\n[data]\nfailures = 3");
      set_key(given, key + "=1");
      if (key.starts_with("plan.")) (void)plan(given);
      (void)target_of(given);
    } catch (const InputError& error) {
      return !contains(error.what(), "unknown key");
    }
    return true;
  };
  for (const std::string key : second_release_names("keys")) CHECK_MESSAGE(is_known(key), key);
  for (const char* key : {"none", "data.none", "report.none", "sampler.none", "plan.none"})
    CHECK_MESSAGE(!is_known(key), key);
}

TEST_CASE("the analyses that 0.2.0 saved open, with all their priors and quantities") {
  const nlohmann::json files = second_release_names("quantities");
  for (const auto& entry : files.items()) {
    INFO(entry.key());
    const Target target = target_of(read_analysis(second_release_file(entry.key())));
    std::vector<std::string> names = target.names();
    for (const Quantity& quantity : target.model().quantities()) names.push_back(quantity.name);
    for (const std::string name : entry.value()) CHECK_MESSAGE(std::ranges::count(names, name) == 1, name);
    for (const AssignedPrior& prior : target.priors())
      CHECK_MESSAGE((prior.parameter.latent || !prior.is_default), prior.parameter.name);
  }
}

TEST_CASE("the runs that 0.2.0 saved repeat, and their draws open") {
  for (const std::string run : {"lives-run", "bugs-run"}) {
    INFO(run);
    const nlohmann::json saved = nlohmann::json::parse(read(second_release_file(run + "/summary.json")))["quantities"];
    const Result draws = diagnose({second_release_file(run)});
    CHECK(draws.draws.names().size() == saved.size());
    for (const auto& entry : saved.items())
      CHECK_NEAR(draws[entry.key()].median(), entry.value()["quantiles"]["0.5"].get<double>());

    // These medians are from 100,000 effective draws.
    const nlohmann::json medians = second_release_names("medians").at(run);
    Analysis again = read_analysis(second_release_file(run + "/resolved-analysis.toml"));
    again.options = {.seed = seed()};
    const Result result = fitted(again, "auto", 2000);
    CHECK(result.draws.names() == draws.draws.names());
    for (const auto& entry : medians.items()) {
      const Estimate below = probability_below(result.draws[entry.key()], entry.value().get<double>());
      CHECK_MESSAGE(std::abs(below.value - 0.5) < 5 * std::hypot(below.mcse, 0.002), entry.key());
    }
  }
}

}  // namespace
}  // namespace tests
