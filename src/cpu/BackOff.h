#pragma once

#include <algorithm>

namespace bfast::cpu
{
/** A shortcut costs time where it fails. After each failure in a row, it is therefore left out for longer. */
class BackOff
{
public:
  /** Each failure in a row adds so many rounds to the pause after it. */
  explicit BackOff(int roundsPerTry) : m_RoundsPerTry(roundsPerTry) {}

  /** Starts a round, and returns whether the shortcut is tried in it. */
  bool StartRound()
  {
    m_IsPaused = m_Pause > 0;
    m_Pause -= m_IsPaused ? 1 : 0;
    return !m_IsPaused;
  }

  bool IsPaused() const { return m_IsPaused; }

  void Learn(bool hasPaid)
  {
    constexpr int MostCounted = 16;
    m_VainTries = hasPaid ? 0 : std::min(m_VainTries + 1, MostCounted);
    m_Pause = m_VainTries * m_RoundsPerTry;
  }

private:
  int m_RoundsPerTry;
  int m_VainTries = 0;
  /** So many more rounds go without a try. */
  int m_Pause = 0;
  bool m_IsPaused = false;
};
} // namespace bfast::cpu
