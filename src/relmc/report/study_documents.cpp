// What is said of checks, comparisons, sensitivities, plans and calibrations, as text and as HTML.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text.hpp>
#include <relmc/diagnostics/importance.hpp>
#include <relmc/models/life/nonparametric.hpp>
#include <relmc/report/fit_sections.hpp>
#include <relmc/report/output.hpp>

namespace relmc {
namespace {

using Tone = Paragraph::Tone;

std::string fixed(double x, int decimals) {
  return is_finite(x) ? fmt::format("{:.{}f}", x + 0.0, decimals) : number_text(x);
}

/// A page leads with its conclusion; a terminal ends with it.
std::string page_of(Document document, const std::vector<std::string>& warnings) {
  const Document::Item conclusion = document.items.back();
  document.items.pop_back();
  Document page{document.title, {conclusion}};
  add_warnings(page, warnings);
  page.items.insert(page.items.end(), document.items.begin(), document.items.end());
  return html_of(page);
}

void add_residual_figures(Document& document, const Check& check) {
  Curve deviance{.style = Curve::Style::points};
  Curve k{.style = Curve::Style::points};
  std::vector<LifeRow> residuals;
  for (const ObservationCheck& c : check.observations) {
    k.x.push_back(static_cast<double>(k.x.size() + 1));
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
                      .x = {"observation"},
                      .y = {"residual"},
                      .curves = {deviance}});
  document.add(Figure{.title = "Influence",
                      .caption = "An observation above 0.7 sways the fit too much for LOO to be trusted.",
                      .x = {"observation"},
                      .y = {"Pareto k"},
                      .curves = {k}});
}

void add_largest_residuals(Document& document, const Check& check) {
  std::vector<const ObservationCheck*> ranked;
  for (const ObservationCheck& c : check.observations) {
    if (!std::isnan(c.deviance_residual) && c.observation.count > 0) ranked.push_back(&c);
  }
  if (ranked.empty()) return;
  std::ranges::stable_sort(ranked, std::greater{}, [](const ObservationCheck* c) { return abs(c->deviance_residual); });
  ranked.resize(std::min<std::size_t>(ranked.size(), 5));
  document.add(Heading{"The largest residuals"});
  TextTable table{{"observation", "value", "deviance", "Cox-Snell", "Pareto k"}};
  for (const ObservationCheck* c : ranked) {
    table.rows.push_back({fmt::format("{}{}", c - check.observations.data() + 1,
                                      c->observation.kind == Observation::Kind::still_running ? " (suspended)" : ""),
                          number_text(c->observation.value, 6), fixed(c->deviance_residual, 2),
                          number_text(c->cox_snell, 3), fixed(max(c->pareto_k, -9.99), 2)});
  }
  document.add(table);
}

Document document_of(const Check& check) {
  Document document{"Check of the " + check.fit.model + " model"};
  add_data(document, check.fit);
  add_verdict(document, check.fit);
  add_priors(document, check.fit);
  document.add(Heading{"Criteria"});
  document.say("One observation is one " + check.level + ".");
  TextTable criteria{{"criterion", "value", "std. error", "parameters"},
                     {{"DIC (lower is better)", fixed(check.dic, 2), "-", fixed(check.dic_parameters, 2)}}};
  for (const auto& [name, c] :
       {std::pair{"elpd by WAIC (higher is better)", check.waic}, {"elpd by PSIS-LOO", check.loo}}) {
    if (!check.observations.empty())
      criteria.rows.push_back({name, fixed(c.elpd, 2), fixed(c.standard_error, 2), fixed(c.effective_parameters, 2)});
  }
  if (check.log_evidence)
    criteria.rows.push_back(
        {"log evidence", fixed(check.log_evidence->value, 3), fixed(check.log_evidence->mcse, 3), "-"});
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
  if (!check.predictive.empty()) {
    document.add(Heading{"The data against data simulated from the fit"});
    TextTable table{{"statistic", "observed", "5%", "median", "95%", "share above"}};
    for (const PredictiveCheck& c : check.predictive) {
      table.rows.push_back({c.statistic, number_text(c.observed), number_text(c.simulated.lower),
                            number_text(c.simulated.median), number_text(c.simulated.upper), fixed(c.p_value, 3)});
    }
    document.add(table);
  }
  add_largest_residuals(document, check);
  add_residual_figures(document, check);
  for (const std::string& reason : check.omitted) document.say(reason);
  document.say(check.conclusion, check.verdict == Check::Verdict::fits ? Tone::good : Tone::bad);
  return document;
}

Document document_of(const Comparison& comparison) {
  Document document{"Comparison of models"};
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
    table.rows.push_back({entry.name, fixed(c.loo.elpd, 1), fixed(entry.elpd_difference, 1),
                          fixed(entry.elpd_difference_se, 1), fixed(c.waic.elpd, 1), fixed(c.dic, 1),
                          fixed(c.log_evidence ? c.log_evidence->value : not_a_number, 2),
                          number_text(exp(factor.value), 3), number_text(exp(factor.value) * factor.mcse, 1),
                          fits[static_cast<std::size_t>(c.verdict)]});
    figure.add_row(entry.name, {entry.elpd_difference - 2 * entry.elpd_difference_se, entry.elpd_difference,
                                entry.elpd_difference + 2 * entry.elpd_difference_se});
    const bool is_close = comparison.ranked_by == "loo"
                              ? !(-entry.elpd_difference > max(2 * entry.elpd_difference_se, 2.0))
                              : factor.value > -log(3.0);
    if (&entry != &best && is_close) close.push_back(entry.name);
  }
  document.add(table);
  document.add(figure);
  document.say("Differences and Bayes factors are against the first. One observation is one " + best.check.level + ".");
  for (const Comparison::Entry& entry : comparison.entries) {
    if (!entry.check.fit.converged)
      document.say(entry.name + " DID NOT CONVERGE: " + joined(entry.check.fit.problems, " "), Tone::bad);
  }
  document.say(fmt::format("By {}, {} is best{}.", comparison.ranked_by == "loo" ? "LOO" : "the evidence", best.name,
                           close.empty() ? ", and clearly so" : ", but the data cannot tell it from " + joined(close)),
               Tone::good);
  return document;
}

