#include "Kernels.h"
#include "Steps.h"

namespace bfast::cuda
{
namespace
{
constexpr unsigned ThreadsPerBlock = 128;

template <Kernel Which, int FixedTerms>
__global__ void __launch_bounds__(ThreadsPerBlock) RunStep(const Chunk chunk)
{
  const std::ptrdiff_t pixel = static_cast<std::ptrdiff_t>(blockIdx.x) * blockDim.x + threadIdx.x;
  if (pixel >= chunk.block.pixelCount)
    return;
  if constexpr (Which == Kernel::Load)
    LoadPixel(chunk, pixel);
  else if constexpr (Which == Kernel::Prepare)
    PreparePixel<FixedTerms>(chunk, pixel);
  else if constexpr (Which == Kernel::Solve)
    SolvePixel<FixedTerms>(chunk, pixel);
  else
    TestPixel(chunk, pixel);
}
} // namespace

cudaError_t Launch(Kernel kernel, Chunk chunk, cudaStream_t stream)
{
  const bool fixed = chunk.plan.termCount == DefaultTerms;
  void (*const functions[])(Chunk) = {
      RunStep<Kernel::Load, 0>, fixed ? RunStep<Kernel::Prepare, DefaultTerms> : RunStep<Kernel::Prepare, 0>,
      fixed ? RunStep<Kernel::Solve, DefaultTerms> : RunStep<Kernel::Solve, 0>, RunStep<Kernel::Test, 0>};
  const auto blocks = static_cast<unsigned>((chunk.block.pixelCount + ThreadsPerBlock - 1) / ThreadsPerBlock);
  void* arguments[] = {&chunk};
  return cudaLaunchKernel(reinterpret_cast<const void*>(functions[static_cast<int>(kernel)]), dim3(blocks),
                          dim3(ThreadsPerBlock), arguments, 0, stream);
}
} // namespace bfast::cuda
