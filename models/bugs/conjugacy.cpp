// Rewrite: a group's parameter is integrated out where all that depends on it are data to which it is conjugate:
// beta and binomial, gamma and Poisson, or normal and normal or lognormal.
#include <algorithm>
#include <relmc/models/bugs/plan.hpp>
#include <unordered_map>

namespace relmc::bugs {
namespace {

using Op = detail::Operation;

/// A few nodes at the top cost a sampler little, and as parameters their priors can be shown and varied.
constexpr std::size_t most_kept_at_top = 8;

/// offset + slope * x, for the one candidate x that a number depends on.
struct Linear {
  std::size_t candidate = nowhere;  ///< `Plan::several` if it is not of this form
  Traced offset{}, slope{};
};

struct Child {
  std::size_t node;
  Linear form;
};

class LinearForms {
 public:
  LinearForms(Graph& graph, const std::vector<Node>& nodes, std::span<const std::size_t> candidates)
      : graph_(graph), place_(graph.size()) {
    for (const std::size_t n : candidates) set(nodes[n].value.node(), {n, 0.0, 1.0});
    for (std::uint32_t i = 0; i < place_.size(); ++i) {
      if (std::ranges::any_of(graph.arguments(graph.node(i)), [&](std::uint32_t k) { return place_[k] != 0; }))
        set(i, form_of(graph.node(i)));
    }
  }

  Linear operator()(const Traced& x) const {
    return x.is_constant() || x.node() >= place_.size() || place_[x.node()] == 0 ? Linear{nowhere, x}
                                                                                 : forms_[place_[x.node()] - 1];
  }

 private:
  void set(std::uint32_t index, const Linear& form) {
    forms_.push_back(form);
    place_[index] = static_cast<std::uint32_t>(forms_.size());
  }

  [[nodiscard]] Linear form_of(const detail::Node node) const {
    const Linear other{Plan::several};
    if (node.arity != 2) return other;
    const Linear a = (*this)(graph_.number(node.arguments[0]));
    const Linear b = (*this)(graph_.number(node.arguments[1]));
    const std::size_t x = std::min(a.candidate, b.candidate);
    const bool both = a.candidate != nowhere && b.candidate != nowhere;
    if (x == Plan::several || (both && a.candidate != b.candidate)) return other;
    const auto times = [](const Traced& u, const Traced& v) {
      return u.constant() == 0 || v.constant() == 0 ? 0.0 : u * v;
    };
    if (node.operation == Op::add) return {x, a.offset + b.offset, a.slope + b.slope};
    if (node.operation == Op::subtract) return {x, a.offset - b.offset, a.slope - b.slope};
    if (node.operation == Op::multiply && !both)
      return {x, times(a.offset, b.offset), times(a.slope, b.offset) + times(a.offset, b.slope)};
    if (node.operation == Op::divide && b.candidate == nowhere)
      return {x, times(a.offset, 1.0 / b.offset), a.slope / b.offset};
    return other;
  }

