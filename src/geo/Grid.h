#pragma once

#include "raster/readers/BlockReader.h"

#include <gdal_priv.h>
#include <ogr_spatialref.h>

#include <array>

namespace bfast
{
/** A grid is a raster's size and place, with GDAL's transform and a CRS in WKT. */
struct Grid
{
  /** Throws Error if it has no transform. Its CRS, which is slow to look up, is left empty. */
  static Grid Of(GDALDataset& raster, const std::string& name);
  /** Also throws if it has no CRS. */
  static Grid WithCrsOf(GDALDataset& raster, const std::string& name);

  Area Extent() const { return {0, 0, width, height}; }
  bool IsPlaced() const { return transform != std::array<double, 6>{}; }
  /** Returns the transform from the CRS to pixels. Throws Error if they have no size. */
  std::array<double, 6> Inverse() const;
  /** Returns the height of a pixel on the ground. */
  double PixelMetres() const;

  int width = 0, height = 0;
  std::array<double, 6> transform{};
  std::string crs{};
};

inline bool IsEmpty(const Area& area)
{
  return area.width <= 0 || area.height <= 0;
}

inline Area WithMargin(const Area& area, int margin)
{
  return {area.x - margin, area.y - margin, area.width + 2 * margin, area.height + 2 * margin};
}

/** Returns the least area that holds both. An empty one holds nothing. */
Area Unite(const Area& first, const Area& second);

/** Cuts an area into strips of its whole width, from the top down. They are whole rows of a file's blocks, where those
 * have no more than `mostPixels`. */
std::vector<Area> CutIntoStrips(const Area& area, const Grid& grid, int blockRows, std::ptrdiff_t mostPixels);

/** The reference has x before y, whatever the CRS says. */
OGRSpatialReference ReferenceOf(const std::string& crs);

/** These are points in a grid's pixels, counted from its corner. They are NaN where a projection fails. */
struct Points
{
  /** Spreads points across the whole area, its edges included. */
  static Points Over(const Area& area);
  /** Returns the whole pixels around those that are not NaN. */
  Area Bounds() const;
  /** These move the points: by one of GDAL's affine transforms, and from one CRS to another. */
  void Apply(const std::array<double, 6>& transform);
  void Apply(OGRCoordinateTransformation* way);

  std::vector<double> x, y;
};

/** This keeps the ways from one CRS to another, which are slow to find. Only one thread may use it at a time. */
class Projections
{
public:
  /** Returns one text for all ways to write a CRS. */
  const std::string& Canonical(const std::string& crs);
  /** Returns null within one CRS. */
  OGRCoordinateTransformation* Between(const std::string& from, const std::string& to);
  Points Carry(Points points, const Grid& from, const Grid& to);

private:
  std::map<std::string, std::string> m_Canonical;
  std::map<std::pair<const std::string*, const std::string*>, std::unique_ptr<OGRCoordinateTransformation>> m_Ways;
};
} // namespace bfast
