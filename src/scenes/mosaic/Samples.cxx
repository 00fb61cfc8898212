#include "scenes/mosaic/Samples.h"

#include "core/AlsoForAvx2.h"

#include <algorithm>
#include <cmath>

namespace bfast::scenes
{
BFAST_ALSO_FOR_AVX2
void TurnCodesIntoFlags(std::uint16_t* samples, std::ptrdiff_t count)
{
  // This is 1 << code, in steps that become vector code on every CPU.
  for (std::ptrdiff_t i = 0; i < count; ++i)
  {
    const std::uint16_t code = samples[i] > 15 ? 15 : samples[i];
    samples[i] = static_cast<std::uint16_t>((1 + (code & 1)) * (1 + 3 * (code >> 1 & 1)) * (1 + 15 * (code >> 2 & 1)) *
                                            (1 + 255 * (code >> 3)));
  }
}

BFAST_ALSO_FOR_AVX2
bool KeepWhere(const Plane& plane, const std::uint16_t* samples, std::ptrdiff_t count, std::uint8_t* keep)
{
  // A copy, which the stores cannot be taken to change.
  const SampleRule rule = plane;
  std::uint8_t any = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
    any |= keep[i] &= static_cast<std::uint8_t>(rule.Keeps(samples[i]));
  return any != 0;
}

void MeasureToClouds(const Plane& mask, const std::uint16_t* samples, const Area& area,
                     std::vector<std::uint8_t>& distances)
{
  distances.resize(area.PixelCount());
  const std::ptrdiff_t width = area.width;
  for (std::uint8_t* row = distances.data(); row != distances.data() + distances.size(); row += width, samples += width)
  {
    int distance = UINT8_MAX;
    for (std::ptrdiff_t x = 0; x < width; ++x)
    {
      distance = (samples[x] & mask.cloudBits) != 0 && samples[x] != mask.fill ? 0 : std::min(distance + 1, UINT8_MAX);
      row[x] = static_cast<std::uint8_t>(distance);
    }
    for (std::ptrdiff_t x = width - 1; x > 0; --x)
      row[x - 1] = static_cast<std::uint8_t>(std::min<int>(row[x - 1], row[x] + 1));
  }
}

void MaskAroundClouds(const std::uint8_t* distances, const Area& around, double radius, const Area& area,
                      std::uint8_t* keep)
{
  const auto reach = static_cast<int>(radius);
  const std::ptrdiff_t count = area.width;
  for (int y = area.y; y < area.y + area.height; ++y, keep += count)
    for (int other = std::max(around.y, y - reach); other <= std::min(around.y + around.height - 1, y + reach); ++other)
    {
      const auto halfChord = static_cast<std::uint8_t>(std::sqrt(radius * radius - (other - y) * (other - y)));
      const std::uint8_t* row = distances + around.IndexOf(area.x, other);
      for (std::ptrdiff_t x = 0; x < count; ++x)
        keep[x] &= static_cast<std::uint8_t>(row[x] > halfChord);
    }
}

bool ConvertReals(const Plane& plane, float* reals, std::ptrdiff_t count, std::uint8_t* keep)
{
  const bool isLinear = plane.holds == Plane::Holds::Power || plane.holds == Plane::Holds::Amplitude;
  const float factor = !isLinear ? static_cast<float>(plane.scale) : plane.holds == Plane::Holds::Power ? 10 : 20;
  std::ptrdiff_t negative = 0, positive = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
  {
    const float stored = reals[i];
    const bool isValue = stored >= plane.lowestReal && stored <= plane.highestReal && stored != plane.realFill &&
                         stored != plane.declaredFill;
    // Noise that has been subtracted leaves a power a little below 0, and a fill lies far below.
    negative += isValue && stored < -1 && stored > -99 ? 1 : 0;
    positive += isValue && stored > 0 ? 1 : 0;
    keep[i] &= static_cast<std::uint8_t>(isValue && (!isLinear || stored > 0));
    reals[i] = factor * (isLinear && keep[i] != 0 ? std::log10(stored) : stored);
  }
  return !isLinear || negative <= positive;
}

/** This is in double, as a denominator near zero would show the round-off of a float. */
BFAST_ALSO_FOR_AVX2
void ComputeRatio(const Index& index, const std::vector<TermSamples>& terms, const std::uint8_t* keep,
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
      const double above = index.terms[term].numerator * terms[term].plane->scale / index.scale;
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

std::ptrdiff_t ComputeFunction(const Index::Function& function, double scale, const std::vector<TermSamples>& terms,
                               const std::uint8_t* keep, std::ptrdiff_t count, std::int16_t* values)
{
  std::vector<double> bands(terms.size());
  std::ptrdiff_t beyond = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
  {
    values[i] = NoIndex;
    if (keep[i] == 0)
      continue;
    for (std::size_t term = 0; term < terms.size(); ++term)
    {
      const auto& [plane, samples, reals] = terms[term];
      bands[term] = reals != nullptr ? reals[i] : (samples[i] - plane->zero) * plane->scale;
    }
    const double raised = function(bands.data()) / scale + (0.5 - NoIndex);
    if (raised >= 1 && raised < -2 * NoIndex)
      values[i] = static_cast<std::int16_t>(static_cast<std::int32_t>(raised) + NoIndex);
    else
      beyond += std::isfinite(raised) ? 1 : 0;
  }
  return beyond;
}

BFAST_ALSO_FOR_AVX2
std::ptrdiff_t CountValid(const std::int16_t* values, std::ptrdiff_t count)
{
  std::int32_t valid = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
    valid += static_cast<std::int32_t>(values[i] != NoIndex);
  return valid;
}

Powers::Powers(double scale) : m_Scale(scale), m_Powers(std::size_t{1} << 16)
{
  for (int value = NoIndex + 1; value <= INT16_MAX; ++value)
    m_Powers[value - NoIndex] = static_cast<float>(std::pow(10, value * scale / 10));
}

std::int16_t Powers::Stored(float power) const
{
  return static_cast<std::int16_t>(
      power > 0 ? std::lround(std::clamp<double>(10 * std::log10(power) / m_Scale, -INT16_MAX, INT16_MAX)) : NoIndex);
}

void PixelMeans::Reset(std::ptrdiff_t count, const Powers* powers)
{
  m_Powers = powers;
  m_Sums.assign(count, 0);
  m_Counts.assign(count, 0);
}

void PixelMeans::Add(const std::int16_t* values)
{
  for (std::size_t i = 0; i < m_Sums.size(); ++i)
    m_Counts[i] += values[i] != NoIndex ? 1.0F : 0;
  if (m_Powers != nullptr)
    for (std::size_t i = 0; i < m_Sums.size(); ++i)
      m_Sums[i] += m_Powers->Of(values[i]);
  else
    for (std::size_t i = 0; i < m_Sums.size(); ++i)
      m_Sums[i] += values[i] != NoIndex ? static_cast<float>(values[i]) : 0;
}

void PixelMeans::Store(std::int16_t* values) const
{
  if (m_Powers != nullptr)
  {
    for (std::size_t i = 0; i < m_Sums.size(); ++i)
      values[i] = m_Powers->Stored(m_Sums[i] / m_Counts[i]);
    return;
  }
  for (std::size_t i = 0; i < m_Sums.size(); ++i)
  {
    const float raised = m_Sums[i] / m_Counts[i] + (0.5F - NoIndex);
    values[i] = static_cast<std::int16_t>(static_cast<std::int32_t>(m_Counts[i] > 0 ? raised : 0) + NoIndex);
  }
}
} // namespace bfast::scenes
