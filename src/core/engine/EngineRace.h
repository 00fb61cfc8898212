#pragma once

#include "bfast/EngineChoice.h"

#include <functional>

namespace bfast
{
/** A clock gives the seconds since any fixed moment. */
using Clock = std::function<double()>;

double SteadySeconds();

/** Feeds each engine the sample over and over, as a run would, for a moment. Takes the one that did more pixels a
 * second, and gives both rates as the reason. */
ChosenEngine RaceEngines(std::unique_ptr<Engine> cpu, std::unique_ptr<Engine> gpu, const Plan& plan,
                         const BlockView& sample, int threads, const Clock& clock = SteadySeconds);
} // namespace bfast
