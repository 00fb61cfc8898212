#pragma once

#include "raster/readers/BlockReader.h"

namespace bfast
{
/** Returns the fastest reader for the stack's layout. It applies the stack's mask bands. */
std::unique_ptr<BlockReader> OpenReader(const StackDescription& stack, const ReadRequest& request);

/** Reads an area of pixels that are in memory already, as `pixels`, which covers `extent`. Applies the mask bands
 * of the file that they came from, if any. */
std::unique_ptr<BlockReader> WrapMemory(const BlockView& pixels, const Area& extent, const Area& area,
                                        const StackDescription& stack, const ReadRequest& request);
} // namespace bfast
