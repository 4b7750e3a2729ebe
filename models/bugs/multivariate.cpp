// Writes each distribution of a vector or a matrix as a chain of distributions of one number. Missing elements,
// simulation, the rewrites and the samplers then need to know of nothing else.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/text/text.hpp>
#include <relmc/models/bugs/unroller.hpp>

namespace relmc::bugs {

void Unroller::multivariate(const Relation& relation) {
  const Expression& call = relation.statement->value;
  const std::size_t wanted = call.name == "dmt" ? 3 : call.name.starts_with("ddir") ? 1 : 2;
  if (call.arguments.size() != wanted)
    refuse(call, relation,
           fmt::format("{} takes {}, not {}.", call.name, counted(static_cast<double>(wanted), "argument"),
                       call.arguments.size()));
  const std::size_t n = relation.offsets.size();
  double total = 0;
  for (std::size_t k = 0; k < n; ++k) total += relation.element(k).datum;
  const bool has_count = call.name == "dmulti" || call.name == "dwish" || call.name == "dmt";
  // The total of observed counts is often computed from them, so it is kept when they are simulated.
  const bool keeps_total = call.name == "dmulti" && observed_ == Observed::as_unknowns && !std::isnan(total);
  const Traced count = keeps_total ? total : has_count ? scalar(call.arguments.back(), relation) : 0.0;
  const Array first = evaluate(call.arguments[0], relation);
  const Array second =
      call.name.starts_with("dmn") || call.name == "dmt" ? evaluate(call.arguments[1], relation) : Array();
  if (first.extents != relation.shape || (call.name != "dwish" && first.extents.size() > 1)) {
    refuse(call, relation,
           fmt::format("the node is {}, but the first argument of {} is {}.", shape_text(relation.shape), call.name,
                       shape_text(first.extents)));
  }
  const auto is_known = [](const Array& a) { return std::ranges::all_of(a.values, &Traced::is_constant); };
  for (std::size_t k = 0; k < n; ++k) {
    relation.element(k).top_level = is_known(first) && is_known(second) && count.is_constant();
    if (!makes_its_values(*relation.statement)) value_of(*relation.symbol, relation.offsets[k]);
  }
  try {
    if (call.name == "dmulti") return multinomial(relation, first, count);
    if (call.name == "dwish") return wishart(relation, first, count);
    if (wanted == 1) return dirichlet(relation, first);
    if (second.size() != n * n)
      throw InputError(
          fmt::format("a vector of {0} needs a {0} by {0} matrix, not {1}.", n, shape_text(second.extents)));
    normal_chain(relation, first, call.name == "dmnorm.vcov" ? inverse(second) : second,
                 has_count ? std::optional(count) : std::nullopt);
  } catch (const InputError& error) {
    refuse(call, relation, call.name + ": " + error.what());
  }
}

/// Each element given the later ones. With precision L L', the columns of L give independent standard deviates.
void Unroller::normal_chain(const Relation& relation, const Array& mean, const Array& precision,
                            const std::optional<Traced>& degrees) {
  const Array lower = cholesky(precision);
  const std::size_t n = mean.size();
  Traced squares;
  for (std::size_t j = n; j-- > 0;) {
    Traced pull;
    for (std::size_t i = j + 1; i < n; ++i) {
      if (lower(i, j).constant() != 0)
        pull += lower(i, j) / lower(j, j) * (relation.element(i).value - mean.values[i]);  // rows share the ratio
    }
    const Traced centre = mean.values[j] - pull;
    const Traced own = square(lower(j, j));
    const Traced& x = relation.element(j).value;
    if (!degrees) {
      add_node(relation, relation.name(j), "dnorm", {centre, own}, x);
      continue;
    }
    const Traced more = *degrees + static_cast<double>(n - 1 - j);
    add_node(relation, relation.name(j), "dt", {centre, own * more / (*degrees + squares), more}, x);
    squares += own * square(x - centre);
  }
}

/// Each count is binomial among the trials that the earlier ones leave. The observed ones come first.
void Unroller::multinomial(const Relation& relation, const Array& weights, const Traced& total) {
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](std::size_t k) { return is_given(relation.element(k)); });
  std::vector<Traced> tails(order.size() + 1);
  double counted_so_far = 0;
  for (std::size_t j = order.size(); j-- > 0;) {
    const Traced& weight = weights.values[order[j]];
    const double count = relation.element(order[j]).value.constant();
    if (weight.constant() < 0 || count < 0)
      throw InputError(fmt::format("the count or the weight of {} is negative.", printable(relation.name(order[j]))));
    tails[j] = tails[j + 1] + weight;
    if (count > 0) counted_so_far += count;
  }
  Traced left = total;
  for (std::size_t j = 0; j < order.size(); ++j) {
    Element& element = relation.element(order[j]);
    const bool is_last = j + 1 == order.size();
    if (!is_given(element)) assign(element, is_last ? left : network_.graph->finite_input());
    const Traced& weight = weights.values[order[j]];
    if (!is_last) {
      const Traced share = weight.constant() == 0 ? 0.0 : select(tails[j] > 0.0, weight / tails[j], 0.0);
      add_node(relation, relation.name(order[j]), "dbin", {share, left}, element.value);
    }
    left -= is_last && !is_given(element) ? left : element.value;
    if (left.constant() < -1e-9 || (is_last && is_given(element) && left.constant() > 1e-9))
      throw InputError(fmt::format("the counts add up to {}, but the total is {}.", counted_so_far, total.constant()));
    if (is_last && is_given(element) && !left.is_constant()) add_term(relation, select(left == 0.0, 0.0, -infinity));
  }
}

