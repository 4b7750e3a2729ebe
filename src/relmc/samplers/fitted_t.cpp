#include <algorithm>
#include <relmc/samplers/fitted_t.hpp>

namespace relmc {
namespace {

/// Light tails pay in many dimensions, where the radius of a heavy-tailed draw is nearly always wrong.
int most_df(std::size_t dimension) { return dimension <= 4 ? 8 : dimension <= 8 ? 16 : 32; }

}  // namespace

FittedT::FittedT(const std::vector<Mode>& modes, const std::vector<std::size_t>& coordinates, Tails tails) {
  for (const Mode& mode : modes)
    components_.push_back({1 / static_cast<double>(modes.size()), Ellipsoid(mode, coordinates)});
  set_tails(tails == Tails::cauchy ? 1 : most_df(dimension()) / 2, 1 + 0.6 / sqrt(static_cast<double>(dimension())));
}

void FittedT::set_tails(int df, double width) {
  const auto n = static_cast<double>(dimension());
  df_ = df;
  spread_ = std::max(df - 2, 1) * width * width;
  log_constant_ = log_rising(0.5 * df, 0.5 * n) - 0.5 * n * log(std::numbers::pi * spread_);
}

void FittedT::learn(const Window& window) {
  refit_components(window);
  if (df_ > 1 && dimension() == window.positions.cols()) choose_tails(window);  // the window's densities are joint ones
}

void FittedT::refit_components(const Window& window) {
  if (components_.size() == 1) return components_.front().shape.learn(window);
  std::vector<std::vector<std::size_t>> members(components_.size());
  for (std::size_t row = 0; row < window.positions.rows(); ++row) {
    const auto likeliest = std::ranges::max_element(components_, {}, [&](const Component& component) {
      return log_kernel(component.shape.squared_distance(window.positions.row(row)) / spread_) -
             component.shape.log_determinant();
    });
    members[static_cast<std::size_t>(likeliest - components_.begin())].push_back(row);
  }
  for (std::size_t k = 0; k < components_.size(); ++k) {
    const double share = static_cast<double>(members[k].size()) / static_cast<double>(window.positions.rows());
    components_[k].weight = 0.8 * share + 0.2 / static_cast<double>(components_.size());  // no mode is ever given up
    const double effective = share * window.effective_draws;
    if (effective > 10 + static_cast<double>(dimension()))
      components_[k].shape.learn(window.positions, members[k], effective);
  }
}

void FittedT::choose_tails(const Window& window) {
  const std::size_t packs = window.positions.rows() / lane_count;
  std::vector<Pack> position(dimension());
  std::vector<Pack> distances;  // by pack, then by component
  for (std::size_t p = 0; p < packs; ++p) {
    for (std::size_t c = 0; c < dimension(); ++c) {
      for (std::size_t lane = 0; lane < lane_count; ++lane)
        position[c].set(lane, window.positions(p * lane_count + lane, c));
    }
    for (const Component& component : components_)
      distances.push_back(component.shape.squared_distance<Pack>(position));
  }
  const double reference = std::ranges::max(window.log_densities) + components_.front().shape.log_determinant() +
                           static_cast<double>(dimension());
  const auto mean_weight = [&] {
    Pack sum{};
    auto distance = distances.begin();
    for (std::size_t p = 0; p < packs; ++p) {
      const Pack log_p = Pack::load(&window.log_densities[p * lane_count]) - reference;
      Pack q_over_p{};
      for (const auto& [weight, shape] : components_)
        q_over_p += weight * exp(log_kernel(*distance++ / spread_) - shape.log_determinant() - log_p);
      sum += 1.0 / q_over_p;
    }
    return sum_of_lanes(sum);
  };
  double least = infinity;
  std::pair best{df_, sqrt(spread_ / (df_ - 2))};
  for (int df = 4; df <= most_df(dimension()); df *= 2) {
    for (const double extra : {0.1, 0.3, 0.7}) {
      const double width = 1 + extra / sqrt(static_cast<double>(dimension()));
      set_tails(df, width);
      if (const double weight = mean_weight(); weight < least) {
        least = weight;
        best = {df, width};
      }
    }
  }
  set_tails(best.first, best.second);
}

}  // namespace relmc
