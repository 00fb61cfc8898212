#include "report/Chart.h"
#include "report/PixelFiles.h"

#include <algorithm>
#include <array>
#include <utility>

namespace bfast
{
namespace
{
using Role = PixelReport::Role;

// The dots are in the order of the roles.
constexpr std::array Dots{R"(fill="#aaa")", Chart::BlueDot, Chart::OrangeDot, R"(fill="#aaa")",
                          R"(fill="#fff" stroke="#0072b2")"};
constexpr const char* OnsetLine = Chart::DottedBreakLine;
constexpr const char* ProcessLine = R"(stroke="#222" stroke-width="1.5")";
constexpr const char* BoundaryLine = R"(stroke="#cc79a7" stroke-width="1.8" stroke-dasharray="6 3")";

class Plot
{
public:
  Plot(const PixelReport& report, const std::string& title)
    : m_Report(report),
      m_Chart(title, Summarise(report), report.entries.front().moment.Time(), report.entries.back().moment.Time(),
              report.isStepwise || report.settings.screen ? 34 : 44)
  {
    DrawLegend();
    MarkPeriodAndBreak();
    DrawSeries();
    DrawProcess();
  }

  std::string Finish() { return m_Chart.Picture().Finish(); }

private:
  void DrawLegend()
  {
    for (const auto& [role, text] : {std::pair(Role::Unstable, "not used"), std::pair(Role::History, "stable history"),
                                     std::pair(Role::Screened, "screened"), std::pair(Role::Monitoring, "monitoring")})
      if (role != Role::Screened || m_Report.settings.screen)
        m_Chart.ExplainDot(Dots.at(static_cast<std::size_t>(role)), text);
    m_Chart.ExplainLine(Chart::FitLine, "fit");
    if (m_Report.isStepwise)
      m_Chart.ExplainLine(OnsetLine, "onset");
    m_Chart.ExplainLine(Chart::BreakLine, "break");
    m_Chart.ExplainLine(ProcessLine, m_Report.isStepwise ? "residual" : "process");
    m_Chart.ExplainLine(BoundaryLine, m_Report.isStepwise ? "limit" : "boundary");
  }

  void MarkPeriodAndBreak()
  {
    const auto isMonitored = [](const PixelReport::Entry& entry) { return entry.role == Role::Monitoring; };
    const double end = std::find_if(m_Report.entries.rbegin(), m_Report.entries.rend(), isMonitored)->moment.Time();
    m_Chart.Shade(m_Report.monitoringStart, end);
    if (m_Report.outcome.status != Status::Break)
      return;
    if (m_Report.isStepwise)
      m_Chart.Mark(m_Report.entries[m_Report.onset].moment.Time(), OnsetLine);
    m_Chart.Mark(m_Report.entries[m_Report.outcome.breakObservation].moment.Time(), Chart::BreakLine);
  }

  /** Returns the sides on which there is a boundary: 1 above, -1 below. */
  std::vector<double> Sides() const
  {
    const Direction direction = m_Report.isStepwise ? m_Report.settings.direction : Direction::Both;
    if (direction == Direction::Both)
      return {1, -1};
    return {direction == Direction::Up ? 1.0 : -1.0};
  }

  void DrawSeries()
  {
    std::vector<Chart::Dot> dots;
    for (const PixelReport::Entry& entry : m_Report.entries)
      dots.push_back({entry.moment.Time(), entry.value, Dots.at(static_cast<std::size_t>(entry.role))});
    std::vector<Chart::Line> lines{{m_Report.curve, Chart::FitLine}};
    for (const double side : m_Report.isStepwise ? Sides() : std::vector<double>())
    {
      lines.push_back({{}, BoundaryLine});
      for (const CurvePoint& point : m_Report.curve)
        if (point.time >= m_Report.monitoringStart)
          lines.back().curve.push_back({point.time, point.value + side * m_Report.limit});
    }
    m_Chart.DrawSeries(dots, lines);
  }

  void DrawProcess()
  {
    std::vector<double> values;
    for (const PixelReport::Entry& entry : m_Report.entries)
      values.insert(values.end(), {entry.process, entry.boundary, -entry.boundary});
    constexpr std::array Names{"MOSUM process", "CUSUM process", "Residual"};
    const svg::Scale scale =
        m_Chart.OpenLowerPanel(values, Names.at(static_cast<std::size_t>(m_Report.settings.process)));

    std::vector<svg::Point> process;
    std::vector<double> boundary;
    for (const PixelReport::Entry& entry : m_Report.entries)
      if (std::isfinite(entry.process))
      {
        process.push_back(m_Chart.At(entry.moment.Time(), scale(entry.process)));
        boundary.push_back(entry.boundary);
        m_Chart.Picture().Dot(process.back(), 1.6, R"(fill="#222")");
      }
    for (const double side : Sides())
    {
      std::vector<svg::Point> line = process;
      for (std::size_t i = 0; i < line.size(); ++i)
        line[i].y = scale(side * boundary[i]);
      m_Chart.Picture().Line(line, BoundaryLine);
    }
    m_Chart.Picture().Line(process, ProcessLine);
  }

  const PixelReport& m_Report;
  Chart m_Chart;
};
} // namespace

std::string DrawPixelSvg(const PixelReport& report, const std::string& title)
{
  return Plot(report, title).Finish();
}
} // namespace bfast
