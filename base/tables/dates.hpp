// Dates and times of day as people write them.
#pragma once

#include <array>
#include <optional>
#include <relmc/base/setting.hpp>
#include <relmc/base/tables/table.hpp>

namespace relmc {

/// A spreadsheet's number for 1970-01-01.
inline constexpr double serial_of_1970 = 25569;

inline constexpr std::array<std::string_view, 12> month_names{"January",   "February", "March",    "April",
                                                              "May",       "June",     "July",     "August",
                                                              "September", "October",  "November", "December"};

/// From 1 to 12, for a name in lower case or for three or more of its first letters.
std::optional<unsigned> month_named(std::string_view word);

/// Whether the first filled cell looks like a date.
bool holds_dates(const Column& column);
/// Whether most filled cells are numbers that could be dates: 20200105, a spreadsheet's 43835, or seconds since
/// 1970.
bool holds_date_numbers(const Column& column);

/// Days since 1970 for each column, with NaN for an empty cell. The columns share one order of day and month:
/// `order` ("dmy" or "mdy") if given, or else the only one that fits them all. Throws InputError.
std::vector<std::vector<double>> days_of(const std::vector<const Column*>& columns, const Setting* order);

/// The length of the `time_unit` of [data]. Throws InputError.
double seconds_in(const Setting& time_unit);
/// An ISO 8601 duration in days, hours, minutes and seconds, such as P1DT12H or PT90.5S.
std::optional<double> iso_seconds(std::string_view cell);

/// "2024-03-01", with the time of day if it is not midnight.
std::string iso_date(double days_since_1970);

}  // namespace relmc
