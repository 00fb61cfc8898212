// GDAL's rasteriser knows only whether a pixel is touched, and GEOS has shares of pixels only from version 3.14 on.
// Here each side of a ring adds, to every pixel of the rows that it crosses, the area to its right. The sides that go
// up add and those that go down subtract, which leaves the area inside.

#include "geo/Outline.h"

#include "geo/Ground.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
/** Adds a piece of a side that lies in one row and has that signed height. `steps` holds, for each pixel, how much more
 * of it is covered than of the pixel before. */
void AddPiece(double left, double right, double height, double* steps, int width)
{
  const auto add = [&](int column, double x, double part)
  {
    const double before = std::clamp(x - column, 0.0, 1.0);
    steps[column] += part * (1 - before);
    if (column + 1 < width)
      steps[column + 1] += part * before;
  };
  if (left >= width)
    return;
  const int first = static_cast<int>(std::max(0.0, left));
  if (right <= 0 || (left >= 0 && right <= first + 1))
    return add(first, (left + right) / 2, height);
  const double perColumn = height / (right - left);
  if (left < 0)
    steps[0] -= perColumn * left;
  for (int column = first; column < width && column < right; ++column)
  {
    const double from = std::max<double>(left, column);
    const double to = std::min<double>(right, column + 1);
    add(column, (from + to) / 2, perColumn * (to - from));
  }
}
} // namespace

Outline::Outline(std::vector<Points> rings, const Area& extent)
  : m_Rings(std::move(rings)), m_Bounds(m_Rings.at(0).Bounds().Intersect(extent)),
    m_IsWithinGrid(!IsEmpty(m_Bounds) && m_Bounds.PixelCount() == m_Rings[0].Bounds().PixelCount())
{
  if (IsEmpty(m_Bounds))
    m_Bounds = {};
  for (const Points& ring : m_Rings)
    m_Signs.push_back((SignedArea(ring) > 0) == m_Signs.empty() ? -1 : 1);
}

void Outline::Cover(int firstRow, int rowCount, std::vector<double>& shares) const
{
  const int width = m_Bounds.width;
  shares.assign(static_cast<std::size_t>(width) * rowCount, 0);
  for (std::size_t ring = 0; ring < m_Rings.size(); ++ring)
  {
    const auto& [x, y] = m_Rings[ring];
    for (std::size_t end = 1; end < x.size(); ++end)
    {
      const bool goesDown = y[end] > y[end - 1];
      const std::size_t upper = goesDown ? end - 1 : end;
      const std::size_t lower = goesDown ? end : end - 1;
      const double top = std::max<double>(y[upper], firstRow);
      const double bottom = std::min<double>(y[lower], firstRow + rowCount);
      if (top >= bottom)
        continue;
      const double slope = (x[lower] - x[upper]) / (y[lower] - y[upper]);
      for (int row = static_cast<int>(top); row < bottom; ++row)
      {
        const double from = std::max<double>(top, row);
        const double to = std::min<double>(bottom, row + 1);
        const double start = x[upper] - m_Bounds.x + slope * (from - y[upper]);
        const double stop = x[upper] - m_Bounds.x + slope * (to - y[upper]);
        AddPiece(std::min(start, stop), std::max(start, stop), (goesDown ? to - from : from - to) * m_Signs[ring],
                 &shares[static_cast<std::size_t>(row - firstRow) * width], width);
      }
    }
  }

  // A side that runs along the edge of a pixel reaches into it by round-off, which must not count as cover.
  constexpr double Least = 1e-6;
  for (auto share = shares.begin(); share != shares.end();)
  {
    double sum = 0;
    for (const auto end = share + width; share != end; ++share)
    {
      sum += *share;
      *share = sum < Least ? 0 : sum;
    }
  }
}
} // namespace bfast
