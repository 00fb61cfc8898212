#include "report/Chart.h"

#include "bfast/Error.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bfast
{
namespace
{
constexpr int Width = 960;
constexpr int Height = 560;
constexpr double Left = 78;
constexpr double Right = Width - 20;
constexpr const char* GridLine = R"(stroke="#ddd" stroke-width="0.7")";
} // namespace

std::vector<std::pair<double, std::string>> CalendarTicks(const svg::Scale& time)
{
  std::vector<std::pair<double, std::string>> ticks;
  const double years = time.high - time.low;
  if (years > 7)
  {
    for (const double year : time.Ticks(10))
      if (year == std::floor(year))
        ticks.emplace_back(year, Concatenate(year));
    return ticks;
  }
  const int step = years > 5 ? 12 : years > 2.5 ? 6 : years > 1 ? 3 : 1;
  for (int year = static_cast<int>(std::floor(time.low)); year <= time.high; ++year)
    for (int month = 1; month <= 12; month += step)
      if (const Moment first(Date{year, month, 1}); first.Time() >= time.low && first.Time() <= time.high)
        ticks.emplace_back(first.Time(), first.ToString().substr(0, first.ToString().size() - 3));
  return ticks;
}

Chart::Chart(const std::string& title, const std::string& summary, double firstTime, double lastTime, double gap)
  : m_Picture(Width, Height, title), m_Legend{Left + 4, 68}, m_Gap(gap)
{
  const double margin = lastTime > firstTime ? (lastTime - firstTime) / 100 : 0.1;
  m_Time = {firstTime - margin, lastTime + margin, Left, Right};
  m_Picture.Text({Left, 24}, title, R"(font-size="16" font-weight="bold")");
  m_Picture.Text({Left, 44}, summary, R"(font-size="13")");
}

void Chart::ExplainDot(const char* style, const std::string& text)
{
  m_Picture.Dot(m_Legend, 3.5, style);
  Label(text);
}

void Chart::ExplainLine(const char* style, const std::string& text)
{
  m_Picture.Line({{m_Legend.x - 12, m_Legend.y}, {m_Legend.x + 5, m_Legend.y}}, style);
  Label(text);
}

void Chart::Label(const std::string& text)
{
  m_Picture.Text({m_Legend.x + 10, m_Legend.y + 4}, text);
  m_Legend.x += m_Gap + 6.4 * static_cast<double>(text.size());
}

void Chart::DrawFrame(const svg::Scale& scale, const std::string& name)
{
  for (const auto& [first, last, style] : m_Shaded)
    m_Picture.Rectangle(At(first, scale.to), At(last, scale.from), style);
  for (const auto& [time, text] : CalendarTicks(m_Time))
  {
    m_Picture.Line({{m_Time(time), scale.from}, {m_Time(time), scale.to}}, GridLine);
    m_Picture.Text({m_Time(time), scale.from + 16}, text, R"(text-anchor="middle")");
  }
  for (const double tick : scale.Ticks(5))
  {
    m_Picture.Line({{Left, scale(tick)}, {Right, scale(tick)}}, GridLine);
    m_Picture.Text({Left - 6, scale(tick) + 4}, Concatenate(tick), R"(text-anchor="end")");
  }
  m_Picture.Rectangle({Left, scale.to}, {Right, scale.from}, R"(fill="none" stroke="#666")");
  m_Picture.Text({-(scale.from + scale.to) / 2, 20}, name, R"*(text-anchor="middle" transform="rotate(-90)")*");
  for (const auto& [time, style] : m_Marks)
    m_Picture.Line({At(time, scale.from), At(time, scale.to)}, style);
}

void Chart::DrawSeries(const std::vector<Dot>& dots, const std::vector<Line>& lines)
{
  std::vector<double> values(dots.size());
  std::transform(dots.begin(), dots.end(), values.begin(), [](const Dot& dot) { return dot.value; });
  // A short history can extrapolate wildly, which must not squeeze the observations into a line.
  const svg::Scale observed = svg::FitScale(values, 0, 0);
  const double reach = (observed.high - observed.low) / 2;
  const auto limited = [&](double value) { return std::clamp(value, observed.low - reach, observed.high + reach); };
  for (const auto& [points, style] : lines)
    for (const CurvePoint& point : points)
      values.push_back(limited(point.value));
  const svg::Scale scale = svg::FitScale(values, 340, 84);

  DrawFrame(scale, "Value");
  for (const auto& [points, style] : lines)
  {
    std::vector<svg::Point> curve;
    for (const CurvePoint& point : points)
    {
      if (limited(point.value) == point.value)
        curve.push_back({m_Time(point.time), scale(point.value)});
      else if (!curve.empty())
        m_Picture.Line(std::exchange(curve, {}), style);
    }
    m_Picture.Line(curve, style);
  }
  for (const Dot& dot : dots)
    if (std::isfinite(dot.value))
      m_Picture.Dot(At(dot.time, scale(dot.value)), 2.6, dot.style);
}

svg::Scale Chart::OpenLowerPanel(const std::vector<double>& values, const std::string& name)
{
  const svg::Scale scale = svg::FitScale(values, 518, 372);
  DrawFrame(scale, name);
  m_Picture.Text({(Left + Right) / 2, Height - 6}, "Date", R"(text-anchor="middle")");
  return scale;
}
} // namespace bfast
