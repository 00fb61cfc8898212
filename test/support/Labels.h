#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

#include <array>
#include <ctime>
#include <vector>

namespace bfast::test
{
/** The text with strftime's fields filled in. */
inline std::string Spell(const std::string& form, const Date& date, int daysLater = 0)
{
  std::tm parts{};
  parts.tm_year = date.year - 1900;
  parts.tm_mon = date.month - 1;
  parts.tm_mday = date.day + daysLater;
  timegm(&parts);
  std::array<char, 200> text{};
  return {text.data(), std::strftime(text.data(), text.size(), form.c_str(), &parts)};
}

/** Five years of dates, that many days apart; for 0, the first of each month. */
inline std::vector<Date> FiveYears(int step = 16)
{
  std::vector<Date> dates;
  for (int year = 2015; year < 2020; ++year)
    for (int i = 0; i < (step == 0 ? 12 : 364 / step + 1); ++i)
      dates.push_back(step == 0 ? Date{year, i + 1, 1} : *Date::FromDayOfYear(year, 1 + i * step));
  return dates;
}

/** A band for each form on each date. A form with | goes on with a later date, as that of processing. */
inline StackDescription Labelled(const std::vector<Date>& dates, const std::vector<std::string>& forms)
{
  StackDescription stack;
  stack.name = "stack";
  for (const Date& date : dates)
    for (const std::string& form : forms)
    {
      std::string& label = stack.bands.emplace_back().description;
      bool isLater = false;
      for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1, isLater = !isLater)
      {
        end = form.find('|', start);
        label += Spell(form.substr(start, end - start), date, isLater ? 3 + date.DayOfYear() % 11 : 0);
      }
    }
  return stack;
}
} // namespace bfast::test
