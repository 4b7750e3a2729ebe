// R's answers, which tests/data/make_references.R stores.
#pragma once

#include <nlohmann/json.hpp>

#include "support.hpp"

namespace tests {

inline nlohmann::json references() { return nlohmann::json::parse(read(source("tests/data/references.json"))); }

}  // namespace tests
