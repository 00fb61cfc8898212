#pragma once

// These shares divide `ram`. OTB's writer sees only a pipeline's images, not the buffers that a file is read into.

namespace bfast
{
/** The buffers that a file is read into get the most. */
constexpr double ReadShare = 0.75;
/** A region of results is held twice: one is written while the next is computed. */
constexpr double ResultShare = 0.1;
/** This is for a region of an input that comes through OTB's pipeline, whose reader holds more than it declares. */
constexpr double PipelineShare = 0.25;
/** A mask that is laid on another grid reads and keeps its own pixels. */
constexpr double MaskShare = 0.1;
/** GDAL's block cache would by default take a twentieth of the machine's memory. */
constexpr double CacheShare = 0.05;
} // namespace bfast
