#include <numeric>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/proposals/packed_draws.hpp>
#include <relmc/samplers/proposals/triangular_map.hpp>

namespace relmc {

// By maximum likelihood. With r the residual over exp(f t), the log likelihood of a draw is -log(mean r^2) / 2 up to a
// constant, since t has mean 0. Given f, the mean is a least-squares fit with weights exp(-2 f t). Given the mean, the
// score for f is sum(t r^2) / sum(r^2) and its information is 2. Fisher's step would be half the score; 0.4 of it does
// not overshoot where the draws have heavy tails, and three such steps leave less than the noise.
TriangularMap::TriangularMap(const Matrix& positions, std::size_t pivot) : pivot_(pivot) {
  const auto n = static_cast<double>(positions.cols());
  centre_ = std::reduce(positions.row(pivot).begin(), positions.row(pivot).end()) / n;
  Pack squares{};
  for_each_pack(positions, [&](std::span<const Pack> at) { squares += square(at[pivot] - centre_); });
  over_sd_ = sqrt(n / sum_of_lanes(squares));

  double first_scatter = 0;
  for (int round = 0; round < 4; ++round) {
    std::array<Pack, 5> powers{};
    std::array<Pack, 3> products{};
    for_each_pack(positions, [&](std::span<const Pack> at) {
      const Pack t = standardised(at[pivot]);
      Pack term = exp(-2 * fan_ * t);
      for (std::size_t j = 0; j < powers.size(); ++j, term *= t) {
        powers[j] += term;
        if (j < products.size()) products[j] += term * at[1 - pivot];
      }
    });
    const std::size_t terms = round == 0 ? 2 : 3;  // first the straight line, to measure the gain from
    Matrix moments(terms, terms);
    std::vector<double> sums(terms);
    for (std::size_t j = 0; j < terms; ++j) {
      sums[j] = sum_of_lanes(products[j]);
      for (std::size_t k = 0; k < terms; ++k) moments(j, k) = sum_of_lanes(powers[j + k]);
    }
    const std::optional<Matrix> factor = cholesky(moments);
    if (!factor) {
      gain_ = -infinity;
      return;
    }
    const Matrix inverse = inverse_of_lower(*factor);
    mean_ = matrix_product(transpose_of(inverse), matrix_product(inverse, sums));
    mean_.resize(3);

    Pack scatter{};
    Pack tilt{};
    for_each_pack(positions, [&](std::span<const Pack> at) {
      const auto [line, curve, log_width] = conditional(at[pivot]);
      const Pack squared = square((at[1 - pivot] - curve) * exp(-log_width));
      scatter += squared;
      tilt += squared * standardised(at[pivot]);
    });
    if (round == 0) first_scatter = sum_of_lanes(scatter);
    gain_ = 0.5 * log(first_scatter / sum_of_lanes(scatter));
    if (round < 3) fan_ += 0.4 * sum_of_lanes(tilt) / sum_of_lanes(scatter);
  }
}

std::optional<TriangularMap> TriangularMap::fitted(const Window& window) {
  const TriangularMap first(window.positions, 0);
  const TriangularMap second(window.positions, 1);
  const TriangularMap& better = second.gain_ > first.gain_ ? second : first;
  // A gain below 0.01 would not raise the acceptance rate by what the map costs. By chance alone, two further numbers
  // gain about 1 over the effective draws, and seldom 8.
  if (is_finite(better.gain_) && better.gain_ > 0.01 + 8 / window.effective_draws) return better;
  return std::nullopt;
}

Window TriangularMap::straightened(Window window) const {
  for (std::size_t k = 0; k < window.positions.cols(); k += lane_count) {
    std::array position{Pack::load(&window.positions(0, k)), Pack::load(&window.positions(1, k))};
    (Pack::load(&window.log_densities[k]) - straighten<Pack>(position)).store(&window.log_densities[k]);
    position[1 - pivot_].store(&window.positions(1 - pivot_, k));
  }
  return window;
}

}  // namespace relmc
