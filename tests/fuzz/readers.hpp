// Everything that reads users' bytes, for the property tests and for libFuzzer.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace fuzz {

struct Reader {
  std::string name;
  std::function<void(const std::string&)> read;
  std::vector<std::string> samples;  ///< that it accepts
};

const std::vector<Reader>& readers();

/// False if the bytes are refused as bad input. Any other exception is a fault, and passes through.
bool accepts(const Reader& reader, const std::string& bytes);

}  // namespace fuzz
