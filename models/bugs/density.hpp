// A plan as the engine wants it: parameters with their priors, and a log prior and log likelihood of those.
#pragma once

#include <relmc/engine/parameter.hpp>
#include <relmc/models/bugs/recipe.hpp>
#include <relmc/models/bugs/substitution.hpp>

namespace relmc::bugs {

/// The parameter that moves one sampled node.
struct Coordinate {
  enum class Form {
    natural,
    relative,  ///< to bounds that are unknowns: the log of the distance from one, or the logit of the share of two
    cell,      ///< a real number that is rounded to a count
  };

  std::size_t node;
  Parameter parameter;
  Form form = Form::natural;
  Range bounds{};                ///< of the node
  double median = not_a_number;  ///< of a prior from [priors]
  bool is_fixed = false;         ///< to a few values, by such a prior
  Value<Traced> input{};
  Traced value{};  ///< of the node, from `input`
};

/// Terms of the density that cannot be taken apart.
struct Piece {
  Traced prior, likelihood;
  std::size_t node;   ///< to name in a message
  std::size_t datum;  ///< as in a step of the plan
  std::size_t component = nowhere;
};

class Density {
 public:
  /// Throws InputError.
  explicit Density(const Recipe& recipe);

  /// Gives `graph` four inputs for each parameter, as `as_inputs` has them. Each later input stands for a uniform
  /// variate.
  [[nodiscard]] Substitution into(Graph& graph) const;
  /// For a graph that `into` has just begun: each node that a parameter's Value holds already, such as the exp of its
  /// log, with the input or the like that can be supplied for it.
  [[nodiscard]] std::vector<std::pair<Traced, Traced>> given_forms(Graph& graph) const;
  /// The terms of a component's members, with 0 for those of the data unless they are wanted.
  [[nodiscard]] std::vector<Traced> terms_of(const Component& component, bool with_data) const;

  Plan plan;
  std::vector<Coordinate> coordinates;
  std::vector<Piece> pieces;

 private:
  void gather_pieces();
};

/// Whether [priors] gives this node another prior.
bool is_overridden(const Node& node, const Settings& priors);
/// Whether it gives one to the vector that this node helps to make.
bool is_share_of_given_dirichlet(const Node& node, const Settings& priors);

/// In the order of the program. Leaves out of the plan the terms that the engine's priors stand for, and adds
/// Jacobians.
std::vector<Coordinate> coordinates_of(Plan& plan, const Settings& priors);

}  // namespace relmc::bugs
