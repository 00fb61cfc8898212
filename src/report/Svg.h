#pragma once

#include <array>
#include <string>
#include <vector>

namespace bfast::svg
{
struct Point
{
  double x, y;
};

/** Returns any text as text for SVG or HTML, also within an attribute in double quotes. Bytes that are not UTF-8 are
 * replaced, as they would make a whole picture unreadable. */
std::string Escape(const std::string& text);

/** A path is written in whole, relative steps, so that a page has room for many. */
class Path
{
public:
  void MoveTo(Point point) { Step('m', point); }
  void LineTo(Point point) { Step('l', point); }
  /** It shows as a dot where the ends of lines are round. */
  void Dot(Point point);

  const std::string& Text() const { return m_Text; }

private:
  void Step(char command, Point point);

  std::string m_Text;
  std::array<long, 2> m_Place{};
  bool m_IsInLine = false;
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
  void Draw(const Path& path, const std::string& style);
  void Text(Point anchor, const std::string& text, const std::string& style = "");

  std::string Finish() const { return m_Text + "</svg>\n"; }

private:
  std::string m_Text;
};
} // namespace bfast::svg
