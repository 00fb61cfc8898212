#pragma once

#include "bfast/Plan.h"

namespace bfast
{
/** Returns a QGIS layer style that shows the phases of the process watch as classes, if the plan has that layer. Else
 * it shows the break band on a colour ramp over the dates that a break may have. */
std::string MakeQgisStyle(const Plan& plan);
} // namespace bfast
