#pragma once

#include "geo/Grid.h"

#include <cstdint>

namespace bfast::maps
{
/** A stratum is a class of the map, or one of these two, which no class can be. */
constexpr std::int32_t NoStratum = INT32_MIN, BufferStratum = INT32_MIN + 1;

/** A window holds whole rows of a map. They reach far enough above and below the rows that are being sampled to find
 * their buffer. */
class RowWindow
{
public:
  RowWindow(int width, int buffer) : m_Buffer(buffer), m_Rows{0, 0, width, 0} {}

  /** Keeps the rows from `first` on, and makes room for the strip below them. */
  void Advance(int first, const Area& strip);
  std::int32_t* Strata(int x, int y) { return &m_Strata[m_Rows.IndexOf(x, y)]; }

  /** Call this after writing `count` classes from that pixel on. Threads may do so for different pixels at once. */
  void NoteWritten(int x, int y, int count);
  /** Moves pixels of these whole rows to the buffer, once all rows around them are written. Threads may do so for
   * different rows at once. */
  void MarkBuffer(const Area& rows);

private:
  int m_Buffer;
  Area m_Rows;
  std::vector<std::int32_t> m_Strata;
  /** These flags mark the pixels of a class other than 0. Without a buffer there are none. */
  std::vector<std::uint8_t> m_IsOther;
};
} // namespace bfast::maps
