#include "bfast/Engine.h"
#include "bfast/Error.h"
#include "core/engine/UpdateEngine.h"
#include "core/methods/GuardSample.h"
#include "core/methods/Method.h"
#include "core/methods/PixelMonitor.h"
#include "core/pixel/RocMargin.h"
#include "core/pixel/State.h"
#include "cpu/BackOff.h"
#include "cpu/Tables.h"
#include "cpu/Targets.h"
#include "cpu/Variants.h"
#include "cpu/batch/DateGroups.h"
#include "cpu/batch/Lookahead.h"
#include "cpu/segments/GroupSegmenter.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cstring>
#include <functional>
#include <limits>
#include <mutex>
#include <tuple>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/CpuEngine.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bfast::cpu::HWY_NAMESPACE
{
/** This is defined in segments/VectorSegmenter.cxx. */
std::unique_ptr<GroupSegmenter> MakeSegmenter(const PlanView& plan);
} // namespace bfast::cpu::HWY_NAMESPACE

// clang-format off
#include "cpu/Lanes-inl.h"
#include "cpu/Terms-inl.h"
#include "cpu/Triangles-inl.h"
#include "cpu/Shuffles-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/Turns-inl.h"
#include "cpu/batch/Decode-inl.h"
#include "cpu/batch/LaneDates-inl.h"
#include "cpu/batch/DateList-inl.h"
#include "cpu/batch/Shorts-inl.h"
#include "cpu/batch/Reading-inl.h"
#include "cpu/batch/Batch-inl.h"
#include "cpu/fit/History-inl.h"
#include "cpu/fit/Products-inl.h"
#include "cpu/fit/Moments-inl.h"
#include "cpu/fit/NormalEquations-inl.h"
#include "cpu/fit/Fitter-inl.h"
#include "cpu/fit/Predictor-inl.h"
#include "cpu/fit/Screen-inl.h"
#include "cpu/process/Findings-inl.h"
#include "cpu/process/Residuals-inl.h"
#include "cpu/process/Process-inl.h"
#include "cpu/process/Median-inl.h"
#include "cpu/process/Sums-inl.h"
#include "cpu/process/Steps-inl.h"
#include "cpu/Recorder-inl.h"
#include "cpu/Window-inl.h"
#include "cpu/roc/Statistic-inl.h"
#include "cpu/roc/InDouble-inl.h"
#include "cpu/roc/SingleRotations-inl.h"
#include "cpu/roc/InSingle-inl.h"
#include "cpu/roc/Alone-inl.h"
#include "cpu/roc/KnownTurns-inl.h"
#include "cpu/roc/InGroups-inl.h"
#include "cpu/roc/Selector-inl.h"
#include "cpu/Monitor-inl.h"
#include "cpu/PerPixel-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
/** Blocks are small enough to stay in cache, so their working memory is kept from one to the next. */
template <class Monitor>
class MonitorPool
{
public:
  void Run(const Tables& tables, const BlockView& block, float* results)
  {
    std::unique_lock lock(m_Mutex);
    if (m_Idle.empty())
      m_Idle.push_back(std::make_unique<Monitor>(tables));
    std::unique_ptr<Monitor> monitor = std::move(m_Idle.back());
    m_Idle.pop_back();
    lock.unlock();
    monitor->Run(block, results);
    lock.lock();
    m_Idle.push_back(std::move(monitor));
  }

private:
  std::mutex m_Mutex;
  std::vector<std::unique_ptr<Monitor>> m_Idle;
};

/** The vector engine runs one form of the method for values that floats hold exactly, and another for the rest. */
template <class OnFloats, class OnDoubles>
class VectorEngine final : public Engine
{
public:
  explicit VectorEngine(Plan plan) : m_Tables(std::move(plan), Width * sizeof(float)) {}

  void Run(const BlockView& block, float* results) const override
  {
    if (m_Tables.verbatim && IsNarrow(block.type))
      m_OnFloats.Run(m_Tables, block, results);
    else
      m_OnDoubles.Run(m_Tables, block, results);
  }

  std::string Describe() const override
  {
    const char* name = HWY_TARGET == HWY_AVX3 ? "AVX-512" : Width == 1 ? "portable" : hwy::TargetName(HWY_TARGET);
    return Concatenate("cpu (", name, ')');
  }

private:
  Tables m_Tables;
  mutable MonitorPool<OnFloats> m_OnFloats;
  mutable MonitorPool<OnDoubles> m_OnDoubles;
};

std::unique_ptr<Engine> MakeVectorEngine(const Plan& plan)
{
  if (!plan.GetMethod().HasTunedEngines())
    return std::make_unique<VectorEngine<PerPixelRunner<float>, PerPixelRunner<double>>>(plan);
  return std::make_unique<VectorEngine<BlockMonitor<float>, BlockMonitor<double>>>(plan);
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bfast
{
std::vector<cpu::Variant> cpu::UsableVariants()
{
  std::vector<Variant> variants;
#if HWY_TARGETS & (HWY_AVX2 | HWY_AVX3)
  // These also ask whether the system saves the wide registers.
  const bool hasAvx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                       __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#endif
#if HWY_TARGETS & HWY_AVX3
  if (hasAvx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd"))
    variants.push_back({"AVX3", N_AVX3::MakeVectorEngine, N_AVX3::MakeSegmenter});
#endif
#if HWY_TARGETS & HWY_AVX2
  if (hasAvx2)
    variants.push_back({"AVX2", N_AVX2::MakeVectorEngine, N_AVX2::MakeSegmenter});
#endif
  // The one that every CPU of its kind has, unless the compiler was told to assume more.
  if (variants.empty() || variants.back().make != HWY_STATIC_DISPATCH(MakeVectorEngine))
    variants.push_back(
        {hwy::TargetName(HWY_TARGET), HWY_STATIC_DISPATCH(MakeVectorEngine), HWY_STATIC_DISPATCH(MakeSegmenter)});
  return variants;
}

std::unique_ptr<Engine> MakeCpuEngine(const Plan& plan)
{
  RequireGuarded(plan);
  return plan.IsUpdate() ? MakeUpdateEngine(plan) : cpu::UsableVariants().front().make(plan);
}
} // namespace bfast
#endif
