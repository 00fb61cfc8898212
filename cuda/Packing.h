#pragma once

#include "bfast/Block.h"

#include <vector>

namespace bfast::cuda
{
/** Samples go to the device in their own type and, where they have one of these, in their own interleaving. */
enum class Interleaving
{
  ByBand,
  ByPixel
};

inline Interleaving InterleavingOf(const BlockView& block)
{
  return block.bandStride == 1 ? Interleaving::ByPixel : Interleaving::ByBand;
}

/** A packing says which bands are sent to the device, and their places among those. */
class Packing
{
public:
  Packing(const std::vector<int>& usedBands, Interleaving interleaving);

  int BandCount() const { return m_BandCount; }
  int PlaceOf(int band) const;

  /** Returns a view of packed samples, with room for so many pixels. */
  BlockView View(const void* samples, SampleType type, std::ptrdiff_t capacity) const;

  /** Copies a block among them, from a pixel on. To go by pixel, it must have that interleaving itself. */
  void Copy(const BlockView& block, std::byte* samples, std::ptrdiff_t capacity, std::ptrdiff_t firstPixel) const;

private:
  struct Run
  {
    int firstBand, count, place;
  };

  Interleaving m_Interleaving;
  std::vector<Run> m_Runs;
  int m_BandCount = 0;
};
} // namespace bfast::cuda
