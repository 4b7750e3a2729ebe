#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <relmc/base/text/text.hpp>
#include <relmc/io/tables/data_rows.hpp>
#include <relmc/io/tables/table_reader.hpp>
#include <set>

namespace relmc {
namespace {

constexpr std::size_t rows_sampled = 60;

using Names = std::set<std::string>;

std::size_t numbers_in(std::span<const std::string> row) {
  return static_cast<std::size_t>(
      std::ranges::count_if(row, [](const std::string& cell) { return read_number(cell).is_number(); }));
}

struct Header {
  std::size_t row = 0;
  std::size_t matches = 0;
};

/// The first row with the most expected names; failing any, the first that is as full as any other.
Header find_header(Grid& grid, const Names& expected, const Setting* stated) {
  Header best;
  for (std::size_t i = 0; i < grid.rows() && (stated != nullptr || i < rows_sampled); ++i) {
    Names found;
    for (const std::string& cell : grid.row(i)) {
      if (expected.contains(folded(cell))) found.insert(folded(cell));
    }
    if (stated != nullptr && grid.line(i) >= stated->whole(1, max_rows)) return {i, found.size()};
    const bool fuller = found.size() == best.matches && filled(grid.row(i)) > filled(grid.row(best.row)) &&
                        numbers_in(grid.row(i)) == 0 &&
                        (i == 0 || numbers_in(grid.row(i - 1)) < filled(grid.row(i - 1)));
    // A row of data may hold a word such as Failed, which is also a column's usual name.
    const bool is_data = i > best.row && numbers_in(grid.row(i)) > 0 && numbers_in(grid.row(best.row)) == 0 &&
                         filled(grid.row(best.row)) >= std::max<std::size_t>(filled(grid.row(i)), 2);
    if ((found.size() > best.matches && !is_data) || fuller) best = {i, found.size()};
  }
  return best;
}

/// The first rows, as far as they can be split. Any fault is reported later, once the delimiter is known.
Grid first_rows(std::string_view text, char delimiter, std::size_t count, bool& too_wide) {
  try {
    return split_text(text, delimiter, "", count);
  } catch (const TableTooLarge&) {
    too_wide = true;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): fewer rows are tried
  }
  return first_rows(text, delimiter, count / 2, too_wide);
}

/// The delimiter under which the header has the expected names and the rows have its width.
char find_delimiter(std::string_view text, const std::string& file, const Names& expected, const Setting* header_row) {
  char best = ',';
  std::tuple<std::size_t, bool, std::size_t> best_score{0, false, 0};
  bool too_wide = false;
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    const std::size_t above = header_row != nullptr ? header_row->whole(1, max_rows) : 0;
    Grid grid = first_rows(text, delimiter, rows_sampled + above, too_wide);
    if (grid.rows() == 0) continue;
    const Header header = find_header(grid, expected, header_row);
    const std::size_t width = grid.row(header.row).size();
    bool even = true;
    bool splits_data = false;
    for (std::size_t i = header.row + 1; i < grid.rows(); ++i) {
      even = even && grid.row(i).size() == width;
      splits_data = splits_data || grid.row(i).size() > 1;
    }
    if (delimiter == ' ' && !splits_data) continue;  // one column, whose name has several words
    const std::tuple score{header.matches, even && (width > 1 || header.matches > 0), width};
    // The words within a header's names can match too, so uneven spaces never beat an even table.
    const bool has_table = std::get<1>(best_score) && std::get<2>(best_score) > 1;
    if (score <= best_score || (delimiter == ' ' && !even && (header.matches < 2 || has_table))) continue;
    best = delimiter;
    best_score = score;
  }
  if (too_wide && std::get<0>(best_score) == 0 && std::get<2>(best_score) <= 1) throw TableTooLarge(file);
  return best;
}

