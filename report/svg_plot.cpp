// Draws curves, points, bars and marks on a pair of axes.
#include <fmt/core.h>

#include <algorithm>
#include <relmc/report/document.hpp>
#include <relmc/report/scale.hpp>
#include <relmc/report/svg.hpp>
#include <set>

namespace relmc {
namespace {

constexpr double full_width = 440;
constexpr double plot_height = 220;
constexpr double row_height = 17;
constexpr std::size_t most_points = 1200;
constexpr std::size_t longest_label = 30;

/// Okabe and Ito's, which stay apart for colour-blind readers.
constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31"};

using Style = Curve::Style;

bool is_points(const Curve& curve) { return curve.style == Style::points || curve.style == Style::hollow_points; }

std::vector<double> gathered(const Figure& figure, std::initializer_list<std::vector<double> Curve::*> members) {
  std::vector<double> all;
  for (const Curve& curve : figure.curves) {
    for (const auto member : members) all.insert(all.end(), (curve.*member).begin(), (curve.*member).end());
  }
  return all;
}

bool is_line(const Curve& curve) {
  return !is_points(curve) && curve.style != Style::bars && curve.style != Style::ticks;
}

/// The positions of the curves and the marks along one axis.
std::vector<double> with_marks(std::vector<double> values, const Figure& figure,
                               std::optional<double> Figure::Mark::*member) {
  for (const Figure::Mark& mark : figure.marks) {
    if (mark.*member) values.push_back(*(mark.*member));
  }
  return values;
}

/// In ascending order, without repeats.
std::vector<double> bar_positions(const Figure& figure) {
  std::set<double> positions;
  for (const Curve& curve : figure.curves) {
    if (curve.style != Style::bars) continue;
    std::ranges::copy_if(curve.x, std::inserter(positions, positions.end()), [](double x) { return is_finite(x); });
  }
  return {positions.begin(), positions.end()};
}

Scale horizontal_scale(const Figure& figure) {
  std::vector<double> values =
      figure.rows.empty() ? gathered(figure, {&Curve::x}) : gathered(figure, {&Curve::x, &Curve::lower, &Curve::upper});
  if (const std::vector<double> bars = bar_positions(figure); bars.size() > 1) {  // the outer ones need room to stand
    const double share = 0.5 / static_cast<double>(bars.size() - 1);
    for (const auto& [end, other] : {std::pair{bars.front(), bars.back()}, {bars.back(), bars.front()}})
      values.push_back(figure.x.scale == Axis::Scale::log ? end * pow(end / other, share)
                                                          : end + share * (end - other));
  }
  return {figure.x, with_marks(std::move(values), figure, &Figure::Mark::x), {}};
}

Scale vertical_scale(const Figure& figure) {
  std::vector<double> values = with_marks(gathered(figure, {&Curve::y}), figure, &Figure::Mark::y);
  Axis axis = figure.y;
  if (!axis.from && !bar_positions(figure).empty() && std::ranges::all_of(values, [](double y) { return !(y < 0); }))
    axis.from = 0;
  // The labels of upright lines stand above the curves.
  const auto is_upright = [](const Figure::Mark& mark) { return mark.x && !mark.y; };
  if (axis.from == 0 && !values.empty() && std::ranges::any_of(figure.marks, is_upright))
    values.push_back(1.08 * std::ranges::max(values));
  return {axis, values, gathered(figure, {&Curve::lower, &Curve::upper})};
}

class Plot {
 public:
  explicit Plot(const Figure& figure)
      : figure_(figure),
        by_rows_(!figure.rows.empty()),
        x_(horizontal_scale(figure)),
        y_(vertical_scale(figure)),
        bars_(bar_positions(figure)) {
    for (const Curve& curve : figure.curves) {
      if (!curve.label.empty() && std::ranges::find(labels_, curve.label) == labels_.end())
        labels_.push_back(curve.label);
    }
  }

