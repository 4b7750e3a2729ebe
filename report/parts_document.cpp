// Fits by parts, as text and as HTML.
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

/// Any part that was fitted, for what all have in common.
const Result& any_result(const Parts& parts) {
  static const Result none;
  const auto fitted = std::ranges::find_if(parts.parts, [](const Part& part) { return part.result.has_value(); });
  return fitted != parts.parts.end() ? *fitted->result : none;
}

/// The main answer of each part, if they are few enough to read as sentences.
void add_parts_answers(Document& document, const Parts& parts) {
  constexpr std::size_t most = 8;
  for (const Part& part : std::span(parts.parts).first(parts.parts.size() <= most ? parts.parts.size() : 0)) {
    const std::vector<Answer> answers =
        part.result ? answers_of(*part.result, Wording(*part.result)) : std::vector<Answer>{};
    if (!answers.empty()) document.say(part.name + ": " + answers.front().text, Paragraph::Tone::answer);
  }
}

Document document_of(const Parts& parts) {
  Document document;
  TextTable data{{parts.by, "data"}, {}, 2};
  TextTable table{summary_header(any_result(parts).interval)};
  Document priors;
  Document extras;
  Document verdicts;
  std::string last_priors;
  for (const Part& part : parts.parts) {
    if (!part.result) {
      verdicts.say(fmt::format("{} was not fitted: {}", part.name, part.error), Paragraph::Tone::bad);
      continue;
    }
    const Result& result = *part.result;
    data.rows.push_back({part.name, result.target->model().notes().data +
                                        (result.remarks.empty() ? "" : ". " + joined(result.remarks, " "))});
    for (std::size_t q = 0; q < result.summaries.size(); ++q)
      table.rows.push_back(summary_row(result, q, part.name + ": " + result.summaries[q].name));
    Document own;
    add_priors(own, result);
    if (!own.items.empty() && std::exchange(last_priors, text_of(own)) != text_of(own)) {
      priors.add(Heading{"Priors of " + part.name + ", and of later parts unless listed"});
      priors.add(own.items.back());
    }
    if (!result.probabilities.empty() || result.classical || result.diagnostics) extras.add(Heading{part.name});
    if (!result.probabilities.empty()) add_probabilities(extras, result);
    if (result.classical) add_classical(extras, *result.classical);
    add_diagnostics(extras, result);
    if (!result.converged)
      verdicts.say(part.name + " DID NOT CONVERGE: " + joined(result.problems, " "), Paragraph::Tone::bad);
  }
  const std::size_t sound = parts.parts.size() - verdicts.items.size();
  verdicts.say(fmt::format("{} of {} converged.", sound, counted(static_cast<double>(parts.parts.size()), "part")),
               verdicts.items.empty() ? Paragraph::Tone::good : Paragraph::Tone::bad);
  document.add(data);
  document.append(std::move(priors));
  document.add(Heading{"Results"});
  document.add(table);
  add_conditions(document, Wording(any_result(parts)));
  document.append(std::move(extras));
  document.add(Gap{});
  document.append(std::move(verdicts));
  return document;
}

/// One plot for each of the first quantities, the answers first, with a row for each part.
std::vector<Figure> parts_figures(const Parts& parts) {
  constexpr std::size_t most_rows = 40;
  std::vector<Figure> figures = interval_figures(any_result(parts), "");
  for (const Part& part : std::span(parts.parts).first(std::min(parts.parts.size(), most_rows))) {
    for (Figure& figure : figures) {
      const std::optional<std::size_t> q = part.result ? part.result->draws.find(figure.title) : std::nullopt;
      if (q) figure.add_row(part.name, band_of(*part.result, *q));
    }
  }
  for (Figure& figure : figures) {
    if (parts.parts.size() > most_rows)
      figure.caption += fmt::format(" The first {} of {} are shown.", most_rows, parts.parts.size());
  }
  return figures;
}

}  // namespace

std::string to_text(const Parts& parts) {
  Document document;
  if (const std::string title = Wording(any_result(parts)).title(); !title.empty()) document.say(title);
  document.append(document_of(parts));
  add_parts_answers(document, parts);
  return text_of(document);
}

Document page_of(const Parts& parts) {
  Document page =
      titled_page(Wording(any_result(parts)).title(), "Fits by " + parts.by, data_file_name(any_result(parts)));
  add_parts_answers(page, parts);
  Document body = document_of(parts);
  const std::vector<Figure> figures = parts_figures(parts);
  body.items.insert(body.items.end() - 1, figures.begin(), figures.end());
  std::vector<std::string> warnings;
  for (const Part& part : parts.parts) {
    if (!part.result) continue;
    for (const std::string& warning : part.result->warnings) warnings.push_back(part.name + ": " + warning);
  }
  return study_page(std::move(page), std::move(body), warnings);
}

std::string to_html(const Parts& parts) { return html_of(page_of(parts)); }

}  // namespace relmc
