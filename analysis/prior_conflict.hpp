// Warns of a prior that the user gave and that the data contradict, as they do one that is in the wrong unit.
#pragma once

#include <relmc/analysis/result.hpp>

namespace relmc {

void note_prior_conflict(Result& result);

}  // namespace relmc
