#pragma once

#include "Packing.h"
#include "Resources.h"
#include "bfast/Plan.h"
#include "kernels/Chunk.h"

#include <array>

namespace bfast::cuda
{
/** Whether all sources have one offset, and one scale that a float holds with all its digits. */
bool SharesScale(const PlanView& plan);

/** This holds a plan's tables on the device. There, bands are numbered by their places as they are sent. */
class DevicePlan
{
public:
  explicit DevicePlan(Plan plan);

  const PlanView& OnHost() const { return m_Plan.View(); }
  const Packing& PackingFor(Interleaving interleaving) const { return Of(interleaving).packing; }
  /** Counts the bands in whichever interleaving sends more. */
  int MostBandsSent() const { return PackingFor(Interleaving::ByPixel).BandCount(); }

  void Describe(Interleaving interleaving, Chunk& chunk) const;

  RowShape RowShapeOf(SampleType type, const Period& period) const;

private:
  struct Numbering
  {
    Packing packing;
    const Source* sources = nullptr;
    const Source* singleSources = nullptr;
  };

  const Numbering& Of(Interleaving interleaving) const { return m_Numberings.at(static_cast<int>(interleaving)); }
  void UploadSources(const Stream& stream);

  template <class T>
  const T* Upload(const T* values, std::ptrdiff_t count, const Stream& stream);

  Plan m_Plan;
  PlanView m_View;
  SingleTables m_Single{};
  std::array<Numbering, 2> m_Numberings;
  DeviceMemory m_Memory;
};
} // namespace bfast::cuda
