#include <fmt/core.h>

#include <algorithm>
#include <relmc/analysis/bugs_loading.hpp>
#include <relmc/analysis/column_roles.hpp>
#include <relmc/analysis/data_columns.hpp>
#include <relmc/analysis/derived.hpp>
#include <relmc/analysis/factors.hpp>
#include <relmc/analysis/implied_priors.hpp>
#include <relmc/analysis/loading.hpp>
#include <relmc/analysis/suspension_columns.hpp>
#include <relmc/base/located.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/tables/table_reader.hpp>
#include <relmc/models/regression/doubtful_temperatures.hpp>
#include <relmc/models/regression/terms.hpp>

namespace relmc {
namespace {

/// The columns that the settings name.
std::vector<std::string> covariates_in(const Settings& settings) {
  std::vector<Expression> terms = read_terms(settings);
  for (Expression& term : read_terms(settings, "spread_terms")) terms.push_back(std::move(term));
  std::vector<std::string> names = covariates_of(terms);
  if (const Setting* by = settings.find("by")) names.push_back(by->text());
  return names;
}

}  // namespace

Loaded::Loaded(Analysis given)
    : analysis(std::move(given)), definition_(&definition_in(analysis.registry, analysis.model)) {
  const Description& description = definition_->description;
  KnownKeys known(description);
  analysis.settings.allow_only(known.settings, "key");
  analysis.report.allow_only(known.report, "key in [report]");
  for (const char* key : {"title", "unit"}) {
    if (const Setting* label = analysis.settings.find(key);
        label != nullptr && !among(names_of(description.settings), key))
      (void)label->text();
  }
  if (analysis.model == "bugs") {
    checksum_ = load_bugs(analysis, inputs, remarks_);
    return;
  }
  analysis.settings = with_side_files_read(std::move(analysis.settings));
  for (const char* key : {"terms", "spread_terms"}) {
    const Setting* factors = analysis.data.find("factors");
    if (const Setting* terms = analysis.settings.find(key); terms != nullptr && factors != nullptr)
      analysis.settings.set(key, with_factors(*terms, factors->table()));
  }
  covariates_ = covariates_in(analysis.settings);
  known.data.insert(known.data.end(), covariates_.begin(), covariates_.end());
  analysis.data.allow_only(known.data, "key in [data]");

  analysis.priors = without_implied(std::move(analysis.priors));
  inputs.settings = analysis.settings;
  inputs.priors = analysis.priors;
  inputs.report = model_report(analysis.report, description);
  inputs.for_gibbs = analysis.options.method.traits.updates_blocks;
  if (analysis.data.find("table") != nullptr) inputs.file = listed_table(analysis.data);
  if (const Setting* file = analysis.data.find("file")) read_file_named(*file);
  drop_ignored(analysis.data, inputs.file);
  convert_durations(analysis.data, inputs.file);
  remarks_ = inputs.file.remarks;
  warnings_ = inputs.file.warnings;
  const bool of_lives = among(names_of(description.roles), "entry");
  if (analysis.guess_roles && of_lives) guess_suspension_columns(inputs.file, analysis.data, remarks_);
  stack_suspensions(analysis.data, inputs.file);
  inputs.rows = inputs.file.rows();
  const ColumnRoles roles(inputs.file, description, covariates_);
  if (analysis.guess_roles) roles.guess(analysis.data, remarks_);
  map_columns(analysis.data, inputs);
  for (const auto& [key, value] : analysis.data) {
    if (is_reading_key(key) && key != "table") inputs.options.set(key, value);
  }
  for (std::string& warning : roles.warnings(analysis.data)) warnings_.push_back(std::move(warning));
}

void Loaded::read_file_named(const Setting& file) {
  std::vector<std::string> expected = covariates_;
  for (const auto& [key, value] : analysis.data) {
    if (value.is<std::string>() && !is_reading_key(key)) expected.push_back(value.text());
  }
  for (const Key& role : definition_->description.roles) {
    if (analysis.data.find(role.name) == nullptr) expected.push_back(role.name);
    if (analysis.guess_roles) expected.insert(expected.end(), role.usual_columns.begin(), role.usual_columns.end());
  }
  std::string bytes = located(file.location(), "", [path = file.text()] { return read_file(path, max_table_bytes); });
  checksum_ = checksum(bytes);
  if (const Setting* stated = analysis.data.find("checksum"); stated != nullptr && stated->text() != checksum_) {
    stated->refuse(fmt::format("{} has changed since then, and is now {}. Remove the key to use it as it is.",
                               display_name(file.text()), checksum_));
  }
  inputs.file = read_table(std::move(bytes), display_name(file.text()), analysis.data, expected);
}

Built Loaded::build() const {
  if (analysis.options.prior_only && analysis.data.empty() && analysis.model != "bugs") return build_without_data();
  const bool may_drop = inputs.drops_missing();
  std::optional<ModelInputs> fewer;
  while (true) {
    const ModelInputs& used = fewer ? *fewer : inputs;
    try {
      const ModelPointer model = definition_->build(used);
      Built built{with_derived(Target(model, used.priors), analysis.derived), remarks_, nullptr, warnings_};
      for (std::string& remark : bugs_remarks(*model)) built.remarks.push_back(std::move(remark));
      for (std::string& doubt : doubtful_temperatures(used)) built.warnings.push_back(std::move(doubt));
      built.provenance = provenance(*built.target, used);
      if (may_drop)
        built.remarks.push_back("Dropped " + counted(static_cast<double>(inputs.rows - used.rows), "row") +
                                " with a missing value.");
      return built;
    } catch (const EmptyCells& empty) {
      if (!may_drop || empty.rows.size() == used.rows) throw;
      std::vector<std::size_t> kept;
      for (std::size_t row = 0; row < used.rows; ++row) {
        if (!std::ranges::binary_search(empty.rows, row)) kept.push_back(row);
      }
      fewer = used.subset(kept);
    }
  }
}

std::shared_ptr<const Provenance> Loaded::provenance(const Target& target, const ModelInputs& used) const {
  Provenance result{analysis, checksum_};
  if (!checksum_.empty()) result.analysis.data.set("checksum", checksum_);
  result.analysis.guess_roles = false;
  for (const AssignedPrior& assigned : target.priors()) {
    // The parts of a split analysis each have defaults of their own.
    if (assigned.is_default && analysis.settings.find("by") == nullptr)
      result.analysis.priors.set(assigned.parameter.name, assigned.prior.text(17));
  }
  if (const Setting* file = analysis.data.find("file");
      file != nullptr && file->is<std::string>() && file->text() != "-") {
    result.analysis.data.set("file", std::filesystem::absolute(file->text()).lexically_normal().string());
  }
  std::vector<std::string> names = names_of(definition_->description.roles);
  names.insert(names.end(), covariates_.begin(), covariates_.end());
  for (const std::string& name : names) {
    if (ColumnPointer column = used.find(name)) result.columns.emplace_back(name, std::move(column));
  }
  return std::make_shared<Provenance>(std::move(result));
}

Loaded Loaded::with_priors(const Settings& changes) const {
  Loaded other = *this;
  for (const auto& [key, value] : changes) other.inputs.priors.set(key, value);
  other.analysis.priors = other.inputs.priors;
  return other;
}

Loaded Loaded::integrated() const {
  Loaded other = *this;
  other.inputs.without_latents = true;
  return other;
}

Loaded Loaded::with_filled(const std::string& name) const {
  const Column& column = inputs.column(name);
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!column.is_empty(row)) kept.push_back(row);
  }
  if (kept.size() == inputs.rows) return *this;
  if (!inputs.drops_missing() || kept.empty()) column.require_filled();
  Loaded other = with_rows(kept);
  other.remarks_.push_back(fmt::format(
      "Dropped {} with no {}.", counted(static_cast<double>(inputs.rows - kept.size()), "row"), printable(name)));
  return other;
}

Loaded Loaded::with_rows(std::span<const std::size_t> rows) const {
  Loaded other = *this;
  other.inputs = inputs.subset(rows);
  return other;
}

}  // namespace relmc
