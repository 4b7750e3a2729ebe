// The speed of the samplers, and what lanes, threads and plugins do to it.
#include <relmc/base/parallel.hpp>
#include <relmc/engine/run/warm_up.hpp>
#include <relmc/samplers/metropolis.hpp>
#include <relmc/samplers/random_walk.hpp>
#include <relmc/samplers/search/start.hpp>
#include <thread>

#include "examples/plugin/model.cpp"  // NOLINT(bugprone-suspicious-include): the plugin's model, built in
#include "harness.hpp"

namespace bench {
namespace {

using namespace relmc;

Result timed_fit(Analysis analysis, const std::string& method, std::size_t draws, std::size_t threads, int repeat) {
  analysis.options = {.method = method_named(method),
                      .draws = draws,
                      .thin = analysis.options.thin,
                      .threads = threads,
                      .seed = static_cast<std::uint64_t>(repeat) + 1};
  return run(analysis);
}

/// One tuned sampler, stepped on a pack of chains and on a single chain.
template <class Kind>
Numbers lane_rates(const Target& target, double duration) {
  const std::vector<Mode> modes = survey(target, {});
  std::vector<std::string> labels;
  Kind sampler(Setup(target, modes, labels));
  Chains chains(start_chains(target, modes, 16, 1, 1), 16, 1);
  Monitor monitor;
  warm_up(chains, sampler, std::nullopt, monitor, infinity);
  const Site<double> start = target.at_position(modes.front().position);
  State<double> one(target, start, Random<double>(1), 1);
  State<Pack> eight(target, broadcast(start), Random<Pack>(1), 1);
  const double scalar = calls_a_second(duration, [&] { sampler.transition(one); });
  const double packed = lane_count * calls_a_second(duration, [&] { sampler.step(eight); });
  Site<Pack> site = broadcast(start);
  site.position = eight.position();
  const double densities = lane_count * calls_a_second(duration, [&] { target.evaluate(site); });
  return {scalar, packed, packed / scalar, densities, densities / packed};
}

}  // namespace

Table samplers(const Config& config) {
  Table table{"Samplers, on one core, with warm-up counted",
              {"densities/s", "draws/s", "ESS/s", "lesser ESS/s", "peak MB"}};
  for (const Workload& workload : config.workloads) {
    for (const char* method : {"auto", "metropolis", "random-walk", "gibbs"}) {
      table.rows.push_back({workload.name + ", " + method, medians(config.repeats(), [&](int repeat) -> Numbers {
                              const Result result = timed_fit(workload.analysis, method,
                                                              config.draws() * (config.brief ? 20 : 1), 1, repeat);
                              const SamplerReport& s = result.sampler;
                              return {s.proposals / s.seconds, static_cast<double>(s.draws) / s.seconds,
                                      worst_ess(result) / s.seconds, worst_bulk_or_tail_ess(result) / s.seconds};
                            })});
    }
  }
  return table;
}

Table diagnostics(const Config& config) {
  Table table{"Milliseconds of a long run on one core: its sampling, and all that follows",
              {"sampling", "diagnostics", "ratio"}};
  for (const Workload& workload : config.workloads) {
    table.rows.push_back({workload.name, medians(3 * config.repeats(), [&](int repeat) -> Numbers {
                            const Stopwatch stopwatch;
                            const Result result = timed_fit(workload.analysis, "auto", config.draws(), 1, repeat);
                            const double rest = stopwatch.seconds() - result.sampler.seconds;
                            return {1000 * result.sampler.seconds, 1000 * rest, rest / result.sampler.seconds};
                          })});
  }
  return table;
}

Table lanes(const Config& config) {
  Table table{"Steps a second, one chain at a time and in lanes",
              {"scalar", "lanes", "ratio", "densities/s", "step/density"}};
  const double duration = config.brief ? 0.002 : 0.04;
  for (const Workload& workload : config.workloads) {
    const Target target = target_of(workload.analysis);
    table.rows.push_back({workload.name + ", metropolis", medians(config.repeats(), [&](int /*repeat*/) {
                            return lane_rates<Independence>(target, duration);
                          })});
    table.rows.push_back({workload.name + ", random-walk", medians(config.repeats(), [&](int /*repeat*/) {
                            return lane_rates<RandomWalk>(target, duration);
                          })});
  }
  return table;
}

Table threads(const Config& config) {
  Table table{"Iterations a second, on one thread and on all, keeping one in ten",
              {"one", "all", "ratio", "separate fits"}};
  for (const Workload& workload : config.workloads) {
    table.rows.push_back({workload.name, medians(config.repeats(), [&](int repeat) -> Numbers {
                            const auto rate = [&](std::size_t count) {
                              Analysis thinned = workload.analysis;
                              thinned.options.thin = 10;
                              const SamplerReport s = timed_fit(thinned, "auto", config.draws(), count, repeat).sampler;
                              return static_cast<double>(s.draws * s.thin) / s.seconds;
                            };
                            const double one = rate(1);
                            const std::size_t cores = thread_count(std::nullopt);
                            const double all = rate(cores);
                            // What the machine allows: the same ratio for the slowest of as many fits, side by side on
                            // a core each.
                            Numbers separate(cores);
                            parallel_for(cores, cores, [&](std::size_t k) { separate[k] = rate(1); });
                            return {one, all, all / one, static_cast<double>(cores) * std::ranges::min(separate) / one};
                          })});
  }
  return table;
}

Table busy(const Config& config) {
  Table table{"Milliseconds for a whole fit, on one thread and on all, while other work keeps every core busy",
              {"one", "all", "ratio"}};
  for (const Workload& workload : config.workloads) {
    for (const std::size_t ess : {std::size_t{4000}, config.draws()}) {
      table.rows.push_back({workload.name + ", ESS " + std::to_string(ess), medians(1, [&](int /*repeat*/) -> Numbers {
                              const std::size_t cores = thread_count(std::nullopt);
                              std::vector<std::jthread> others;
                              while (others.size() < cores) {
                                others.emplace_back([](const std::stop_token& stop) {
                                  while (!stop.stop_requested()) {
                                  }
                                });
                              }
                              // Totals and not medians, since the harm of a busy machine is in the rare long waits.
                              Numbers totals(2);
                              const int fits = 2 * config.repeats();
                              for (int k = 0; k < 2 * fits; ++k) {
                                Analysis analysis = workload.analysis;
                                analysis.options.ess = ess;
                                analysis.options.threads = k % 2 == 0 ? 1 : cores;
                                const Stopwatch stopwatch;
                                run(analysis);
                                totals[static_cast<std::size_t>(k % 2)] += 1000 * stopwatch.seconds() / fits;
                              }
                              return {totals[0], totals[1], totals[1] / totals[0]};
                            })});
    }
  }
  return table;
}

Table plugin(const Config& config) {
  Registry built_in;
  built_in.add<Gompertz>();
  Registry loaded;
  loaded.load_plugin(RELMC_EXAMPLE_PLUGIN);
  const auto rate = [&](const Registry& registry, int repeat) {
    const SamplerReport s = timed_fit(read_analysis(RELMC_SOURCE_DIR "/examples/plugin/analysis.toml", registry),
                                      "auto", config.draws(), 1, repeat)
                                .sampler;
    return static_cast<double>(s.draws) / s.seconds;
  };
  return {"Draws a second of one model of 12 rows, built in and as a plugin",
          {"built in", "plugin", "ratio"},
          {{"gompertz", medians(5 * config.repeats(), [&](int repeat) -> Numbers {
              const double inside = rate(built_in, repeat);
              const double outside = rate(loaded, repeat);
              return {inside, outside, outside / inside};
            })}}};
}

}  // namespace bench
