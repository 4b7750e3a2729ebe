#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/common/default_priors.hpp>
#include <relmc/models/common/names.hpp>
#include <relmc/models/life/populations.hpp>

namespace relmc {
namespace {

constexpr std::size_t most_populations = 8;
/// Medians closer than this share of the standard error of the failures' mean may be out of order. A sharper step would
/// make a mode that lies against it look far narrower than it is.
constexpr double order_resolution = 0.1;

std::vector<std::pair<std::string, LifeKind>> read_populations(const Settings& settings) {
  const Setting* given = settings.find("distribution");
  const Setting* count = settings.find("populations");
  std::vector<std::pair<std::string, LifeKind>> result;
  if (given == nullptr || given->is<std::string>()) {
    for (std::size_t k = 1; k <= (count != nullptr ? count->whole(2, most_populations) : 2); ++k)
      result.emplace_back(std::to_string(k), life_kind(given));
    return result;
  }
  if (given->is<Settings>()) {
    for (const auto& [name, kind] : given->table()) result.emplace_back(name, life_kind(&kind));
  } else {
    for (const Setting& kind : given->list()) result.emplace_back(std::to_string(result.size() + 1), life_kind(&kind));
  }
  if (result.size() < 2 || result.size() > most_populations)
    given->refuse(
        fmt::format("a mixture has from 2 to {} populations. For one, use the model lifetime.", most_populations));
  if (count != nullptr && count->whole(2, most_populations) != result.size())
    count->refuse(fmt::format("distribution names {}. Remove this key.", result.size()));
  return result;
}

/// A population that lies far from all the failures is as good as absent, so the data never rule it out, and a very
/// wide prior would give it most of the mass. This one reaches a few times the span of the data (Richardson and
/// Green 1997), and is the same for every population.
Anchor median_anchor(std::span<const LifeRow> rows, const std::string& suffix) {
  RunningMoments logs;
  for (const LifeRow& row : rows) {
    if (!row.is_running()) logs.add(log(row.middle()), row.count);
  }
  const double span = max(sqrt(logs.squares / logs.count), log(LifeTotals(rows).longest) - logs.mean);
  return {Anchor::Kind::life,
          0.5,
          suffix,
          {"life(0.5)" + suffix, Support::positive(), lognormal_prior(exp(logs.mean), 1 + 2 * span)}};
}

/// Of the failures, in order of time, those from one fraction of them to another.
struct Window {
  double from, to;
  double share = 0, median = 0, log_sd = 0;
};

void summarise_window(Window& window, std::span<const LifeRow> failures, const LifeTotals& totals) {
  constexpr double least_log_sd = 0.05;
  RunningMoments logs;
  double before = 0;
  for (const LifeRow& row : failures) {
    const double after = before + row.count / totals.failures();
    logs.add(log(row.middle()), max(min(after, window.to) - max(before, window.from), 0.0));
    before = after;
  }
  window.share = (window.to - window.from) * totals.failures();
  window.median = exp(logs.mean);
  window.log_sd = max(sqrt(logs.squares / logs.count), least_log_sd);
}

/// The first cuts the failures into equal runs, the odd ones cut them at random, and the even ones put narrow
/// populations within one that spans them all. Cuts crowd towards the ends, where small populations usually lie.
std::vector<Window> windows_of(std::size_t attempt, std::size_t count, Random<double>& random) {
  const auto cut = [&] { return 0.01 + 0.98 * square(std::sin(std::numbers::pi / 2 * random.uniform())); };
  std::vector<Window> windows;
  if (attempt > 0 && attempt % 2 == 0) {
    windows.push_back({0, 1});
    while (windows.size() < count) {
      const double middle = cut();
      const double half_width = 0.03 + 0.25 * random.uniform();
      windows.push_back({max(middle - half_width, 0.0), min(middle + half_width, 1.0)});
    }
    return windows;
  }
  std::vector<double> cuts{0, 1};
  for (std::size_t k = 1; k < count; ++k)
    cuts.push_back(attempt == 0 ? static_cast<double>(k) / static_cast<double>(count) : cut());
  std::ranges::sort(cuts);
  for (std::size_t k = 0; k < count; ++k) windows.push_back({cuts[k], cuts[k + 1]});
  return windows;
}

}  // namespace

std::vector<Key> Populations::keys() {
  return {{"distribution",
           "a table of each population's, as { early = \"weibull\", wearout = \"lognormal\" }; or one for all"},
          {"populations", "how many there are, if distribution does not name them (default 2)"}};
}

Populations::Populations(const ModelInputs& inputs, std::span<const LifeRow> rows) {
  const auto populations = read_populations(inputs.settings);
  if (LifeTotals(rows).failures() == 0 &&
      assign_prior({"share", Support::simplex(), "", populations.size()}, inputs.priors).is_default)
    throw InputError(
        "with no failures, nothing shows the populations of a mixture. Use the model lifetime, or give priors.");
  for (const auto& [name, kind] : populations) names_.push_back(name);
  parameters_.push_back({"share", Support::simplex(), "flat", names_.size(), names_});
  places_.push_back(names_.size());
  for (const auto& [name, kind] : populations) {
    const std::string suffix = name_for("", name);
    const Anchor anchor =
        LifeTotals(rows).failures() > 0 ? median_anchor(rows, suffix) : life_anchor(kind, rows, 0.5, suffix);
    families_.emplace_back(inputs, kind, rows, LifeFamily::Naming{suffix, suffix}, anchor).declare(parameters_);
    places_.push_back(places_.back() + families_.back().size());
  }
  for (const Parameter& parameter : parameters_) {
    if (const Prior prior = inputs.prior_of(parameter); !prior.is_proper()) {
      throw ImproperPosterior(
          fmt::format("any population of a mixture may have none of the units, so the data cannot bound {0}, and its "
                      "prior, {1}, is "
                      "improper. Give {0} a proper prior.",
                      printable(parameter.name), prior.text()));
    }
  }
  for (std::size_t k = 0; k < names_.size(); ++k) {
    const auto run =
        std::ranges::find_if(ordered_, [&](const auto& others) { return are_alike(inputs, others.front(), k); });
    (run == ordered_.end() ? ordered_.emplace_back() : *run).push_back(k);
  }
  std::erase_if(ordered_, [](const std::vector<std::size_t>& run) { return run.size() == 1; });
  by_logs_ = std::ranges::all_of(families_, is_positive, &LifeFamily::kind);
  RunningMoments positions;
  for (const LifeRow& row : rows) {
    if (!row.is_running()) positions.add(by_logs_ ? log(row.middle()) : row.middle(), row.count);
  }
  const double spread = positions.squares > 0 || !by_logs_ ? positions.typical_spread() : 1;
  order_width_ = order_resolution * spread / sqrt(max(positions.count, 1.0));
}

/// By the priors themselves, and not by whether they were given, since a saved run gives them all.
bool Populations::are_alike(const ModelInputs& inputs, std::size_t a, std::size_t b) const {
  const auto text = [&](const Parameter& parameter) {
    return parameter.name.substr(0, parameter.name.find('[')) + " " + inputs.prior_of(parameter).text(17);
  };
  const auto has_default_spread = [&](const LifeFamily& family) {
    if (family.size() == 1) return true;
    const Parameter& spread = family.spread_parameter();
    return inputs.prior_of(spread).text(17) == assign_prior(spread, {}).prior.text(17);
  };
  const LifeFamily& first = families_[a];
  const LifeFamily& second = families_[b];
  const Prior shares = inputs.prior_of(parameters_.front());
  if (shares.parameters()[a] != shares.parameters()[b] ||
      text(first.location_parameter()) != text(second.location_parameter()))
    return false;
  if (first.kind() == second.kind())
    return first.size() == 1 || text(first.spread_parameter()) == text(second.spread_parameter());
  return first.location_parameter().name.starts_with("life(0.5)") && has_default_spread(first) &&
         has_default_spread(second);
}

std::vector<std::vector<double>> Populations::starts(std::span<const LifeRow> rows) const {
  constexpr std::size_t attempts_for_each = 12;
  const std::size_t count = families_.size();
  std::vector<LifeRow> failures;
  std::ranges::copy_if(rows, std::back_inserter(failures), [](const LifeRow& row) { return !row.is_running(); });
  std::erase_if(failures, [](const LifeRow& row) { return !(row.middle() > 0); });
  if (failures.empty()) return {};
  sort_stably(failures, {}, &LifeRow::middle);
  const LifeTotals totals(failures);
  const LifeTotals all(rows);
  Random<double> random(0);  // the starts are part of the model, whatever the seed of the run
  std::vector<std::vector<double>> result;
  for (std::size_t attempt = 0; attempt < attempts_for_each * count; ++attempt) {
    std::vector<Window> windows = windows_of(attempt, count, random);
    for (Window& window : windows) summarise_window(window, failures, totals);
    // The survivors go to the population that fails last.
    Window& last = *std::ranges::max_element(windows, {}, &Window::to);
    if (all.running > last.share) last = {last.from, last.to, last.share, 1.5 * all.longest, max(last.log_sd, 0.5)};
    last.share += all.running;
    for (std::size_t k = count; attempt > 0 && k > 1; --k) std::swap(windows[k - 1], windows[random.bits() % k]);
    for (const std::vector<std::size_t>& run : ordered_) {
      std::vector<Window> own;
      own.reserve(run.size());
      for (const std::size_t k : run) own.push_back(windows[k]);
      sort_stably(own, {}, &Window::median);
      for (std::size_t i = 0; i < run.size(); ++i) windows[run[i]] = own[i];
    }
    std::vector<double>& values = result.emplace_back();
    double total = 0;
    for (const Window& window : windows) total += window.share;
    for (const Window& window : windows) values.push_back(window.share / total);
    for (std::size_t k = 0; k < count; ++k) {
      const double unit = is_positive(families_[k].kind()) ? 1 : windows[k].median;
      families_[k].start_at(values, windows[k].median, unit * windows[k].log_sd);
    }
  }
  return result;
}

void Populations::declare(std::vector<Quantity>& quantities) const {
  for (std::size_t k = 0; k < families_.size(); ++k) {
    families_[k].declare(quantities);
    const std::string median = name_for("life(0.5)", names_[k]);
    if (!families_[k].is_parameter(median)) quantities.push_back({median});
  }
}

void Populations::derive(Point<Pack> at, Output<Pack>& out) const {
  for (std::size_t k = 0; k < families_.size(); ++k) {
    const Life<Pack> law = life(at, k);
    families_[k].derive(at.from(places_[k]), law, out);
    if (!families_[k].is_parameter(name_for("life(0.5)", names_[k]))) out.add(law.at_log_survival(-std::numbers::ln2));
  }
}

}  // namespace relmc
