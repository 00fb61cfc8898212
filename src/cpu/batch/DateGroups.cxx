#include "cpu/batch/DateGroups.h"

#include <utility>

namespace bfast::cpu
{
void DateGroups::Restart(int pixelCount, int end)
{
  m_End = end;
  m_Groups.clear();
  m_Next.resize(pixelCount);
  m_Slots.assign(std::size_t{2} * pixelCount, -1);
}

void DateGroups::Add(int pixel, Strided<const std::uint32_t> dates)
{
  const int lastWord = m_End / DatesPerWord;
  const std::uint32_t lastBits = BitsBefore(lastWord, m_End);
  // This is 2^64 over the golden ratio, whose multiples are spread most evenly.
  constexpr std::uint64_t Multiplier = 0x9E3779B97F4A7C15;
  std::uint64_t hash = (dates[lastWord] & lastBits) * Multiplier;
  for (int word = 0; word < lastWord; ++word)
    hash = (hash + dates[word]) * Multiplier;

  for (std::size_t slot = (hash >> 32) * m_Slots.size() >> 32;; slot = slot + 1 < m_Slots.size() ? slot + 1 : 0)
  {
    if (m_Slots[slot] < 0)
    {
      m_Slots[slot] = static_cast<int>(m_Groups.size());
      m_Groups.push_back({dates, 0, -1});
    }
    Group& group = m_Groups[m_Slots[slot]];
    std::uint32_t differ = (group.dates[lastWord] ^ dates[lastWord]) & lastBits;
    for (int word = 0; word < lastWord; ++word)
      differ |= group.dates[word] ^ dates[word];
    if (differ == 0)
    {
      m_Next[pixel] = std::exchange(group.first, pixel);
      ++group.size;
      return;
    }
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
