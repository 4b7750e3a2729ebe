#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/io/toml.hpp>
#include <sstream>

namespace relmc {
namespace {

constexpr std::size_t most_dots = 64;

Location location_of(const toml::source_region& source, const std::string& file) {
  return {file, source.begin.line, source.begin.column};
}

Setting setting_of(const toml::node& node, const std::string& file);

Settings settings_of(const toml::table& table, const std::string& file) {
  std::vector<std::pair<std::string, const toml::node*>> entries;
  for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
  sort_stably(entries,
              [](const auto& a, const auto& b) { return a.second->source().begin < b.second->source().begin; });
  Settings settings;
  for (const auto& [key, node] : entries) settings.set(key, setting_of(*node, file));
  return settings;
}

Setting setting_of(const toml::node& node, const std::string& file) {
  Setting setting = node.visit([&]<class Node>(const Node& value) -> Setting {
    if constexpr (toml::is_table<Node>) {
      return settings_of(value, file);
    } else if constexpr (toml::is_array<Node>) {
      Setting::List items;
      for (const toml::node& item : value) items.push_back(setting_of(item, file));
      return items;
    } else if constexpr (toml::is_string<Node> || toml::is_number<Node> || toml::is_boolean<Node>) {
      return value.get();
    } else {
      std::ostringstream date;
      date << value.get();
      return date.str();
    }
  });
  setting.locate(location_of(node.source(), file));
  return setting;
}

/// The end of the comment or string that starts at `start`. An unclosed string ends where the parser would stop.
std::size_t end_of_text(std::string_view text, std::size_t start) {
  const char opening = text[start];
  if (opening == '#') return std::min(text.find('\n', start), text.size());
  const std::string triple(3, opening);
  const bool is_long = text.substr(start).starts_with(triple);
  for (std::size_t i = start + (is_long ? 3 : 1); i < text.size(); ++i) {
    if (is_long && text.substr(i).starts_with(triple)) return std::min(text.find_first_not_of(opening, i), text.size());
    if (!is_long && (text[i] == opening || text[i] == '\n')) return i + 1;
    if (opening == '"' && text[i] == '\\') ++i;
  }
  return text.size();
}

/// toml++ bounds the nesting of values but not of dotted keys, which it then walks by recursion.
void require_shallow_keys(std::string_view text, const std::string& file) {
  std::size_t dots = 0;
  for (std::size_t i = 0; i < text.size();) {
    const char c = text[i];
    i = c == '#' || c == '"' || c == '\'' ? end_of_text(text, i) : i + 1;
    dots = c == '\n' || c == ',' || c == '=' ? 0 : dots + (c == '.' ? 1 : 0);
    if (dots > most_dots)
      throw InputError({file, static_cast<std::uint32_t>(std::ranges::count(text.substr(0, i), '\n') + 1)},
                       fmt::format("a key here has more than {} dots, which is the limit.", most_dots));
  }
}

std::string advice(std::string_view text, std::uint32_t line) {
  for (std::uint32_t i = 1; i < line; ++i) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  text = text.substr(0, text.find('\n'));
  const auto holds = [&](std::string_view part) { return text.find(part) != std::string_view::npos; };
  const std::string remedy =
      holds("\u201C") || holds("\u201D") || holds("\u2018") ? "Use straight quotes, not curly ones."
      : holds(no_break_space)                               ? "It holds a no-break space: type a plain one."
      : holds("\\")                                         ? "Write a path with / or in 'single quotes'."
                    : R"(Each line is key = value, with text in "quotes" and a point in decimals.)";
  return fmt::format("The line is {}. {}", in_quotes(trimmed(text)), remedy);
}

/// With `in_lines`, as a multi-line string, which keeps a program readable.
std::string quoted_string(std::string_view text, bool in_lines = false) {
  const std::string quote(in_lines ? 3 : 1, '"');
  std::string result = quote + (in_lines ? "\n" : "");
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_control = (byte < 0x20 || byte == 0x7F) && !(in_lines && (c == '\n' || c == '\t'));
    result += c == '"' || c == '\\' ? std::string{'\\', c}
              : is_control          ? fmt::format("\\u{:04X}", byte)
                                    : std::string{c};
  }
  return result + quote;
}

std::string key_text(const std::string& key) {
  const bool bare = !key.empty() && std::ranges::all_of(key, [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_' || c == '-');
  });
  return bare ? key : quoted_string(key);
}

std::string value_text(const Setting& setting) {
  if (setting.is<bool>()) return setting.flag() ? "true" : "false";
  if (setting.is<double>()) return exact_text(std::get<double>(setting.content()));
  if (setting.is<std::string>()) return quoted_string(setting.text(), setting.text().find('\n') != std::string::npos);
  std::vector<std::string> parts;
  if (setting.is<Settings>()) {
    for (const auto& [key, value] : setting.table()) parts.push_back(key_text(key) + " = " + value_text(value));
    return "{ " + joined(parts) + " }";
  }
  for (const Setting& item : setting.list()) parts.push_back(value_text(item));
  return "[" + joined(parts) + "]";
}

}  // namespace

Settings parse_toml(std::string_view text, const std::string& file) {
  require_shallow_keys(text, file);
  try {
    return settings_of(toml::parse(text), file);
  } catch (const toml::parse_error& error) {
    throw InputError(location_of(error.source(), file),
                     fmt::format("this is not valid TOML ({}). {}", printable(error.description()),
                                 advice(text, error.source().begin.line)));
  }
}

std::string toml_text(const Settings& settings) {
  std::string top;
  std::string sections;
  for (const auto& [key, value] : settings) {
    if (!value.is<Settings>()) top += key_text(key) + " = " + value_text(value) + "\n";
    if (!value.is<Settings>() || value.table().empty()) continue;
    sections += "\n[" + key_text(key) + "]\n";
    for (const auto& [name, item] : value.table()) sections += key_text(name) + " = " + value_text(item) + "\n";
  }
  return top + sections;
}

}  // namespace relmc
