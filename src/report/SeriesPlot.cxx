#include "report/SeriesPlot.h"

#include "bfast/Error.h"
#include "report/Chart.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
// The plot is drawn at twice the size at which it is shown, since its paths have whole coordinates.
constexpr int PlotWidth = 1040, PlotHeight = 380;
constexpr double PlotLeft = 110, PlotRight = PlotWidth - 10, PlotTop = 10, PlotBottom = PlotHeight - 44;

void DrawAxes(const svg::Scale& time, const svg::Scale& value, svg::Picture& picture)
{
  svg::Path grid;
  const auto ticks = CalendarTicks(time);
  const std::size_t labelEvery = ticks.size() / 7 + 1;
  for (std::size_t i = 0; i < ticks.size(); ++i)
  {
    grid.MoveTo({time(ticks[i].first), PlotTop});
    grid.LineTo({time(ticks[i].first), PlotBottom});
    if (i % labelEvery == 0 && time(ticks[i].first) < PlotRight - 50)
      picture.Text({time(ticks[i].first), PlotHeight - 8}, ticks[i].second, R"(text-anchor="middle")");
  }
  for (const double tick : value.Ticks(4))
  {
    grid.MoveTo({PlotLeft, value(tick)});
    grid.LineTo({PlotRight, value(tick)});
    picture.Text({PlotLeft - 10, std::max(26.0, value(tick) + 8)}, Concatenate(tick), R"(text-anchor="end")");
  }
  picture.Draw(grid, R"(stroke="#e2e2e2" stroke-width="1.5")");
  picture.Rectangle({PlotLeft, PlotTop}, {PlotRight, PlotBottom}, R"(fill="none" stroke="#888" stroke-width="1.5")");
}

void ShadeYears(double first, double last, const svg::Scale& time, svg::Picture& picture)
{
  constexpr double DigitWidth = 16;
  if (first >= last)
    return;
  for (int year = static_cast<int>(std::floor(first)); year < last; ++year)
  {
    const double left = time(std::fmax(year, first));
    const double right = time(std::fmin(year + 1, last));
    picture.Rectangle({left, PlotTop}, {right, PlotBottom}, year % 2 == 0 ? R"(fill="#fdf6e3")" : R"(fill="#f6e9c6")");
    std::string name = std::to_string(year);
    if (name.size() == 4 && right - left < 4 * DigitWidth)
      name.erase(0, 2);
    if (right - left > 1.5 * DigitWidth)
      picture.Text({(left + right) / 2, PlotTop + 22}, name, R"(class="year" text-anchor="middle")");
  }
}

/** A fit may extrapolate wildly, so only what falls within the frame is drawn. */
svg::Path TraceFits(const std::vector<Curve>& fits, const svg::Scale& time, const svg::Scale& value)
{
  constexpr std::size_t Thinning = 3;
  svg::Path path;
  for (const Curve& fit : fits)
  {
    bool isDrawing = false;
    for (std::size_t i = 0; i < fit.size(); i += Thinning)
    {
      const bool isInside = fit[i].value >= value.low && fit[i].value <= value.high;
      if (isInside && isDrawing)
        path.LineTo({time(fit[i].time), value(fit[i].value)});
      else if (isInside)
        path.MoveTo({time(fit[i].time), value(fit[i].value)});
      isDrawing = isInside;
    }
  }
  return path;
}
} // namespace

std::string DrawSeriesSvg(const SeriesSketch& sketch, const SeriesFrame& frame)
{
  const std::optional<double> change = frame.change;
  std::vector<double> values{frame.room.lowest, frame.room.highest};
  for (const CurvePoint& observation : sketch.observations)
    values.push_back(observation.value);
  const svg::Scale value = svg::FitScale(values, PlotBottom, PlotTop);
  const double first = std::min(sketch.observations.front().time, change.value_or(INFINITY));
  const double last = std::max(sketch.observations.back().time, change.value_or(-INFINITY));
  const double margin = std::max(0.02, (last - first) / 80);
  const svg::Scale time{first - margin, last + margin, PlotLeft, PlotRight};

  svg::Picture picture(PlotWidth, PlotHeight, (frame.index.empty() ? "The index" : frame.index) + " over time");
  if (frame.period)
    ShadeYears(std::max(frame.period->first, time.low), std::min(frame.period->second, time.high), time, picture);
  DrawAxes(time, value, picture);
  if (!sketch.fits.empty())
    picture.Draw(TraceFits(sketch.fits, time, value), R"(stroke="#009e73" stroke-width="2.5")");
  if (change)
    picture.Line({{time(*change), PlotTop}, {time(*change), PlotBottom}}, R"(stroke="#c1121f" stroke-width="4")");
  svg::Path dots;
  for (const CurvePoint& observation : sketch.observations)
    if (std::isfinite(observation.value))
      dots.Dot({time(observation.time), value(observation.value)});
  picture.Draw(dots, R"(stroke="#0072b2" stroke-width="8" stroke-linecap="round")");
  return picture.Finish();
}
} // namespace bfast
