#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/bugs_loading.hpp>
#include <relmc/analysis/known_keys.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/analysis/side_files.hpp>
#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/bugs/bugs_text.hpp>
#include <relmc/io/tables/table_reader.hpp>

namespace relmc {
namespace {

constexpr std::size_t max_program_bytes = 256 * mebibyte;

bool is_program_text(const Setting& code) { return code.text().find_first_of("{~\n") != std::string::npos; }

std::string bytes_named(const Setting& path, std::size_t limit) {
  if (folded(path.text()).ends_with(".odc"))
    throw InputError({display_name(path.text())},
                     "an .odc document is binary. In WinBUGS or OpenBUGS, open its folds and save it as plain text.");
  return located(path.location(), "", [&] { return read_file(path.text(), limit); });
}

/// As in R, what cannot be in a name becomes a point.
std::string variable_name(std::string column) {
  std::ranges::replace_if(
      column, [](char c) { return std::string_view(" -/()[]%#,").find(c) != std::string_view::npos; }, '.');
  return column;
}

void make_absolute(Settings& settings, const std::string& key) {
  const Setting* given = settings.find(key);
  if (given == nullptr) return;
  Setting::List paths = given->list();
  for (Setting& path : paths) {
    if (path.is<std::string>() && path.text() != "-")
      path = std::filesystem::absolute(path.text()).lexically_normal().string();
  }
  settings.set(key, paths.size() == 1 ? paths.front() : Setting(paths));
}

class BugsGathering {
 public:
  explicit BugsGathering(std::vector<std::string>& remarks) : remarks_(remarks) {}

  void add_variable(const std::string& name, const Setting& variable) {
    if (const Setting* first = variables.find(name)) {
      throw InputError(variable.location(), fmt::format("{} is given twice: here, and in {}. Keep one, or if these are "
                                                        "starting values, put a line above them that says Inits.",
                                                        printable(name), first->location().text()));
    }
    variables.set(name, variable);
  }

  void add_blocks(const std::vector<BugsBlock>& blocks, bool all_are_inits) {
    using enum BugsBlock::Heading;
    for (const BugsBlock& block : blocks) {
      if (!block.by_rows.empty()) say_order(block.by_rows, "row by row, as in WinBUGS");
      if (!block.by_columns.empty()) say_order(block.by_columns, "column by column, as in R and JAGS");
      if (all_are_inits || block.heading == inits) {
        starts.emplace_back(block.variables);
        continue;
      }
      if (block.heading == none && block.is_list && &block != blocks.data()) {
        Setting::List names;
        for (const auto& entry : block.variables) names.emplace_back(entry.first);
        unlabelled.emplace_back(names).locate(block.where);
      }
      in_winbugs_form = in_winbugs_form || block.is_winbugs_form;
      for (const auto& [name, variable] : block.variables) add_variable(name, variable);
    }
  }

  /// Each column is a vector.
  void add_table(const Table& table) {
    for (const ColumnPointer& column : table.columns) {
      const std::string name = variable_name(column->name);
      try {
        add_variable(name, BugsArray{column->numbers_or(not_a_number), {static_cast<double>(column->size())}}.setting(
                               {table.file}));
      } catch (const InputError& error) {
        if (variables.find(name) != nullptr) throw;
        variables.set(name, Settings{{"problem", error.what()}});
      }
    }
    remarks_.insert(remarks_.end(), table.remarks.begin(), table.remarks.end());
    remarks_.insert(remarks_.end(), table.warnings.begin(), table.warnings.end());
  }

  void add_file(const Setting& path, std::string bytes, const Settings& options, bool are_inits) {
    const std::string file = display_name(path.text());
    const bool is_table = among({".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"},
                                folded(std::filesystem::path(path.text()).extension().string())) ||
                          bytes.starts_with("PK");
    const std::string text = is_table ? "" : decode_text(bytes, file).utf8;
    if (!are_inits && (is_table || !is_bugs_data(text))) return add_table(read_table(std::move(bytes), file, options));
    const std::vector<BugsBlock> blocks = read_bugs_text(text, {file}).blocks;
    if (blocks.empty())
      throw InputError({file}, "it has no values in it. Give them as list(...), as an R dump or as JSON.");
    add_blocks(blocks, are_inits);
  }

  Settings variables;
  Setting::List starts, unlabelled;
  bool in_winbugs_form = false;

 private:
  void say_order(const std::vector<std::string>& names, std::string_view order) {
    const std::string remark = fmt::format("Arrays filled {}: {}.", order, printable(joined_briefly(names)));
    if (!among(remarks_, remark)) remarks_.push_back(remark);
  }

