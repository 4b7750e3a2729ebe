// A model that fails to compile, in the way that a macro picks.
#include <relmc/engine/any_model.hpp>

struct Lacking {
#ifndef NO_PARAMETERS
  static std::vector<relmc::Parameter> parameters() { return {{"x"}}; }
#endif
#if defined(NOT_GENERIC)
  static double log_likelihood(relmc::Point<double> at) { return -at[0]; }
#elif !defined(NO_LIKELIHOOD)
  template <class Real>
  static Real log_likelihood(relmc::Point<Real> at) {
    return -at[0];
  }
#endif
#ifdef NOT_CONST
  template <class Real>
  Real log_prior(relmc::Point<Real> at) {
    return -at[0];
  }
#endif
};

const relmc::ModelPointer model = relmc::any_model(Lacking{});
