// What a fit says of the conditions under `at`, and of the counts that it predicts there. The data are made up.
#include <relmc/report/intervals.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

std::string warnings_at(const std::string& column, const std::string& tested, const std::string& asked) {
  const std::string toml = fmt::format(
      "model = 'poisson-regression'\nterms = ['arrhenius({0})']\n[data]\nfailures = [2, 9]\n{0} = [{1}]\n"
      "[report]\nat = {{ {0} = {2} }}\n[sampler]\ndraws = 160\nwarmup = 20",
      column, tested, asked);
  return joined(run(analysis(toml)).warnings);
}

TEST_CASE("a temperature under at that seems to be on another scale than the data's gets a warning") {
  expect_words(warnings_at("kelvin", "353, 393", "[300, 25]"), {"kelvin = 25", "degrees Celsius", "write 298.15"});
  expect_words(warnings_at("celsius", "80, 120", "298.15"), {"celsius = 298.15", "meant kelvin, write 25."});
  for (const auto& [column, tested, asked] : {std::array{"kelvin", "353, 393", "233"},
                                              {"kelvin", "77, 150", "4.2"},
                                              {"celsius", "80, 120", "150"},
                                              {"celsius", "400, 500", "300"}}) {
    const std::string warnings = warnings_at(column, tested, asked);
    CHECK_MESSAGE(!contains(warnings, "than any test"), warnings);
  }
}

TEST_CASE("beside a group that is named, a headline says which kind of group is left open") {
  const auto headlines = [](const std::string& at) {
    std::string words;
    const Target target = target_of(
        analysis("model = 'poisson-regression'\nterms = ['x', 'random(plant/pump)']\n[data]\nfailures = [2, 9, 4, 1]\n"
                 "x = [1, 2, 3, 5]\nplant = ['a', 'a', 'b', 'b']\npump = [1, 2, 1, 2]\n[report]\nat = { x = 1" +
                 at + " }"));
    for (const Notes::Headline& headline : target.model().notes().headlines) words += headline.words + ". ";
    return words;
  };
  expect_words(headlines(""), {"in the median group.", "in a new group."});
  expect_words(headlines(", plant = 'a'"), {"in the median pump.", "in a new pump."});
  CHECK(!contains(headlines(", plant = 'a', pump = 2"), "median"));
}

TEST_CASE("the limits of a count are whole, and no narrower than its quantiles") {
  const Result result = run(
      analysis("model = 'poisson'\n[data]\nfailures = 3\n[report]\nfuture_exposure = [10000]\n[sampler]\ndraws = 160"));
  const std::size_t q = result.draws.find("predicted_count(10000)").value();
  const Band band = band_of(result, q);
  CHECK(band.lower == std::floor(result.summaries[q].quantiles[1]));
  CHECK(band.median == std::floor(result.summaries[q].median()));
  CHECK(band.upper == std::ceil(result.summaries[q].quantiles[3]));
  CHECK(band_of(result, 0).upper == result["rate"].quantiles[3]);
}

}  // namespace
}  // namespace tests
