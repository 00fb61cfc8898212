#include "core/plan/ValueCensus.h"

#include "bfast/Error.h"
#include "core/pixel/Series.h"
#include "core/plan/UnitWarnings.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr std::int64_t SampledPixels = 1000;
constexpr std::int64_t WidestSpacing = 1009;
constexpr std::size_t MostSamples = 1 << 15;
constexpr std::ptrdiff_t MostFlags = 16;

using Occurrences = std::pair<double, std::int64_t>;

std::uint64_t DrawLot(std::uint64_t key)
{
  key *= 0x9E3779B97F4A7C15;
  return (key ^ key >> 32) * 0x9E3779B97F4A7C15;
}

/** The values at the start of an ordered list that come again and again, close together and far from all the rest. */
struct Flags
{
  Flags(const std::vector<Occurrences>& tallies, std::int64_t total)
  {
    const auto distinct = static_cast<std::ptrdiff_t>(tallies.size());
    // Flags at the other end would widen the spread of the data.
    const std::ptrdiff_t last = distinct - 1 - (distinct > 4 * MostFlags ? MostFlags : 0);
    std::int64_t seen = 0;
    for (std::ptrdiff_t i = 0; i < MostFlags && i + 1 < last; ++i)
    {
      seen += tallies[i].second;
      const double gap = std::abs(tallies[i + 1].first - tallies[i].first);
      const double spread = std::abs(tallies[last].first - tallies[i + 1].first);
      const bool areRepeated = tallies[i].second > 2 && seen > 2 * (i + 1) && 1000 * seen >= total;
      // With several flags, most of the values must be others: a few classes are no flags.
      if (areRepeated && gap > spread / 4 && (i == 0 || (gap > spread / 2 && distinct > 4 * (i + 1))))
      {
        count = seen;
        outermost = tallies[0].first;
        innermost = tallies[i].first;
        nearestData = tallies[i + 1].first;
      }
    }
  }

  std::int64_t count = 0;
  double outermost = 0, innermost = 0, nearestData = 0;
};

std::string DescribeFlags(const Flags& flags, std::int64_t total, bool mayGiveNoData)
{
  const bool areLow = flags.innermost < flags.nearestData;
  const bool isSingle = flags.outermost == flags.innermost;
  const auto text = [](double value) { return FormatNumber(value + 0); };
  const double halfway = (flags.innermost + flags.nearestData) / 2;
  const double limit = std::abs(flags.innermost - flags.nearestData) > 2 ? std::round(halfway) : halfway;
  return Concatenate(std::max<std::int64_t>(1, 100 * flags.count / total), "% of the values are ",
                     isSingle ? "exactly " + text(flags.innermost)
                              : Concatenate("from ", text(std::min(flags.outermost, flags.innermost)), " to ",
                                            text(std::max(flags.outermost, flags.innermost))),
                     " and count as data, since nothing declares them no-data. If they mean missing, give ",
                     isSingle && mayGiveNoData ? "-nodata " + text(flags.innermost)
                                               : (areLow ? "-valid.min " : "-valid.max ") + text(limit),
                     '.');
}
} // namespace

ValueCensus::ValueCensus(Plan plan, std::int64_t pixelCount, bool knowsNoData)
  : m_Plan(std::move(plan)), m_KnowsNoData(knowsNoData || m_Plan.GetSettings().noData),
    m_Spacing(std::min(WidestSpacing, pixelCount / SampledPixels | 1))
{
}

void ValueCensus::Add(std::int64_t first, const BlockView& block)
{
  const PlanView& plan = m_Plan.View();
  for (std::int64_t pixel = (m_Spacing - first % m_Spacing) % m_Spacing; pixel < block.pixelCount; pixel += m_Spacing)
  {
    const std::lock_guard lock(m_Mutex);
    for (int i = 0; i < plan.sourceCount && !block.IsMasked(pixel); ++i)
    {
      const std::uint64_t lot = DrawLot((first + pixel) * plan.sourceCount + i);
      if (lot > m_LotLimit)
        continue;
      if (const double value = block.At(pixel, plan.sources[i].band); Accepts(plan.sources[i], value))
        m_Samples.push_back({lot, value, i});
      else
        m_HasSeenNoData = true;
    }
    Thin();
  }
}

void ValueCensus::Thin()
{
  while (m_Samples.size() > MostSamples)
  {
    m_LotLimit /= 2;
    const auto isOut = [this](const Sample& sample) { return sample.lot > m_LotLimit; };
    m_Samples.erase(std::remove_if(m_Samples.begin(), m_Samples.end(), isOut), m_Samples.end());
  }
}

std::optional<std::string> ValueCensus::FillWarning() const
{
  // With -nodata none, which is kept as NaN, the user says that there is no fill value.
  if (std::isnan(m_Plan.GetSettings().noData.value_or(0)))
    return std::nullopt;
  std::unique_lock lock(m_Mutex);
  const bool hasSeenNoData = m_HasSeenNoData;
  std::vector<double> values(m_Samples.size());
  std::transform(m_Samples.begin(), m_Samples.end(), values.begin(), [](const Sample& sample) { return sample.value; });
  lock.unlock();
  std::sort(values.begin(), values.end());
  std::vector<Occurrences> tallies;
  for (const double value : values)
    ++(!tallies.empty() && tallies.back().first == value ? tallies.back() : tallies.emplace_back(value, 0)).second;
  const auto total = static_cast<std::int64_t>(values.size());
  const bool mayGiveNoData = !m_Plan.GetSettings().noData;

  // Zero is the commonest fill, and may lie among the data. Beside another no-data value it must stand out, and not be
  // where the data are clipped.
  std::int64_t zeros = 0;
  std::int64_t commonestOther = 0;
  for (const auto& [value, count] : tallies)
  {
    if (value == 0)
      zeros = count;
    else
      commonestOther = std::max(commonestOther, count);
  }
  const bool standsOut = zeros > 5 * commonestOther && (values[0] < 0 || !hasSeenNoData);
  Flags zero({}, 0);
  zero.count = zeros;
  if (zeros > 0 && 50 * zeros >= total && mayGiveNoData && (!m_KnowsNoData || standsOut))
    return DescribeFlags(zero, total, true);

  std::string findings;
  for (int side = 0; side < 2; ++side, std::reverse(tallies.begin(), tallies.end()))
    if (const Flags flags(tallies, total); flags.count > 0)
      findings += (findings.empty() ? "" : " ") + DescribeFlags(flags, total, mayGiveNoData && findings.empty());
  return findings.empty() ? std::nullopt : std::optional(findings);
}

std::vector<std::string> ValueCensus::UnitWarnings() const
{
  std::unique_lock lock(m_Mutex);
  std::vector<std::vector<double>> bySource(m_Plan.View().sourceCount);
  for (const Sample& sample : m_Samples)
    bySource[sample.source].push_back(Decode(m_Plan.View().sources[sample.source], sample.value));
  lock.unlock();
  return WarnOfUnits(m_Plan, bySource);
}
} // namespace bfast
