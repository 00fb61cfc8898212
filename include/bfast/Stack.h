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

/** A band of another raster that a band of a VRT or of a folder is drawn from. */
struct BandSource
{
  std::shared_ptr<const StackDescription> stack;
  /** Among that description's bands, from 0. */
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
  /** In a file: the band's number, from 1, and whether it has a mask band of its own. */
  int number = 0;
  bool hasOwnMask = false;
  /** In a VRT or a folder: the files that it is drawn from, one through the other, and their first description. */
  std::vector<std::string> sourceFiles;
  std::string sourceDescription;
  /** Several in a mosaic. */
  std::vector<BandSource> sources{};
  /** Where the format names the band's variable. */
  std::string variable{};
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
  /** All that it is stored in, at any depth. A Zarr cube is one folder. */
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

  /** Rational polynomial coefficients, under GDAL's keys. */
  Metadata rpc{};
  /** What the bands were picked by, if they were. */
  std::string variable{};
  /** For the readers; the type is private to the module. */
  std::shared_ptr<const Storage> storage{};

  std::vector<BandEncoding> Encodings() const;
};

/** Opens any raster that GDAL does, a netCDF or Zarr cube, a folder of rasters, or the http(s) address of one. Throws
 * Error if it is unreadable, complex, cut short or missing a source. */
StackDescription DescribeStack(const std::string& name, int overview = -1);

/** The same for one of its variables: an array of a cube, an index along a cube's further dimension, or the bands
 * whose labels hold that name. */
StackDescription DescribeVariable(const std::string& name, const std::string& variable);
} // namespace bfast
