#pragma once

#include "bfast/Engine.h"

#include <cstdint>

namespace bfast
{
enum class EngineKind
{
  /** The CPU, unless the job repays a GPU's start-up and that is faster on a sample. */
  Auto,
  Cpu,
  Cuda
};

struct EngineChoice
{
  EngineKind kind = EngineKind::Auto;
  int cudaDevice = 0;
  /** Counts the device round those that there are, so that the processes of one machine share them out. */
  bool wrapDevice = false;
};

struct ChosenEngine
{
  std::unique_ptr<Engine> engine;
  /** Why Auto chose it. */
  std::string reason;
  /** Where Auto met a GPU that does not work. */
  std::string warning;
};

/** Throws Error, with the driver's reason, where CUDA is demanded and cannot be had. */
ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads);
} // namespace bfast
