#include <relmc/engine/graph/simplify.hpp>

namespace relmc::detail {
namespace {

using Rewritten = std::optional<Traced>;
using Op = Operation;

std::uint8_t known_of_constant(double x) {
  return static_cast<std::uint8_t>((is_finite(x) ? Known::finite : 0) | (x >= 0 ? Known::not_negative : 0) |
                                   (x > 0 ? Known::positive : 0) | (x <= 1 ? Known::at_most_one : 0));
}

/// Of either sign. Multiplying by one is exact.
bool is_power_of_two(double x) {
  int exponent = 0;
  return abs(std::frexp(x, &exponent)) == 0.5;
}

/// A number, to be matched against patterns.
class Form {
 public:
  Form(const Traced& x) : x_(x) {}  // NOLINT(google-explicit-constructor)

  [[nodiscard]] bool is(Op operation) const { return !x_.is_constant() && node().operation == operation; }
  [[nodiscard]] bool equals(double value) const { return x_.constant() == value; }
  [[nodiscard]] bool same_as(const Traced& other) const {
    return x_.is_constant() ? equals(other.constant()) : !other.is_constant() && x_.node() == other.node();
  }
  [[nodiscard]] bool known(std::uint8_t facts) const {
    return ((x_.is_constant() ? known_of_constant(x_.constant()) : node().known) & facts) == facts;
  }
  Traced operator[](std::size_t k) const { return graph().number(node().arguments.at(k)); }

  /// Whether it is a constant times something.
  [[nodiscard]] bool is_scaled() const { return is(Op::multiply) && (*this)[0].is_constant(); }
  /// Whether it is minus the result of that operation.
  [[nodiscard]] bool is_minus(Op operation) const {
    return is_scaled() && Form((*this)[0]).equals(-1) && Form((*this)[1]).is(operation);
  }
  /// Whether it is 1 plus something.
  [[nodiscard]] bool is_one_plus() const { return is(Op::add) && Form((*this)[0]).equals(1); }

  /// Whether its log follows from what it was made of, looking no deeper than given.
  [[nodiscard]] bool has_log(int depth = 4) const {
    if (x_.is_constant()) return x_.constant() > 0;
    if (is(Op::exp) || is(Op::inverse_logit) || is_minus(Op::expm1)) return true;
    const bool is_product = is(Op::multiply) || is(Op::divide);
    return depth > 0 && is_product && Form((*this)[0]).has_log(depth - 1) && Form((*this)[1]).has_log(depth - 1) &&
           (Form((*this)[0]).known(Known::not_negative) || Form((*this)[1]).known(Known::not_negative));
  }

 private:
  [[nodiscard]] Graph& graph() const { return static_cast<Graph&>(*x_.tape()); }
  [[nodiscard]] const Node& node() const { return graph().node(x_.node()); }

