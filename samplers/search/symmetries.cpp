#include <algorithm>
#include <map>
#include <relmc/samplers/search/symmetries.hpp>

namespace relmc {
namespace {

using Indices = std::vector<std::size_t>;
using UseImage = std::function<void(const std::vector<double>&)>;

/// So many make 500 pairs, which cost about as much as one pack of climbs.
constexpr std::size_t most_paired_signs = 32;

/// A name with one label cut out, and that label: mu[2,5] is "mu[,5]" and "2", or "mu[2,]" and "5". A number at the end
/// of a name is a label too. The label is empty if there is none.
std::pair<std::string, std::string> split_label(std::string name, bool last) {
  const std::size_t open = name.find('[');
  const std::size_t first = open == std::string::npos ? name.find_last_not_of("0123456789") + 1
                            : last                    ? name.find_last_of("[,") + 1
                                                      : open + 1;
  const std::string label = name.substr(first, name.find_first_of(",]", first) - first);
  return {name.erase(first, label.size()), label};
}

/// Of each coordinate and each array, singly and in pairs; and of all. For a logit, that takes p to 1 - p.
void change_signs(const Target& target, const Mode& mode, const UseImage& use) {
  std::vector<Indices> sets;
  std::map<std::string, Indices> arrays;
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    sets.push_back({c});
    if (!target.is_natural(c)) continue;
    const std::string& name = target.names()[target.place_of(c)];
    arrays[name.substr(0, name.find('['))].push_back(c);
    if (name.find(',') != std::string::npos) {
      for (const bool last : {false, true}) arrays[split_label(name, last).first].push_back(c);
    }
    arrays[""].push_back(c);
  }
  const std::size_t first_paired = sets.size() > most_paired_signs ? sets.size() : 0;
  for (auto& [name, coordinates] : arrays) {
    if (coordinates.size() > 1) sets.push_back(std::move(coordinates));
  }
  std::vector<double> image;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    for (std::size_t j = i; j < (i < first_paired ? i + 1 : std::min(sets.size(), i + 2 * most_paired_signs)); ++j) {
      image = mode.position;
      for (const std::size_t c : sets[i]) image[c] = -image[c];
      for (std::size_t k = 0; j > i && k < sets[j].size(); ++k) image[sets[j][k]] = -image[sets[j][k]];
      use(image);
    }
  }
}

void exchange_coordinates(const Mode& mode, const UseImage& use) {
  std::vector<double> image = mode.position;
  for (std::size_t i = 0; i < image.size() && image.size() <= most_paired_signs; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      std::swap(image[i], image[j]);
      use(image);
      std::swap(image[i], image[j]);
    }
  }
}

/// Two labels change places in every array that has as many labels, and then in every array. With two components,
/// their share is often a lone probability, which must change to its complement.
void exchange_labels(const Target& target, const Mode& mode, bool last, const UseImage& use) {
  constexpr std::size_t most_components = 8;  // which already make 40,320 modes
  using Places = std::map<std::string, std::size_t>;
  std::map<std::string, Places> arrays;
  for (std::size_t place = 0; place < target.names().size(); ++place) {
    if (const auto [stem, label] = split_label(target.names()[place], last); !label.empty())
      arrays[stem][label] = place;
  }
  std::erase_if(
      arrays, [](const std::pair<const std::string, Places>& array) { return array.second.size() > most_components; });
  std::map<std::pair<std::size_t, std::string>, std::vector<std::array<std::size_t, 2>>> exchanges;
  for (const auto& [stem, places] : arrays) {
    for (auto a = places.begin(); a != places.end(); ++a) {
      for (auto b = std::next(a); b != places.end(); ++b) {
        for (const std::size_t size : {places.size(), std::size_t{0}})
          exchanges[{size, a->first + "," + b->first}].push_back({a->second, b->second});
      }
    }
  }
  Site<double> at_mode = target.site<double>();
  at_mode.position = mode.position;
  target.constrain(at_mode);
  for (const auto& [key, pairs] : exchanges) {
    Site<double> site = at_mode;
    for (const auto [a, b] : pairs) {
      site.values[a] = Value<double>::of(at_mode.values[b].value);
      site.values[b] = Value<double>::of(at_mode.values[a].value);
    }
    target.unconstrain(site);
    use(site.position);
    for (std::size_t c = 0; c < site.position.size() && key.first == 2; ++c) {
      site.position[c] = -site.position[c];
      use(site.position);
      site.position[c] = -site.position[c];
    }
  }
}

}  // namespace

void for_each_image(const Target& target, const Mode& mode, const UseImage& use) {
  change_signs(target, mode, use);
  exchange_coordinates(mode, use);
  exchange_labels(target, mode, false, use);
  if (std::ranges::any_of(target.names(), [](const std::string& name) { return name.find(',') != std::string::npos; }))
    exchange_labels(target, mode, true, use);
}

}  // namespace relmc
