#pragma once

#include <cmath>

namespace bfast
{
inline double NormalCdf(double z)
{
  return std::erfc(-z / M_SQRT2) / 2;
}

inline double NormalDensity(double z)
{
  return std::exp(-z * z / 2) / std::sqrt(2 * M_PI);
}
} // namespace bfast
