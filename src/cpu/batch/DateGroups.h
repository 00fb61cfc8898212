#pragma once

#include "core/pixel/Series.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace bfast::cpu
{
/** A pixel's dates are kept as bits, from the lowest bit of the first word on. */
constexpr int DatesPerWord = 32;

/** Returns the bits of a word that stand for observations before `end`. */
inline std::uint32_t BitsBefore(int word, int end)
{
  return static_cast<std::uint32_t>((std::uint64_t{1} << std::clamp(end - word * DatesPerWord, 0, DatesPerWord)) - 1);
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
  bool HasDates(const Group& group, Strided<const std::uint32_t> dates) const;
  int FindOrMake(Strided<const std::uint32_t> dates);

  /** The dates that are compared end with these bits of this word. */
  int m_LastWord = 0;
  std::uint32_t m_LastBits = 0;
  std::vector<Group> m_Groups;
  std::vector<int> m_Next;
  /** This hash table holds the numbers of groups, or -1. */
  std::vector<int> m_Slots;
};
} // namespace bfast::cpu
