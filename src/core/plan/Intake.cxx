#include "core/plan/Intake.h"

#include "bfast/Error.h"
#include "core/plan/Schedule.h"
#include "core/plan/Source.h"
#include "core/settings/Months.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <map>

namespace bfast
{
namespace
{
/** An archive may have its dates in one form, and the input in the other. */
bool IsSameAcquisition(const Moment& a, const Moment& b)
{
  return a.Coincides(b) || (a.IsCalendarDay() != b.IsCalendarDay() && a.Day() == b.Day());
}

bool IsEarlier(const Moment& a, const Moment& b)
{
  return Precedes(a, b) && !IsSameAcquisition(a, b);
}

bool IsPastEnd(const Settings& settings, const Moment& moment)
{
  return settings.end && IsEarlier(*settings.end, moment);
}

/** Puts a regular series exactly on the steps that began at `first`. */
std::vector<Moment> FallInStep(const TimeAxis& input, const Moment& first)
{
  const double steps = (input.moments[0].Time() - first.Time()) * *input.frequency;
  if (std::abs(steps - std::round(steps)) > 0.05)
    Fail("origin ", input.moments[0].Time(), " is not a step of the state's series, which has ", *input.frequency,
         " a year from ", first.Time(), " on.");
  std::vector<Moment> moments;
  for (std::size_t band = 0; band < input.moments.size(); ++band)
    moments.emplace_back(first.Time() + (std::round(steps) + static_cast<double>(band)) / *input.frequency);
  return moments;
}

Archive::Units UnitsOf(const BandEncoding& encoding)
{
  const bool hasNoData = !std::isnan(encoding.noData.value_or(NAN));
  return {IsInteger(encoding.type), encoding.scale, encoding.offset, hasNoData ? encoding.noData : std::nullopt};
}

/** Some formats keep these numbers in single precision. */
bool IsScaledAlike(const Archive::Units& a, const Archive::Units& b)
{
  const auto isNear = [](double x, double y) { return std::abs(x - y) <= 1e-6 * std::abs(x); };
  return isNear(a.scale, b.scale) && isNear(a.offset, b.offset);
}

std::optional<Archive::Units> CommonUnits(const std::vector<BandEncoding>& encodings)
{
  Archive::Units common = UnitsOf(encodings[0]);
  for (const BandEncoding& encoding : encodings)
  {
    const Archive::Units own = UnitsOf(encoding);
    if (!IsScaledAlike(own, common))
      return std::nullopt;
    if (own.noData != common.noData)
      common.noData.reset();
  }
  return common;
}

/** Whether the reals may be what the integers stand for. Only their values can tell. */
bool MayBeDecoded(const Archive::Units& reals, const Archive::Units& integers)
{
  return !reals.areIntegers && integers.areIntegers && reals.scale == 1 && reals.offset == 0;
}

/** Turns a valid range in the first run's stored numbers into that of a scene which stores its values otherwise. */
void RestateRange(const Archive::Units& first, const Archive::Units& own, Intake::Band& band)
{
  // The slack keeps round-off from moving a limit past a value that lies on it.
  const auto restate = [&](const std::optional<double>& limit, double outwards) -> std::optional<double>
  {
    if (!limit)
      return std::nullopt;
    const double slack = 0.01 * outwards;
    return first.areIntegers ? (*limit + slack) * first.scale + first.offset
                             : (*limit - own.offset) / own.scale + std::copysign(1, own.scale) * slack;
  };
  band.validMin = restate(band.validMin, -1);
  band.validMax = restate(band.validMax, 1);
  if (first.scale * own.scale < 0)
    std::swap(band.validMin, band.validMax);
}

/** It is tomorrow already in some time zones. */
bool IsInFuture(const Moment& moment)
{
  const std::time_t tomorrow = std::time(nullptr) + 24 * 3600;
  std::tm day{};
  gmtime_r(&tomorrow, &day);
  return IsEarlier(Date{day.tm_year + 1900, day.tm_mon + 1, day.tm_mday}, moment);
}
} // namespace

std::string ListDates(std::vector<Moment> moments)
{
  constexpr std::size_t MostListed = 10;
  std::stable_sort(moments.begin(), moments.end(), Precedes);
  const std::size_t unnamed = moments.size() - std::min(moments.size(), MostListed);
  std::string list = unnamed > 0 ? Concatenate(unnamed, " up to ", moments[unnamed - 1].ToString(), ", and then ") : "";
  for (std::size_t i = unnamed; i < moments.size(); ++i)
    list += (i > unnamed ? ", " : "") + moments[i].ToString();
  return list;
}

Intake::Intake(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
               const Archive& earlier, const std::optional<Moment>& firstEmpty)
  : axis{{}, input.frequency}, m_Units(earlier.bands.empty() ? CommonUnits(encodings) : earlier.units),
    m_Guard(earlier.guard)
{
  if (!earlier.bands.empty())
  {
    Continue(settings, input, encodings, earlier, firstEmpty);
    return;
  }
  std::vector<Moment> future;
  for (int band = 0; band < static_cast<int>(encodings.size()); ++band)
  {
    const Moment& moment = input.moments[band];
    Add(moment, {band, band + 1, encodings[band], settings.validMin, settings.validMax});
    if (settings.KeepsState() && IsInFuture(moment) && !IsPastEnd(settings, moment))
      future.push_back(moment);
  }
  if (!future.empty())
    warnings.push_back("These scenes are dated in the future, so an update would find every real one too late: " +
                       ListDates(future) + ". Correct their dates, or give end, and run again.");
}

void Intake::Add(const Moment& moment, const Band& band)
{
  axis.moments.push_back(moment);
  bands.push_back(band);
}

void Intake::Continue(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
                      const Archive& earlier, const std::optional<Moment>& firstEmpty)
{
  for (const Archive::Band& band : earlier.bands)
    Add(band.moment, {-1, band.number, {}, {}, {}, true});
  if (settings.end && settings.end->Time() + TimeSlack <= axis.moments.back().Time())
    Fail("end ", settings.end->ToString(), " is before ", axis.moments.back().ToString(),
         ", the last date of the state. ", WarnOfBareYear("end", *settings.end));

  const std::vector<Moment> moments = input.frequency ? FallInStep(input, axis.moments[0]) : input.moments;
  std::vector<Offer> old;
  std::vector<Moment> historic;
  std::vector<Moment> future;
  // A state whose own dates lie in the future holds simulated data, so the date of today says nothing about it.
  const bool followsClock = !IsInFuture(earlier.bands.back().moment);
  for (int band = 0; band < static_cast<int>(moments.size()); ++band)
  {
    const Moment& moment = moments[band];
    const Band offered{band, band + 1, encodings[band], settings.validMin, settings.validMax};
    if (!IsInMonths(moment, settings.months))
      continue;
    if (!IsEarlier(earlier.bands.back().moment, moment))
      old.emplace_back(moment, offered);
    else if (settings.start && moment.Time() < settings.start->Time() - TimeSlack)
      historic.push_back(moment);
    else if (followsClock && IsInFuture(moment))
      future.push_back(moment);
    else if (firstEmpty && !IsEarlier(moment, *firstEmpty) && !IsPastEnd(settings, moment))
      emptyDates.push_back(moment);
    else
      Add(moment, offered);
  }

  TakeOldBands(settings, earlier, old, firstEmpty);
  if (!historic.empty())
    warnings.push_back(
        Concatenate("These scenes come before start, and the state's history is fitted already, so they are left out: ",
                    ListDates(historic), ". To use them, make the state again from the whole stack."));
  if (!future.empty())
    warnings.push_back("These scenes are dated in the future, and are left out: " + ListDates(future) +
                       ". Correct their dates, or this machine's clock.");
  NumberBands(earlier);
  MatchUnits(settings);
}

/** Takes in the bands of open dates, and warns of those that come too late. */
void Intake::TakeOldBands(const Settings& settings, const Archive& earlier, std::vector<Offer> old,
                          const std::optional<Moment>& firstEmpty)
{
  std::stable_sort(old.begin(), old.end(), [](auto& a, auto& b) { return Precedes(a.first, b.first); });
  const Moment& last = earlier.bands.back().moment;
  // Dates that were seen are to be expected in a stack that has grown, or is given again: one that has the last too.
  const bool expectsSeen = !old.empty() && IsSameAcquisition(old.back().first, last);
  const double start = Schedule(axis, settings.months).StartOf(settings);
  std::vector<Moment> tooLate;
  std::ptrdiff_t seenCount = 0;
  std::size_t next = 0;
  for (auto& [moment, band] : old)
  {
    while (next < earlier.bands.size() && IsEarlier(earlier.bands[next].moment, moment))
      ++next;
    const bool wasSeen = next < earlier.bands.size() && IsSameAcquisition(earlier.bands[next].moment, moment);
    next += wasSeen ? 1 : 0;
    seenCount += wasSeen ? 1 : 0;
    const bool isOfKnownDay = next > 0 && IsSameAcquisition(earlier.bands[next - 1].moment, moment);
    if (moment.Time() < start - TimeSlack || !IsRecent(moment, last, settings.LateDays()))
    {
      if (!(wasSeen && expectsSeen))
        tooLate.push_back(moment);
    }
    else if (firstEmpty && !IsEarlier(moment, *firstEmpty))
    {
      if (!isOfKnownDay)
        emptyDates.push_back(moment);
    }
    else if (wasSeen)
    {
      band.isArchived = true;
      bands[next - 1] = band;
    }
    else
      Add(isOfKnownDay ? earlier.bands[next - 1].moment : moment, band);
  }
  const auto isUsed = [&](const Archive::Band& band) { return IsInMonths(band.moment, settings.months); };
  isWhole = seenCount == std::count_if(earlier.bands.begin(), earlier.bands.end(), isUsed);
  if (!tooLate.empty())
    warnings.push_back(Concatenate(
        "The state has reached ", last.ToString(),
        settings.LateDays() > 0 ? Concatenate(" and waits ", settings.LateDays(), " days for a monitored date") : "",
        ", so these scenes come too late and are left out: ", ListDates(tooLate),
        ". To use them, make the state again from the whole stack."));
}

/** The bands of a whole stack keep their own numbers. Others count on as if they had been appended to the archive. */
void Intake::NumberBands(const Archive& earlier)
{
  if (isWhole)
    return;
  int highest = 0;
  for (std::size_t i = 0; i < earlier.bands.size(); ++i)
    highest = std::max(highest, bands[i].number = earlier.bands[i].number);
  std::map<int, Band*> appended;
  for (std::size_t i = earlier.bands.size(); i < bands.size(); ++i)
    appended[bands[i].inputBand] = &bands[i];
  for (const auto& [inputBand, band] : appended)
    band->number = ++highest;
}

void Intake::MatchUnits(const Settings& settings)
{
  std::vector<Moment> undeclared;
  for (std::size_t i = 0; i < bands.size() && m_Units; ++i)
  {
    if (bands[i].inputBand < 0)
      continue;
    BandEncoding& encoding = bands[i].encoding;
    const Archive::Units own = UnitsOf(encoding);
    const bool isAlike = IsScaledAlike(own, *m_Units);
    if (!isAlike && !MayBeDecoded(own, *m_Units) && !MayBeDecoded(*m_Units, own))
      Fail("The scene of ", axis.moments[i].ToString(), " has other units than the state: the scale ", own.scale,
           " and the offset ", own.offset, ", not ", m_Units->scale, " and ", m_Units->offset,
           ". Store it like the earlier scenes.");
    if (!isAlike)
      RestateRange(*m_Units, own, bands[i]);
    // Its gaps would pass for the deepest of anomalies.
    if (isAlike && m_Units->noData && !encoding.noData && !settings.noData)
    {
      encoding.noData = m_Units->noData;
      undeclared.push_back(axis.moments[i]);
    }
  }
  if (!undeclared.empty())
    warnings.push_back(Concatenate("These scenes declare no no-data value, and get that of the earlier ones, ",
                                   *m_Units->noData, ": ", ListDates(undeclared), '.'));
}

Archive Intake::ArchiveUpTo(const Moment& last) const
{
  Archive archive{{}, m_Units, m_Guard};
  for (std::size_t i = 0; i < bands.size(); ++i)
    if (!IsEarlier(last, axis.moments[i]))
      archive.bands.push_back({axis.moments[i], bands[i].number});
  std::stable_sort(archive.bands.begin(), archive.bands.end(),
                   [](auto& a, auto& b) { return Precedes(a.moment, b.moment); });
  return archive;
}
} // namespace bfast
