#include "dates/NetcdfTime.h"

#include "bfast/Error.h"
#include "core/Text.h"

#include <cpl_time.h>

#include <cmath>
#include <ctime>
#include <sstream>

namespace bfast
{
namespace
{
constexpr double SecondsPerDay = 86400;
constexpr std::string_view DimensionPrefix = "NETCDF_DIM_";

std::string ItemOrEmpty(const Metadata& metadata, const std::string& key)
{
  const auto item = metadata.find(key);
  return item != metadata.end() ? item->second : std::string();
}

/** "days since 1970-01-01 00:00:00", and its calendar. */
class TimeUnits
{
public:
  TimeUnits(const std::string& units, const std::string& calendar)
  {
    const std::map<std::string, double> lengths{{"day", SecondsPerDay}, {"hour", 3600},        {"minute", 60},
                                                {"second", 1},          {"millisecond", 1e-3}, {"microsecond", 1e-6},
                                                {"nanosecond", 1e-9}};
    std::istringstream text(Lowercase(units));
    text.imbue(std::locale::classic());
    std::string unit;
    std::string since;
    char separator = 0;
    text >> unit >> since >> m_Epoch.year >> separator >> m_Epoch.month >> separator >> m_Epoch.day;
    const auto length = lengths.find(unit.substr(0, unit.find_last_not_of('s') + 1));
    if (!text || since != "since" || separator != '-' || length == lengths.end() || !m_Epoch.IsValid() ||
        m_Epoch.year < 0 || m_Epoch.year > 9999)
      Fail("The netCDF time axis has the units ", Quote(units), ", not days, hours or seconds since a date.");
    m_Unit = length->second;
    // A time zone may follow the time; days are counted in that zone, as written dates are.
    for (const double seconds : {3600.0, 60.0, 1.0})
      if (double part = 0; text.get(separator) &&
                           std::string_view(seconds == 3600 ? " t" : ":").find(separator) != std::string_view::npos &&
                           text >> part)
        m_SecondOfDay += part * seconds;
      else
        break;

    m_HasLeapDays = calendar != "noleap" && calendar != "365_day";
    // The standard calendar is Julian before the reform of 1582.
    const bool standard = calendar.empty() || calendar == "standard" || calendar == "gregorian";
    if (m_HasLeapDays && calendar != "proleptic_gregorian" && !(standard && m_Epoch.year > 1582))
      Fail("The netCDF time axis, ", Quote(units), " in the calendar ", Quote(calendar), ", is not Gregorian.");
  }

  std::optional<Date> DayAt(double value) const
  {
    // The slack keeps a midnight that was stored as a fraction in its day.
    const double days = std::floor((value * m_Unit + m_SecondOfDay + 0.5) / SecondsPerDay);
    if (!(std::abs(days) < 3e6))
      return std::nullopt;
    if (!m_HasLeapDays)
    {
      constexpr int CommonYear = 2001;
      const double total = days + Date{CommonYear, m_Epoch.month, m_Epoch.day}.DayOfYear() - 1;
      const double years = std::floor(total / 365);
      Date date = *Date::FromDayOfYear(CommonYear, static_cast<int>(total - years * 365) + 1);
      date.year = m_Epoch.year + static_cast<int>(years);
      return date;
    }
    std::tm parts{};
    parts.tm_year = m_Epoch.year - 1900;
    parts.tm_mon = m_Epoch.month - 1;
    parts.tm_mday = m_Epoch.day;
    CPLUnixTimeToYMDHMS(CPLYMDHMSToUnixTime(&parts) + static_cast<GIntBig>(days * SecondsPerDay), &parts);
    return Date{parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday};
  }

private:
  Date m_Epoch;
  double m_Unit = 1;
  double m_SecondOfDay = 0;
  bool m_HasLeapDays = true;
};
} // namespace

std::optional<FoundDates> ReadNetcdfTime(const StackDescription& stack)
{
  // The dataset's own list of values is no guide: it survives a selection of bands unchanged.
  for (const auto& item : stack.bands.at(0).metadata)
  {
    const std::string& key = item.first;
    if (key.rfind(DimensionPrefix, 0) != 0)
      continue;
    const std::string dimension = key.substr(DimensionPrefix.size());
    const std::string units = ItemOrEmpty(stack.metadata, dimension + "#units");
    if (Lowercase(units).find("since") == std::string::npos)
      continue;
    const TimeUnits axis(units, Lowercase(ItemOrEmpty(stack.metadata, dimension + "#calendar")));
    FoundDates found;
    found.origin = "the netCDF time axis";
    for (const BandDescription& band : stack.bands)
    {
      const std::string value = ItemOrEmpty(band.metadata, key);
      const std::optional<Date> day = axis.DayAt(ParseNumber(Trim(value)).value_or(NAN));
      if (!day)
        Fail("In the netCDF time axis, band ", found.axis.moments.size() + 1, ": ", Quote(value), " is no time.");
      found.axis.moments.emplace_back(*day);
    }
    return found;
  }
  return std::nullopt;
}
} // namespace bfast
