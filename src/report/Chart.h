#pragma once

#include "report/Curve.h"
#include "report/Svg.h"

#include <tuple>
#include <utility>

namespace bfast
{
/** Returns times with their labels: years, or months where the dates span few. */
std::vector<std::pair<double, std::string>> CalendarTicks(const svg::Scale& time);

/** A chart is a pixel's picture: a heading and a legend, a panel with its series, and a smaller one below, over
 * calendar time. Styles are SVG attributes. */
class Chart
{
public:
  // Okabe and Ito's colours, which stay apart with colour blindness.
  static constexpr const char* BlueDot = R"(fill="#0072b2")";
  static constexpr const char* OrangeDot = R"(fill="#e69f00")";
  static constexpr const char* FitLine = R"(stroke="#009e73" stroke-width="1.3")";
  static constexpr const char* BreakLine = R"(stroke="#d55e00" stroke-width="2")";
  static constexpr const char* DottedBreakLine = R"(stroke="#d55e00" stroke-width="1.5" stroke-dasharray="2 3")";

  struct Dot
  {
    double time, value;
    const char* style;
  };

  struct Line
  {
    Curve curve;
    const char* style;
  };

  /** `gap` is that between the entries of the legend. */
  Chart(const std::string& title, const std::string& summary, double firstTime, double lastTime, double gap);

  void ExplainDot(const char* style, const std::string& text);
  void ExplainLine(const char* style, const std::string& text);

  /** These hold for the panels drawn afterwards. */
  void Shade(double firstTime, double lastTime, const char* style = R"(fill="#fdf5e3")")
  {
    m_Shaded.emplace_back(firstTime, lastTime, style);
  }
  void Mark(double time, const char* style) { m_Marks.emplace_back(time, style); }

  void DrawSeries(const std::vector<Dot>& dots, const std::vector<Line>& lines);

  /** Returns the empty lower panel, with room for these values. */
  svg::Scale OpenLowerPanel(const std::vector<double>& values, const std::string& name);
  svg::Point At(double time, double y) const { return {m_Time(time), y}; }
  svg::Picture& Picture() { return m_Picture; }

private:
  void Label(const std::string& text);
  void DrawFrame(const svg::Scale& scale, const std::string& name);

  svg::Picture m_Picture;
  svg::Scale m_Time{};
  svg::Point m_Legend;
  double m_Gap;
  std::vector<std::tuple<double, double, const char*>> m_Shaded;
  std::vector<std::pair<double, const char*>> m_Marks;
};
} // namespace bfast
