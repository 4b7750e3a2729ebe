#include <relmc/base/linear_algebra.hpp>
#include <relmc/samplers/bend.hpp>

namespace relmc {

// By maximum likelihood: weighted least squares for the mean, in turn with a scoring step for the width.
Bend::Bend(const Matrix& positions, std::size_t pivot) : pivot_(pivot) {
  const std::size_t rows = positions.rows();
  const auto n = static_cast<double>(rows);
  double variance = 0;
  for (std::size_t i = 0; i < rows; ++i) centre_ += positions(i, pivot) / n;
  for (std::size_t i = 0; i < rows; ++i) variance += square(positions(i, pivot) - centre_) / n;
  over_sd_ = 1 / sqrt(variance);

  std::vector<double> weights(rows);
  double first_scatter = 0;
  for (int round = 0; round < 4; ++round) {
    const std::size_t terms = round == 0 ? 2 : 3;  // first the straight line, to measure the gain from
    Matrix moments(terms, terms);
    std::vector<double> sums(terms);
    for (std::size_t i = 0; i < rows; ++i) {
      const double t = standardised(positions(i, pivot));
      const std::array powers{1.0, t, t * t};
      weights[i] = exp(-2 * fan_ * t);
      for (std::size_t j = 0; j < terms; ++j) {
        sums[j] += weights[i] * powers[j] * positions(i, 1 - pivot);
        for (std::size_t k = 0; k < terms; ++k) moments(j, k) += weights[i] * powers[j] * powers[k];
      }
    }
    mean_ = least_squares(moments, sums);
    mean_.resize(3);
    double scatter = 0;
    double tilt = 0;
    for (std::size_t i = 0; i < rows; ++i) {
      const double squared = weights[i] * square(positions(i, 1 - pivot) - parts(positions(i, pivot))[1]);
      scatter += squared;
      tilt += squared * standardised(positions(i, pivot));
    }
    if (round == 0) first_scatter = scatter;
    gain_ = 0.5 * log(first_scatter / scatter);
    if (round < 3) fan_ += 0.4 * tilt / scatter;
  }
}

std::optional<Bend> Bend::fitted(const Window& window) {
  const Bend first(window.positions, 0);
  const Bend second(window.positions, 1);
  const Bend& better = second.gain_ > first.gain_ ? second : first;
  if (is_finite(better.gain_) && better.gain_ > 0.01 + 8 / window.effective_draws) return better;
  return std::nullopt;
}

Window Bend::straightened(Window window) const {
  for (std::size_t i = 0; i < window.positions.rows(); ++i)
    window.log_densities[i] -= straighten(window.positions.row(i));
  return window;
}

}  // namespace relmc
