#pragma once

#include <cstdint>

namespace bfast
{
/** Returns 64 random bits that depend only on the two numbers, so that no result depends on the order of the work. This
 * is SplitMix64 (Steele, Lea and Flood 2014), started from `stream`, after so many steps. */
inline std::uint64_t RandomBits(std::uint64_t stream, std::uint64_t position = 0)
{
  std::uint64_t bits = stream + (position + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}
} // namespace bfast