  Graph& graph_;
  std::vector<std::uint32_t> place_;  ///< in `forms_`, from 1; 0 for what depends on no candidate
  std::vector<Linear> forms_;
};

bool is_conjugate(const Node& parent, const Node& child, const Linear& form) {
  const std::string_view prior = parent.distribution->name();
  const std::string_view likelihood = child.distribution->name();
  if (!child.is_observed() || !child.truncation.is_whole_line()) return false;
  if (prior == "dnorm") return likelihood == "dnorm" || (likelihood == "dlnorm" && child.value.constant() > 0);
  if (form.offset.constant() != 0) return false;
  return prior == "dgamma" ? likelihood == "dpois"
                           : (likelihood == "dbin" || likelihood == "dbern") && form.slope.constant() == 1;
}

/// The log likelihood of the children with the parent integrated out, a draw of the parent given them, and the
/// distribution of the first child alone.
struct Integral {
  Traced term, drawn;
  Node marginal;
};

Node with_distribution(Node node, std::string_view name, std::vector<Traced> arguments) {
  node.distribution = find_distribution(name);
  node.arguments = std::move(arguments);
  return node;
}

Integral beta_binomial_integral(const Node& parent, std::span<const Child> children, Plan& plan) {
  const Traced a = parent.arguments[0];
  const Traced b = parent.arguments[1];
  const auto trials = [](const Node& y) { return y.arguments.size() == 2 ? y.arguments[1] : Traced(1); };
  Traced successes;
  Traced failures;
  Traced term;
  for (const Child& child : children) {
    const Node& y = plan.network.nodes[child.node];
    successes += y.value;
    failures += trials(y) - y.value;
    term += with_distribution(y, "dbin", {0.5, trials(y)}).log_density() + trials(y) * std::numbers::ln2;  // the ways
  }
  const Node& first = plan.network.nodes[children[0].node];
  return {select(failures < 0.0, -infinity,
                 term + log_rising(a, successes) + log_rising(b, failures) - log_rising(a + b, successes + failures)),
          plan.noise.beta(a + successes, b + failures), with_distribution(first, "dbetabin", {a, b, trials(first)})};
}

/// The rate enters by its log, which a vague prior can take far past where it would round to 0.
Integral gamma_poisson_integral(const Node& parent, std::span<const Child> children, Plan& plan) {
  const Traced shape = parent.arguments[0];
  const Traced log_rate = log(parent.arguments[1]);
  Traced events;
  Traced exposure;
  Traced term;
  for (const Child& child : children) {
    const Traced count = plan.network.nodes[child.node].value;
    events += count;
    exposure += child.form.slope;
    term += select(child.form.slope < 0.0, -infinity,
                   detail::weighted_log(count, log(child.form.slope)) - log_gamma(count + 1.0));
  }
  const Traced growth = log1pexp(log(exposure) - log_rate);
  const Traced log_total = log_rate + growth;
  if (events.constant() != 0) term += log_rising(shape, events) - events * log_total;
  return {term - shape * growth, exp(plan.noise.log_gamma(shape + events) - log_total),
          with_distribution(plan.network.nodes[children[0].node], "dnegbin",
                            {inverse_logit(log_rate - log(children[0].form.slope)), shape})};
}

/// Likelihood times prior over posterior, at the posterior's mean, where none of them is small.
Integral normal_normal_integral(const Node& parent, std::span<const Child> children, Plan& plan) {
  const Traced mean = parent.arguments[0];
  // Children with the same precision are summed before it is applied, so that their data fold into constants.
  struct Sums {
    Traced precision, squares{}, products{};
  };
  std::vector<Sums> groups;
  for (const auto& [n, form] : children) {
    const Node& y = plan.network.nodes[n];
    const Traced& own = y.arguments[1];
    const bool is_alike = !groups.empty() && !own.is_constant() && !groups.back().precision.is_constant() &&
                          own.node() == groups.back().precision.node();
    if (!is_alike) groups.push_back({own});
    groups.back().squares += square(form.slope);
    groups.back().products +=
        form.slope * ((y.distribution->name() == "dlnorm" ? log(y.value) : y.value) - form.offset);
  }
  Traced precision = parent.arguments[1];
  Traced pull;
  for (const Sums& sums : groups) {
    precision += sums.squares * sums.precision;
    pull += (sums.products - sums.squares * mean) * sums.precision;
  }
  const Traced shift = pull / precision;
  const Traced best = mean + shift;
  Traced term = 0.5 * (log(parent.arguments[1]) - log(precision) - parent.arguments[1] * square(shift));
  for (const auto& [n, form] : children) {
    const Node& y = plan.network.nodes[n];
    term +=
        with_distribution(y, y.distribution->name(), {form.offset + form.slope * best, y.arguments[1]}).log_density();
  }
  const auto& [n, form] = children[0];
  const Node& first = plan.network.nodes[n];
  return {term, best + normal_quantile(plan.noise.uniform()) / sqrt(precision),
          with_distribution(first, first.distribution->name(),
                            {form.offset + form.slope * mean,
                             1.0 / (1.0 / first.arguments[1] + square(form.slope) / parent.arguments[1])})};
}

/// For the nodes of one statement. `claimed` are the data whose parent has been integrated out already.
void integrate_plate(Plan& plan, std::span<const std::size_t> candidates, std::vector<bool>& claimed) {
  const std::vector<Node>& nodes = plan.network.nodes;
  const LinearForms form_of(plan.graph(), nodes, candidates);
  std::unordered_map<std::size_t, std::vector<Child>> children;
  std::vector<Traced> other_uses;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const Node& node = nodes[n];
    if (plan.steps[n].role == Role::predicted) continue;
    std::vector<Traced> numbers = node.parents();
    numbers.insert(numbers.end(), {node.censoring.lower, node.censoring.upper});
    std::erase_if(numbers, [&](const Traced& x) { return form_of(x).candidate == nowhere; });
    const Linear form = numbers.size() == 1 ? form_of(node.arguments.empty() ? 0.0 : node.arguments[0]) : Linear{};
    if (form.candidate < Plan::several && !claimed[n] && is_conjugate(nodes[form.candidate], node, form)) {
      children[form.candidate].push_back({n, form});
    } else {
      other_uses.insert(other_uses.end(), numbers.begin(), numbers.end());
    }
  }
  for (const std::size_t n : Ancestors(plan.network).of(other_uses)) children.erase(n);
  for (const std::size_t n : candidates) {
    const auto found = children.find(n);
    if (found == children.end() || (plan.pointwise && found->second.size() > 1)) continue;
    const std::string_view prior = nodes[n].distribution->name();
    Integral integral = (prior == "dbeta"    ? beta_binomial_integral
                         : prior == "dgamma" ? gamma_poisson_integral
                                             : normal_normal_integral)(nodes[n], found->second, plan);
    Plan::Step& step = plan.steps[n];
    step = {Role::integrated, select(nodes[n].law().valid, integral.term, -infinity), nowhere, integral.drawn};
    for (const Child& child : found->second) {
      claimed[child.node] = true;
      step.datum = plan.joint_datum(step.datum, child.node);
      plan.steps[child.node] = {Role::observed};
    }
    if (found->second.size() == 1) plan.marginals.emplace(step.datum, std::move(integral.marginal));
  }
}

}  // namespace

void integrate_conjugates(Plan& plan) {
  const std::vector<Node>& nodes = plan.network.nodes;
  std::map<const Statement*, std::vector<std::size_t>> plates;  // statements lie in one vector, so this is their order
  for (const std::size_t n : plan.order) {
    const Node& node = nodes[n];
    const std::string_view prior = node.distribution->name();
    if (plan.steps[n].role == Role::sampled && !plan.steps[n].kept && node.truncation.is_whole_line() &&
        !node.is_censored() && (prior == "dbeta" || prior == "dgamma" || prior == "dnorm"))
      plates[node.statement].push_back(n);
  }
  std::vector<bool> claimed(nodes.size());
  std::size_t work_left = 200'000'000;  // each plate takes a pass over the graph
  for (const auto& [statement, candidates] : plates) {
    const bool at_top = std::ranges::all_of(candidates, [&](std::size_t n) { return nodes[n].is_top_level(); });
    if (plan.prior_only || (at_top && candidates.size() <= most_kept_at_top) || plan.graph().size() > work_left)
      continue;
    work_left -= plan.graph().size();
    integrate_plate(plan, candidates, claimed);
  }
}

}  // namespace relmc::bugs
