#pragma once

#include <array>
#include <string_view>

namespace bfast
{
/** This and a dimension's name make the key under which GDAL gives a band's value along it. */
inline constexpr std::string_view DimensionPrefix = "NETCDF_DIM_";

/** In UDUNITS, these words stand between a unit of time and the date that it counts from. */
inline constexpr std::array<std::string_view, 5> EpochWords{" since ", " after ", " from ", " ref ", "@"};
} // namespace bfast
