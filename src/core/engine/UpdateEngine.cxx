#include "core/engine/UpdateEngine.h"

#include "bfast/Error.h"
#include "core/engine/ImmediateQueue.h"
#include "core/methods/PixelUpdate.h"
#include "core/plan/Source.h"

#include <mutex>

namespace bfast
{
namespace
{
/** The update engine takes each pixel's stored state through the new dates. */
class UpdateEngine final : public Engine
{
public:
  explicit UpdateEngine(Plan plan) : m_Plan(std::move(plan)), m_Sizes(m_Plan.NewDateCount()) {}

  void Run(const BlockView& block, float* results) const override
  {
    PixelUpdate update(m_Plan);
    for (std::ptrdiff_t pixel = 0, bands = m_Plan.View().resultBandCount; pixel < block.pixelCount; ++pixel)
      update.Update(block, pixel, results + pixel * bands);
    const std::lock_guard lock(m_Mutex);
    for (std::size_t date = 0; date < m_Sizes.size(); ++date)
    {
      m_Sizes[date].compared += update.Sizes()[date].compared;
      m_Sizes[date].tooSmall += update.Sizes()[date].tooSmall;
      m_Sizes[date].tooLarge += update.Sizes()[date].tooLarge;
    }
  }

  std::string Describe() const override { return "cpu (update)"; }
  std::unique_ptr<BlockQueue> OpenQueue() const override { return std::make_unique<CheckedQueue>(*this); }

private:
  struct CheckedQueue final : ImmediateQueue
  {
    explicit CheckedQueue(const UpdateEngine& owner) : ImmediateQueue(owner), engine(owner) {}

    void Finish() override { engine.RequireSameUnits(); }

    const UpdateEngine& engine;
  };

  /** Units are often declared nowhere, and a state that has taken in wrong ones cannot be mended. */
  void RequireSameUnits() const
  {
    const std::optional<Archive::Units>& units = m_Plan.GetArchive().units;
    // A few values may be far off by chance, but that is no excuse where their type has changed too.
    const std::int64_t fewest = units && units->areIntegers != IsInteger(m_Plan.View().sampleType) ? 1 : 12;
    const std::lock_guard lock(m_Mutex);
    auto date = m_Plan.Observations().end() - m_Plan.NewDateCount();
    for (const SizeCounts& counts : m_Sizes)
    {
      if (const std::int64_t off = std::max(counts.tooSmall, counts.tooLarge);
          off >= fewest && 5 * off >= 4 * counts.compared)
        Fail("The scene of ", date->ToString(), " has other units than the state: ", 100 * off / counts.compared,
             "% of its values are many times ", off == counts.tooSmall ? "smaller" : "larger",
             " than their models. Store it like the earlier scenes, with the same scale and no-data value.");
      ++date;
    }
  }

  Plan m_Plan;
  mutable std::mutex m_Mutex;
  mutable std::vector<SizeCounts> m_Sizes;
};
} // namespace

std::unique_ptr<Engine> MakeUpdateEngine(const Plan& plan)
{
  return std::make_unique<UpdateEngine>(plan);
}
} // namespace bfast
