// The strokes and labels from which the drawings of systems are made.
#pragma once

#include <relmc/report/svg.hpp>

namespace relmc::drawing {

struct Drawing {
  std::string svg;
  double width, height;
};

inline constexpr const char* ink = "#111";
inline constexpr const char* faint_ink = "#555";

/// `steps` are those of an SVG path.
std::string stroke(const std::string& steps, const char* colour = "#444", const char* fill = "none");
std::string line(double x1, double y1, double x2, double y2);
/// Shaded by its emphasis.
std::string box(double left, double top, double width, double height, double emphasis, double radius = 3);
/// Cut short past `most` characters, and then shown whole under the pointer.
std::string label(double x, double y, const std::string& text, const char* colour, std::size_t most,
                  const char* anchor = "middle");
/// The width of such a label.
inline double room_for(std::string_view text, std::size_t most) {
  return min(text_width(text), text_width(std::string(most, 'x')));
}
/// A name and a note about a middle, with the name on two lines if it needs them.
std::string captions(double x, double middle, const DiagramNode& node, std::size_t most);

Drawing blocks(const DiagramNode& root);
Drawing fault_tree(const DiagramNode& root);
Drawing network(const std::vector<DiagramNode>& nodes);
Drawing event_tree(const DiagramNode& root, const std::vector<std::string>& headings);

}  // namespace relmc::drawing
