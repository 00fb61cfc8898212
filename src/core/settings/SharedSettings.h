#pragma once

#include "bfast/LiteSettings.h"

namespace bfast
{
/** The settings of one method with what they share with the other's: the model, what is missing and what is accepted.
 * The rest are the defaults. */
template <class To, class From>
To SharedSettings(const From& from)
{
  To to;
  to.order = from.order;
  to.trend = from.trend;
  to.direction = from.direction;
  to.minMagnitude = from.minMagnitude;
  to.noData = from.noData;
  to.validMin = from.validMin;
  to.validMax = from.validMax;
  return to;
}
} // namespace bfast
