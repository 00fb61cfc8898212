#pragma once

#include <cmath>
#include <map>
#include <string>

namespace bfast
{
/** A result's values at a pixel, by the names of the bands that it has. */
using StoredBands = std::map<std::string, double>;

inline bool Differs(const StoredBands& stored, const char* band, double value, double tolerance)
{
  return stored.count(band) != 0 && std::abs(stored.at(band) - value) > tolerance;
}
} // namespace bfast
