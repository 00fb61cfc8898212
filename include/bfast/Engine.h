#pragma once

#include "bfast/Block.h"
#include "bfast/Plan.h"

#include <memory>
#include <string>

namespace bfast
{
/** Carries out a plan on blocks of pixels. */
class Engine
{
public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /** Writes the plan's result bands, pixel after pixel. Many threads may call this at once. */
  virtual void Run(const BlockView& block, float* results) const = 0;

  /** For the log: the kind of engine and its hardware. */
  virtual std::string Describe() const = 0;

  /** Blocks with fewer pixels leave the engine partly idle. */
  virtual std::ptrdiff_t PreferredPixelCount() const { return 256; }
};

/** The readable per-pixel version of the method, against which the others are checked. */
std::unique_ptr<Engine> MakeReferenceEngine(const Plan& plan);

/** Vector code for the best instruction set of this CPU. */
std::unique_ptr<Engine> MakeCpuEngine(const Plan& plan);
} // namespace bfast
