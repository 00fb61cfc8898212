#include "core/plan/Source.h"

#include "bfast/Error.h"
#include "text/Text.h"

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

/** Doubles that have been float32 hold -9999.900390625 where -9999.9 is declared, or the other way round. */
double Float32Twin(double noData)
{
  if (!(std::abs(noData) <= FLT_MAX))
    return NAN;
  const auto rounded = static_cast<float>(noData);
  return rounded != noData ? rounded : DecimalValueOf(rounded);
}

bool IsInRange(double value, const Source& source)
{
  return value >= source.lowest && value <= source.highest;
}

/** Sets the valid range, and lists the distinct no-data values: first those that it does not exclude already. */
std::vector<double> SetRange(const BandEncoding& encoding, const Settings& settings, Source& source)
{
  source.lowest = -DBL_MAX;
  source.highest = DBL_MAX;
  for (const std::optional<double>& limit : {encoding.validMin, settings.validMin})
    source.lowest = std::max(source.lowest, AsStored(limit.value_or(-DBL_MAX), encoding.type));
  for (const std::optional<double>& limit : {encoding.validMax, settings.validMax})
    source.highest = std::min(source.highest, AsStored(limit.value_or(DBL_MAX), encoding.type));

  std::vector<double> given{encoding.noData.value_or(NAN), settings.noData.value_or(NAN)};
  given.insert(given.end(), encoding.furtherNoData.begin(), encoding.furtherNoData.end());
  for (std::size_t i = 0, count = given.size(); i < count; ++i)
  {
    given[i] = AsStored(given[i], encoding.type);
    ExcludeRoundedLimit(given[i], source);
    if (encoding.type == SampleType::Float64)
      given.push_back(Float32Twin(given[i]));
  }
  std::vector<double> values;
  for (const double value : given)
    if (!std::isnan(value) && std::find(values.begin(), values.end(), value) == values.end())
      values.push_back(value);
  std::stable_partition(values.begin(), values.end(), [&](double value) { return IsInRange(value, source); });
  return values;
}

/** Returns the least float that is no less than the value; infinite only where no finite one is. */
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
  Source source{band, 0, 0, NAN, NAN, encoding.scale, encoding.offset};
  std::vector<double> values = SetRange(encoding, settings, source);
  values.resize(2, NAN);
  source.noData = values[0];
  source.otherNoData = values[1];
  return source;
}

std::vector<double> SurplusNoData(const BandEncoding& encoding, const Settings& settings)
{
  Source source{};
  std::vector<double> values = SetRange(encoding, settings, source);
  while (!values.empty() && !IsInRange(values.back(), source))
    values.pop_back();
  return {values.size() > 2 ? values.begin() + 2 : values.end(), values.end()};
}

NarrowRule MakeNarrowRule(const Source& source)
{
  return {RoundUp(source.lowest), -RoundUp(-source.highest), ExactOrNaN(source.noData), ExactOrNaN(source.otherNoData)};
}
} // namespace bfast
