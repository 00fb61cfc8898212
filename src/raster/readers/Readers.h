#pragma once

#include "raster/Gdal.h"
#include "raster/readers/BlockReader.h"

// The readers that OpenReader chooses from. All but the last return null for a file that they do not suit.

namespace bfast
{
/** A unit of this many bytes is still in the core's cache when the engine reads it. */
constexpr std::ptrdiff_t CachedUnitBytes = 512 << 10;

/** Uncompressed GeoTIFF strips, ENVI and the like, straight from where GDAL says that the samples lie. */
std::unique_ptr<BlockReader> OpenRawReader(GDALDataset& dataset, const ReadRequest& request);

/** Pixel-interleaved GeoTIFF blocks as libtiff decodes them. GDAL would take each apart into its bands. */
std::unique_ptr<BlockReader> OpenTiffReader(GDALDataset& dataset, const ReadRequest& request);

/** A netCDF variable, all dates at once. Band by band, a chunk would be decoded again for each of its dates. */
std::unique_ptr<BlockReader> OpenNetcdfReader(GDALDataset& dataset, const ReadRequest& request);

/** Anything, through GDAL, one plane a band. */
std::unique_ptr<BlockReader> OpenPlaneReader(GDALDataset& dataset, const StackDescription& stack,
                                             const ReadRequest& request);

/** Adds the stack's mask bands to a reader that was opened with ShareWithMasks's request. */
std::unique_ptr<BlockReader> ApplyMaskBands(std::unique_ptr<BlockReader> reader, const StackDescription& stack,
                                            const ReadRequest& request);
ReadRequest ShareWithMasks(const StackDescription& stack, ReadRequest request);

/** For one plane a band: long enough runs, and parts for all threads where few units fit in memory. */
Tiling TilePlanes(GDALDataset& dataset, int blockWidth, int blockHeight, SampleType type, std::ptrdiff_t wantedPixels,
                  const ReadRequest& request);

/** Samples from one plane to the next: an odd number of cache lines, so that planes do not evict each other. */
std::ptrdiff_t PlaneStride(const Tiling& tiling, SampleType type);

/** Copies the rows of `area` out of `source`, which holds `block`, into `target`, which holds `extent`. */
void CopyArea(const Area& area, const Area& block, const std::byte* source, const Area& extent, std::byte* target,
              std::ptrdiff_t pixelBytes);

[[noreturn]] void FailToRead(const std::string& file, const std::string& reason);
} // namespace bfast
