#include "scenes/mosaic/Samples.h"

#include <algorithm>
#include <cmath>

namespace bfast::scenes
{
bool KeepWhere(const Plane& plane, const std::uint16_t* samples, std::ptrdiff_t count, std::uint8_t* keep)
{
  // A copy, which the stores cannot be taken to change.
  const SampleRule rule = plane;
  std::uint8_t any = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
    any |= keep[i] &= static_cast<std::uint8_t>(rule.Keeps(samples[i]));
  return any != 0;
}

/** This is in double, as a denominator near zero would show the round-off of a float. */
void ComputeIndex(const Index& index, const std::vector<TermSamples>& terms, const std::uint8_t* keep,
                  std::ptrdiff_t count, std::int16_t* values)
{
  constexpr std::ptrdiff_t Batch = 128;
  std::array<double, Batch> numerators{};
  std::array<double, Batch> denominators{};
  for (std::ptrdiff_t first = 0; first < count; first += Batch, keep += Batch, values += Batch)
  {
    const std::ptrdiff_t size = std::min(Batch, count - first);
    if (std::find(keep, keep + size, 1) == keep + size)
    {
      std::fill_n(values, size, NoIndex);
      continue;
    }
    numerators.fill(0);
    denominators.fill(index.constant);
    for (std::size_t term = 0; term < terms.size(); ++term)
    {
      const double zero = terms[term].plane->zero;
      const double above = index.terms[term].numerator * terms[term].plane->scale / IndexScale;
      const double below = index.terms[term].denominator * terms[term].plane->scale;
      const std::uint16_t* samples = terms[term].samples + first;
      for (std::ptrdiff_t i = 0; i < size; ++i)
      {
        numerators[i] += above * (samples[i] - zero);
        denominators[i] += below * (samples[i] - zero);
      }
    }
    std::array<std::int32_t, Batch> rounded{};
    for (std::ptrdiff_t i = 0; i < size; ++i)
    {
      // Raised above 0, where to cut off is to round down.
      const double raised = numerators[i] / denominators[i] + (0.5 - NoIndex);
      rounded[i] = static_cast<std::int32_t>(raised > 0 && raised < -2 * NoIndex ? raised : 0);
    }
    for (std::ptrdiff_t i = 0; i < size; ++i)
      values[i] = static_cast<std::int16_t>((rounded[i] & -keep[i]) + NoIndex);
  }
}

std::ptrdiff_t CountValid(const std::int16_t* values, std::ptrdiff_t count)
{
  std::int32_t valid = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
    valid += static_cast<std::int32_t>(values[i] != NoIndex);
  return valid;
}

void PixelMeans::Reset(std::ptrdiff_t count)
{
  m_Sums.assign(count, 0);
  m_Counts.assign(count, 0);
}

void PixelMeans::Add(const std::int16_t* values)
{
  for (std::size_t i = 0; i < m_Sums.size(); ++i)
  {
    m_Sums[i] += values[i] != NoIndex ? static_cast<float>(values[i]) : 0;
    m_Counts[i] += values[i] != NoIndex ? 1.0F : 0;
  }
}

void PixelMeans::Store(std::int16_t* values) const
{
  for (std::size_t i = 0; i < m_Sums.size(); ++i)
  {
    const float raised = m_Sums[i] / m_Counts[i] + (0.5F - NoIndex);
    values[i] = static_cast<std::int16_t>(static_cast<std::int32_t>(m_Counts[i] > 0 ? raised : 0) + NoIndex);
  }
}
} // namespace bfast::scenes
