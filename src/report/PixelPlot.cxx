#include "report/Chart.h"
#include "report/PixelFiles.h"

#include <algorithm>
#include <array>
#include <utility>

namespace bfast
{
namespace
{
using Event = WatchStep::Event;
using Role = PixelReport::Role;

// The dots are in the order of the roles.
constexpr std::array Dots{R"(fill="#aaa")", Chart::BlueDot, Chart::OrangeDot, R"(fill="#aaa")",
                          R"(fill="#fff" stroke="#0072b2")"};
constexpr const char* OnsetLine = Chart::DottedBreakLine;
constexpr const char* ProcessLine = R"(stroke="#222" stroke-width="1.5")";
constexpr const char* BoundaryLine = R"(stroke="#cc79a7" stroke-width="1.8" stroke-dasharray="6 3")";
constexpr const char* AlertLine = R"(stroke="#888" stroke-width="1" stroke-dasharray="3 3")";
constexpr const char* AlertDot = R"(fill="#f0e442" stroke="#222")";
constexpr const char* RetractionDot = R"(fill="#fff" stroke="#222")";
constexpr const char* RecoveryLine = R"(stroke="#56b4e9" stroke-width="2")";
constexpr const char* ChangedArea = R"(fill="#f6dccb")";
constexpr const char* ChangedSwatch = R"(stroke="#f6dccb" stroke-width="11")";

class Plot
{
public:
  Plot(const PixelReport& report, const std::string& title)
    : m_Report(report),
      m_Chart(title, Summarise(report), report.entries.front().moment.Time(), report.entries.back().moment.Time(),
              report.IsWatched()                            ? 33
              : report.isStepwise || report.settings.screen ? 34
                                                            : 44)
  {
    ExplainSeries();
    const auto isMonitored = [](const PixelReport::Entry& entry) { return entry.role == Role::Monitoring; };
    const double end = std::find_if(report.entries.rbegin(), report.entries.rend(), isMonitored)->moment.Time();
    m_Chart.Shade(report.monitoringStart, end);
    if (report.IsWatched())
    {
      MarkChanges(end);
      DrawSeries();
      DrawEvidence();
    }
    else
    {
      MarkBreak();
      DrawSeries();
      DrawProcess();
    }
  }

  std::string Finish() { return m_Chart.Picture().Finish(); }

private:
  double TimeOf(int observation) const { return m_Report.entries[observation].moment.Time(); }

  void ExplainSeries()
  {
    for (const auto& [role, text] : {std::pair(Role::Unstable, "not used"), std::pair(Role::History, "stable history"),
                                     std::pair(Role::Screened, "screened"), std::pair(Role::Monitoring, "monitoring")})
      if (role != Role::Screened || m_Report.settings.screen)
        m_Chart.ExplainDot(Dots.at(static_cast<std::size_t>(role)), text);
    m_Chart.ExplainLine(Chart::FitLine, "fit");
  }

  void MarkBreak()
  {
    if (m_Report.isStepwise)
      m_Chart.ExplainLine(OnsetLine, "onset");
    m_Chart.ExplainLine(Chart::BreakLine, "break");
    m_Chart.ExplainLine(ProcessLine, m_Report.isStepwise ? "residual" : "process");
    m_Chart.ExplainLine(BoundaryLine, m_Report.isStepwise ? "limit" : "boundary");
    if (m_Report.outcome.status != Status::Break)
      return;
    if (m_Report.isStepwise)
      m_Chart.Mark(TimeOf(m_Report.onset), OnsetLine);
    m_Chart.Mark(TimeOf(m_Report.outcome.breakObservation), Chart::BreakLine);
  }

  /** Marks the breaks and recoveries of the process watch, and shades the times between them. */
  void MarkChanges(double end)
  {
    m_Chart.ExplainLine(BoundaryLine, "limit");
    m_Chart.ExplainDot(AlertDot, "alert");
    m_Chart.ExplainDot(RetractionDot, "retracted");
    m_Chart.ExplainLine(Chart::BreakLine, "break");
    m_Chart.ExplainLine(ChangedSwatch, "changed");
    m_Chart.ExplainLine(RecoveryLine, "recovery");
    std::optional<double> changedSince;
    for (const WatchStep& step : m_Report.steps)
    {
      const double time = TimeOf(step.observation);
      if (step.event == Event::Break || step.event == Event::Changed)
        changedSince = time;
      if (step.event == Event::Break || step.event == Event::Recovered)
        m_Chart.Mark(time, step.event == Event::Break ? Chart::BreakLine : RecoveryLine);
      if (step.event == Event::Recovered)
        m_Chart.Shade(std::exchange(changedSince, std::nullopt).value(), time, ChangedArea);
    }
    if (changedSince)
      m_Chart.Shade(*changedSince, end, ChangedArea);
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
    const double firstStep = m_Report.steps.empty() ? INFINITY : TimeOf(m_Report.steps[0].observation);
    for (const double side : m_Report.isStepwise ? Sides() : std::vector<double>())
    {
      lines.push_back({{}, BoundaryLine});
      for (const CurvePoint& point : m_Report.curve)
        if (point.time >= std::min(firstStep, m_Report.monitoringStart))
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

  void DrawEvidence()
  {
    const double confirm = m_Report.settings.watchConfirm;
    std::vector<double> values{0, confirm};
    for (const WatchStep& step : m_Report.steps)
      values.push_back(step.evidence);
    const svg::Scale scale = m_Chart.OpenLowerPanel(values, "Evidence");
    svg::Picture& picture = m_Chart.Picture();
    const auto drawLevel = [&](double level, const char* style, const char* text)
    {
      const svg::Point left = m_Chart.At(m_Report.entries.front().moment.Time(), scale(level));
      picture.Line({left, m_Chart.At(m_Report.entries.back().moment.Time(), left.y)}, style);
      picture.Text({left.x, left.y + 13}, text);
    };
    drawLevel(WatchProcess<double>::AlertEvidence, AlertLine, "raises an alert");
    drawLevel(confirm, BoundaryLine, "confirms it");

    std::vector<svg::Point> line;
    for (const WatchStep& step : m_Report.steps)
    {
      line.push_back(m_Chart.At(TimeOf(step.observation), scale(step.evidence)));
      // A confirmation takes the evidence back to 0 at once.
      if (step.event == Event::Break || step.event == Event::Changed)
        line.push_back({line.back().x, scale(0)});
    }
    picture.Line(line, ProcessLine);
    for (const WatchStep& step : m_Report.steps)
      if (step.event == Event::Raised || step.event == Event::Retracted)
        picture.Dot(m_Chart.At(TimeOf(step.observation), scale(step.evidence)), 3.5,
                    step.event == Event::Raised ? AlertDot : RetractionDot);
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
