#pragma once

#include "bfast/Plan.h"

#include <vector>

namespace bfast
{
/** A sample holds a few pixels to try an engine on, as they are stored, pixel after pixel. */
class PixelSample
{
public:
  explicit PixelSample(Plan plan) : m_Plan(std::move(plan)) {}

  /** Copies the bands that the plan uses. All blocks must be of one type. */
  void Append(const BlockView& block);

  BlockView View() const;

private:
  Plan m_Plan;
  SampleType m_Type = SampleType::Float32;
  std::vector<std::byte> m_Samples;
  std::vector<std::uint8_t> m_Mask;
};

/** Makes seasonal series on the plan's dates, in its type and range. Most have a step and, if possible, gaps. */
PixelSample SimulatePixels(const Plan& plan, int pixelCount);
} // namespace bfast