  std::string draw() {
    if (x_.is_empty() || (!by_rows_ && y_.is_empty())) return "";
    height_ = by_rows_ ? row_height * static_cast<double>(figure_.rows.size()) + 6 : plot_height;
    const std::vector<Scale::Tick> ticks = by_rows_ ? std::vector<Scale::Tick>{} : y_.ticks(24 / plot_height);
    for (const Scale::Tick& tick : ticks) left_ = max(left_, text_width(tick.label) + 28);
    for (const std::string& row : figure_.rows) left_ = max(left_, min(text_width(row), 7.2 * longest_label) + 12);
    draw_legend();
    draw_axes(ticks);
    svg_ += fmt::format(
        R"(<svg x="{0:.1f}" y="{1:.1f}" width="{2:.1f}" height="{3:.1f}" viewBox="{0:.1f} {1:.1f} {2:.1f} {3:.1f}">)",
        left_, top_, right_ - left_, height_);
    for (const Curve& curve : figure_.curves) {
      if (is_line(curve)) draw_line(curve);
      if (curve.style == Style::bars) draw_bars(curve);
      if (curve.style == Style::ticks) draw_ticks(curve);
    }
    for (const Curve& curve : figure_.curves) {
      if (is_points(curve)) draw_points(curve);
    }
    for (const Figure::Mark& mark : figure_.marks) draw_mark(mark);
    return fmt::format(R"(<svg viewBox="0 0 {} {:.0f}" role="img" aria-label="{}">{}</svg></svg>)", full_width,
                       top_ + height_ + (figure_.x.label.empty() ? 22 : 38), escaped(figure_.title), svg_);
  }

 private:
  [[nodiscard]] double across(double x) const { return left_ + (right_ - left_) * x_.position(x); }
  [[nodiscard]] double up(double y) const { return top_ + height_ * (1 - y_.position(y)); }
  [[nodiscard]] double at_row(std::size_t row) const {
    return top_ + 3 + row_height * (static_cast<double>(row) + 0.5);
  }

  [[nodiscard]] const char* colour(const Curve& curve) const {
    if (curve.label.empty()) return curve.style == Style::faint_line ? "#8a8a8a" : palette[0];
    return palette[static_cast<std::size_t>(std::ranges::find(labels_, curve.label) - labels_.begin()) %
                   palette.size()];
  }