/// Other programs export these under the name .xls.
bool is_markup(std::string_view text) {
  const std::string start = folded(text.substr(0, 200));
  return std::ranges::any_of(std::array{"<?xml", "<html", "<!doctype", "<table", "mime-version:"},
                             [&](const char* opening) { return start.starts_with(opening); });
}

Grid text_grid(std::string bytes, Table& table, const Settings& options, const Names& expected, char& delimiter) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(
        {table.file},
        "this is an old .xls workbook, or one with a password. Save it as .xlsx or as CSV, with no password.");
  }
  if (bytes.starts_with("\x1F\x8B"))
    throw InputError({table.file}, "this file is compressed. Unpack it with gunzip first.");
  if (const Setting* sheet = options.find("sheet"))
    sheet->refuse(table.file + " is not a workbook, so it has no sheets. Remove the key.");
  const Setting* encoding = options.find("encoding");
  DecodedText decoded = decode_text(std::move(bytes), table.file, encoding != nullptr ? encoding->text() : "");
  if (decoded.encoding == "Windows-1252")
    table.remarks.push_back(table.file + " is not UTF-8, and was read as Windows-1252.");
  std::string& text = decoded.utf8;
  if (is_markup(text))
    throw InputError({table.file},
                     "this is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or as CSV.");
  const std::size_t quote = text.starts_with('"') ? 1 : 0;
  if (text.size() > 5 + quote && folded(text.substr(quote, 4)) == "sep=") {
    delimiter = text[quote + 4];
    text.erase(0, text.find('\n'));
  }
  if (const Setting* given = options.find("delimiter"))
    delimiter = ",;\t\t|  "[given->text() == "\t"  ? 2
                            : given->text() == " " ? 5
                                                   : given->choice({",", ";", "tab", "\\t", "|", "space"})];
  if (delimiter == 0) delimiter = find_delimiter(text, table.file, expected, options.find("header_row"));
  return split_text(text, delimiter, table.file);
}

Grid sheet_grid(std::string_view bytes, Table& table, const Settings& options, const Names& expected) {
  std::optional<std::string> name;
  if (const Setting* sheet = options.find("sheet"))
    name = sheet->is<double>() ? exact_text(sheet->number()) : sheet->text();
  Grid grid = read_workbook(bytes, table.file, name, [&](Grid& sheet) {
    return find_header(sheet, expected, options.find("header_row")).matches > 0;
  });
  if (!grid.other_sheets.empty()) {
    table.remarks.push_back(fmt::format("Read {}. These sheets have none of the columns looked for: {}.", grid.file(),
                                        printable(joined_briefly(grid.other_sheets))));
  }
  return grid;
}

void require_header(Grid& grid, std::size_t header, bool is_stated) {
  const std::span<std::string> names = grid.row(header);
  for (std::size_t i = 0; i < header && !is_stated; ++i) {
    if (filled(grid.row(i)) >= filled(names) && 2 * numbers_in(grid.row(i)) > filled(grid.row(i))) {
      throw InputError({grid.file(), grid.line(i)},
                       fmt::format("this looks like data, but the header seems to be on line {0}. Move the header up, "
                                   "or pass over what is above it with header_row = {0} in [data].",
                                   grid.line(header)));
    }
  }
  if (numbers_in(names) == filled(names))
    throw InputError({grid.file(), grid.line(header)},
                     "the table has no header. Add a first row that names the columns.");
  if (header + 1 == grid.rows())
    throw InputError({grid.file(), grid.line(header)}, "there are no rows below the header.");
}

void require_sound_rows(Grid& grid, std::size_t header, std::span<const std::size_t> rows, char delimiter) {
  const std::span<std::string> names = grid.row(header);
  for (const std::size_t i : rows) {
    const std::span<std::string> row = grid.row(i);
    const bool spills = delimiter != 0 && row.size() > names.size() && filled(row.subspan(names.size())) > 0;
    if (spills || (delimiter == ' ' && row.size() != names.size())) {
      throw InputError(
          {grid.file(), grid.line(i)},
          fmt::format("this row has {} cells, but the header has {}. {}", row.size(), names.size(),
                      delimiter == ' ' ? "Write NA for an empty cell, and put quotes around one that holds a space."
                                       : fmt::format("Put quotes around any cell that holds the delimiter {:?}, such "
                                                     "as a number with a decimal comma.",
                                                     delimiter)));
    }
  }
}

