#include "Chunk.h"
#include "KernelLanguage.h"
#include "StandIn.h"

#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <numeric>
#include <random>
#include <vector>

struct CUstream_st
{
  std::vector<std::function<void()>> work;
};

namespace standin
{
namespace
{
using Allocations = std::map<const char*, std::size_t>;
using Lock = std::lock_guard<std::recursive_mutex>;

Device FreshDevice()
{
  const char* memory = std::getenv("BFAST_STANDIN_MEMORY");
  return {memory != nullptr ? std::strtoull(memory, nullptr, 10) : 16U << 20,
          std::getenv("BFAST_STANDIN_WRONG") != nullptr};
}

struct State
{
  std::recursive_mutex mutex;
  Device device = FreshDevice();
  Allocations onDevice;
  Allocations pinned;
  std::size_t used = 0;
  int busy = 0;
  std::mt19937 random{1};
} state;

bool Holds(const Allocations& allocations, const void* first, std::size_t bytes)
{
  const Lock lock(state.mutex);
  auto block = allocations.upper_bound(static_cast<const char*>(first));
  if (block == allocations.begin())
    return false;
  --block;
  return static_cast<std::size_t>(static_cast<const char*>(first) - block->first) + bytes <= block->second;
}

void OpenDeviceMemory([[maybe_unused]] bool open)
{
#ifdef __SANITIZE_ADDRESS__
  for (const auto& [first, bytes] : state.onDevice)
    (open ? __asan_unpoison_memory_region : __asan_poison_memory_region)(first, bytes);
#endif
}

cudaError_t Allocate(Allocations& allocations, void** pointer, std::size_t bytes)
{
  const Lock lock(state.mutex);
  const std::size_t deviceBytes = &allocations == &state.onDevice ? bytes : 0;
  if (Fails() || state.used + deviceBytes > state.device.memory)
    return cudaErrorMemoryAllocation;
  *pointer = std::memset(std::malloc(bytes), 0xFF, bytes);
  allocations[static_cast<const char*>(*pointer)] = bytes;
  state.used += deviceBytes;
  ++state.device.allocations;
  ++state.device.liveResources;
  ASAN_POISON_MEMORY_REGION(*pointer, deviceBytes);
  return cudaSuccess;
}

cudaError_t Release(Allocations& allocations, void* pointer)
{
  const Lock lock(state.mutex);
  const auto block = allocations.extract(static_cast<const char*>(pointer));
  if (!block)
    return cudaErrorInvalidValue;
  state.used -= &allocations == &state.onDevice ? block.mapped() : 0;
  --state.device.liveResources;
  std::free(pointer);
  return cudaSuccess;
}

bool PointsOnlyToDevice(const bfast::cuda::Chunk& chunk)
{
  const bfast::PlanView& plan = chunk.plan;
  const std::initializer_list<const void*> pointers{
      plan.sources,        plan.observations, plan.periods,       plan.layerCount > 0 ? plan.layers : nullptr,
      plan.design,         plan.products,     plan.gram,          plan.logarithms,
      chunk.block.samples, chunk.block.mask,  chunk.series,       chunk.work,
      chunk.weights,       chunk.sums,        chunk.coefficients, chunk.sharedCoefficients,
      chunk.historyBegins, chunk.states,      chunk.needs,        chunk.results};
  return std::all_of(pointers.begin(), pointers.end(),
                     [](const void* pointer) { return pointer == nullptr || IsOnDevice(pointer, 1); });
}

std::vector<unsigned> Shuffled(unsigned count)
{
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), state.random);
  return order;
}
} // namespace

Device& GetDevice()
{
  return state.device;
}

void Reset()
{
  state.device = FreshDevice();
}

bool Fails()
{
  const Lock lock(state.mutex);
  return ++state.device.calls == state.device.failingCall;
}

bool IsOnDevice(const void* first, std::size_t bytes)
{
  return Holds(state.onDevice, first, bytes);
}

