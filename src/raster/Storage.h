#pragma once

#include "bfast/Stack.h"

#include <gdal.h>

#include <cstdint>

namespace bfast
{
/** The layout says where a stack lies in an array of a netCDF or Zarr file. */
struct CubeLayout
{
  std::string file;
  std::string array;
  /** These number the dimensions. A single date may have none, which is -1. */
  int time = -1, y = -1, x = -1;
  /** The index taken along each of the other dimensions; 0 along these three. */
  std::vector<std::uint64_t> corner;
  /** Whether they are stored from the south, or from the east. */
  bool reversesRows = false, reversesColumns = false;
};

/** The storage says how a described raster is stored: what its readers and guards need, beyond what its values mean. */
struct Storage
{
  static constexpr const char* FolderDriver = "folder";

  bool IsFolder() const { return driver == FolderDriver; }

  std::string driver;
  /** Bands are counted before any selection, and without an alpha band. */
  int bandCount = 0;
  /** Each of a raster's bands has a type. An encoding's type is another for 64-bit integers and complex numbers. */
  std::vector<GDALDataType> types;

  /** So much is decoded at once. A VRT or a folder has the blocks of its first source. */
  int blockWidth = 1, blockHeight = 1, blockBands = 1;

  /** Whether a GeoTIFF leaves out blocks, as a sparse one does and one that is still being written. */
  bool lacksBlocks = false;
  /** Whether all of a GeoTIFF's blocks are there, and GDAL delivers their samples as they are stored. */
  bool hasPlainSamples = false;
  /** Where libtiff decodes the very blocks that GDAL does, the largest has so many bytes. */
  std::optional<std::ptrdiff_t> largestTiffBlock;

  /** Whether it was described without looking for files beside it or its sources, and so is to be read. */
  bool skipsSidecars = false;

  std::optional<CubeLayout> cube;

  /** These are its files without those of its sources, and their versions when it was described. */
  std::vector<std::string> ownFiles;
  Metadata versions;
};
} // namespace bfast
