// The libFuzzer target, which scripts/fuzz builds. The first byte of an input picks the reader.
#include <cstdint>
#include <fstream>

#include "readers.hpp"

/// Puts the readers' samples into the corpus, whose folder is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** words) {
  for (std::size_t r = 0; r < fuzz::readers().size(); ++r) {
    const fuzz::Reader& reader = fuzz::readers()[r];
    for (std::size_t k = 0; k < reader.samples.size(); ++k) {
      std::ofstream(std::string((*words)[*count - 1]) + "/" + reader.name + std::to_string(k), std::ios::binary)
          << static_cast<char>(r) << reader.samples[k];
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0) fuzz::accepts(fuzz::readers()[data[0] % fuzz::readers().size()], {data + 1, data + size});
  return 0;
}
