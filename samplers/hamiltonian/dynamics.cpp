#include <cassert>
#include <relmc/samplers/hamiltonian/dynamics.hpp>

namespace relmc {

Pack Phase::kinetic_energy() const {
  Pack squares{};
  for (const Pack& p : momentum) squares += p * p;
  return 0.5 * squares;
}

void Dynamics::find_force(Phase& phase, Scratch& scratch) const {
  const std::vector<std::size_t>& moved = gradient.coordinates();
  scratch.gradient.resize(phase.position.size());
  phase.log_density = gradient(phase.position, scratch.gradient, scratch.centring.gradient);
  centring.pull_back(phase.position, scratch.gradient, scratch.centring);
  phase.force.resize(moved.size());
  const Bits inside = is_finite(phase.log_density);
  for (std::size_t i = 0; i < moved.size(); ++i)
    phase.force[i] = select(inside, metric.scales()[i] * scratch.gradient[moved[i]], 0.0);
  metric.stretch(phase.force, scratch.work);
}

void Dynamics::start_at(const Points& position, Phase& phase, Scratch& scratch) const {
  phase.position = position;
  centring.from_position(position, phase.z, scratch.centring);
  phase.log_jacobian = Centring::log_jacobian(scratch.centring);
  find_force(phase, scratch);
}

Bits Dynamics::leapfrog(Phase& phase, Pack size, std::size_t steps, const Bits& wanted, Scratch& scratch) const {
  const std::vector<std::size_t>& moved = gradient.coordinates();
  assert(steps > 0 && phase.momentum.size() == moved.size());
  scratch.velocity.resize(moved.size());
  Bits going = wanted;
  size = select(going, size, 0.0);
  for (std::size_t step = 0; step < steps && any(going); ++step) {
    const Pack kick = step == 0 ? 0.5 * size : size;  // the half steps between two whole ones are taken together
    const Pack drift = size;                          // a copy, which the stores below cannot alias
    if (metric.rank() == 0) {
      for (std::size_t i = 0; i < moved.size(); ++i)
        phase.z[moved[i]] += (metric.scales()[i] * drift) * (phase.momentum[i] += kick * phase.force[i]);
    } else {
      for (std::size_t i = 0; i < moved.size(); ++i) scratch.velocity[i] = phase.momentum[i] += kick * phase.force[i];
      metric.stretch(scratch.velocity, scratch.work);
      for (std::size_t i = 0; i < moved.size(); ++i)
        phase.z[moved[i]] += (metric.scales()[i] * drift) * scratch.velocity[i];
    }
    centring.to_position(phase.z, phase.position, scratch.centring);
    find_force(phase, scratch);
    going = going && is_finite(phase.log_density);
    size = select(going, size, 0.0);
  }
  const Pack kick = 0.5 * size;
  for (std::size_t i = 0; i < moved.size(); ++i) phase.momentum[i] += kick * phase.force[i];
  phase.log_jacobian = Centring::log_jacobian(scratch.centring);
  return going;
}

}  // namespace relmc
