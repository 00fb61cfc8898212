#include "core/methods/GuardRecord.h"

#include "bfast/Error.h"
#include "core/methods/StoredText.h"
#include "core/pixel/Outcome.h"
#include "text/Text.h"

#include <algorithm>
#include <cfloat>

namespace bfast
{
namespace
{
constexpr const char *GuardItem = "BFAST_GUARD", *ShiftsItem = "BFAST_GUARD_SHIFTS",
                     *SuspectsItem = "BFAST_GUARD_WARNED";
} // namespace

Metadata RecordGuard(const GuardFindings& findings)
{
  std::vector<std::string> shifts;
  std::vector<std::string> suspects;
  for (const auto& [moment, size, isSuspect] : findings.shifts)
  {
    shifts.push_back(StoreMoment(moment) + ':' + FormatNumber(DecimalValueOf(size)));
    if (isSuspect)
      suspects.push_back(StoreMoment(moment));
  }
  Metadata items{{GuardItem, findings.isIdle ? "idle" : "active"}};
  if (!shifts.empty())
    items[ShiftsItem] = Join(shifts, ",");
  if (!suspects.empty())
    items[SuspectsItem] = Join(suspects, ",");
  return items;
}

std::optional<GuardFindings> ReadGuardRecord(const Metadata& items, const std::string& name)
{
  if (items.count(GuardItem) == 0)
    return std::nullopt;
  GuardFindings findings{{}, items.at(GuardItem) == "idle"};
  const std::vector<std::string> suspects = ReadStoredList(items, SuspectsItem);
  for (const std::string& entry : ReadStoredList(items, ShiftsItem))
  {
    const std::string date = entry.substr(0, entry.find(':'));
    const std::optional<Moment> moment = ReadStoredMoment(date);
    const double size = date != entry ? ParseNumber(entry.substr(date.size() + 1)).value_or(0) : 0;
    if (!moment || !(size > 0 && size < 2.0 * FLT_MAX))
      Fail("The metadata item ", ShiftsItem, " of ", name, " is damaged. Make it again from the whole stack.");
    findings.shifts.push_back({*moment, ToSingle(size), std::count(suspects.begin(), suspects.end(), date) != 0});
  }
  return findings;
}
} // namespace bfast
