#pragma once

#include "core/plan/PlanView.h"

#include <optional>
#include <string>
#include <vector>

namespace bfast
{
/** A design has the model's regressors at given times, and what X'X is summed from. PlanView gives the layouts. */
struct Design
{
  /** The trend is measured from `centre`. A regular series has a frequency. */
  Design(const std::vector<Moment>& moments, double centre, int order, bool trend, std::optional<double> frequency);

  std::vector<std::string> termNames;
  std::vector<double> regressors;
  int productCount = 0;
  std::vector<double> products;
  std::vector<GramEntry> gram;
};
} // namespace bfast
