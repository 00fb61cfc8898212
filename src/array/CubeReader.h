#pragma once

#include "array/Cube.h"
#include "bfast/Plan.h"
#include "core/engine/Parallel.h"

namespace bfast::array
{
/** The reader hands out a cube as blocks. Where engines can read the array as it lies, a block points into it.
 * Otherwise each thread copies a few pixels at a time, so the cube as a whole is never copied. */
class CubeReader
{
public:
  /** It gets the number of the block's first pixel, and that of its thread. */
  using Consumer = std::function<void(std::ptrdiff_t first, const BlockView& block, int worker)>;

  /** `bands` has the plan's input band for each date of the cube. Throws Error if the arrays do not go together. */
  CubeReader(const Cube& cube, std::vector<int> bands, const Plan& plan, const BandEncoding& encoding);

  std::ptrdiff_t PixelCount() const { return m_Values.PixelCount(); }

  /** Passes on every pixel once, from so many threads. */
  void Run(int threads, const Consumer& consume, const Progress& progress = {}) const;

  /** Passes on a range of pixels from this thread. `room` is its working memory. */
  void Read(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room, const Consumer& consume,
            int worker = 0) const;

private:
  /** These copy some pixels: the first as they are stored, and the second into a type that has NaN. */
  BlockView Spread(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room) const;
  template <class Value>
  BlockView Convert(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room) const;

  ArrayView m_Values;
  std::optional<ArrayView> m_Hidden, m_Clear;
  const std::uint8_t* m_Mask;
  std::vector<int> m_Bands;
  std::ptrdiff_t m_InputBandCount;
  /** Engines heed two no-data values a band. These are any further ones, which the reader turns into NaN. */
  std::vector<double> m_Surplus;
  std::ptrdiff_t m_MostPixels;
  bool m_ReadsInPlace;
};
} // namespace bfast::array
