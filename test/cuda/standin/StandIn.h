#pragma once

// A stand-in for the few CUDA and cuBLAS calls that the engine makes, so that its host code and kernel bodies run
// without a GPU. It is strict where a device is lenient by luck:
//  - each allocation is one of its own, filled with NaN, and under ASan closed to host code;
//  - stream work is put off until it is waited for;
//  - a launch runs its blocks and threads in shuffled order.

#include <cstddef>
#include <functional>

struct CUstream_st;

namespace standin
{
struct Device
{
  /** BFAST_STANDIN_MEMORY and BFAST_STANDIN_WRONG set these two for a whole process. */
  std::size_t memory;
  bool multipliesWrongly;

  /** The number of the call, from 1, that fails; 0 for none. Calls that release something are not counted. */
  int failingCall = 0;
  int calls = 0;

  int allocations = 0;
  int liveResources = 0;
  std::size_t bytesSent = 0;
  std::size_t bytesReturned = 0;
  /** The most streams that had work queued at once. */
  int busiest = 0;
  double multiplications = 0;
};

Device& GetDevice();
void Reset();

/** Counts a call, and says whether it is the one to fail. */
bool Fails();
bool IsOnDevice(const void* first, std::size_t bytes);
void Queue(CUstream_st* stream, std::function<void()> work);
} // namespace standin
