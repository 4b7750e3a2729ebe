#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <relmc/base/linear_algebra.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/models/regression/centred_columns.hpp>

namespace relmc {
namespace {

/// What is left of a column is rounding error if it is less than this share of the column's size.
constexpr double rounding_share = 1e-13;
/// Below this share of its own, a column's coefficient would have a standard error millions of times the usual.
constexpr double least_own_share = 3e-7;

std::vector<double> column_at(const Matrix& x, std::size_t place) {
  std::vector column(x.rows(), 1.0);
  for (std::size_t i = 0; i < x.rows() && place > 0; ++i) column[i] = x(i, place - 1);
  return column;
}

/// Puts a column into a matrix with a length of 1, or one in small units would be taken for rounding error. Returns
/// the length that it had.
double set_unit_column(Matrix& a, std::size_t j, std::span<const double> column) {
  const double length = max(euclidean_norm(column), std::numeric_limits<double>::min());
  for (std::size_t i = 0; i < column.size(); ++i) a(i, j) = column[i] / length;
  return length;
}

/// The multiples of the earlier columns that come nearest to column `last`, from the columns' triangular factor. One
/// that adds nothing to those before it gets 0.
std::vector<double> least_squares(const Matrix& factor, std::size_t last) {
  std::vector<double> multiples(factor.row(last).begin(), factor.row(last).begin() + static_cast<std::ptrdiff_t>(last));
  for (std::size_t k = last; k-- > 0;) {
    multiples[k] = factor(k, k) > rounding_share ? multiples[k] / factor(k, k) : 0;
    add_multiple(std::span(multiples).first(k), -multiples[k], factor.row(k));
  }
  return multiples;
}

bool is_marginal(const TermColumn& part, const TermColumn& whole) {
  return part.variables.size() < whole.variables.size() && part.levels == whole.levels &&
         std::ranges::includes(whole.variables, part.variables);
}

[[noreturn]] void refuse_collinear(const TermColumn& column, const std::vector<std::string>& others) {
  if (others.empty()) {
    throw InputError(
        fmt::format("the term {} is the same in every row, so it is collinear with the intercept. Remove it.",
                    in_quotes(column.name)));
  }
  throw InputError(
      fmt::format("the term {} is collinear with {}, so the data cannot tell their effects apart. Remove one of them.",
                  in_quotes(column.name), joined_briefly(others)));
}

}  // namespace

CentredColumns::CentredColumns(Matrix& x, std::span<const TermColumn> columns, const std::vector<bool>& may_absorb)
    : absorbs_(1 + columns.size()) {
  if (columns.empty()) return;
  const TermColumn intercept{};
  const auto column = [&](std::size_t place) -> const TermColumn& {
    return place == 0 ? intercept : columns[place - 1];
  };
  std::vector<std::size_t> order(1 + columns.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  sort_stably(order, {}, [&](std::size_t place) { return column(place).variables.size(); });
  for (const std::size_t place : order) {
    std::vector<std::size_t> marginals;
    for (const std::size_t other : order) {
      if (is_marginal(column(other), column(place)) && may_absorb[other]) marginals.push_back(other);
    }
    if (!marginals.empty()) centre(x, columns, place, marginals);
  }
  measure(x, columns);
}

void CentredColumns::centre(Matrix& x, std::span<const TermColumn> columns, std::size_t place,
                            std::span<const std::size_t> marginals) {
  const std::size_t last = marginals.size();
  Matrix units(std::max(x.rows(), last + 1), last + 1);
  std::vector<double> lengths(last + 1);
  for (std::size_t k = 0; k <= last; ++k)
    lengths[k] = set_unit_column(units, k, column_at(x, k < last ? marginals[k] : place));
  const std::vector<double> multiples = least_squares(triangular_factor(units), last);
  std::vector<std::string> names;
  for (std::size_t k = 0; k < marginals.size(); ++k) {
    const std::size_t marginal = marginals[k];
    const double multiple = multiples[k] * lengths[last] / lengths[k];
    subtractions_.push_back({place, marginal, multiple});
    absorbs_[marginal] = true;
    for (std::size_t i = 0; i < x.rows(); ++i) x(i, place - 1) -= multiple * (marginal == 0 ? 1 : x(i, marginal - 1));
    if (marginal > 0) names.push_back(in_quotes(columns[marginal - 1].name));
  }
  if (!(euclidean_norm(column_at(x, place)) > rounding_share * lengths[last]))
    refuse_collinear(columns[place - 1], names);
}

// The diagonal of the standardised columns' triangular factor is what the earlier columns leave of each, and the
// columns of its inverse give what all the others leave.
void CentredColumns::measure(const Matrix& x, std::span<const TermColumn> columns) {
  const auto rows = static_cast<double>(x.rows());
  Matrix standardised(std::max(x.rows(), columns.size()), columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    std::vector<double> column = column_at(x, j + 1);
    const double mean = std::reduce(column.begin(), column.end()) / rows;
    for (double& value : column) value -= mean;
    sds_.push_back(euclidean_norm(column) / sqrt(rows));
    if (!(sds_.back() > rounding_share * abs(mean))) refuse_collinear(columns[j], {});
    set_unit_column(standardised, j, column);
  }
  const Matrix factor = triangular_factor(standardised);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (factor(j, j) > least_own_share) continue;
    const std::vector<double> multiples = least_squares(factor, j);
    std::vector<std::string> others;
    for (std::size_t k = 0; k < j; ++k) {
      if (abs(multiples[k]) > 1e-5) others.push_back(in_quotes(columns[k].name));
    }
    refuse_collinear(columns[j], others);
  }
  const Matrix inverse = transpose_of(inverse_of_lower(factor));
  for (std::size_t j = 0; j < columns.size(); ++j) own_shares_.push_back(1 / euclidean_norm(inverse.row(j)));
}

void CentredColumns::apply(std::span<double> x) const {
  for (const auto& [place, marginal, multiple] : subtractions_)
    x[place - 1] -= multiple * (marginal == 0 ? 1 : x[marginal - 1]);
}

void CentredColumns::restore(std::span<Pack> coefficients) const {
  for (std::size_t i = subtractions_.size(); i-- > 0;) {
    const auto& [place, marginal, multiple] = subtractions_[i];
    coefficients[marginal] -= multiple * coefficients[place];
  }
}

}  // namespace relmc
