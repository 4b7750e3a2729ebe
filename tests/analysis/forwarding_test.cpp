// C++ cannot ask whether a class overrides every virtual function, so this reads the headers.
#include <set>

#include "support/support.hpp"

namespace tests {
namespace {

/// Each function's name once for each overload, from the declarations that have that word.
std::multiset<std::string> functions_marked(const std::string& header, const std::string& word) {
  const std::string text = read(source(header));
  std::multiset<std::string> names;
  for (std::size_t at = 0; (at = text.find(word, at)) != std::string::npos; at += word.size()) {
    const std::size_t open = word == " virtual " ? text.find('(', at) : text.rfind('(', at);
    const std::size_t start = text.rfind(' ', open) + 1;
    if (text[start] != '~' && text.rfind("//", at) + 1 <= text.rfind('\n', at))
      names.insert(text.substr(start, open - start));
  }
  return names;
}

TEST_CASE("a model that wraps another hands on every call") {
  const std::multiset<std::string> all = functions_marked("engine/any_model.hpp", " virtual ");
  REQUIRE(all.count("log_likelihood") == 2);
  for (const std::string header : {"analysis/forwarding_model.hpp", "engine/any_model.hpp"}) {
    const std::multiset<std::string> overridden = functions_marked(header, " override");
    for (const std::string& name : all) CHECK_MESSAGE(overridden.count(name) == all.count(name), header, ": ", name);
  }
}

}  // namespace
}  // namespace tests
