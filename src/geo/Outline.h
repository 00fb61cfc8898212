#pragma once

#include "geo/Grid.h"

namespace bfast
{
/** An outline is a valid polygon in a grid's pixels. */
class Outline
{
public:
  /** The rings are closed, and the outer one comes first. They may go round either way. */
  Outline(std::vector<Points> rings, const Area& extent);

  const std::vector<Points>& Rings() const { return m_Rings; }
  /** Returns the pixels of the grid that it may cover. */
  const Area& Bounds() const { return m_Bounds; }
  bool IsWithinGrid() const { return m_IsWithinGrid; }

  /** Gives the exact share of each pixel that it covers, for some rows of Bounds() in their whole width. A row's shares
   * do not depend on which other rows are asked for. */
  void Cover(int firstRow, int rowCount, std::vector<double>& shares) const;

private:
  std::vector<Points> m_Rings;
  /** A ring's sign makes the inside of the outer one count as 1, and that of a hole as -1. */
  std::vector<double> m_Signs;
  Area m_Bounds;
  bool m_IsWithinGrid;
};
} // namespace bfast
