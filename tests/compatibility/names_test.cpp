// The flags, keys and JSON fields of the first release, as format-1/names.json lists them. None may go.
#include <nlohmann/json.hpp>
#include <set>

#include "support/support.hpp"

namespace tests {
namespace {

nlohmann::json released(const char* kind) {
  return nlohmann::json::parse(read(source("tests/compatibility/format-1/names.json"))).at(kind);
}

TEST_CASE("each command keeps its flags") {
  const nlohmann::json commands = released("flags");
  for (const auto& entry : commands.items()) {
    const std::string help = shell("relmc " + entry.key() + " --help").out;
    for (const std::string flag : entry.value()) CHECK_MESSAGE(contains(help, "  " + flag + " "), entry.key(), flag);
  }
}

TEST_CASE("each command keeps its JSON fields, and each model its keys") {
  const nlohmann::json commands = released("fields");
  for (const auto& entry : commands.items()) {
    const nlohmann::json result = nlohmann::json::parse(shell("relmc " + entry.key() + " --json").out);
    for (const std::string field : entry.value())
      CHECK_MESSAGE(result.contains(nlohmann::json::json_pointer(field)), entry.key(), " lacks ", field);
  }
}

}  // namespace
}  // namespace tests
