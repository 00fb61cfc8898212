#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "core/methods/PixelLite.h"
#include "core/plan/PlanTables.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** BFAST Lite cuts each pixel's whole series into segments that have a season and a trend of their own. Its plan has
 * one period, and no history. */
class LiteMethod final : public MethodWith<LiteSettings>
{
public:
  using MethodWith::MethodWith;

  const LiteSettings& GetSettings() const { return m_Settings; }
  std::string Name() const override { return "lite"; }

  PixelRoutine MakeRoutine(const Plan& plan, const SegmenterMaker& makeSegmenter) const override
  {
    const auto lite = std::make_shared<PixelLite>(plan.View(), m_Settings, makeSegmenter(plan.View()));
    return [lite](Series series, float* bands) { lite->Record(series, bands); };
  }

  StatusText Explain(Status status) const override
  {
    if (status == Status::ShortHistory)
      return {"too few observations for h", "A segment needs more observations than the model has terms, and at most "
                                            "half of all. Change h, or use a lower order or more dates."};
    return {status == Status::NothingToMonitor ? "" : Describe(status),
            "The series is constant, as with an undeclared fill value (give nodata), or a segment covers too little of "
            "the year (use a lower order or a larger h)."};
  }

  std::vector<std::string> DescribePlan(const Plan& plan) const override
  {
    const std::vector<Moment>& dates = plan.Observations();
    return {
        Concatenate(dates.size(), " dates to segment, ", dates.front().ToString(), " to ", dates.back().ToString())};
  }

private:
  void CutSchedule(Schedule& schedule) const override
  {
    const int first = schedule.CountBefore(m_Settings.from);
    const int end = schedule.CountUpTo(m_Settings.to);
    if (first >= end)
      Fail("There is no date", m_Settings.from ? " from " + m_Settings.from->ToString() : "",
           m_Settings.to ? " to " + m_Settings.to->ToString() : "", ". ", schedule.DescribeRange());
    schedule.Keep(first, end);
    schedule.Centre();
    schedule.CutIntoWindows(0, schedule.moments.front().Time());
  }

  void CompletePlan(PlanTables& tables, const TimeAxis& /*axis*/) const override
  {
    std::vector<std::string>& names = tables.resultBands;
    for (const LiteLayer layer : m_Settings.layers)
    {
      if (layer == LiteLayer::BreakCount)
        names.push_back(NameOfLiteLayer(layer));
      for (int number = 1; layer == LiteLayer::Breaks && number <= m_Settings.maxBreaks; ++number)
        names.insert(names.end(), {Concatenate("break_", number), Concatenate("magnitude_", number)});
    }
    RequireBearableWork(tables.view);
    WarnOfSegments(tables.view, tables.warnings);
  }

  /** A pixel's time grows with the square of its dates, times the segments that fit in them. */
  void RequireBearableWork(const PlanView& view) const
  {
    constexpr double MostWork = 3e10;
    const std::optional<SegmentRule> rule = LiteRuleFor(m_Settings, view.termCount, view.observationCount);
    const double least = std::ceil(std::pow(view.observationCount, 3) / MostWork);
    if (rule && rule->shortest < least)
      Fail("h ", m_Settings.h, " allows segments of ", rule->shortest, " observations among ", view.observationCount,
           " dates, which would take seconds a pixel. With so many dates, the shortest segment must have ", least,
           ". Give -h ", least, " or more, or fewer dates with from and to.");
  }

  void WarnOfSegments(const PlanView& view, std::vector<std::string>& warnings) const
  {
    int mostBreaks = 0;
    for (int count = 1; count <= view.observationCount; ++count)
      if (const std::optional<SegmentRule> rule = LiteRuleFor(m_Settings, view.termCount, count))
        mostBreaks = std::max(mostBreaks, rule->maxBreaks);
    if (mostBreaks == 0)
      warnings.push_back(Concatenate("h ", m_Settings.h, " leaves no room for a break in ", view.observationCount,
                                     " dates: a segment needs more observations than the model's ", view.termCount,
                                     " terms, and less than half of all. Change h, or use a lower order."));
    if (mostBreaks > m_Settings.maxBreaks && m_Settings.layers == std::vector{LiteLayer::Breaks})
      warnings.push_back(Concatenate("A pixel may have up to ", mostBreaks, " breaks, and the bands hold its first ",
                                     m_Settings.maxBreaks,
                                     ". Raise maxbreaks, or add the layer break_count to see where."));
  }
};
} // namespace

std::shared_ptr<Method> MakeMethod(const LiteSettings& settings)
{
  return std::make_shared<LiteMethod>(settings);
}

const LiteSettings* Plan::GetLiteSettings() const
{
  const auto* lite = dynamic_cast<const LiteMethod*>(&GetMethod());
  return lite != nullptr ? &lite->GetSettings() : nullptr;
}
} // namespace bfast
