#include "maps/BreakReader.h"

#include "bfast/Error.h"
#include "bfast/Layer.h"

namespace bfast::maps
{
BreakReader::BreakReader(ResultFacts facts, const DaySpan& period, std::optional<double> noData)
  : m_Facts(std::move(facts)), m_Period(period), m_NoData(noData.value_or(NAN)),
    m_FirstYear(m_Facts.monitored.FirstDate().year - 1)
{
  // A second sensor's breaks may lie far outside this result's dates.
  const int margin = m_Facts.jointBreak >= 0 ? 100 : 0;
  m_FirstYear -= margin;
  for (int year = m_FirstYear; year <= m_Facts.monitored.LastDate().year + 1 + margin; ++year)
    for (int day = 0; day < 365; ++day)
    {
      const Date date = Moment(year + (day + 0.5) / 365).Day();
      // 29 February has the time of 1 March. So that no break is missed, a period that ends on it takes both.
      const bool mayBeLeapDay = date.month == 3 && date.day == 1 && Date{year, 2, 29}.IsValid();
      m_Days.push_back(DayOf(date) - (mayBeLeapDay && DayOf(date) - 1 == period.last ? 1 : 0));
    }
}

void BreakReader::Refuse(const char* what, double value) const
{
  Fail(m_Facts.name, " has the ", what, ' ', value,
       ", which its run cannot have written. If it was resampled, do that "
       "by the nearest pixel.");
}

inline int BreakReader::DayOfTime(double time) const
{
  if (std::isnan(time) || time == m_NoData)
    return NoDay;
  // A calendar date is a whole number of days but for a float's round-off. Any other time is rounded as Moment does.
  const double index = (time - m_FirstYear) * 365 + (m_Facts.hasCalendarDates ? 0.5 : 0.0365);
  if (!(index >= 0 && index < static_cast<double>(m_Days.size())))
    Refuse("break", time);
  return m_Days[static_cast<std::size_t>(index)];
}

template <class ValueOf>
inline BreakReader::Change BreakReader::ReadBreaks(const ValueOf& valueOf) const
{
  Change change{Finding::Calm};
  const auto take = [&](int day, double magnitude)
  {
    if (m_Period.Has(day) && (change.finding != Finding::Changed || day < change.day))
      change = {Finding::Changed, day, static_cast<float>(magnitude)};
    else if (day < m_Period.first && change.finding == Finding::Calm)
      change.finding = Finding::Earlier;
  };

  const double mainTime = valueOf(m_Facts.main.time);
  int main = DayOfTime(mainTime);
  const bool hasMain = main != NoDay;
  if (const double date = valueOf(m_Facts.breakDate); hasMain && date >= 1000 && date < 2e7)
    main = DayOf({static_cast<int>(date) / 1000, 1, 1}) + static_cast<int>(date) % 1000 - 1;
  if (hasMain)
    take(main, valueOf(m_Facts.main.magnitude));

  // The list has no gaps, so a break that it lacks comes after its last.
  std::size_t listedCount = 0;
  int lastListed = INT_MIN;
  bool listsMain = false;
  for (const auto& [time, magnitude] : m_Facts.listed)
  {
    const int day = DayOfTime(valueOf(time));
    if (day == NoDay)
      break;
    ++listedCount;
    lastListed = day;
    if (valueOf(time) == mainTime)
      listsMain = true;
    else
      take(day, valueOf(magnitude));
  }
  if (const int joint = DayOfTime(valueOf(m_Facts.jointBreak));
      joint != NoDay && valueOf(m_Facts.jointBreak) != mainTime)
    take(joint, hasMain ? valueOf(m_Facts.main.magnitude) : NAN);
  if (!hasMain || change.finding == Finding::Changed)
    return change;

  const bool storesAll = valueOf(m_Facts.breakCount) == static_cast<double>(listedCount + (listsMain ? 0 : 1));
  const bool mayHideOne = !storesAll && listedCount == m_Facts.listed.size() && lastListed <= m_Period.last;
  const bool isBlind = m_Facts.shown == ResultFacts::Shown::First    ? main < m_Period.first
                       : m_Facts.shown == ResultFacts::Shown::Latest ? main > m_Period.last && mayHideOne
                                                                     : mayHideOne;
  return isBlind ? Change{Finding::Blind} : change;
}

template <class Sample>
void BreakReader::ReadSamples(const Area& rows, const BlockView& pixels, ChangeBlock& block) const
{
  constexpr double NoBreak = static_cast<int>(Status::NoBreak), Break = static_cast<int>(Status::Break);
  const auto* samples = static_cast<const Sample*>(pixels.samples);
  const bool hasOtherSensor = m_Facts.jointBreak >= 0;
  const std::ptrdiff_t statusOffset = m_Facts.status * pixels.bandStride;
  std::ptrdiff_t pixel = 0;
  for (int y = rows.y; y < rows.y + rows.height; ++y)
    for (std::ptrdiff_t i = block.area.IndexOf(rows.x, y), end = i + rows.width; i < end; ++i, ++pixel)
    {
      const Sample* bands = samples + pixel * pixels.pixelStride;
      const double status = pixels.IsMasked(pixel) ? NAN : bands[statusOffset];
      if (status == NoBreak && !hasOtherSensor)
        block.findings[i] = Finding::Calm;
      else if (status == NoBreak || status == Break)
      {
        const Change change =
            ReadBreaks([&](int band) -> double { return band < 0 ? NAN : bands[band * pixels.bandStride]; });
        block.findings[i] = change.finding;
        block.days[i] = change.day;
        block.magnitudes[i] = change.magnitude;
      }
      else if (!std::isnan(status) && status != m_NoData &&
               (status != std::floor(status) || status < 0 || status >= StatusCount))
        Refuse("status", status);
    }
}

void BreakReader::Read(const Area& rows, const BlockView& pixels, ChangeBlock& block) const
{
  if (pixels.type == SampleType::Float32)
    return ReadSamples<float>(rows, pixels, block);
  ReadSamples<double>(rows, pixels, block);
}

std::string BreakReader::ExplainBlindness() const
{
  if (m_Facts.shown == ResultFacts::Shown::First)
    return Concatenate(
        "they had a break before the period, and the result holds only a pixel's first. To see them, run "
        "BFASTMonitor with -preset watch, or with -start ",
        m_Period.FirstDate().ToString(), '.');
  if (m_Facts.shown == ResultFacts::Shown::Latest)
    return Concatenate(
        "their latest break is after the period, and the result lacks the earlier ones. To see them, run "
        "BFASTMonitor with -end ",
        m_Period.LastDate().ToString(), '.');
  return m_Facts.listed.empty()
             ? "their largest break is outside the period, and the result lacks the others. To see them, run BFASTLite "
               "with -layers breaks."
             : "they may have more breaks than the result has room for. To see them, run BFASTLite with a larger "
               "-maxbreaks.";
}
} // namespace bfast::maps
