#include "bfast/Engine.h"
#include "core/engine/UpdateEngine.h"
#include "core/methods/BaiPerron.h"
#include "core/methods/GuardSample.h"
#include "core/methods/Method.h"
#include "core/pixel/Record.h"

namespace bfast
{
namespace
{
/** The reference engine runs the method's readable routine on one pixel after another. */
class ReferenceEngine final : public Engine
{
public:
  explicit ReferenceEngine(Plan plan) : m_Plan(std::move(plan)) {}

  void Run(const BlockView& block, float* results) const override
  {
    const Method::PixelRoutine record =
        m_Plan.GetMethod().MakeRoutine(m_Plan, [](const PlanView& view) { return std::make_unique<Segmenter>(view); });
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

  std::string Describe() const override { return "per-pixel reference"; }

private:
  Plan m_Plan;
};
} // namespace

std::unique_ptr<Engine> MakeReferenceEngine(const Plan& plan)
{
  RequireGuarded(plan);
  return plan.IsUpdate() ? MakeUpdateEngine(plan) : std::make_unique<ReferenceEngine>(plan);
}
} // namespace bfast
