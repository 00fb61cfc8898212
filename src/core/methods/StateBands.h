#pragma once

#include "core/plan/PlanTables.h"

namespace bfast
{
/** Appends the bands of the monitoring state to the plan's result bands, and notes in its view where they lie. */
void AppendStateBands(PlanTables& tables);
} // namespace bfast
