#pragma once

#include "geo/AreaMask.h"

namespace bfast
{
/** An area of interest is the polygons of a vector file. */
class AreaOfInterest
{
public:
  /** Throws Error unless it has one layer of polygons, with a CRS. */
  AreaOfInterest(const std::string& file, Projections& projections);

  const std::vector<std::string>& Files() const { return m_Files; }
  /** Returns the polygons in that CRS, or none where it cannot hold them. */
  const OGRMultiPolygon& In(const std::string& crs);
  /** The grid must be north up. */
  bool Meets(const Grid& grid);
  /** Returns the pixels whose centres lie in it. */
  AreaMask Rasterise(const Grid& grid);

private:
  Projections& m_Projections;
  std::vector<std::string> m_Files;
  std::string m_Crs;
  OGRMultiPolygon m_Polygons;
  std::map<std::string, OGRMultiPolygon> m_ByCrs;
};
} // namespace bfast
