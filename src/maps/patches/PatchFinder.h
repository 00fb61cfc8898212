#pragma once

#include "maps/DaySpan.h"
#include "maps/Findings.h"

#include <deque>
#include <functional>

namespace bfast::maps
{
/** A patch is changed pixels that touch, also by a corner, on dates that are near each other. */
struct Patch
{
  void Absorb(Patch&& other);

  std::vector<PixelRun> runs;
  std::int64_t pixels = 0;
  double hectares = 0, newHectares = 0;
  DaySpan days;
  /** A break that only another sensor has found has no magnitude. */
  double magnitudeSum = 0;
  std::int64_t magnitudeCount = 0;
};

/** This joins changed pixels into patches row by row, and holds only those that reach the latest row. */
class PatchFinder
{
public:
  /** `take` gets each patch as soon as it is whole. */
  PatchFinder(int width, double gap, std::function<void(Patch&)> take);

  /** Takes the next row of a block of the whole width, and its pixels' hectares. `wasKnown` has a flag for each pixel
   * that an earlier patch covers. */
  void AddRow(const ChangeBlock& block, int y, const double* hectares, const std::uint8_t* wasKnown);
  void Finish();

  /** Frees the runs of the unfinished patches that have at least those hectares, for a caller that draws no outlines.
   */
  void DropRunsFrom(double hectares);
  /** Returns the first row of the unfinished patches that have less than those hectares so far, or else INT_MAX. */
  int FirstRowOfSmaller(double hectares) const;

private:
  static constexpr int None = -1;

  /** A slot holds an unfinished patch, or names the slot into which that has been merged. */
  struct Slot
  {
    Patch patch;
    int parent = None;
    int firstRow = 0, lastRow = 0;
  };

  bool AreNear(int day, int other) const { return std::abs(day - other) <= m_Gap; }
  int NewSlot(int y);
  int RootOf(int slot);
  int Merge(int slot, int other);
  void EndRow(int y);

  int m_Width;
  double m_Gap;
  std::function<void(Patch&)> m_Take;
  std::deque<Slot> m_Slots;
  std::vector<int> m_Open, m_Free;
  /** For each pixel of this row and of the one above, these hold its slot or None. The days are of the row above. */
  std::vector<int> m_Here, m_Above, m_DaysAbove;
};
} // namespace bfast::maps
