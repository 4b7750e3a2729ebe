// What a column means, judged by its name and by its cells. All models and plugins share this one vocabulary.
#pragma once

#include <optional>
#include <relmc/base/tables/table.hpp>

namespace relmc {

/// What a status says of a row's time.
enum class Status {
  failed,    ///< at that time, or between the row's bounds
  exact,     ///< failed at just that time
  left,      ///< failed at some time before it
  interval,  ///< failed between the bounds
  running,   ///< had not failed by then
  start,     ///< came under observation then
};

/// A cell as codes are compared: folded, with 1.0 as 1, and with nothing for any spelling of a missing value.
std::string code_at(const Column& column, std::size_t row);

/// For a code that speaks for itself, such as "suspended" or "left-censored". "f" is taken as failed.
std::optional<Status> status_named(std::string_view code);
/// For 1 and 0, yes and no, or true and false. "f" is taken as false.
std::optional<bool> truth_named(std::string_view code);

/// "Time_to failure (h)" becomes "time to failure".
std::string plain_name(std::string_view name);

/// What the cells of a column look like.
struct Content {
  enum class Kind {
    other,
    status,  ///< only words such as F and S
    sides,   ///< only left and right, or only S or C, which need not be a status
    modes,   ///< a word for a unit still running, among other labels
    truths,  ///< both of 1 and 0, or of yes and no
    counts,  ///< whole numbers, some above 1
  };

  explicit Content(const Column& column);

  Kind kind = Kind::other;
  std::vector<std::string> codes{};  ///< the first few distinct ones, without the empty one
  std::size_t empty = 0;             ///< cells
  std::size_t censored = 0;          ///< cells with a word for anything but a failure at the time given
  std::string running_word{};        ///< as first spelt
  /// Mostly 1, or with one far above the rest, as the counts of grouped lives are and the numbers of lots are not.
  bool like_group_sizes = false;
};

// These take a plain name.
bool has_word(std::string_view name, std::initializer_list<std::string_view> words);
bool names_a_status(std::string_view name);
bool names_a_mode(std::string_view name);
bool names_a_count(std::string_view name);
bool names_a_truncation(std::string_view name);
/// Such as "weeks", "kcycles" or "failure time".
bool names_a_time(std::string_view name);
/// Such as "hours between failures" or "tbf".
bool names_a_gap(std::string_view name);

}  // namespace relmc
