#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/expression.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/system/common_cause.hpp>

namespace relmc {
namespace {

using CauseModel = CommonCauseGroup::Model;

/// Every set of members is an event, and this many have 4,095 sets.
constexpr std::size_t most_members = 12;

double sets_of_size(std::size_t among, std::size_t size) {
  return std::round(exp(log_choose(static_cast<double>(among), static_cast<double>(size))));
}

std::size_t highest_multiplicity(CauseModel model, std::size_t members, const Setting* factors) {
  if (factors == nullptr) return members;
  const Setting::List list = factors->list();
  const std::string only = list.size() == 1 && list[0].is<std::string>() ? list[0].text() : "";
  if (only == "jeffreys" || only.starts_with("dirichlet")) return members;
  if (model == CauseModel::beta && list.size() != 1) factors->refuse("the beta-factor model has just one factor.");
  const std::size_t highest =
      model == CauseModel::beta ? members : list.size() + (model == CauseModel::greek_letters ? 1 : 0);
  if (highest < 2 || highest > members) {
    const std::size_t fewer = model == CauseModel::greek_letters ? 1 : 0;
    factors->refuse(
        fmt::format("this model needs from {} to {} factors for {} members.", 2 - fewer, members - fewer, members));
  }
  return highest;
}

CommonCauseGroup read_group(const std::string& name, const Setting& given) {
  const Settings& table = given.table();
  table.allow_only({"model", "members", "probability", "factors", "counts"}, "key of a common-cause group");
  if (table.find("model") == nullptr || table.find("members") == nullptr)
    given.refuse(R"(a common-cause group needs a model, such as "alpha-factor", and its members.)");
  const auto model =
      static_cast<CauseModel>(table.find("model")->choice({"beta-factor", "mgl", "alpha-factor", "phi-factor"}));
  std::vector<std::string> members;
  for (const Setting& member : table.find("members")->list()) members.push_back(member.text());
  if (members.size() < 2 || members.size() > (model == CauseModel::beta ? max_leaves : most_members)) {
    table.find("members")->refuse(
        fmt::format("a group needs at least 2, and unless it is a beta-factor group the limit is {}.", most_members));
  }
  if (table.find("factors") == nullptr && table.find("counts") == nullptr)
    given.refuse("a common-cause group needs factors, or counts of events by multiplicity from which to learn them.");
  const std::size_t highest = highest_multiplicity(model, members.size(), table.find("factors"));
  return {name, model, std::move(members), highest, given};
}

}  // namespace

std::vector<CommonCauseGroup> read_groups(const Settings& settings) {
  std::vector<CommonCauseGroup> groups;
  for (const auto& [name, given] : table_under(settings, "common_cause")) groups.push_back(read_group(name, given));
  return groups;
}

std::vector<std::vector<std::string>> causes_of(const CommonCauseGroup& group, const std::string& member) {
  if (group.model == CauseModel::beta) return {{member}, group.members};
  const auto own = std::ranges::find(group.members, member) - group.members.begin();
  std::vector<std::vector<std::string>> causes;
  for (unsigned set = 1; set < 1U << group.members.size(); ++set) {
    if ((set >> own & 1U) == 0 || static_cast<std::size_t>(std::popcount(set)) > group.highest) continue;
    std::vector<std::string>& failed = causes.emplace_back();
    for (std::size_t i = 0; i < group.members.size(); ++i) {
      if ((set >> i & 1U) != 0) failed.push_back(group.members[i]);
    }
  }
  sort_stably(causes, {}, [](const std::vector<std::string>& failed) { return failed.size(); });
  return causes;
}

std::vector<Traced> shares_of_sets(const CommonCauseGroup& group, const std::vector<Traced>& factors) {
  std::vector<Traced> shares(group.highest);
  if (group.model == CauseModel::phi) return factors;
  if (group.model == CauseModel::beta) {
    shares.front() = 1.0 - factors[0];
    shares.back() = factors[0];
    return shares;
  }
  Traced mean_multiplicity = 0;
  for (std::size_t i = 0; i < factors.size(); ++i) mean_multiplicity += static_cast<double>(i + 1) * factors[i];
  Traced at_least = 1;  // the share of a member's failures in which k or more members fail
  for (std::size_t k = 1; k <= group.highest; ++k) {
    const Traced further = k <= factors.size() ? factors[k - 1] : 0.0;
    const Traced exactly = group.model == CauseModel::alpha ? static_cast<double>(k) * further / mean_multiplicity
                                                            : at_least * (1.0 - further);
    shares[k - 1] = exactly / sets_of_size(group.members.size() - 1, k - 1);
    at_least *= further;
  }
  return shares;
}

std::vector<Traced> multiplicity_chances(const CommonCauseGroup& group, const std::vector<Traced>& shares) {
  std::vector<Traced> chances(shares.size());
  Traced total = 0;
  for (std::size_t k = 1; k <= shares.size(); ++k) {
    if (group.has_multiplicity(k)) total += chances[k - 1] = sets_of_size(group.members.size(), k) * shares[k - 1];
  }
  for (Traced& chance : chances) chance /= total;
  return chances;
}

std::vector<double> multiplicity_counts(const CommonCauseGroup& group, std::vector<std::string>& warnings) {
  const Setting* given = group.given.table().find("counts");
  if (given == nullptr) return {};
  const Setting::List list = given->list();
  if (list.size() != group.members.size()) {
    given->refuse(fmt::format("give {0} numbers: of the events that failed 1 member, and so on up to all {0}.",
                              group.members.size()));
  }
  std::vector<double> counts(group.highest);
  double moved = 0;
  for (std::size_t k = 1; k <= list.size(); ++k) {
    const double count = list[k - 1].number();
    if (!(count >= 0 && count < infinity)) given->refuse("a count of events cannot be negative or infinite.");
    if (count > 0 && k > group.highest)
      given->refuse(fmt::format("the factors allow no event that fails {} members. Give one for that level.", k));
    if (!group.has_multiplicity(k)) moved += count;
    counts[group.has_multiplicity(k) ? std::min(k, group.highest) - 1 : group.highest - 1] += count;
  }
  if (moved > 0) {
    warnings.push_back(
        fmt::format("The beta-factor model of {} knows only events that fail one member or all, so {} "
                    "that failed some counted as failing all. The alpha-factor model tells them apart.",
                    printable(group.name), counted(moved, "event")));
  }
  return counts;
}

}  // namespace relmc
