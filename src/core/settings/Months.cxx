#include "core/settings/Months.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <set>

namespace bfast
{
namespace
{
constexpr int MonthsAYear = 12;

[[noreturn]] void RefuseMonths(const std::string& text)
{
  Fail("months must be numbers from 1 to 12, as in 5,6,7 or 11-3, or all; not ", Quote(text), '.');
}

int ParseMonth(const std::string& word, const std::string& wholeText)
{
  const double number = ParseNumber(word).value_or(0);
  // A decimal point is more likely a slip for a comma, so 5.0 is no month.
  if (number < 1 || number > MonthsAYear || !std::all_of(word.begin(), word.end(), IsDigit))
    RefuseMonths(wholeText);
  return static_cast<int>(number);
}
} // namespace

std::vector<int> ParseMonths(const std::string& text)
{
  const std::string list(Trim(text));
  if (Lowercase(list) == "all")
    return {};
  std::vector<int> months;
  for (const std::string& word : SplitList(list))
  {
    const std::size_t dash = word.find('-');
    months.push_back(ParseMonth(word.substr(0, dash), text));
    const int last = dash == std::string::npos ? months.back() : ParseMonth(word.substr(dash + 1), text);
    // A range may run past the end of the year.
    while (months.back() != last)
      months.push_back(months.back() % MonthsAYear + 1);
  }
  if (months.empty())
    RefuseMonths(text);
  return months;
}

std::string FormatMonths(const std::vector<int>& months)
{
  std::vector<std::string> numbers;
  for (const int month : std::set(months.begin(), months.end()))
  {
    numbers.push_back(std::to_string(month));
    if (month < 1 || month > MonthsAYear)
      RefuseMonths(numbers.back());
  }
  return numbers.empty() || numbers.size() == MonthsAYear ? "all" : Join(numbers, ",");
}

bool IsInMonths(const Moment& moment, const std::vector<int>& months)
{
  return months.empty() || std::count(months.begin(), months.end(), moment.Day().month) != 0;
}
} // namespace bfast
