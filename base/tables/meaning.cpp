#include <algorithm>
#include <cmath>
#include <map>
#include <relmc/base/tables/meaning.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>

namespace relmc {
namespace {

/// A status has a few codes, and even a list of failure modes seldom has more than this.
constexpr std::size_t most_codes = 100;

std::map<std::string, Status, std::less<>> status_words() {
  std::map<std::string, Status, std::less<>> words;
  for (const auto& [status, list] : std::initializer_list<std::pair<Status, std::string_view>>{
           {Status::failed,
            "f,failed,failure,failures,fail,dead,died,death,event,broken,uncensored,not censored,"
            "repair,repaired,replacement"},
           {Status::exact, "exact,exact failure,complete"},
           {Status::left, "left,left censored,l censored,leftcensored,lc"},
           {Status::interval, "interval,interval censored,i censored,intervalcensored,ic"},
           {Status::running,
            "s,c,suspended,suspension,suspensions,suspend,susp,censored,censor,cens,right,right censored,"
            "r censored,rightcensored,rc,running,still running,survived,survivor,surviving,alive,"
            "working,operating,in service,still in service,still working,ok,unfailed,not failed,no failure,runout,run "
            "out,end"},
           {Status::start, "start"}}) {
    for (std::string& word : words_of(list, ",")) words.emplace(std::move(word), status);
  }
  return words;
}

bool is_whole(const std::string& code) { return code.find_first_not_of("0123456789") == std::string::npos; }

}  // namespace

std::string code_at(const Column& column, std::size_t row) {
  if (column.is_empty(row)) return "";
  std::string word = folded(column.label(row));
  if (is_whole(word) && !word.starts_with('0') && word.size() < 16) return word;
  const Readings number = read_number(word);
  return number.is_number() ? exact_text(number.with_point.value_or(number.with_comma.value_or(0))) : word;
}

std::optional<Status> status_named(std::string_view code) {
  static const auto words = status_words();
  const auto found = words.find(joined(words_of(code, " -_."), " "));
  return found == words.end() ? std::nullopt : std::optional(found->second);
}

std::optional<bool> truth_named(std::string_view code) {
  if (among({"1", "yes", "y", "true", "t"}, code)) return true;
  if (among({"0", "no", "n", "false", "f"}, code)) return false;
  return std::nullopt;
}

std::string plain_name(std::string_view name) {
  return joined(words_of(folded(name.substr(0, name.find_first_of("(["))), " _.?"), " ");
}

Content::Content(const Column& column) {
  struct Seen {
    std::size_t cells = 0, first_row = 0;
  };
  std::map<std::string, Seen> seen;
  bool whole = true;
  bool few = true;
  for (std::size_t row = 0; row < column.size() && (whole || few); ++row) {
    const std::string code = code_at(column, row);
    empty += code.empty() ? 1U : 0U;
    if (code.empty()) continue;
    whole = whole && is_whole(code);
    few = few && (seen.size() < most_codes || seen.contains(code));
    if (!few && code != "1") continue;
    if (seen.try_emplace(code, Seen{0, row}).first->second.cells++ == 0) codes.push_back(code);
  }
  if (codes.empty() || !(whole || few)) return;
  const auto all = [&](auto test) { return std::ranges::all_of(codes, test); };
  const auto any = [&](auto test) { return std::ranges::any_of(codes, test); };
  for (const std::string& code : codes) {
    const Status status = status_named(code).value_or(Status::failed);
    if (status != Status::failed && status != Status::exact) censored += seen[code].cells;
    // Among other labels, a letter or "right" is more likely to be a grade or a side.
    if (status == Status::running && (code.size() > 2 || code == "ok") && code != "right" && code != "end")
      running_word = column.label(seen[code].first_row);
  }
  if (all([](const std::string& code) { return status_named(code).has_value(); })) {
    const bool vague = all([](const std::string& code) {
                         return among({"left", "right"}, code);
                       }) ||
                       all([](const std::string& code) {
                         return among({"s", "c", "ok", "lc", "rc", "ic", "start", "end", "complete"}, code);
                       });
    kind = vague ? Kind::sides : Kind::status;
  } else if (all([](const std::string& code) { return truth_named(code).has_value(); })) {
    const auto says = [](bool truth) {
      return [truth](const std::string& code) { return truth_named(code) == truth; };
    };
    if (any(says(true)) && (any(says(false)) || empty > 0)) kind = Kind::truths;
  } else if (!running_word.empty()) {
    kind = Kind::modes;
  } else if (whole && empty == 0) {
    kind = Kind::counts;
    const bool has_gaps =
        any([&](const std::string& code) { return *parse_number(code) > static_cast<double>(codes.size()); });
    // The survivors of a test often share one row, whose count is then many times the median.
    double greatest = 0;
    for (const std::string& code : codes) greatest = std::max(greatest, *parse_number(code));
    std::size_t far_below = 0;
    for (const std::string& code : codes) far_below += 8 * *parse_number(code) <= greatest ? seen[code].cells : 0;
    like_group_sizes =
        has_gaps && !seen.contains("0") && (2 * seen["1"].cells >= column.size() || 2 * far_below > column.size());
  }
}

bool has_word(std::string_view name, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words_of(name), [&](const std::string& word) { return among(words, word); });
}

bool names_a_status(std::string_view name) {
  return name.find("cens") != std::string_view::npos ||
         has_word(name, {"status", "state", "event", "failed", "fail", "suspended", "suspension", "outcome", "result",
                         "delta", "dead", "died", "indicator", "f/s", "f/c"});
}

bool names_a_mode(std::string_view name) { return has_word(name, {"mode", "modes", "cause", "mechanism"}); }

bool names_a_count(std::string_view name) {
  return among({"count",
                "counts",
                "n",
                "qty",
                "quantity",
                "quantities",
                "frequency",
                "freq",
                "number in state",
                "number in group",
                "number of units",
                "no of units",
                "num units",
                "n units",
                "unit count",
                "number of items",
                "number of events",
                "multiplicity",
                "anzahl",
                "cantidad"},
               name);
}

bool names_a_truncation(std::string_view name) {
  return name.starts_with("trun") || name.find(" trun") != std::string_view::npos;
}

bool names_a_gap(std::string_view name) {
  return has_word(name, {"between", "tbf", "gaps", "interarrival", "inter-arrival", "interfailure"}) ||
         name.find("since last") != std::string_view::npos || name.find("since previous") != std::string_view::npos;
}

bool names_a_time(std::string_view name) {
  return name == "t" ||
         has_word(name, {"time",       "times",   "life",       "lifetime",   "age",         "seconds", "minutes",
                         "hours",      "hrs",     "khours",     "days",       "weeks",       "months",  "years",
                         "cycles",     "kcycles", "kilocycles", "megacycles", "revolutions", "km",      "kilometres",
                         "kilometers", "miles",   "kilomiles",  "mileage",    "distance"});
}

}  // namespace relmc
