#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/models/bugs/unroller.hpp>

namespace relmc::bugs {

/// Marks a piece of work as in hand for as long as it lives.
class Unroller::Working {
 public:
  Working(Unroller& unroller, Task task, Progress& progress) : unroller_(unroller), progress_(progress) {
    constexpr std::size_t deepest = 300;  // levels of expressions, which with one more expression fit any stack
    if (progress == Progress::busy) refuse_cycle(task);
    if (unroller.depth_ > deepest) throw task;  // NOLINT(misc-throw-by-value-catch-by-reference)
    progress = Progress::busy;
    unroller.path_.push_back(task);
  }
  Working(const Working&) = delete;
  Working& operator=(const Working&) = delete;
  ~Working() {
    unroller_.path_.pop_back();
    if (progress_ == Progress::busy) progress_ = Progress::fresh;
  }

 private:
  [[noreturn]] void refuse_cycle(Task task) const {
    const auto name_of = [](Task t) { return t.relation != nullptr ? t.relation->name() : t.symbol->variable.name; };
    std::vector<std::string> names{name_of(task)};
    for (const Task step : unroller_.path_) {
      if (step.relation == task.relation && step.symbol == task.symbol) names.clear();
      names.push_back(name_of(step));
    }
    const Statement& statement = task.relation != nullptr ? *task.relation->statement : *task.symbol->statements.at(0);
    throw InputError(unroller_.source_.where(statement.target),
                     fmt::format("there is a cycle: {0} depends on itself, through {1}. Define one of these otherwise.",
                                 printable(name_of(task)), printable(joined_briefly(names))));
  }

