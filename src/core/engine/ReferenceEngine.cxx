#include "bfast/Engine.h"
#include "core/engine/UpdateEngine.h"
#include "core/methods/PixelLite.h"
#include "core/methods/PixelMonitor.h"

namespace bfast
{
namespace
{
class ReferenceEngine final : public Engine
{
public:
  explicit ReferenceEngine(Plan plan) : m_Plan(std::move(plan)) {}

  void Run(const BlockView& block, float* results) const override
  {
    if (m_Plan.GetLiteSettings() != nullptr)
    {
      PixelLite lite(m_Plan, std::make_unique<Segmenter>(m_Plan.View()));
      return ForEachPixel(block, results, [&](Series series, float* bands) { lite.Record(series, bands); });
    }
    PixelMonitor monitor(m_Plan.View());
    ForEachPixel(block, results, [&](Series series, float* bands) { monitor.Monitor(series, bands); });
  }

  std::string Describe() const override { return "per-pixel reference"; }

private:
  void ForEachPixel(const BlockView& block, float* results, const std::function<void(Series, float*)>& record) const
  {
    const PlanView& plan = m_Plan.View();
    std::vector<double> series(plan.observationCount);
    for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
    {
      float* bands = results + pixel * plan.resultBandCount;
      if (block.IsMasked(pixel))
      {
        RecordMasked(plan.resultBandCount, bands);
        continue;
      }
      LoadSeries(plan, block, pixel, {series.data(), 1});
      record({series.data(), 1}, bands);
    }
  }

  Plan m_Plan;
};
} // namespace

std::unique_ptr<Engine> MakeReferenceEngine(const Plan& plan)
{
  return plan.IsUpdate() ? MakeUpdateEngine(plan) : std::make_unique<ReferenceEngine>(plan);
}
} // namespace bfast
