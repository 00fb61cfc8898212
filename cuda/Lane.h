#pragma once

#include "HostChunk.h"
#include "Options.h"
#include "Redoer.h"

#include <chrono>

namespace bfast::cuda
{
/** A lane is a stream with all the memory for one chunk. */
class Lane
{
public:
  Lane(const DevicePlan& plan, std::ptrdiff_t capacity, const Options& options);

  /** Returns the bytes on the device for each pixel of the capacity. */
  static std::ptrdiff_t BytesPerPixel(const DevicePlan& plan, const Options& options);
  static std::ptrdiff_t RedoBatchPixels(std::ptrdiff_t capacity);

  HostChunk& Host() { return m_Host; }

  /** Takes the host's chunk through the device and waits for its results. Returns how many were redone. */
  std::int64_t Compute();

private:
  void Send();
  int ComputeWindow(int window);
  void Charge(double PhaseSeconds::*phase);

  const DevicePlan& m_Plan;
  Options m_Options;
  std::chrono::steady_clock::time_point m_PhaseStart;

  Stream m_Stream;
  HostChunk m_Host;
  PinnedArray<int> m_DoubtCount;
  Redoer m_Redoer;
  DeviceMemory m_Memory;
  std::byte* m_Samples;
  std::uint8_t* m_Mask;
  int* m_Begins;
  std::uint32_t* m_LongRows;
  Chunk m_Chunk{};
};
} // namespace bfast::cuda
