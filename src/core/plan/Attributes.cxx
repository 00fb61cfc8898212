#include "core/plan/Attributes.h"

#include "core/plan/Source.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace bfast
{
namespace
{
/** Returns the least and the greatest number of a type. */
std::pair<double, double> LimitsOf(SampleType type)
{
  return VisitSampleType(type,
                         [](auto sample)
                         {
                           using Limits = std::numeric_limits<decltype(sample)>;
                           return std::pair<double, double>(Limits::lowest(), Limits::max());
                         });
}

std::vector<double> NumbersIn(const Metadata& attributes, const std::string& key, SampleType type)
{
  const auto item = attributes.find(key);
  if (item == attributes.end())
    return {};
  // Classic netCDF has only signed types, and so have the attributes of a variable that it calls unsigned.
  const auto [least, greatest] = LimitsOf(type);
  const bool wraps = least == 0 && Lowercase(ItemOrEmpty(attributes, "_Unsigned")) == "true";
  std::vector<double> numbers;
  std::string list = item->second;
  const auto isBracket = [](char c) { return std::string_view("{[()]}").find(c) != std::string_view::npos; };
  std::replace_if(list.begin(), list.end(), isBracket, ' ');
  for (const std::string& word : SplitList(list))
    if (const std::optional<double> number = ParseNumber(word); number && !std::isnan(*number))
      numbers.push_back(wraps && *number <= -1 && *number == std::floor(*number) ? *number + greatest + 1 : *number);
  return numbers;
}
} // namespace

BandEncoding PackingOf(const Metadata& attributes)
{
  BandEncoding encoding;
  encoding.scale = ParseNumber(ItemOrEmpty(attributes, "scale_factor")).value_or(1);
  encoding.offset = ParseNumber(ItemOrEmpty(attributes, "add_offset")).value_or(0);
  return encoding;
}

void AddMissingValues(const Metadata& attributes, BandEncoding& encoding)
{
  std::vector<double>& further = encoding.furtherNoData;
  for (const char* key : {"_FillValue", "missing_value", "nodata"})
    for (const double value : NumbersIn(attributes, key, encoding.type))
      if (value != encoding.noData && std::find(further.begin(), further.end(), value) == further.end())
        further.push_back(value);
}

bool AddValidRange(const Metadata& attributes, BandEncoding& encoding)
{
  std::vector<double> range = NumbersIn(attributes, "valid_range", encoding.type);
  std::string text = ItemOrEmpty(attributes, "valid_range");
  if (range.size() != 2)
  {
    const std::vector<double> least = NumbersIn(attributes, "valid_min", encoding.type);
    const std::vector<double> greatest = NumbersIn(attributes, "valid_max", encoding.type);
    range = {least.empty() ? -HUGE_VAL : least[0], greatest.empty() ? HUGE_VAL : greatest[0]};
    text = ItemOrEmpty(attributes, "valid_min") + ItemOrEmpty(attributes, "valid_max");
  }
  if (range[0] > range[1])
    return false;

  // CF wants stored units. But fractions, or a range that leaves packed integers hardly a value, are in scaled ones,
  // provided that the type could hold what they then stand for.
  std::vector<double> unscaled = range;
  for (double& limit : unscaled)
    limit = (limit - encoding.offset) / encoding.scale;
  const double room = 2 * LimitsOf(encoding.type).second;
  const bool isPacked = IsInteger(encoding.type) && (encoding.scale != 1 || encoding.offset != 0);
  const bool isScaled = isPacked && (text.find('.') != std::string::npos || range[1] - range[0] <= 2) &&
                        std::all_of(unscaled.begin(), unscaled.end(),
                                    [&](double limit) { return std::isinf(limit) || std::abs(limit) <= room; });
  // Such a range is of no use where the scale is not known.
  if (IsInteger(encoding.type) && !isPacked && text.find('.') != std::string::npos && range[1] - range[0] <= 2)
    return false;
  // A scale in single precision must not move a limit past the whole number that it means.
  constexpr double Slack = 0.05;
  if (isScaled)
    range = {std::min(unscaled[0], unscaled[1]) - Slack, std::max(unscaled[0], unscaled[1]) + Slack};
  if (std::isfinite(range[0]))
    encoding.validMin = range[0];
  if (std::isfinite(range[1]))
    encoding.validMax = range[1];
  return isScaled;
}
} // namespace bfast
