// These kernels redo doubtful pixels in double precision. The method itself is that of core/pixel.

#include "core/pixel/State.h"
#include "kernels/Kernels.h"

namespace bfast::cuda
{
namespace
{
/** Writes the two matrices whose products with the plan's tables are the sums of the pixel's stable history. */
__device__ void WriteHistory(const Chunk& chunk, const RedoBatch& batch, int index, const Outcome& outcome)
{
  const int end = chunk.period.begin;
  const Series series = batch.RowOf(batch.series, index);
  const Strided<double> work = batch.RowOf(batch.work, index);
  const Strided<double> weights = batch.RowOf(batch.weights, index);
  const double level = series[min(outcome.historyBegin, end - 1)];
  batch.states[index].outcome = outcome;
  batch.states[index].level = level;
  for (int i = chunk.plan.historyBegin; i < end; ++i)
  {
    const bool stable = i >= outcome.historyBegin && IsValid(series[i]);
    work[i] = stable ? series[i] - level : 0;
    weights[i] = stable ? 1 : 0;
  }
}

/** Gathers the series, and chooses its stable history. */
template <int FixedTerms>
__device__ void Prepare(const Chunk& chunk, const RedoBatch& batch, int index)
{
  const PlanView& plan = chunk.plan;
  const int end = chunk.period.begin;
  const Doubt doubt = batch.doubts[index];
  const Strided<double> series = batch.RowOf(batch.series, index);
  const Strided<double> work = batch.RowOf(batch.work, index);
  LoadSeries(plan, chunk.block, doubt.pixel, series);
  batch.states[index].lastValue = series[chunk.period.end - 1];

  const int begin = doubt.historyBegin == Doubt::UnknownHistory ? SelectByRoc<FixedTerms>(plan, series, end, work)
                                                                : doubt.historyBegin;
  WriteHistory(chunk, batch, index, CountObservations(plan, chunk.period, series, begin));
}

template <int FixedTerms>
__device__ void Solve(const Chunk& chunk, const RedoBatch& batch, int index)
{
  using Size = ModelSize<FixedTerms>;
  const PlanView& plan = chunk.plan;
  RedoState& state = batch.states[index];
  if (!state.outcome.IsTested())
    return;
  const Strided<double> stored = batch.RowOf(batch.coefficients, index);
  double coefficients[Size::Capacity] = {};
  BFAST_UNROLL
  for (int term = 0; term < Size::Terms(plan); ++term)
    coefficients[term] = stored[term];

  if (FitByNormalEquations<FixedTerms>(plan, batch.RowOf(batch.sums, index), coefficients))
    coefficients[0] += state.level;
  else if (!FitByRotations<FixedTerms>(plan, batch.RowOf(batch.series, index), state.outcome.historyBegin,
                                       chunk.period.begin, coefficients))
    state.outcome.status = Status::Untestable;
  BFAST_UNROLL
  for (int term = 0; term < Size::Terms(plan); ++term)
    stored[term] = coefficients[term];
}

/** Puts the residuals of the series in place of the predictions. */
__device__ Series TakeResiduals(const Chunk& chunk, const RedoBatch& batch, int index, Series series)
{
  const Strided<double> residuals = batch.RowOf(batch.work, index);
  for (int i = batch.states[index].outcome.stableBegin; i < chunk.period.end; ++i)
    residuals[i] = series[i] - residuals[i];
  return residuals;
}

/** Goes from the predictions to the matrices of the second fit. */
__device__ void ScreenHistory(const Chunk& chunk, const RedoBatch& batch, int index)
{
  Outcome outcome = batch.states[index].outcome;
  const Strided<double> series = batch.RowOf(batch.series, index);
  if (outcome.IsTested())
    Screen(chunk.plan, chunk.period, series, TakeResiduals(chunk, batch, index, series), outcome);
  WriteHistory(chunk, batch, index, outcome);
}

/** Goes from the predictions to the result bands: residuals, sigma, process, boundary and magnitude. */
__device__ void Test(const Chunk& chunk, const RedoBatch& batch, int index)
{
  const Series series = batch.RowOf(batch.series, index);
  Outcome outcome = batch.states[index].outcome;
  const int pixel = batch.doubts[index].pixel;
  // A process that looks back also takes the values that screening has removed from the series.
  const bool reloads = chunk.plan.lookBack > 0 && chunk.plan.screen > 0;
  const Strided<double> viewed = batch.RowOf(reloads ? batch.weights : batch.series, index);
  if (reloads)
    LoadSeries(chunk.plan, chunk.block, pixel, viewed);
  if (outcome.IsTested())
    TestResiduals(chunk.plan, chunk.period, series, TakeResiduals(chunk, batch, index, viewed),
                  batch.RowOf(reinterpret_cast<float*>(batch.weights), index), outcome);
  const Strided<const double> coefficients = batch.RowOf(batch.coefficients, index);
  if (chunk.plan.state != nullptr)
    WriteState(chunk.plan, outcome, coefficients, series, batch.states[index].lastValue, chunk.BandsOf(pixel));
  chunk.Enter(pixel, outcome, coefficients);
}

template <RedoStep Step, int FixedTerms>
__global__ void BFAST_ONE_WARP Redo(const Chunk chunk, const RedoBatch batch)
{
  const auto index = static_cast<int>(blockIdx.x * WarpSize + threadIdx.x);
  if (index >= batch.count)
    return;
  if constexpr (Step == RedoStep::Prepare)
    Prepare<FixedTerms>(chunk, batch, index);
  else if constexpr (Step == RedoStep::Solve)
    Solve<FixedTerms>(chunk, batch, index);
  else if constexpr (Step == RedoStep::Screen)
    ScreenHistory(chunk, batch, index);
  else
    Test(chunk, batch, index);
}
} // namespace

cudaError_t LaunchRedo(RedoStep step, Chunk chunk, RedoBatch batch, cudaStream_t stream)
{
  const auto choose = [&](auto terms)
  {
    constexpr int Terms = decltype(terms)::value;
    return step == RedoStep::Prepare  ? Redo<RedoStep::Prepare, Terms>
           : step == RedoStep::Solve  ? Redo<RedoStep::Solve, Terms>
           : step == RedoStep::Screen ? Redo<RedoStep::Screen, 0>
                                      : Redo<RedoStep::Test, 0>;
  };
  void* arguments[] = {&chunk, &batch};
  return cudaLaunchKernel(reinterpret_cast<const void*>(VisitTermCount(chunk.plan.termCount, choose)),
                          dim3(CeilDivide(batch.count, WarpSize)), dim3(WarpSize), arguments, 0, stream);
}
} // namespace bfast::cuda
