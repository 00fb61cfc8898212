#pragma once

// Checked calls, and owners for what the runtime hands out.

#include "bfast/Error.h"

#include <cublas_v2.h>
#include <cuda_runtime_api.h>

#include <cstdio>
#include <memory>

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

/** For destructors, which cannot throw. After a failure, or at exit, further ones are expected. */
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

template <class T>
using DeviceArray = std::unique_ptr<T, Releaser<cudaFree>>;
/** Page-locked, so that copies run beside kernels. */
template <class T>
using PinnedArray = std::unique_ptr<T, Releaser<cudaFreeHost>>;
using Stream = std::unique_ptr<CUstream_st, Releaser<cudaStreamDestroy>>;
using Blas = std::unique_ptr<cublasContext, Releaser<cublasDestroy>>;

template <class T>
DeviceArray<T> AllocateOnDevice(std::ptrdiff_t count)
{
  void* memory = nullptr;
  if (count > 0)
    Check(cudaMalloc(&memory, count * sizeof(T)), "to allocate device memory");
  return DeviceArray<T>(static_cast<T*>(memory));
}

template <class T>
PinnedArray<T> AllocatePinned(std::ptrdiff_t count)
{
  void* memory = nullptr;
  if (count > 0)
    Check(cudaMallocHost(&memory, count * sizeof(T)), "to allocate pinned memory");
  return PinnedArray<T>(static_cast<T*>(memory));
}

inline Stream MakeStream()
{
  cudaStream_t stream = nullptr;
  Check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "to create a stream");
  return Stream(stream);
}

inline Blas MakeBlas(cudaStream_t stream)
{
  cublasHandle_t handle = nullptr;
  Check(cublasCreate(&handle), "to start");
  Blas blas(handle);
  Check(cublasSetStream(handle, stream), "to take a stream");
  return blas;
}

template <class T>
void QueueCopy(T* target, const T* source, std::ptrdiff_t count, cudaMemcpyKind kind, cudaStream_t stream)
{
  if (count > 0)
    Check(cudaMemcpyAsync(target, source, count * sizeof(T), kind, stream), "to copy");
}
} // namespace bfast::cuda
