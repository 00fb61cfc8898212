#pragma once

#include "scenes/products/Product.h"

#include <cstddef>

// These are the loops over every sample. `keep` has 0 for a pixel that is masked.

namespace bfast::scenes
{
/** Masks the pixels that the plane does not keep. Returns whether any are left. */
bool KeepWhere(const Plane& plane, const std::uint16_t* samples, std::ptrdiff_t count, std::uint8_t* keep);

struct TermSamples
{
  const Plane* plane;
  const std::uint16_t* samples;
};

void ComputeIndex(const Index& index, const std::vector<TermSamples>& terms, const std::uint8_t* keep,
                  std::ptrdiff_t count, std::int16_t* values);

std::ptrdiff_t CountValid(const std::int16_t* values, std::ptrdiff_t count);

/** This keeps the mean of the values that each pixel has been given. */
class PixelMeans
{
public:
  void Reset(std::ptrdiff_t count);
  void Add(const std::int16_t* values);
  void Store(std::int16_t* values) const;

private:
  std::vector<float> m_Sums, m_Counts;
};
} // namespace bfast::scenes
