
#include "support/support.hpp"

namespace tests {
namespace {

Analysis with_plugin(const std::string& library, const std::string& toml) {
  Registry registry;
  registry.load_plugin(built(library));
  Analysis result = parse_analysis(toml, registry, "test.toml");
  result.options.seed = seed();
  return result;
}

TEST_CASE("a plugin in plain C gives the conjugate answer, and refuses by row") {
  const Result result = fitted(with_plugin("tests/libc_plugin.so", "model = 'c-counts'\n[data]\ncount = [1, 0, 3]"));
  expect_mean(result["rate"], 6 / 4.0);
  expect_mean(result["probability_none"], std::pow(0.8, 6));
  expect_mean(result["next_gap"], 4 / 5.0);
  expect_error([] { run(with_plugin("tests/libc_plugin.so", "model = 'c-counts'\n[data]\ncount = [1, -2]")); },
               {"line 3", "row 2", "negative"});
  expect_error([] { run(with_plugin("tests/libc_plugin.so", "model = 'c-counts'")); }, {"lacks count"});
}

TEST_CASE("labels, latent parameters and blocks cross the boundary") {
  const Result result = fitted(
      with_plugin("tests/libunruly_plugin.so", "model = 'layered'\n[data]\ngroup = ['a', 'b', 'c']\nvalue = [1, 2, 7]"),
      "gibbs");
  expect_mean(result["centre"], 2);
  expect_mean(result["mean[a]"], 1.5);
  expect_mean(result["mean[b]"], 2);
  expect_mean(result["mean[c]"], 4.5);
  CHECK(result.sampler.acceptance[0].move == "exact draw (mean[a])");
}

TEST_CASE("the example plugin works with every command") {
  Analysis gompertz = with_plugin("bench/libexample_plugin.so", read(source("examples/plugin/analysis.toml")));
  const Check checked = check(gompertz);
  CHECK(checked.verdict == Check::Verdict::fits);
  CHECK(checked.log_evidence.has_value());
  CHECK(sensitivity(gompertz).alternatives.size() == 4);
  CHECK(calibrate(gompertz, 100).passed);
  gompertz.plan = {{"quantity", "growth"},
                   {"max_width", 0.4},
                   {"assurance", 0.8},
                   {"simulations", 100},
                   {"unit", Settings{{"time", 8}, {"failed", 0}}}};
  CHECK(plan(gompertz).size > 12);
}

TEST_CASE("each faulty library gets its own message") {
  const auto loading = [](const std::filesystem::path& path) { return [path] { Registry().load_plugin(path); }; };
  expect_error(loading("nowhere.so"), {"nowhere.so", "does not exist"});
  expect_error(loading(source("LICENSE")), {"cannot be loaded"});
  expect_error(loading(built("tests/libNO_ENTRY.so")), {"not a relmc plugin"});
  expect_error(loading(built("tests/libWRONG_VERSION.so")), {"version 99", "version 1"});
  expect_error(loading(built("tests/libNAME_CLASH.so")), {"already a model named \"poisson\""});
  expect_refusal("model = 'poisson'\nplugin = 'libc_plugin.so'", {"unknown key", "plugin"});
}

TEST_CASE("each faulty model gets its own message") {
  const auto fitting = [](const std::string& fault) {
    return [fault] { run(with_plugin("tests/libunruly_plugin.so", "model = 'unruly'\nfault = '" + fault + "'")); };
  };
  CHECK_NOTHROW(fitting("none")());
  expect_error(fitting("constructor"), {"unruly", "no luck"});
  expect_error(fitting("throw"), {"unruly", "log_likelihood", "too large"});
  expect_error(fitting("throw an int"), {"not a std::exception"});
  expect_error(fitting("nan"), {"log likelihood is NaN", "x = "});
  expect_error(fitting("silent"), {"wrote 0 values", "declared 1"});
}

}  // namespace
}  // namespace tests
