#include "maps/page/LabelTask.h"

#include "bfast/Dates.h"
#include "text/Text.h"

#include <set>

namespace bfast::maps
{
namespace
{
/** Returns the period that BFASTPatches has recorded in its map of years. That of any other map is empty. */
DaySpan RecordedPeriod(const Metadata& items)
{
  const std::vector<std::string> words = SplitList(ItemOrEmpty(items, PeriodItem));
  if (words.size() != 3)
    return {};
  return {DayOf(ParseMoment(words[0], PeriodItem).Day()), DayOf(ParseMoment(words[2], PeriodItem).Day())};
}

/** A year is typed as its last two digits, unless other years begin with those, as with 2020. No change is 0, unless
 * the keys of a year begin so, as they do from 2000 to 2009. */
std::vector<LabelChoice> OfferYears(const std::set<int>& years)
{
  std::vector<LabelChoice> choices{{"0", "No change", "0"}};
  for (const int year : years)
  {
    const std::string name = std::to_string(year);
    const bool beginsYears = year % 100 == *years.begin() / 100 || year % 100 == *years.rbegin() / 100;
    const bool isShortened = *years.begin() >= 1000 && *years.rbegin() - *years.begin() < 100 && !beginsYears;
    choices.push_back({name, name, isShortened ? name.substr(name.size() - 2) : name});
    if (choices.back().keys[0] == '0')
      choices[0].keys = "n";
  }
  return choices;
}

/** Months count from January of the year 0. */
int MonthOfDay(int day)
{
  const Date date = DateOfDayNumber(day);
  return 12 * date.year + date.month - 1;
}

ChipTime TimeOfMonths(int first, int count)
{
  constexpr std::array Names{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  const auto firstDayOf = [](int month) { return DayOf({month / 12, month % 12 + 1, 1}); };
  const int last = first + count - 1;
  return {count < 12    ? Concatenate(Names.at(first % 12), "–", Names.at(last % 12), ' ', first / 12)
          : count == 12 ? Concatenate(first / 12)
                        : Concatenate(first / 12, "–", last / 12),
          {firstDayOf(first), firstDayOf(last + 1) - 1}};
}
} // namespace

LabelTask::LabelTask(const Sample& sample, const Metadata& mapItems, const ResultFacts& like)
  : period(RecordedPeriod(mapItems))
{
  std::set<int> classes;
  for (const Sample::Stratum& stratum : sample.strata)
    classes.insert(stratum.Class());
  std::set<int> years = classes;
  years.erase(0);
  // A map that has been reclassified keeps its metadata, so the classes themselves must be years.
  const DaySpan possible = period.IsEmpty() ? DaySpan{DayOf({1970, 1, 1}), DayOf({2099, 1, 1})} : period;
  const bool hasYears =
      years.empty() ? !period.IsEmpty()
                    : *years.begin() >= possible.FirstDate().year && *years.rbegin() <= possible.LastDate().year;
  if (period.IsEmpty())
    period = like.monitored;
  if (!hasYears)
  {
    question = "Which class does the pixel truly have?";
    for (const int value : classes)
      choices.push_back({std::to_string(value), Concatenate("Class ", value), std::to_string(value)});
    return;
  }
  // The map may have missed all change of a year, so every year of the period is offered.
  for (const int year : years)
    if (year < period.FirstDate().year || year > period.LastDate().year)
      period.Include({DayOf({year, 1, 1}), DayOf({year, 12, 31})});
  for (int year = period.FirstDate().year; year <= period.LastDate().year; ++year)
    years.insert(year);
  question = "In which year did it first change?";
  choices = OfferYears(years);
}

std::vector<ChipTime> ChooseChipTimes(const DaySpan& period, const DaySpan& stack)
{
  const int first = std::max({MonthOfDay(period.first) - 12, MonthOfDay(stack.first), 0});
  const int last = std::min(MonthOfDay(period.last) + 12, MonthOfDay(stack.last));
  for (int months = 3;; months += std::min(months, 12))
  {
    const int start = first - first % std::min(months, 12);
    // A chip for each year is worth some crowding, as the labels are often years.
    if ((last - start) / months >= (months == 12 ? 16 : 12))
      continue;
    std::vector<ChipTime> times;
    for (int month = start; month <= last; month += months)
      times.push_back(TimeOfMonths(month, months <= 12 ? months : std::min(months, (last - month) / 12 * 12 + 12)));
    return times;
  }
}
} // namespace bfast::maps
