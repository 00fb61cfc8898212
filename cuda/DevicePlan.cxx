#include "DevicePlan.h"

#include "core/pixel/Fit.h"

#include <algorithm>

namespace bfast::cuda
{
namespace
{
/** For each window, (X'X)^-1 x of every history row x. */
std::vector<std::vector<double>> ComputeInverses(const PlanView& plan)
{
  constexpr std::int64_t MostNumbers = 4 << 20;
  if (!plan.HasFixedHistory() || std::int64_t{plan.periodCount} * plan.observationCount * plan.termCount > MostNumbers)
    return {};
  std::vector<std::vector<double>> inverses;
  std::vector<double> sums(plan.productCount);
  for (int window = 0, summed = plan.historyBegin; window < plan.periodCount; ++window)
  {
    const int end = plan.periods[window].begin;
    for (; summed < end; ++summed)
      for (int product = 0; product < plan.productCount; ++product)
        sums[product] += plan.products[summed * plan.productCount + product];
    std::vector<double>& inverse = inverses.emplace_back(plan.Regressors(plan.historyBegin), plan.Regressors(end));
    for (std::size_t row = 0; row < inverse.size(); row += plan.termCount)
      if (!FitByNormalEquations(plan, {sums.data(), 1}, &inverse[row]))
        return {};
  }
  return inverses;
}
} // namespace

template <class T>
const T* DevicePlan::Upload(const T* values, std::ptrdiff_t count, cudaStream_t stream)
{
  const auto bytes = static_cast<std::ptrdiff_t>(count * sizeof(T));
  T* copy = reinterpret_cast<T*>(m_Memory.emplace_back(AllocateOnDevice<std::byte>(bytes)).get());
  QueueCopy(copy, values, count, cudaMemcpyHostToDevice, stream);
  Check(cudaStreamSynchronize(stream), "to copy the plan");
  return copy;
}

DevicePlan::DevicePlan(Plan plan) : m_Plan(std::move(plan)), m_View(m_Plan.View())
{
  const PlanView& host = m_Plan.View();
  const std::vector<int>& used = m_Plan.UsedBands();
  std::vector<Source> sources(host.sources, host.sources + host.sourceCount);
  for (Source& source : sources)
    source.band = static_cast<int>(std::lower_bound(used.begin(), used.end(), source.band) - used.begin());

  const Stream stream = MakeStream();
  const std::ptrdiff_t observations = host.observationCount;
  m_View.sources = Upload(sources.data(), host.sourceCount, stream.get());
  m_View.observations = Upload(host.observations, observations, stream.get());
  m_View.periods = Upload(host.periods, host.periodCount, stream.get());
  m_View.layers = Upload(host.layers, host.layerCount, stream.get());
  m_View.design = Upload(host.design, observations * host.termCount, stream.get());
  m_View.products = Upload(host.products, observations * host.productCount, stream.get());
  m_View.gram = Upload(host.gram, Triangle(host.termCount), stream.get());
  m_View.logarithms = Upload(host.logarithms, observations + 1, stream.get());
  for (const std::vector<double>& inverse : ComputeInverses(host))
    m_Inverses.push_back(Upload(inverse.data(), static_cast<std::ptrdiff_t>(inverse.size()), stream.get()));
}
} // namespace bfast::cuda
