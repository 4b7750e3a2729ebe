#include <fmt/core.h>

#include <algorithm>
#include <relmc/engine/run/state.hpp>

namespace relmc {

template <class Real>
State<Real>::State(const Target& target, Site<Real> start, Random<Real> generator, std::size_t moves)
    : random(generator), target_(&target), current_(std::move(start)), places_(target.dimension()) {
  ledger.moves.resize(moves);
  ledger.scratch.resize(2 * target.dimension());
  (void)log_density();
  candidate_ = current_;
  std::vector<bool> natural(current_.values.size());
  for (std::size_t c = 0; c < target.dimension(); ++c) {
    const std::size_t place = target.place_of(c);
    natural[place] = target.is_natural(c);
    const Parameter& parameter = target.prior_at(place).parameter;
    if (parameter.support.kind != Support::Kind::simplex) {
      places_[c] = {place, place + 1};
    } else {
      places_[c] = c > 0 && place < places_[c - 1].end ? places_[c - 1] : Places{place, place + parameter.size};
    }
  }
  for (std::size_t place = 0; place < natural.size(); ++place) {
    if (!natural[place]) transformed_.push_back(place);
  }
}

template <class Real>
const Real& State<Real>::log_density() {
  if (density_is_stale_) target_->evaluate(current_);
  density_is_stale_ = false;
  return current_.log_density;
}

template <class Real>
Real State<Real>::evaluate(const Move& move) {
  if (ledger.checkpoint) ledger.checkpoint();
  Real change{};
  if (move.block) {
    change = evaluate_block(move);
  } else if (move.coordinates.size() < position().size()) {
    change = evaluate_part(move);
  } else {
    change = target_->evaluate(candidate_) - log_density();
  }
  const auto defined = change < infinity;
  ledger.undefined += select(defined, 0.0, 1.0);
  return select(defined, change, -infinity);
}

/// The proposal visits the current site and leaves, so that the rest of the state is never copied. Evaluating it
/// rewrites the other values, but with what they were.
template <class Real>
Real State<Real>::evaluate_part(const Move& move) {
  const Real before = log_density();
  changed_.clear();
  for (const std::size_t c : move.coordinates) {
    std::swap(current_.position[c], candidate_.position[c]);
    for (std::size_t p = places_[c].first; p < places_[c].end; ++p) changed_.push_back(p);
  }
  if (changed_.size() > move.coordinates.size()) {  // the coordinates of a simplex share its places
    std::ranges::sort(changed_);
    changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  }
  for (const std::size_t p : changed_) candidate_.values[p] = current_.values[p];
  candidate_.log_density = target_->evaluate(current_);
  current_.log_density = before;
  for (const std::size_t c : move.coordinates) std::swap(current_.position[c], candidate_.position[c]);
  for (const std::size_t p : changed_) std::swap(current_.values[p], candidate_.values[p]);
  return candidate_.log_density - before;
}

/// The same, with only the terms that involve the block.
template <class Real>
Real State<Real>::evaluate_block(const Move& move) {
  if constexpr (std::is_same_v<Real, Pack>) {
    const auto exchange = [&] {
      for (const std::size_t c : move.coordinates) std::swap(current_.position[c], candidate_.position[c]);
      for (const std::size_t p : target_->blocks()[*move.block].places)
        std::swap(current_.values[p], candidate_.values[p]);
    };
    const Pack before = target_->evaluate_block(current_, *move.block);
    exchange();
    const Pack after = target_->evaluate_block(current_, *move.block);
    exchange();
    return after - before;
  } else {
    throw std::logic_error("blocks are updated in packs only");
  }
}

template <class Real>
void State<Real>::move_to(const Site<Real>& site, const Mask<Real>& lanes) {
  const Mask<Real> take = lanes;  // a copy, which the stores below cannot alias
  const auto update = [&](Real& now, const Real& next) { now = select(take, next, now); };
  const std::span<Real> position = current_.position;
  const std::span<const Real> next_position = site.position;
  const std::span<Value<Real>> values = current_.values;
  const std::span<const Value<Real>> next_values = site.values;
  for (std::size_t c = 0; c < position.size(); ++c) update(position[c], next_position[c]);
  for (std::size_t p = 0; p < values.size(); ++p) update(values[p].value, next_values[p].value);
  for (const std::size_t p : transformed_) {
    update(values[p].log, next_values[p].log);
    update(values[p].complement, next_values[p].complement);
    update(values[p].log1m, next_values[p].log1m);
  }
  update(current_.log_density, site.log_density);
  ++ledger.version;
}

template <class Real>
void State<Real>::accept(const Move& move, const Mask<Real>& lanes) {
  if (move.block || move.coordinates.size() < position().size()) {
    for (const std::size_t c : move.coordinates)
      current_.position[c] = select(lanes, candidate_.position[c], current_.position[c]);
    for (const std::size_t p : move.block ? target_->blocks()[*move.block].places : changed_)
      current_.values[p] = select<Real>(lanes, candidate_.values[p], current_.values[p]);
    current_.log_density = select(lanes, candidate_.log_density, current_.log_density);
    ++ledger.version;
  } else {
    move_to(candidate_, lanes);
  }
  density_is_stale_ = move.block.has_value();
  if (move.id >= ledger.moves.size()) ledger.moves.resize(move.id + 1);  // it was added during warm-up
  ledger.moves[move.id].accepted += select(lanes, 1.0, 0.0);
  ledger.moves[move.id].proposed += 1;
}

template <class Real>
void State<Real>::draw_block(const Move& move) {
  if constexpr (std::is_same_v<Real, Pack>) {
    if (ledger.checkpoint) ledger.checkpoint();
    const std::vector<std::size_t>& places = target_->blocks()[*move.block].places;
    drawn_.resize(places.size());
    Output<Value<Pack>> out(drawn_);
    target_->model().draw_block(point(), *move.block, random, out);
    if (out.size() != places.size()) {
      throw InputError(
          fmt::format("the model's draw_block gave {} values for a block of {}.", out.size(), places.size()));
    }
    for (std::size_t k = 0; k < places.size(); ++k) candidate_.values[places[k]] = drawn_[k];
    target_->unconstrain(candidate_, places);
    Bits defined = !Bits{};
    for (const std::size_t c : move.coordinates) defined = defined && is_finite(candidate_.position[c]);
    ledger.undefined += select(defined, 0.0, 1.0);
    accept(move, defined);
  } else {
    throw std::logic_error("blocks are updated in packs only");
  }
}

template class State<double>;
template class State<Pack>;

}  // namespace relmc
