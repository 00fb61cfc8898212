#pragma once

#include "bfast/Engine.h"
#include "pipeline/InputImage.h"
#include "raster/FillCensus.h"

#include <array>
#include <atomic>

namespace bfast
{
/** Computes the results of an area: takes blocks from the input, past the mask, through the engine. */
class RegionMonitor
{
public:
  /** `mask` may be null. */
  RegionMonitor(const Plan& plan, const Engine& engine, InputImage& input, InputImage* mask, int threads);

  /** `results` holds the area, pixel after pixel. */
  void Run(const Area& area, float* results, const std::function<void(double)>& progress);

  std::array<std::int64_t, StatusCount> StatusCounts() const;
  std::optional<std::string> FillWarning() const { return m_Census ? m_Census->Finding() : std::nullopt; }

private:
  std::ptrdiff_t Offset(int x, int y) const { return std::ptrdiff_t{y - m_Area.y} * m_Area.width + x - m_Area.x; }
  bool SkipIfMasked(const Area& unit);
  void Add(BlockQueue& queue, const Area& rows, BlockView block, std::vector<std::uint8_t>& mask);
  void CountStatuses(const float* results, std::ptrdiff_t pixelCount);

  const Engine& m_Engine;
  InputImage& m_Input;
  InputImage* m_MaskImage;
  int m_BandCount;
  /** Each thread's, for the mask of its block. */
  std::vector<std::vector<std::uint8_t>> m_BlockMasks;
  std::optional<FillCensus> m_Census;
  std::array<std::atomic<std::int64_t>, StatusCount> m_Counts{};

  Area m_Area;
  float* m_Results = nullptr;
  std::vector<std::uint8_t> m_Mask;
};
} // namespace bfast
