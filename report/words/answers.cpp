#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/loading.hpp>
#include <relmc/analysis/run.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/report/document.hpp>
#include <relmc/report/intervals.hpp>
#include <relmc/report/words/answers.hpp>
#include <relmc/report/words/rounding.hpp>

namespace relmc {
namespace {

// So few sentences leave room for the verdict and a plot on the first screen. The table has the rest.
constexpr std::size_t most_asked = 4;
constexpr std::size_t most_headlines = 6;
constexpr std::size_t most_readings = 2;

/// Below odds of four to one, a reading names both sides.
constexpr double clear_reading = 0.8;

bool is_parameter(const Result& result, const std::string& name) {
  return result.target && std::ranges::count(result.target->names(), name) > 0;
}

/// A name with an argument, as life(0.1), comes of a key in [report], unless it only stands in for a parameter.
bool was_asked(const Result& result, const Wording& wording, const std::string& quantity) {
  const QuantityName name(quantity);
  const Analysis* analysis = result.provenance ? &result.provenance->analysis : nullptr;
  if (analysis != nullptr && analysis->derived.find(quantity) != nullptr) return true;
  // These come with the hazard and with the predicted failures, which say as much.
  if (name.arguments.empty() || among({"cumulative_hazard", "average_hazard"}, name.base)) return false;
  if (name.base == "expected_failures" && result.draws.find("predicted" + quantity.substr(quantity.find('_'))))
    return false;
  if (!name.label.empty() && name.label != "system" && wording.condition_of(quantity) == nullptr) return false;
  if (!is_parameter(result, quantity)) return true;
  const Setting* key = analysis != nullptr ? analysis->report.find(name.base + "_at") : nullptr;
  return key != nullptr && std::ranges::any_of(key->list(), [&](const Setting& item) {
           return item.is<double>() && item.number() == name.arguments.front();
         });
}

/// "At 10 °C, the B10 life", or "The B10 life".
std::string subject_of(const Wording& wording, const std::string& quantity, std::string opening = "") {
  const Phrase phrase = wording.phrase_of(quantity);
  if (const Notes::Condition* condition = wording.condition_of(quantity))
    opening = "at " + wording.text_of(*condition) + ", " + opening;
  const bool starts_with_name = opening.empty() && !phrase.is_known;
  std::string subject = opening + phrase.words;
  if (!starts_with_name && subject.front() >= 'a' && subject.front() <= 'z') subject.front() += 'A' - 'a';
  return subject;
}

std::string odds_text(double p) {
  return p > 0.995 ? "over 99%" : p < 0.005 ? "under 1%" : fmt::format("{:.0f}%", 100 * p);
}

std::string estimate_text(const Result& result, const Wording& wording, std::size_t q) {
  const Summary& summary = result.summaries[q];
  if (summary.kind == Quantity::Kind::event)
    return subject_of(wording, summary.name, "the probability of ") + " is " + odds_text(summary.mean) + ".";
  const Phrase phrase = wording.phrase_of(summary.name);
  const Band band = band_of(result, q);
  const std::string estimate = subject_of(wording, summary.name) + " is " + phrase.amount(band.median, band);
  if (summary.constant || band.lower == infinity) return estimate + ".";
  return fmt::format("{} ({} {} to {}).", estimate, interval_name(result.interval),
                     is_finite(band.median) ? phrase.number(band.lower, band) : phrase.amount(band.lower, band),
                     band.upper == infinity ? "infinity" : phrase.number(band.upper, band));
}

std::string reading_text(const Result& result, const Notes::Reading& reading) {
  const double below = probability_below(result, reading.quantity, reading.threshold).estimate.value;
  if (std::isnan(below)) return "";
  if (!reading.below.empty() && !reading.above.empty() && max(below, 1 - below) < clear_reading) {
    return fmt::format("It is not clear whether {} or {}: the probabilities are {} and {}.", reading.below,
                       reading.above, odds_text(below), odds_text(1 - below));
  }
  const bool tells_below = reading.above.empty() || (!reading.below.empty() && below > 0.5);
  return fmt::format("The probability is {} that {}.", odds_text(tells_below ? below : 1 - below),
                     tells_below ? reading.below : reading.above);
}

std::string bound_text(const Result& result, const Wording& wording, std::size_t q) {
  const Summary& summary = result.summaries[q];
  const Phrase phrase = wording.phrase_of(summary.name);
  if (phrase.bound == Phrase::Bound::none || summary.constant) return "";
  const bool is_lower = phrase.bound == Phrase::Bound::lower;
  const double bound = quantile_of(result, q, is_lower ? 1 - result.interval : result.interval);
  if (!is_finite(bound)) return "";
  return fmt::format("{} is at {} {}.",
                     subject_of(wording, summary.name, "with " + percent_text(result.interval) + " probability "),
                     is_lower ? "least" : "most", phrase.amount(bound, band_of(result, q)));
}

std::string limit_text(const Wording& wording, const Probability& p) {
  const std::string unit = wording.phrase_of(p.quantity).unit;
  return fmt::format("{} is below {}{}.",
                     subject_of(wording, p.quantity, "the probability is " + odds_text(p.estimate.value) + " that "),
                     grouped_text(p.below), unit.empty() || unit == "%" ? "" : " " + unit);
}

}  // namespace

std::vector<std::size_t> headline_quantities(const Result& result, const Wording& wording) {
  std::vector<std::size_t> chosen;
  const auto choose = [&](std::size_t most, auto wanted) {
    for (std::size_t q = 0; q < result.summaries.size() && chosen.size() < most; ++q) {
      const Summary& s = result.summaries[q];
      if (!std::isnan(s.median()) && std::ranges::count(chosen, q) == 0 && wanted(s)) chosen.push_back(q);
    }
  };
  const auto varies = [](const Summary& s) { return !s.constant && s.kind != Quantity::Kind::event; };
  // Of a grid of conditions, the first few would all be of one quantity, so each condition gives its first.
  std::vector<const Notes::Condition*> told;
  const auto opens_its_condition = [&](const Summary& s) {
    const Notes::Condition* condition = wording.condition_of(s.name);
    if (condition == nullptr || std::ranges::count(told, condition) > 0) return false;
    told.push_back(condition);
    return true;
  };
  const auto asked = [&](const Summary& s) { return was_asked(result, wording, s.name); };
  choose(most_asked, [&](const Summary& s) { return asked(s) && opens_its_condition(s); });
  choose(most_asked, opens_its_condition);
  choose(most_asked, asked);
  std::ranges::sort(chosen);  // which brings those of one condition together
  for (const Notes::Headline& headline : wording.notes().headlines)
    choose(most_headlines, [&](const Summary& s) { return s.name == headline.quantity; });
  if (!wording.notes().headlines.empty() && !chosen.empty()) return chosen;

  const auto is_whole = [](const Summary& s) {
    return s.name.find('[') == std::string::npos || s.name.ends_with("[system]");
  };
  choose(most_asked, [&](const Summary& s) {
    return varies(s) && is_whole(s) && s.name.find('(') == std::string::npos && !s.name.starts_with("predicted") &&
           wording.phrase_of(s.name).is_known;
  });
  if (chosen.empty()) choose(most_asked, [&](const Summary& s) { return varies(s) && is_whole(s); });
  if (chosen.empty()) choose(most_asked, varies);
  return chosen;
}

std::vector<Answer> answers_of(const Result& result, const Wording& wording) {
  std::vector<Answer> answers;
  const std::vector<std::size_t> headlines = headline_quantities(result, wording);
  answers.reserve(headlines.size());
  for (const std::size_t q : headlines)
    answers.push_back({result.summaries[q].name, estimate_text(result, wording, q)});
  for (const Probability& p :
       std::span(result.probabilities).first(std::min(result.probabilities.size(), most_readings)))
    answers.push_back({p.quantity, limit_text(wording, p)});
  const std::vector<Notes::Reading>& readings = wording.notes().readings;
  for (const Notes::Reading& reading : std::span(readings).first(std::min(readings.size(), most_readings))) {
    const std::optional<std::size_t> q = result.draws.find(reading.quantity);
    // An event may be certain. Anything else that is constant was fixed by the analyst, and is no finding.
    if (q && (!result.summaries[*q].constant || result.summaries[*q].kind == Quantity::Kind::event))
      answers.push_back({reading.quantity, reading_text(result, reading)});
  }
  if (!headlines.empty()) answers.push_back({answers.front().quantity, bound_text(result, wording, headlines.front())});
  std::erase_if(answers, [](const Answer& answer) { return answer.text.empty(); });
  return answers;
}

}  // namespace relmc
