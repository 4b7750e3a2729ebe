// The libFuzzer target, which scripts/fuzz builds. The first byte of an input picks the reader, unless
// RELMC_FUZZ_READER names the only one.
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "readers.hpp"

namespace {

std::vector<fuzz::Reader> chosen;

}  // namespace

/// Puts the readers' samples into the corpus, whose folder is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** words) {
  const char* only = std::getenv("RELMC_FUZZ_READER");
  for (const fuzz::Reader& reader : fuzz::readers()) {
    if (only != nullptr && *only != 0 && std::string(reader.name) != only) continue;
    for (std::size_t k = 0; k < reader.samples.size(); ++k) {
      std::ofstream(std::string((*words)[*count - 1]) + "/" + reader.name + std::to_string(k), std::ios::binary)
          << static_cast<char>(chosen.size()) << reader.samples[k];
    }
    chosen.push_back(reader);
  }
  if (!chosen.empty()) return 0;
  std::cerr << "There is no reader of that name. tests/fuzz/readers.cpp lists them.\n";
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0) fuzz::accepts(chosen[data[0] % chosen.size()], {data + 1, data + size});
  return 0;
}
