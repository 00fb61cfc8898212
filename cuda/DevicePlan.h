#pragma once

#include "Resources.h"
#include "bfast/Plan.h"
#include "core/PlanView.h"

#include <vector>

namespace bfast::cuda
{
/** A plan's tables on the device. There, bands are numbered among those in use, as they are sent. */
class DevicePlan
{
public:
  explicit DevicePlan(Plan plan);

  const Plan& OnHost() const { return m_Plan; }
  const PlanView& View() const { return m_View; }

  /** The paper's M for a window, laid out like the design's history rows. Null unless all pixels have the same
   * history, and the normal equations can be trusted with it. */
  const double* SharedInverse(int window) const { return m_Inverses.empty() ? nullptr : m_Inverses[window]; }

private:
  template <class T>
  const T* Upload(const T* values, std::ptrdiff_t count, cudaStream_t stream);

  Plan m_Plan;
  PlanView m_View;
  std::vector<const double*> m_Inverses;
  std::vector<DeviceArray<std::byte>> m_Memory;
};
} // namespace bfast::cuda
