#pragma once

#include "bfast/EngineChoice.h"
#include "core/engine/PixelSample.h"

#include <functional>

namespace bfast
{
/** As the public one, but where engines are timed, it is on pixels of the job, if `takeSample` has any. */
ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads,
                          const std::function<std::optional<PixelSample>()>& takeSample);
} // namespace bfast
