#pragma once

#include "bfast/Engine.h"

#include <vector>

namespace bfast::cpu
{
/** A variant is the vector engine on one instruction set. */
struct Variant
{
  const char* name;
  std::unique_ptr<Engine> (*make)(const Plan& plan);
};

/** Lists the variants that this CPU can run, the fastest first. */
std::vector<Variant> UsableVariants();
} // namespace bfast::cpu
