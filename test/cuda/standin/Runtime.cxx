// Devices, memory, streams and copies.

#include "StandIn.h"

#include <cuda_runtime_api.h>
#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

// The stand-in is built once, for programs with and without ASan.
#pragma weak __asan_poison_memory_region
#pragma weak __asan_unpoison_memory_region

/** The engine uses each from one thread at a time. */
struct CUstream_st
{
  std::vector<std::function<void()>> work;
};

struct CUevent_st
{
  bool sleeps;
  CUstream_st* stream = nullptr;
  std::size_t workBefore = 0;
};

namespace standin
{
namespace
{
using Allocations = std::map<std::uintptr_t, ptx::Allocation>;
using Lock = std::lock_guard<std::recursive_mutex>;

Device FreshDevice()
{
  const char* memory = std::getenv("BFAST_STANDIN_MEMORY");
  Device device;
  device.memory = memory != nullptr ? std::strtoull(memory, nullptr, 10) : 16U << 20;
  device.multipliesWrongly = std::getenv("BFAST_STANDIN_WRONG") != nullptr;
  return device;
}

struct State
{
  std::recursive_mutex mutex;
  Device device = FreshDevice();
  Allocations onDevice;
  Allocations pinned;
  std::size_t used = 0;
} state;

thread_local std::string kernelFault;

ptx::Allocation* Find(Allocations& allocations, const void* first, std::size_t bytes)
{
  const Lock lock(state.mutex);
  const auto address = reinterpret_cast<std::uintptr_t>(first);
  const auto after = allocations.upper_bound(address);
  if (after == allocations.begin())
    return nullptr;
  ptx::Allocation& allocation = std::prev(after)->second;
  return address - allocation.address + bytes <= allocation.bytes ? &allocation : nullptr;
}

void CloseToHost(const void* first, std::size_t bytes, bool closed = true)
{
  if (__asan_poison_memory_region != nullptr)
    (closed ? __asan_poison_memory_region : __asan_unpoison_memory_region)(first, bytes);
}

/** Queues work of the host's on device memory. */
void QueueOpening(cudaStream_t stream, const void* onDevice, std::size_t bytes, const std::function<void()>& work)
{
  Queue(stream,
        [=]
        {
          CloseToHost(onDevice, bytes, false);
          work();
          CloseToHost(onDevice, bytes);
        });
}

cudaError_t Allocate(Allocations& allocations, void** pointer, std::size_t bytes)
{
  const Lock lock(state.mutex);
  const std::size_t deviceBytes = &allocations == &state.onDevice ? bytes : 0;
  if (Fails() || state.used + deviceBytes > state.device.memory || posix_memalign(pointer, 256, bytes) != 0)
    return cudaErrorMemoryAllocation;
  const auto address = reinterpret_cast<std::uintptr_t>(std::memset(*pointer, 0xFF, bytes));
  allocations[address] = {address, bytes, false};
  state.used += deviceBytes;
  ++state.device.allocations;
  ++state.device.liveResources;
  CloseToHost(*pointer, deviceBytes);
  return cudaSuccess;
}

cudaError_t Release(Allocations& allocations, void* pointer)
{
  const Lock lock(state.mutex);
  const auto block = allocations.extract(reinterpret_cast<std::uintptr_t>(pointer));
  if (!block)
    return cudaErrorInvalidValue;
  state.used -= &allocations == &state.onDevice ? block.mapped().bytes : 0;
  --state.device.liveResources;
  std::free(pointer);
  return cudaSuccess;
}

template <class Handle>
cudaError_t Create(Handle** handle, const Handle& contents)
{
  if (Fails())
    return cudaErrorUnknown;
  *handle = new Handle(contents);
  Update([](Device& device) { ++device.liveResources; });
  return cudaSuccess;
}

template <class Handle>
cudaError_t Destroy(Handle* handle)
{
  delete handle;
  Update([](Device& device) { --device.liveResources; });
  return cudaSuccess;
}

/** Does the first so many pieces of the stream's work. */
cudaError_t Wait(CUstream_st& stream, std::size_t count, bool sleeps)
{
  Update([&](Device& device) { device.spinningWaits += sleeps ? 0 : 1; });
  if (state.device.beforeWait)
    state.device.beforeWait();
  const std::vector<std::function<void()>> due(stream.work.begin(), stream.work.begin() + count);
  stream.work.erase(stream.work.begin(), stream.work.begin() + count);
  try
  {
    for (const std::function<void()>& work : due)
      work();
  }
  catch (const ptx::Fault& fault)
  {
    kernelFault = fault.what();
    return cudaErrorIllegalAddress;
  }
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t QueueCopy(void* target, const void* source, std::size_t pitch, std::size_t width, std::size_t height,
                      cudaMemcpyKind kind, cudaStream_t stream)
{
  const Lock lock(state.mutex);
  const bool sends = kind == cudaMemcpyHostToDevice;
  const std::size_t extent = (height - 1) * pitch + width;
  if (Fails() || width > pitch || IsOnDevice(target, extent) != sends || IsOnDevice(source, extent) == sends)
    return cudaErrorInvalidValue;
  // Pixels pass through pinned memory, so that their copies run beside kernels. What does not is a table.
  if (Find(state.pinned, sends ? source : target, extent) != nullptr)
    (sends ? state.device.bytesSent : state.device.bytesReturned) += width * height;
  else if (sends)
    Find(state.onDevice, target, extent)->isTable = true;
  QueueOpening(stream, sends ? target : source, extent,
               [=]
               {
                 for (std::size_t at = 0; at < extent; at += pitch)
                   std::memcpy(static_cast<char*>(target) + at, static_cast<const char*>(source) + at, width);
               });
  return cudaSuccess;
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

void Update(const std::function<void(Device&)>& change)
{
  const Lock lock(state.mutex);
  change(state.device);
}

bool Fails()
{
  const Lock lock(state.mutex);
  return ++state.device.calls == state.device.failingCall;
}

bool IsOnDevice(const void* first, std::size_t bytes)
{
  return Find(state.onDevice, first, bytes) != nullptr;
}

std::vector<ptx::Allocation> DeviceAllocations()
{
  const Lock lock(state.mutex);
  std::vector<ptx::Allocation> all;
  for (const auto& [address, allocation] : state.onDevice)
    all.push_back(allocation);
  return all;
}

void Queue(CUstream_st* stream, std::function<void()> work)
{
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
         : error == cudaErrorIllegalAddress ? kernelFault.c_str()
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
  return Create(pStream, {});
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
  return Destroy(stream);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream)
{
  return Wait(*stream, stream->work.size(), false);
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags)
{
  return Create(event, {(flags & cudaEventBlockingSync) != 0});
}

cudaError_t cudaEventDestroy(cudaEvent_t event)
{
  return Destroy(event);
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream)
{
  *event = {event->sleeps, stream, stream->work.size()};
  return Fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event)
{
  return Wait(*event->stream, std::exchange(event->workBefore, 0), event->sleeps);
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind, cudaStream_t stream)
{
  return QueueCopy(dst, src, count, count, 1, kind, stream);
}

cudaError_t cudaMemcpy2DAsync(void* dst, size_t dpitch, const void* src, size_t spitch, size_t width, size_t height,
                              cudaMemcpyKind kind, cudaStream_t stream)
{
  return dpitch == spitch ? QueueCopy(dst, src, dpitch, width, height, kind, stream) : cudaErrorNotSupported;
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream)
{
  if (Fails() || !IsOnDevice(devPtr, count))
    return cudaErrorInvalidValue;
  QueueOpening(stream, devPtr, count, [=] { std::memset(devPtr, value, count); });
  return cudaSuccess;
}
