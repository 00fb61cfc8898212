#include "report/PixelFiles.h"

namespace bfast
{
PixelFiles ExplainPixel(const Plan& plan, const BlockView& pixel, const std::string& title, const StoredBands& stored)
{
  const auto explain = [&](const auto& report) -> PixelFiles {
    return {DrawPixelSvg(report, title), WritePixelCsv(report), Summarise(report), report.Contradicts(stored)};
  };
  // Methods know nothing of plots, so each meets its report here.
  if (const LiteSettings* lite = plan.GetLiteSettings())
    return explain(LiteReport(plan, *lite, pixel));
  return explain(PixelReport(plan, pixel));
}
} // namespace bfast
