#include "report/Svg.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>

namespace bfast::svg
{
namespace
{
double Round(double coordinate)
{
  return std::round(coordinate * 10) / 10;
}
} // namespace

std::string Escape(const std::string& text)
{
  std::string escaped;
  for (const char c : Printable(text))
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : c == '"' ? "&quot;" : std::string(1, c);
  return escaped;
}

void Path::Step(char command, Point point)
{
  const std::array<long, 2> place{std::lround(point.x), std::lround(point.y)};
  if (command == 'l' && place == m_Place)
    return;
  // Pairs after the first go on with a line by themselves.
  m_Text += command == 'l' && m_IsInLine ? ' ' : command;
  m_Text += std::to_string(place[0] - m_Place[0]) + ' ' + std::to_string(place[1] - m_Place[1]);
  m_Place = place;
  m_IsInLine = true;
}

void Path::Dot(Point point)
{
  MoveTo(point);
  m_Text += "h0";
  m_IsInLine = false;
}

std::vector<double> Scale::Ticks(int count) const
{
  const double rough = (high - low) / count;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 7 * power ? 10 : rough > 3 * power ? 5 : rough > 1.5 * power ? 2 : 1);
  std::vector<double> ticks;
  for (int i = 0; i < 3 * count && (std::ceil(low / step) + i) * step <= high; ++i)
    ticks.push_back((std::ceil(low / step) + i) * step + 0);
  return ticks;
}

Scale FitScale(const std::vector<double>& values, double from, double to)
{
  double low = INFINITY;
  double high = -INFINITY;
  for (const double value : values)
    if (std::isfinite(value))
    {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  if (low > high)
    return {0, 1, from, to};
  const double margin = high > low ? 0.06 * high - 0.06 * low : std::max(1.0, 0.1 * std::abs(low));
  return {low - margin, high + margin, from, to};
}

Picture::Picture(int width, int height, const std::string& title)
  : m_Text(Concatenate(R"(<svg xmlns="http://www.w3.org/2000/svg" width=")", width, R"(" height=")", height,
                       R"(" viewBox="0 0 )", width, ' ', height, R"(" font-family="sans-serif" font-size="12">)",
                       "\n<title>", Escape(title), "</title>\n"))
{
  Rectangle({0, 0}, {1.0 * width, 1.0 * height}, R"(fill="white")");
}

void Picture::Rectangle(Point corner, Point opposite, const std::string& style)
{
  m_Text +=
      Concatenate(R"(<rect x=")", Round(corner.x), R"(" y=")", Round(corner.y), R"(" width=")",
                  Round(opposite.x - corner.x), R"(" height=")", Round(opposite.y - corner.y), "\" ", style, "/>\n");
}

void Picture::Line(const std::vector<Point>& points, const std::string& style)
{
  m_Text += R"(<polyline fill="none" )" + style + R"( points=")";
  for (const Point& point : points)
    m_Text += Concatenate(Round(point.x), ',', Round(point.y), ' ');
  m_Text += "\"/>\n";
}

void Picture::Dot(Point centre, double radius, const std::string& style)
{
  m_Text += Concatenate(R"(<circle cx=")", Round(centre.x), R"(" cy=")", Round(centre.y), R"(" r=")", radius, "\" ",
                        style, "/>\n");
}

void Picture::Draw(const Path& path, const std::string& style)
{
  m_Text += R"(<path fill="none" )" + style + R"( d=")" + path.Text() + "\"/>\n";
}

void Picture::Text(Point anchor, const std::string& text, const std::string& style)
{
  m_Text += Concatenate(R"(<text x=")", Round(anchor.x), R"(" y=")", Round(anchor.y), "\" ", style, '>', Escape(text),
                        "</text>\n");
}
} // namespace bfast::svg
