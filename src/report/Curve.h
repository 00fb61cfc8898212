#pragma once

#include "bfast/Plan.h"

namespace bfast
{
struct CurvePoint
{
  double time, value;
};

using Curve = std::vector<CurvePoint>;

/** Returns the plan's model between the dates, in so many steps from the first time to the last. */
Curve TraceModel(const Plan& plan, const double* coefficients, double first, double last, int steps);

/** So many steps are enough for a curve across a whole chart. */
constexpr int CurveSteps = 1200;
} // namespace bfast
