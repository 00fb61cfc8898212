#pragma once

#include "core/PlanView.h"

#include <vector>

namespace bfast
{
/** Which bands make which observation, and which observations are history and monitoring. */
struct Schedule
{
  /** Throws Error, with the range of the dates, where a period would be empty. */
  Schedule(const Settings& settings, const TimeAxis& axis);

  /** Only the dates that the result depends on, ascending, and the bands of each. */
  std::vector<Moment> moments;
  std::vector<std::vector<int>> bands;
  int historyBegin = 0;
  std::vector<Period> periods;
  /** Of all dates, so that it does not depend on the period: a window then equals a run of its own exactly. */
  double centre = 0;
};
} // namespace bfast
