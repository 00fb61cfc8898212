#pragma once

#include "ChunkQueue.h"
#include "bfast/EngineChoice.h"

namespace bfast::cuda
{
/** The device's number. Throws Error with the driver's reason where there is none. */
int FindDevice(const EngineChoice& choice);

class CudaEngine final : public Engine
{
public:
  /** Allocates all that it will need. */
  CudaEngine(const Plan& plan, const Options& options);
  ~CudaEngine() override;

  void Run(const BlockView& block, float* results) const override;
  std::unique_ptr<BlockQueue> OpenQueue() const override;
  std::string Describe() const override { return m_Description; }
  std::string TakeReport() const override;

  std::ptrdiff_t ChunkPixels() const { return m_ChunkPixels; }
  /** Since the last report. */
  double RedoneShare() const { return static_cast<double>(m_Counts.redone) / static_cast<double>(m_Counts.pixels); }

private:
  int m_Device;
  std::string m_Description;
  DevicePlan m_Plan;
  std::ptrdiff_t m_ChunkPixels;
  mutable RedoCounts m_Counts;
  mutable LanePool m_Lanes;
};
} // namespace bfast::cuda
