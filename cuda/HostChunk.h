#pragma once

#include "DevicePlan.h"

namespace bfast::cuda
{
/** A host chunk is the pinned memory in which blocks are gathered for the device, and to which their results return. */
class HostChunk
{
public:
  HostChunk(const DevicePlan& plan, std::ptrdiff_t mostPixels);

  /** Returns the pixels that the pinned memory is allowed to hold. */
  static std::ptrdiff_t MostPixels(const DevicePlan& plan);
  /** Returns the bytes that the samples of so many pixels take, in any type. */
  static std::ptrdiff_t SampleBytes(const DevicePlan& plan, std::ptrdiff_t pixels);
  /** Where the host chooses the histories, a pixel has a start for each window. */
  static std::ptrdiff_t BeginsPerPixel(const PlanView& plan);

  /** Empties it, for blocks of this one's type and interleaving. */
  void Start(const BlockView& block);
  bool Takes(const BlockView& block) const;
  std::ptrdiff_t Room() const { return m_Capacity - m_Count; }
  /** Gives the first of so many pixels. */
  std::ptrdiff_t Reserve(std::ptrdiff_t count, bool masked);
  /** Several threads may fill what they have reserved at once. */
  void Fill(std::ptrdiff_t first, const BlockView& block) const;

  Interleaving GetInterleaving() const { return m_Interleaving; }
  BlockView View() const;
  const int* HistoryBegins(int window) const { return m_Begins.get() + window * m_Capacity; }
  float* Results() const { return m_Results.get(); }

private:
  void SelectHistories(std::ptrdiff_t first, const BlockView& block) const;

  const DevicePlan& m_Plan;
  std::ptrdiff_t m_MostPixels;
  PinnedArray<std::byte> m_Samples;
  PinnedArray<std::uint8_t> m_Mask;
  PinnedArray<int> m_Begins;
  PinnedArray<float> m_Results;

  SampleType m_Type = SampleType::Float32;
  Interleaving m_Interleaving = Interleaving::ByPixel;
  std::ptrdiff_t m_Capacity = 0;
  std::ptrdiff_t m_Count = 0;
  bool m_Masked = false;
};
} // namespace bfast::cuda
