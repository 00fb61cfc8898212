#include "bfast/Engine.h"
#include "core/PixelMonitor.h"
#include "core/UpdateEngine.h"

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
    const PlanView& plan = m_Plan.View();
    PixelMonitor monitor(plan);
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
      monitor.Monitor({series.data(), 1}, bands);
    }
  }

  std::string Describe() const override { return "per-pixel reference"; }

private:
  Plan m_Plan;
};
} // namespace

std::unique_ptr<Engine> MakeReferenceEngine(const Plan& plan)
{
  return plan.IsUpdate() ? MakeUpdateEngine(plan) : std::make_unique<ReferenceEngine>(plan);
}
} // namespace bfast
