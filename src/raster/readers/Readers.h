#pragma once

#include "raster/Gdal.h"
#include "raster/Storage.h"
#include "raster/readers/BlockReader.h"

// OpenReader chooses from these readers. All but the last return null for a file that they do not suit.

namespace bfast
{
/** A unit of this many bytes is still in the core's cache when the engine reads it. */
constexpr std::ptrdiff_t CachedUnitBytes = 512 << 10;

/** Reads uncompressed GeoTIFF strips, ENVI and the like, straight from where GDAL says that the samples lie. */
std::unique_ptr<BlockReader> OpenRawReader(const StackDescription& stack, const ReadRequest& request);

/** Reads large pixel-interleaved GeoTIFF blocks, a few rows at a time. */
std::unique_ptr<BlockReader> OpenStreamedTiffReader(const StackDescription& stack, const ReadRequest& request);

/** Reads pixel-interleaved GeoTIFF blocks as libtiff decodes them. GDAL would take each apart into its bands. */
std::unique_ptr<BlockReader> OpenTiffReader(const StackDescription& stack, const ReadRequest& request);

/** Reads anything, one plane a band, from the files in which the bands lie. */
std::unique_ptr<BlockReader> OpenPlaneReader(const StackDescription& stack, const ReadRequest& request);

/** Adds the stack's mask bands to a reader that was opened with ShareWithMasks's request. */
std::unique_ptr<BlockReader> ApplyMaskBands(std::unique_ptr<BlockReader> reader, const StackDescription& stack,
                                            const ReadRequest& request);
ReadRequest ShareWithMasks(const StackDescription& stack, ReadRequest request);
bool HasOwnMasks(const StackDescription& stack);

/** Returns the type of all bands, or else one that holds them all. */
SampleType CommonTypeOf(const StackDescription& stack);

/** Tiles one plane a band, with long enough runs, and with parts for all threads where few units fit in memory. */
Tiling TilePlanes(const StackDescription& stack, int blockWidth, int blockHeight, SampleType type,
                  std::ptrdiff_t wantedPixels, const ReadRequest& request);

/** Copies the rows of `area` out of `source`, which holds `block`, into `target`, which holds `extent`. */
void CopyArea(const Area& area, const Area& block, const std::byte* source, const Area& extent, std::byte* target,
              std::ptrdiff_t pixelBytes);

/** Copies samples of `size` bytes that lie `stride` samples apart, forward or backward, next to each other. */
void CopySamples(const std::byte* source, std::ptrdiff_t stride, std::ptrdiff_t count, std::ptrdiff_t size,
                 std::byte* target);
} // namespace bfast
