#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/loading.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/files.hpp>
#include <relmc/io/toml.hpp>

namespace relmc {
namespace {

constexpr std::size_t max_analysis_bytes = 64 * mebibyte;

Setting value_of(const std::string& text) {
  try {
    const Settings parsed = parse_toml("value = " + text, "");
    return *parsed.find("value");
  } catch (const InputError&) {
    return text;  // a shell takes the quotes away, so text may come without them
  }
}

Setting placed(const Setting& value, const Location& where) {
  Setting result = value;
  if (value.is<Settings>()) {
    Settings table;
    for (const auto& [key, item] : value.table()) table.set(key, placed(item, where));
    result = table;
  } else if (value.is<Setting::List>()) {
    Setting::List items = value.list();
    for (Setting& item : items) item = placed(item, where);
    result = items;
  }
  result.locate(where);
  return result;
}

std::map<std::string, Settings*> sections_of(Analysis& analysis) {
  return {{"data", &analysis.data}, {"priors", &analysis.priors},           {"report", &analysis.report},
          {"plan", &analysis.plan}, {"sensitivity", &analysis.sensitivity}, {"derived", &analysis.derived}};
}

/// The first "=" outside brackets, since a prior's key may itself hold one, as b[type=2] does.
std::size_t end_of_key(std::string_view assignment) {
  std::size_t depth = 0;
  for (std::size_t i = 0; i < assignment.size(); ++i) {
    if (assignment[i] == '=' && depth == 0) return i;
    if (assignment[i] == '[') ++depth;
    if (assignment[i] == ']' && depth > 0) --depth;
  }
  return std::string::npos;
}

std::string section_of(const std::string& key, const Description& description, const Location& where) {
  const KnownKeys known(description);
  // The model's own keys come before the common ones: `unit` is a role of some models.
  if (among(names_of(description.settings), key)) return "";
  if (among(names_of(description.roles), key)) return "data";
  if (among(names_of(description.report), key)) return "report";
  std::vector<std::string> all;
  for (const auto& [section, keys] :
       {std::pair{"", known.settings}, {"data", known.data}, {"report", known.report}, {"sampler", sampler_keys()}}) {
    if (among(keys, key)) return section;
    all.insert(all.end(), keys.begin(), keys.end());
  }
  throw InputError(
      where, fmt::format("unknown key {0}. Put its section first, as priors.{1} for a prior or data.{1} for data. {2}",
                         in_quotes(key), printable(key), suggestion(key, all)));
}

}  // namespace

Analysis parse_analysis(std::string_view toml, const Registry& registry, const std::filesystem::path& name) {
  const Settings top = parse_toml(toml, display_name(name));
  if (const Setting* format = top.find("format"); format != nullptr && format->whole(1, 1000000) > format_version) {
    format->refuse(fmt::format("this relmc reads format {}. Use a newer release.", format_version));
  }
  const Setting* model = top.find("model");
  if (model == nullptr) {
    throw InputError(
        {display_name(name)},
        R"(no model is named. Add model = "NAME" at the top, before any [section]; `relmc models` lists the names.)");
  }
  Analysis analysis{.model = model->text(), .registry = registry};
  const Description& description =
      located(model->location(), "", [&]() -> const Description& { return registry.description(analysis.model); });
  std::vector<std::string> keys = KnownKeys(description).settings;
  keys.insert(keys.end(), {"model", "format", "data", "priors", "report", "sampler", "plan", "sensitivity", "derived"});
  top.allow_only(keys, "key");
  const std::map<std::string, Settings*> sections = sections_of(analysis);
  for (const auto& [key, value] : top) {
    if (sections.contains(key)) {
      *sections.at(key) = value.table();
    } else if (key == "sampler") {
      apply_settings(value.table(), analysis.options);
    } else if (key != "model" && key != "format") {
      analysis.settings.set(key, value);
    }
  }
  resolve_path(analysis.data, "file", name.parent_path());
  resolve_side_files(analysis.settings, name.parent_path());
  return analysis;
}

Analysis read_analysis(const std::filesystem::path& file, const Registry& registry) {
  return parse_analysis(decode_text(read_file(file, max_analysis_bytes), display_name(file)).utf8, registry, file);
}

void set_key(Analysis& analysis, const std::string& key, const Setting& value) {
  const std::map<std::string, Settings*> sections = sections_of(analysis);
  if (key == "sampler" || sections.contains(key)) {
    const Settings named{{key, value}};  // so that a refusal has the key's name
    const Settings& entries = named.begin()->second.table();
    if (key == "sampler") return apply_settings(entries, analysis.options);
    for (const auto& [name, item] : entries) sections.at(key)->set(name, item);
    return;
  }
  const std::size_t dot = key.find('.');
  const std::string section = dot == std::string::npos
                                  ? section_of(key, analysis.registry.description(analysis.model), value.location())
                                  : key.substr(0, dot);
  std::string name(trimmed(std::string_view(key).substr(dot + 1)));
  if (name.size() > 2 && name.starts_with('"') && name.ends_with('"'))
    name = name.substr(1, name.size() - 2);  // as in TOML
  if (section.empty()) return analysis.settings.set(name, value);
  if (section != "sampler" && !sections.contains(section)) {
    throw InputError(
        value.location(),
        fmt::format("unknown section {}. {}", in_quotes(section),
                    suggestion(section, {"data", "priors", "report", "sampler", "plan", "sensitivity", "derived"})));
  }
  set_key(analysis, section, Settings{{name, value}});
}

void set_key(Analysis& analysis, const std::string& assignment) {
  const std::size_t equals = end_of_key(assignment);
  if (equals == std::string::npos) throw InputError(fmt::format("--set: {} must be key=value.", in_quotes(assignment)));
  const Setting value = placed(value_of(std::string(trimmed(assignment.substr(equals + 1)))), {"--set"});
  set_key(analysis, std::string(trimmed(assignment.substr(0, equals))), value);
}

std::string to_toml(const Analysis& analysis) {
  Settings top{{"format", format_version}, {"model", analysis.model}};
  for (const auto& [key, value] : analysis.settings) top.set(key, value);
  top.set("data", analysis.data);
  top.set("priors", analysis.priors);
  top.set("report", analysis.report);
  top.set("derived", analysis.derived);
  top.set("plan", analysis.plan);
  top.set("sensitivity", analysis.sensitivity);
  top.set("sampler", settings_of(analysis.options));
  return toml_text(top);
}

Target target_of(const Analysis& analysis) { return *Loaded(analysis).build().target; }

}  // namespace relmc
