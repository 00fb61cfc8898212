#pragma once

#include "core/methods/BaiPerron.h"
#include "core/methods/GuardSample.h"

#include <deque>

namespace bfast
{
/** This holds a part of the guard's sample for each thread, so that all can add pixels at once. */
class ThreadedGuardSample
{
public:
  /** The plan must outlive the sample. */
  ThreadedGuardSample(const Plan& plan, int threads);

  GuardSample& PartOf(int worker) { return m_Parts[worker]; }

  /** Returns the records of all parts, joined as FindShifts takes them. */
  std::vector<float> TakeRecords();

private:
  std::vector<std::unique_ptr<Segmenter>> m_Segmenters;
  std::deque<GuardSample> m_Parts;
};
} // namespace bfast
