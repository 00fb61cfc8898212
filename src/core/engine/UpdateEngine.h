#pragma once

#include "bfast/Engine.h"

namespace bfast
{
/** Makes the engine of an update, which has too little to compute to gain from vectors or a device. Its queues throw
 * Objection when they finish, if an UpdateReview of all its pixels so far does. The results are written by then. */
std::unique_ptr<Engine> MakeUpdateEngine(const Plan& plan);
} // namespace bfast
