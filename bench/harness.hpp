// What the benchmarks share: their set-up, how they measure, and the tables that they give.
#pragma once

#include <functional>
#include <relmc/analysis/run.hpp>
#include <string>
#include <vector>

namespace bench {

struct Workload {
  std::string name;
  relmc::Analysis analysis;
};

struct Config {
  std::vector<Workload> workloads;
  bool brief = false;  ///< only enough to show that everything runs

  [[nodiscard]] std::size_t draws() const { return brief ? 8000 : 200'000; }
  [[nodiscard]] int repeats() const { return brief ? 1 : 7; }
};

using Numbers = std::vector<double>;

struct Table {
  struct Row {
    std::string name;
    Numbers values;
  };

  std::string title;
  std::vector<std::string> columns;
  std::vector<Row> rows{};
};

/// The median of each of the numbers that `measure(repeat)` gives, and then the peak memory in MB.
/// It runs in a process of its own, so that the memory is its own too.
Numbers medians(int repeats, const std::function<Numbers(int)>& measure);

/// The least bulk ESS of any reported quantity. Throws if the run did not converge, since it then does not count.
double worst_ess(const relmc::Result& result);

Table samplers(const Config& config);
Table lanes(const Config& config);
Table threads(const Config& config);
Table plugin(const Config& config);
Table scaling(const Config& config);
Table weak_spots(const Config& config);
Table plans(const Config& config);

}  // namespace bench
