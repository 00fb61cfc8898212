#pragma once

#include "CudaEngine.h"
#include "DevicePlan.h"
#include "Kernels.h"

#include <chrono>

namespace bfast::cuda
{
/** A stream with the memory for one chunk. Send, Compute and Collect follow each other; the first two only queue
 * work, so that one lane's copies run beside another's kernels. */
class Lane
{
public:
  Lane(const DevicePlan& plan, std::ptrdiff_t capacity, PhaseSeconds* phases);
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane();

  /** On the device. */
  static std::ptrdiff_t BytesPerPixel(const PlanView& plan);
  /** The capacity that fits in so many pixels: whole panels, where there is room for one. */
  static std::ptrdiff_t RoundCapacity(std::ptrdiff_t pixels);

  /** The most pixels that Send takes. */
  std::ptrdiff_t CapacityFor(SampleType type) const;

  void Send(const BlockView& block);
  void Compute();
  void Collect(float* results);

  /** After a failure: waits for what is queued, whatever becomes of it. */
  void Abandon() noexcept;

private:
  void SendHistoryBegins(const BlockView& block);
  void ComputeWindow(const Needs& needs);
  void Queue(Kernel kernel);
  /** product = matrix x table, where the table has `rows` rows of `columns` numbers; or x its transpose. */
  void Multiply(const double* matrix, const double* table, int rows, int columns, bool transposed, double* product);
  void Wait();
  void Charge(double PhaseSeconds::*phase);

  template <class T>
  T* Reserve(std::ptrdiff_t count);

  const DevicePlan& m_Plan;
  std::ptrdiff_t m_Capacity;
  std::ptrdiff_t m_InputBytes;
  PhaseSeconds* m_Phases;
  std::chrono::steady_clock::time_point m_PhaseStart;

  Stream m_Stream;
  Blas m_Blas;
  PinnedArray<std::byte> m_HostInput;
  PinnedArray<std::uint8_t> m_HostMask;
  PinnedArray<int> m_HostBegins;
  PinnedArray<Needs> m_HostNeeds;
  PinnedArray<float> m_HostResults;
  std::vector<DeviceArray<std::byte>> m_Memory;
  std::byte* m_Input = nullptr;
  std::uint8_t* m_Mask = nullptr;
  int* m_Begins = nullptr;
  Chunk m_Chunk{};
};
} // namespace bfast::cuda
