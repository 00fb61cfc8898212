#pragma once

#include <string>
#include <vector>

namespace bfast::svg
{
struct Point
{
  double x, y;
};

/** A scale maps a range of data onto a range of the picture. */
struct Scale
{
  double low, high;
  double from, to;

  double operator()(double value) const { return from + (value - low) / (high - low) * (to - from); }
  /** Returns round values inside the range, about `count` of them. */
  std::vector<double> Ticks(int count) const;
};

/** Covers the finite values with a margin. */
Scale FitScale(const std::vector<double>& values, double from, double to);

/** A picture collects SVG elements. `style` is attributes from the program; all other text is escaped. */
class Picture
{
public:
  Picture(int width, int height, const std::string& title);

  void Rectangle(Point corner, Point opposite, const std::string& style);
  void Line(const std::vector<Point>& points, const std::string& style);
  void Dot(Point centre, double radius, const std::string& style);
  void Text(Point anchor, const std::string& text, const std::string& style = "");

  std::string Finish() const { return m_Text + "</svg>\n"; }

private:
  std::string m_Text;
};
} // namespace bfast::svg
