#pragma once

#include "bfast/Engine.h"
#include "io/FillCensus.h"
#include "pipeline/InputImage.h"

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
  /** What a thread needs where a block's rows do not follow each other in the area. */
  struct Scratch
  {
    std::vector<std::uint8_t> mask;
    std::vector<float> results;
  };

  std::ptrdiff_t Offset(int x, int y) const { return std::ptrdiff_t{y - m_Area.y} * m_Area.width + x - m_Area.x; }
  bool SkipIfMasked(const Area& unit);
  void Compute(const Area& rows, BlockView block, Scratch& scratch);

  const Engine& m_Engine;
  InputImage& m_Input;
  InputImage* m_MaskImage;
  int m_BandCount;
  std::vector<Scratch> m_Scratch;
  std::optional<FillCensus> m_Census;
  std::array<std::atomic<std::int64_t>, StatusCount> m_Counts{};

  Area m_Area;
  float* m_Results = nullptr;
  std::vector<std::uint8_t> m_Mask;
};
} // namespace bfast