  std::vector<std::string>& remarks_;
};

/// A variable may have the name of a key that says how to read a file, such as `layout`, if it is a number.
bool is_bugs_variable(const std::string& key, const Setting& value, const Settings& data) {
  if (key == "file" || !is_reading_key(key)) return key != "file";
  return data.find("file") == nullptr && !value.is<std::string>();
}

std::string all_that_names_nodes(const Analysis& analysis) {
  std::string text;
  for (const auto& [name, formula] : analysis.derived)
    text += name + " " + (formula.is<std::string>() ? formula.text() : "") + " ";
  if (const Setting* below = analysis.report.find("below")) {
    for (const auto& entry : below->table()) text += entry.first + " ";
  }
  return text;
}

}  // namespace

bool is_bugs_file(const std::filesystem::path& path) {
  const std::string extension = folded(path.extension().string());
  if (extension != ".txt") return among({".bug", ".bugs", ".jags", ".jag", ".odc"}, extension);
  try {
    const std::string text = folded(decode_text(read_file(path, max_program_bytes), "").utf8);
    for (std::size_t at = 0; (at = text.find("model", at)) != std::string::npos; ++at) {
      if (Scanner(std::string_view(text).substr(at + std::string_view("model").size()), {}).sees("{")) return true;
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): whatever reads it as a table will say what is wrong
  }
  return false;
}

void resolve_bugs_paths(Settings& settings, const std::filesystem::path& folder) {
  if (const Setting* code = settings.find("code");
      code != nullptr && code->is<std::string>() && !is_program_text(*code))
    resolve_path(settings, "code", folder);
  if (const Setting* inits = settings.find("inits");
      inits != nullptr && std::ranges::all_of(inits->list(), &Setting::is<std::string>))
    resolve_path(settings, "inits", folder);
}

std::string load_bugs(Analysis& analysis, ModelInputs& inputs, std::vector<std::string>& remarks) {
  if (analysis.settings.find("code") == nullptr)
    throw InputError(R"(the model bugs needs its program. Add code = "FILE.bug", or the text itself.)");
  if (const Setting* by = analysis.settings.find("by")) by->refuse("a BUGS program is fitted whole. Remove the key.");
  const Setting given = *analysis.settings.find("code");
  const bool is_inline = is_program_text(given);
  const Location start{is_inline ? "code" : display_name(given.text())};
  const std::string text =
      decode_text(is_inline ? given.text() : bytes_named(given, max_program_bytes), start.file).utf8;
  const BugsText document = read_bugs_text(text, start);
  if (document.code.empty()) throw InputError(start, "there is no program in it. It should have model { ... }.");
  analysis.settings.set("code", text);

  BugsGathering gathering(remarks);
  gathering.add_blocks(document.blocks, false);

  std::vector<std::string> checksums;
  for (const Setting& path :
       analysis.data.find("file") != nullptr ? analysis.data.find("file")->list() : Setting::List{}) {
    std::string bytes = bytes_named(path, max_table_bytes);
    checksums.push_back(checksum(bytes));
    gathering.add_file(path, std::move(bytes), analysis.data, false);
  }
  if (const Setting* stated = analysis.data.find("checksum");
      stated != nullptr && stated->is<std::string>() && stated->text() != joined(checksums, " "))
    stated->refuse(
        fmt::format("the data have changed since then, and are now {}. Remove the key to use them as they are.",
                    joined(checksums, " ")));
  for (const auto& [key, value] : analysis.data) {
    if (!is_bugs_variable(key, value, analysis.data)) continue;
    if (!value.is<std::string>()) {
      gathering.add_variable(key, bugs_array(value).setting(value.location()));
      continue;
    }
    const std::string column = variable_name(value.text());  // a column of a table, under the program's name for it
    if (gathering.variables.find(column) == nullptr)
      value.refuse("it must be numbers, or the name of a column of the data, and there is no such column.");
    const Setting variable = *gathering.variables.find(column);
    gathering.variables.erase(column);
    gathering.add_variable(key, variable);
  }
  for (const Setting& inits :
       analysis.settings.find("inits") != nullptr ? analysis.settings.find("inits")->list() : Setting::List{}) {
    if (inits.is<std::string>()) {
      gathering.add_file(inits, bytes_named(inits, max_table_bytes), {}, true);
      continue;
    }
    Settings values;
    for (const auto& [name, value] : inits.table()) values.set(name, bugs_array(value).setting(value.location()));
    gathering.starts.emplace_back(values);
  }
  make_absolute(analysis.data, "file");
  make_absolute(analysis.settings, "inits");

  Setting code = document.code;
  code.locate({start.file, document.code_line});
  inputs.priors = analysis.priors;
  inputs.settings = analysis.settings;
  inputs.settings.set("code", code);
  inputs.settings.set("variables", gathering.variables);
  inputs.settings.set("inits", gathering.starts);
  inputs.settings.set("unlabelled", gathering.unlabelled);
  inputs.settings.set("prior_only", analysis.options.prior_only);
  inputs.settings.set("mentioned", all_that_names_nodes(analysis));
  if (gathering.in_winbugs_form) inputs.settings.set("likely_dialect", "winbugs");
  const Setting* monitor = analysis.report.find("monitor");
  const bool is_in_report = monitor != nullptr && analysis.options.monitor.empty();
  Setting::List monitored;
  for (const std::string& name : is_in_report ? monitored_names(*monitor) : analysis.options.monitor)
    monitored.emplace_back(name).locate(is_in_report ? monitor->location() : Location{});
  inputs.settings.set("monitor", monitored);
  return joined(checksums, " ");
}

}  // namespace relmc
