#include "report/Chart.h"
#include "report/PixelFiles.h"

#include <algorithm>

namespace bfast
{
std::string DrawPixelSvg(const LiteReport& report, const std::string& title)
{
  Chart chart(title, Summarise(report), report.entries.front().moment.Time(), report.entries.back().moment.Time(), 44);
  const std::vector<PixelLite::Break>& breaks = report.outcome.breaks;
  chart.ExplainDot(Chart::BlueDot, breaks.empty() ? "observations" : "odd segments");
  if (!breaks.empty())
    chart.ExplainDot(Chart::OrangeDot, "even segments");
  chart.ExplainLine(Chart::FitLine, "fit");
  chart.ExplainLine(Chart::BreakLine, "break");
  if (report.outcome.AcceptedCount() < static_cast<int>(breaks.size()))
    chart.ExplainLine(Chart::DottedBreakLine, "refused by direction or minmag");
  for (const PixelLite::Break& found : breaks)
    chart.Mark(report.entries[found.observation].moment.Time(),
               found.isAccepted ? Chart::BreakLine : Chart::DottedBreakLine);

  std::vector<Chart::Dot> dots;
  std::vector<double> residuals;
  for (const LiteReport::Entry& entry : report.entries)
  {
    const bool isEven = entry.segment > 0 && entry.segment % 2 == 0;
    dots.push_back({entry.moment.Time(), entry.value, isEven ? Chart::OrangeDot : Chart::BlueDot});
    residuals.push_back(entry.value - entry.fit);
  }
  std::vector<Chart::Line> fits(report.curves.size());
  std::transform(report.curves.begin(), report.curves.end(), fits.begin(),
                 [](const Curve& curve) {
                   return Chart::Line{curve, Chart::FitLine};
                 });
  chart.DrawSeries(dots, fits);

  const svg::Scale scale = chart.OpenLowerPanel(residuals, "Residual");
  for (std::size_t i = 0; i < dots.size(); ++i)
    if (std::isfinite(residuals[i]))
      chart.Picture().Dot(chart.At(dots[i].time, scale(residuals[i])), 1.6, dots[i].style);
  return chart.Picture().Finish();
}
} // namespace bfast
