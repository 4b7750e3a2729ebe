// Temperatures under `at` that seem to be on another scale than the data's.
#pragma once

#include <relmc/models/model_inputs.hpp>

namespace relmc {

/// A warning for each covariate of an arrhenius term that has one. The inputs must have made a model.
std::vector<std::string> doubtful_temperatures(const ModelInputs& inputs);

}  // namespace relmc
