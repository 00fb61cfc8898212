#include "bfast/Error.h"
#include "report/PixelFiles.h"
#include "report/Svg.h"

#include <algorithm>
#include <array>
#include <utility>

namespace bfast
{
namespace
{
using Role = PixelReport::Role;
using svg::Point;

constexpr int Width = 960;
constexpr int Height = 560;
constexpr double Left = 78;
constexpr double Right = Width - 20;

// Okabe and Ito's colours, which stay apart with colour blindness. Dots are in the order of the roles.
constexpr std::array Dots{R"(fill="#aaa")", R"(fill="#0072b2")", R"(fill="#e69f00")", R"(fill="#aaa")",
                          R"(fill="#fff" stroke="#0072b2")"};
constexpr const char* FitLine = R"(stroke="#009e73" stroke-width="1.3")";
constexpr const char* BreakLine = R"(stroke="#d55e00" stroke-width="2")";
constexpr const char* OnsetLine = R"(stroke="#d55e00" stroke-width="1.5" stroke-dasharray="2 3")";
constexpr const char* ProcessLine = R"(stroke="#222" stroke-width="1.5")";
constexpr const char* BoundaryLine = R"(stroke="#cc79a7" stroke-width="1.8" stroke-dasharray="6 3")";
constexpr const char* GridLine = R"(stroke="#ddd" stroke-width="0.7")";

/** Years, or months where the dates span few. */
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

class Plot
{
public:
  Plot(const PixelReport& report, const std::string& title)
    : m_Report(report), m_Picture(Width, Height, title), m_HasAnomalies(report.settings.process == Process::Anomaly)
  {
    const double first = report.entries.front().moment.Time();
    const double last = report.entries.back().moment.Time();
    m_Time = {first - (last - first) / 100, last + (last - first) / 100, Left, Right};
    m_Picture.Text({Left, 24}, title, R"(font-size="16" font-weight="bold")");
    m_Picture.Text({Left, 44}, Summarise(report), R"(font-size="13")");
    DrawLegend();
    DrawSeries();
    DrawProcess();
  }

  std::string Finish() const { return m_Picture.Finish(); }

private:
  void DrawLegend()
  {
    Point at{Left + 4, 68};
    const auto label = [&](const std::string& text)
    {
      m_Picture.Text({at.x + 10, at.y + 4}, text);
      at.x += (m_HasAnomalies || m_Report.settings.screen ? 34 : 44) + 6.4 * static_cast<double>(text.size());
    };
    for (const auto& [role, text] : {std::pair(Role::Unstable, "not used"), std::pair(Role::History, "stable history"),
                                     std::pair(Role::Screened, "screened"), std::pair(Role::Monitoring, "monitoring")})
    {
      if (role == Role::Screened && !m_Report.settings.screen)
        continue;
      m_Picture.Dot(at, 3.5, Dots.at(static_cast<std::size_t>(role)));
      label(text);
    }
    using Lines = std::vector<std::pair<const char*, const char*>>;
    for (const auto& [style, text] :
         m_HasAnomalies
             ? Lines{{FitLine, "fit"},
                     {OnsetLine, "onset"},
                     {BreakLine, "break"},
                     {ProcessLine, "residual"},
                     {BoundaryLine, "limit"}}
             : Lines{{FitLine, "fit"}, {BreakLine, "break"}, {ProcessLine, "process"}, {BoundaryLine, "boundary"}})
    {
      m_Picture.Line({{at.x - 12, at.y}, {at.x + 5, at.y}}, style);
      label(text);
    }
  }

  void DrawFrame(const svg::Scale& scale, const std::string& name)
  {
    const auto isMonitored = [](const PixelReport::Entry& entry) { return entry.role == Role::Monitoring; };
    const double end = std::find_if(m_Report.entries.rbegin(), m_Report.entries.rend(), isMonitored)->moment.Time();
    m_Picture.Rectangle({m_Time(m_Report.monitoringStart), scale.to}, {m_Time(end), scale.from}, R"(fill="#fdf5e3")");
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
    if (m_Report.outcome.status != Status::Break)
      return;
    const auto mark = [&](int observation, const char* style)
    {
      const double x = m_Time(m_Report.entries[observation].moment.Time());
      m_Picture.Line({{x, scale.from}, {x, scale.to}}, style);
    };
    if (m_HasAnomalies)
      mark(m_Report.outcome.run.onset, OnsetLine);
    mark(m_Report.outcome.breakObservation, BreakLine);
  }

  /** The sides on which there is a boundary: 1 above, -1 below. */
  std::vector<double> Sides() const
  {
    const Direction direction = m_HasAnomalies ? m_Report.settings.direction : Direction::Both;
    if (direction == Direction::Both)
      return {1, -1};
    return {direction == Direction::Up ? 1.0 : -1.0};
  }

  /** The fit and the limits beside it. */
  std::vector<std::pair<std::vector<PixelReport::CurvePoint>, const char*>> Curves() const
  {
    std::vector curves{std::pair(m_Report.curve, FitLine)};
    for (const double side : m_HasAnomalies ? Sides() : std::vector<double>())
    {
      auto& limit = curves.emplace_back(std::vector<PixelReport::CurvePoint>(), BoundaryLine).first;
      for (const PixelReport::CurvePoint& point : m_Report.curve)
        if (point.time >= m_Report.monitoringStart)
          limit.push_back({point.time, point.value + side * m_Report.outcome.limit});
    }
    return curves;
  }

  void DrawSeries()
  {
    std::vector<double> values;
    for (const PixelReport::Entry& entry : m_Report.entries)
      values.push_back(entry.value);
    // A short history can extrapolate wildly, which must not squeeze the observations into a line.
    const svg::Scale observed = svg::FitScale(values, 0, 0);
    const double reach = (observed.high - observed.low) / 2;
    const auto limited = [&](double value) { return std::clamp(value, observed.low - reach, observed.high + reach); };
    const auto curves = Curves();
    for (const auto& [points, style] : curves)
      for (const PixelReport::CurvePoint& point : points)
        values.push_back(limited(point.value));
    const svg::Scale scale = svg::FitScale(values, 340, 84);

    DrawFrame(scale, "Value");
    for (const auto& [points, style] : curves)
    {
      std::vector<Point> curve;
      for (const PixelReport::CurvePoint& point : points)
      {
        if (limited(point.value) == point.value)
          curve.push_back({m_Time(point.time), scale(point.value)});
        else if (!curve.empty())
          m_Picture.Line(std::exchange(curve, {}), style);
      }
      m_Picture.Line(curve, style);
    }
    for (const PixelReport::Entry& entry : m_Report.entries)
      if (std::isfinite(entry.value))
        m_Picture.Dot({m_Time(entry.moment.Time()), scale(entry.value)}, 2.6,
                      Dots.at(static_cast<std::size_t>(entry.role)));
  }

  void DrawProcess()
  {
    std::vector<double> values;
    for (const PixelReport::Entry& entry : m_Report.entries)
      values.insert(values.end(), {entry.process, entry.boundary, -entry.boundary});
    const svg::Scale scale = svg::FitScale(values, 518, 372);
    constexpr std::array Names{"MOSUM process", "CUSUM process", "Residual"};
    DrawFrame(scale, Names.at(static_cast<std::size_t>(m_Report.settings.process)));
    m_Picture.Text({(Left + Right) / 2, Height - 6}, "Date", R"(text-anchor="middle")");

    std::vector<Point> process;
    std::vector<double> boundary;
    for (const PixelReport::Entry& entry : m_Report.entries)
      if (std::isfinite(entry.process))
      {
        process.push_back({m_Time(entry.moment.Time()), scale(entry.process)});
        boundary.push_back(entry.boundary);
        m_Picture.Dot(process.back(), 1.6, R"(fill="#222")");
      }
    for (const double side : Sides())
    {
      std::vector<Point> line = process;
      for (std::size_t i = 0; i < line.size(); ++i)
        line[i].y = scale(side * boundary[i]);
      m_Picture.Line(line, BoundaryLine);
    }
    m_Picture.Line(process, ProcessLine);
  }

  const PixelReport& m_Report;
  svg::Picture m_Picture;
  bool m_HasAnomalies;
  svg::Scale m_Time{};
};
} // namespace

std::string DrawPixelSvg(const PixelReport& report, const std::string& title)
{
  return Plot(report, title).Finish();
}
} // namespace bfast
