#include <fmt/core.h>

#include <Eigen/QR>
#include <algorithm>
#include <numeric>
#include <relmc/base/text/text.hpp>
#include <relmc/models/regression/centred_columns.hpp>

namespace relmc {
namespace {

/// What is left of a column is rounding error if it is less than this share of the column's size.
constexpr double rounding_share = 1e-13;
/// Below this share of its own, a column's coefficient would have a standard error millions of times the usual.
constexpr double least_own_share = 3e-7;

Eigen::Index eigen_index(std::size_t i) { return static_cast<Eigen::Index>(i); }

Eigen::VectorXd column_at(const Matrix& x, std::size_t place) {
  Eigen::VectorXd column = Eigen::VectorXd::Ones(eigen_index(x.rows()));
  for (std::size_t i = 0; i < x.rows() && place > 0; ++i) column(eigen_index(i)) = x(i, place - 1);
  return column;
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
  std::ranges::stable_sort(order, {}, [&](std::size_t place) { return column(place).variables.size(); });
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
  Eigen::MatrixXd basis(x.rows(), marginals.size());
  for (std::size_t k = 0; k < marginals.size(); ++k) basis.col(eigen_index(k)) = column_at(x, marginals[k]);
  const Eigen::VectorXd sizes = basis.colwise().stableNorm().cwiseMax(std::numeric_limits<double>::min());
  basis *= sizes.cwiseInverse().asDiagonal();  // or a column in small units would be taken for rounding error
  const Eigen::VectorXd plain = column_at(x, place);
  const Eigen::VectorXd multiples = basis.colPivHouseholderQr().solve(plain).cwiseQuotient(sizes);
  std::vector<std::string> names;
  for (std::size_t k = 0; k < marginals.size(); ++k) {
    const std::size_t marginal = marginals[k];
    const double multiple = multiples(eigen_index(k));
    subtractions_.push_back({place, marginal, multiple});
    absorbs_[marginal] = true;
    for (std::size_t i = 0; i < x.rows(); ++i) x(i, place - 1) -= multiple * (marginal == 0 ? 1 : x(i, marginal - 1));
    if (marginal > 0) names.push_back(in_quotes(columns[marginal - 1].name));
  }
  if (!(column_at(x, place).stableNorm() > rounding_share * plain.stableNorm()))
    refuse_collinear(columns[place - 1], names);
}

// With the standardised columns as QR, the diagonal of R is what the earlier columns leave of each, and the rows of
// its inverse give what all the others leave.
void CentredColumns::measure(const Matrix& x, std::span<const TermColumn> columns) {
  const Eigen::Index size = eigen_index(columns.size());
  const Eigen::Index rows = eigen_index(x.rows());
  Eigen::MatrixXd standardised = Eigen::MatrixXd::Zero(std::max(rows, size), size);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Eigen::VectorXd column = column_at(x, j + 1);
    const Eigen::VectorXd deviations = column.array() - column.mean();
    const double norm = deviations.stableNorm();
    if (!(norm > rounding_share * abs(column.mean()) * sqrt(static_cast<double>(rows))))
      refuse_collinear(columns[j], {});
    standardised.col(eigen_index(j)).head(rows) = deviations / norm;
    sds_.push_back(norm / sqrt(static_cast<double>(rows)));
  }
  const Eigen::MatrixXd r = Eigen::HouseholderQR<Eigen::MatrixXd>(standardised).matrixQR().topRows(size);
  Eigen::Index independent = 0;
  while (independent < size && abs(r(independent, independent)) > least_own_share) ++independent;
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(independent, independent);
  Eigen::MatrixXd(r.topLeftCorner(independent, independent)).triangularView<Eigen::Upper>().solveInPlace(inverse);
  if (independent < size) {
    std::vector<std::string> others;
    for (Eigen::Index k = 0; k < independent; ++k) {
      const double multiple = inverse.row(k).dot(r.col(independent).head(independent));
      if (abs(multiple) > 1e-5) others.push_back(in_quotes(columns[static_cast<std::size_t>(k)].name));
    }
    refuse_collinear(columns[static_cast<std::size_t>(independent)], others);
  }
  for (Eigen::Index j = 0; j < size; ++j) own_shares_.push_back(1 / inverse.row(j).norm());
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
