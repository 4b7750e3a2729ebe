// Draws a reliability block diagram.
#include <fmt/core.h>

#include <relmc/report/system/svg_shapes.hpp>

namespace relmc::drawing {
namespace {

constexpr double wire = 12;
constexpr double gap = 8;
constexpr double caption_height = 16;
constexpr std::size_t longest_name = 24;

struct Size {
  double width, height;
};

std::string caption_of(const DiagramNode& node) {
  return node.label + (node.label.empty() || node.note.empty() ? "" : ": ") + node.note;
}

/// Wires enter and leave at half its height, so a caption above takes as much room below.
Size size_of(const DiagramNode& node) {
  if (node.children.empty())
    return {max(max(room_for(node.label, longest_name), room_for(node.note, longest_name)) + 16, 44.0) + 2 * wire, 34};
  Size size{0, node.in_series ? 0 : -gap};
  for (const DiagramNode& child : node.children) {
    const Size part = size_of(child);
    size = node.in_series ? Size{size.width + part.width, max(size.height, part.height)}
                          : Size{max(size.width, part.width), size.height + part.height + gap};
  }
  if (caption_of(node).empty()) return {size.width + (node.in_series ? 0 : 2 * wire), size.height};
  return {max(size.width, room_for(caption_of(node), longest_name)) + 2 * wire, size.height + 2 * caption_height};
}

/// Centred between `left` and `right`, with wires out to both.
std::string drawn(const DiagramNode& node, double left, double right, double middle) {
  const Size size = size_of(node);
  const double centre = (left + right) / 2;
  const bool captioned = !node.children.empty() && !caption_of(node).empty();
  const double half = size.width / 2 - (node.in_series && !captioned && !node.children.empty() ? 0 : wire);
  std::string svg = line(left, middle, centre - half, middle) + line(centre + half, middle, right, middle);
  if (node.children.empty()) {
    return svg + box(centre - half, middle - 17, 2 * half, 34, node.emphasis) +
           label(centre, middle + (node.note.empty() ? 4 : -3), node.label, ink, longest_name) +
           label(centre, middle + 11, node.note, faint_ink, longest_name);
  }
  const double top = middle - size.height / 2;
  if (captioned) {
    svg +=
        fmt::format(
            R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" rx="5" fill="none" stroke="#aaa" stroke-dasharray="3 3"/>)",
            centre - half - 6, top, 2 * half + 12, size.height - 8) +
        label(centre, top + 12, caption_of(node), faint_ink, longest_name);
  }
  double spare = 2 * half;
  for (const DiagramNode& child : node.children) spare -= size_of(child).width;
  double next = node.in_series ? centre - half : top + (captioned ? caption_height : 0);
  for (const DiagramNode& child : node.children) {
    const Size part = size_of(child);
    if (node.in_series) {
      const double share = part.width + spare / static_cast<double>(node.children.size());
      svg += drawn(child, next, next + share, middle);
      next += share;
    } else {
      const double level = next + part.height / 2;
      svg += drawn(child, centre - half, centre + half, level) + line(centre - half, middle, centre - half, level) +
             line(centre + half, middle, centre + half, level);
      next += part.height + gap;
    }
  }
  return svg;
}

}  // namespace

Drawing blocks(const DiagramNode& root) {
  const Size size = size_of(root);
  return {drawn(root, 0, size.width, size.height / 2), size.width, size.height};
}

}  // namespace relmc::drawing
