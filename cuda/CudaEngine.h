#pragma once

#include "bfast/EngineChoice.h"

namespace bfast::cuda
{
/** The paper's phases. Its last two are one kernel here. */
struct PhaseSeconds
{
  double transfer = 0;
  double model = 0;
  double predictions = 0;
  double processAndBreaks = 0;
};

struct Options
{
  int device = 0;
  /** Fewer where the device's free memory demands it. */
  std::ptrdiff_t mostChunkPixels = 32768;
  /** To time the phases, which then no longer overlap. For one calling thread. */
  PhaseSeconds* phases = nullptr;
};

/** The device's number. Throws Error with the driver's reason where there is none. */
int FindDevice(const EngineChoice& choice);

/** Allocates all that the engine will need. */
std::unique_ptr<Engine> MakeCudaEngine(const Plan& plan, const Options& options);

/** Computes built-in series with this model, and throws Error unless the per-pixel version on the host agrees. */
void CheckAgainstHost(const Settings& settings, int device);
} // namespace bfast::cuda
