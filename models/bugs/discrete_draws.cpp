#include <algorithm>
#include <relmc/models/bugs/discrete_draws.hpp>
#include <relmc/models/bugs/excerpt.hpp>

namespace relmc::bugs {

std::vector<DiscreteDraw> DiscreteDraw::all_of(const Density& density, Graph& graph, std::span<const Traced> terms,
                                               std::span<const double> start) {
  std::map<std::size_t, Traced> sums;  // by place
  std::vector<Traced> cells;
  const auto input_at = [&](std::size_t place) { return graph.number(static_cast<std::uint32_t>(4 * place)); };
  for (std::size_t p = 0; p < density.coordinates.size(); ++p) {
    if (density.coordinates[p].form != Coordinate::Form::cell) continue;
    sums[p] = 0.0;
    cells.push_back(input_at(p));
  }
  const std::vector<bool> depends = dependents_of(graph, cells);
  for (const Traced& term : terms) {
    if (term.is_constant() || !depends[term.node()]) continue;
    for (const std::size_t input : graph.inputs_of({&term, 1})) {
      if (sums.contains(input / 4)) sums[input / 4] += term;
    }
  }
  std::vector<DiscreteDraw> draws;
  for (const auto& [place, sum] : sums) {
    const Coordinate& coordinate = density.coordinates[place];
    const Excerpt excerpt(graph, std::array{sum, input_at(place)});
    DiscreteDraw& draw = draws.emplace_back();
    draw.place_ = place;
    draw.lower_ = coordinate.bounds.lower.constant();
    draw.upper_ = coordinate.bounds.upper.constant();
    constexpr double few = 32;  // about the evaluations that Metropolis steps take to forget where they began
    // A category's neighbours need be no likelier than any other.
    if (draw.upper_ - draw.lower_ > few && density.plan.network.nodes[coordinate.node].distribution->name() != "dcat")
      draw.longest_step_ = min(draw.upper_ - draw.lower_, 4 * abs(start[place]) + few);
    draw.terms_ = SumProgram(excerpt.graph, excerpt.outputs[0], Program::Sweeps::forward);
    for (const Traced& input : excerpt.inputs) draw.inputs_.push_back(input_number(graph, input));
    draw.own_input_ = input_number(excerpt.graph, excerpt.outputs[1]);
  }
  return draws;
}

Pack DiscreteDraw::draw(Point<Pack> at, Random<Pack>& random) const {
  thread_local Workspace workspace;
  thread_local std::vector<Pack> inputs;
  inputs.clear();
  for (const std::size_t input : inputs_) inputs.push_back(as_inputs(at)[input]);
  const auto height_at = [&](const Pack& count) {
    inputs[own_input_] = count;
    return terms_.evaluate(inputs, workspace);
  };
  Pack count = floor(at[place_] + 0.5);
  Pack height = longest_step_ > 0 ? height_at(count) : -infinity;
  constexpr int metropolis_steps = 12;
  for (int k = 0; longest_step_ > 0 ? k < metropolis_steps : lower_ + k <= upper_; ++k) {
    Pack other = lower_ + k;
    if (longest_step_ > 0)
      other = count + select(random.uniform() < 0.5, -1.0, 1.0) * floor(exp(random.uniform() * log(longest_step_ + 1)));
    // Among all the values, the greatest log density plus a Gumbel variate is an exact draw.
    const Pack proposed = height_at(other) - (longest_step_ > 0 ? 0.0 : log(random.exponential()));
    const Bits taken = proposed > height - (longest_step_ > 0 ? random.exponential() : 0.0);
    count = select(taken, other, count);
    height = select(taken, proposed, height);
  }
  return count + (random.uniform() - 0.5) * (1 - 1e-9);  // the density is level across a cell
}

}  // namespace relmc::bugs
