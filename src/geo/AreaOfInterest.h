#pragma once

#include "geo/Grid.h"

#include <ogr_geometry.h>

namespace bfast
{
/** An area mask holds the pixels of a grid that count, as runs along its rows. */
class AreaMask
{
public:
  /** The first column, and the one after the last. */
  using Run = std::pair<int, int>;

  explicit AreaMask(std::vector<std::vector<Run>> rows) : m_Rows(std::move(rows)) {}

  std::int64_t Count(const Area& area) const;
  /** Sets the pixels that do not count to `noData`. */
  void Apply(const Area& area, std::int16_t* values, std::int16_t noData) const;

private:
  template <class Visit>
  void VisitRuns(const Area& area, int y, const Visit& visit) const;

  std::vector<std::vector<Run>> m_Rows;
};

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
  void AddPolygons(const OGRGeometry& geometry, const std::string& file);

  Projections& m_Projections;
  std::vector<std::string> m_Files;
  std::string m_Crs;
  OGRMultiPolygon m_Polygons;
  std::map<std::string, OGRMultiPolygon> m_ByCrs;
};
} // namespace bfast
