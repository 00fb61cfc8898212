#pragma once

#include "core/methods/UpdateReview.h"
#include "core/pixel/Record.h"
#include "core/pixel/State.h"

#include <vector>

namespace bfast
{
/** Returns the status in a pixel's result bands. Throws Error if they are those of a damaged state. */
Status StatusOf(const float* bands);

/** This takes a pixel's state through the new dates of an update, as PixelMonitor does with a whole series. */
class PixelUpdate
{
public:
  explicit PixelUpdate(const Plan& plan);

  /** `bands` are the earlier result's, and change only for a new value. Throws Error if they are no state. */
  void Update(const BlockView& block, std::ptrdiff_t pixel, float* bands);

  /** Returns the review of the pixels so far. */
  const UpdateReview& Review() const { return m_Review; }

private:
  Outcome ReadCounts(const float* bands) const;
  void ReadFit(const float* bands, Outcome& outcome);
  bool Fill(float* bands);
  void TakeResiduals(const BlockView& block, std::ptrdiff_t pixel, const Outcome& outcome);
  void ContinueSums(float* bands, Outcome& outcome);

  const PlanView& m_Plan;
  const StateLayout& m_State;
  const Period& m_Period;
  int m_FirstNew;
  Coefficients m_Coefficients{};
  /** These are by observation, and hold the new values at first. ContinueSums packs them, and notes their dates. */
  std::vector<double> m_Residuals;
  std::vector<float> m_Sample;
  std::vector<int> m_Dates;
  UpdateReview m_Review;
};
} // namespace bfast
