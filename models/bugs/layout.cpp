// Runs the loops around a variable's statements, to find its shape and which relation defines each element.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/bugs/unroller.hpp>

namespace relmc::bugs {
namespace {

double product_of(const Extents& extents) {
  return std::accumulate(extents.begin(), extents.end(), 1.0,
                         [](double p, std::size_t n) { return p * static_cast<double>(n); });
}

}  // namespace

void Unroller::each_iteration(Relation& scope, double outer, const std::function<void()>& visit) {
  if (scope.counters.size() == scope.statement->loops.size()) return visit();
  const Expression& over = scope.statement->loops[scope.counters.size()]->range;
  const Array values = evaluate(over, scope);
  const double iterations = outer * static_cast<double>(values.size());
  if (iterations > max_iterations)
    refuse(over, scope,
           fmt::format("these loops would run about {:.3g} times, and the limit is 20 million.", iterations));
  for (const Traced& value : values.values) {
    if (!value.is_constant())
      refuse(over, scope, "a loop's range must be fixed by the data, and this depends on an unknown.");
    scope.counters.push_back(value.constant());
    each_iteration(scope, iterations, visit);
    scope.counters.pop_back();
  }
  if (!values.values.empty()) loop_ends_.insert(values.values.back().constant());
}

std::vector<std::size_t> Unroller::whole_indices(const Array& given, const Expression& index,
                                                 const Relation& in) const {
  std::vector<std::size_t> indices;
  for (const Traced& value : given.values) {
    const double i = value.constant();
    if (!value.is_constant()) refuse(index, in, "this index must be fixed by the data, but depends on an unknown.");
    // Arithmetic such as 0.1 * 30 may miss a whole number by a rounding error.
    if (!(i > 0.5 && i < 1e15 && abs(i - std::round(i)) < 1e-9 * i)) {
      refuse(index, in,
             fmt::format("the index {} is {}, but must be a whole number from 1.", printable(index.text(Syntax::bugs)),
                         i));
    }
    indices.push_back(static_cast<std::size_t>(std::round(i)) - 1);
  }
  return indices;
}

std::vector<std::size_t> Unroller::offsets_of(const Indices& indices, const Extents& extents) {
  std::vector<std::size_t> offsets{0};
  std::size_t stride = 1;
  for (std::size_t d = 0; d < indices.size(); stride *= extents[d++]) {
    if (offsets.size() * indices[d].size() > max_nodes)
      throw InputError("a part of an array has over 10 million elements, which is the limit.");
    std::vector<std::size_t> more;
    more.reserve(offsets.size() * indices[d].size());
    for (const std::size_t i : indices[d]) {
      for (const std::size_t offset : offsets) more.push_back(offset + stride * i);
    }
    offsets = std::move(more);
  }
  return offsets;
}

Extents Unroller::shape_defined(const Relation& relation) {
  const Statement& statement = *relation.statement;
  if (!statement.stochastic) return evaluate(statement.value, relation).extents;
  if (!is_multivariate(statement) || statement.value.arguments.empty()) return {};
  return evaluate(statement.value.arguments[0], relation).extents;
}

void Unroller::lay_out(Symbol& symbol) {
  Variable& variable = symbol.variable;
  Extents& extents = variable.extents;
  const auto allocate = [&](const Expression* at) {
    if (product_of(extents) + static_cast<double>(elements_) > max_nodes) {
      throw InputError(at != nullptr ? source_.where(*at) : symbol.datum->where,
                       fmt::format("with {}, which is {}, the model has over 10 million nodes, which is the limit.",
                                   printable(variable.name), shape_text(extents)));
    }
    variable.elements.assign(static_cast<std::size_t>(product_of(extents)), {});
  };
  extents.clear();
  bool is_fixed = symbol.datum != nullptr;
  if (symbol.datum != nullptr) {
    if (!symbol.datum->problem.empty()) throw InputError(symbol.datum->problem);
    extents = symbol.datum->extents;
    allocate(nullptr);
    for (std::size_t i = 0; i < variable.elements.size(); ++i) variable.elements[i].datum = symbol.datum->values[i];
  } else if (symbol.declared != nullptr && !symbol.declared->arguments.empty()) {
    is_fixed = true;
    for (const Expression& extent : symbol.declared->arguments) {
      const std::vector<std::size_t> last = whole_indices(evaluate(extent, {}), extent, {});
      if (last.size() != 1) refuse(extent, {}, "an extent must be one number.");
      extents.push_back(last[0] + 1);
    }
  }

  // A blank index is left empty until the other statements have shown how far that dimension goes.
  std::vector<std::pair<Relation, Indices>> found;
  for (const Statement* statement : symbol.statements) {
    const Expression& target = statement->target;
    Relation scope{.statement = statement, .symbol = &symbol};
    each_iteration(scope, 1, [&] {
      Indices indices;
      for (const Expression& index : target.arguments) {
        indices.push_back(index.kind == Expression::Kind::blank ? std::vector<std::size_t>{}
                                                                : whole_indices(evaluate(index, scope), index, scope));
        if (index.kind != Expression::Kind::blank && indices.back().empty()) return;
      }
      if (found.size() + relations_.size() > max_nodes)
        refuse(target, scope, "the model has over 10 million nodes, which is the limit.");
      if (extents.empty() && (is_fixed || found.empty()))
        extents.assign(is_fixed ? std::min<std::size_t>(indices.size(), 1) : indices.size(), is_fixed ? 1 : 0);
      if (!indices.empty() && indices.size() != extents.size()) {
        refuse(target, scope,
               fmt::format("{} has {} here, but {} elsewhere.", printable(variable.name),
                           counted(static_cast<double>(indices.size()), "dimension"), extents.size()));
      }
      for (std::size_t d = 0; d < indices.size(); ++d) {
        const std::size_t last = indices[d].empty() ? 0 : std::ranges::max(indices[d]) + 1;
        if (is_fixed && last > extents[d]) {
          refuse(target.arguments[d], scope,
                 fmt::format("the index {} is out of range: {} is {} in the {}.", last, printable(variable.name),
                             shape_text(extents), symbol.datum != nullptr ? "data" : "declaration"));
        }
        extents[d] = std::max(extents[d], last);
      }
      found.emplace_back(scope, std::move(indices));
    });
  }
  const bool is_functional = !symbol.statements.empty() && symbol.statements[0]->target.name != variable.name;
  for (auto& [relation, indices] : found) {
    if (is_fixed || is_functional) break;
    const bool is_whole = indices.empty();
    if (!is_whole && std::ranges::none_of(indices, &std::vector<std::size_t>::empty)) continue;
    const Extents shape = shape_defined(relation);
    if (is_whole && extents.empty()) extents = shape;
    for (std::size_t d = 0, next = 0; d < indices.size(); ++d) {
      if (indices[d].empty()) extents[d] = std::max(extents[d], next < shape.size() ? shape[next] : 1);
      if (indices[d].size() != 1) ++next;
    }
  }
  if (symbol.datum == nullptr) allocate(&symbol.statements.front()->target);
  elements_ += variable.elements.size();
  symbol.progress = Progress::done;
  if (is_functional) {
    for (Element& element : variable.elements) assign(element, network_.graph->input());
    return;
  }
  for (auto& [relation, indices] : found) {
    indices.resize(extents.size());
    for (std::size_t d = 0; d < indices.size(); ++d) {
      if (!indices[d].empty()) continue;
      indices[d].resize(extents[d]);
      std::iota(indices[d].begin(), indices[d].end(), 0);
    }
    claim(std::move(relation), indices);
  }
}

void Unroller::claim(Relation relation, const Indices& indices) {
  const Statement& statement = *relation.statement;
  Symbol& symbol = *relation.symbol;
  symbol.reach(indices);
  relation.offsets = offsets_of(indices, symbol.variable.extents);
  relation.number = relations_.size();
  for (const std::vector<std::size_t>& along : indices) {
    if (along.size() != 1) relation.shape.push_back(along.size());
  }
  for (std::size_t k = 0; k < relation.offsets.size(); ++k) {
    Element& element = relation.element(k);
    std::size_t& definition = statement.stochastic ? element.stochastic : element.logical;
    if (definition != nowhere) {
      const Statement& first = definition == relation.number ? statement : *relations_[definition].statement;
      throw InputError(
          source_.where(statement.target),
          fmt::format("{} is defined twice: {}", printable(relation.name(k)),
                      &first == &statement ? "this statement defines it again as its loop goes round. Give it an "
                                             "index, or move it out of the loop."
                                           : fmt::format("here, and at line {}. Keep one.", first.target.line)));
    }
    if (!statement.stochastic && !std::isnan(element.datum) && !symbol.datum->simulated) {
      throw InputError(source_.where(statement.target),
                       fmt::format("{} is defined twice: it is computed here, and the data give it as {}. Keep one.",
                                   printable(relation.name(k)), element.datum));
    }
    definition = relation.number;
  }
  if (!relation.offsets.empty()) relations_.push_back(std::move(relation));
}

// A loop's count is often typed by hand, and then stays as it was when the table grows. Rows can go unread for
// other reasons, as the censoring limit of a failure does, so only the end of a loop is blamed.
void Unroller::warn_of_unreached_rows() {
  std::map<std::pair<std::size_t, std::size_t>, std::vector<std::string>> names;  // by the rows reached and given
  for (const auto& [name, symbol] : symbols_) {
    if (symbol.datum == nullptr || symbol.datum->extents.empty() || symbol.rows_reached == 0) continue;
    if (!loop_ends_.contains(static_cast<double>(symbol.rows_reached))) continue;
    std::size_t given = 0;
    for (std::size_t i = 0; i < symbol.datum->values.size(); ++i) {
      if (!std::isnan(symbol.datum->values[i])) given = std::max(given, i % symbol.datum->extents[0] + 1);
    }
    if (given > symbol.rows_reached) names[{symbol.rows_reached, given}].push_back(name);
  }
  for (auto& [rows, short_of_rows] : names) {
    sort_stably(short_of_rows);
    network_.warnings.push_back(
        fmt::format("The data have {1} rows of {2}, but the program stops at row {0}. To use them all, let its loop "
                    "run to {1}.",
                    rows.first, rows.second, printable(joined_briefly(short_of_rows))));
  }
}

}  // namespace relmc::bugs
