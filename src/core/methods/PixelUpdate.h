#pragma once

#include "bfast/Plan.h"
#include "core/pixel/Record.h"
#include "core/pixel/State.h"

#include <vector>

namespace bfast
{
/** That of a pixel's result bands. Throws Error if they are those of a damaged state. */
Status StatusOf(const float* bands);

/** Of a date's values: how many were compared with their models, and how many were of another order of magnitude. */
struct SizeCounts
{
  std::int64_t compared = 0, tooSmall = 0, tooLarge = 0;
};

/** Takes a pixel's state through the new dates of an update: the counterpart of PixelMonitor. */
class PixelUpdate
{
public:
  explicit PixelUpdate(const Plan& plan);

  /** `bands` are the earlier result's, and stay as they are if the pixel has no new value. Throws Error if they are no
   * state. */
  void Update(const BlockView& block, std::ptrdiff_t pixel, float* bands);

  /** For each new date. */
  const std::vector<SizeCounts>& Sizes() const { return m_Sizes; }

private:
  Outcome ReadCounts(const float* bands) const;
  void ReadFit(const float* bands, Outcome& outcome);
  bool Fill(float* bands);
  void TakeResiduals(const Outcome& outcome);
  void ContinueSums(float* bands, Outcome& outcome);

  const PlanView& m_Plan;
  const StateLayout& m_State;
  const Period& m_Period;
  int m_FirstNew;
  Coefficients m_Coefficients{};
  /** By observation: at first the new values. ContinueSums packs them, and notes their dates. */
  std::vector<double> m_Residuals;
  std::vector<float> m_Sample;
  std::vector<int> m_Dates;
  std::vector<SizeCounts> m_Sizes;
};
} // namespace bfast