  Unroller& unroller_;
  Progress& progress_;
};

Unroller::Unroller(std::shared_ptr<const Source> source, const std::vector<Statement>& statements, const Data& data,
                   Observed observed)
    : network_{std::move(source)}, source_(*network_.source), observed_(observed) {
  for (const auto& [name, datum] : data) symbols_[name].datum = &datum;
  for (const Statement& statement : statements) {
    Symbol& symbol = symbols_[statement.target.name];
    if (symbol.statements.empty()) defined_.push_back(&symbol);
    symbol.statements.push_back(&statement);
  }
  for (const Expression& declared : source_.declared) {
    if (symbols_.contains(declared.name)) symbols_[declared.name].declared = &declared;
  }
  // In F(x) <- ..., x is defined by nothing else.
  for (const Statement& statement : statements) {
    const std::string& name = statement.target.name;
    if (name.starts_with("F(")) symbols_[name.substr(2, name.size() - 3)].statements = {&statement};
  }
  for (auto& [name, symbol] : symbols_) symbol.variable.name = name;
}

Network Unroller::network() && {
  for (Symbol* symbol : defined_) settle({symbol, nullptr});
  // NOLINTNEXTLINE(modernize-loop-convert): it grows
  for (std::size_t r = 0; r < relations_.size(); ++r) settle({nullptr, &relations_[r]});
  restrict_nodes();
  check_unknown_indices();
  warn_of_unreached_rows();
  for (Symbol* symbol : defined_) {
    if (!symbol->variable.name.starts_with("F(")) network_.variables.push_back(std::move(symbol->variable));
  }
  return std::move(network_);
}

void Unroller::settle(Task task) {
  const auto progress_of = [](Task t) -> Progress& {
    return t.symbol != nullptr ? t.symbol->progress : t.relation->progress;
  };
  for (std::vector<Task> waiting{task}; !waiting.empty();) {
    const Task next = waiting.back();
    if (progress_of(next) == Progress::busy) progress_of(next) = Progress::fresh;
    depth_ = 0;
    try {
      if (next.relation != nullptr) run(*next.relation);
      if (next.symbol != nullptr && next.symbol->progress != Progress::done) {
        const Working working(*this, next, next.symbol->progress);
        lay_out(*next.symbol);
      }
      waiting.pop_back();
    } catch (const Task& first) {
      progress_of(next) = Progress::busy;
      waiting.push_back(first);
    }
  }
}

Unroller::Symbol& Unroller::symbol_named(const Expression& at, const Relation& in) {
  const auto found = symbols_.find(at.name);
  if (found == symbols_.end()) {
    std::vector<std::string> known;
    for (const auto& entry : symbols_) known.push_back(entry.first);
    std::ranges::sort(known);
    bool is_in_range = false;
    for (std::size_t k = 0; in.statement != nullptr && k < in.statement->loops.size(); ++k)
      each_part(in.statement->loops[k]->range, [&](const Expression& part) { is_in_range |= &part == &at; });
    const std::string remedy =
        is_in_range
            ? fmt::format("If it counts the rows, put length(COLUMN) in its place, or add --set data.{}=NUMBER. ",
                          printable(at.name))
            : "";
    // Any one letter is one slip away from any other, so a count's name gets no guess.
    refuse(at, in,
           fmt::format("{} is undefined: it is not in the data, and no statement defines it. {}{}", printable(at.name),
                       remedy,
                       is_in_range && at.name.size() == 1 ? "There are: " + printable(joined_briefly(known, 24)) + "."
                                                          : suggestion(at.name, known)));
  }
  Symbol& symbol = found->second;
  if (symbol.datum != nullptr && !symbol.datum->problem.empty()) refuse(at, in, symbol.datum->problem);
  // A loop that defines a variable may end at the length of its data.
  if (symbol.progress == Progress::done || (symbol.progress == Progress::busy && !symbol.variable.elements.empty()))
    return symbol;
  const Working working(*this, {&symbol, nullptr}, symbol.progress);
  lay_out(symbol);
  return symbol;
}

void Unroller::run(Relation& relation) {
  if (relation.progress == Progress::done) return;
  const Working working(*this, {nullptr, &relation}, relation.progress);
  const Statement& statement = *relation.statement;
  if (statement.stochastic) {
    stochastic(relation);
  } else {
    const Array result = evaluate(statement.value, relation);
    if (result.extents != relation.shape) {
      refuse(statement.target, relation,
             fmt::format("the left side is {}, but the right side is {}.", shape_text(relation.shape),
                         shape_text(result.extents)));
    }
    for (std::size_t k = 0; k < result.size(); ++k) {
      Element& element = relation.element(k);
      if (element.stochastic == nowhere) {
        assign(element, result.values[k]);
      } else if (std::isnan(element.datum) && std::isnan(element.datum = result.values[k].constant())) {
        refuse(statement.target, relation,
               "it is defined twice, by <- and by ~. That is allowed only for a transformation of the data, and this "
               "is no known number.");
      }
    }
  }
  relation.progress = Progress::done;
}

Traced Unroller::value_of(Symbol& symbol, std::size_t offset) {
  Element& element = symbol.variable.elements[offset];
  if (!element.has_value && element.logical != nowhere) run(relations_[element.logical]);
  if (element.has_value) return element.value;
  if (element.stochastic == nowhere) return element.datum;
  Relation& relation = relations_[element.stochastic];
  if (is_given(element)) {
    assign(element, element.datum);
  } else if (makes_its_values(*relation.statement)) {
    run(relation);
  } else {
    assign(element, network_.graph->finite_input());
  }
  return element.value;
}

void Unroller::refuse(const Expression& at, const Relation& in, const std::string& why) const {
  std::string context;
  if (!in.offsets.empty()) {
    context = printable(in.name()) + ": ";
  } else if (!in.counters.empty()) {
    std::vector<std::string> counters;
    for (std::size_t k = 0; k < in.counters.size(); ++k)
      counters.push_back(fmt::format("{} = {}", in.statement->loops[k]->counter, in.counters[k]));
    context = "at " + printable(joined(counters)) + ": ";
  }
  throw InputError(source_.where(at), context + why);
}

Network unrolled(std::shared_ptr<const Source> source, Data data, Observed observed) {
  for (const Statement& statement : source->data) {
    if (statement.stochastic)
      throw InputError(source->where(statement.value),
                       "~ is not supported in a data block. Simulate in the model block.");
  }
  std::vector<std::string> warnings;
  if (!source->data.empty()) {
    Data given = data;  // without what is simulated in place of the block's own results
    for (const Statement& statement : source->data) {
      if (given.contains(statement.target.name) && given.at(statement.target.name).simulated)
        given.erase(statement.target.name);
    }
    const Network made = Unroller(source, source->data, given, Observed::as_data).network();
    warnings = made.warnings;
    for (const Variable& variable : made.variables) {
      Datum& datum = data[variable.name];
      if (datum.simulated) continue;
      datum = {.extents = variable.extents};
      for (const Variable::Element& x : variable.elements)
        datum.values.push_back(x.has_value ? x.value.constant() : x.datum);
    }
  }
  const std::vector<Statement>& model = source->model;
  Network network = Unroller(std::move(source), model, data, observed).network();
  for (std::string& warning : warnings) {
    if (!among(network.warnings, warning)) network.warnings.push_back(std::move(warning));
  }
  return network;
}

}  // namespace relmc::bugs