  void text(double x, double y, const char* anchor, std::string_view words, std::size_t most = 64) {
    svg_ +=
        fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, escaped(words, most));
  }
  void rule(double x1, double y1, double x2, double y2, const char* stroke) {
    svg_ += fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}"/>)", x1, y1, x2, y2, stroke);
  }
  void dot(double x, double y, const Curve& curve) {
    svg_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.8" stroke="{}" fill="{}"/>)", x, y, colour(curve),
                        curve.style == Style::points ? colour(curve) : "none");
  }

  void box(double x, double y, double breadth, double depth, const char* fill) {
    svg_ += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)", x, y, breadth,
                        depth, fill);
  }

  /// At the bars themselves, if there is room to name each.
  [[nodiscard]] std::vector<Scale::Tick> horizontal_ticks() const {
    std::vector<Scale::Tick> at_bars;
    for (const double x : bars_) {
      const std::string label = number_text(x, 6);
      if (!at_bars.empty() &&
          across(x) - across(at_bars.back().value) < (text_width(label) + text_width(at_bars.back().label)) / 2 + 4)
        break;
      at_bars.push_back({x, label});
    }
    if (!bars_.empty() && at_bars.size() == bars_.size()) return at_bars;
    double widest = 24;
    for (const Scale::Tick& tick : x_.ticks(0.12)) widest = max(widest, text_width(tick.label));
    return x_.ticks((widest + 14) / (right_ - left_));
  }

  void draw_legend() {
    double x = left_;
    for (const std::string& label : labels_.size() > 1 ? labels_ : std::vector<std::string>{}) {
      const double room = min(text_width(label), 6.3 * longest_label) + 32;
      if (x + room > full_width + 10 && x > left_) top_ += 15;
      if (x + room > full_width + 10) x = left_;
      const Curve& curve = *std::ranges::find(figure_.curves, label, &Curve::label);
      if (is_points(curve)) dot(x + 7, top_ + 2, curve);
      if (is_line(curve)) rule(x, top_ + 2, x + 14, top_ + 2, colour(curve));
      if (curve.style == Style::ticks) rule(x + 10, top_ - 3, x + 10, top_ + 7, colour(curve));
      if (curve.style == Style::bars) box(x + 4, top_ - 3, 10, 10, colour(curve));
      text(x + 18, top_ + 6, "start", label, longest_label);
      x += room;
    }
    if (labels_.size() > 1) top_ += 15;
  }

  void draw_axes(const std::vector<Scale::Tick>& y_ticks) {
    const double bottom = top_ + height_;
    for (const Scale::Tick& tick : horizontal_ticks()) {
      rule(across(tick.value), top_, across(tick.value), bottom, "#e8e8e8");
      text(min(across(tick.value), full_width - text_width(tick.label) / 2), bottom + 15, "middle", tick.label);
    }
    for (const Scale::Tick& tick : y_ticks) {
      rule(left_, up(tick.value), right_, up(tick.value), "#e8e8e8");
      text(left_ - 5, up(tick.value) + 4, "end", tick.label);
    }
    for (std::size_t row = 0; row < figure_.rows.size(); ++row)
      text(left_ - 6, at_row(row) + 4, "end", figure_.rows[row], longest_label);
    svg_ += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="none" stroke="#999"/>)",
                        left_, top_, right_ - left_, height_);
    text((left_ + right_) / 2, bottom + 32, "middle", figure_.x.label, 56);
    svg_ += fmt::format(R"x(<text transform="translate(12 {:.1f}) rotate(-90)" text-anchor="middle">{}</text>)x",
                        top_ + height_ / 2, escaped(figure_.y.label, longest_label));
  }

  [[nodiscard]] std::string path(const Curve& curve, const std::vector<double>& y, bool backwards) const {
    std::string d;
    const std::size_t n = std::min(curve.x.size(), y.size());
    const std::size_t count = std::min(n, figure_.curves.size() > 20 ? most_points / 20 : most_points);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = (backwards ? count - 1 - k : k) * (n - 1) / std::max<std::size_t>(count - 1, 1);
      if (!x_.can_show(curve.x[i]) || std::isnan(y[i])) continue;
      d += fmt::format(fmt::runtime(d.empty() || curve.style != Style::steps ? "L{:.1f} {:.1f}" : "H{:.1f}V{:.1f}"),
                       across(curve.x[i]), up(y[i]));
    }
    return d;
  }

  void draw_line(const Curve& curve) {
    if (const std::string band = path(curve, curve.lower, false) + path(curve, curve.upper, true); !band.empty()) {
      svg_ += fmt::format(R"(<path d="M{}Z" fill="{}" fill-opacity=".16"/>)", band.substr(1), colour(curve));
    }
    if (const std::string line = path(curve, curve.y, false); !line.empty()) {
      svg_ += fmt::format(
          R"(<path d="M{}" fill="none" stroke="{}" {}/>)", line.substr(1), colour(curve),
          curve.style == Style::faint_line ? R"(stroke-width=".8" stroke-opacity=".7")" : R"(stroke-width="1.7")");
    }
  }

  /// A crowd of points is thinned to one in each small square, which keeps the strays.
  void draw_points(const Curve& curve) {
    const bool crowd = curve.x.size() > 300;
    const double square_side = curve.x.size() > most_points ? 5 : 1;
    std::set<std::pair<int, int>> taken;
    std::string specks;
    for (std::size_t i = 0; i < curve.x.size() && (by_rows_ || i < curve.y.size()); ++i) {
      const double x = across(curve.x[i]);
      const double y = by_rows_ ? at_row(i) : up(curve.y[i]);
      if (i < curve.lower.size() && !std::isnan(curve.lower[i] - curve.upper[i])) {
        by_rows_ ? rule(across(curve.lower[i]), y, across(curve.upper[i]), y, colour(curve))
                 : rule(x, up(curve.lower[i]), x, up(curve.upper[i]), colour(curve));
      }
      if (!x_.can_show(curve.x[i]) || (!by_rows_ && !y_.can_show(curve.y[i])) ||
          !taken.emplace(x / square_side, y / square_side).second)
        continue;
      crowd ? void(specks += fmt::format("M{:.1f} {:.1f}h0", x, y)) : dot(x, y, curve);
    }
    if (crowd)
      svg_ += fmt::format(R"(<path d="{}" stroke="{}" stroke-width="3" stroke-linecap="round" stroke-opacity=".55"/>)",
                          specks, colour(curve));
  }

  /// The bars of several curves at one value stand side by side.
  void draw_bars(const Curve& curve) {
    double room = 60;
    for (std::size_t i = 1; i < bars_.size(); ++i) room = min(room, 0.8 * (across(bars_[i]) - across(bars_[i - 1])));
    const auto count = static_cast<double>(std::ranges::count(figure_.curves, Style::bars, &Curve::style));
    const auto before =
        static_cast<double>(std::ranges::count(figure_.curves.data(), &curve, Style::bars, &Curve::style));
    const double each = max(room / count, 1.5);
    for (std::size_t i = 0; i < std::min({curve.x.size(), curve.y.size(), most_points}); ++i) {
      if (!x_.can_show(curve.x[i]) || !y_.can_show(curve.y[i])) continue;
      box(across(curve.x[i]) + each * (before - count / 2), min(up(0), up(curve.y[i])), each,
          abs(up(curve.y[i]) - up(0)), colour(curve));
    }
  }

  /// At most one to a pixel.
  void draw_ticks(const Curve& curve) {
    std::set<int> taken;
    std::string d;
    for (const double x : curve.x) {
      if (x_.covers(x) && taken.insert(static_cast<int>(across(x))).second)
        d += fmt::format("M{:.1f} {:.1f}v-9", across(x), top_ + height_);
    }
    if (!d.empty()) svg_ += fmt::format(R"(<path d="{}" stroke="{}" stroke-width="1.2"/>)", d, colour(curve));
  }

  /// A point has dashed lines to both axes. Its label goes to the side that has more room.
  void draw_mark(const Figure::Mark& mark) {
    if ((!mark.x && !mark.y) || (mark.x && !x_.covers(*mark.x)) || (mark.y && (by_rows_ || !y_.covers(*mark.y))))
      return;
    const double x = mark.x ? across(*mark.x) : right_;
    const double y = mark.y ? up(*mark.y) : top_;
    svg_ += fmt::format(R"(<path d="M{:.1f} {:.1f}H{:.1f}{}" fill="none" stroke="#333" stroke-dasharray="4 3"/>)",
                        mark.y ? left_ : x, y, x, mark.x ? fmt::format("V{:.1f}", top_ + height_) : "");
    if (mark.x && mark.y)
      svg_ +=
          fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4" fill="#fff" stroke="#111" stroke-width="1.8"/>)", x, y);
    const bool to_the_right = x + text_width(mark.label) + 10 < right_;
    const double baseline = !mark.y ? top_ + 12 : mark.x || y < top_ + 16 ? min(y + 15, top_ + height_ - 4) : y - 4;
    text(to_the_right ? x + 6 : x - 6, baseline, to_the_right ? "start" : "end", mark.label);
  }

  const Figure& figure_;
  bool by_rows_;
  Scale x_, y_;
  std::vector<double> bars_;
  std::vector<std::string> labels_;
  double left_ = 30;
  double right_ = full_width - 12;
  double top_ = 8;
  double height_ = 0;
  std::string svg_;
};

}  // namespace

std::string svg_plot(const Figure& figure) { return Plot(figure).draw(); }

}  // namespace relmc