Document document_of(const Sensitivity& sensitivity) {
  constexpr std::size_t most_figures = 12;
  const Result& fit = sensitivity.fit;
  Document document{"Sensitivity of the " + fit.model + " model to its priors"};
  add_data(document, fit);
  add_verdict(document, fit);
  add_priors(document, fit);
  std::vector<Figure> figures;
  for (const Summary& s : std::span(fit.summaries).first(std::min(fit.summaries.size(), most_figures))) {
    figures.push_back({.title = s.name,
                       .caption = "Medians with 90% intervals, under each numbered prior.",
                       .curves = {{.style = Curve::Style::points}}});
    figures.back().add_row("as given", {s.quantiles[1], s.median(), s.quantiles[3]});
  }
  double largest = -1;
  std::string conclusion = "No quantity varies.";
  for (const Sensitivity::Alternative& a : sensitivity.alternatives) {
    const std::string name = fmt::format("{}. {}", &a - sensitivity.alternatives.data() + 1, a.key);
    document.add(Heading{name + " ~ " + a.prior});
    document.say(a.refitted ? "Refitted, because " + a.reason + "."
                            : fmt::format("By reweighting the first fit (Pareto k {:.2f}).", max(a.pareto_k, -9.99)));
    if (!a.converged) document.say("NOT CONVERGED: " + joined(a.problems, " "), Tone::bad);
    TextTable table{{"quantity", "median was", "median", "5%", "95%", "mean", "sd", "shift"}};
    for (const Summary& s : a.summaries) {
      const auto before = std::ranges::find(fit.summaries, s.name, &Summary::name);
      const double was = before == fit.summaries.end() ? not_a_number : before->median();
      const double shift = std::isnan(was) ? was : (s.median() - was) / (before->quantiles[3] - before->quantiles[1]);
      table.rows.push_back({s.name});
      for (const double x : {was, s.median(), s.quantiles[1], s.quantiles[3], s.mean, s.sd})
        table.rows.back().push_back(number_text(x, digits_for(s)));
      table.rows.back().push_back(is_finite(shift) ? fmt::format("{:+.0f}%", 100 * shift) : "-");
      if (const auto figure = std::ranges::find(figures, s.name, &Figure::title); figure != figures.end())
        figure->add_row(name, {s.quantiles[1], s.median(), s.quantiles[3]});
      if (!is_finite(shift) || abs(shift) <= largest) continue;
      largest = abs(shift);
      conclusion = fmt::format(
          "The largest shift is in {} under {} ~ {}: its median moves by {:.0f}% of the width of its first 90% "
          "interval.",
          s.name, a.key, a.prior, 100 * largest);
    }
    document.add(table);
  }
  for (Figure& figure : figures) document.add(std::move(figure));
  document.say(conclusion, largest < 0.25 ? Tone::good : Tone::bad);
  return document;
}

