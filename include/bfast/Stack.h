#pragma once

#include "bfast/Block.h"

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bfast
{
using Metadata = std::map<std::string, std::string>;

struct StackDescription;
struct Storage;

/** A source is a band of another raster, from which a band of a VRT or of a folder is drawn. */
struct BandSource
{
  std::shared_ptr<const StackDescription> stack;
  /** The band is counted from 0 among those of that description. */
  int band = 0;
  /** Whether no arithmetic is done on its numbers, and whether they are also the whole band, each in its place. */
  bool keepsValues = false;
  bool isVerbatim = false;
};

struct BandDescription
{
  BandEncoding encoding;
  std::string description;
  Metadata metadata;
  /** A band of a file has its number, from 1, and may have a mask band of its own. */
  int number = 0;
  bool hasOwnMask = false;
  /** A band of a VRT or a folder is drawn from these files, one through the other; it keeps their first description. */
  std::vector<std::string> sourceFiles;
  std::string sourceDescription;
  /** A mosaic has several sources. */
  std::vector<BandSource> sources{};
  /** Some formats name the band's variable. */
  std::string variable{};
};

struct ControlPoint
{
  double column, row, x, y, z;
};

/** A description holds all that is known of a stack without reading a pixel. */
struct StackDescription
{
  /** The name is the one that GDAL opens, and empty for an image in memory. */
  std::string name;
  /** Overviews are counted from 0, and -1 is the full resolution. */
  int overview = -1;
  /** These are all files that the stack is stored in, at any depth. A Zarr cube is one folder. */
  std::vector<std::string> files;

  int width = 0;
  int height = 0;
  std::optional<std::array<double, 6>> geoTransform;
  std::vector<ControlPoint> controlPoints;
  /** The CRS is in WKT, and is that of the transform or else of the control points. */
  std::string crs;

  std::vector<BandDescription> bands;
  Metadata metadata;
  /** A common mask holds for all dates. It is GDAL's, or a last band that is alpha (numbered from 1) and so no date. */
  bool hasCommonMask = false;
  int alphaBand = 0;

  std::vector<std::string> warnings;

  /** Rational polynomial coefficients, under GDAL's keys. */
  Metadata rpc{};
  /** The bands were picked by this name, if by any. */
  std::string variable{};
  /** The readers use this, whose type is private to the module. */
  std::shared_ptr<const Storage> storage{};

  std::vector<BandEncoding> Encodings() const;
};

/** Opens any raster that GDAL does, a netCDF or Zarr cube, a folder of rasters, or the http(s) address of one. Throws
 * Error if it is unreadable, complex, cut short or missing a source. */
StackDescription DescribeStack(const std::string& name, int overview = -1);

/** Opens one variable of such a stack: an array of a cube, an index along a cube's further dimension, or the bands
 * whose labels hold that name. */
StackDescription DescribeVariable(const std::string& name, const std::string& variable);
} // namespace bfast
