// What a script that knows only the usual parameter finds, where another stands in for it. The data are made up.
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

Analysis lives_with_stand_in() {
  return analysis("model = 'lifetime'\n[data]\ntime = [31, 58, 77, 90]\nfailed = [1, 1, 1, 0]\n[sampler]\ness = 400");
}

TEST_CASE("the JSON lists the usual parameter's prior, and its list of priors can be given back") {
  Analysis lives = lives_with_stand_in();
  const nlohmann::json priors = nlohmann::json::parse(to_json(run(lives))).at("priors");
  CHECK(priors.at("scale").at("default") == true);
  CHECK(priors.at("scale").at("proper") == true);
  CHECK(priors.at("scale").at("implied_by") == "cumulative_hazard(90)");

  for (const auto& entry : priors.items()) lives.priors.set(entry.key(), entry.value().at("prior").get<std::string>());
  const Target again = target_of(lives);
  CHECK(joined(again.names()) == "shape, cumulative_hazard(90)");
  CHECK(!again.prior_at(1).is_default);

  lives.priors.erase("cumulative_hazard(90)");
  expect_error([&] { (void)target_of(lives); }, {"implied by", "scale"});
}

TEST_CASE("a prior on the usual parameter can be tried in place of its stand-in's") {
  Analysis lives = lives_with_stand_in();
  lives.sensitivity.set("scale", "lognormal(4, 1)");
  const Sensitivity::Alternative tried = sensitivity(lives).alternatives.at(0);
  CHECK(tried.refitted);
  CHECK(contains(tried.reason, "another parameter"));
  CHECK(tried.summaries.at(1).name == "scale");
}

}  // namespace
}  // namespace tests
