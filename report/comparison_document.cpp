// A comparison, as text and as HTML.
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

/// The answers that all the candidates give, with the B10 life first: their scores may tie while these differ tenfold.
std::vector<std::string> shared_answers(const Comparison& comparison, const Wording& wording) {
  constexpr std::size_t most = 3;
  const Result& best = comparison.entries.front().check.fit;
  std::vector<std::string> names;
  const auto b10 =
      std::ranges::find_if(best.summaries, [](const Summary& s) { return s.name.starts_with("life(0.1)"); });
  if (b10 != best.summaries.end()) names.push_back(b10->name);
  for (const std::size_t q : headline_quantities(best, wording)) {
    const std::string& name = best.summaries[q].name;
    // A parameter of one name means different things in different models.
    const bool is_parameter = std::ranges::count(best.target->names(), name) > 0;
    if (wording.phrase_of(name).is_known && (!is_parameter || name.ends_with(')') || name.starts_with("b[")) &&
        std::ranges::count(names, name) == 0)
      names.push_back(name);
  }
  std::erase_if(names, [&](const std::string& name) {
    return !std::ranges::all_of(comparison.entries, [&](const Comparison::Entry& entry) {
      return entry.check.fit.draws.find(name).has_value();
    });
  });
  names.resize(std::min(names.size(), most));
  return names;
}

/// A model ends its account of the data with a clause about itself, which the candidates do not share.
std::string compared_data(const Comparison& comparison) {
  std::string text = data_text(comparison.entries.front().check.fit);
  for (const Comparison::Entry& entry : comparison.entries) {
    const std::string other = data_text(entry.check.fit);
    while (!other.starts_with(text) && text.find("; ") != std::string::npos) text.erase(text.rfind("; "));
  }
  return text;
}

void add_shared_answer(Document& document, const Comparison& comparison, const Wording& wording,
                       const std::string& name) {
  const double level = comparison.entries.front().check.fit.interval;
  const Phrase phrase = wording.phrase_of(name);
  const std::string meaning = wording.meaning_of(name);
  TextTable table{{"analysis", "median", percent_text(tails_of(level).lower), percent_text(tails_of(level).upper)}};
  Figure figure{.title = "Each candidate's " + name,
                .caption = "Medians with " + interval_name(level) + "s, the best candidate first.",
                .x = {meaning},
                .curves = {{.style = Curve::Style::points}}};
  Band all{infinity, 0, -infinity};
  for (const Comparison::Entry& entry : comparison.entries) {
    const Band band = band_of(entry.check.fit, *entry.check.fit.draws.find(name));
    table.rows.push_back({entry.name, phrase.number(band.median, band), phrase.number(band.lower, band),
                          phrase.number(band.upper, band)});
    figure.add_row(entry.name, band);
    all = {min(all.lower, band.lower), figure.curves.front().x.front(), max(all.upper, band.upper)};
  }
  figure.x.scale = scale_for(all);
  document.add(Heading{"The " + meaning});
  document.add(table);
  document.add(figure);
}

void add_candidates_plots(Document& document, const Comparison& comparison) {
  std::vector<Figure> plots;
  for (const Comparison::Entry& entry : comparison.entries) {
    std::vector<Figure> figures = model_figures(entry.check.fit, Wording(entry.check.fit));
    if (figures.empty()) continue;
    Figure& plot = plots.emplace_back(std::move(figures.front()));
    if (folded(plot.title).find(folded(entry.name)) == std::string::npos) plot.title = entry.name + ": " + plot.title;
  }
  if (!plots.empty()) document.add(Heading{"Each candidate against the data"});
  for (Figure& plot : plots) document.add(std::move(plot));
}

Document document_of(const Comparison& comparison, bool with_plots) {
  Document document;
  const Comparison::Entry& best = comparison.entries.front();
  TextTable table{{"analysis", "elpd LOO", "difference", "its s.e.", "elpd WAIC", "DIC", "log evid.", "Bayes f.",
                   "its s.e.", "fits"}};
  Figure figure{.title = "Predictive score against the best",
                .caption = "Differences in elpd by PSIS-LOO, with two standard errors each way.",
                .x = {"difference in elpd"},
                .curves = {{.style = Curve::Style::points}}};
  std::vector<std::string> close;
  for (const Comparison::Entry& entry : comparison.entries) {
    const Check& c = entry.check;
    const Estimate factor = entry.log_bayes_factor.value_or(Estimate{not_a_number, not_a_number});
    constexpr std::array fits{"yes", "doubt", "no", "?"};
    table.rows.push_back(
        {entry.name, fixed_text(c.loo.elpd, 1), fixed_text(entry.elpd_difference, 1),
         fixed_text(entry.elpd_difference_standard_error, 1), fixed_text(c.waic.elpd, 1), fixed_text(c.dic.value, 1),
         fixed_text(c.log_evidence ? c.log_evidence->value : not_a_number, 2), number_text(exp(factor.value), 3),
         number_text(exp(factor.value) * factor.mcse, 1), fits[static_cast<std::size_t>(c.verdict)]});
    figure.add_row(entry.name, {entry.elpd_difference - 2 * entry.elpd_difference_standard_error, entry.elpd_difference,
                                entry.elpd_difference + 2 * entry.elpd_difference_standard_error});
    const bool is_close = comparison.ranked_by == "loo"
                              ? !(-entry.elpd_difference > max(2 * entry.elpd_difference_standard_error, 2.0))
                              : factor.value > -log(3.0);
    if (&entry != &best && is_close) close.push_back(entry.name);
  }
  document.add(Heading{"The ranking"});
  document.add(table);
  document.say("Differences and Bayes factors are against the first. One observation is one " +
               best.check.observation_level + ".");
  if (comparison.ranked_by == "loo") document.add(figure);
  if (with_plots) add_candidates_plots(document, comparison);
  const Wording wording(best.check.fit);
  for (const std::string& name : shared_answers(comparison, wording))
    add_shared_answer(document, comparison, wording, name);
  document.add(Gap{});
  for (const Comparison::Entry& entry : comparison.entries) {
    if (!entry.check.fit.converged)
      document.say(entry.name + " DID NOT CONVERGE: " + joined(entry.check.fit.problems, " "), Paragraph::Tone::bad);
  }
  document.say(fmt::format("By {}, {} is best{}.", comparison.ranked_by == "loo" ? "LOO" : "the evidence", best.name,
                           close.empty() ? ", and clearly so" : ", but the data cannot tell it from " + joined(close)),
               Paragraph::Tone::good);
  return document;
}

}  // namespace

std::string to_text(const Comparison& comparison) {
  const Result& best = comparison.entries.front().check.fit;
  Document document;
  if (const std::string title = Wording(best).title(); !title.empty()) document.say(title);
  document.say("Data: " + compared_data(comparison));
  add_remarks(document, best);
  document.append(document_of(comparison, false));
  return text_of(document);
}

Document page_of(const Comparison& comparison) {
  const Result& best = comparison.entries.front().check.fit;
  return study_page(titled_page(Wording(best).title(), "Comparison of models", compared_data(comparison)),
                    document_of(comparison, true), comparison.warnings);
}

std::string to_html(const Comparison& comparison) { return html_of(page_of(comparison)); }

}  // namespace relmc
