#pragma once

#include <cstddef>

namespace bfast::cuda
{
struct PhaseSeconds
{
  double transfer = 0;
  double fused = 0;
  double redo = 0;
};

struct Options
{
  int device = 0;
  /** Chunks are smaller where series are long, or the device's free memory demands it. */
  std::ptrdiff_t mostChunkPixels = 32768;
  /** One chunk is filled while others are sent, computed and redone. */
  int laneCount = 4;
  /** Checks set this to send all pixels through double precision. */
  bool doubtsAll = false;
  /** If set, this gets the times of the phases, which then no longer overlap. It needs a single lane. */
  PhaseSeconds* phases = nullptr;
  /** Larger tiles lie in device memory. Every device gives a block this much, and more would leave it a single warp. */
  std::ptrdiff_t mostTileBytes = 48 << 10;
};
} // namespace bfast::cuda
