#include "core/plan/Schedule.h"

#include "bfast/Error.h"
#include "core/settings/Months.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bfast
{
std::string WarnOfBareYear(const std::string& key, const Moment& last)
{
  // A regular series may count its years from 1.
  if (last.IsCalendarDay() || last.Time() != std::floor(last.Time()) || last.Time() < 1000)
    return {};
  const int year = last.Day().year;
  return Concatenate(key, ' ', year, " means the start of ", year,
                     ", so the later dates of that year are left out. To keep them, give -", key, ' ', year, "-12-31.");
}

Schedule::Schedule(const TimeAxis& axis, const std::vector<int>& months)
{
  std::vector<int> order(axis.moments.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int left, int right) { return Precedes(axis.moments[left], axis.moments[right]); });
  for (const int band : order)
  {
    if (!IsInMonths(axis.moments[band], months))
      continue;
    if (moments.empty() || !moments.back().Coincides(axis.moments[band]))
    {
      moments.push_back(axis.moments[band]);
      bands.emplace_back();
    }
    bands.back().push_back(band);
  }
  if (moments.empty())
    Fail("months ", FormatMonths(months), " leaves no date. ", Schedule(axis, {}).DescribeRange());
}

int Schedule::CountEarlier(double time) const
{
  const auto isBefore = [=](const Moment& moment) { return moment.Time() < time; };
  return static_cast<int>(std::partition_point(moments.begin(), moments.end(), isBefore) - moments.begin());
}

double Schedule::StartOf(const Settings& settings) const
{
  if (settings.start)
    return settings.start->Time();
  return moments[std::min<std::size_t>(*settings.historyDates, moments.size() - 1)].Time();
}

std::string Schedule::DescribeRange() const
{
  return Concatenate("The ", moments.size(), " dates run from ", moments.front().ToString(), " to ",
                     moments.back().ToString(), '.');
}

std::string Schedule::WarnOfLast(const std::string& key, const Moment& last) const
{
  return CountEarlier(last.Time() + 1 - TimeSlack) > CountUpTo(last) ? WarnOfBareYear(key, last) : "";
}

void Schedule::Keep(int first, int end)
{
  moments = {moments.begin() + first, moments.begin() + end};
  bands = {bands.begin() + first, bands.begin() + end};
}

void Schedule::CutIntoWindows(int begin, double start, std::optional<double> years)
{
  const int end = static_cast<int>(moments.size());
  if (!years)
    return periods.push_back({begin, end, start - centre});
  // Windows without a date are left out, since no pixel could be tested in them.
  double previous = -1;
  for (int i = begin; i < end; ++i)
  {
    const double window = std::floor((moments[i].Time() + TimeSlack - start) / *years);
    if (window != previous)
      periods.push_back({i, i, start + window * *years - centre});
    ++periods.back().end;
    previous = window;
  }
}
} // namespace bfast
