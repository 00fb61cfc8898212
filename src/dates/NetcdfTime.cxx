#include "dates/NetcdfTime.h"

#include "bfast/Error.h"
#include "raster/NetcdfLabels.h"
#include "text/DayNumber.h"
#include "text/Text.h"
#include "text/Tokens.h"

#include <cpl_time.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

namespace bfast
{
namespace
{
/** A unit is in seconds or else in months, and in neither for a word that UDUNITS does not know as a time. */
struct TimeUnit
{
  explicit TimeUnit(const std::string& word)
  {
    constexpr std::array<std::pair<std::string_view, double>, 9> Lengths{{{" week ", 7 * SecondsPerDay},
                                                                          {" day d ", SecondsPerDay},
                                                                          {" hour hr h ", 3600},
                                                                          {" minute min ", 60},
                                                                          {" second sec s ", 1},
                                                                          {" millisecond millisec msec ms ", 1e-3},
                                                                          {" microsecond microsec usec us ", 1e-6},
                                                                          {" nanosecond nanosec nsec ns ", 1e-9},
                                                                          {" common_year ", 365 * SecondsPerDay}}};
    const std::string singular = word.size() > 2 && word.back() == 's' ? word.substr(0, word.size() - 1) : word;
    for (const auto& [names, length] : Lengths)
      seconds = names.find(' ' + singular + ' ') != std::string_view::npos ? length : seconds;
    months = singular == "month" ? 1 : singular == "year" || singular == "yr" ? 12 : 0;
  }

  double seconds = 0;
  int months = 0;
};

/** This reads "days since 1970-01-01 00:00:00" in any of UDUNITS's spellings, and its calendar. */
class TimeUnits
{
public:
  /** Returns nothing where the units count from no date. */
  static std::optional<TimeUnits> Parse(const std::string& units, const std::string& calendar)
  {
    const std::string text = Lowercase(units);
    for (const std::string_view word : EpochWords)
      if (const std::size_t at = text.find(word); at != std::string::npos)
        return TimeUnits(Quote(units), std::string(Trim(text.substr(0, at))), text.substr(at + word.size()),
                         Lowercase(Trim(calendar)));
    return std::nullopt;
  }

  std::optional<Date> DayAt(double value) const
  {
    if (m_Unit.months > 0)
      return DayAtMonth(value * m_Unit.months);
    // The slack keeps a midnight that was stored as a fraction in its day.
    const double days = std::floor((value * m_Unit.seconds + m_SecondOfDay + 0.5) / SecondsPerDay);
    if (!(std::abs(days) < 3e6))
      return std::nullopt;
    if (m_Calendar == "noleap" || m_Calendar == "365_day")
    {
      constexpr int CommonYear = 2001;
      const double total = days + Date{CommonYear, m_Epoch.month, m_Epoch.day}.DayOfYear() - 1;
      const double years = std::floor(total / 365);
      Date date = *Date::FromDayOfYear(CommonYear, static_cast<int>(total - years * 365) + 1);
      date.year = m_Epoch.year + static_cast<int>(years);
      return date;
    }
    // The standard calendar is Julian before the reform of October 1582.
    const bool isStandard = m_Calendar.empty() || m_Calendar == "standard" || m_Calendar == "gregorian";
    const bool startsJulian = isStandard && DayNumber(m_Epoch, false) < DayNumber({1582, 10, 15}, false);
    const Date date = DateOfDayNumber(DayNumber(m_Epoch, startsJulian) + days);
    // From 1901 to 2099, both calendars have the same leap days.
    const bool julianAgrees = m_Calendar == "julian" && DayNumber(date, true) - DayNumber(m_Epoch, true) == days;
    if (!isStandard && m_Calendar != "proleptic_gregorian" && !julianAgrees)
      Fail("The netCDF time axis, ", m_Shown, " in the calendar ", Quote(m_Calendar), ", is not Gregorian.");
    return date;
  }

private:
  TimeUnits(std::string shown, const std::string& unit, const std::string& epoch, std::string calendar)
    : m_Shown(std::move(shown)), m_Unit(unit), m_Calendar(std::move(calendar))
  {
    if ((m_Unit.seconds == 0 && m_Unit.months == 0) || !ReadEpoch(Tokens(epoch)))
      Fail("The netCDF time axis has the units ", m_Shown, ", not days, hours, months or the like since a date.");
  }

