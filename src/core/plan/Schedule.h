#pragma once

#include "bfast/LiteSettings.h"
#include "core/plan/PlanView.h"

#include <vector>

namespace bfast
{
/** The order of time. The month puts 29 February before 1 March, which has the same time. */
inline bool Precedes(const Moment& a, const Moment& b)
{
  return std::pair(a.Time(), a.Day().month) < std::pair(b.Time(), b.Day().month);
}

/** Which bands make which observation, and which observations are history and monitoring. */
struct Schedule
{
  /** Throws Error, with the range of the dates, where a period would be empty. A state may be made before the
   * first date that it is to monitor. */
  Schedule(const Settings& settings, const TimeAxis& axis);
  /** One period, and no history. */
  Schedule(const LiteSettings& settings, const TimeAxis& axis);

  /** Only the dates that the result depends on, ascending, and the bands of each. */
  std::vector<Moment> moments;
  std::vector<std::vector<int>> bands;
  int historyBegin = 0;
  std::vector<Period> periods;
  /** For monitoring, of all dates, so that a window equals a run of its own exactly. */
  double centre = 0;
};
} // namespace bfast
