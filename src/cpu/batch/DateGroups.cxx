#include "cpu/batch/DateGroups.h"

#include <numeric>
#include <utility>

namespace bfast::cpu
{
void DateGroups::Restart(int pixelCount, int end)
{
  m_End = end;
  m_Groups.clear();
  m_Next.resize(pixelCount);
  std::iota(m_Next.begin(), m_Next.end(), 1);
  m_Slots.assign(std::size_t{2} * pixelCount, -1);
}

int DateGroups::FindOrMake(Strided<const std::uint32_t> dates)
{
  // This is 2^64 over the golden ratio, whose multiples are spread most evenly.
  constexpr std::uint64_t Multiplier = 0x9E3779B97F4A7C15;
  std::uint64_t hash = (dates[m_End / DatesPerWord] & BitsBefore(m_End)) * Multiplier;
  for (int word = 0; word < m_End / DatesPerWord; ++word)
    hash = (hash + dates[word]) * Multiplier;

  for (std::size_t slot = (hash >> 32) * m_Slots.size() >> 32;; slot = slot + 1 < m_Slots.size() ? slot + 1 : 0)
  {
    if (m_Slots[slot] < 0)
    {
      m_Groups.push_back({dates, hash, 0, -1});
      return m_Slots[slot] = static_cast<int>(m_Groups.size()) - 1;
    }
    if (HaveSameDates(m_Groups[m_Slots[slot]].dates, dates, m_End))
      return m_Slots[slot];
  }
}

void DateGroups::Add(int firstPixel, unsigned lanes, unsigned likeTheOneBefore, Strided<const std::uint32_t> dates)
{
  const unsigned followers = likeTheOneBefore & lanes & lanes << 1;
  for (unsigned leaders = lanes & ~followers; leaders != 0; leaders &= leaders - 1)
  {
    const int first = __builtin_ctz(leaders);
    const int size = 1 + __builtin_ctz(~(followers >> (first + 1)));
    Group& group = m_Groups[FindOrMake({dates.data + first, dates.stride})];
    m_Next[firstPixel + first + size - 1] = std::exchange(group.first, firstPixel + first);
    group.size += size;
  }
}

double DateGroups::ShareInGroupsOf(int size) const
{
  int inLarge = 0, pixels = 0;
  for (const Group& group : m_Groups)
  {
    inLarge += group.size >= size ? group.size : 0;
    pixels += group.size;
  }
  return pixels > 0 ? static_cast<double>(inLarge) / pixels : 1;
}
} // namespace bfast::cpu
