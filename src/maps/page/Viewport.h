#pragma once

#include "geo/Ground.h"
#include "geo/Outline.h"
#include "report/Figures.h"
#include "report/page/Html.h"

namespace bfast::maps
{
/** A viewport shows an area of a map on a page, in its shape on the ground. A grid whose rows go north is turned over.
 */
class Viewport
{
public:
  /** The longer side gets so many of the page's units. */
  Viewport(const Grid& grid, const PixelSizes& sizes, const Area& area, double side);

  const Area& GetArea() const { return m_Area; }
  /** Takes a place in the grid's pixels. */
  svg::Point At(double column, double row) const;

  /** Takes numbers of the palette in rows of that width, which together cover the area. Throws Error. */
  html::View Paint(std::vector<std::uint8_t> cells, int width, const std::vector<Colour>& palette) const;

  /** Returns the rings, without the corners that cannot be seen or are nearer than `tolerance` to the one before. */
  svg::Path Trace(const std::vector<Outline>& parts, double tolerance) const;

private:
  Area m_Area;
  bool m_IsTurnedOver;
  html::View m_Frame;
};

/** Returns the area with a margin around it, which is as square on the ground as the grid allows. It is at least
 * `leastSide` pixels wide. */
Area Surround(const Area& area, const Grid& grid, const PixelSizes& sizes, double margin, int leastSide);
} // namespace bfast::maps
