#pragma once

#include "bfast/EngineChoice.h"
#include "core/engine/PixelSample.h"

#include <functional>

namespace bfast
{
/** Chooses as the public function does, but times the engines on pixels of the job, if `takeSample` has any. */
ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads,
                          const std::function<std::optional<PixelSample>()>& takeSample);
} // namespace bfast
