#include "scenes/catalogue/Instant.h"

#include "text/DayNumber.h"

#include <cpl_string.h>

#include <chrono>
#include <regex>

namespace bfast::scenes
{
std::optional<double> ReadInstant(const std::string& text)
{
  static const std::regex form(
      R"(^(\d{4})-?(\d\d)-?(\d\d)[Tt -](\d\d):?(\d\d):?(\d\d)(?:\.\d{1,12})?(?:([+-])(\d\d):(\d\d))?)");
  std::smatch match;
  if (!std::regex_search(text, match, form))
    return std::nullopt;
  const auto number = [&](int field) { return match[field].matched ? std::stoi(match[field]) : 0; };
  const Date day{number(1), number(2), number(3)};
  const int zoneMinutes = (match[7] == "-" ? -1 : 1) * (60 * number(8) + number(9));
  if (!day.IsValid() || day.year < 1900 || day.year > 9000 || number(4) > 23)
    return std::nullopt;
  return SecondsPerDay * DayNumber(day) + 3600 * number(4) + 60 * (number(5) - zoneMinutes) + std::min(59, number(6));
}

Date DayOfInstant(double instant)
{
  return DateOfDayNumber(std::floor(instant / SecondsPerDay));
}

std::string FormatInstant(double instant)
{
  const auto second = static_cast<int>(instant - SecondsPerDay * std::floor(instant / SecondsPerDay));
  return DayOfInstant(instant).ToString() +
         CPLSPrintf("T%02d:%02d:%02dZ", second / 3600, second / 60 % 60, second % 60);
}

double InstantNow()
{
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}
} // namespace bfast::scenes
