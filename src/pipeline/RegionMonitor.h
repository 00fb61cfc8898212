#pragma once

#include "bfast/Engine.h"
#include "core/plan/ValueCensus.h"
#include "pipeline/MaskedInput.h"

#include <array>
#include <atomic>

namespace bfast
{
/** This computes the results of an area, by taking blocks from the input through the engine. */
class RegionMonitor
{
public:
  /** `input` is null for an update without a new date. */
  RegionMonitor(const Plan& plan, const Engine& engine, MaskedInput* input);

  /** `results` holds the area, pixel after pixel; for an update, it comes with the earlier ones. Returns false if the
   * review of an update objects to the pixels so far. */
  bool Run(const Area& area, float* results, const std::function<void(double)>& progress);

  std::array<std::int64_t, StatusCount> StatusCounts() const;
  /** Returns null for an update without a new date. */
  const ValueCensus* Census() const { return m_Census ? &*m_Census : nullptr; }

private:
  void RecordHidden(const Area& unit);
  void Add(BlockQueue& queue, const Area& rows, const BlockView& block);
  void CountStatuses(const float* results, std::ptrdiff_t pixelCount);

  const Engine& m_Engine;
  MaskedInput* m_Input;
  bool m_IsUpdate;
  bool m_SkipsHidden;
  int m_BandCount;
  std::optional<ValueCensus> m_Census;
  std::array<std::atomic<std::int64_t>, StatusCount> m_Counts{};

  Area m_Area;
  float* m_Results = nullptr;
};
} // namespace bfast
