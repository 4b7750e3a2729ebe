// The terminal: results out, warnings, the progress bar, and Ctrl-C.
#pragma once

#include <relmc/engine/run/progress.hpp>
#include <string>
#include <vector>

namespace relmc::cli {

/// From now on Ctrl-C cancels the work through `show_progress`. A second one ends the program.
void catch_interrupts();

/// Draws a bar on standard error if that is a terminal and the work is slow. Returns false after Ctrl-C.
bool show_progress(const Progress& progress);

/// To standard output. Throws std::system_error if that fails.
void print(const std::string& text);

/// From now on a complaint that names [data] also says how to give its keys with no analysis file.
void advise_flags_for_keys();

/// To standard error, as "relmc: <kind>: <text>".
void complain(const char* kind, const std::string& text);
void warn(const std::vector<std::string>& warnings, const std::string& prefix = "");

}  // namespace relmc::cli