Document document_of(const Plan& plan) {
  Document document{"Test plan for the " + plan.model + " model"};
  document.say("Criterion: " + plan.criterion + ".");
  document.say(plan.exact ? "Worked out exactly."
                          : fmt::format("From {} simulated fits, of which {} did not converge, in {} s.", plan.fits,
                                        plan.failed_fits, number_text(plan.seconds, 2)));
  document.add(Gap{});
  const std::string size = plan.unit == "exposure" ? fmt::format("an exposure of {}", plan.size)
                                                   : fmt::format("{} {}", plan.size, plan.unit);
  if (plan.goal == Plan::Goal::demonstration) {
    document.add(TextTable{{"", "chance"},
                           {{"consumer's risk", number_text(plan.consumer_risk)},
                            {"producer's risk", number_text(plan.producer_risk)},
                            {"passing", number_text(plan.assurance)}}});
    document.say(fmt::format("Test for {}, and allow {}. The chance of passing is {}.", size,
                             counted(plan.allowed_failures, "failure"), number_text(plan.assurance, 3)),
                 Tone::good);
    return document;
  }
  TextTable table{{plan.unit, "assurance", "mcse"}, {}, 0};
  Curve curve{.style = Curve::Style::points};
  const std::size_t stride = plan.curve.size() > 20 ? 2 : 1;
  for (const auto& [n, assurance, mcse] : plan.curve) {
    if (curve.x.size() % stride == stride - 1)
      table.rows.push_back({exact_text(n), fixed(assurance, 4), number_text(mcse, 2)});
    curve.x.push_back(n);
    curve.y.push_back(assurance);
    curve.lower.push_back(max(assurance - 2 * mcse, 0.0));
    curve.upper.push_back(min(assurance + 2 * mcse, 1.0));
  }
  document.add(Figure{.title = "Assurance against size",
                      .caption = plan.exact ? "" : "Bars are two Monte Carlo standard errors each way.",
                      .x = {plan.unit},
                      .y = {"assurance"},
                      .curves = {curve}});
  document.add(table);
  std::vector<std::string> levels;
  for (const auto& [stress, units] : plan.levels)
    levels.push_back(fmt::format("{} at {} = {:.6g}", units, plan.stress, stress));
  if (!levels.empty())
    document.say(fmt::format(
        "The search, whose best designs are above, found {} units. The figures below are from fresh simulations.",
        plan.search_size));
  document.say(fmt::format("The smallest test is {}{}. Its assurance is {}{}.", size,
                           levels.empty() ? "" : ": " + joined(levels), fixed(plan.assurance, plan.exact ? 6 : 3),
                           plan.exact ? "" : fmt::format(" (mcse {:.3f})", plan.assurance_mcse)),
               Tone::good);
  return document;
}

