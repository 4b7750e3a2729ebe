// The value of an expression: parts of arrays, ranges, operators and functions.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/engine/formula.hpp>
#include <relmc/models/bugs/excerpt.hpp>
#include <relmc/models/bugs/unroller.hpp>

namespace relmc::bugs {
namespace {

/// As in JAGS, 0 times anything is 0, so that programs can write y * log(y), and switch a term off with step().
Traced bugs_product(Arguments x) {
  for (std::size_t k = 0; k < 2; ++k) {
    if (x[k].constant() == 0) return 0.0;
    if (is_comparison(x[k])) return select(TracedMask(x[k]), x[1 - k], 0.0);
  }
  return x[0] * x[1];
}

std::string why_no_function(const Expression& call) {
  if (call.name == "cut")
    return "cut is not supported: a model with it has no posterior to sample. Fit the first part alone, and give its "
           "result to the second as a prior.";
  if (among(
          {"ode", "ode.block", "eigen.vals", "mexp", "prior.p.value", "replicate.prior", "p.valueM", "replicate.postM"},
          call.name))
    return call.name + " is not supported.";
  std::vector<std::string> known;
  const auto given = static_cast<double>(call.arguments.size());
  for (const ArrayFunction& f : array_functions()) {
    if (f.name == call.name)
      return fmt::format("{} takes {}, not {}.", f.name, counted(static_cast<double>(f.least), "argument"), given);
    known.emplace_back(f.name);
  }
  for (const NamedFunction& f : scalar_functions()) {
    if (f.name == call.name)
      return fmt::format("{} takes {}, not {}.", f.name, counted(static_cast<double>(f.arity), "argument"), given);
    if (std::isalpha(f.name.front()) != 0) known.emplace_back(f.name);
  }
  return fmt::format("{} is no function. {}", in_quotes(call.name), suggestion(call.name, known));
}

}  // namespace

Array Unroller::evaluate(const Expression& expression, const Relation& in) {
  using enum Expression::Kind;
  if (expression.kind == number) return Traced(expression.number);
  if (expression.kind == blank) refuse(expression, in, "an argument is missing here.");
  for (std::size_t k = in.counters.size(); expression.kind == name && k-- > 0;) {
    if (in.statement->loops[k]->counter == expression.name) return Traced(in.counters[k]);
  }
  ++depth_;
  Array result = expression.kind != call  ? subset(expression, in)
                 : expression.name == ":" ? range(expression, in)
                                          : function(expression, in);
  --depth_;
  return result;
}

std::vector<Array> Unroller::evaluate_each(const Expression& call, const Relation& in) {
  std::vector<Array> values;
  values.reserve(call.arguments.size());
  for (const Expression& argument : call.arguments) values.push_back(evaluate(argument, in));
  return values;
}

Traced Unroller::scalar(const Expression& expression, const Relation& in) {
  const Array value = evaluate(expression, in);
  if (value.size() != 1) {
    refuse(expression, in,
           fmt::format("{} is {}, where one number is needed. Give it an index.",
                       printable(expression.text(Syntax::bugs)), shape_text(value.extents)));
  }
  return value.values[0];
}

Array Unroller::range(const Expression& call, const Relation& in) {
  const Traced from = scalar(call.arguments[0], in);
  const Traced to = scalar(call.arguments[1], in);
  if (!from.is_constant() || !to.is_constant())
    refuse(call, in,
           "a range must be fixed by the data, and this depends on an unknown. Use the whole range, and multiply by "
           "step().");
  const double first = std::round(from.constant());
  const double last = std::round(to.constant());
  if (!(abs(first - from.constant()) < 1e-8 && abs(last - to.constant()) < 1e-8))
    refuse(call, in,
           fmt::format("the range is {}:{}, but its ends must be whole numbers.", from.constant(), to.constant()));
  if (last - first >= max_nodes)
    refuse(call, in, fmt::format("the range {}:{} is over 10 million long, which is the limit.", first, last));
  std::vector<Traced> values(static_cast<std::size_t>(max(last - first + 1, 0.0)));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = first + static_cast<double>(i);
  return Array(values);
}

Array Unroller::subset(const Expression& expression, const Relation& in) {
  Symbol& symbol = symbol_named(expression, in);
  const Variable& variable = symbol.variable;
  const Extents extents = variable.extents.empty() && expression.arguments.size() == 1 ? Extents{1} : variable.extents;
  if (!expression.arguments.empty() && expression.arguments.size() != extents.size()) {
    refuse(expression, in,
           fmt::format("{} is {}, so it cannot have {} indices.", printable(variable.name),
                       shape_text(variable.extents), expression.arguments.size()));
  }
  // An index that is an unknown takes every value here, and then selects among them.
  Indices indices(extents.size());
  std::vector<std::optional<Traced>> unknown(extents.size());
  Extents shape;
  for (std::size_t d = 0; d < extents.size(); ++d) {
    const Expression* index = expression.arguments.empty() ? nullptr : &expression.arguments[d];
    const bool is_blank = index == nullptr || index->kind == Expression::Kind::blank;
    const Array given = is_blank ? Array() : evaluate(*index, in);
    if (given.size() == 1 && !given.values[0].is_constant()) {
      unknown[d] = given.values[0];
      unknown_indices_.try_emplace({given.values[0].node(), extents[d]}, index,
                                   variable.name + " is " + shape_text(variable.extents));
    }
    if (is_blank || unknown[d]) {
      indices[d].resize(extents[d]);
      std::iota(indices[d].begin(), indices[d].end(), 0);
    } else {
      indices[d] = whole_indices(given, *index, in);
    }
    for (const std::size_t i : indices[d]) {
      if (i >= extents[d]) {
        refuse(*index, in,
               fmt::format("in {}, the index {} is out of range: {} is {}.", printable(expression.text(Syntax::bugs)),
                           i + 1, printable(variable.name), shape_text(variable.extents)));
      }
    }
    shape.push_back(unknown[d] ? 1 : indices[d].size());
  }
  symbol.reach(indices);
  const bool selects = std::ranges::any_of(unknown, [](const auto& index) { return index.has_value(); });
  std::vector<Traced> values;
  for (const std::size_t offset : offsets_of(indices, extents)) {
    const Element& element = variable.elements[offset];
    if (!selects && !element.has_value && std::isnan(element.datum) && element.logical == nowhere &&
        element.stochastic == nowhere) {
      refuse(expression, in,
             printable(variable.name_at(offset)) +
                 (symbol.datum != nullptr
                      ? " is missing from the data, and no statement defines it. Give it a value or a distribution."
                      : " is undefined: no statement defines it."));
    }
    values.push_back(value_of(symbol, offset));
  }
  for (std::size_t d = 0, stride = 1; d < extents.size(); stride *= shape[d++]) {
    if (!unknown[d]) continue;
    std::vector<Traced> chosen(values.size() / extents[d], not_a_number);
    for (std::size_t i = 0; i < values.size(); ++i) {
      Traced& choice = chosen[i % stride + i / (stride * extents[d]) * stride];
      choice = select(*unknown[d] == static_cast<double>(i / stride % extents[d] + 1), values[i], choice);
    }
    values = std::move(chosen);
  }
  return {shape, std::move(values)};
}

Unroller::Remembered& Unroller::remembered(const Expression& call, const Relation& in) {
  const auto [entry, is_new] = remembered_.try_emplace(&call);
  Remembered& last = entry->second;
  for (std::size_t k = 0; k < in.counters.size() && is_new; ++k) {
    bool uses = false;
    each_part(call, [&](const Expression& part) {
      uses =
          uses || part.name == in.statement->loops[k]->counter || among({"replicate.post", "post.p.value"}, part.name);
    });
    if (uses) last.loops.push_back(k);
  }
  std::vector<double> counters;
  for (const std::size_t k : last.loops) counters.push_back(in.counters[k]);
  if (counters != last.counters) last.value.reset();
  last.counters = std::move(counters);
  return last;
}

/// A value that would take an index out of range has no density, so it would be dropped in silence. This finds one
/// where the index is a function of a single discrete node.
void Unroller::check_unknown_indices() {
  constexpr double most_values = 4096;
  Graph& graph = *network_.graph;
  for (const auto& [key, use] : unknown_indices_) {
    const Traced index = graph.number(key.first);
    const Excerpt excerpt(graph, {&index, 1});
    if (excerpt.inputs.size() != 1 || network_.node_at(excerpt.inputs[0]) == nowhere) continue;
    const Node& node = network_.nodes[network_.node_at(excerpt.inputs[0])];
    const Law law = node.law();
    const Range values = law.support.within(node.truncation).within(node.censoring);
    const double first = values.lower.constant();
    if (!node.is_discrete() || !(values.upper.constant() - first < most_values)) continue;
    for (int k = 0; first + k <= values.upper.constant(); ++k) {
      const double i = excerpt.graph.replay(excerpt.outputs, std::array{Traced(first + k)})[0].constant();
      if ((i >= 1 && i <= static_cast<double>(key.second) && i == floor(i)) ||
          log_density(law, first + k).constant() == -infinity)
        continue;
      throw InputError(source_.where(*use.first),
                       fmt::format("where {} is {}, the index {} is {}, and so out of range: {}.", printable(node.name),
                                   first + k, printable(use.first->text(Syntax::bugs)), i, printable(use.second)));
    }
  }
}

Array Unroller::function(const Expression& call, const Relation& in) {
  const std::size_t count = call.arguments.size();
  // These two ask for no values, which may be missing.
  if (among({"length", "dim"}, call.name) && count == 1 && call.arguments[0].kind != Expression::Kind::call &&
      symbols_.contains(call.arguments[0].name) &&
      std::ranges::all_of(call.arguments[0].arguments,
                          [](const Expression& index) { return index.kind == Expression::Kind::blank; })) {
    const Variable& variable = symbol_named(call.arguments[0], in).variable;
    std::vector<Traced> extents;
    for (const std::size_t extent : variable.extents) extents.emplace_back(static_cast<double>(extent));
    return call.name == "dim" && !extents.empty() ? Array(extents)
                                                  : Array(Traced(static_cast<double>(variable.elements.size())));
  }
  const bool floors = call.name == "trunc" && source_.dialect == Dialect::winbugs;
  const NamedFunction* of_numbers =
      among({"min", "max"}, call.name) ? nullptr : find_scalar_function(floors ? "floor" : call.name, count);
  const auto of_arrays = of_numbers != nullptr ? array_functions().end()
                                               : std::ranges::find_if(array_functions(), [&](const ArrayFunction& f) {
                                                   return f.name == call.name && count >= f.least && count <= f.most;
                                                 });
  if (of_numbers == nullptr && of_arrays == array_functions().end()) {
    if (among({"solution", "integral"}, call.name)) return functional(call, in);
    if (std::optional<Array> result = node_function(call, in)) return *result;
    if (std::optional<Array> result = distribution_function(call, in)) return *result;
    refuse(call, in, why_no_function(call));
  }
  Remembered* last = of_numbers == nullptr ? &remembered(call, in) : nullptr;
  if (last != nullptr && last->value) return *last->value;
  const std::vector<Array> given = evaluate_each(call, in);
  // Arrays keep no extents of 1, so only the text shows that this vector is a row.
  if (call.name == "%*%" && call.arguments[1].is_call("t") && given[0].extents.size() == 1 &&
      given[1].extents.size() == 1) {
    if (given[0].size() * given[1].size() > max_nodes)
      refuse(call, in, "this product has over 10 million elements, which is the limit.");
    return outer_product(given[0], given[1]);
  }
  try {
    // Evaluating the arguments may have met this call at other counters.
    return last == nullptr ? elementwise(given, call.name == "*" ? bugs_product : of_numbers->apply)
                           : remembered(call, in).value.emplace(of_arrays->apply(given));
  } catch (const InputError& error) {
    refuse(call, in, call.name + ": " + error.what());
  }
}

}  // namespace relmc::bugs
