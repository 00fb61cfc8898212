#pragma once

// How OTB's `ram` is divided. OTB's writer sees only the images of a pipeline, not the buffers that a file is read
// into.

namespace bfast
{
/** For those buffers. */
constexpr double ReadShare = 0.75;
/** For a region of results, which is held twice: one is written while the next is computed. */
constexpr double ResultShare = 0.1;
/** For a region of an input that comes through OTB's pipeline, whose reader holds more than it declares. */
constexpr double PipelineShare = 0.25;
/** For GDAL's block cache, which by default takes a twentieth of the machine's memory. */
constexpr double CacheShare = 0.05;
} // namespace bfast
