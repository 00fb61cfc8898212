// This kernel runs the whole method for one window, in single precision.

#include "kernels/Kernels.h"
#include "kernels/SingleRoc.h"
#include "kernels/SingleSteps.h"
#include "kernels/SingleTest.h"

namespace bfast::cuda
{
namespace
{
/** Only stored samples can tell: a decoded difference may have been rounded to zero. */
template <class Sample>
__device__ bool IsConstant(const Chunk& chunk, const Row<Sample>& row, int begin)
{
  if (!chunk.row.copied)
    return false;
  Forwards walk(row.valid, begin);
  int left = CountValid(row.valid, begin, chunk.period.begin);
  const Sample first = left > 0 ? row.samples[Forwards(walk).Next()] : Sample();
  while (left > 0 && row.samples[walk.Next()] == first)
    --left;
  return left == 0;
}

template <int FixedTerms, class Sample>
__device__ bool FollowSteps(const Chunk& chunk, const Row<Sample>& row, const SingleFit<FixedTerms, Sample>& fit,
                            Outcome& outcome)
{
  bool isSure = false;
  Processes<float> singles;
  const auto follow = [&](auto& single, auto& kept)
  {
    // The window has taken the history's place in the row, so a process that looks back is left to Redo.cu.
    if constexpr (!std::remove_reference_t<decltype(single)>::LooksBack)
    {
      isSure = FollowStepsInSingle(chunk, row, fit, single, outcome);
      CopyFields(kept, single, [](float field) { return field; });
    }
  };
  VisitProcess(chunk.plan, follow, singles, outcome.processes);
  return isSure;
}

/** Gives the outcome its counts and status, and fits it if it can be tested. Returns false where that is in doubt. */
template <int FixedTerms, class Sample>
__device__ bool FitHistory(const Chunk& chunk, const Row<Sample>& row, int begin, SingleFit<FixedTerms, Sample>& fit,
                           Outcome& outcome)
{
  outcome.historyCount = CountValid(row.valid, begin, chunk.period.begin);
  outcome.monitorCount = CountValid(row.valid, chunk.period.begin, chunk.period.end);
  outcome.status = StatusFromCounts(chunk.plan, outcome.historyCount, outcome.monitorCount);
  if (outcome.IsTested() && IsConstant(chunk, row, begin))
    outcome.status = Status::Untestable;
  // A pixel that loses nothing to screening is fitted again too, as its warp would wait for the others.
  BFAST_NO_UNROLL
  for (bool screens = chunk.single.screen > 0; outcome.IsTested(); screens = false)
  {
    outcome.historyBegin = Forwards(row.valid, begin).Next();
    fit.Fit(outcome);
    if (!fit.IsSound() || (screens && !ScreenInSingle(chunk, row, fit, outcome)))
      return false;
    if (!screens)
      break;
  }
  outcome.residualSquares = fit.residualSquares;
  outcome.totalSquares = fit.totalSquares;
  return true;
}

template <int FixedTerms, class Sample>
__device__ int SelectHistory(const Chunk& chunk, const Row<Sample>& row, int pixel)
{
  if (chunk.plan.history == History::BaiPerron)
    return chunk.historyBegins[pixel];
  if (chunk.plan.history != History::Roc || IsConstant(chunk, row, 0))
    return chunk.plan.historyBegin;
  return chunk.doubtsAll ? Doubt::UnknownHistory : SelectByRoc<FixedTerms>(chunk, row, pixel);
}

template <int FixedTerms, class Sample>
__global__ void BFAST_ONE_WARP Fused(const Chunk chunk)
{
  extern __shared__ std::uint32_t sharedRows[];
  const auto firstPixel = static_cast<int>(blockIdx.x * WarpSize);
  const auto pixel = static_cast<int>(firstPixel + threadIdx.x);
  const bool masked = pixel < chunk.block.pixelCount && chunk.block.IsMasked(pixel);
  if (masked)
    RecordMasked(chunk.plan.resultBandCount, chunk.BandsOf(pixel));
  const bool open = pixel < chunk.block.pixelCount && !masked && IsOpen(chunk.plan, chunk.TallyOf(pixel));
  if (__ballot_sync(WholeWarp, open) == 0)
    return;

  std::uint32_t* longRows = chunk.longRows;
  Tile<Sample> tile(chunk, longRows != nullptr ? longRows + std::ptrdiff_t{firstPixel} * chunk.row.length : sharedRows,
                    firstPixel);
  tile.CopyHistory();
  __syncthreads();

  if (open)
    tile.CompleteHistory();
  const Row<Sample>& row = tile.OwnRow();
  const int begin = open ? SelectHistory<FixedTerms>(chunk, row, pixel) : 0;
  // Else the threads whose history is cut may go through all the rest apart from the others.
  __syncwarp();
  Outcome outcome;
  SingleFit<FixedTerms, Sample> fit(chunk, row);
  SingleTest<FixedTerms, Sample> sums(chunk, row, fit, outcome, pixel);
  bool sure = open && !chunk.doubtsAll && begin != Doubt::UnknownHistory && FitHistory(chunk, row, begin, fit, outcome);
  const bool monitors = sure && outcome.IsTested() && outcome.monitorCount > 0;
  if (monitors && !chunk.plan.IsStepwise())
    sums.Start();

  __syncthreads();
  tile.CopyWindow();
  __syncthreads();
  if (monitors)
  {
    tile.CompleteWindow();
    sure = chunk.plan.IsStepwise() ? FollowSteps(chunk, row, fit, outcome) : sums.Finish();
  }
  if (sure)
    chunk.Enter(pixel, outcome, fit);
  else if (open)
    chunk.doubts[atomicAdd(chunk.doubtCount, 1)] = {pixel, begin};
}
} // namespace

cudaError_t LaunchFused(Chunk chunk, cudaStream_t stream)
{
  const auto choose = [&](auto terms)
  {
    constexpr int Terms = decltype(terms)::value;
    return chunk.row.isShort ? Fused<Terms, std::uint16_t> : Fused<Terms, float>;
  };
  const std::size_t sharedBytes = chunk.longRows != nullptr ? 0 : chunk.row.TileBytes();
  void* arguments[] = {&chunk};
  return cudaLaunchKernel(reinterpret_cast<const void*>(VisitTermCount(chunk.plan.termCount, choose)),
                          dim3(CeilDivide(static_cast<int>(chunk.block.pixelCount), WarpSize)), dim3(WarpSize),
                          arguments, sharedBytes, stream);
}
} // namespace bfast::cuda
