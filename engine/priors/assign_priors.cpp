#include <fmt/core.h>

#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/engine/priors/assign_priors.hpp>
#include <set>

namespace relmc {
namespace {

std::vector<std::string> keys_of(const Parameter& parameter) {
  if (parameter.latent && parameter.prior.empty()) return {};
  std::vector<std::string> keys{parameter.name};
  keys.insert(keys.end(), parameter.groups.begin(), parameter.groups.end());
  keys.push_back(parameter.name.substr(0, parameter.name.find('[')));
  return keys;
}

Prior prior_for(const Parameter& parameter, const std::string& text) {
  const bool on_simplex = parameter.support.kind == Support::Kind::simplex;
  if (on_simplex && (text == "flat" || text == "jeffreys")) {
    const std::vector<std::string> alpha(parameter.size, text == "flat" ? "1" : "0.5");
    return Prior("dirichlet(" + joined(alpha) + ")", parameter.support);
  }
  Prior prior(text, parameter.support);
  if (prior.kind() == Prior::Kind::dirichlet && !on_simplex)
    throw InputError("dirichlet is only for probabilities that sum to 1. Try beta.");
  if (prior.kind() == Prior::Kind::lognormal && abs(prior.parameters()[0]) > log(std::numeric_limits<double>::max())) {
    throw InputError(
        "mu is the mean of the log, and no number has such a log. To state a median, write lognormal(median = ..., "
        "error_factor = ...).");
  }
  if (on_simplex && prior.parameters().size() != parameter.size) {
    throw InputError(fmt::format("it needs {} numbers, one for each outcome.", parameter.size));
  }
  if (!(prior.lower() < parameter.possible.upper && prior.upper() > parameter.possible.lower)) {
    throw InputError(fmt::format("the data allow only values between {} and {}, and it has none there. Move it.",
                                 parameter.possible.lower, parameter.possible.upper));
  }
  return prior;
}

}  // namespace

AssignedPrior assign_prior(const Parameter& parameter, const Settings& priors) {
  const std::size_t least_size = parameter.support.kind == Support::Kind::simplex ? 2 : 1;
  if (parameter.name.empty() || !(parameter.support.lower < parameter.support.upper) || parameter.size < least_size) {
    throw InputError(fmt::format(
        "the model's parameter {} needs a name, a lower bound below its upper bound, and a size of {} or more.",
        in_quotes(parameter.name), least_size));
  }
  if (!parameter.labels.empty() && parameter.labels.size() != parameter.size) {
    throw InputError(fmt::format("the model's parameter {} has size {} but {} labels.", in_quotes(parameter.name),
                                 parameter.size, parameter.labels.size()));
  }
  if (parameter.latent) return {parameter, Prior("flat", parameter.support)};
  const Setting* given = nullptr;
  for (const std::string& key : keys_of(parameter)) given = given != nullptr ? given : priors.find(key);
  const std::string text = given == nullptr      ? (parameter.prior.empty() ? "flat" : parameter.prior)
                           : given->is<double>() ? exact_text(given->number())
                                                 : given->text();
  const bool is_default = given == nullptr && !parameter.stated;
  const std::string context =
      fmt::format("the {}prior {} for {}", is_default ? "default " : "", in_quotes(text), printable(parameter.name));
  return {
      parameter,
      located(given != nullptr ? given->location() : Location{}, context, [&] { return prior_for(parameter, text); }),
      is_default};
}

std::vector<AssignedPrior> assign_priors(const std::vector<Parameter>& parameters, const Settings& priors) {
  std::set<std::string> seen;
  std::vector<std::string> known;
  for (const Parameter& parameter : parameters) {
    for (const std::string& key : keys_of(parameter)) {
      if (seen.insert(key).second) known.push_back(key);
    }
  }
  // A prior on the usual parameter would have removed its stand-in, so it is among the choices for a mistyped name.
  for (const Parameter& parameter : parameters) {
    const std::string& usual = parameter.stands_for.name;
    if (!usual.empty() && priors.find(usual) == nullptr && !seen.contains(usual)) known.push_back(usual);
  }
  priors.allow_only(known, "parameter in [priors]");
  std::vector<AssignedPrior> assigned;
  assigned.reserve(parameters.size());
  for (const Parameter& parameter : parameters) assigned.push_back(assign_prior(parameter, priors));
  return assigned;
}

}  // namespace relmc
