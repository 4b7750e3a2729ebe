#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <relmc/base/stopwatch.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/cli/console.hpp>
#include <system_error>

namespace relmc::cli {
namespace {

std::atomic<bool> interrupted = false;
bool bar_is_showing = false;
bool keys_come_from_flags = false;

void clear_bar() {
  if (bar_is_showing) std::fputs("\r\033[K", stderr);
  bar_is_showing = false;
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
}

bool show_progress(const Progress& progress) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  static const Stopwatch clock;
  static double next_time = 0.5;
  if (on_terminal && clock.seconds() >= next_time) {
    constexpr int length = 30;
    std::string bar(length, '.');
    std::fill_n(bar.begin(), std::clamp(static_cast<int>(progress.fraction * length), 0, length), '#');
    std::fprintf(stderr, "\r[%s] %3.0f%% %s, %.0f s\033[K", bar.c_str(), 100 * progress.fraction,
                 std::string(progress.phase).c_str(), clock.seconds());
    bar_is_showing = true;
    next_time = clock.seconds() + 0.1;
  }
  return !interrupted;
}

void print(const std::string& text) {
  clear_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void advise_flags_for_keys() { keys_come_from_flags = true; }

void complain(const char* kind, const std::string& text) {
  clear_bar();
  const bool advises = keys_come_from_flags && text.find("[data]") != std::string::npos;
  std::fprintf(stderr, "relmc: %s: %s%s\n", kind, printable(text).c_str(),
               advises ? " With --model, give a key of [data] as --set KEY=VALUE." : "");
}

void warn(const std::vector<std::string>& warnings, const std::string& prefix) {
  for (const std::string& warning : warnings) complain("warning", prefix + warning);
}

}  // namespace relmc::cli
