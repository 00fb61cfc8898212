#pragma once

#include <algorithm>

namespace bfast::cpu
{
/** Many batches must be held at once to find groups among them, which costs cache. Where that keeps being in vain, it
 * is tried ever less often. */
class GroupingPace
{
public:
  explicit GroupingPace(int mostBatches) : m_MostBatches(mostBatches) {}

  /** Returns how many batches to take next. */
  int Next()
  {
    m_IsPaused = m_Pause > 0;
    m_Pause -= m_IsPaused ? 1 : 0;
    return m_IsPaused ? 1 : m_MostBatches;
  }

  bool IsPaused() const { return m_IsPaused; }

  void Learn(bool hasPaid)
  {
    constexpr int MostCounted = 16;
    m_VainTries = hasPaid ? 0 : std::min(m_VainTries + 1, MostCounted);
    m_Pause = m_VainTries * m_MostBatches;
  }

private:
  int m_MostBatches;
  int m_VainTries = 0;
  /** So many more batches are taken one at a time. */
  int m_Pause = 0;
  bool m_IsPaused = false;
};
} // namespace bfast::cpu