Document document_of(const Calibration& c) {
  Document document{"Calibration of the " + c.model + " model"};
  document.say(fmt::format("Method {}: {} data sets simulated from the prior, of which {} were declined.", c.method,
                           c.data_sets, c.declined));
  if (c.declined > 0) document.say("The first was declined because: " + c.first_refusal);
  document.add(Gap{});
  TextTable table{{"quantity", "p-value", "ranks, from low to high"}, {}, 3};
  std::vector<std::string> failing;
  for (const Calibration::Ranks& ranks : c.ranks) {
    std::vector<std::string> counts;
    Curve curve{.style = Curve::Style::points};
    for (const std::size_t count : ranks.histogram) {
      counts.push_back(std::to_string(count));
      curve.x.push_back(static_cast<double>(counts.size()));
      curve.y.push_back(static_cast<double>(count));
    }
    table.rows.push_back({ranks.name, number_text(ranks.p_value, 2), joined(counts, " ")});
    const double expected = static_cast<double>(c.data_sets - c.declined) / curve.x.back();
    const Curve band{.x = {1, curve.x.back()},
                     .y = std::vector(2, expected),
                     .lower = std::vector(2, expected - 2 * sqrt(expected)),
                     .upper = std::vector(2, expected + 2 * sqrt(expected))};
    document.add(Figure{.title = ranks.name,
                        .caption = "About 95% of the counts should lie in the band.",
                        .x = {"bin of ranks"},
                        .y = {"data sets"},
                        .curves = {band, curve}});
    if (ranks.p_value <= c.threshold) failing.push_back(ranks.name);
  }
  if (!c.ranks.empty()) document.add(table);
  document.say(c.passed ? fmt::format("Calibrated: no p-value is below {}.", number_text(c.threshold, 2))
               : c.ranks.empty()
                   ? "NOT CALIBRATED: most fits were declined. Narrow the priors to values that could really occur."
                   : "NOT CALIBRATED: the ranks of " + joined_briefly(failing) +
                         " are not uniform. The likelihood, the simulation and the sampler do not all agree.",
               c.passed ? Tone::good : Tone::bad);
  return document;
}

}  // namespace

std::string to_text(const Check& check) { return text_of(document_of(check)); }
std::string to_text(const Comparison& comparison) { return text_of(document_of(comparison)); }
std::string to_text(const Sensitivity& sensitivity) { return text_of(document_of(sensitivity)); }
std::string to_text(const Plan& plan) { return text_of(document_of(plan)); }
std::string to_text(const Calibration& calibration) { return text_of(document_of(calibration)); }
std::string to_text(const Parts& parts) { return text_of(parts_document(parts)); }

std::string to_html(const Check& check) { return page_of(document_of(check), check.fit.warnings); }
std::string to_html(const Comparison& comparison) { return page_of(document_of(comparison), comparison.warnings); }
std::string to_html(const Sensitivity& sensitivity) {
  return page_of(document_of(sensitivity), sensitivity.fit.warnings);
}
std::string to_html(const Plan& plan) { return page_of(document_of(plan), plan.warnings); }
std::string to_html(const Calibration& calibration) { return page_of(document_of(calibration), {}); }

std::string to_html(const Parts& parts) {
  constexpr std::size_t most_shown = 40;
  Document document = parts_document(parts);
  std::vector<Figure> figures;
  std::vector<std::string> warnings;
  for (const Part& part : parts.parts) {
    if (!part.result) continue;
    for (const std::string& warning : part.result->warnings) warnings.push_back(part.name + ": " + warning);
    for (const Summary& s : part.result->summaries) {
      auto figure = std::ranges::find(figures, s.name, &Figure::title);
      if (figure == figures.end() && figures.size() < 12)
        figure = figures.insert(figure, {.title = s.name,
                                         .caption = "Medians with 90% intervals, under each numbered prior.",
                                         .curves = {{.style = Curve::Style::points}}});
      if (figure != figures.end() && figure->rows.size() < most_shown)
        figure->add_row(part.name, {s.quantiles[1], s.median(), s.quantiles[3]});
    }
  }
  document.items.insert(document.items.end() - 1, figures.begin(), figures.end());
  return page_of(document, warnings);
}

}  // namespace relmc
