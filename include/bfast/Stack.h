#pragma once

#include "bfast/Block.h"

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace bfast
{
using Metadata = std::map<std::string, std::string>;

struct BandDescription
{
  BandEncoding encoding;
  std::string description;
  Metadata metadata;
  /** In a file: the band's number, from 1, and whether it has a mask band of its own. */
  int number = 0;
  bool hasOwnMask = false;
  /** In a VRT: the files that the band is drawn from, one through the other, and the first description among them. */
  std::vector<std::string> sourceFiles;
  std::string sourceDescription;
};

struct ControlPoint
{
  double column, row, x, y, z;
};

/** What is known of a stack without reading a pixel. */
struct StackDescription
{
  /** As GDAL opens it. Empty for an image in memory. */
  std::string name;
  /** From 0; -1 for the full resolution. */
  int overview = -1;
  /** All that it is stored in, the sources of a VRT included. */
  std::vector<std::string> files;

  int width = 0;
  int height = 0;
  std::optional<std::array<double, 6>> geoTransform;
  std::vector<ControlPoint> controlPoints;
  /** WKT, of the transform or else of the control points. */
  std::string crs;

  std::vector<BandDescription> bands;
  Metadata metadata;
  /** A mask band for all dates: GDAL's, or a last band that is alpha (its number, from 1) and so no date. */
  bool hasCommonMask = false;
  int alphaBand = 0;

  std::vector<std::string> warnings;

  std::vector<BandEncoding> Encodings() const;
};

/** Opens any raster that GDAL does. Throws Error if it is unreadable, complex, cut short or missing a source. */
StackDescription DescribeStack(const std::string& name, int overview = -1);
} // namespace bfast
