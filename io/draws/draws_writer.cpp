#include <fmt/format.h>  // with core.h alone, format_to does not link under Clang

#include <algorithm>
#include <cmath>
#include <relmc/base/text/text.hpp>
#include <relmc/io/draws/draws_files.hpp>
#include <relmc/io/tables/csv_cell.hpp>
#include <set>

namespace relmc {
namespace {

/// In the spellings that R, pandas and Stan all read.
void append_number(std::string& line, double x) {
  if (std::isfinite(x)) {
    fmt::format_to(std::back_inserter(line), "{}", x);
  } else {
    line += std::isnan(x) ? "NaN" : x > 0 ? "inf" : "-inf";
  }
}

void write_rows(const FileBatch::Write& write, const Draws& draws, std::size_t chain,
                const std::function<std::string(std::size_t)>& lead) {
  for (std::size_t i = 0; i < draws.iterations(); ++i) {
    std::string line = lead(i);
    for (std::size_t q = 0; q < draws.names().size(); ++q) append_number(line += ',', draws[q](i, chain));
    write(line + "\n");
  }
}

/// With each run of characters that a format forbids made one underscore, and all still different.
std::vector<std::string> restricted(const std::vector<std::string>& names, bool (*allowed)(unsigned char)) {
  std::vector<std::string> result;
  std::set<std::string> taken;
  for (const std::string& name : names) {
    std::string plain;
    for (const char c : name) {
      const char kept = allowed(static_cast<unsigned char>(c)) ? c : '_';
      if (kept != '_' || !plain.ends_with('_')) plain += kept;
    }
    if (plain.ends_with('_')) plain.pop_back();
    if (plain.empty() || std::isalpha(static_cast<unsigned char>(plain.front())) == 0) plain.insert(0, "x");
    std::string unique = plain;
    for (int copy = 2; !taken.insert(unique).second; ++copy) unique = fmt::format("{}_{}", plain, copy);
    result.push_back(unique);
  }
  return result;
}

std::vector<std::string> identifiers(const std::vector<std::string>& names) {
  return restricted(names, [](unsigned char c) { return c < 0x80 && std::isalnum(c) != 0; });
}

/// Readers of Stan's comments look for "=" and for certain words, so a name goes there in hexadecimal.
std::string hexadecimal(const std::string& text) {
  std::string result;
  for (const char c : text) result += fmt::format("{:02x}", static_cast<unsigned char>(c));
  return result;
}

}  // namespace

std::vector<std::string> write_plain_draws(FileBatch& batch, const std::filesystem::path& folder, const Draws& draws) {
  batch.add(folder / "draws.csv", [&](const FileBatch::Write& write) {
    write(".chain,.iteration");
    for (const std::string& name : draws.names()) write("," + csv_cell(name));
    write("\n");
    for (std::size_t chain = 0; chain < draws.chains(); ++chain)
      write_rows(write, draws, chain, [&](std::size_t i) { return fmt::format("{},{}", chain + 1, i + 1); });
  });
  return {"draws.csv"};
}

std::vector<std::string> write_stan_draws(FileBatch& batch, const std::filesystem::path& folder, const Draws& draws,
                                          const std::string& model) {
  std::vector<std::string> real_names(draws.names().size());
  std::ranges::transform(draws.names(), real_names.begin(), hexadecimal);
  std::vector<std::string> files;
  for (std::size_t chain = 0; chain < draws.chains(); ++chain) {
    batch.add(folder / files.emplace_back(fmt::format("draws-{}.csv", chain + 1)), [&](const FileBatch::Write& write) {
      write(
          fmt::format("# stan_version_major = 2\n# stan_version_minor = 21\n# stan_version_patch = 0\n# model = {}\n# "
                      "method = sample\n# num_samples = {}\n# num_warmup = 0\n"
                      "# save_warmup = 0\n# thin = 1\n# algorithm = fixed_param\n# id = {}\n# relmc_names = {}\n",
                      identifiers({model}).front(), draws.iterations(), chain + 1, joined(real_names, " ")));
      write("lp__,accept_stat__," + joined(identifiers(draws.names()), ",") + "\n");
      write_rows(write, draws, chain, [](std::size_t /*i*/) { return "0,0"; });
      write(
          "# \n#  Elapsed Time: 0 seconds (Warm-up)\n#                0 seconds (Sampling)\n#                0 seconds "
          "(Total)\n# \n");
    });
  }
  return files;
}

std::vector<std::string> write_coda_draws(FileBatch& batch, const std::filesystem::path& folder, const Draws& draws) {
  std::vector<std::string> files{"CODAindex.txt"};
  const std::vector<std::string> names =
      restricted(draws.names(), [](unsigned char c) { return c > ' ' && c != '#' && c != '"' && c != '\''; });
  batch.add(folder / files.front(), [&](const FileBatch::Write& write) {
    for (std::size_t q = 0; q < names.size(); ++q)
      write(fmt::format("{} {} {}\n", names[q], q * draws.iterations() + 1, (q + 1) * draws.iterations()));
  });
  for (std::size_t chain = 0; chain < draws.chains(); ++chain) {
    batch.add(folder / files.emplace_back(fmt::format("CODAchain{}.txt", chain + 1)),
              [&](const FileBatch::Write& write) {
                for (std::size_t k = 0; k < names.size() * draws.iterations(); ++k) {
                  std::string line = fmt::format("{} ", k % draws.iterations() + 1);
                  append_number(line, draws[k / draws.iterations()](k % draws.iterations(), chain));
                  write(line + "\n");
                }
              });
  }
  return files;
}

bool is_draws_file(const std::string& name) {
  const auto numbered = [&](std::string_view before, std::string_view after) {
    return name.size() > before.size() + after.size() && name.starts_with(before) && name.ends_with(after) &&
           name.find_first_not_of("0123456789", before.size()) == name.size() - after.size();
  };
  return name == "draws.csv" || name == "CODAindex.txt" || numbered("draws-", ".csv") || numbered("CODAchain", ".txt");
}

}  // namespace relmc
