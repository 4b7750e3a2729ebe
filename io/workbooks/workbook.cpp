// Reads a sheet of an Office Open XML workbook (ECMA-376 part 1, section 18).
#include <fmt/core.h>

#include <algorithm>
#include <relmc/base/sorting.hpp>
#include <relmc/base/text/text.hpp>
#include <relmc/base/text/words.hpp>
#include <relmc/io/workbooks/cells.hpp>

namespace relmc {
namespace ooxml {
namespace {

/// Gives each cell of a merged range the value of its first.
class Merges {
 public:
  explicit Merges(pugi::xml_node sheet) {
    for (const pugi::xml_node merge : children(child(sheet, "mergeCells"), "mergeCell")) {
      const std::vector<std::string> corners = words_of(merge.attribute("ref").value(), ":");
      if (corners.size() != 2) continue;
      const Range range{reference_of(corners[0]), reference_of(corners[1])};
      if (range.first.column > 0 && range.first.column <= range.last.column && range.last.column <= max_columns)
        waiting_.push_back(range);
    }
    sort_stably(waiting_, std::greater{}, [](const Range& range) { return range.first.row; });
  }

  /// Rows must come in order.
  void fill(std::size_t row, std::vector<Cell>& cells) {
    for (; !waiting_.empty() && waiting_.back().first.row <= row; waiting_.pop_back()) {
      Range& range = waiting_.back();
      if (range.first.row == row && range.first.column <= cells.size()) range.value = cells[range.first.column - 1];
      open_[range.first.column] = std::move(range);
    }
    std::erase_if(open_, [&](const auto& entry) { return entry.second.last.row < row; });
    std::size_t done = 0;  // ranges cannot overlap
    for (const auto& [first, range] : open_) {
      if (first <= done) continue;
      done = range.last.column;
      cells.resize(std::max(cells.size(), done));
      cells[first - 1] = range.value;
      for (std::size_t column = first; column < done; ++column) cells[column] = {"", CellKind::as_left};
    }
  }

 private:
  struct Range {
    Reference first, last;
    Cell value{};
  };

  std::vector<Range> waiting_;         ///< with the next at the back
  std::map<std::size_t, Range> open_;  ///< by first column
};

struct Sheet {
  std::string name, part;
  bool hidden;
};

Grid read_sheet(pugi::xml_node sheet, const CellReader& reader, const std::string& name) {
  Grid grid(name);
  Merges merges(sheet);
  std::uint32_t line = 0;
  std::vector<Cell> cells;
  for (const pugi::xml_node row : children(child(sheet, "sheetData"), "row")) {
    const auto named = static_cast<unsigned>(reference_of(child(row, "c").attribute("r").value()).row);
    line = row.attribute("r").as_uint(named > 0 ? named : line + 1);
    cells.clear();
    std::size_t column = 0;
    for (const pugi::xml_node node : children(row, "c")) {
      const std::size_t stated = reference_of(node.attribute("r").value()).column;
      column = stated > 0 ? stated : column + 1;
      if (node.first_child().empty()) continue;
      if (column > max_columns) throw TableTooLarge(name);
      Cell cell = reader.read(node, column, grid.units[column - 1]);
      if (cell.text.empty()) continue;
      cells.resize(std::max(cells.size(), column));
      cells[column - 1] = std::move(cell);
    }
    // A row with nothing of its own is only the lower part of a tall one.
    if (cells.empty()) continue;
    merges.fill(line, cells);
    for (const Cell& cell : cells) grid.add_cell(cell.text, cell.kind);
    grid.end_row(line, row.attribute("hidden").as_bool());
  }
  return grid;
}

std::string main_part(Package& package) {
  const std::vector<Relationship> parts = package.relationships();
  const auto link = std::ranges::find(parts, "officeDocument", &Relationship::type);
  std::string name = link != parts.end() && package.has(link->part) ? link->part : "xl/workbook.xml";
  const char* other = name.ends_with(".bin")              ? "a binary .xlsb workbook"
                      : package.has("content.xml")        ? "an OpenDocument file, such as .ods"
                      : package.has("Index/Document.iwa") ? "a Numbers file"
                                                          : nullptr;
  if (other != nullptr)
    throw InputError({package.file()}, fmt::format("this is {}. Open it, and save it as .xlsx or as CSV.", other));
  if (!package.has(name)) throw package.damaged("it is some other kind of zip file");
  return name;
}

/// Without those that hold a chart or a macro.
std::vector<Sheet> sheets_of(pugi::xml_node book, const std::vector<Relationship>& parts) {
  std::vector<Sheet> sheets;
  for (const pugi::xml_node sheet : children(child(book, "sheets"), "sheet")) {
    const auto link = std::ranges::find(parts, attribute(sheet, "id").value(), &Relationship::id);
    if (link == parts.end() || !among({"worksheet", ""}, link->type)) continue;
    sheets.push_back({unescaped(sheet.attribute("name").value()), link->part,
                      among({"hidden", "veryHidden"}, sheet.attribute("state").value())});
  }
  return sheets;
}

}  // namespace
}  // namespace ooxml

Grid read_workbook(std::string_view bytes, const std::string& file, const std::optional<std::string>& sheet,
                   const std::function<bool(Grid&)>& is_wanted) {
  using namespace ooxml;
  Package package(bytes, file);
  const std::string name = main_part(package);
  const pugi::xml_document book = package.part(name);
  const std::vector<Relationship> parts = package.relationships(name);
  const std::vector<Sheet> sheets = sheets_of(book.document_element(), parts);
  if (sheets.empty()) throw package.damaged("it has no sheet of cells");
  const CellReader reader(package, parts, child(book.document_element(), "workbookPr").attribute("date1904").as_bool());
  const auto read = [&](const Sheet& one) {
    return read_sheet(package.part(one.part).document_element(), reader,
                      sheets.size() > 1 ? fmt::format("{}, sheet {}", file, in_quotes(one.name)) : file);
  };
  if (sheet) {
    const auto found = std::ranges::find(sheets, folded(*sheet), [](const Sheet& one) { return folded(one.name); });
    if (found != sheets.end()) return read(*found);
    throw InputError({file},
                     fmt::format("there is no sheet {}. {}", in_quotes(*sheet), suggestion(*sheet, names_of(sheets))));
  }
  std::vector<std::string> visible;
  std::vector<std::string> hidden;
  for (const Sheet& one : sheets) (one.hidden ? hidden : visible).push_back(one.name);
  const auto undecided = [&](const char* why, const char* which, const std::vector<std::string>& names) {
    return InputError({file}, fmt::format(R"({}. Say which to use, with sheet = "NAME" in [data]. The {} are: {}.)",
                                          why, which, printable(joined_briefly(names, 20))));
  };
  Grid only(file);
  bool is_found = false;
  std::vector<std::string> others;  // that hold something
  for (const Sheet& one : sheets) {
    Grid grid = one.hidden ? Grid(file) : read(one);
    if (grid.rows() == 0) continue;
    const bool wanted = is_wanted && is_wanted(grid);
    if (wanted && is_found) throw undecided("several sheets hold data", "sheets", visible);
    if (!wanted) others.push_back(one.name);
    if (!is_found) only = std::move(grid);
    is_found = is_found || wanted;
  }
  if (!is_found && others.size() > 1) throw undecided("several sheets hold data", "sheets", visible);
  if (is_found) only.other_sheets = others;
  if (only.rows() == 0 && !hidden.empty()) throw undecided("no visible sheet holds data", "hidden sheets", hidden);
  return only;
}

}  // namespace relmc
