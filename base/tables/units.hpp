// Units of measure, from the names that people give their columns.
#pragma once

#include <string>

namespace relmc {

/// "Time to failure (h)" is {"Time to failure", "hours"}, and "celsius" is {"", "°C"}.
struct Measure {
  std::string name{};
  std::string unit{};  ///< empty unless the column's name leaves no doubt
};

Measure measure_of(const std::string& column);

/// The unit of time or of use that a column's name states, such as "hours" or "km". Empty if it states none.
std::string unit_of_use(const std::string& column);

/// "hour" for "hours", as it follows "per" or 1.
std::string singular_of(const std::string& unit);

}  // namespace relmc
