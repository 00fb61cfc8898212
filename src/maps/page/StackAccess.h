#pragma once

#include "geo/PlacedRaster.h"
#include "report/PixelFiles.h"

namespace bfast::maps
{
/** This is the stack that a result was made from, as its run saw it. */
struct StackAccess
{
  using Consumer = std::function<void(const Area& rows, const BlockView& pixels)>;

  Plan plan;
  Grid grid;
  /** The name of the index is empty if the stack does not give one. */
  std::string index;
  /** Passes on at least the pixels of these areas, each once, on any threads. */
  std::function<void(const std::vector<Area>&, const Consumer&)> read;
  /** Runs the method on the pixel at that column and row of the stack, and compares it with the result. */
  std::function<PixelFiles(const BlockView& pixel, int column, int row)> explain;
};

/** This opens the stack for as long as its user runs. It throws Error if the stack is gone or cannot be read. */
using StackOpener = std::function<void(const std::function<void(const StackAccess&)>& user)>;
} // namespace bfast::maps
