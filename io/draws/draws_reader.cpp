#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <relmc/base/error.hpp>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/draws/draws_files.hpp>
#include <relmc/io/tables/grid.hpp>

namespace relmc {
namespace {

constexpr std::size_t max_file_bytes = 8192 * mebibyte;

struct Chain {
  std::string file;
  std::vector<std::string> names{};
  std::vector<std::vector<double>> columns{};
  std::size_t divergences = 0;
};

/// The lines of a file that hold anything.
class Lines {
 public:
  explicit Lines(const std::filesystem::path& path)
      : file_(display_name(path)), text_(decode_text(read_file(path, max_file_bytes), file_).utf8) {}

  /// Passes over comments, and keeps those of the form "# key = value".
  bool next() {
    while (position_ < text_.size()) {
      const std::size_t end = std::min(text_.find('\n', position_), text_.size());
      line_ = trimmed(std::string_view(text_).substr(position_, end - position_));
      position_ = end + 1;
      ++number_;
      if (!line_.empty() && !line_.starts_with('#')) return true;
      if (const std::size_t equals = line_.find('='); equals != std::string_view::npos)
        comments.emplace(trimmed(line_.substr(1, equals - 1)), trimmed(line_.substr(equals + 1)));
    }
    return false;
  }

  [[nodiscard]] std::vector<std::string_view> fields(std::string_view separators) const {
    return split(line_, separators);
  }

  static std::vector<std::string_view> split(std::string_view rest, std::string_view separators) {
    std::vector<std::string_view> parts;
    for (std::size_t end = 0; end != std::string_view::npos; rest = trimmed(rest.substr(end + 1)))
      parts.push_back(trimmed(rest.substr(0, end = rest.find_first_of(separators))));
    return parts;
  }

  [[nodiscard]] double number(std::string_view field) const {
    if (field.size() > 2 && field.starts_with('"') && field.ends_with('"')) field = field.substr(1, field.size() - 2);
    auto value = field == "NA" || field.empty() ? std::nan("") : parse_number(field);
    if (!value && among({"true", "false"}, folded(field))) value = folded(field) == "true" ? 1 : 0;
    if (!value) fail(in_quotes(field) + " is not a number.");
    return *value;
  }

  [[noreturn]] void fail(const std::string& why) const { throw InputError({file_, number_}, why); }
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] const std::string& file() const { return file_; }

  std::map<std::string, std::string> comments;

