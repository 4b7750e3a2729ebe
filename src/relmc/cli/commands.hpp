// The commands, given their flags.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace relmc::cli {

enum Status { done = 0, failed = 1, bad_input = 2, not_converged = 3 };

/// The words of a command line, by flag. The words that follow no flag are under "".
struct Flags {
  std::map<std::string, std::vector<std::string>> words;

  [[nodiscard]] bool has(const std::string& flag) const { return !all(flag).empty(); }
  /// The last one given, or empty.
  [[nodiscard]] std::string text(const std::string& flag) const { return has(flag) ? all(flag).back() : ""; }
  [[nodiscard]] std::vector<std::string> all(const std::string& flag) const {
    return words.contains(flag) ? words.at(flag) : std::vector<std::string>{};
  }
};

Status fit_command(const Flags& flags);
Status check_command(const Flags& flags);
Status compare_command(const Flags& flags);
Status sensitivity_command(const Flags& flags);
Status plan_command(const Flags& flags);
Status calibrate_command(const Flags& flags);
Status diagnose_command(const Flags& flags);
Status system_command(const Flags& flags);
Status prior_command(const Flags& flags);
Status models_command(const Flags& flags);
Status new_command(const Flags& flags);
Status plugin_new_command(const Flags& flags);

}  // namespace relmc::cli
