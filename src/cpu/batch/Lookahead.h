#pragma once

#include "bfast/Block.h"

#include <algorithm>

namespace bfast::cpu
{
/** This brings the next pixels into the cache while the present ones are computed. A core can wait for only so many
 * lines at once, so they are asked for in portions, between the steps of the work. */
class Lookahead
{
public:
  /** Only pixels that lie in one piece each are fetched, a portion of so many at a time. */
  void Start(const BlockView& block, double portionPixels)
  {
    m_Samples = static_cast<const char*>(block.samples);
    m_PixelBytes = block.bandStride == 1 ? block.pixelStride * SizeOf(block.type) : 0;
    m_Portion = static_cast<std::ptrdiff_t>(portionPixels * static_cast<double>(m_PixelBytes));
    m_BlockEnd = block.pixelCount * m_PixelBytes;
    m_Next = m_End = 0;
  }

  /** Lets the portions reach up to that pixel. */
  void Allow(std::ptrdiff_t end) { m_End = std::min(m_BlockEnd, end * m_PixelBytes); }

  void FetchPortion() { FetchBytes(m_Next + m_Portion); }

  /** Fetches all that is left before that pixel. Tiles are not read in the order of memory, which the hardware needs.
   */
  void CatchUp(std::ptrdiff_t end) { FetchBytes(end * m_PixelBytes); }

private:
  void FetchBytes(std::ptrdiff_t end)
  {
    constexpr int LineBytes = 64;
    std::ptrdiff_t next = m_Next;
    for (end = std::min(end, m_End); next < end; next += LineBytes)
      __builtin_prefetch(m_Samples + next, 0, 2);
    m_Next = next;
  }

  const char* m_Samples = nullptr;
  std::ptrdiff_t m_PixelBytes = 0;
  std::ptrdiff_t m_Portion = 0;
  /** These count bytes from the block's start. */
  std::ptrdiff_t m_Next = 0, m_End = 0, m_BlockEnd = 0;
};
} // namespace bfast::cpu
