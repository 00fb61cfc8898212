#pragma once

#include "bfast/Engine.h"
#include "cpu/segments/GroupSegmenter.h"

#include <vector>

namespace bfast::cpu
{
/** A variant is the vector engine on one instruction set. */
struct Variant
{
  const char* name;
  std::unique_ptr<Engine> (*make)(const Plan& plan);
  std::unique_ptr<GroupSegmenter> (*makeSegmenter)(const PlanView& plan);
};

/** Lists the variants that this CPU can run, the fastest first. */
std::vector<Variant> UsableVariants();
} // namespace bfast::cpu
