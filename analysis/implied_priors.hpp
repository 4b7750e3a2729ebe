// The prior of a parameter for which another stands in. A result lists it, so [priors] must take that list back.
#pragma once

#include <relmc/base/setting.hpp>

namespace relmc {

inline std::string implied_prior_text(const std::string& stand_in) { return "implied by " + stand_in; }

/// Without those that only point to another of them.
inline Settings without_implied(Settings priors) {
  const std::string opening = implied_prior_text("");
  std::vector<std::string> implied;
  for (const auto& [key, prior] : priors) {
    if (!prior.is<std::string>() || !prior.text().starts_with(opening)) continue;
    const std::string stand_in = prior.text().substr(opening.size());
    if (stand_in != key && priors.find(stand_in) != nullptr) implied.push_back(key);
  }
  for (const std::string& key : implied) priors.erase(key);
  return priors;
}

}  // namespace relmc
