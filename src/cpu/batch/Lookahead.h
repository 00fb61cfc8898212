#pragma once

#include "bfast/Block.h"

#include <algorithm>

namespace bfast::cpu
{
/** This brings the next pixels into the cache while the present ones are computed. A core drops such requests if too
 * many are under way, so the loops over dates make them one at a time. */
class Lookahead
{
public:
  static constexpr std::uintptr_t LineBytes = 64;

  /** A loop holds one of these, which stays in registers. */
  class Ticker
  {
  public:
    explicit Ticker(Lookahead& owner)
      : m_Owner(owner), m_Next(owner.m_Next), m_Step(owner.m_Next < owner.m_End ? LineBytes : 0)
    {
    }
    Ticker(const Ticker&) = delete;
    Ticker& operator=(const Ticker&) = delete;
    ~Ticker() { m_Owner.m_Next = m_Next; }

    void Tick() { Fetch(m_Next += m_Step); }

  private:
    Lookahead& m_Owner;
    std::uintptr_t m_Next, m_Step;
  };

  /** Only pixels that lie in one piece each are fetched. */
  void Start(const BlockView& block)
  {
    m_Start = m_Next = m_End = reinterpret_cast<std::uintptr_t>(block.samples);
    m_PixelBytes = block.bandStride == 1 ? block.pixelStride * SizeOf(block.type) : 0;
    m_PixelCount = block.pixelCount;
  }

  /** Lets tickers go on up to that pixel. */
  void Allow(std::ptrdiff_t end) { m_End = AddressOf(end); }

  /** Fetches all that is left before that pixel. Tiles are not read in the order of memory, which the hardware needs.
   */
  void CatchUp(std::ptrdiff_t end)
  {
    std::uintptr_t next = m_Next;
    for (const std::uintptr_t last = AddressOf(end); next < last; next += LineBytes)
      Fetch(next);
    m_Next = next;
  }

  /** The address may lie past the block, so it is not formed as a pointer into it. */
  static void Fetch(std::uintptr_t address)
  {
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 3); // NOLINT(performance-no-int-to-ptr)
  }

private:
  std::uintptr_t AddressOf(std::ptrdiff_t pixel) const
  {
    return m_Start + std::min(pixel, m_PixelCount) * m_PixelBytes;
  }

  std::uintptr_t m_Start = 0, m_Next = 0, m_End = 0;
  std::ptrdiff_t m_PixelBytes = 0, m_PixelCount = 0;
};
} // namespace bfast::cpu
