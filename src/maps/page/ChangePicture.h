#pragma once

#include "maps/ChangeMap.h"
#include "maps/page/Viewport.h"

namespace bfast::maps
{
/** This paints an area's findings, with change in the colour of its date. A large area is painted in cells of several
 * pixels. A cell with any change shows its earliest, the paler the less there is, so that small patches stay in sight.
 */
class ChangePicture
{
public:
  /** It has at most `mostCells` on a side. */
  ChangePicture(const Area& area, int mostCells);

  /** Takes rows of the area's whole width, from the top down. */
  void Add(const ChangeBlock& block);

  /** Returns the days of the change that it has been given. */
  const DaySpan& Days() const { return m_Days; }
  /** The colours of time go over these days. Throws Error. */
  html::View Paint(const Viewport& viewport, const DaySpan& days) const;
  /** Returns the other colours that it has, with what they mean. */
  std::vector<std::pair<Colour, std::string>> Legend() const;

private:
  struct OpenCell
  {
    std::array<int, FindingCount> counts{};
    int day = INT_MAX;
  };

  void CloseRow();

  Area m_Area;
  int m_Width, m_Height;
  /** This is the first pixel of each column of cells, and then the area's width. */
  std::vector<int> m_Starts;
  std::vector<OpenCell> m_OpenRow;
  /** A cell with change has its day, and a kind from Finding::Changed on that says how pale it is. */
  std::vector<std::uint8_t> m_Kinds;
  std::vector<int> m_CellDays;
  DaySpan m_Days;
};
} // namespace bfast::maps
