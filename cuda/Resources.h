#pragma once

// These are checked calls, and owners for what the runtime hands out.

#include "bfast/Error.h"

#include <cublas_v2.h>
#include <cuda_runtime_api.h>

#include <cstdio>
#include <memory>
#include <vector>

namespace bfast::cuda
{
inline void Check(cudaError_t status, const char* doing)
{
  if (status != cudaSuccess)
    Fail("CUDA failed ", doing, ": ", cudaGetErrorString(status), '.');
}

inline void Check(cublasStatus_t status, const char* doing)
{
  if (status != CUBLAS_STATUS_SUCCESS)
    Fail("cuBLAS failed ", doing, ": ", cublasGetStatusString(status), '.');
}

/** Destructors use this, as they cannot throw. After a failure, or at exit, further failures are expected. */
template <class Status>
void CheckQuietly(Status status, const char* doing) noexcept
{
  try
  {
    Check(status, doing);
  }
  catch (const std::exception& fault)
  {
    const bool exiting = std::is_same_v<Status, cudaError_t> && static_cast<int>(status) == cudaErrorCudartUnloading;
    if (std::uncaught_exceptions() == 0 && !exiting)
      std::fprintf(stderr, "BFASTMonitor: %s\n", fault.what());
  }
}

template <auto Release>
struct Releaser
{
  template <class Handle>
  void operator()(Handle handle) const
  {
    CheckQuietly(Release(handle), "to release a resource");
  }
};

/** The memory is page-locked, so that copies run beside kernels. */
template <class T>
using PinnedArray = std::unique_ptr<T, Releaser<cudaFreeHost>>;
using Blas = std::unique_ptr<cublasContext, Releaser<cublasDestroy>>;

template <class T>
PinnedArray<T> AllocatePinned(std::ptrdiff_t count)
{
  void* memory = nullptr;
  if (count > 0)
    Check(cudaMallocHost(&memory, count * sizeof(T)), "to allocate pinned memory");
  return PinnedArray<T>(static_cast<T*>(memory));
}

inline Blas MakeBlas(cudaStream_t stream)
{
  cublasHandle_t handle = nullptr;
  Check(cublasCreate(&handle), "to start");
  Blas blas(handle);
  Check(cublasSetStream(handle, stream), "to take a stream");
  return blas;
}

/** This owns device arrays that are released together. */
class DeviceMemory
{
public:
  template <class T>
  T* Reserve(std::ptrdiff_t count)
  {
    void* memory = nullptr;
    if (count > 0)
      Check(cudaMalloc(&memory, count * sizeof(T)), "to allocate device memory");
    return static_cast<T*>(m_Arrays.emplace_back(Array(memory)).get());
  }

private:
  using Array = std::unique_ptr<void, Releaser<cudaFree>>;

  std::vector<Array> m_Arrays;
};

class Stream
{
public:
  Stream()
  {
    cudaStream_t stream = nullptr;
    Check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "to create a stream");
    m_Stream.reset(stream);
    cudaEvent_t event = nullptr;
    Check(cudaEventCreateWithFlags(&event, cudaEventBlockingSync | cudaEventDisableTiming), "to create an event");
    m_Event.reset(event);
  }

  cudaStream_t Get() const { return m_Stream.get(); }

  template <class T>
  void QueueCopy(T* target, const T* source, std::ptrdiff_t count, cudaMemcpyKind kind) const
  {
    if (count > 0)
      Check(cudaMemcpyAsync(target, source, count * sizeof(T), kind, Get()), "to copy");
  }

  /** Sleeps until all that is queued is done. Waiting on the stream itself would spin on a core that can decode. */
  void Wait() const
  {
    Check(cudaEventRecord(m_Event.get(), Get()), "to record an event");
    Check(cudaEventSynchronize(m_Event.get()), "in a kernel or a copy");
  }

  /** After a failure, the queued work must end before its memory is reused or released. It can only fail again. */
  void Drain() const noexcept { static_cast<void>(cudaStreamSynchronize(Get())); }

private:
  std::unique_ptr<CUstream_st, Releaser<cudaStreamDestroy>> m_Stream;
  std::unique_ptr<CUevent_st, Releaser<cudaEventDestroy>> m_Event;
};
} // namespace bfast::cuda
