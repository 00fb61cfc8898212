#pragma once

#include "raster/Gdal.h"

namespace bfast
{
/** A place says where a raster's pixels lie on Earth, in any of the ways in which GDAL says so. */
struct Place
{
  static Place Of(const StackDescription& stack);
  static Place Of(GDALDataset& dataset);
  void SetOn(StackDescription& stack) const;
  /** A CRS that is empty is left alone. */
  void SetOn(GDALDataset& dataset) const;

  /** Returns the place of the part from the pixel (x, y) on, in pixels that are `factor` times as large. */
  Place Cut(int x, int y, double factor = 1) const;

  /** Whether a transform with rows along x says it all. */
  bool IsUpright() const;

  /** Returns what `other` has otherwise than this, over a raster of that size; empty if nothing. Leaves out the CRS. */
  std::string Compare(const Place& other, int width, int height) const;

  std::optional<std::array<double, 6>> geoTransform;
  std::vector<ControlPoint> controlPoints;
  Metadata rpc;
  std::string crs;
};

/** Compares two WKTs. An empty one matches any. */
bool IsSameCrs(const std::string& first, const std::string& second);

/** Returns what the second has otherwise than the first, of size, place and CRS; empty if nothing. */
std::string CompareGrids(const StackDescription& first, const StackDescription& second);
} // namespace bfast
