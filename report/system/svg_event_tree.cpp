// Draws an event tree from left to right, with a column for each function and a row for each path.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/report/system/svg_shapes.hpp>

namespace relmc::drawing {
namespace {

constexpr double branch_height = 26;
constexpr std::size_t end_characters = 24;
constexpr std::size_t heading_characters = 13;
/// With more columns, they are narrow, their headings stand upright, and colour alone tells success from failure.
constexpr std::size_t most_wide_columns = 8;

class EventTreeDrawing {
 public:
  EventTreeDrawing(const DiagramNode& root, const std::vector<std::string>& headings)
      : is_wide_(headings.size() <= most_wide_columns),
        column_width_(is_wide_ ? 96 : 26),
        left_(room_for(root.label, end_characters) + 16),
        right_(left_ + column_width_ * static_cast<double>(headings.size())) {
    for (const std::string& heading : headings) top_ = max(top_, is_wide_ ? 0 : room_for(heading, end_characters) + 8);
    measure_ends(root);
    bottom_ = top_;
    const double y = draw_branch(root, 0);
    svg_ += label(4, y - 5, root.label, ink, end_characters, "start");
    for (std::size_t column = 0; column < headings.size(); ++column) draw_heading(headings[column], column);
    svg_ += line(0, top_, width(), top_) +
            label(right_ + 8, top_ - 12, "sequence", faint_ink, end_characters, "start") +
            label(width(), top_ - 12, "probability", faint_ink, end_characters, "end");
  }

  [[nodiscard]] Drawing finished() && { return {columns_ + svg_, width(), bottom_ + 4}; }

 private:
  [[nodiscard]] double width() const { return right_ + names_width_ + 96; }

  void measure_ends(const DiagramNode& node) {
    if (node.children.empty()) names_width_ = max(names_width_, room_for(node.label, end_characters));
    for (const DiagramNode& child : node.children) measure_ends(child);
  }

  void draw_heading(const std::string& heading, std::size_t column) {
    const double x = left_ + column_width_ * static_cast<double>(column);
    if (column % 2 == 0)
      columns_ += fmt::format(R"(<path d="M{:.1f} 0h{}V{:.1f}h-{}z" fill="#f2f2f2"/>)", x, column_width_, bottom_ + 4,
                              column_width_);
    columns_ +=
        is_wide_ ? captions(x + column_width_ / 2, top_ / 2, {.label = heading}, heading_characters)
                 : fmt::format(R"svg(<g transform="translate({:.1f} {:.1f}) rotate(-90)">{}</g>)svg",
                               x + column_width_ / 2 + 4, top_ - 4, label(0, 0, heading, ink, end_characters, "start"));
  }

  [[nodiscard]] double start_of(const DiagramNode& node) const {
    return left_ + column_width_ * static_cast<double>(node.column);
  }

  /// Draws from `x` to where it forks or ends, and returns its height.
  double draw_branch(const DiagramNode& node, double x) {
    if (node.children.empty()) {
      const double y = (bottom_ += branch_height) - 6;
      svg_ += label(right_ + 8, y + 4, node.label, ink, end_characters, "start") +
              label(width(), y + 4, node.note, ink, end_characters, "end");
      return y;
    }
    const double fork = start_of(std::ranges::min(node.children, {}, &DiagramNode::column));
    std::vector<double> heights;
    for (const DiagramNode& child : node.children) {
      heights.push_back(draw_branch(child, start_of(child)));
      if (start_of(child) > fork) svg_ += line(fork, heights.back(), start_of(child), heights.back());
    }
    const double y = (heights.front() + heights.back()) / 2;
    const bool fails = node.kind == DiagramNode::Kind::failure;
    const char* colour = fails ? "#d55e00" : (node.kind == DiagramNode::Kind::success ? "#0072b2" : "#444");
    const double own_end = x == 0 ? fork : x + column_width_;  // past its own column, nothing is asked of it
    svg_ += line(fork, heights.front(), fork, heights.back()) + line(own_end, y, fork, y) +
            fmt::format(R"(<path d="M{:.1f} {:.1f}H{:.1f}" stroke="{}" stroke-width="{}"/>)", x, y, own_end, colour,
                        fails ? 3 : 1.5);
    if (x > 0 && (is_wide_ || node.kind == DiagramNode::Kind::plain))
      svg_ += label(x + 5, y - 5, node.label, colour, is_wide_ ? heading_characters : 3, "start");
    return y;
  }

  bool is_wide_;
  double column_width_, left_, right_;
  double top_ = 36;
  double bottom_ = 0;
  double names_width_ = 56;
  std::string columns_, svg_;
};

}  // namespace

Drawing event_tree(const DiagramNode& root, const std::vector<std::string>& headings) {
  return EventTreeDrawing(root, headings).finished();
}

}  // namespace relmc::drawing
