#include "core/methods/PixelLite.h"

#include "core/pixel/Record.h"

#include <algorithm>

namespace bfast
{
std::optional<SegmentRule> LiteRuleFor(const LiteSettings& settings, int termCount, int count)
{
  // As in R, 0.29 of 100 rounds down to 28.
  const int shortest = static_cast<int>(settings.h < 1 ? settings.h * count : settings.h);
  if (shortest <= termCount || shortest > count / 2)
    return std::nullopt;
  // Liu, Wu and Zidek (1997), or Schwarz (1978). A break adds a segment's terms, and its own place.
  const double weight = settings.criterion == Criterion::Lwz ? 0.299 * std::pow(std::log(count), 2.1) : std::log(count);
  return SegmentRule{shortest, (count + shortest - 1) / shortest - 2, weight * (termCount + 1)};
}

int PixelLite::Outcome::AcceptedCount() const
{
  return static_cast<int>(
      std::count_if(breaks.begin(), breaks.end(), [](const Break& found) { return found.isAccepted; }));
}

const PixelLite::Break* PixelLite::Outcome::Largest() const
{
  const Break* largest = nullptr;
  for (const Break& found : breaks)
    if (found.isAccepted && (largest == nullptr || std::abs(found.magnitude) > std::abs(largest->magnitude)))
      largest = &found;
  return largest;
}

PixelLite::PixelLite(const PlanView& plan, const LiteSettings& settings, std::unique_ptr<Segmenter> segmenter)
  : m_Plan(plan), m_Settings(settings), m_Segmenter(std::move(segmenter))
{
  for (int count = 0; count <= plan.observationCount; ++count)
    m_Rules.push_back(LiteRuleFor(settings, plan.termCount, count));
}

const PixelLite::Outcome& PixelLite::Examine(Series series)
{
  const ValidSeries& valid = m_Segmenter->Take(series, m_Plan.observationCount);
  m_Outcome.validCount = valid.count;
  m_Outcome.breaks.clear();
  m_Outcome.status = FindBreaks(valid);
  if (!m_Outcome.IsTested())
    m_Outcome.fits.clear();
  return m_Outcome;
}

Status PixelLite::FindBreaks(const ValidSeries& valid)
{
  if (valid.count == 0)
    return Status::NoData;
  const std::optional<SegmentRule>& rule = m_Rules[valid.count];
  if (!rule)
    return Status::ShortHistory;
  if (!(valid.squares > valid.roundOff))
    return Status::Untestable;
  std::vector<SegmentFit>& fits = m_Outcome.fits;
  m_Segmenter->Fit(*rule, {}, fits);
  if (!fits[0].isDetermined || !(fits[0].squares > valid.roundOff))
    return Status::Untestable;

  const std::vector<int> starts = m_Segmenter->Cut(*rule);
  if (starts.empty())
    return Status::NoBreak;
  m_Segmenter->Fit(*rule, starts, fits);
  if (!std::all_of(fits.begin(), fits.end(), [](const SegmentFit& fit) { return fit.isDetermined; }))
    return Status::Untestable;
  for (std::size_t i = 0; i < starts.size(); ++i)
  {
    const float magnitude = ToSingle(MeanDifference(valid, starts[i] - 1, fits[i], fits[i + 1]));
    m_Outcome.breaks.push_back({valid.observations[starts[i] - 1], magnitude, IsAccepted(m_Plan, magnitude)});
  }
  return m_Outcome.Largest() != nullptr ? Status::Break : Status::NoBreak;
}

/** Averages the change of the model around the position, as R's MD does with all components. */
double PixelLite::MeanDifference(const ValidSeries& valid, int position, const SegmentFit& earlier,
                                 const SegmentFit& later) const
{
  Coefficients change{};
  for (int term = 0; term < m_Plan.termCount; ++term)
    change[term] = later.coefficients[term] - earlier.coefficients[term];
  const int first = std::max(0, position - valid.count / 10);
  const int last = std::min(valid.count - 1, position + valid.count / 10);
  double sum = 0;
  for (int near = first; near <= last; ++near)
    sum += Predict(m_Plan, change, valid.observations[near]);
  return sum / (last - first + 1);
}

void PixelLite::Record(Series series, float* bands)
{
  const Outcome& outcome = Examine(series);
  std::fill_n(bands, m_Plan.resultBandCount, NAN);
  const auto write = [&](const Break& found, float* pair)
  {
    pair[BreakBand] = static_cast<float>(m_Plan.observations[found.observation].time);
    pair[MagnitudeBand] = found.magnitude;
  };
  if (const Break* largest = outcome.Largest())
    write(*largest, bands);
  bands[StatusBand] = static_cast<float>(outcome.status);

  float* band = bands + FixedBandCount;
  for (const LiteLayer layer : m_Settings.layers)
  {
    if (layer == LiteLayer::BreakCount)
    {
      *band++ = outcome.IsTested() ? static_cast<float>(outcome.AcceptedCount()) : NAN;
      continue;
    }
    float* const end = band + std::ptrdiff_t{2} * m_Settings.maxBreaks;
    for (const Break& found : outcome.breaks)
      if (found.isAccepted && band < end)
      {
        write(found, band);
        band += 2;
      }
    band = end;
  }
}
} // namespace bfast
