#pragma once

// A pixel's gaps are kept as bits. Each thread steps from one of its own values to the next, so a warp takes as many
// steps as its fullest series has values, however the gaps fall.

#include "kernels/Chunk.h"

namespace bfast::cuda
{
/** Returns the bits of an observation's word that come before it. */
__device__ inline std::uint32_t BitsBefore(int observation)
{
  return (1U << observation % WordBits) - 1;
}

/** This goes through the valid observations from one on. The caller knows how many there are. */
class Forwards
{
public:
  __device__ Forwards(const std::uint32_t* words, int from)
    : m_Word(words + from / WordBits), m_Bits(*m_Word & ~BitsBefore(from)), m_Base(from / WordBits * WordBits)
  {
  }

  __device__ int Next()
  {
    for (; m_Bits == 0; m_Base += WordBits)
      m_Bits = *++m_Word;
    const std::uint32_t rest = m_Bits & (m_Bits - 1);
    const int observation = m_Base + WordBits - 1 - __clz(static_cast<int>(m_Bits ^ rest));
    m_Bits = rest;
    return observation;
  }

private:
  const std::uint32_t* m_Word;
  std::uint32_t m_Bits;
  int m_Base;
};

/** This goes through the valid observations before one, latest first. */
class Backwards
{
public:
  __device__ Backwards(const std::uint32_t* words, int end)
    : m_Word(words + end / WordBits), m_Bits(*m_Word & BitsBefore(end)), m_Base(end / WordBits * WordBits)
  {
  }

  __device__ int Next()
  {
    for (; m_Bits == 0; m_Base -= WordBits)
      m_Bits = *--m_Word;
    const int bit = WordBits - 1 - __clz(static_cast<int>(m_Bits));
    m_Bits ^= 1U << bit;
    return m_Base + bit;
  }

  /** Returns what the last of so many calls of Next would give. */
  __device__ int Advance(int steps)
  {
    for (; __popc(m_Bits) < steps; m_Base -= WordBits)
    {
      steps -= __popc(m_Bits);
      m_Bits = *--m_Word;
    }
    BFAST_NO_UNROLL
    for (; steps > 1; --steps)
      Next();
    return Next();
  }

private:
  const std::uint32_t* m_Word;
  std::uint32_t m_Bits;
  int m_Base;
};

/** The words must reach as far as `end` itself. */
__device__ inline int CountValid(const std::uint32_t* words, int begin, int end)
{
  int count = __popc(words[end / WordBits] & BitsBefore(end)) - __popc(words[begin / WordBits] & BitsBefore(begin));
  BFAST_NO_UNROLL
  for (int word = begin / WordBits; word < end / WordBits; ++word)
    count += __popc(words[word]);
  return count;
}
} // namespace bfast::cuda
