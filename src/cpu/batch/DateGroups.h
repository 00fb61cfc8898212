#pragma once

#include "core/pixel/Series.h"

#include <cstdint>
#include <vector>

namespace bfast::cpu
{
/** A pixel's dates are kept as bits, from the lowest bit of the first word on. */
constexpr int DatesPerWord = 32;

/** Returns the bits that come before an observation's in its word. */
inline std::uint32_t BitsBefore(unsigned date)
{
  return (1U << date % DatesPerWord) - 1;
}

/** Compares two pixels' dates before `end`. */
inline bool HaveSameDates(Strided<const std::uint32_t> one, Strided<const std::uint32_t> other, int end)
{
  const int last = end / DatesPerWord;
  std::uint32_t differ = (one[last] ^ other[last]) & BitsBefore(end);
  for (int word = 0; word < last; ++word)
    differ |= one[word] ^ other[word];
  return differ == 0;
}

/** This sorts pixels into groups that have exactly the same dates. Clouds are much wider than a pixel, so real scenes
 * have few groups, and what follows from the dates alone need be worked out only once for each. */
class DateGroups
{
public:
  struct Group
  {
    /** These are the words of the first member, which reach beyond the dates that are compared. */
    Strided<const std::uint32_t> dates;
    std::uint64_t hash;
    int size;
    /** The members are chained by Next. */
    int first;
  };

  /** Forgets all groups. The pixels to come are numbered below `pixelCount`, and compared on the dates before `end`. */
  void Restart(int pixelCount, int end);

  /** Adds the pixels of a batch, as bits from `firstPixel` on. Those with the dates of the one before need no search.
   * `dates` are the first pixel's, and the others' lie beside them. They must outlast the groups. */
  void Add(int firstPixel, unsigned lanes, unsigned likeTheOneBefore, Strided<const std::uint32_t> dates);

  /** Returns the share of the pixels that lie in groups of at least that size. */
  double ShareInGroupsOf(int size) const;

  const std::vector<Group>& Groups() const { return m_Groups; }
  /** Returns -1 after a group's last member. */
  int Next(int pixel) const { return m_Next[pixel]; }

private:
  int FindOrMake(Strided<const std::uint32_t> dates);

  int m_End = 0;
  std::vector<Group> m_Groups;
  std::vector<int> m_Next;
  /** This hash table holds the numbers of groups, or -1. */
  std::vector<int> m_Slots;
};
} // namespace bfast::cpu
