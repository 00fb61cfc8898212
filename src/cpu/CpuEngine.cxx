#include "bfast/Engine.h"
#include "bfast/Error.h"
#include "core/BaiPerron.h"
#include "core/PixelMonitor.h"
#include "cpu/Tables.h"

#include <algorithm>
#include <functional>
#include <mutex>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/CpuEngine.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
// clang-format off
#include "cpu/Lanes-inl.h"
#include "cpu/Decode-inl.h"
#include "cpu/Batch-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/Roc-inl.h"
#include "cpu/BaiPerron-inl.h"
#include "cpu/Sums-inl.h"
#include "cpu/Fit-inl.h"
#include "cpu/Median-inl.h"
#include "cpu/Residuals-inl.h"
#include "cpu/Process-inl.h"
#include "cpu/Monitor-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
template <int FixedTerms>
class VectorEngine final : public Engine
{
public:
  explicit VectorEngine(Plan plan) : m_Plan(std::move(plan)), m_Tables(m_Plan.View())
  {
    constexpr std::int64_t MostSharedNumbers = 4 << 20;
    const PlanView& view = m_Plan.View();
    if (view.history == History::Roc &&
        std::int64_t{view.periodCount} * view.observationCount * view.termCount * 3 < MostSharedNumbers)
      for (int window = 0; window < view.periodCount; ++window)
        m_Tables.sharedTurns.push_back(RecordTurns(view, view.periods[window].begin));
  }

  void Run(const BlockView& block, float* results) const override
  {
    std::unique_ptr<Monitor> monitor = Borrow();
    monitor->Run(block, results);
    const std::lock_guard lock(m_Mutex);
    m_Idle.push_back(std::move(monitor));
  }

  std::string Describe() const override
  {
    const char* name = HWY_TARGET == HWY_AVX3 ? "AVX-512" : Width == 1 ? "portable" : hwy::TargetName(HWY_TARGET);
    return Concatenate("cpu (", name, ')');
  }

private:
  using Monitor = BatchMonitor<FixedTerms>;

  /** Blocks are small enough to stay in cache, so their working memory is kept from one to the next. */
  std::unique_ptr<Monitor> Borrow() const
  {
    const std::lock_guard lock(m_Mutex);
    if (m_Idle.empty())
      return std::make_unique<Monitor>(m_Tables);
    std::unique_ptr<Monitor> monitor = std::move(m_Idle.back());
    m_Idle.pop_back();
    return monitor;
  }

  Plan m_Plan;
  Tables m_Tables;
  mutable std::mutex m_Mutex;
  mutable std::vector<std::unique_ptr<Monitor>> m_Idle;
};

std::unique_ptr<Engine> MakeVectorEngine(const Plan& plan)
{
  switch (plan.View().termCount)
  {
  case DefaultTerms:
    return std::make_unique<VectorEngine<DefaultTerms>>(plan);
  case 4: // Order 1 with a trend, the usual choice for Landsat.
    return std::make_unique<VectorEngine<4>>(plan);
  default:
    return std::make_unique<VectorEngine<0>>(plan);
  }
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bfast
{
namespace cpu
{
HWY_EXPORT(MakeVectorEngine);

std::unique_ptr<Engine> Dispatch(const Plan& plan)
{
  return HWY_DYNAMIC_DISPATCH(MakeVectorEngine)(plan);
}
} // namespace cpu

std::unique_ptr<Engine> MakeCpuEngine(const Plan& plan)
{
  return cpu::Dispatch(plan);
}
} // namespace bfast
#endif
