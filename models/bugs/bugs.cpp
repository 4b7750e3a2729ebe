#include <algorithm>
#include <atomic>
#include <mutex>
#include <relmc/base/text/text.hpp>
#include <relmc/models/bugs/afterwards.hpp>
#include <relmc/models/bugs/bugs.hpp>
#include <relmc/models/bugs/discrete_draws.hpp>
#include <relmc/models/bugs/pointwise.hpp>
#include <relmc/models/bugs/recipe.hpp>
#include <relmc/models/bugs/reporting.hpp>
#include <relmc/models/bugs/start.hpp>

namespace relmc::bugs {
namespace {

/// Made by whichever thread first asks for it.
template <class T>
class Lazy {
 public:
  template <class... Parts>
  T& operator()(Parts&... parts) const {
    if (T* ready = ready_.load(std::memory_order_acquire)) return *ready;
    const std::scoped_lock lock(mutex_);
    if (!value_) value_ = std::make_unique<T>(parts...);
    ready_.store(value_.get(), std::memory_order_release);
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::unique_ptr<T> value_;
  mutable std::atomic<T*> ready_ = nullptr;
};

/// All that sampling needs.
struct Compiled {
  explicit Compiled(const Recipe& recipe) : density(recipe) {
    require_normalised_weights(density);
    starts = feasible_starts(density, recipe.inits);
    reporting.emplace(recipe, density);
    stands = recipe.pointwise && has_standings(density);

    Substitution carried = density.into(graph);
    const auto forms = density.given_forms(graph);
    std::vector<Traced> terms;
    for (const Piece& piece : density.pieces) {
      prior += terms.emplace_back(carried(piece.prior));
      likelihood += terms.emplace_back(carried(piece.likelihood));
    }
    discrete = DiscreteDraw::all_of(density, graph, terms, starts.front());
    for (const auto& [node, form] : forms) graph.supply(node, form);  // only now, as an excerpt would not heed it
    log_prior = SumProgram(graph, prior, Program::Sweeps::forward);
    log_likelihood = SumProgram(graph, likelihood, Program::Sweeps::forward);
    afterwards = Afterwards(density, reporting->values);
  }

  Density density;
  std::vector<std::vector<double>> starts;
  std::optional<Reporting> reporting;
  bool stands = false;
  Graph graph;
  Traced prior, likelihood;
  SumProgram log_prior, log_likelihood;
  std::vector<DiscreteDraw> discrete;
  Afterwards afterwards;
};

class BugsModel final : public AnyModel {
 public:
  explicit BugsModel(Recipe recipe) : recipe_(std::move(recipe)) {}

  [[nodiscard]] const std::vector<std::string>& remarks() const { return compiled().reporting->remarks; }

  [[nodiscard]] std::vector<Parameter> parameters() const override {
    std::vector<Parameter> all;
    for (const Coordinate& coordinate : compiled().density.coordinates) all.push_back(coordinate.parameter);
    if (simulated_ && names_of(all) != simulated_->parameters)
      throw InputError("with the simulated data, the program has other unknowns.");
    return all;
  }
  [[nodiscard]] Parts parts() const override {
    return {
        .log_prior = compiled().prior.constant() != 0, .standing = compiled().stands, .simulate = true, .traced = true};
  }
  [[nodiscard]] std::vector<double> start() const override { return compiled().starts.front(); }
  [[nodiscard]] std::vector<std::vector<double>> further_starts() const override {
    return {compiled().starts.begin() + 1, compiled().starts.end()};
  }
  [[nodiscard]] Notes notes() const override { return compiled().reporting->notes; }

  [[nodiscard]] Pack log_likelihood(Point<Pack> at) const override { return value_of(compiled().log_likelihood, at); }
  [[nodiscard]] double log_likelihood(Point<double> at) const override {
    return value_of(compiled().log_likelihood, at);
  }
  [[nodiscard]] Pack log_prior(Point<Pack> at) const override { return value_of(compiled().log_prior, at); }
  [[nodiscard]] double log_prior(Point<double> at) const override { return value_of(compiled().log_prior, at); }
  [[nodiscard]] Traced trace_likelihood(Point<Traced> at) const override {
    return compiled().graph.replay({&compiled().likelihood, 1}, as_inputs(at))[0];
  }
  [[nodiscard]] Traced trace_prior(Point<Traced> at) const override {
    return compiled().graph.replay({&compiled().prior, 1}, as_inputs(at))[0];
  }

