// Sufficient statistics, found from the algebra: terms of one plate in the same nodes are replaced by fewer that have
// the same sum. A group of normal rows becomes one square, and a linear regression one for each coefficient.
#include <algorithm>
#include <relmc/engine/graph/sum.hpp>
#include <tuple>

namespace relmc::detail {
namespace {

class TermMerger {
 public:
  explicit TermMerger(Sum& sum)
      : sum_(sum),
        runs_(std::exchange(sum.runs, {})),
        terms_(std::exchange(sum.terms, {})),
        entries_(std::exchange(sum.entries, {})) {}

  void merge_all() {
    for (const Term& term : terms_) std::ranges::sort(entries_of(term), {}, &Entry::index);
    for (const Run& run : runs_) {
      plate_ = run.plate;
      merge_run(std::span(terms_).subspan(run.first, run.end - run.first));
      emit_run();
    }
  }

 private:
  /// It is valid until the next term is added.
  [[nodiscard]] std::span<Entry> entries_of(const Term& term) {
    return std::span(entries_).subspan(term.first, term.end - term.first);
  }

  [[nodiscard]] bool can_merge(const Term& term) {
    const bool has_rule = plate_.shape == Shape::identity || (plate_.shape == Shape::square && !plate_.has_linear) ||
                          (plate_.shape == Shape::exp && plate_.scale == absent);
    double size = abs(term.constant) + abs(term.shared_coefficient) + abs(term.weight) + abs(term.linear);
    for (const Entry& entry : entries_of(term)) size += abs(entry.coefficient);
    return has_rule && size < 1e100;  // so that no product below overflows
  }

  /// Terms merge if neither comes before the other. Exponentials must differ in their constants alone.
  [[nodiscard]] bool comes_before(const Term& a, const Term& b) {
    const bool by_coefficients = plate_.shape == Shape::exp;
    const auto head = [&](const Term& t) {
      return std::pair(t.weight > 0, by_coefficients ? t.shared_coefficient : 0);
    };
    const auto part = [&](const Entry& e) { return std::pair(e.index, by_coefficients ? e.coefficient : 0); };
    if (head(a) != head(b)) return head(a) < head(b);
    return std::ranges::lexicographical_compare(entries_of(a), entries_of(b), {}, part, part);
  }

  void merge_run(std::span<const Term> all) {
    std::vector<Term> open;
    for (const Term& term : all) (can_merge(term) ? open : merged_).push_back(term);
    const auto before = [&](const Term& a, const Term& b) { return comes_before(a, b); };
    if (!std::ranges::is_sorted(open, before)) std::ranges::stable_sort(open, before);
    for (auto first = open.begin(); first != open.end();) {
      const auto end = std::find_if(first + 1, open.end(), [&](const Term& term) { return before(*first, term); });
      const std::span<const Term> alike(std::exchange(first, end), end);
      if (alike.size() <= (plate_.shape == Shape::square ? columns_of(alike[0]) - 1 : 1)) {
        merged_.insert(merged_.end(), alike.begin(), alike.end());
      } else if (plate_.shape == Shape::square) {
        merge_squares(alike);
      } else if (plate_.shape == Shape::exp) {
        merge_exponentials(alike);
      } else {
        merge_lines(alike);
      }
    }
    for (const std::size_t side : {0U, 1U}) {
      if (const double residual = std::exchange(residuals_[side], 0); residual != 0)
        merged_.push_back({.constant = residual, .weight = side == 1 ? 1.0 : -1.0});
    }
  }

  // A row is the coefficients of a term's entries, then that of what the plate shares, if anything, then its constant.

  [[nodiscard]] std::size_t columns_of(const Term& term) const {
    return term.end - term.first + (plate_.shared == absent ? 1 : 2);
  }

  void add_to_row(const Term& term, double multiple, std::span<double> row) {
    for (std::size_t k = 0; const Entry& entry : entries_of(term)) row[k++] += multiple * entry.coefficient;
    if (plate_.shared != absent) row[row.size() - 2] += multiple * term.shared_coefficient;
    row.back() += multiple * term.constant;
  }

