#pragma once

#include "bfast/Block.h"

#include <algorithm>
#include <utility>

namespace bfast::cpu
{
/** This brings the next pixels into the cache while the present ones are computed. A core drops such requests if too
 * many are under way, so they are spread over the steps of the computation. */
class Lookahead
{
public:
  static constexpr std::uintptr_t LineBytes = 64;

  /** Only pixels that lie in one piece each are fetched. */
  void Start(const BlockView& block)
  {
    m_Start = m_Next = m_End = reinterpret_cast<std::uintptr_t>(block.samples);
    m_PixelBytes = block.bandStride == 1 ? block.pixelStride * SizeOf(block.type) : 0;
    m_PixelCount = block.pixelCount;
  }

  /** Fetches all that is left before that pixel, as tiles are not read in the order that the hardware foresees. */
  void Reach(std::ptrdiff_t end) { FetchUpTo(AddressOf(end)); }

  /** Lets the next calls of Step fetch up to that pixel, in equal parts. It expects as many calls as since the last
   * Aim. */
  void Aim(std::ptrdiff_t end)
  {
    m_End = AddressOf(end);
    m_StepBytes = (m_End - std::min(m_Next, m_End)) / std::max(1U, std::exchange(m_Steps, 0)) + 1;
  }

  /** Call this between any two stages of the computation. */
  void Step()
  {
    ++m_Steps;
    if (m_Next < m_End)
      FetchUpTo(m_Next + m_StepBytes);
  }

  /** Fetches a line into the cache of that level. It may lie past the block, so it is not formed as a pointer into it.
   */
  template <int Level = 1>
  static void Fetch(std::uintptr_t address)
  {
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 4 - Level); // NOLINT(performance-no-int-to-ptr)
  }

private:
  void FetchUpTo(std::uintptr_t end)
  {
    std::uintptr_t next = m_Next;
    constexpr int LinesAtOnce = 4;
    while (next < end)
      for (int line = 0; line < LinesAtOnce; ++line, next += LineBytes)
        Fetch(next);
    m_Next = next;
  }

  std::uintptr_t AddressOf(std::ptrdiff_t pixel) const
  {
    return m_Start + std::min(pixel, m_PixelCount) * m_PixelBytes;
  }

  std::uintptr_t m_Start = 0, m_Next = 0, m_End = 0, m_StepBytes = 0;
  unsigned m_Steps = 0;
  std::ptrdiff_t m_PixelBytes = 0, m_PixelCount = 0;
};
} // namespace bfast::cpu
