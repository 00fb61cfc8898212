#pragma once

#include "array/ArrayView.h"

#include <cmath>
#include <optional>

namespace bfast::array
{
/** A cube is the pixels of one run, in the caller's memory. Each plain pointer leads to one entry a pixel. */
struct Cube
{
  /** It has a date for each of the job's wanted bands. */
  ArrayView values;
  /** These are bytes in the shape of the values. A value is missing where the first is set, or the second is not. */
  std::optional<ArrayView> hidden{}, clear{};
  /** This may be null. A pixel is skipped where it is 0. */
  const std::uint8_t* mask = nullptr;
  /** An update has the bands of the earlier result. */
  std::vector<const float*> earlier{};
  /** The layer joint has the breaks of the other sensor. */
  const double* other = nullptr;

  /** Writes the earlier bands of some pixels as engines take them: pixel after pixel, with NaN up to `bandCount`. */
  void LoadEarlier(std::ptrdiff_t first, std::ptrdiff_t count, std::ptrdiff_t bandCount,
                   std::vector<float>& bands) const
  {
    bands.assign(count * bandCount, NAN);
    for (std::size_t band = 0; band < earlier.size(); ++band)
      for (std::ptrdiff_t pixel = 0; pixel < count; ++pixel)
        bands[pixel * bandCount + band] = earlier[band][first + pixel];
  }
};
} // namespace bfast::array
