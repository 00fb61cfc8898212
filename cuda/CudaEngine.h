#pragma once

#include "ChunkQueue.h"
#include "bfast/EngineChoice.h"

namespace bfast::cuda
{
/** Returns the device's number. Throws Error with the driver's reason where there is none. */
int FindDevice(const EngineChoice& choice);

/** The CUDA engine sends chunks of pixels through the device in single precision, and redoes the doubtful in double. */
class CudaEngine final : public Engine
{
public:
  CudaEngine(const Plan& plan, const Options& options);
  ~CudaEngine() override;

  void Run(const BlockView& block, float* results) const override;
  std::unique_ptr<BlockQueue> OpenQueue() const override;
  std::string Describe() const override { return m_Description; }
  std::string TakeReport() const override;

  std::ptrdiff_t ChunkPixels() const { return m_ChunkPixels; }
  /** Returns the share of pixels that were redone since the last report. */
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
