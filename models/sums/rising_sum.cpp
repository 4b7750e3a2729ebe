#include <algorithm>
#include <numeric>
#include <relmc/models/sums/rising_sum.hpp>

namespace relmc {

RisingSum::RisingSum(std::vector<double> counts) {
  std::erase(counts, 0);
  std::ranges::sort(counts);
  nonzero_ = static_cast<double>(counts.size());
  double reached = 1;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > reached) runs_.push_back({reached, counts[i] - reached, static_cast<double>(counts.size() - i)});
    reached = counts[i];
  }
  // With more factors the product would overflow at ordinary values of x, and the logs of the runs would be no slower.
  constexpr double most_factors = 120;
  const double factors = std::reduce(counts.begin(), counts.end()) - nonzero_;
  if (factors > most_factors || std::ranges::any_of(counts, [](double n) { return n != floor(n); })) return;
  std::erase(counts, 1);
  most_for_one_product_ = exp(700 / factors) - reached;
  counts_ = std::move(counts);
}

}  // namespace relmc
