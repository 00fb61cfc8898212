#include "report/PixelFiles.h"

#include "core/plan/UnitWarnings.h"

namespace bfast
{
namespace
{
std::vector<Curve> FitsOf(const PixelReport& report)
{
  return {report.curve};
}

std::vector<Curve> FitsOf(const LiteReport& report)
{
  return report.curves;
}
} // namespace

PixelFiles ExplainPixel(const Plan& plan, const BlockView& pixel, const std::string& title, const StoredBands& stored,
                        std::unique_ptr<Segmenter> segmenter)
{
  const PlanView& view = plan.View();
  std::vector<double> values(view.observationCount + Segmenter::Padding, NAN);
  LoadSeries(view, pixel, 0, {values.data(), 1});
  const Series series{values.data(), 1};
  std::vector<std::vector<double>> bySource(view.sourceCount);
  for (int s = 0; s < view.sourceCount; ++s)
    if (const double value = Decode(view.sources[s], pixel.At(0, view.sources[s].band)); IsValid(value))
      bySource[s].push_back(value);

  const auto explain = [&](const auto& report) -> PixelFiles
  {
    SeriesSketch sketch{{}, FitsOf(report)};
    for (const auto& entry : report.entries)
      sketch.observations.push_back({entry.moment.Time(), entry.value});
    return {DrawPixelSvg(report, title), WritePixelCsv(report),       Summarise(report),
            report.Contradicts(stored),  WarnOfUnits(plan, bySource), sketch};
  };
  // Methods know nothing of plots, so each meets its report here.
  if (const LiteSettings* lite = plan.GetLiteSettings())
    return explain(LiteReport(plan, *lite, series, std::move(segmenter)));
  return explain(PixelReport(plan, series, *segmenter));
}
} // namespace bfast