/// Breaks a stick at beta shares. As in JAGS, a shape of 0 fixes its element at 0.
void Unroller::dirichlet(const Relation& relation, const Array& shapes) {
  std::vector<std::size_t> open;
  std::size_t given = 0;
  double sum = 0;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    if (shapes.values[k].constant() < 0)
      throw InputError(fmt::format("a shape is {}, but none may be negative.", shapes.values[k].constant()));
    if (shapes.values[k].constant() == 0) {
      if (relation.element(k).datum > 0)
        throw InputError(printable(relation.name(k)) + " must be 0, since its shape is.");
      assign(relation.element(k), 0.0);
      continue;
    }
    open.push_back(k);
    given += is_given(relation.element(k)) ? 1 : 0;
    sum += relation.element(k).datum;
  }
  if (open.empty()) throw InputError("its shapes are all 0.");
  if (given > 0 && given < open.size()) throw InputError("a vector that is only partly observed is not supported.");
  if (given > 0 && abs(sum - 1) > 1e-3) throw InputError(fmt::format("the data add up to {}, and not to 1.", sum));
  std::vector<Traced> tails(open.size() + 1);
  for (std::size_t j = open.size(); j-- > 0;) tails[j] = tails[j + 1] + shapes.values[open[j]];
  Traced left = given > 0 ? sum : 1.0;
  for (std::size_t j = 0; j + 1 < open.size(); ++j) {
    Element& element = relation.element(open[j]);
    const Traced share = given > 0 ? element.datum / left : network_.graph->finite_input();
    Node& node = add_node(relation, hidden_name(relation.name(open[j]), "share"), "dbeta",
                          {shapes.values[open[j]], tails[j + 1]}, share);
    if (given > 0) node.log_jacobian = -log(left.constant());
    if (given == 0) assign(element, left * share);
    left *= 1.0 - share;
  }
  if (given == 0) assign(relation.element(open.back()), left);
}

/// Bartlett's decomposition: (C A) (C A)', where C C' is the inverse of `scale`, and A has independent elements.
void Unroller::wishart(const Relation& relation, const Array& scale, const Traced& degrees) {
  const Array root = cholesky(inverse(scale));
  const std::size_t n = root.rows();
  const auto order = static_cast<double>(n);
  if (degrees.constant() <= order - 1)
    throw InputError(fmt::format("the degrees of freedom are {}, but must be above {}.", degrees.constant(), n - 1));
  Array a({n, n}, std::vector<Traced>(n * n));
  const auto given = std::ranges::count_if(
      relation.offsets, [&](std::size_t k) { return is_given(relation.symbol->variable.elements[k]); });
  if (given > 0) {
    if (static_cast<std::size_t>(given) < n * n)
      throw InputError("a matrix that is only partly observed is not supported.");
    for (std::size_t k = 0; k < n * n; ++k) a.values[k] = relation.element(k).value;
    return add_term(relation, *joint_log_density("wish", std::array{a, scale, Array(degrees)}));
  }
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = j; i < n; ++i) {
      const Traced x = network_.graph->finite_input();
      const std::string name = hidden_name(relation.name(i + n * j), "factor");
      if (i == j) add_node(relation, name, "dchisqr", {degrees - static_cast<double>(j)}, x);
      if (i > j) add_node(relation, name, "dnorm", {0.0, 1.0}, x);
      a(i, j) = i == j ? sqrt(x) : x;
    }
  }
  const Array half = matrix_product(root, a);
  const Array whole = matrix_product(half, transposed(half));
  for (std::size_t k = 0; k < n * n; ++k) assign(relation.element(k), whole.values[k]);
}

}  // namespace relmc::bugs
