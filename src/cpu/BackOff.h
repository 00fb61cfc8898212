#pragma once

#include <algorithm>

namespace bfast::cpu
{
/** A shortcut costs time where it fails. This has it tried ever less often while it keeps being in vain. */
class BackOff
{
public:
  /** Each vain try in a row adds so many turns to the pause after it. */
  explicit BackOff(int turnsPerTry) : m_TurnsPerTry(turnsPerTry) {}

  /** Starts a turn, and returns whether the shortcut is tried in it. */
  bool StartTurn()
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
    m_Pause = m_VainTries * m_TurnsPerTry;
  }

private:
  int m_TurnsPerTry;
  int m_VainTries = 0;
  /** So many more turns go without a try. */
  int m_Pause = 0;
  bool m_IsPaused = false;
};
} // namespace bfast::cpu
