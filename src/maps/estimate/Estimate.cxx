#include "maps/estimate/Estimate.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <cmath>
#include <functional>

namespace bfast::maps
{
namespace
{
/** A quantity gives a point its value, from its class on the map and that in the reference. */
using Quantity = std::function<double(std::size_t map, std::size_t reference)>;

/** Estimates the sum of a quantity over all hectares. */
Interval EstimateTotal(const LabelledSample& sample, const Quantity& y)
{
  constexpr double StandardErrors = 1.96;
  double total = 0;
  double variance = 0;
  for (const LabelledSample::Stratum& stratum : sample.strata)
  {
    const double n = stratum.LabelCount();
    double sum = 0;
    for (const auto& [classes, count] : stratum.counts)
      sum += count * y(classes.first, classes.second);
    double squares = 0;
    for (const auto& [classes, count] : stratum.counts)
      squares += count * std::pow(y(classes.first, classes.second) - sum / n, 2);
    total += stratum.hectares * sum / n;
    variance += stratum.hectares * stratum.hectares * squares / (n - 1) / n;
  }
  return {total, StandardErrors * std::sqrt(variance)};
}

Interval EstimateRatio(const LabelledSample& sample, const Quantity& y, const Quantity& x)
{
  const double divisor = EstimateTotal(sample, x).value;
  if (divisor == 0)
    return {NAN, NAN};
  const double ratio = EstimateTotal(sample, y).value / divisor;
  const auto residual = [&](std::size_t map, std::size_t reference)
  { return y(map, reference) - ratio * x(map, reference); };
  return {ratio, EstimateTotal(sample, residual).margin / divisor};
}

void RequireTwoLabels(const LabelledSample& sample)
{
  std::vector<std::string> thin;
  for (const LabelledSample::Stratum& stratum : sample.strata)
    if (stratum.LabelCount() < 2)
      thin.push_back(Concatenate(Quote(stratum.name), " (from row ", stratum.firstRow, ") has ",
                                 stratum.LabelCount() == 0 ? "none" : "one"));
  if (!thin.empty())
    Fail("Each stratum needs two labelled points for its variance, but ", ListSome(thin),
         ". Label more of them, or correct a misspelt stratum. If a stratum has only one pixel, delete its row to "
         "leave it out.");
}
} // namespace

int LabelledSample::Stratum::LabelCount() const
{
  int sum = 0;
  for (const auto& [classes, count] : counts)
    sum += count;
  return sum;
}

AreaEstimate EstimateAreas(const LabelledSample& sample)
{
  RequireTwoLabels(sample);
  const auto isAny = [](std::size_t /*map*/, std::size_t /*reference*/) { return true; };
  AreaEstimate estimate{{}, EstimateTotal(sample, isAny).value, EstimateRatio(sample, std::equal_to(), isAny)};
  for (std::size_t own = 0; own < sample.classes.size(); ++own)
  {
    const auto isMapped = [=](std::size_t map, std::size_t /*reference*/) { return map == own; };
    const auto isTrue = [=](std::size_t /*map*/, std::size_t reference) { return reference == own; };
    const auto isBoth = [=](std::size_t map, std::size_t reference) { return map == own && reference == own; };
    estimate.classes.push_back({sample.classes[own], EstimateTotal(sample, isMapped).value,
                                EstimateTotal(sample, isTrue), EstimateRatio(sample, isBoth, isMapped),
                                EstimateRatio(sample, isBoth, isTrue)});
  }
  for (const LabelledSample::Stratum& stratum : sample.strata)
  {
    const double hectaresAPoint = stratum.hectares / stratum.LabelCount();
    for (const auto& [classes, count] : stratum.counts)
      estimate.classes[classes.first].mappedByReference[classes.second] += count * hectaresAPoint;
  }
  return estimate;
}
} // namespace bfast::maps
