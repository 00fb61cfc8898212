#include "maps/ResultFacts.h"

#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "core/plan/Source.h"
#include "text/DateText.h"

#include <set>

namespace bfast::maps
{
namespace
{
/** The first scene of a period may come this many days into it, and the last one as long before its end. */
constexpr int DaysBetweenScenes = 31;

int FindBand(const StackDescription& result, const std::string& name)
{
  for (std::size_t band = 0; band < result.bands.size(); ++band)
    if (result.bands[band].description == name)
      return static_cast<int>(band);
  return -1;
}

int LastDayOf(const std::string& text)
{
  const Date date = ParseMoment(text, "to").Day();
  const std::string_view digits = Trim(text);
  if (digits.size() <= 4 && std::all_of(digits.begin(), digits.end(), IsDigit))
    return DayOf({date.year, 12, 31});
  if (ReadDate(text).form == DateForm::YearAndMonth)
    return DayOf({date.year + date.month / 12, date.month % 12 + 1, 1}) - 1;
  return DayOf(date);
}
} // namespace

ResultFacts::ResultFacts(const StackDescription& result, std::string shownName)
  : name(std::move(shownName)), items(result.metadata), status(FindBand(result, "status")),
    breakCount(FindBand(result, "break_count")), breakDate(FindBand(result, "break_date")),
    jointBreak(FindBand(result, "joint_break")), main{FindBand(result, "break"), FindBand(result, "magnitude")}
{
  RequireResult(items, name);
  if (status < 0 || main.time < 0 || main.magnitude < 0)
    Fail(name, " lacks one of a result's bands, which are named break, magnitude and status. Give the file as it was "
               "written.");
  if (const BandEncoding& times = result.bands[main.time].encoding;
      IsInteger(times.type) || times.scale != 1 || times.offset != 0)
    Fail(name, " has been converted to whole numbers, which lose the dates. Give the file as it was written.");

  if (RecordedMethod(items) != "monitor")
    shown = Shown::Largest;
  else if (ItemOrEmpty(items, "BFAST_PROCESS") == "watch")
    shown = Shown::Latest;
  if (const int first = FindBand(result, "first_break"); first >= 0 && shown == Shown::Latest)
    listed.push_back({first, main.magnitude});
  for (int number = 1, time = 0; (time = FindBand(result, Concatenate("break_", number))) >= 0; ++number)
    listed.push_back({time, FindBand(result, Concatenate("magnitude_", number))});

  const auto recorded = [&](const std::string& item)
  { return ParseMoment(ItemOrEmpty(items, item), name + ", " + item); };
  const bool hasStart = items.count("BFAST_START") != 0;
  recordsStart = hasStart || shown == Shown::Largest;
  hasCalendarDates = recorded("BFAST_LAST_DATE").IsCalendarDay();
  monitored = {DayOf(recorded(hasStart ? "BFAST_START" : "BFAST_FIRST_DATE").Day()),
               DayOf(recorded("BFAST_LAST_DATE").Day())};
}

std::vector<int> ResultFacts::Bands() const
{
  std::set<int> bands{status, breakCount, breakDate, jointBreak, main.time, main.magnitude};
  for (const BreakBands& some : listed)
    bands.insert({some.time, some.magnitude});
  bands.erase(-1);
  return {bands.begin(), bands.end()};
}

AskedPeriod::AskedPeriod(const std::string& from, const std::string& to, const ResultFacts& result)
{
  if (!from.empty())
    asked.first = DayOf(ParseMoment(from, "from").Day());
  if (!to.empty())
    asked.last = LastDayOf(to);
  if (asked.IsEmpty())
    Fail("from ", asked.FirstDate().ToString(), " is after to ", asked.LastDate().ToString(), '.');

  const DaySpan& monitored = result.monitored;
  if (monitored.IsEmpty())
    Fail(result.name, " has monitored no date yet: its start is ", monitored.FirstDate().ToString(),
         ", and its last date ", monitored.LastDate().ToString(), '.');
  covered = {std::max(asked.first, monitored.first), std::min(asked.last, monitored.last)};
  const std::string range = Concatenate(result.name, " has monitored only ", monitored.ToString());
  if (covered.IsEmpty())
    Fail("The period", from.empty() ? "" : " from " + asked.FirstDate().ToString(),
         to.empty() ? "" : " to " + asked.LastDate().ToString(), " lies outside the monitored one: ", range, '.');
  beginsUnseen = !from.empty() && asked.first < monitored.first - DaysBetweenScenes;
  if (beginsUnseen)
    warnings.push_back(Concatenate("The period begins on ", asked.FirstDate().ToString(), ", but ", range,
                                   ". Earlier change cannot be seen in it."));
  if (!to.empty() && asked.last > monitored.last + DaysBetweenScenes)
    warnings.push_back(Concatenate("The period ends on ", asked.LastDate().ToString(), ", but ", range,
                                   ". Later change cannot be seen in it."));
  if (!from.empty() && !result.recordsStart)
    warnings.push_back(result.name + " was made with nhist, so it does not say when its monitoring began. Make sure "
                                     "that this was no later than from.");
}
} // namespace bfast::maps
