#pragma once

#include "bfast/Engine.h"

namespace bfast
{
/** Makes the engine of an update, which has too little to compute to gain from vectors or a device. Its queues throw
 * Error when they finish, if the values of a date so far are nearly all of another order of magnitude than their
 * models. */
std::unique_ptr<Engine> MakeUpdateEngine(const Plan& plan);
} // namespace bfast
