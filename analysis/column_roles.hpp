// Matches a table's columns to a model's roles, and finds the unused columns that would change the answer.
#pragma once

#include <map>
#include <relmc/base/setting.hpp>
#include <relmc/base/tables/table.hpp>
#include <relmc/models/inputs.hpp>
#include <set>

namespace relmc {

class ColumnRoles {
 public:
  ColumnRoles(const Table& table, const Description& description, const std::vector<std::string>& covariates);

  /// Adds to [data] the roles that the columns' names and cells show, and says what was assumed. Throws InputError
  /// where two columns could have one role.
  void guess(Settings& data, std::vector<std::string>& remarks) const;

  /// One for each column that [data] leaves unused, though it looks like a status, a count or the like.
  [[nodiscard]] std::vector<std::string> warnings(const Settings& data) const;

 private:
  /// Columns, by the role that they could have.
  using Candidates = std::map<std::string, std::vector<const Column*>>;

  [[nodiscard]] bool has_role(std::string_view role) const;
  /// The first of some roles that [data] gives, or that a column is named after. Empty if there is none.
  [[nodiscard]] std::string first_in_use(const Settings& data, std::initializer_list<const char*> roles) const;
  /// Those that are no covariate, and that [data] does not name.
  [[nodiscard]] std::vector<const Column*> unnamed(const Settings& data) const;
  /// The role that a column's name suggests, or nothing.
  [[nodiscard]] std::string role_named(const Column& column) const;

  [[nodiscard]] bool names_bound(const std::string& name, const std::string& bound) const;

  /// Whether it could be the time over which counts were made, in a model that has no other use for a time.
  [[nodiscard]] bool may_be_exposure(const Column& column) const;

  void guess_times(const Settings& data, Candidates& found) const;
  void guess_exposure(const Settings& data, Candidates& found) const;
  void guess_status(Settings& data, Candidates& found) const;

  [[nodiscard]] bool bounds_tell_status(const Settings& data) const;
  [[nodiscard]] std::string doubt_of_status(const Column& column, const Settings& data) const;
  [[nodiscard]] std::string doubt_of_role(const Column& column, const Settings& data) const;

  const Table& table_;
  const Description& model_;
  const std::vector<std::string>& covariates_;
  std::set<std::string> names_, plain_names_;  ///< of the columns; the first are folded
};

}  // namespace relmc
