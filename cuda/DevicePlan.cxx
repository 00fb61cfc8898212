#include "DevicePlan.h"

#include <algorithm>

namespace bfast::cuda
{
namespace
{
std::vector<float> PadDesign(const PlanView& plan)
{
  const std::ptrdiff_t length = CeilDivide(plan.termCount, 4) * 4;
  std::vector<float> design(length * plan.observationCount);
  for (int i = 0; i < plan.observationCount; ++i)
  {
    float* row = &design[i * length];
    std::copy_n(plan.Regressors(i), plan.termCount, row);
    row[0] = plan.termCount > 1 ? static_cast<float>(plan.Regressors(i)[1] - row[1]) : 0;
  }
  return design;
}
} // namespace

bool SharesScale(const PlanView& plan)
{
  const Source& first = plan.sources[0];
  const auto isAlike = [&](const Source& source)
  { return source.scale == first.scale && source.offset == first.offset; };
  return std::isnormal(static_cast<float>(first.scale)) &&
         std::all_of(plan.sources, plan.sources + plan.sourceCount, isAlike);
}

template <class T>
const T* DevicePlan::Upload(const T* values, std::ptrdiff_t count, const Stream& stream)
{
  T* copy = m_Memory.Reserve<T>(count);
  stream.QueueCopy(copy, values, count, cudaMemcpyHostToDevice);
  stream.Wait();
  return copy;
}

DevicePlan::DevicePlan(Plan plan)
  : m_Plan(std::move(plan)), m_View(m_Plan.View()), m_Numberings{{{{m_Plan.UsedBands(), Interleaving::ByBand}},
                                                                  {{m_Plan.UsedBands(), Interleaving::ByPixel}}}}
{
  const PlanView& host = OnHost();
  const Stream stream;
  const std::ptrdiff_t observations = host.observationCount;
  m_View.observations = Upload(host.observations, observations, stream);
  m_View.periods = Upload(host.periods, host.periodCount, stream);
  m_View.layers = Upload(host.layers, host.layerCount, stream);
  m_View.state = host.state != nullptr ? Upload(host.state, 1, stream) : nullptr;
  m_View.design = Upload(host.design, observations * host.termCount, stream);
  m_View.products = Upload(host.products, observations * host.productCount, stream);
  m_View.gram = Upload(host.gram, Triangle(host.termCount), stream);
  m_View.logarithms = Upload(host.logarithms, observations + 1, stream);

  const std::vector<float> design = PadDesign(host);
  const std::vector<float> logarithms(host.logarithms, host.logarithms + observations + 1);
  m_Single.design = Upload(design.data(), static_cast<std::ptrdiff_t>(design.size()), stream);
  m_Single.logarithms = Upload(logarithms.data(), observations + 1, stream);
  m_Single.screen = ToSingle(host.screen);
  UploadSources(stream);
}

void DevicePlan::UploadSources(const Stream& stream)
{
  const PlanView& host = OnHost();
  const bool shared = SharesScale(host);
  m_Single.scale = shared ? host.sources[0].scale : 1;
  m_Single.singleScale = static_cast<float>(m_Single.scale);
  m_Single.offset = shared ? host.sources[0].offset : 0;
  std::vector<NarrowRule> rules(shared ? host.sourceCount : 0);
  std::transform(host.sources, host.sources + rules.size(), rules.begin(), MakeNarrowRule);
  m_Single.rules = Upload(rules.data(), static_cast<std::ptrdiff_t>(rules.size()), stream);

  for (Numbering& numbering : m_Numberings)
  {
    std::vector<Source> sources(host.sources, host.sources + host.sourceCount);
    for (Source& source : sources)
      source.band = numbering.packing.PlaceOf(source.band);
    numbering.singleSources = numbering.sources = Upload(sources.data(), host.sourceCount, stream);
    if (!shared)
      continue;
    for (Source& source : sources)
    {
      source.scale = 1;
      source.offset = 0;
    }
    numbering.singleSources = Upload(sources.data(), host.sourceCount, stream);
  }
}

void DevicePlan::Describe(Interleaving interleaving, Chunk& chunk) const
{
  chunk.plan = m_View;
  chunk.plan.sources = Of(interleaving).sources;
  chunk.single = m_Single;
  chunk.single.sources = Of(interleaving).singleSources;
}

RowShape DevicePlan::RowShapeOf(SampleType type, const Period& period) const
{
  RowShape shape{};
  // Filling may carry a value back from after the window.
  shape.observationCount = m_View.fill ? m_View.observationCount : period.end;
  shape.copied = m_Single.rules != nullptr && m_View.sourceCount == m_View.observationCount && IsNarrow(type);
  shape.isShort = shape.copied && SizeOf(type) <= 2;
  shape.roomAt = shape.observationCount / WordBits + 1;
  const int perWord = shape.isShort ? 2 : 1;
  const int windowWords = CeilDivide(period.end - period.begin, perWord);
  const int headStart = shape.isShort && !m_View.IsStepwise() ? windowWords : 0;
  shape.windowAt = shape.roomAt + headStart;
  // Rows of odd length start in different banks of shared memory.
  shape.length = (shape.roomAt + std::max(CeilDivide(period.begin, perWord), headStart + windowWords)) | 1;
  return shape;
}
} // namespace bfast::cuda
