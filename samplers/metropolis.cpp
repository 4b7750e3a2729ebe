#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/text/text.hpp>
#include <relmc/samplers/methods.hpp>
#include <relmc/samplers/metropolis.hpp>

namespace relmc {
namespace {

void require_all_parameters(const Setup& setup) {
  if (setup.coordinates.size() < setup.target.dimension()) {
    throw InputError("a proposal in natural units covers all the parameters, so it cannot serve as one Gibbs block.");
  }
}

/// An independence sampler all but misses a tail that is heavier than its proposal's, and no diagnostic can tell.
/// So it proposes from a Cauchy now and then.
class GuardedIndependence final : public Sampler {
 public:
  explicit GuardedIndependence(const Setup& setup) : usual_(setup), guard_(setup, Tails::cauchy) {}

  void step(State<Pack>& state) const override {
    usual_.step(state);
    if (state.iteration % 8 == 0) guard_.step(state);  // which adds an eighth to the cost
  }
  void adapt(const Window& window) override {
    usual_.adapt(window);
    guard_.adapt(window);
  }

 private:
  Independence usual_, guard_;
};

/// The target carries the Jacobian of the transforms. A proposal made in natural units must carry it too.
class GivenProposal final : public Sampler {
 public:
  GivenProposal(const Setup& setup, Proposal proposal)
      : target_(setup.target), move_(setup.add_move("proposal")), proposal_(std::move(proposal)) {
    require_all_parameters(setup);
    if (!proposal_.draw) throw InputError("the proposal has no function to draw with.");
  }

  void step(State<Pack>& state) const override {
    Pack log_hastings{};
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      Site<double> here = target_.site<double>();
      for (std::size_t c = 0; c < here.position.size(); ++c) here.position[c] = state.position()[c][lane];
      const double log_jacobian_here = target_.constrain(here);
      Proposal::Values from;
      for (const Value<double>& x : here.values) from.push_back(x.value);
      Proposal::Values to;
      state.random.with_lane(lane, [&](Random<double>& random) { to = proposal_.draw(from, random); });
      if (to.size() != from.size())
        throw InputError(fmt::format("the proposal drew {} values for {} parameters.", to.size(), from.size()));

      Site<double> there = here;
      std::ranges::transform(to, there.values.begin(), Value<double>::of);
      target_.unconstrain(there);
      const bool inside = std::ranges::all_of(there.position, is_finite<double>);
      const double asymmetry =
          inside && proposal_.log_density ? proposal_.log_density(from, to) - proposal_.log_density(to, from) : 0;
      log_hastings.set(lane, inside ? asymmetry + log_jacobian_here - target_.constrain(there) : -infinity);
      for (std::size_t c = 0; c < here.position.size(); ++c)
        state.proposal()[c].set(lane, (inside ? there : here).position[c]);
    }
    state.metropolis(move_, log_hastings);
  }

 private:
  const Target& target_;
  Move move_;
  Proposal proposal_;
};

class PriorProposal final : public Sampler {
 public:
  explicit PriorProposal(const Setup& setup)
      : prior_(setup.target.with_terms({.likelihood = false})), move_(setup.add_move("prior")) {
    require_all_parameters(setup);
    if (!prior_.improper_priors().empty() || !prior_.has_independent_priors()) {
      throw InputError(
          "proposing from the prior needs a proper prior on each parameter, and a model with no log_prior of its own.");
    }
  }

  void step(State<Pack>& state) const override {
    Site<Pack> site = prior_.site<Pack>();
    site.position = state.position();
    const Pack log_q_here = prior_.evaluate(site);
    prior_.draw_from_priors(site, state.random);
    state.proposal() = site.position;
    state.metropolis(move_, log_q_here - prior_.evaluate(site));
  }

 private:
  Target prior_;
  Move move_;
};

/// Proposes from the priors of another target with the same parameters, whose supports and transforms may be wider.
class TabledProposal final : public Sampler {
 public:
  TabledProposal(const Setup& setup, Target source)
      : target_(setup.target), source_(std::move(source)), move_(setup.add_move("proposal")) {
    require_all_parameters(setup);
  }

  void step(State<Pack>& state) const override {
    Site<Pack> drawn = source_.site<Pack>();
    source_.draw_from_priors(drawn, state.random);
    Site<Pack> site = target_.site<Pack>();
    std::ranges::transform(drawn.values, site.values.begin(),
                           [](const Value<Pack>& x) { return Value<Pack>::of(x.value); });
    target_.unconstrain(site);
    Bits inside = !Bits{};
    for (const Pack& u : site.position) inside = inside && is_finite(u);
    for (const std::size_t c : move_.coordinates)
      state.proposal()[c] = select(inside, site.position[c], state.position()[c]);
    state.metropolis(move_, select(inside, log_q(state.position()) - log_q(state.proposal()), -infinity));
  }

 private:
  [[nodiscard]] Pack log_q(const std::vector<Pack>& position) const {
    Site<Pack> site = target_.site<Pack>();
    site.position = position;
    Pack sum = target_.constrain(site);
    for (std::size_t place = 0; place < site.values.size(); ++place) {
      const Prior& proposal = source_.prior_at(place).prior;
      if (!proposal.is_discrete()) sum += proposal.log_density(Value<Pack>::of(site.values[place].value));
    }
    return sum;
  }

  const Target& target_;
  Target source_;
  Move move_;
};

}  // namespace

std::unique_ptr<Sampler> independent_proposals(const Setup& setup, const Setting& distributions) {
  const Target& target = setup.target;
  Settings texts = distributions.table();
  for (const AssignedPrior& own : target.priors()) {
    if (const Setting* usual = texts.find(own.parameter.stands_for.name))
      usual->refuse(own.parameter.name + " stands in for it. Propose that, or give it a prior in [priors].");
    if (own.prior.kind() == Prior::Kind::fixed) texts.set(own.parameter.name, own.prior.text(17));
  }
  Target source(target.model_pointer(), texts);
  for (const std::size_t c : setup.coordinates) {
    const AssignedPrior& given = source.prior_at(target.place_of(c));
    const AssignedPrior& own = target.prior_at(target.place_of(c));
    const std::string name = printable(own.parameter.name);
    if (own.parameter.latent || own.prior.is_discrete() || own.parameter.support.kind == Support::Kind::simplex)
      distributions.refuse("a table cannot propose " + name + ", which is latent, discrete or a simplex.");
    if (given.is_default || given.parameter.name != own.parameter.name || !given.prior.is_proper() ||
        given.prior.is_discrete())
      distributions.refuse("it needs a proper, continuous distribution for " + name + ".");
    if (given.prior.lower() > own.prior.lower() || given.prior.upper() < own.prior.upper()) {
      distributions.refuse(
          fmt::format("the chains would miss some values of {}. Its proposal must reach from {} to {}.", name,
                      own.prior.lower(), own.prior.upper()));
    }
  }
  return std::make_unique<TabledProposal>(setup, std::move(source));
}

void Independence::step(State<Pack>& state) const { transition(state); }

Method metropolis() {
  return {"metropolis", [](const Setup& setup) { return std::make_unique<GuardedIndependence>(setup); }};
}

Method metropolis(Proposal proposal) {
  return {"metropolis", [proposal = std::move(proposal)](const Setup& setup) {
            return std::make_unique<GivenProposal>(setup, proposal);
          }};
}

Method metropolis_from_prior() {
  return {"metropolis", [](const Setup& setup) { return std::make_unique<PriorProposal>(setup); }};
}

}  // namespace relmc
