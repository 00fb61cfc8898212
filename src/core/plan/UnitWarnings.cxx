#include "core/plan/UnitWarnings.h"

#include "bfast/Error.h"
#include "core/plan/PlanView.h"
#include "text/Text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>

namespace bfast
{
namespace
{
/** These kinds of values lie so far apart that neither weather nor change takes a scene from one to another. */
struct ValueKind
{
  double lowest, highest;
  const char* description;
};

constexpr std::array<ValueKind, 3> ValueKinds{{{-1.5, 1.5, "between -1 and 1, as an index has"},
                                               {-50, -2.5, "between -50 and -2, as radar in decibels has"},
                                               {200, INFINITY, "in the hundreds or thousands, as a scaled index has"}}};

/** Returns the kind of nine in ten of the values, or null. A fill value repeats, and so counts only once. */
const ValueKind* KindOf(std::vector<double> values)
{
  constexpr std::size_t FewestValues = 8;
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  for (const ValueKind& kind : ValueKinds)
  {
    const auto isOfKind = [&](double value) { return value >= kind.lowest && value <= kind.highest; };
    const std::size_t count = std::count_if(values.begin(), values.end(), isOfKind);
    if (count >= FewestValues && 10 * count >= 9 * values.size())
      return &kind;
  }
  return nullptr;
}

std::string WarnOfKinds(const Plan& plan, const std::vector<std::vector<double>>& bySource)
{
  const PlanView& view = plan.View();
  const ValueKind* firstKind = nullptr;
  std::string first;
  for (int i = 0; i < view.observationCount; ++i)
    for (int s = view.observations[i].firstSource, end = s + view.observations[i].sourceCount; s < end; ++s)
    {
      const ValueKind* kind = KindOf(bySource[s]);
      if (kind == nullptr || kind == firstKind)
        continue;
      const std::string own = Concatenate("band ", view.sources[s].band + 1, " of ", plan.Observations()[i].ToString(),
                                          " has values ", kind->description);
      if (firstKind != nullptr)
        return Concatenate("The input seems to mix different quantities in one series: ", first, ", and ", own,
                           ". Pick one with -variable, or give each a folder and a run of its own.");
      firstKind = kind;
      first = own;
    }
  return {};
}

std::string WarnOfMinMagnitude(double minMagnitude, const std::vector<std::vector<double>>& bySource)
{
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const std::vector<double>& values : bySource)
    for (const double value : values)
    {
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
  // The sample may have missed the extremes, and so gets a margin.
  const double size = std::max(-lowest, highest);
  if (!(size > 0 && minMagnitude > 3 * size))
    return {};
  const bool suitsScaledIndex = size <= 1.5 && minMagnitude >= 100;
  return Concatenate(std::setprecision(5), "minmag ", FormatNumber(minMagnitude),
                     " is more than any break can have, as the values run from about ", lowest, " to ", highest,
                     ". Give it in those units, which are after any declared scale",
                     suitsScaledIndex ? ": -minmag " + FormatNumber(minMagnitude / 10000) : "", '.');
}
} // namespace

std::vector<std::string> WarnOfUnits(const Plan& plan, const std::vector<std::vector<double>>& bySource)
{
  std::vector<std::string> warnings{WarnOfKinds(plan, bySource),
                                    WarnOfMinMagnitude(plan.GetSettings().minMagnitude, bySource)};
  warnings.erase(std::remove(warnings.begin(), warnings.end(), ""), warnings.end());
  return warnings;
}
} // namespace bfast