void Queue(CUstream_st* stream, std::function<void()> work)
{
  const Lock lock(state.mutex);
  state.busy += stream->work.empty() ? 1 : 0;
  state.device.busiest = std::max(state.device.busiest, state.busy);
  stream->work.push_back(std::move(work));
}
} // namespace standin

using namespace standin;

/** The driver's, which -engine auto asks first. */
extern "C" int cuInit(unsigned /*flags*/) // NOLINT(readability-identifier-naming)
{
  return 0;
}

const char* cudaGetErrorString(cudaError_t error)
{
  return error == cudaErrorMemoryAllocation ? "out of memory"
         : error == cudaErrorLaunchFailure  ? "unspecified launch failure"
                                            : "invalid argument";
}

cudaError_t cudaGetDeviceCount(int* count)
{
  *count = 2;
  return Fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaSetDevice(int device)
{
  return device < 0 || device > 1 ? cudaErrorInvalidDevice : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int /*device*/)
{
  std::strncpy(prop->name, "stand-in", sizeof prop->name);
  return Fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total)
{
  *total = state.device.memory;
  *free = *total - state.used;
  return Fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMalloc(void** devPtr, size_t size)
{
  return Allocate(state.onDevice, devPtr, size);
}

cudaError_t cudaMallocHost(void** ptr, size_t size)
{
  return Allocate(state.pinned, ptr, size);
}

cudaError_t cudaFree(void* devPtr)
{
  return Release(state.onDevice, devPtr);
}

cudaError_t cudaFreeHost(void* ptr)
{
  return Release(state.pinned, ptr);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/)
{
  if (Fails())
    return cudaErrorUnknown;
  *pStream = new CUstream_st;
  ++state.device.liveResources;
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
  state.busy -= stream->work.empty() ? 0 : 1;
  --state.device.liveResources;
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream)
{
  const Lock lock(state.mutex);
  if (stream->work.empty())
    return cudaSuccess;
  OpenDeviceMemory(true);
  for (const std::function<void()>& work : stream->work)
    work();
  OpenDeviceMemory(false);
  stream->work.clear();
  --state.busy;
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind, cudaStream_t stream)
{
  const Lock lock(state.mutex);
  const bool sends = kind == cudaMemcpyHostToDevice;
  if (Fails() || IsOnDevice(dst, count) != sends || IsOnDevice(src, count) == sends)
    return cudaErrorInvalidValue;
  // Only pinned copies are counted, as only they run beside kernels.
  if (Holds(state.pinned, sends ? src : dst, count))
    (sends ? state.device.bytesSent : state.device.bytesReturned) += count;
  Queue(stream, [=] { std::memcpy(dst, src, count); });
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream)
{
  if (Fails() || !IsOnDevice(devPtr, count))
    return cudaErrorInvalidValue;
  Queue(stream, [=] { std::memset(devPtr, value, count); });
  return cudaSuccess;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the header's would hide the kernel's variables.
cudaError_t cudaLaunchKernel(const void* func, dim3 grid, dim3 block, void** args, size_t /*sharedMem*/,
                             cudaStream_t stream)
{
  const auto chunk = *static_cast<const bfast::cuda::Chunk*>(args[0]);
  if (Fails())
    return cudaErrorLaunchFailure;
  if (grid.x == 0 || block.x == 0 || block.x > 1024 || !PointsOnlyToDevice(chunk))
    return cudaErrorInvalidValue;
  const auto kernel = reinterpret_cast<void (*)(bfast::cuda::Chunk)>(const_cast<void*>(func));
  Queue(stream,
        [=]
        {
          blockDim = block;
          for (const unsigned blockNumber : Shuffled(grid.x))
            for (const unsigned threadNumber : Shuffled(block.x))
            {
              blockIdx.x = blockNumber;
              threadIdx.x = threadNumber;
              kernel(chunk);
            }
        });
  return cudaSuccess;
}