 private:
  std::string file_, text_;
  std::string_view line_;
  std::size_t position_ = 0;
  std::uint32_t number_ = 0;
};

/// Stan's "theta.1.2" is theta[1,2].
std::string from_stan_name(std::string name) {
  const std::size_t dot = name.find('.');
  if (dot == std::string::npos || name.find_first_not_of(".0123456789", dot) != std::string::npos) return name;
  std::ranges::replace(name, '.', ',');
  name[dot] = '[';
  return name + "]";
}

std::string from_hexadecimal(std::string_view digits) {
  std::string text;
  for (unsigned byte = 0; digits.size() >= 2; digits.remove_prefix(2)) {
    std::from_chars(digits.data(), digits.data() + 2, byte, 16);
    text += static_cast<char>(byte);
  }
  return text;
}

/// Stan's other methods write files of the same form, whose rows R-hat would pass.
void require_mcmc(const Chain& table, const Lines& lines) {
  const auto comment = [&](const char* key) {
    const auto found = lines.comments.find(key);
    return found == lines.comments.end() ? "" : folded(Lines::split(found->second, " ").front());
  };
  const std::string method = comment("method");
  const auto has = [&](const char* name) { return among(table.names, name); };
  const char* source = nullptr;
  if (has("log_g__") || has("log_q__") || has("lp_approx__") || among({"meanfield", "fullrank"}, comment("algorithm")))
    source = "a variational or other approximation";
  if (method == "variational" || method == "pathfinder") source = "a variational approximation";
  if (method == "laplace") source = "a Laplace approximation";
  if (method.starts_with("optim") || among({"lbfgs", "bfgs", "newton"}, comment("algorithm"))) source = "an optimiser";
  if (source == nullptr) return;
  throw InputError(
      {table.file},
      fmt::format("this is the output of {}, not MCMC, so R-hat and ESS say nothing of it. Run Stan's method sample.",
                  source));
}

/// Drops any warm-up that Stan saved, and gives the names their brackets.
void undo_stan_form(Chain& table, const Lines& lines) {
  const auto setting = [&](const char* key, const char* other, double fallback) {
    const auto found = lines.comments.contains(key) ? lines.comments.find(key) : lines.comments.find(other);
    if (found == lines.comments.end()) return fallback;
    const std::string_view word = Lines::split(found->second, " ").front();
    return word == "true" ? 1 : word == "false" ? 0 : parse_number(word).value_or(fallback);
  };
  const double warmup = setting("save_warmup", "", 0) != 0
                            ? std::ceil(setting("num_warmup", "warmup", 0) / std::fmax(setting("thin", "", 1), 1))
                            : 0;
  for (std::vector<double>& column : table.columns) {
    const double dropped = std::fmin(std::fmax(warmup, 0), static_cast<double>(column.size()));
    column.erase(column.begin(), column.begin() + static_cast<std::ptrdiff_t>(dropped));
  }
  std::ranges::transform(table.names, table.names.begin(), from_stan_name);
  if (!lines.comments.contains("relmc_names") || table.names.size() < 2) return;
  table.names.front().clear();  // our lp__ only keeps the place
  const std::vector<std::string_view> names = Lines::split(lines.comments.at("relmc_names"), " ");
  if (names.size() + 2 == table.names.size()) std::ranges::transform(names, table.names.begin() + 2, from_hexadecimal);
}

/// The column that tells chains apart, as posterior, cmdstanpy, ArviZ and ggmcmc name it. A model may have its own
/// "chain".
std::vector<std::string>::const_iterator chain_column(const std::vector<std::string>& names) {
  for (const char* name : {".chain", "chain__", "chain", "Chain"}) {
    if (among(names, name)) return std::ranges::find(names, name);
  }
  return names.end();
}

/// Splits a table by chain, without the sampler's own columns.
void add_chains(std::vector<Chain>& chains, const Chain& table) {
  const auto id = chain_column(table.names);
  const bool are_marked = id != table.names.end() && (*id == ".chain" || *id == "chain__");
  const auto divergent = std::ranges::find_if(table.names, [](const std::string& name) {
    return among({"divergent__", "n_divergent__", "diverging"}, name);
  });
  const auto is_bookkeeping = [&](const std::string& name) {
    return among({"", ".chain", ".iteration", ".draw", "diverging"}, name) ||
           (name.ends_with("__") && name != "lp__") ||
           (!are_marked && among({"chain", "iteration", "draw"}, folded(name)));
  };
  Chain blank{table.file};
  std::vector<std::size_t> kept;
  for (std::size_t c = 0; c < table.names.size(); ++c) {
    if (is_bookkeeping(table.names[c])) continue;
    kept.push_back(c);
    blank.names.push_back(table.names[c]);
  }
  blank.columns.resize(kept.size());
  std::map<std::string, std::size_t> index;
  for (std::size_t row = 0; row < table.columns.front().size(); ++row) {
    const auto [entry, is_new] = index.emplace(
        id == table.names.end() ? ""
                                : exact_text(table.columns[static_cast<std::size_t>(id - table.names.begin())][row]),
        chains.size());
    if (is_new) chains.push_back(blank);
    if (divergent != table.names.end() &&
        table.columns[static_cast<std::size_t>(divergent - table.names.begin())][row] > 0)
      ++chains[entry->second].divergences;
    for (std::size_t k = 0; k < kept.size(); ++k)
      chains[entry->second].columns[k].push_back(table.columns[kept[k]][row]);
  }
}

void read_csv(std::vector<Chain>& chains, Lines& lines) {
  Grid header = split_text(lines.line(), ',', lines.file());
  if (header.rows() == 0 || parse_number(header.row(0).back()))
    lines.fail("the file has no header. Add a first row that names the quantities.");
  Chain table{lines.file(),
              {header.row(0).begin(), header.row(0).end()},
              std::vector<std::vector<double>>(header.row(0).size())};
  while (lines.next()) {
    const std::vector<std::string_view> fields = lines.fields(",");
    if (fields.size() != table.names.size())
      lines.fail(fmt::format("this row has {} cells, but the header has {}. If the run was cut short, remove the row.",
                             fields.size(), table.names.size()));
    for (std::size_t c = 0; c < fields.size(); ++c) table.columns[c].push_back(lines.number(fields[c]));
  }
  require_mcmc(table, lines);
  if (table.names.front() == "lp__") undo_stan_form(table, lines);
  if (table.columns.front().empty()) lines.fail("there are no draws in this file.");
  add_chains(chains, table);
}

/// The files of CODA, which can come in any order.
struct Coda {
  struct Entry {
    std::string name;
    double first, last;
  };
  std::vector<Entry> index;
  std::vector<Chain> stacked;

