#include <algorithm>
#include <numeric>
#include <relmc/base/sorting.hpp>

namespace relmc {

std::vector<std::size_t> sorted_places(std::size_t count, const std::function<bool(std::size_t, std::size_t)>& before) {
  std::vector<std::size_t> places(count);
  std::iota(places.begin(), places.end(), std::size_t{0});
  std::stable_sort(places.begin(), places.end(), [&](std::size_t i, std::size_t j) { return before(i, j); });
  return places;
}

}  // namespace relmc
