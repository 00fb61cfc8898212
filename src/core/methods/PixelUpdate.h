#pragma once

#include "bfast/Engine.h"
#include "core/methods/UpdateReview.h"
#include "core/pixel/Record.h"
#include "core/pixel/State.h"

#include <vector>

namespace bfast
{
/** Returns the status in a pixel's result bands. Throws Error if they are those of a damaged state. */
Status StatusOf(const float* bands);

/** This takes a pixel's state through the new dates of an update, as PixelMonitor does with a whole series. The process
 * watch first replays its open dates, whose gaps the input may fill. */
class PixelUpdate
{
public:
  explicit PixelUpdate(const Plan& plan);

  /** `bands` are the earlier result's, and change only for a new or an open value. Throws Error if they are no state.
   */
  void Update(const BlockView& block, std::ptrdiff_t pixel, float* bands);

  /** Whether the input has a value for the pixel that its state lacks. */
  bool BringsValue(const BlockView& block, std::ptrdiff_t pixel, const float* bands);

  /** Returns a stepwise process's residuals on the dates that it has replayed, if the last pixel has a fit. */
  Series GetResiduals() const { return {m_Residuals.data(), 1}; }
  /** These are of all pixels so far. */
  const UpdateReview& Review() const { return m_Review; }
  const AlertCounts& Alerts() const { return m_Alerts; }

private:
  int LoadNewValues(const BlockView& block, std::ptrdiff_t pixel, const float* bands);
  bool HasOpenValue(const float* bands) const;
  void AddHeldResiduals(const float* bands);
  Outcome ReadCounts(const float* bands) const;
  void ReadFit(const float* bands, Outcome& outcome);
  bool Fill(float* bands);
  void TakeResiduals(const BlockView& block, std::ptrdiff_t pixel, const Outcome& outcome);
  void ContinueSums(float* bands, Outcome& outcome);
  void ContinueOpenDates(float* bands, Outcome& outcome);

  const PlanView& m_Plan;
  const StateLayout& m_State;
  const Period& m_Period;
  /** This is the first date that may have a new value. */
  int m_First;
  Coefficients m_Coefficients{};
  /** These are by observation, and hold the new values at first. ContinueSums packs them, and notes their dates. */
  std::vector<double> m_Residuals;
  std::vector<float> m_Sample;
  std::vector<int> m_Dates;
  UpdateReview m_Review;
  AlertCounts m_Alerts;
};
} // namespace bfast
