#pragma once

#include "core/plan/Schedule.h"

#include <string>

namespace bfast
{
/** The names of a result's bands, and where its state lies among them. */
struct ResultBands
{
  /** `lagCount` is the most residuals of the history that a process starts with. */
  ResultBands(const Settings& settings, const Schedule& schedule, const std::vector<std::string>& termNames,
              int lagCount);
  explicit ResultBands(const LiteSettings& settings);

  std::vector<std::string> names{"break", "magnitude", "status"};
  StateLayout state{};
};
} // namespace bfast
