// What a model is. Write a struct that meets the concept `Model`; docs/writing-a-model.md has the optional parts.
#pragma once

#include <concepts>
#include <optional>
#include <relmc/engine/figure.hpp>
#include <relmc/engine/parameter.hpp>
#include <relmc/engine/random.hpp>
#include <span>
#include <string>
#include <vector>

namespace relmc {

/// Something that a model computes from each draw.
struct Quantity {
  enum class Kind {
    general,
    light_tailed,  ///< its mean exists whatever the draws look like, as a probability's does
    coefficient,   ///< its chance of being positive is of interest
    event,         ///< 1 or 0, so that its mean is a probability
  };

  std::string name;
  Kind kind = Kind::general;
};

/// One independent piece of the data, or `count` identical ones.
struct Observation {
  enum class Kind { measured, lifetime, still_running, interval, count };

  double value = not_a_number;
  double count = 1;
  Kind kind = Kind::measured;
  double saturated = not_a_number;  ///< for a count, the greatest log likelihood that any mean could give it
};

/// Where an observation y stands in its distribution. For an exact continuous one the two logs are equal.
template <class Real>
struct Standing {
  Real log_reached;          ///< log P(Y >= y)
  Real log_exceeded;         ///< log P(Y > y)
  Real mean = not_a_number;  ///< needed for counts only
};

/// Parameters, by place, that Gibbs sampling can update without evaluating the whole model.
struct Block {
  std::vector<std::size_t> places;
  bool exact = false;  ///< by `draw_block`, and otherwise by Metropolis steps on `block_terms`
};

/// Sufficient statistics, from which the exact posterior follows when the priors are conjugate.
struct Sufficient {
  enum class Kind {
    binomial,     ///< successes, failures
    poisson,      ///< events, exposure
    normal,       ///< count, mean, sum of squared deviations; the parameters are the mean and the sd
    multinomial,  ///< the count of each outcome
  };

  Kind kind;
  std::vector<double> statistics;
};

/// What a model has to tell the analyst.
struct Notes {
  std::string data{};  ///< the data as read: "12 failures and 58 suspensions"
  std::vector<std::string> warnings{};
  std::string observation = "row";  ///< the level at which the likelihood is pointwise
};

namespace detail {

template <class M>
concept DeclaresParameters = requires(const M& model) {
  { model.parameters() } -> std::convertible_to<std::vector<Parameter>>;
};

template <class M, class Real>
concept HasLogLikelihood = requires(const M& model, Point<Real> at) {
  { model.log_likelihood(at) } -> std::convertible_to<Real>;
};

}  // namespace detail

template <class M>
concept Model =
    detail::DeclaresParameters<M> && detail::HasLogLikelihood<M, double> && detail::HasLogLikelihood<M, Pack>;

namespace detail {

/// True for a model. For anything else it stops the compiler, with a sentence that says what is lacking.
template <class M>
constexpr bool require_model() {
  static_assert(DeclaresParameters<M>, "a model needs: std::vector<relmc::Parameter> parameters() const");
  static_assert(HasLogLikelihood<M, double> || HasLogLikelihood<M, Pack>,
                "a model needs: template <class Real> Real log_likelihood(relmc::Point<Real> at) const");
  static_assert(HasLogLikelihood<M, double> == HasLogLikelihood<M, Pack>,
                "a model's log_likelihood must be a template on its number type");
  return Model<M>;
}

}  // namespace detail

}  // namespace relmc
