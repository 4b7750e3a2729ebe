// Large problems, on simulated data, and plans.
#include <fmt/core.h>

#include <relmc/base/stopwatch.hpp>
#include <relmc/engine/variates/distributions.hpp>
#include <relmc/studies/plan.hpp>

#include "harness.hpp"

namespace bench {
namespace {

using relmc::Analysis;
using Generator = relmc::Random<double>;

Analysis censored_rows(std::size_t rows) {
  Generator random(1);
  Numbers time;
  Numbers failed;
  for (std::size_t i = 0; i < rows; ++i) {
    const double life = relmc::Weibull(1.5, 1000).draw(random);
    time.push_back(std::min(life, 1200 * random.uniform()));
    failed.push_back(time.back() == life ? 1 : 0);
  }
  return {.model = "lifetime", .data = {{"time", time}, {"failed", failed}}};
}

Analysis many_groups(std::size_t groups) {
  Generator random(2);
  Numbers group;
  Numbers trials;
  Numbers successes;
  for (std::size_t g = 0; g < groups; ++g) {
    group.push_back(static_cast<double>(g));
    trials.push_back(std::floor(5 + 45 * random.uniform()));
    successes.push_back(random.binomial(trials.back(), random.beta(8, 2)));
  }
  return {.model = "hierarchical-binomial", .data = {{"group", group}, {"successes", successes}, {"trials", trials}}};
}

Analysis wide_regression(std::size_t coefficients, std::size_t rows) {
  Generator random(3);
  Analysis analysis{.model = "poisson-regression"};
  std::vector<std::string> terms;
  Numbers counts(rows, 0.5);
  for (std::size_t j = 1; j < coefficients; ++j) {
    Numbers x(rows);
    random.fill_normal(x);
    const double slope = 0.7 * random.normal() / std::sqrt(static_cast<double>(coefficients));
    for (std::size_t i = 0; i < rows; ++i) counts[i] += slope * x[i];
    analysis.data.set(terms.emplace_back(fmt::format("x{}", j)), x);
  }
  for (double& count : counts) count = random.poisson(std::exp(count));
  analysis.data.set("failures", counts);
  analysis.settings.set("terms", terms);
  return analysis;
}

/// A default fit on all cores, from the data to the verdict.
Numbers whole_fit(const std::function<Analysis()>& make) {
  return medians(1, [&](int /*repeat*/) -> Numbers {
    const Analysis analysis = make();
    const relmc::Stopwatch stopwatch;
    const double start = cpu_seconds();
    const relmc::Result result = relmc::run(analysis);
    return {stopwatch.seconds(), cpu_seconds() - start, result.sampler.seconds,
            worst_ess(result) / stopwatch.seconds()};
  });
}

Table fit_table(std::string title) {
  return {std::move(title), {"seconds", "CPU seconds", "sampling", "ESS/s", "peak MB"}};
}

}  // namespace

Table scaling(const Config& config) {
  Table table = fit_table("Default fits as the data grow, on all cores");
  for (std::size_t rows = 10'000; rows <= (config.brief ? 10'000U : 1'000'000U); rows *= 10) {
    table.rows.push_back(
        {fmt::format("Weibull, {} distinct censored rows", rows), whole_fit([&] { return censored_rows(rows); })});
  }
  for (std::size_t groups = 100; groups <= (config.brief ? 100U : 10'000U); groups *= 10) {
    table.rows.push_back(
        {fmt::format("hierarchical binomial, {} groups", groups), whole_fit([&] { return many_groups(groups); })});
  }
  return table;
}

Table censoring(const Config& config) {
  const std::size_t rows = config.brief ? 2000 : 100'000;
  Table table{fmt::format("Default fits of {} distinct censored times, on one core", rows),
              {"CPU seconds", "over the Weibull"}};
  for (const std::string distribution : {"weibull", "lognormal", "log-logistic", "gamma"}) {
    table.rows.push_back({distribution, medians(config.repeats(), [&](int /*repeat*/) -> Numbers {
                            const auto seconds = [&](const std::string& name) {
                              Analysis analysis = censored_rows(rows);
                              analysis.settings.set("distribution", name);
                              analysis.options.threads = 1;
                              const double start = cpu_seconds();
                              worst_ess(relmc::run(analysis));
                              return cpu_seconds() - start;
                            };
                            const double weibull = seconds("weibull");
                            const double own = seconds(distribution);
                            return {own, own / weibull};
                          })});
  }
  return table;
}

Table weak_spots(const Config& config) {
  Table table = fit_table("Default fits of large regressions, on all cores");
  std::vector<std::pair<std::size_t, std::size_t>> shapes{{50, 1000}, {200, 4000}, {10, 100'000}};
  if (config.brief) shapes.resize(1);
  for (const auto& shape : shapes) {
    table.rows.push_back({fmt::format("Poisson, {} coefficients, {} rows", shape.first, shape.second),
                          whole_fit([&] { return wide_regression(shape.first, shape.second); })});
  }
  return table;
}

Table plans(const Config& config) {
  Table table{"Plans, on all cores", {"seconds", "fits", "fits/s", "size"}};
  for (const std::string name : {"size", "allocation"}) {
    if (config.brief && name == "allocation") continue;
    table.rows.push_back({"examples/plans/" + name + ".toml", medians(1, [&](int /*repeat*/) -> Numbers {
                            Analysis analysis =
                                relmc::read_analysis(RELMC_SOURCE_DIR "/examples/plans/" + name + ".toml");
                            if (config.brief) analysis.plan.set("simulations", 100);
                            const relmc::Plan plan = relmc::plan(analysis);
                            const auto fits = static_cast<double>(plan.fits);
                            return {plan.seconds, fits, fits / plan.seconds, plan.size};
                          })});
  }
  return table;
}

}  // namespace bench