  [[nodiscard]] std::vector<Quantity> quantities() const override { return compiled().reporting->quantities; }
  void derive(Point<Pack> at, Random<Pack>& random, Output<Pack>& out) const override {
    compiled().afterwards.draw(at, random, out.claim(compiled().reporting->values.size()));
  }

  [[nodiscard]] std::vector<Block> blocks() const override {
    std::vector<Block> all;
    for (const DiscreteDraw& draw : compiled().discrete) all.push_back({{draw.place()}, true});
    return all;
  }
  void draw_block(Point<Pack> at, std::size_t block, Random<Pack>& random, Output<Value<Pack>>& out) const override {
    out.add({compiled().discrete[block].draw(at, random)});
  }

  [[nodiscard]] std::vector<Observation> observations() const override {
    if (!simulated_) return by_observation().observations;
    const auto is_censored = [](const Observation& y) {
      return y.kind == Observation::Kind::still_running || y.kind == Observation::Kind::interval;
    };
    if (std::ranges::any_of(simulated_->observations, is_censored))
      throw InputError(
          "a program does not say when the units that failed would have been censored, so data like these cannot be "
          "simulated.");
    return simulated_->observations;
  }
  [[nodiscard]] Pack pointwise(Point<Pack> at, std::size_t i) const override {
    return by_observation().log_likelihood(at, i);
  }
  [[nodiscard]] Standing<Pack> standing(Point<Pack> at, std::size_t i) const override {
    return by_observation().standing(at, i);
  }

  /// The result is compiled only if it is fitted, since most are only summarised.
  [[nodiscard]] ModelPointer simulate(Point<double> at, Random<double>& random) const override {
    const Pointwise& own = by_observation();  // first, since making it adds to the graph that the simulator reads
    auto [data, by_node] = simulator_(recipe_, compiled().density).draw(at, random);
    auto model = std::make_shared<BugsModel>(recipe_);
    model->recipe_.data = std::move(data);
    model->simulated_ = {names_of(parameters()), own.observations};
    for (std::size_t i = 0; i < own.nodes.size(); ++i) model->simulated_->observations[i].value = by_node[own.nodes[i]];
    return model;
  }

 private:
  struct Simulated {
    std::vector<std::string> parameters;
    std::vector<Observation> observations;
  };

  [[nodiscard]] Compiled& compiled() const { return compiled_(recipe_); }
  [[nodiscard]] const Pointwise& by_observation() const { return pointwise_(compiled().density); }

  template <class Real>
  static Real value_of(const SumProgram& program, Point<Real> at) {
    thread_local Workspace workspace;
    const Real sum = program.evaluate(as_inputs(at), workspace);
    return select(sum == sum, sum,
                  -infinity);  // NOLINT(misc-redundant-expression): where arguments are undefined, so is the model
  }

  Recipe recipe_;
  std::optional<Simulated> simulated_;
  Lazy<Compiled> compiled_;
  Lazy<Pointwise> pointwise_;
  Lazy<Simulator> simulator_;
};

}  // namespace
}  // namespace relmc::bugs

namespace relmc {

ModelDefinition bugs_model() {
  return {
      {.name = "bugs",
       .summary = "A program in the BUGS language, as written for WinBUGS, OpenBUGS or JAGS",
       .settings = {{"code", "the program's file, or its text; it may hold its data and starting values too"},
                    {"inits", "starting values, which are never needed: files, or tables of values"},
                    {"dialect", R"("winbugs", "openbugs" or "jags", where the text could be either and they differ)"},
                    {"skip_rewrites", R"(any of "prediction", "censoring", "conjugacy" and "summation", as a check)"}},
       .example = example_file("bugs")},
      [](const ModelInputs& inputs) -> ModelPointer {
        return std::make_shared<bugs::BugsModel>(bugs::recipe_of(inputs));
      }};
}

std::vector<std::string> bugs_remarks(const AnyModel& model) {
  const auto* own = dynamic_cast<const bugs::BugsModel*>(&model);
  return own != nullptr ? own->remarks() : std::vector<std::string>{};
}

}  // namespace relmc
