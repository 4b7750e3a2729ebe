// Turns statements into a network. The language is declarative, so everything is worked out when it is first needed:
// a variable's shape from the statements that define it, and an element's value from its relation.
#pragma once

#include <algorithm>
#include <deque>
#include <relmc/models/bugs/network.hpp>
#include <set>
#include <unordered_map>

namespace relmc::bugs {

/// Of all the loops around one statement.
inline constexpr double max_iterations = 2e7;

class Unroller {
 public:
  Unroller(std::shared_ptr<const Source> source, const std::vector<Statement>& statements, const Data& data,
           Observed observed);
  Network network() &&;

 private:
  enum class Progress { fresh, busy, done };
  using Element = Variable::Element;
  using Indices = std::vector<std::vector<std::size_t>>;  ///< from 0, for each dimension

  struct Symbol {
    Variable variable{};
    const Datum* datum = nullptr;
    const Expression* declared = nullptr;
    std::vector<const Statement*> statements{};
    Progress progress = Progress::fresh;
    std::size_t rows_reached = 0;  ///< the greatest first index that any statement has read or defined

    void reach(const Indices& indices) {
      if (!indices.empty() && !indices[0].empty())
        rows_reached = std::max(rows_reached, std::ranges::max(indices[0]) + 1);
    }
  };

  /// One statement at one setting of its counters.
  struct Relation {
    const Statement* statement = nullptr;
    std::vector<double> counters{};
    Symbol* symbol = nullptr;
    std::vector<std::size_t> offsets{};  ///< of the elements that it defines
    Extents shape{};
    std::size_t number = nowhere;
    Progress progress = Progress::fresh;

    [[nodiscard]] Element& element(std::size_t k) const { return symbol->variable.elements[offsets[k]]; }
    [[nodiscard]] std::string name(std::size_t k = 0) const { return symbol->variable.name_at(offsets[k]); }
  };

  /// Thrown to do one piece of work first, from an empty stack, so that a long chain of definitions cannot overflow it.
  struct Task {
    Symbol* symbol;
    Relation* relation;
  };
  class Working;

  // unroller.cpp: the order of work.
  void settle(Task task);
  Symbol& symbol_named(const Expression& at, const Relation& in);
  void run(Relation& relation);
  Traced value_of(Symbol& symbol, std::size_t offset);
  [[noreturn]] void refuse(const Expression& at, const Relation& in, const std::string& why) const;

  // layout.cpp: loops, and the shapes of variables.
  void lay_out(Symbol& symbol);
  void each_iteration(Relation& scope, double outer, const std::function<void()>& visit);
  [[nodiscard]] std::vector<std::size_t> whole_indices(const Array& given, const Expression& index,
                                                       const Relation& in) const;
  Extents shape_defined(const Relation& relation);
  void claim(Relation relation, const Indices& indices);
  void warn_of_unreached_rows();
  static std::vector<std::size_t> offsets_of(const Indices& indices, const Extents& extents);

  // evaluate.cpp: expressions.
  Array evaluate(const Expression& expression, const Relation& in);
  std::vector<Array> evaluate_each(const Expression& call, const Relation& in);
  Traced scalar(const Expression& expression, const Relation& in);
  Array subset(const Expression& expression, const Relation& in);
  Array function(const Expression& call, const Relation& in);
  Array range(const Expression& call, const Relation& in);
  /// The last value of a call, so that mean(x[]) within a loop over x is worked out once.
  struct Remembered {
    std::vector<std::size_t> loops;  ///< those whose counters it uses
    std::vector<double> counters;
    std::optional<Array> value;
  };
  Remembered& remembered(const Expression& call, const Relation& in);
  void check_unknown_indices();

  // functionals.cpp: functions of distributions, of nodes and of functions.
  std::optional<Array> distribution_function(const Expression& call, const Relation& in);
  std::optional<Array> node_function(const Expression& call, const Relation& in);
  Traced functional(const Expression& call, const Relation& in);

  // stochastic.cpp: relations with ~.
  struct Restriction {
    const Relation* relation;
    Traced value;
    Range range;  ///< without its lower end
  };
  [[nodiscard]] static bool makes_its_values(const Statement& statement);
  [[nodiscard]] static bool is_multivariate(const Statement& statement);
  std::vector<Traced> arguments_of(const Distribution& distribution, const Expression& call,
                                   const std::vector<Array>& given, const Relation& in);
  Node scalar_node(const Relation& relation, const Traced& value);
  void stochastic(const Relation& relation);
  void observable(const Relation& relation, std::vector<Array> given);
  Node& add_node(const Relation& relation, std::string name, std::string_view distribution,
                 std::vector<Traced> arguments, const Traced& value);
  Node& add_node(Node node);
  void add_term(const Relation& relation, const Traced& term);
  void restrict_nodes();
  /// For each statement.
  void warn_once(const Relation& relation, std::string warning);

  // multivariate.cpp: vectors and matrices as chains of scalars.
  void multivariate(const Relation& relation);
  void normal_chain(const Relation& relation, const Array& mean, const Array& precision,
                    const std::optional<Traced>& degrees);
  void multinomial(const Relation& relation, const Array& weights, const Traced& total);
  void dirichlet(const Relation& relation, const Array& shapes);
  void wishart(const Relation& relation, const Array& scale, const Traced& degrees);

  [[nodiscard]] bool is_given(const Element& element) const {
    return observed_ == Observed::as_data && !std::isnan(element.datum);
  }
  static void assign(Element& element, const Traced& value) {
    element.value = value;
    element.has_value = true;
  }

  Network network_;
  const Source& source_;
  Observed observed_;
  std::unordered_map<std::string, Symbol> symbols_;
  std::vector<Symbol*> defined_;
  std::deque<Relation> relations_;
  std::vector<Task> path_;  ///< the work in hand, for the message about a cycle
  std::unordered_map<const Expression*, Remembered> remembered_;
  std::set<const Statement*> warned_;
  std::set<double> loop_ends_;
  std::vector<Restriction> restrictions_;
  /// An index that is an unknown, by its node in the graph and the extent that it must keep within.
  std::map<std::pair<std::uint32_t, std::size_t>, std::pair<const Expression*, std::string>> unknown_indices_;
  std::vector<std::pair<const Relation*, std::vector<Traced>>> sums_;  ///< the total, and then the parts
  std::size_t depth_ = 0;
  std::size_t elements_ = 0;
};

}  // namespace relmc::bugs