  /** A time zone may follow the time; days are counted in that zone, as written dates are. */
  bool ReadEpoch(const Tokens& tokens)
  {
    int next = 1;
    if (tokens[0].separator.find('-') != std::string_view::npos)
      return false;
    if (tokens[0].HasDigits(8, 8))
      m_Epoch = {tokens[0].Number(), tokens[0].Number(4, 2), tokens[0].Number(6, 2)};
    else if (tokens[0].HasDigits(1, 4))
    {
      m_Epoch.year = tokens[0].Number();
      for (int* part : {&m_Epoch.month, &m_Epoch.day})
        if (tokens[next].separator == "-" && tokens[next].IsShort())
          *part = tokens[next++].Number();
      // Another order or separator must not pass for a year and a time.
      if (tokens[next].HasDigits(1, 99) && (next < 3 || tokens[next].separator == "."))
        return false;
    }
    else
      return false;

    next += tokens[next].text == "t" ? 1 : 0;
    const bool hasTime = tokens[next].separator.find_first_of("+-") == std::string_view::npos;
    std::string clock = hasTime && tokens[next].HasDigits(1, 6) ? tokens[next].text : "0";
    clock.insert(0, clock.size() % 2, '0');
    while (hasTime && tokens[++next].separator == ":" && tokens[next].IsShort())
      clock += std::string(2 - tokens[next].text.size(), '0') + tokens[next].text;
    clock.resize(6, '0');
    const Token time{{}, clock};
    m_SecondOfDay = 3600 * time.Number(0, 2) + 60 * time.Number(2, 2) + time.Number(4, 2);
    return m_Epoch.IsValid();
  }

  /** Whole months are those of the calendar, as those who write them mean; a fraction is a share of that month. */
  std::optional<Date> DayAtMonth(double months) const
  {
    const double total = 12.0 * m_Epoch.year + m_Epoch.month - 1 + months + 1e-4;
    if (!(total >= 0 && total < 12 * 9999))
      return std::nullopt;
    const auto startOf = [](int month) { return DayNumber({month / 12, month % 12 + 1, 1}, false); };
    const int month = static_cast<int>(total);
    const double length = startOf(month + 1) - startOf(month);
    return DateOfDayNumber(startOf(month) + std::min<double>(length, m_Epoch.day) - 1 +
                           std::floor((total - month) * length));
  }

  std::string m_Shown;
  TimeUnit m_Unit;
  std::string m_Calendar;
  Date m_Epoch;
  double m_SecondOfDay = 0;
};

/** In a file with groups, the key begins with the axis's path. */
std::string AxisItem(const Metadata& metadata, const std::string& axis, const char* attribute)
{
  const std::string key = Concatenate(axis, '#', attribute);
  if (metadata.count(key) != 0)
    return metadata.at(key);
  for (const auto& [path, value] : metadata)
    if (path.substr(path.rfind('/') + 1) == key)
      return value;
  return {};
}
} // namespace

std::optional<FoundDates> ReadNetcdfTime(const StackDescription& stack)
{
  // The dataset's own list of values is no guide: it survives a selection of bands unchanged.
  for (const auto& item : stack.bands.at(0).metadata)
  {
    const std::string& key = item.first;
    if (key.rfind(DimensionPrefix, 0) != 0)
      continue;
    const auto attribute = [&](const char* name)
    { return AxisItem(stack.metadata, key.substr(DimensionPrefix.size()), name); };
    const std::optional<TimeUnits> units = TimeUnits::Parse(attribute("units"), attribute("calendar"));
    if (!units)
      continue;
    const double scale = ParseNumber(attribute("scale_factor")).value_or(1);
    const double offset = ParseNumber(attribute("add_offset")).value_or(0);
    const double fill = ParseNumber(attribute("_FillValue")).value_or(NAN);
    FoundDates found;
    found.origin = "the netCDF time axis";
    for (const BandDescription& band : stack.bands)
    {
      const std::string text = ItemOrEmpty(band.metadata, key);
      const double value = ParseNumber(Trim(text)).value_or(NAN);
      const std::optional<Date> day = units->DayAt(value == fill ? NAN : value * scale + offset);
      if (!day || !day->IsValid())
        Fail("In the netCDF time axis, band ", found.axis.moments.size() + 1, ": ", Quote(text), " is no time.");
      found.axis.moments.emplace_back(*day);
    }
    return found;
  }
  return std::nullopt;
}

std::string PlainAxisValue(const BandDescription& band, const StackDescription& stack)
{
  for (const auto& [key, value] : band.metadata)
  {
    if (key.rfind(DimensionPrefix, 0) != 0)
      continue;
    // CDO's absolute axis has the time of day as a fraction.
    const bool isAbsolute =
        AxisItem(stack.metadata, key.substr(DimensionPrefix.size()), "units").rfind("day as", 0) == 0;
    return isAbsolute ? value.substr(0, value.find('.')) : value;
  }
  return {};
}
} // namespace bfast