DecimalMark mark_of(Grid& grid, std::size_t first_row) {
  MarkEvidence evidence;
  for (std::size_t i = first_row; i < std::min<std::size_t>(grid.rows(), 10000); ++i) {
    for (std::size_t c = 0; c < grid.row(i).size(); ++c) {
      if (grid.kind(i, c) == CellKind::text) evidence.add(read_number(grid.row(i)[c]));
    }
  }
  return evidence.mark();
}

/// Takes the cells from the grid, but for those that a merged cell on their right still needs.
void fill_column(Column& column, Grid& grid, std::size_t c, std::span<const std::size_t> rows, bool in_workbook) {
  column.text.reserve(rows.size());
  column.positions.reserve(rows.size());
  for (const std::size_t i : rows) {
    const std::span<std::string> row = grid.row(i);
    std::size_t source = c;
    while (source < row.size() && grid.kind(i, source) == CellKind::as_left) --source;
    const bool shared = source < c || (c + 1 < row.size() && grid.kind(i, c + 1) == CellKind::as_left);
    column.text.push_back(c >= row.size() ? "" : shared ? row[source] : std::move(row[c]));
    column.positions.push_back({grid.line(i), static_cast<std::uint32_t>(c + 1)});
    if (in_workbook) column.stored.push_back(c < row.size() && grid.kind(i, source) != CellKind::text);
  }
  // Among stored numbers, 1.234 is left as text by a spreadsheet that has another decimal mark.
  if (std::ranges::count(column.stored, true) > 0) column.point_is_usual = false;
  column.unit = grid.units[c];
}

}  // namespace

Table read_table(std::string bytes, const std::string& file, const Settings& options,
                 const std::vector<std::string>& expected) {
  Names wanted;
  for (const std::string& name : expected) wanted.insert(folded(name));
  Table table{file};
  char delimiter = 0;
  Grid grid = bytes.starts_with("PK\x03\x04") ? sheet_grid(bytes, table, options, wanted)
                                              : text_grid(std::move(bytes), table, options, wanted, delimiter);
  if (grid.rows() == 0) throw InputError({grid.file()}, "the table is empty.");
  const std::size_t header = find_header(grid, wanted, options.find("header_row")).row;
  const std::span<std::string> names = grid.row(header);
  require_header(grid, header, options.find("header_row") != nullptr);
  if (header > 0)
    table.remarks.push_back(
        fmt::format("The header is on line {}; what is above it was taken as a title.", grid.line(header)));

  const Setting* decimal = options.find("decimal");
  const DecimalMark mark = decimal == nullptr                 ? mark_of(grid, header + 1)
                           : decimal->choice({".", ","}) == 0 ? DecimalMark::point
                                                              : DecimalMark::comma;
  const std::vector<std::size_t> rows = data_rows(grid, header, mark, options, table);
  require_sound_rows(grid, header, rows, delimiter);
  const bool may_be_units =
      header + 2 < grid.rows() && numbers_in(grid.row(header + 1)) == 0 && numbers_in(grid.row(header + 2)) > 0;
  for (std::size_t c = 0; c < names.size(); ++c) {
    if (names[c].empty()) continue;
    Column column{.name = names[c],
                  .file = grid.file(),
                  .mark = mark,
                  .mark_is_stated = decimal != nullptr,
                  .first_row_may_be_units = may_be_units,
                  .point_is_usual = delimiter != ';' && delimiter != '\t'};
    fill_column(column, grid, c, rows, delimiter == 0);
    table.columns.push_back(std::make_shared<Column>(std::move(column)));
  }
  return table;
}

}  // namespace relmc
