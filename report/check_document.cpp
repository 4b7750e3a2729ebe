// A check, as text and as HTML.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/models/life/nonparametric.hpp>
#include <relmc/report/fit_figures.hpp>
#include <relmc/report/fit_sections.hpp>
#include <relmc/report/intervals.hpp>
#include <relmc/report/observation_lines.hpp>
#include <relmc/report/pages.hpp>
#include <relmc/report/study_page.hpp>

namespace relmc {
namespace {

void add_residual_figures(Document& document, const Check& check) {
  Curve deviance{.style = Curve::Style::points};
  Curve k{.style = Curve::Style::points};
  std::vector<LifeRow> residuals;
  const bool by_line = std::ranges::none_of(
      check.observations, [&](const ObservationCheck& c) { return lines_of(check.fit, c.observation).empty(); });
  const Axis along{by_line ? "line of the table" : "observation"};
  for (const ObservationCheck& c : check.observations) {
    k.x.push_back(static_cast<double>(by_line ? lines_of(check.fit, c.observation).front() : k.x.size() + 1));
    k.y.push_back(c.pareto_k);
    deviance.y.push_back(c.deviance_residual);
    if (c.cox_snell > 0)
      residuals.push_back({c.cox_snell, c.observation.kind == Observation::Kind::lifetime ? c.cox_snell : infinity, 0,
                           c.observation.count});
  }
  deviance.x = k.x;
  Curve hazard{.label = "residuals", .style = Curve::Style::points};
  for (const FailureStep& step : nonparametric_estimate(residuals)) {
    hazard.x.push_back(step.to);
    hazard.y.push_back(-log1p(-(step.before + step.after) / 2));
  }
  if (!hazard.x.empty()) {
    document.add(
        Figure{.title = "Cox-Snell residuals",
               .caption = "If the model is right, they are exponential and follow the line.",
               .x = {"residual"},
               .y = {"its cumulative hazard"},
               .curves = {hazard, {.label = "expected", .x = {0, hazard.x.back()}, .y = {0, hazard.x.back()}}}});
  }
  document.add(Figure{.title = "Deviance residuals",
                      .caption = "Posterior means. Few should lie beyond 2 either way.",
                      .x = along,
                      .y = {"residual"},
                      .curves = {deviance}});
  document.add(Figure{.title = "Influence",
                      .caption = "An observation above 0.7 sways the fit too much for LOO to be trusted.",
                      .x = along,
                      .y = {"Pareto k"},
                      .curves = {k}});
}

/// "line 7", "lines 7, 9 and 2 more"; or, where the data are from no table, its rows or its number.
std::string observation_name(const Check& check, const ObservationCheck& c) {
  constexpr std::size_t most_named = 3;
  const std::vector<std::size_t> lines = lines_of(check.fit, c.observation);
  std::vector<std::string> numbers;
  for (const std::size_t k : lines.empty() ? c.observation.rows : lines)
    numbers.push_back(std::to_string(lines.empty() ? k + 1 : k));
  const std::string name = numbers.empty()
                               ? std::to_string(&c - check.observations.data() + 1)
                               : fmt::format("{}{} {}", lines.empty() ? "row" : "line", numbers.size() > 1 ? "s" : "",
                                             joined_briefly(numbers, most_named));
  return name + (c.observation.kind == Observation::Kind::still_running ? " (suspended)" : "");
}

void add_largest_residuals(Document& document, const Check& check) {
  std::vector<const ObservationCheck*> ranked;
  for (const ObservationCheck& c : check.observations) {
    if (!std::isnan(c.deviance_residual) && c.observation.count > 0) ranked.push_back(&c);
  }
  if (ranked.empty()) return;
  sort_stably(ranked, std::greater{}, [](const ObservationCheck* c) { return abs(c->deviance_residual); });
  ranked.resize(std::min<std::size_t>(ranked.size(), 5));
  document.add(Heading{"The largest residuals"});
  TextTable table{{"observation", "value", "deviance", "Cox-Snell", "Pareto k"}};
  for (const ObservationCheck* c : ranked) {
    table.rows.push_back({observation_name(check, *c), number_text(c->observation.value, 6),
                          fixed_text(c->deviance_residual, 2), number_text(c->cox_snell, 3),
                          fixed_text(max(c->pareto_k, -9.99), 2)});
  }
  document.add(table);
}

Document document_of(const Check& check) {
  Document document;
  add_verdict(document, check.fit);
  add_priors(document, check.fit);
  document.add(Heading{"Criteria"});
  document.say("One observation is one " + check.observation_level + ".");
  TextTable criteria{
      {"criterion", "value", "std. error", "parameters"},
      {{"DIC (lower is better)", fixed_text(check.dic.value, 2), "-", fixed_text(check.dic.effective_parameters, 2)}}};
  for (const auto& [name, c] :
       {std::pair{"elpd by WAIC (higher is better)", check.waic}, {"elpd by PSIS-LOO", check.loo}}) {
    if (!check.observations.empty())
      criteria.rows.push_back(
          {name, fixed_text(c.elpd, 2), fixed_text(c.standard_error, 2), fixed_text(c.effective_parameters, 2)});
  }
  if (check.log_evidence)
    criteria.rows.push_back(
        {"log evidence", fixed_text(check.log_evidence->value, 3), fixed_text(check.log_evidence->mcse, 3), "-"});
  document.add(criteria);
  if (!check.observations.empty()) {
    document.say(fmt::format("The largest Pareto k is {:.2f}; LOO is reliable below {}.",
                             max(std::ranges::max(check.observations, {}, &ObservationCheck::pareto_k).pareto_k, -9.99),
                             pareto_k_limit));
  }
  if (const auto& test = check.chi_squared) {
    document.say(fmt::format(
        "Bayesian chi-squared on {} bins: {:.1f}% of draws exceed the 0.95 reference, {:.2f}; about 5% should.",
        test->bins, 100 * test->share_above, test->reference));
  }
  if (!check.predictive_checks.empty()) {
    document.add(Heading{"The data against data simulated from the fit"});
    const auto [lower, upper] = tails_of(check.fit.interval);
    TextTable table{{"statistic", "observed", percent_text(lower), "median", percent_text(upper), "share above"}};
    for (const PredictiveCheck& c : check.predictive_checks) {
      table.rows.push_back({c.statistic, number_text(c.observed), number_text(c.ends.lower),
                            number_text(c.simulated.median), number_text(c.ends.upper), fixed_text(c.p_value, 3)});
    }
    document.add(table);
  }
  add_largest_residuals(document, check);
  add_residual_figures(document, check);
  for (const std::string& reason : check.omitted) document.say(reason);
  document.say(check.conclusion, check.verdict == Check::Verdict::fits ? Paragraph::Tone::good : Paragraph::Tone::bad);
  return document;
}

}  // namespace

std::string to_text(const Check& check) {
  Document document;
  add_data(document, check.fit);
  document.append(document_of(check));
  return text_of(document);
}

Document page_of(const Check& check) {
  // The model's own plot against the data shows most plainly whether it fits.
  Document body;
  if (const std::vector<Figure> figures = model_figures(check.fit, Wording(check.fit)); !figures.empty())
    body.add(figures.front());
  add_remarks(body, check.fit);
  body.append(document_of(check));
  return study_page(titled_page(check.fit, "Check of the " + check.fit.model + " model"), std::move(body),
                    check.fit.warnings);
}

std::string to_html(const Check& check) { return html_of(page_of(check)); }

}  // namespace relmc
