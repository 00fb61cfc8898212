#include "core/engine/UpdateEngine.h"

#include "core/engine/ImmediateQueue.h"
#include "core/methods/PixelUpdate.h"

#include <mutex>

namespace bfast
{
namespace
{
/** The update engine takes each pixel's stored state through the new dates. */
class UpdateEngine final : public Engine
{
public:
  explicit UpdateEngine(Plan plan) : m_Plan(std::move(plan)), m_Review(m_Plan) {}

  void Run(const BlockView& block, float* results) const override
  {
    PixelUpdate update(m_Plan);
    for (std::ptrdiff_t pixel = 0, bands = m_Plan.View().resultBandCount; pixel < block.pixelCount; ++pixel)
      update.Update(block, pixel, results + pixel * bands);
    const std::lock_guard lock(m_Mutex);
    m_Review.Merge(update.Review());
    m_Alerts += update.Alerts();
  }

  AlertCounts CountAlerts() const override
  {
    const std::lock_guard lock(m_Mutex);
    return m_Alerts;
  }

  std::string Describe() const override { return "cpu (update)"; }
  std::unique_ptr<BlockQueue> OpenQueue() const override { return std::make_unique<CheckedQueue>(*this); }

private:
  struct CheckedQueue final : ImmediateQueue
  {
    explicit CheckedQueue(const UpdateEngine& owner) : ImmediateQueue(owner), engine(owner) {}

    void Finish() override
    {
      const std::lock_guard lock(engine.m_Mutex);
      engine.m_Review.RequireSound();
    }

    const UpdateEngine& engine;
  };

  Plan m_Plan;
  mutable std::mutex m_Mutex;
  mutable UpdateReview m_Review;
  mutable AlertCounts m_Alerts;
};
} // namespace

std::unique_ptr<Engine> MakeUpdateEngine(const Plan& plan)
{
  return std::make_unique<UpdateEngine>(plan);
}
} // namespace bfast
