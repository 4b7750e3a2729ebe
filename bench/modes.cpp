// How often the search finds all the far modes of a posterior, and what it costs.
#include "harness.hpp"
#include "tests/samplers/far_modes.hpp"

namespace bench {

Table modes(const Config& config) {
  constexpr std::array<std::size_t, 6> sizes{1, 2, 4, 8, 12, 30};
  Table table{"Percentage of simulated posteriors in which the search finds every mode, by the number of parameters",
              {}};
  for (const std::size_t size : sizes) table.columns.push_back(std::to_string(size));
  for (const far_modes::Family& family : far_modes::families) {
    const std::uint64_t seeds = config.brief ? 1 : family.seeds;
    table.rows.push_back({family.name, {}});
    for (const std::size_t size : sizes) {
      double solved = size < family.least_size ? relmc::not_a_number : 0;
      for (std::uint64_t seed = 1; seed <= seeds && size >= family.least_size; ++seed) {
        relmc::Random<double> random(seed);
        const far_modes::Problem problem = family.make(size, random);
        if (problem.is_solved_by(relmc::find_modes(relmc::Target(problem.model), {.seed = seed}))) ++solved;
      }
      table.rows.back().values.push_back(100 * solved / static_cast<double>(seeds));
    }
  }
  table.rows.push_back({"(packs of densities, for one skewed mode)", {}});
  for (const std::size_t size : sizes) {
    const far_modes::Model skewed{{{"rate", relmc::Support::positive(), "lognormal(0, 3)", size}},
                                  [](const std::vector<relmc::Pack>& rates) {
                                    relmc::Pack sum{};
                                    for (const relmc::Pack& rate : rates) sum += 5.0 * log(rate) - 100.0 * rate;
                                    return sum;
                                  }};
    const std::uint64_t seeds = config.brief ? 1 : 20;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) relmc::find_modes(relmc::Target(skewed), {.seed = seed});
    table.rows.back().values.push_back(static_cast<double>(*skewed.calls) / static_cast<double>(seeds));
  }
  return table;
}

}  // namespace bench
