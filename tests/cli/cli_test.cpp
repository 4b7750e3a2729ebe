#include <nlohmann/json.hpp>
#include <regex>

#include "support/support.hpp"

namespace tests {
namespace {

nlohmann::json json_of(const std::string& command) {
  const Outcome outcome = shell(command + " --json");
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return nlohmann::json::parse(outcome.out);
}

void expect_exit(const std::string& command, int status, const std::string& message) {
  const Outcome outcome = shell(command);
  INFO(command, " says: ", outcome.err);
  CHECK(outcome.status == status);
  CHECK(contains(outcome.err, message));
}

TEST_CASE("fit's JSON has the promised shape, and flags win over the file") {
  const Folder folder;
  const std::string file =
      folder.write("a.toml", read(source("examples/launch.toml")) + "[sampler]\ndraws = 64\nchains = 4\nseed = 9\n");
  const nlohmann::json result = json_of("relmc fit " + file + " --ess 500 --seed 18446744073709551615");
  CHECK(result["format"] == 1);
  CHECK(result["converged"] == true);
  CHECK(result["warnings"].empty());
  CHECK(result["sampler"]["chains"] == 4);
  CHECK(result["sampler"]["seed"] == 18446744073709551615U);
  CHECK(result["quantities"]["p_new"]["ess_tail"] >= 500);
  for (const char* p : {"0.025", "0.05", "0.5", "0.95", "0.975"})
    CHECK(result["quantities"]["mean"]["quantiles"][p].is_number());
  const Outcome short_run = shell("relmc fit " + file);
  CHECK(short_run.status == 3);
  CHECK(contains(short_run.out, "NOT CONVERGED"));
}

TEST_CASE("a table needs no analysis file, and may come from standard input") {
  const Outcome outcome = shell(
      "relmc fit examples/fans.csv --model lifetime --set distribution=lognormal --set reliability_at=[100] --set "
      "'priors.mu=normal(9, 2)'");
  for (const char* part : {"12 failures and 58 suspensions", "time = \"hours\"", "normal(mean = 9, sd = 2)",
                           "; default]", "reliability(100)"})
    CHECK_MESSAGE(contains(outcome.out, part), part);
  CHECK(json_of("cat examples/fans.csv | relmc fit - --model lifetime")["quantities"] ==
        json_of("relmc fit examples/fans.csv --model lifetime")["quantities"]);
  CHECK(contains(shell("printf 'time,failed\\n1,1\\n,0\\n' | relmc fit - --model lifetime --set drop_missing=true").out,
                 "Dropped 1 row"));
  expect_exit("printf 'hours,days\\n1,1\\n' | relmc fit - --model lifetime", 2, "--set time=COLUMN");
  for (const char* units : {"h,", "h,1=yes", ",flag"})
    expect_exit(fmt::format("printf 'time,failed\\n{}\\n5,1\\n' | relmc fit - --model lifetime", units), 2,
                "gives the units");
  expect_exit("relmc fit examples/fans.csv", 2, "--model");
}

TEST_CASE("with no analysis file, advice on a key says which flag gives it") {
  const std::string dates =
      R"(printf 'start,end\n2024-01-13,2024-05-16\n2024-01-13,2024-07-16\n' | relmc fit - --model lifetime)";
  expect_exit(dates, 2, "--set KEY=VALUE");
  CHECK(shell(dates + " --set time_unit=days --set distribution=exponential").status == 0);
}

TEST_CASE("a saved run repeats exactly, and notices changed data") {
  const Folder folder;
  const std::string data = folder.write("fans.csv", read(source("examples/fans.csv")));
  REQUIRE(shell(fmt::format("relmc fit {} --model lifetime --seed 5 --threads 1 --output {}", data, folder / "one"))
              .status == 0);
  const std::string again =
      fmt::format("relmc fit {} --threads 2 --output {}", folder / "one/resolved-analysis.toml", folder / "two");
  REQUIRE(shell(again).status == 0);
  CHECK((read(folder / "one/draws.csv") == read(folder / "two/draws.csv")));
  CHECK(json_of("relmc diagnose " + folder / "one")["quantities"]["shape"] ==
        nlohmann::json::parse(read(folder / "one/summary.json"))["quantities"]["shape"]);
  folder.write("fans.csv", "hours,status\n1,F\n");
  expect_exit(again, 2, "has changed");
}

TEST_CASE("a failed write is reported, and leaves earlier results whole") {
  const Folder folder;
  const std::string command = "relmc fit examples/launch.toml --output " + folder / "out";
  REQUIRE(shell(command).status == 0);
  const std::string before = read(folder / "out/draws.csv") + read(folder / "out/summary.json");
  expect_exit("ulimit -f 100; " + command + " --seed 2", 1, "cannot write");
  CHECK((before == read(folder / "out/draws.csv") + read(folder / "out/summary.json")));
  CHECK(shell("ls -A " + folder / "out").out == "draws.csv\nresolved-analysis.toml\nsummary.csv\nsummary.json\n");
  expect_exit("relmc fit examples/launch.toml > /dev/full", 1, "No space left");
  expect_exit("set -o pipefail; relmc fit examples/launch.toml --draws 500000 | true", 1, "Broken pipe");
  expect_exit("relmc fit examples/launch.toml --report " + folder.write("data.csv", "x"), 2, "will not be replaced");
}

TEST_CASE("Ctrl-C prints what has been drawn") {
  const Outcome outcome = shell(
      "timeout --foreground --preserve-status -s INT 2 relmc fit examples/launch.toml --draws 1000000 --thin 2000");
  CHECK(outcome.status == 3);
  CHECK(contains(outcome.out, "INTERRUPTED"));
  CHECK(contains(outcome.out, "p[Pegasus]"));
}

TEST_CASE("odd values of each option get a message or a right result") {
  for (const char* flag : {"--ess", "--draws", "--thin", "--chains", "--threads", "--max-seconds"}) {
    for (const char* value : {"0", "-1", "nan", "many"})
      expect_exit(fmt::format("relmc fit examples/launch.toml {}={}", flag, value), 2, flag);
  }
  for (const char* flag : {"--ess", "--draws", "--warmup", "--thin", "--chains", "--threads", "--seed"})
    expect_exit(fmt::format("relmc fit examples/launch.toml {} 99999999999999999999", flag), 2, flag);
  expect_exit("relmc fit examples/launch.toml --draws 1000000000", 2, "limit is 4 GiB");
  expect_exit("relmc fit examples/launch.toml --draws 1", 3, "too few draws");
  for (const char* flags : {"--chains 1", "--chains 1000", "--warmup 0", "--threads 64"}) {
    const nlohmann::json mean =
        json_of(fmt::format("relmc fit examples/launch.toml --seed {} {}", seed(), flags))["quantities"]["mean"];
    CHECK(std::abs(mean["mean"].get<double>() - 0.558114) < 5 * mean["mcse"].get<double>());
  }
}

TEST_CASE("exit statuses tell bad input from an improper posterior") {
  expect_exit("relmc fit nowhere.toml", 2, "nowhere.toml");
  expect_exit("relmc fit examples/launch.toml --chain 4", 2, "Did you mean \"--chains\"");
  expect_exit("relmc fti", 2, "Did you mean \"fit\"");
  expect_exit("relmc fit examples/launch.toml --method gibs", 2, "Did you mean \"gibbs\"");
  expect_exit("relmc fit examples/lifetime.toml --set failed=0 --set priors.scale=flat", 3, "improper");
}

TEST_CASE("the small commands") {
  CHECK(std::regex_match(shell("relmc --version").out, std::regex(R"(relmc \d+\.\d+\.\d+ \(.+\)\n)")));
  CHECK(contains(shell("relmc fit --help").out, "--method"));
  CHECK(json_of("relmc new repairable | relmc fit -")["model"] == "repairable");
  CHECK(contains(shell("relmc models --plugin " + built("tests/libc_plugin.so").string()).out, "c-counts"));
  CHECK_NEAR(json_of("relmc prior 'beta(q50 = 0.5, q90 = 0.75)'")["parameters"][1].get<double>(), 3.08777, 1e-5);
  const nlohmann::json system =
      json_of("relmc system 'series(a, parallel(b, c))' --reliability 0.9 --failure-probability a=0.5");
  CHECK_NEAR(system["failure_probability"].get<double>(), 0.505);
  CHECK(system["cut_set_count"] == 2);
  CHECK(json_of("relmc system 'series(a, b)'")["failure_probability"].is_null());
  CHECK(
      json_of(
          "relmc sensitivity examples/launch.toml --prior 'mean=beta(2, 2)' --prior 'mean=beta(1, 1)'")["alternatives"]
          .size() == 2);
  const Folder folder;
  CHECK(shell("relmc plugin new " + folder / "mine").status == 0);
  expect_exit("relmc plugin new " + folder / "mine", 2, "already exists");
}

}  // namespace
}  // namespace tests
