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

/** A year is typed as its last two digits. 2020 is typed in full, as 20 is also the start of any year that is typed in
 * full. No change is typed as 0, or as n where 0 begins the keys of a year, as it does from 2000 to 2009. */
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

/** The first chip begins with the quarter, the half year or the year that holds the first month. */
int StartOfChips(int first, int monthsAChip)
{
  return first - first % std::min(monthsAChip, 12);
}

/** Returns the least of 3, 6, 12, 24, 36 and so on with which the chips fit in one row. */
int ChooseMonthsAChip(int first, int last)
{
  // A chip for each year is worth some crowding, as the labels are often years.
  const auto mostChips = [](int months) { return months == 12 ? 16 : 12; };
  int months = 3;
  while ((last - StartOfChips(first, months)) / months >= mostChips(months))
    months += std::min(months, 12);
  return months;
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
  const int months = ChooseMonthsAChip(first, last);
  std::vector<ChipTime> times;
  for (int month = StartOfChips(first, months); month <= last; month += months)
  {
    // A chip of several years is not named after years that come after the last month.
    const int toEndOfLastYear = (last - month) / 12 * 12 + 12;
    times.push_back(TimeOfMonths(month, std::min(months, toEndOfLastYear)));
  }
  return times;
}
} // namespace bfast::maps
