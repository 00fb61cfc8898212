#include "core/Source.h"

#include "bfast/Error.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace bfast
{
namespace
{
/** A limit given as 0.1 means the float32 that a file stores for 0.1. */
double AsStored(double value, SampleType type)
{
  return type == SampleType::Float32 && std::abs(value) <= FLT_MAX ? static_cast<float>(value) : value;
}

/** The limit of a floating-point type is often written with too few digits: -3.4e38 stands for all near it. */
void ExcludeRoundedLimit(double noData, Source& source)
{
  for (const double limit : {static_cast<double>(FLT_MAX), DBL_MAX})
  {
    const double nearLimit = 0.99 * limit;
    if (std::abs(noData) < nearLimit || std::abs(noData) / 1.01 > limit)
      continue;
    if (noData < 0)
      source.lowest = std::max(source.lowest, -nearLimit);
    else if (noData > 0)
      source.highest = std::min(source.highest, nearLimit);
  }
}

/** The least float that is no less than the value; infinite only where no finite one is. */
float RoundUp(double value)
{
  const auto nearest = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  return nearest < value ? std::nextafter(nearest, INFINITY) : nearest;
}

float ExactOrNaN(double value)
{
  return RoundUp(value) == value ? static_cast<float>(value) : NAN;
}
} // namespace

Source MakeSource(int band, const BandEncoding& encoding, const Settings& settings)
{
  if (!std::isfinite(encoding.scale) || !std::isfinite(encoding.offset) || encoding.scale == 0)
    Fail("Band ", band + 1, " declares the scale ", encoding.scale, " and the offset ", encoding.offset,
         ", which would erase its values. Correct them with gdal_edit.py.");
  Source source{band,
                std::max(-DBL_MAX, AsStored(settings.validMin.value_or(-DBL_MAX), encoding.type)),
                std::min(DBL_MAX, AsStored(settings.validMax.value_or(DBL_MAX), encoding.type)),
                AsStored(encoding.noData.value_or(NAN), encoding.type),
                AsStored(settings.noData.value_or(NAN), encoding.type),
                encoding.scale,
                encoding.offset};
  ExcludeRoundedLimit(source.noData, source);
  ExcludeRoundedLimit(source.otherNoData, source);
  return source;
}

NarrowRule MakeNarrowRule(const Source& source)
{
  return {RoundUp(source.lowest), -RoundUp(-source.highest), ExactOrNaN(source.noData), ExactOrNaN(source.otherNoData)};
}
} // namespace bfast
