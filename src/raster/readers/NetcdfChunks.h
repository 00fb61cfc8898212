#pragma once

#include "raster/Storage.h"
#include "raster/cube/Arrays.h"

#include <cstddef>

namespace bfast
{
/** This decodes the compressed chunks of a netCDF-4 array. Its libraries serve one thread at a time, and would decode a
 * chunk while the others wait. Here HDF5 only finds and fetches it. Each thread needs an object of its own. */
class NetcdfChunks
{
public:
  /** Returns null unless the chunks are plain DEFLATE, hold the very array that GDAL shows, and HDF5 is thread-safe. */
  static std::unique_ptr<NetcdfChunks> Open(const CubeLayout& layout, const GDALMDArray& array);

  NetcdfChunks() = default;
  NetcdfChunks(const NetcdfChunks&) = delete;
  NetcdfChunks& operator=(const NetcdfChunks&) = delete;
  virtual ~NetcdfChunks() = default;

  /** Returns the samples of the whole chunk that starts there, within `scratch`, which takes two chunks. Null for one
   * that was never written, is stored in a way of its own, or is damaged: what that holds is for GDAL to say. Call it
   * within a GdalReading. */
  virtual const std::byte* Decode(const std::vector<GUInt64>& corner, std::vector<std::byte>& scratch) const = 0;
};
} // namespace bfast
