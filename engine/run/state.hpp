// The state of a pack of chains, and the accept-or-reject step that every Metropolis sampler ends with.
#pragma once

#include <any>
#include <functional>
#include <relmc/engine/target.hpp>

namespace relmc {

/// One kind of update, with an acceptance rate of its own. `Setup::add_move` makes them.
struct Move {
  std::size_t id = 0;
  std::vector<std::size_t> coordinates{};  ///< those that it changes
  std::optional<std::size_t> block{};      ///< the model's block, if that is exactly what it changes
};

namespace detail {

/// What has happened to a pack of chains since the counts were last reset.
template <class Real>
struct Counts {
  struct OfMove {
    Real accepted{};
    double proposed = 0;
  };

  std::vector<OfMove> moves;
  Real undefined{};   ///< proposals with a density of NaN or infinity
  Real divergent{};   ///< trajectories that were too coarse at the usual step
  Real unresolved{};  ///< of those, the ones that nothing made up for
  double trajectories = 0;
  double gradients = 0;
};

/// What the built-in samplers and the loop over chains keep with each state.
template <class Real>
struct Ledger : Counts<Real> {
  std::vector<Real> scratch{};         ///< two for each coordinate, for use within one step
  std::vector<std::any> workspaces{};  ///< by move
  std::size_t version = 1;             ///< changes whenever the position or the tuning may have
  bool warming_up = false;
  /// Set where an iteration is slow. It throws to abandon the iteration, so call it only between whole updates.
  std::function<void()> checkpoint{};

  /// Memory of a move's own, which lasts from one step to the next. A move must always ask for the same type.
  template <class Kind>
  RELMC_INLINE Kind& workspace(const Move& move) {
    if (move.id >= workspaces.size()) workspaces.resize(move.id + 1);
    auto* found = std::any_cast<Kind>(&workspaces[move.id]);
    return found != nullptr ? *found : workspaces[move.id].template emplace<Kind>();
  }
};

}  // namespace detail

/// A sampler writes `proposal()[c]` for each coordinate of a move, then calls `metropolis`.
/// Real is Pack, except when measuring what lanes gain. The alignment keeps threads off each other's pairs of cache
/// lines.
template <class Real>
class alignas(128) State {
 public:
  State(const Target& target, Site<Real> start, Random<Real> generator, std::size_t moves);

  [[nodiscard]] const std::vector<Real>& position() const { return current_.position; }
  [[nodiscard]] Point<Real> point() const { return current_.point(); }
  [[nodiscard]] const Real& log_density();

  [[nodiscard]] std::vector<Real>& proposal() { return candidate_.position; }

  /// Accepts with probability p(proposal) / p(position) * exp(log_hastings), lane by lane, and says where it did.
  Mask<Real> metropolis(const Move& move, const Real& log_hastings = Real{}) {
    const Real log_u = log(random.uniform());
    const Mask<Real> accepted = log_u < evaluate(move) + log_hastings;
    accept(move, accepted);
    return accepted;
  }

  /// log p(proposal) - log p(position). Where the density is NaN or infinite it is -infinity, and is counted.
  Real evaluate(const Move& move);
  /// Takes the proposal last evaluated, in the lanes given.
  void accept(const Move& move, const Mask<Real>& lanes);

  /// Takes a whole site, which the target has evaluated, in the lanes given.
  void move_to(const Site<Real>& site, const Mask<Real>& lanes);

  /// Replaces the move's block by a draw from the model's exact conditional distribution.
  void draw_block(const Move& move);

  Random<Real> random;
  std::size_t iteration = 0;
  detail::Ledger<Real> ledger;  ///< the library's own

 private:
  /// The places whose values change with a coordinate: its own, or all those of its simplex.
  struct Places {
    std::size_t first = 0, end = 0;
  };

  Real evaluate_part(const Move& move);
  Real evaluate_block(const Move& move);

  const Target* target_;
  Site<Real> current_, candidate_;
  std::vector<Places> places_;            ///< by coordinate
  std::vector<std::size_t> transformed_;  ///< the places whose Value is more than its value
  std::vector<std::size_t> changed_;      ///< the places of the proposal last given to `evaluate_part`
  std::vector<Value<Real>> drawn_;
  bool density_is_stale_ = true;
};

extern template class State<double>;
extern template class State<Pack>;

}  // namespace relmc
