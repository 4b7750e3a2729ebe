#include <numeric>
#include <relmc/engine/variates/random.hpp>
#include <relmc/models/bugs/noise.hpp>

namespace relmc::bugs {
namespace {

using Variate = Pack (*)(Random<Pack>&, std::span<const Pack>);

/// A method that rejects needs many uniforms, so the last argument seeds a generator.
std::shared_ptr<const NodeFunction> seeded(Variate variate) {
  return std::make_shared<const NodeFunction>([variate](std::span<const Pack> x, std::span<Pack> /*partials*/) {
    std::uint64_t index = 0;
    auto random = Random<Pack>::seeded_by([&] {
      Bits word = detail::bits_of(x.back());
      for (std::size_t lane = 0; lane < lane_count; ++lane) word.set(lane, detail::mix_seed(word[lane], index));
      ++index;
      return word;
    });
    return variate(random, x);
  });
}

}  // namespace

Traced Noise::log_gamma(const Traced& shape) {
  static const auto function = seeded([](Random<Pack>& random, std::span<const Pack> x) {
    return random.gamma(select(x[0] >= 0.0 && x[0] < 1.0, x[0] + 1.0, x[0]));
  });
  const Traced boosted = boosted_gammas_.emplace_back(call(function, std::array{shape, uniform()}));
  return log(boosted) + detail::log_reduction(shape, uniform());
}

Traced Noise::beta(const Traced& a, const Traced& b) {
  const Traced first = log_gamma(a);
  return inverse_logit(first - log_gamma(b));
}

Traced Noise::poisson(const Traced& mean) {
  static const auto function =
      seeded([](Random<Pack>& random, std::span<const Pack> x) { return random.poisson(x[0]); });
  return call(function, std::array{mean, uniform()});
}

Traced Noise::binomial(const Traced& trials, const Traced& p) {
  static const auto function =
      seeded([](Random<Pack>& random, std::span<const Pack> x) { return random.binomial(x[0], x[1]); });
  return call(function, std::array{trials, p, uniform()});
}

Traced Noise::category(std::span<const Traced> weights) {
  const Traced point = uniform() * std::accumulate(weights.begin(), weights.end(), Traced{});
  Traced below;
  Traced index;
  for (const Traced& weight : weights.first(weights.size() - 1)) index += ((below += weight) < point).indicator;
  return index;
}

}  // namespace relmc::bugs
