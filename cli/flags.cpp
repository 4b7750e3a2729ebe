#include <algorithm>
#include <relmc/analysis/bugs_loading.hpp>
#include <relmc/analysis/option_keys.hpp>
#include <relmc/analysis/result.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/cli/console.hpp>
#include <relmc/cli/flags.hpp>

namespace relmc::cli {

Setting value_of(const std::string& flag, const std::string& text) {
  const auto number = parse_number(text);
  Setting value = number && flag != "--seed" ? Setting(*number) : Setting(text);
  value.locate({flag});
  return value;
}

void copy_flag(const Flags& flags, const std::string& flag, Settings& into) {
  std::string key = flag.substr(2);
  std::ranges::replace(key, '-', '_');
  if (flags.has(flag)) into.set(key, value_of(flag, flags.text(flag)));
}

std::optional<std::size_t> whole_flag(const Flags& flags, const std::string& flag, std::size_t least,
                                      std::size_t most) {
  Settings one;
  copy_flag(flags, flag, one);
  return one.empty() ? std::nullopt : std::optional(one.begin()->second.whole(least, most));
}

Registry registry_of(const Flags& flags) {
  Registry registry;
  for (const std::string& library : flags.all("--plugin")) registry.load_plugin(library);
  return registry;
}

namespace {

std::string extension_of(const std::string& file) { return folded(std::filesystem::path(file).extension().string()); }

/// As the files alone describe it.
Analysis analysis_in(const Flags& flags, const std::vector<std::string>& files, const Registry& registry) {
  const std::string& file = files.front();
  const std::string extension = extension_of(file);
  if (!flags.has("--model") &&
      std::ranges::all_of(files, [](const std::string& f) { return extension_of(f) == ".xml"; })) {
    return {.model = "system",
            .settings = {{"structure", files.size() == 1 ? Setting(file) : Setting(files)}},
            .registry = registry,
            .guess_roles = flags.has("--data")};
  }
  if (files.size() > 1)
    throw InputError(
        in_quotes(files[1]) +
        " is one file too many. Only the .xml files of one fault tree go together; a table goes after --data.");
  if (!flags.has("--model") &&
      (extension == ".csv" || extension == ".tsv" || extension == ".xlsx" || extension == ".xls")) {
    throw InputError(file +
                     " is a table, not an analysis file. Say which model to fit to it, as in --model lifetime; `relmc "
                     "models` lists them.");
  }
  if (flags.has("--model") ? flags.text("--model") == "bugs" && extension != ".toml" : is_bugs_file(file))
    return {.model = "bugs", .settings = {{"code", file}}, .registry = registry};
  if (!flags.has("--model")) return read_analysis(file, registry);
  if (extension == ".toml")
    throw InputError(file + " is an analysis file, which names its own model. Leave out --model.");
  advise_flags_for_keys();
  return {.model = flags.text("--model"), .data = {{"file", file}}, .registry = registry, .guess_roles = true};
}

void check_folder(const Flags& flags, const std::string& flag) {
  std::error_code ignored;
  const std::filesystem::path folder = flags.text(flag);
  if (flags.has(flag) &&
      (folder.empty() || (std::filesystem::exists(folder, ignored) && !std::filesystem::is_directory(folder, ignored))))
    throw InputError(flag + ": " + in_quotes(folder.string()) + " is not a folder. Choose another name.");
}

}  // namespace

double interval_of(const Flags& flags) {
  if (!flags.has("--interval")) return Result{}.interval;
  Settings one;
  copy_flag(flags, "--interval", one);
  return one.begin()->second.fraction();
}

Analysis analysis_of(const Flags& flags, const std::vector<std::string>& files, const Registry& registry) {
  Analysis analysis = analysis_in(flags, files, registry);
  if (flags.has("--data")) {
    const bool takes_several = analysis.model == "bugs" && flags.all("--data").size() > 1;
    analysis.data.set("file", takes_several ? Setting(flags.all("--data")) : Setting(flags.text("--data")));
    analysis.data.erase("checksum");
  }
  for (const std::string& assignment : flags.all("--set")) set_key(analysis, assignment);
  for (const char* flag : {"--inits", "--dialect"}) {
    if (flags.has(flag) && analysis.model != "bugs")
      throw InputError(std::string(flag) + " is for programs in the BUGS language. Leave it out.");
  }
  if (flags.has("--inits")) analysis.settings.set("inits", flags.all("--inits"));
  copy_flag(flags, "--dialect", analysis.settings);
  copy_flag(flags, "--mission-time", analysis.settings);
  if (flags.has("--top")) analysis.settings.set("top", flags.text("--top"));
  for (const char* flag : {"--interval", "--bins"}) copy_flag(flags, flag, analysis.report);
  if (flags.has("--monitor")) analysis.report.set("monitor", joined(flags.all("--monitor"), ","));
  if (flags.has("--diagnostics")) analysis.report.set("diagnostics", true);
  // The flag wins over a level that the file gives the classical limits.
  if (const Setting* classical = analysis.report.find("classical");
      flags.has("--interval") && classical != nullptr && classical->is<double>())
    analysis.report.set("classical", true);
  Settings sampler;
  for (const char* flag :
       {"--method", "--ess", "--draws", "--warmup", "--thin", "--chains", "--threads", "--seed", "--max-seconds"})
    copy_flag(flags, flag, sampler);
  if (flags.has("--prior-only")) sampler.set("prior_only", true);
  apply_settings(sampler, analysis.options);
  analysis.options.progress = [](const Progress& progress) {
    [[maybe_unused]] static const bool once = (catch_interrupts(), true);  // until now Ctrl-C simply ends the program
    return show_progress(progress);
  };
  return analysis;
}

Analysis analysis_of(const Flags& flags) { return analysis_of(flags, flags.all(""), registry_of(flags)); }

void check_destinations(const Flags& flags) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path report = flags.text("--report");
  const std::string extension = folded(report.extension().string());
  if (flags.has("--report") && fs::is_regular_file(report, ignored) && extension != ".html" && extension != ".htm") {
    throw InputError("--report: " + report.string() +
                     " exists and is not an .html file, so it will not be replaced. Choose another name.");
  }
  const bool in_output = std::ranges::any_of(std::array{"--output", "--figures"}, [&](const char* flag) {
    return flags.has(flag) &&
           (report.parent_path() / "").lexically_normal() == (fs::path(flags.text(flag)) / "").lexically_normal();
  });
  if (flags.has("--report") &&
      (fs::is_directory(report, ignored) ||
       (report.has_parent_path() && !in_output && !fs::is_directory(report.parent_path(), ignored)))) {
    throw InputError("--report: " + report.string() + " must name a file in a folder that exists.");
  }
  const fs::path folder = flags.text("--output");
  for (const char* flag : {"--output", "--figures"}) check_folder(flags, flag);
  for (const char* name : {"summary.csv", "draws.csv"}) {
    if (flags.has("--output") && fs::exists(folder / name, ignored) && !fs::exists(folder / "summary.json", ignored)) {
      throw InputError("--output: " + (folder / name).string() +
                       " is not from an earlier run, so it will not be replaced. Choose another folder.");
    }
  }
}

}  // namespace relmc::cli
