#pragma once

// A stand-in for the few CUDA and cuBLAS calls that the engine makes, so that it runs without a GPU: its host code as
// it is, and its kernels in the interpreter of ../ptx. It is strict where a device is lenient by luck:
//  - each allocation is one of its own, filled with NaN, and under ASan closed to host code;
//  - stream work is put off until it is waited for.

#include "ptx/Ptx.h"

#include <cstddef>
#include <functional>

struct CUstream_st;

namespace standin
{
struct Shape
{
  unsigned blocks;
  std::size_t sharedBytes;

  bool operator==(const Shape& other) const { return blocks == other.blocks && sharedBytes == other.sharedBytes; }
};

struct Device
{
  /** BFAST_STANDIN_MEMORY and BFAST_STANDIN_WRONG set these two for a whole process. */
  std::size_t memory = 0;
  bool multipliesWrongly = false;

  /** The number of the call, from 1, that fails; 0 for none. Calls that release something are not counted. */
  int failingCall = 0;
  int calls = 0;
  /** Called by a thread that begins to wait for a stream, which a test can hold up here. */
  std::function<void()> beforeWait;

  int allocations = 0;
  int liveResources = 0;
  int spinningWaits = 0;
  std::size_t bytesSent = 0;
  std::size_t bytesReturned = 0;
  std::vector<Shape> launches;
  /** The pixels of each of cuBLAS's products. */
  std::vector<int> products;
  /** Of kernels and products together. */
  ptx::Counts counts;
};

/** For tests, while no engine is at work. */
Device& GetDevice();
void Reset();
/** Those of nvcc's objects that are linked in. */
const std::vector<std::unique_ptr<ptx::Module>>& Modules();

// For the stand-in's own parts.

void Update(const std::function<void(Device&)>& change);
/** Counts a call, and says whether it is the one to fail. */
bool Fails();
bool IsOnDevice(const void* first, std::size_t bytes);
std::vector<ptx::Allocation> DeviceAllocations();
/** The work may throw ptx::Fault, which the wait then reports. */
void Queue(CUstream_st* stream, std::function<void()> work);
} // namespace standin
