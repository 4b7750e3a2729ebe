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
  bool brief = false;       ///< only enough to show that everything runs
  std::string data_file{};  ///< of the hierarchies, in place of simulated data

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

/// The same, of the lesser of the bulk and the tail ESS.
double worst_bulk_or_tail_ess(const relmc::Result& result);

/// That this process has used, on all its threads.
double cpu_seconds();

/// For each CPU second, over about that many.
template <class Step>
double calls_a_second(double duration, Step step) {
  const double start = cpu_seconds();
  double calls = 0;
  for (int batch = 1; cpu_seconds() - start < duration; batch += batch / 4 + 1) {  // reading the clock is not free
    for (int i = 0; i < batch; ++i) step();
    calls += batch;
  }
  return calls / (cpu_seconds() - start);
}

/// The simulated data of the three hierarchies, as JSON.
std::string hierarchy_data();

Table samplers(const Config& config);
Table diagnostics(const Config& config);
Table lanes(const Config& config);
Table threads(const Config& config);
Table busy(const Config& config);
Table plugin(const Config& config);
Table scaling(const Config& config);
Table censoring(const Config& config);
Table weak_spots(const Config& config);
Table hierarchies(const Config& config);
Table gradients(const Config& config);
Table growth(const Config& config);
Table plans(const Config& config);
Table modes(const Config& config);

}  // namespace bench
