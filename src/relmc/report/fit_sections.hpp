// The parts that reports of a fit are made of.
#pragma once

#include <relmc/analysis/run.hpp>
#include <relmc/report/document.hpp>

namespace relmc {

/// The model and the data as read.
void add_data(Document& document, const Result& result);
void add_priors(Document& document, const Result& result);
/// The table of quantities, and the probabilities and classical answers that were asked for.
void add_results(Document& document, const Result& result);
void add_verdict(Document& document, const Result& result);
void add_sampler(Document& document, const Result& result);
void add_warnings(Document& document, const std::vector<std::string>& warnings);

/// Enough to tell the ends of a quantity's interval apart.
int digits_for(const Summary& summary);

Document fit_document(const Result& result);
Document parts_document(const Parts& parts);

}  // namespace relmc
