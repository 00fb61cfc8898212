#include "core/engine/PixelSample.h"

#include "core/plan/PlanView.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <random>

namespace bfast
{
namespace
{
/** Stores a number from 0 to 1 in a part of the source's valid range that even a signed byte has. */
template <class Sample>
Sample StoreValue(const Source& source, double share)
{
  const double lowest = std::max<double>(source.lowest, std::numeric_limits<Sample>::lowest());
  const double highest = std::min<double>(source.highest, std::numeric_limits<Sample>::max());
  if (!(lowest <= highest))
    return 0;
  const double span = std::min(120.0, highest - lowest);
  const double stored = std::max(lowest, std::min(1.0, highest - span)) + span * std::clamp(share, 0.0, 1.0);
  return static_cast<Sample>(std::clamp<double>(stored, lowest, highest));
}

template <class Sample>
std::optional<Sample> GapOf(const Source& source)
{
  if (std::is_floating_point_v<Sample>)
    return std::numeric_limits<Sample>::quiet_NaN();
  for (const double noData : {source.noData, source.otherNoData})
    if (noData >= std::numeric_limits<Sample>::lowest() && noData <= std::numeric_limits<Sample>::max())
      return static_cast<Sample>(noData);
  return std::nullopt;
}

template <class Sample>
void SimulateSeries(const PlanView& plan, std::mt19937& random, std::vector<Sample>& bands)
{
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  const double missing = 0.6 * uniform(random);
  const double firstChanged = 1.5 * plan.observationCount * uniform(random);
  const double step = 0.1 * normal(random);
  for (int i = 0; i < plan.observationCount; ++i)
  {
    const Observation& observation = plan.observations[i];
    const double mean = 0.5 + 0.1 * std::sin(2 * M_PI * observation.time) + (i >= firstChanged ? step : 0);
    for (int s = 0; s < observation.sourceCount; ++s)
    {
      const Source& source = plan.sources[observation.firstSource + s];
      const auto value = StoreValue<Sample>(source, mean + 0.03 * normal(random));
      bands[source.band] = uniform(random) < missing ? GapOf<Sample>(source).value_or(value) : value;
    }
  }
}
} // namespace

void PixelSample::Append(const BlockView& block)
{
  m_Type = block.type;
  const std::ptrdiff_t size = SizeOf(m_Type);
  for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
  {
    m_Mask.push_back(block.IsMasked(pixel) ? 0 : 1);
    const std::size_t first = m_Samples.size();
    m_Samples.resize(first + m_Plan.InputBandCount() * size);
    for (const int band : m_Plan.UsedBands())
      std::memcpy(&m_Samples[first + band * size],
                  static_cast<const std::byte*>(block.samples) +
                      (pixel * block.pixelStride + band * block.bandStride) * size,
                  size);
  }
}

BlockView PixelSample::View() const
{
  return {m_Samples.data(),        m_Type, static_cast<std::ptrdiff_t>(m_Mask.size()),
          m_Plan.InputBandCount(), 1,      m_Mask.data()};
}

PixelSample SimulatePixels(const Plan& plan, int pixelCount)
{
  PixelSample sample(plan);
  std::mt19937 random(1);
  const SampleType type = plan.View().sampleType;
  VisitSampleType(type,
                  [&](auto zero)
                  {
                    std::vector<decltype(zero)> bands(plan.InputBandCount());
                    for (int pixel = 0; pixel < pixelCount; ++pixel)
                    {
                      SimulateSeries(plan.View(), random, bands);
                      sample.Append({bands.data(), type, 1, plan.InputBandCount(), 1});
                    }
                  });
  return sample;
}
} // namespace bfast