  /// In the same nodes as `like`.
  void add_term(const Term& like, std::span<const double> row, double weight) {
    Term term{.constant = row.back(), .weight = weight, .first = static_cast<std::uint32_t>(entries_.size())};
    if (plate_.shared != absent) term.shared_coefficient = row[row.size() - 2];
    for (std::uint32_t e = like.first; e < like.end; ++e) {
      if (row[e - like.first] != 0) entries_.push_back({row[e - like.first], entries_[e].index});
    }
    term.end = static_cast<std::uint32_t>(entries_.size());
    merged_.push_back(term);
  }

  void merge_lines(std::span<const Term> alike) {
    std::vector<double> row(columns_of(alike[0]));
    for (const Term& term : alike) add_to_row(term, term.weight + term.linear, row);
    add_term(alike[0], row, 1);
  }

  void merge_exponentials(std::span<const Term> alike) {
    Term whole = std::ranges::max(alike, {}, &Term::constant);
    whole.weight = whole.linear = 0;
    for (const Term& term : alike) {
      whole.weight += term.weight * exp(term.constant - whole.constant);
      whole.linear += term.linear;
      sum_.constant += term.linear * (term.constant - whole.constant);  // a plate with a linear part has no factor
    }
    merged_.push_back(whole);
  }

  /// |A x|^2 = |R x|^2, where A = Q R. Givens rotations (Golub and Van Loan, section 5.2.5) find R a row at a time,
  /// and keep the digits that sums of squares would lose. Its last row is a constant: the residual.
  void merge_squares(std::span<const Term> alike) {
    const std::size_t n = columns_of(alike[0]);
    std::vector<double> upper(n * n);
    std::vector<double> row(n);
    for (const Term& term : alike) {
      std::ranges::fill(row, 0.0);
      add_to_row(term, sqrt(abs(term.weight)), row);
      for (std::size_t j = 0; j < n; ++j) {
        if (row[j] == 0) continue;
        double* pivot = &upper[j * n];
        const double length = std::hypot(pivot[j], row[j]);
        const double cosine = pivot[j] / length;
        const double sine = row[j] / length;
        for (std::size_t k = j; k < n; ++k)
          std::tie(pivot[k], row[k]) = std::pair(cosine * pivot[k] + sine * row[k], cosine * row[k] - sine * pivot[k]);
      }
    }
    const double sign = alike[0].weight > 0 ? 1 : -1;
    for (std::size_t j = 0; j + 1 < n; ++j) {
      if (upper[j * n + j] != 0) add_term(alike[0], std::span(upper).subspan(j * n, n), sign);
    }
    double& residual = residuals_[sign > 0 ? 1 : 0];
    residual = std::hypot(residual, upper.back());
  }

  /// The terms with one entry have a quicker loop, so they get a run of their own if they are enough to pay for it.
  void emit_run() {
    constexpr std::ptrdiff_t least_singles = 8;
    const auto is_single = [](const Term& term) { return term.end - term.first == 1; };
    auto split = std::stable_partition(merged_.begin(), merged_.end(), is_single);
    if (split - merged_.begin() < least_singles) split = merged_.end();
    for (const std::span<Term> part :
         {std::span<Term>(merged_.begin(), split), std::span<Term>(split, merged_.end())}) {
      if (part.empty()) continue;
      const auto count = static_cast<std::uint32_t>(sum_.terms.size());
      sum_.runs.push_back(
          {plate_, count, static_cast<std::uint32_t>(count + part.size()), std::ranges::all_of(part, is_single)});
      for (const Term& term : part) sum_.add(term, entries_of(term));
    }
    merged_.clear();
  }

  Sum& sum_;
  std::vector<Run> runs_;
  std::vector<Term> terms_;
  std::vector<Entry> entries_;
  // Of the run in hand.
  Plate plate_;
  std::vector<Term> merged_;
  std::array<double, 2> residuals_{};  ///< of the squares with negative weights, and with positive ones
};

}  // namespace

void merge_terms(Sum& sum) { TermMerger(sum).merge_all(); }

}  // namespace relmc::detail
