#include "core/plan/Schedule.h"

#include "bfast/Error.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bfast
{
namespace
{
int CountBefore(const std::vector<Moment>& moments, double time)
{
  const auto isBefore = [=](const Moment& moment) { return moment.Time() < time; };
  return static_cast<int>(std::partition_point(moments.begin(), moments.end(), isBefore) - moments.begin());
}

std::string DescribeRange(const std::vector<Moment>& moments)
{
  return Concatenate("The ", moments.size(), " dates run from ", moments.front().ToString(), " to ",
                     moments.back().ToString(), '.');
}

void Keep(int first, int end, Schedule& schedule)
{
  schedule.moments = {schedule.moments.begin() + first, schedule.moments.begin() + end};
  schedule.bands = {schedule.bands.begin() + first, schedule.bands.begin() + end};
}

void GroupBandsByDate(const TimeAxis& axis, Schedule& schedule)
{
  std::vector<int> order(axis.moments.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int left, int right) { return Precedes(axis.moments[left], axis.moments[right]); });
  for (const int band : order)
  {
    if (schedule.moments.empty() || !schedule.moments.back().Coincides(axis.moments[band]))
    {
      schedule.moments.push_back(axis.moments[band]);
      schedule.bands.emplace_back();
    }
    schedule.bands.back().push_back(band);
  }
}

/** Windows without a date are left out: no pixel could be tested in them. */
std::vector<Period> CutIntoWindows(const Schedule& schedule, int begin, double start, std::optional<double> years)
{
  const int end = static_cast<int>(schedule.moments.size());
  if (!years)
    return {{begin, end, start - schedule.centre}};
  std::vector<Period> periods;
  double previous = -1;
  for (int i = begin; i < end; ++i)
  {
    const double window = std::floor((schedule.moments[i].Time() + TimeSlack - start) / *years);
    if (window != previous)
      periods.push_back({i, i, start + window * *years - schedule.centre});
    ++periods.back().end;
    previous = window;
  }
  return periods;
}
} // namespace

Schedule::Schedule(const Settings& settings, const TimeAxis& axis)
{
  GroupBandsByDate(axis, *this);
  centre = (moments.front().Time() + moments.back().Time()) / 2;
  const int count = static_cast<int>(moments.size());
  const std::string range = DescribeRange(moments);

  const int begin = settings.start ? CountBefore(moments, settings.start->Time() - TimeSlack) : *settings.historyDates;
  const std::string given = settings.start ? "start " + settings.start->ToString() : Concatenate("nhist ", begin);
  if (begin == 0)
    Fail(given, " leaves no history before it. ", range);
  const int leastMonitored = settings.KeepsState() && settings.start ? 0 : 1;
  if (count - begin < leastMonitored)
    Fail(given, " leaves no date to monitor. ", range);
  const double start = (settings.start ? *settings.start : moments[begin]).Time();

  const int end = settings.end ? CountBefore(moments, settings.end->Time() + TimeSlack) : count;
  if (end - begin < leastMonitored)
    Fail("end ", settings.end->ToString(), settings.end->Time() < start ? " is before " : " leaves no date after ",
         given, ". ", range);

  const int from =
      settings.history == History::From ? CountBefore(moments, settings.historyFrom->Time() - TimeSlack) : 0;
  if (from >= begin)
    Fail("history.from.date ", settings.historyFrom->ToString(), " leaves no history before ", given, ". ", range);

  // Filling carries values into the history from before it.
  const int first = settings.fill ? 0 : from;
  Keep(first, end, *this);
  historyBegin = from - first;
  periods = CutIntoWindows(*this, begin - first, start, settings.window);
}

Schedule::Schedule(const LiteSettings& settings, const TimeAxis& axis)
{
  GroupBandsByDate(axis, *this);
  const int first = settings.from ? CountBefore(moments, settings.from->Time() - TimeSlack) : 0;
  const int end = CountBefore(moments, settings.to ? settings.to->Time() + TimeSlack : INFINITY);
  if (first >= end)
    Fail("There is no date", settings.from ? " from " + settings.from->ToString() : "",
         settings.to ? " to " + settings.to->ToString() : "", ". ", DescribeRange(moments));
  Keep(first, end, *this);
  centre = (moments.front().Time() + moments.back().Time()) / 2;
  periods = CutIntoWindows(*this, 0, moments.front().Time(), std::nullopt);
}
} // namespace bfast
