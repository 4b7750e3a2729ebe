#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/regression/terms.hpp>

namespace relmc {
namespace {

/// One spelling for each level, so that 2 and 2.0 are the same.
std::vector<std::string> level_labels(const Column& column) {
  const Groups groups = column.groups();
  const std::vector<double> numbers = column.is_numeric() ? column.numbers() : std::vector<double>{};
  std::vector<std::string> labels;
  for (std::size_t row = 0; row < column.size(); ++row)
    labels.push_back(numbers.empty() ? groups.names[groups.of_row[row]] : exact_text(numbers[row]));
  return labels;
}

std::vector<std::string> sorted_levels(std::vector<std::string> levels, const Expression& term, bool numeric) {
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  require_few_coefficients(levels.size() - 1);
  sort_stably(levels, [&](const std::string& a, const std::string& b) {
    return numeric ? parse_number(a) < parse_number(b) : folded(a) < folded(b);
  });
  if (levels.size() < 2)
    throw InputError(fmt::format("{} has the single level {}, so it is collinear with the intercept. Remove it.",
                                 term.text(), in_quotes(levels.front())));
  if (term.arguments.size() == 2) {
    const Expression& given = term.arguments[1];
    const std::string wanted =
        given.kind == Expression::Kind::number && numeric ? exact_text(given.number) : folded(given.name);
    const auto reference = std::ranges::find(levels, wanted, folded);
    if (reference == levels.end())
      throw InputError(fmt::format("{}: the data have no such level. {}", term.text(), suggestion(given.name, levels)));
    std::rotate(levels.begin(), reference, reference + 1);
  }
  return levels;
}

bool is_numeric_function(const Expression& term) {
  const std::vector<Expression>& arguments = term.arguments;
  if (term.kind != Expression::Kind::call || arguments.empty() || arguments.size() > 2) return false;
  if (arguments.size() == 1) return std::ranges::count(term_functions(), term.name) > 0;
  return term.is_call("arrhenius") ||
         ((term.is_call("^") || term.is_call("center")) && arguments[1].kind == Expression::Kind::number);
}

/// A centred column or a whole power is a polynomial in its argument's variables. Any other is a variable of its own.
std::multiset<std::string> variables_of(const Expression& term, const TermColumn& argument) {
  constexpr int highest_power = 10;
  if (term.is_call("center")) return argument.variables;
  const double power = term.is_call("^") ? term.arguments[1].number : 0;
  if (power < 1 || power > highest_power || power != floor(power) || argument.variables.size() > highest_power)
    return {term.text()};
  std::multiset<std::string> variables;
  for (int k = 0; k < power; ++k) variables.insert(argument.variables.begin(), argument.variables.end());
  return variables;
}

}  // namespace

std::vector<TermColumn> TermEvaluator::evaluate(const Expression& term, const Source& source) {
  if (term.is_call("factor")) return factor(term, source);
  if (term.is_call(":")) return interaction(term, source);
  return {numeric(term, source)};
}

std::vector<TermColumn> TermEvaluator::factor(const Expression& term, const Source& source) {
  const std::vector<Expression>& arguments = term.arguments;
  if (arguments.empty() || arguments.size() > 2 || arguments[0].kind != Expression::Kind::name ||
      (arguments.size() == 2 && arguments[1].key != "reference")) {
    throw InputError(in_quotes(term.text()) + " must be factor(column) or factor(column, reference = level).");
  }
  const Column& column = source(arguments[0].name);
  const std::vector<std::string> labels = level_labels(column);
  std::vector<std::string>& levels = levels_[term.text()];
  if (levels.empty()) levels = sorted_levels(labels, term, column.is_numeric());
  std::map<std::string, std::size_t> index;
  std::vector<TermColumn> columns;
  for (const std::string& level : levels) {
    index.emplace(folded(level), index.size());
    const std::string name = arguments[0].name + "=" + level;
    if (index.size() > 1) columns.push_back({name, std::vector<double>(labels.size()), {name}});
  }
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const auto level = index.find(folded(labels[row]));
    if (level == index.end()) column.refuse(row, "the data have no such level. " + suggestion(labels[row], levels));
    if (level->second > 0) columns[level->second - 1].values[row] = 1;
  }
  return columns;
}

std::vector<TermColumn> TermEvaluator::interaction(const Expression& term, const Source& source) {
  const std::vector<TermColumn> left = evaluate(term.arguments[0], source);
  const std::vector<TermColumn> right = evaluate(term.arguments[1], source);
  require_few_coefficients(left.size() * right.size());
  std::vector<TermColumn> columns;
  for (const TermColumn& a : left) {
    for (const TermColumn& b : right) {
      TermColumn& product = columns.emplace_back(a);
      product.name += ":" + b.name;
      product.levels.insert(b.levels.begin(), b.levels.end());
      product.variables.insert(b.variables.begin(), b.variables.end());
      std::ranges::transform(product.values, b.values, product.values.begin(), std::multiplies{});
    }
  }
  return columns;
}

TermColumn TermEvaluator::numeric(const Expression& term, const Source& source) {
  if (term.kind == Expression::Kind::name) {
    const Column& column = source(term.name);
    if (column.size() > 0 && !column.is_empty(0) && !read_number(column.label(0)).is_number()) {
      column.refuse(0, fmt::format("that is not a number. If it is a category, write factor({}).", term.text()));
    }
    return {term.name, column.numbers(), {}, {term.name}};
  }
  if (term.is_call("random"))
    throw InputError(in_quotes(term.text()) + " cannot be part of another term. List it alone.");
  if (!is_numeric_function(term)) {
    throw InputError(
        fmt::format("{} is no numeric term. A term is a column, factor(column), a product a:b, a power x^2, or a "
                    "function of one number. A column's name that holds punctuation goes in backticks. {}",
                    in_quotes(term.text()), suggestion(term.name, term_functions())));
  }
  const TermColumn argument = numeric(term.arguments[0], source);
  const std::function<double(double)> function = function_of(term, argument, source);
  TermColumn result{term.text(), {}, {}, variables_of(term, argument)};
  for (std::size_t row = 0; row < argument.values.size(); ++row) {
    result.values.push_back(function(argument.values[row]));
    if (!is_finite(result.values.back()))
      source(covariates_of({term}).front()).refuse(row, result.name + " has no finite value there.");
  }
  return result;
}

std::function<double(double)> TermEvaluator::function_of(const Expression& term, const TermColumn& argument,
                                                         const Source& source) {
  const std::vector<double>& values = argument.values;
  if (term.is_call("^")) return [power = term.arguments[1].number](double x) { return pow(x, power); };
  if (term.is_call("log")) return [](double x) { return log(x); };
  if (term.is_call("sqrt")) return [](double x) { return sqrt(x); };
  if (term.is_call("logit")) return [](double x) { return log(x) - log1p(-x); };
  if (term.is_call("center")) {
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    const auto entry =
        centres_.emplace(term.text(), term.arguments.size() == 2 ? term.arguments[1].number : mean).first;
    return [centre = entry->second](double x) { return x - centre; };
  }
  if (!temperatures_.contains(term.text())) {
    const std::string name = covariates_of({term}).front();
    temperatures_.emplace(term.text(), Temperatures::of(term, name, source(name), values, is_saved_run_));
  }
  return [scale = temperatures_.at(term.text())](double x) { return scale.arrhenius(x); };
}

}  // namespace relmc
