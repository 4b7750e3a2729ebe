// A study of sensitivity, as text and as HTML.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/report/fit_figures.hpp>
#include <relmc/report/fit_sections.hpp>
#include <relmc/report/intervals.hpp>
#include <relmc/report/pages.hpp>
#include <relmc/report/study_page.hpp>
#include <relmc/report/words/answers.hpp>

namespace relmc {
namespace {

/// A move of a quarter of an interval's width could change a decision.
constexpr double telling_shift = 0.25;

struct LargestMove {
  double size = -1;
  std::string text = "No quantity varies.";
};

/// In words, for whichever of the median and the two limits moves most.
LargestMove move_of(const Sensitivity::Alternative& a, std::size_t k, Band before, Band after, double level) {
  const Sensitivity::Shift& shift = a.shifts[k];
  const double greatest = shift.greatest();
  if (!is_finite(greatest)) return {};
  const auto [point, from, to] = greatest == shift.median  ? std::tuple{"median", before.median, after.median}
                                 : greatest == shift.lower ? std::tuple{"lower limit", before.lower, after.lower}
                                                           : std::tuple{"upper limit", before.upper, after.upper};
  const int digits = digits_for(before) - 1;
  return {abs(greatest),
          fmt::format("The largest shift is in {} under {} ~ {}: its {} moves from {} to {}{}, by {:.0f}% of the width "
                      "of its first {}{}.",
                      a.summaries[k].name, a.key, a.prior, point, number_text(from, digits), number_text(to, digits),
                      shift.on_log_scale ? ", a factor of " + number_text(max(to / from, from / to), 3) : "",
                      100 * abs(greatest), interval_name(level), shift.on_log_scale ? " on the log scale" : "")};
}

/// Adds its table, and its row to each figure. Returns its largest move.
LargestMove add_alternative(Document& document, std::vector<Figure>& figures, const Result& fit,
                            const Sensitivity::Alternative& a, const std::string& name) {
  document.add(Heading{name + " ~ " + a.prior});
  document.say(a.refitted ? "Refitted, because " + a.reason + "."
                          : fmt::format("By reweighting the first fit (Pareto k {:.2f}).", max(a.pareto_k, -9.99)));
  if (!a.converged) document.say("NOT CONVERGED: " + joined(a.problems, " "), Paragraph::Tone::bad);
  const auto [lower, upper] = tails_of(fit.interval);
  TextTable table{
      {"quantity", "median was", "median", percent_text(lower), percent_text(upper), "mean", "sd", "shift"}};
  LargestMove largest;
  for (std::size_t k = 0; k < a.summaries.size(); ++k) {
    const Summary& s = a.summaries[k];
    const Band band = k < a.intervals.size() ? Band{a.intervals[k].lower, s.median(), a.intervals[k].upper} : s.band();
    const std::optional<std::size_t> q = fit.draws.find(s.name);
    const Band before = q ? band_of(fit, *q) : Band{not_a_number, not_a_number, not_a_number};
    const double shift = k < a.shifts.size() ? a.shifts[k].greatest() : not_a_number;
    table.rows.push_back({s.name});
    for (const double x : {before.median, band.median, band.lower, band.upper, s.mean, s.sd})
      table.rows.back().push_back(number_text(x, digits_for(band)));
    table.rows.back().push_back(is_finite(shift) ? fmt::format("{:+.0f}%", 100 * shift) : "-");
    if (const auto figure = std::ranges::find(figures, s.name, &Figure::title); figure != figures.end())
      figure->add_row(name, band);
    if (is_finite(shift) && abs(shift) > largest.size) largest = move_of(a, k, before, band, fit.interval);
  }
  document.add(table);
  return largest;
}

Document document_of(const Sensitivity& sensitivity) {
  const Result& fit = sensitivity.fit;
  Document document;
  add_verdict(document, fit);
  add_conditions(document, Wording(fit));
  add_priors(document, fit);
  std::vector<Figure> figures = interval_figures(fit, ", under each numbered prior");
  for (Figure& figure : figures) figure.add_row("as given", band_of(fit, *fit.draws.find(figure.title)));
  LargestMove largest;
  for (const Sensitivity::Alternative& a : sensitivity.alternatives) {
    const LargestMove move = add_alternative(document, figures, fit, a,
                                             fmt::format("{}. {}", &a - sensitivity.alternatives.data() + 1, a.key));
    if (move.size > largest.size) largest = move;
  }
  document.say("A shift is the greatest move of the median or a limit, as a share of the first interval's width.");
  for (Figure& figure : figures) document.add(std::move(figure));
  document.say(largest.text, largest.size < telling_shift ? Paragraph::Tone::good : Paragraph::Tone::bad);
  return document;
}

}  // namespace

std::string to_text(const Sensitivity& sensitivity) {
  Document document;
  add_data(document, sensitivity.fit);
  document.append(document_of(sensitivity));
  return text_of(document);
}

Document page_of(const Sensitivity& sensitivity) {
  const Result& fit = sensitivity.fit;
  return study_page(titled_page(fit, "Sensitivity of the " + fit.model + " model to its priors"),
                    document_of(sensitivity), fit.warnings);
}

std::string to_html(const Sensitivity& sensitivity) { return html_of(page_of(sensitivity)); }

}  // namespace relmc
