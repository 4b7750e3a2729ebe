#include <algorithm>
#include <relmc/models/bugs/density.hpp>

namespace relmc::bugs {

Density::Density(const Recipe& recipe)
    : plan{unrolled(recipe.source, recipe.data), recipe.prior_only, recipe.pointwise} {
  // The studies vary the priors at the top, so those stay parameters.
  rewrite(plan, recipe.rewrites, [&](const Node& node) {
    return is_overridden(node, recipe.priors) || is_share_of_given_dirichlet(node, recipe.priors) ||
           (recipe.pointwise && node.is_top_level() && node.distribution->prior != nullptr &&
            node.statement->loops.empty());
  });
  coordinates = coordinates_of(plan, recipe.priors);
  gather_pieces();
}

std::vector<Traced> Density::terms_of(const Component& component, bool with_data) const {
  std::vector<Traced> terms;
  for (const std::size_t n : component.members)
    terms.push_back(with_data || plan.steps[n].datum == nowhere ? plan.steps[n].term : 0.0);
  return terms;
}

void Density::gather_pieces() {
  std::vector<bool> gathered(plan.steps.size());
  for (std::size_t c = 0; c < plan.components.size(); ++c) {
    const Component& component = plan.components[c];
    Piece piece{0.0, summed_out(plan, component, terms_of(component, true), true), component.members.back(), nowhere,
                c};
    bool has_prior = false;
    for (const std::size_t n : component.members) {
      gathered[n] = true;
      piece.datum = plan.joint_datum(piece.datum, plan.steps[n].datum);
      if (plan.steps[n].datum != nowhere) piece.node = n;
      has_prior = has_prior || plan.steps[n].role == Role::sampled;
    }
    if (piece.datum == nowhere) {
      std::swap(piece.prior, piece.likelihood);
    } else if (has_prior) {
      piece.prior = summed_out(plan, component, terms_of(component, false));
      piece.likelihood = select(piece.likelihood > -infinity, piece.likelihood - piece.prior, -infinity);
    }
    pieces.push_back(piece);
  }
  for (std::size_t n = 0; n < plan.steps.size(); ++n) {
    const Plan::Step& step = plan.steps[n];
    if (gathered[n] || (step.term.constant() == 0 && step.datum == nowhere)) continue;
    pieces.push_back(step.datum == nowhere ? Piece{step.term, 0.0, n, nowhere} : Piece{0.0, step.term, n, step.datum});
  }
}

Substitution Density::into(Graph& graph) const {
  Substitution result(plan.graph(), [&graph] { return graph.finite_input(); });
  for (const Coordinate& coordinate : coordinates) {
    const auto& [value, log, complement, log1m] = coordinate.input;
    for (const Traced& form : {value, log, complement, log1m}) result.bind(form, graph.finite_input());
    result.define(plan.network.nodes[coordinate.node].value, coordinate.value);
  }
  for (const std::size_t n : plan.order) {
    const Node& node = plan.network.nodes[n];
    if (const std::optional<Traced>& value = node.solved ? node.solved : plan.steps[n].drawn)
      result.define(node.value, *value);
  }
  return result;
}

std::vector<std::pair<Traced, Traced>> Density::given_forms(Graph& graph) const {
  std::vector<std::pair<Traced, Traced>> forms;
  for (std::uint32_t p = 0; p < coordinates.size(); ++p) {
    const detail::Operation operation = plan.graph().node(coordinates[p].value.node()).operation;
    const Value<Traced> x{graph.number(4 * p), graph.number(4 * p + 1), graph.number(4 * p + 2),
                          graph.number(4 * p + 3)};
    if (operation == detail::Operation::exp) forms.emplace_back(exp(x.log), x.value);
    if (operation != detail::Operation::inverse_logit) continue;
    const Traced minus_log = -x.log;
    const Traced minus_log1m = -x.log1m;
    const Traced logit = x.log - x.log1m;
    forms.insert(forms.end(), {{inverse_logit(logit), x.value},
                               {inverse_logit(-logit), x.complement},
                               {log1pexp(-logit), minus_log},
                               {log1pexp(logit), minus_log1m}});
  }
  return forms;
}

}  // namespace relmc::bugs
