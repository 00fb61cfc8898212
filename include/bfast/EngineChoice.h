#pragma once

#include "bfast/Engine.h"

#include <cstdint>

namespace bfast
{
enum class EngineKind
{
  /** This takes the CPU, unless the job repays a GPU's start-up and the GPU is faster on a sample. */
  Auto,
  Cpu,
  Cuda
};

struct EngineChoice
{
  EngineKind kind = EngineKind::Auto;
  int cudaDevice = 0;
  /** If set, the device's number wraps round, so that the processes of one machine share its devices out. */
  bool wrapDevice = false;
};

struct ChosenEngine
{
  std::unique_ptr<Engine> engine;
  /** Auto says here why it chose the engine, and warns if it met a GPU that does not work. */
  std::string reason;
  std::string warning;
};

/** Throws Error, with the driver's reason, where CUDA is demanded and cannot be had. */
ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads);
} // namespace bfast
