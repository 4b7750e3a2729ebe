// Fits a model of its own and a built-in one, whose posterior is Gamma(5, 61) in both cases.
#include <iostream>
#include <relmc/relmc.hpp>

namespace {

struct Exponential {
  Eigen::VectorXd times;

  static std::vector<relmc::Parameter> parameters() { return {{"rate", relmc::Support::positive(), "gamma(2, 1)"}}; }

  template <class Real>
  [[nodiscard]] Real log_likelihood(relmc::Point<Real> at) const {
    return static_cast<double>(times.size()) * at.log(0) - at[0] * times.sum();
  }
};

bool is_right(const relmc::Fit& fit) {
  const relmc::Summary& rate = fit["rate"];
  const double error = rate.sd / std::sqrt(rate.ess_bulk);
  return fit.converged && rate.ess_bulk >= 2000 && std::abs(fit.vector("rate").mean() - 5.0 / 61) < 5 * error;
}

}  // namespace

int main() {
  const Eigen::VectorXd times = Eigen::Vector3d(10, 20, 30);
  const relmc::Analysis built_in{
      .model = "poisson", .data = {{"failures", 3}, {"exposure", 60}}, .priors = {{"rate", "gamma(2, 1)"}}};
  const bool right = is_right(relmc::fit(Exponential{times})) && is_right(relmc::fit(built_in));
  std::cout << "The program's answers are " << (right ? "right" : "wrong") << ".\n";
  return right ? 0 : 1;
}