  void read(Lines& lines) {
    const std::size_t width = lines.fields(" \t").size();
    if (width == 3 && !index.empty()) lines.fail("this is a second CODA index. Give the files of one run.");
    if (width == 2) stacked.push_back({lines.file(), {}, {{}}});
    do {
      const std::vector<std::string_view> fields = lines.fields(" \t");
      if (fields.size() != width)
        lines.fail(fmt::format("this row has {} fields, but the first has {}.", fields.size(), width));
      if (width == 2) stacked.back().columns[0].push_back(lines.number(fields[1]));
      if (width == 3) index.push_back({std::string(fields[0]), lines.number(fields[1]), lines.number(fields[2])});
    } while (lines.next());
  }

  void add_to(std::vector<Chain>& chains) const {
    if (index.empty() != stacked.empty())
      throw InputError("CODA needs its index file and at least one chain file. Give them all.");
    for (const Chain& file : stacked) {
      Chain& chain = chains.emplace_back(Chain{file.file});
      const std::vector<double>& values = file.columns[0];
      for (const auto& [name, first, last] : index) {
        if (!(first >= 1 && first <= last && last <= static_cast<double>(values.size()))) {
          throw InputError({file.file}, fmt::format("the index puts {} in rows {} to {}, but there are {} rows.",
                                                    in_quotes(name), first, last, values.size()));
        }
        chain.names.push_back(name);
        chain.columns.emplace_back(values.begin() + static_cast<std::ptrdiff_t>(first) - 1,
                                   values.begin() + static_cast<std::ptrdiff_t>(last));
      }
    }
  }
};

std::vector<std::filesystem::path> files_in(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::filesystem::path> files;
  for (const std::filesystem::path& path : paths) {
    std::error_code ignored;
    std::vector<std::filesystem::path> found;
    if (!std::filesystem::is_directory(path, ignored)) found.push_back(path);
    for (const auto& entry : std::filesystem::directory_iterator(path, ignored)) {
      if (is_draws_file(entry.path().filename().string())) found.push_back(entry.path());
    }
    if (found.empty())
      throw InputError(display_name(path) +
                       " holds no files of draws with the usual names. Name the files themselves.");
    sort_stably(found, {}, [](const std::filesystem::path& file) {
      return std::pair{file.native().size(), file.native()};
    });
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace

Draws read_draws(const std::vector<std::filesystem::path>& paths, std::vector<std::string>& warnings) {
  std::vector<Chain> chains;
  Coda coda;
  for (const std::filesystem::path& path : files_in(paths)) {
    Lines lines(path);
    if (!lines.next()) lines.fail("the file holds no draws.");
    const std::vector<std::string_view> words = lines.fields(" \t");
    const bool is_coda = (words.size() == 2 || words.size() == 3) && parse_number(words[words.size() - 2]) &&
                         parse_number(words.back()) && !lines.line().starts_with(".chain,");
    is_coda ? coda.read(lines) : read_csv(chains, lines);
  }
  coda.add_to(chains);
  std::size_t shortest = std::numeric_limits<std::size_t>::max();
  std::size_t longest = 0;
  for (const Chain& chain : chains) {
    if (chain.names != chains.front().names)
      throw InputError(fmt::format("{} and {} hold different quantities. Give the files of one run.",
                                   chains.front().file, chain.file));
    for (const std::vector<double>& column : chain.columns) {
      shortest = std::min(shortest, column.size());
      longest = std::max(longest, column.size());
    }
  }
  if (longest == 0 || shortest == 0)
    throw InputError("there are no draws in " + (paths.empty() ? "no files" : display_name(paths.front())) +
                     ", or none in one of its chains.");
  if (shortest < longest)
    warnings.push_back(fmt::format("The chains have from {} to {} draws. Only the first {} of each were used.",
                                   shortest, longest, shortest));
  std::size_t divergences = 0;
  for (const Chain& chain : chains) divergences += chain.divergences;
  if (divergences > 0) {
    warnings.push_back(
        fmt::format("The sampler reports {}, so the draws may miss part of the posterior, whatever R-hat says. Raise "
                    "its target acceptance rate (adapt_delta), or write the model in another form.",
                    counted(static_cast<double>(divergences), "divergent transition")));
  }
  Draws draws(chains.front().names, chains.size());
  draws.resize(shortest);
  for (std::size_t q = 0; q < draws.names().size(); ++q) {
    for (std::size_t c = 0; c < chains.size(); ++c) {
      for (std::size_t i = 0; i < shortest; ++i) draws.row(q, i)[c] = chains[c].columns[q][i];
    }
  }
  return draws;
}

}  // namespace relmc
