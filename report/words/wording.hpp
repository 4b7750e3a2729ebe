// The user's words for what a fit reports: plain names, units, conditions and the titles of axes.
#pragma once

#include <relmc/analysis/analysis.hpp>
#include <relmc/analysis/result.hpp>
#include <relmc/base/tables/units.hpp>

namespace relmc {

/// "reliability(100)[pump]" taken apart.
struct QuantityName {
  explicit QuantityName(const std::string& name);

  std::string base;
  std::vector<double> arguments;
  std::string label;
};

/// A name such as "p:share[1]" is a coordinate that a model made for itself, and means nothing to the analyst.
inline bool is_internal(const std::string& name) { return name.find(':') < name.find_first_of("[("); }

struct Phrase {
  /// The side on which a reviewer asks for a bound: a life is bounded from below, and a rate from above.
  enum class Bound { none, lower, upper };

  std::string words;   ///< "the B10 life"; or the bare name, if nothing is known of it
  std::string unit{};  ///< "hours", or "%" for a probability
  Bound bound = Bound::none;
  bool is_known = false;

  /// A value that lies near the band, rounded to suit it, without and with the unit.
  [[nodiscard]] std::string number(double x, Band band) const;
  [[nodiscard]] std::string amount(double x, Band band) const;
};

/// The text under `key` in [report] or at the top of the analysis; empty if there is none.
std::string stated_text(const Analysis& analysis, const std::string& key);

class Wording {
 public:
  explicit Wording(const Result& result);

  [[nodiscard]] const Notes& notes() const { return notes_; }
  /// The analysis's own, or empty.
  [[nodiscard]] const std::string& title() const { return title_; }
  /// Of time or exposure; empty if it is not known.
  [[nodiscard]] const std::string& unit() const { return time_.unit; }

  [[nodiscard]] Phrase phrase_of(const std::string& quantity) const;
  /// Null unless the quantity is a prediction at some condition.
  [[nodiscard]] const Notes::Condition* condition_of(const std::string& quantity) const;
  /// "10 °C and 12 V".
  [[nodiscard]] std::string text_of(const Notes::Condition& condition) const;
  /// "B10 life at 10 °C, in hours"; empty if only the name is known.
  [[nodiscard]] std::string meaning_of(const std::string& quantity) const;

  /// With the user's names and units on its axes, and the level of its intervals in its caption.
  [[nodiscard]] Figure labelled(Figure figure) const;

 private:
  [[nodiscard]] std::string time_noun() const;
  /// With a time in place of the slot.
  [[nodiscard]] std::string with_time(std::string text, const std::string& slot, double time) const;
  /// With the unit in place of "{time}".
  [[nodiscard]] std::string with_unit(std::string text) const;
  /// With "85 °C" in place of "celsius 85".
  [[nodiscard]] std::string with_stresses(std::string text) const;
  [[nodiscard]] std::string axis_title(const std::string& label) const;

  Notes notes_;
  std::map<std::string, std::size_t> conditions_;  ///< by quantity
  std::map<std::string, std::string> columns_;     ///< their names, by role or covariate
  std::string title_;
  Measure time_;
  double level_;
};

}  // namespace relmc
