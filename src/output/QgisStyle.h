#pragma once

#include "bfast/Plan.h"

namespace bfast
{
/** Returns a QGIS layer style that shows the break band on a colour ramp over the dates that a break may have. */
std::string MakeQgisStyle(const Plan& plan);
} // namespace bfast