  Traced x_;
};

/// 1 - x, where that need not be found by subtracting.
Rewritten exact_complement(const Form& x) {
  if (x.is(Op::inverse_logit)) return inverse_logit(-x[0]);
  if (x.is(Op::exp)) return -expm1(x[0]);
  if (x.is_minus(Op::expm1)) return exp(Form(x[1])[0]);
  if (x.is(Op::subtract) && Form(x[0]).equals(1)) return x[1];
  return std::nullopt;
}

Rewritten simplified_product(const Traced& x, const Traced& y) {
  const Form a = x;
  const Form b = y;
  if (y.is_constant()) return y * x;
  if (a.equals(1)) return y;
  if (a.equals(0) && b.known(Known::finite)) return 0.0;
  if (x.is_constant()) {
    const bool merges = b.is_scaled() && std::isnormal(x.constant() * b[0].constant());
    return merges ? Rewritten((x * b[0]) * b[1]) : std::nullopt;
  }
  if (a.is_scaled()) return a[0] * (a[1] * y);
  if (b.is_scaled()) return b[0] * (x * b[1]);
  if (a.is(Op::exp) && b.is(Op::exp)) return exp(a[0] + b[0]);
  return std::nullopt;
}

/// x / factor, where x is a product with that factor in it.
Rewritten without_factor(const Form& x, const Traced& factor) {
  if (!x.is(Op::multiply)) return std::nullopt;
  if (Form(x[0]).same_as(factor)) return x[1];
  if (Form(x[1]).same_as(factor)) return x[0];
  const Rewritten rest = x.is_scaled() ? without_factor(x[1], factor) : std::nullopt;
  return rest ? Rewritten(x[0] * *rest) : std::nullopt;
}

Rewritten simplified_quotient(const Traced& x, const Traced& y) {
  const Form a = x;
  const Form b = y;
  if (b.equals(1)) return x;
  if (b.known(Known::positive | Known::finite)) {
    if (const Rewritten rest = without_factor(a, y)) return rest;
  }
  if (b.is(Op::exp)) return x * exp(-b[0]);
  if (b.is_scaled() && Form(b[1]).is(Op::exp)) return (1.0 / b[0]) * (x / b[1]);
  // Few other constants are taken out of a quotient, since a whole result must stay whole.
  if (a.is_scaled() && is_power_of_two(a[0].constant())) return a[0] * (a[1] / y);
  if (y.is_constant() && std::isnormal(1 / y.constant()) && a.has_log()) return (1.0 / y) * x;
  if (b.is_one_plus() && Form(b[1]).is(Op::exp)) {
    if (a.same_as(b[1])) return inverse_logit(a[0]);
    if (x.is_constant()) return x * inverse_logit(-Form(b[1])[0]);
  }
  return std::nullopt;
}

Rewritten simplified_log(const Form& a) {
  if (a.is(Op::exp)) return a[0];
  if (a.is(Op::inverse_logit)) return -log1pexp(-a[0]);
  if (a.is_minus(Op::expm1)) return log1mexp(Form(a[1])[0]);
  if (a.is(Op::sqrt)) return 0.5 * log(a[0]);
  if (a.is_one_plus()) return log1p(a[1]);
  if (a.is(Op::subtract) && Form(a[0]).equals(1)) return log1p(-a[1]);
  if (a.is(Op::divide) && Form(a[0]).equals(1)) return -log(a[1]);
  if (a.has_log()) return a.is(Op::multiply) ? log(a[0]) + log(a[1]) : log(a[0]) - log(a[1]);
  return std::nullopt;
}

Rewritten simplified_log1p(const Form& a) {
  if (a.is(Op::exp)) return log1pexp(a[0]);
  if (a.is(Op::expm1)) return a[0];
  if (a.is_scaled() && Form(a[0]).equals(-1)) {
    if (const Rewritten complement = exact_complement(a[1])) return log(*complement);
  }
  return std::nullopt;
}

Rewritten simplified_power(const Traced& x, const Traced& y) {
  const Form b = y;
  if (b.equals(0)) return 1.0;
  if (b.equals(1)) return x;
  if (b.equals(2)) return x * x;
  if (b.equals(3)) return x * x * x;
  if (b.equals(-1)) return 1.0 / x;
  if (b.equals(-2)) return 1.0 / (x * x);
  if (b.equals(0.5)) return sqrt(x);
  if (b.equals(-0.5)) return 1.0 / sqrt(x);
  if (Form(x).known(Known::positive | Known::finite) && b.known(Known::finite)) return exp(y * log(x));
  return std::nullopt;
}

/// Comparisons and logic whose outcome is certain.
Rewritten simplified_condition(Op operation, const Traced& x, const Traced& y) {
  const Form a = x;
  const Form b = y;
  if (operation == Op::both || operation == Op::either) {
    if (!x.is_constant() && !y.is_constant()) return std::nullopt;
    const bool holds = (x.is_constant() ? x : y).constant() != 0;
    return holds == (operation == Op::both) ? (x.is_constant() ? y : x) : Traced(holds ? 1.0 : 0.0);
  }
  const bool strict = operation == Op::less;
  if (a.known(Known::finite) && std::isinf(y.constant())) return operation != Op::equal && y.constant() > 0 ? 1.0 : 0.0;
  if (b.known(Known::finite) && std::isinf(x.constant())) return operation != Op::equal && x.constant() < 0 ? 1.0 : 0.0;
  if (b.equals(0) && a.known(strict ? Known::not_negative : Known::positive)) return 0.0;
  if (a.equals(0) && b.known(Known::positive)) return operation == Op::equal ? 0.0 : 1.0;
  if (strict && a.is(Op::add) && a[0].constant() >= y.constant() && Form(a[1]).known(Known::not_negative)) return 0.0;
  if (a.equals(1) && strict && b.known(Known::at_most_one)) return 0.0;
  if (b.equals(1) && operation == Op::less_equal && a.known(Known::at_most_one | Known::finite)) return 1.0;
  return std::nullopt;
}

}  // namespace

std::uint8_t known_of(const Graph& graph, const Node& node) {
  if (node.operation == Op::constant) return known_of_constant(node.constant);
  const auto of = [&](std::size_t k) -> unsigned {
    return k < node.arity ? graph.node(node.arguments[k]).known : 0xffU;
  };
  const auto given = [](unsigned facts, unsigned needed, unsigned then) {
    return (facts & needed) == needed ? then : 0;
  };
  constexpr unsigned ordinary = Known::finite | Known::positive;
  const unsigned shared = of(0) & of(1);
  const unsigned facts = [&]() -> unsigned {
    switch (node.operation) {
      case Op::add:
        return shared & (ordinary | Known::not_negative);
      case Op::subtract:
      case Op::expm1:
      case Op::floor:
      case Op::log_sum_exp:
      case Op::log_normal_cdf:
        return shared & Known::finite;
      case Op::multiply:
        return (shared & (Known::finite | Known::not_negative)) | given(shared, ordinary, ordinary) |
               given(shared, Known::not_negative | Known::at_most_one, Known::at_most_one) |
               (node.arguments[0] == node.arguments[1] ? Known::not_negative : 0U);
      case Op::divide:
        return given(of(1), ordinary, of(0) & (ordinary | Known::not_negative));
      case Op::exp:
      case Op::log1pexp:
        return Known::not_negative | given(shared, Known::finite, ordinary);
      case Op::inverse_logit:
        return Known::not_negative | Known::at_most_one | given(shared, Known::finite, ordinary);
      case Op::sqrt:
        return Known::not_negative | given(shared, ordinary, ordinary);
      case Op::abs:
        return Known::not_negative | (shared & Known::finite);
      case Op::log:
      case Op::log1p:
      case Op::log_gamma:
        return given(shared, ordinary, Known::finite);
      case Op::select:
        return of(1) & of(2);
      default:
        return 0;
    }
  }();
  return static_cast<std::uint8_t>(facts);
}

std::optional<Traced> simplified(Operation operation, std::span<const Traced> arguments) {
  const Traced& x = arguments[0];
  const Traced& y = arguments[arguments.size() > 1 ? 1 : 0];
  const Form a = x;
  const Form b = y;
  const auto if_so = [](bool holds, const Traced& result) { return holds ? Rewritten(result) : std::nullopt; };
  switch (operation) {
    case Op::negate:
      return -1.0 * x;
    case Op::add:
      return y.is_constant() ? y + x : if_so(a.equals(0), y);
    case Op::subtract:
      if (y.is_constant()) return -y + x;
      if (a.equals(0)) return -y;
      if (a.same_as(y) && a.known(Known::finite)) return 0.0;
      return a.equals(1) ? exact_complement(b) : std::nullopt;
    case Op::multiply:
      return simplified_product(x, y);
    case Op::divide:
      return simplified_quotient(x, y);
    case Op::max:
      return if_so(b.equals(0) && a.known(Known::not_negative), x);
    case Op::min:
      return if_so(b.equals(1) && a.known(Known::at_most_one), x);
    case Op::abs:
      return if_so(a.known(Known::not_negative), x);
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::both:
    case Op::either:
      return simplified_condition(operation, x, y);
    case Op::opposite:
      return a.is(Op::opposite) ? Rewritten(a[0]) : std::nullopt;
    case Op::select:
      return a.is(Op::opposite) ? select(TracedMask(a[0]), arguments[2], y) : if_so(b.same_as(arguments[2]), y);
    case Op::sqrt:
      return a.is(Op::exp) ? Rewritten(exp(0.5 * a[0])) : std::nullopt;
    case Op::exp:
      return a.is(Op::log) && Form(a[0]).known(Known::not_negative) ? Rewritten(a[0]) : std::nullopt;
    case Op::log:
      return simplified_log(a);
    case Op::log1p:
      return simplified_log1p(a);
    case Op::pow:
      return simplified_power(x, y);
    case Op::log_sum_exp:
      return a.equals(-infinity) ? y : if_so(b.equals(-infinity), x);
    case Op::log_diff_exp:
      return if_so(b.equals(-infinity), x);
    case Op::log_rising:
      return b.equals(1) && a.known(Known::positive) ? log(x) : if_so(b.equals(0), 0.0);
    case Op::weighted_log:
      if (a.equals(0)) return 0.0;
      return x.is_constant() || b.known(Known::finite) ? Rewritten(x * y) : std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace relmc::detail
