#include "core/methods/StoredText.h"

#include "text/Text.h"

#include <cstdio>
#include <sstream>

namespace bfast
{
std::string StoreMoment(const Moment& moment)
{
  return moment.IsCalendarDay() ? moment.ToString() : FormatNumber(moment.Time());
}

std::optional<Moment> ReadStoredMoment(const std::string& text)
{
  if (const std::optional<double> year = ParseNumber(text))
    return Moment(*year);
  Date day;
  const bool isDay = std::sscanf(text.c_str(), "%5d-%2d-%2d", &day.year, &day.month, &day.day) == 3 && day.IsValid();
  return isDay && day.ToString() == text ? std::optional<Moment>(day) : std::nullopt;
}

std::vector<std::string> ReadStoredList(const Metadata& items, const std::string& item)
{
  std::vector<std::string> entries;
  std::istringstream text(ItemOrEmpty(items, item));
  for (std::string entry; std::getline(text, entry, ',');)
    entries.push_back(entry);
  return entries;
}
} // namespace bfast
