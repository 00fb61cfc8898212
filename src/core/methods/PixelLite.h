#pragma once

#include "bfast/LiteSettings.h"
#include "core/methods/BaiPerron.h"

#include <memory>

namespace bfast
{
/** Returns the rule for a series of so many valid observations, or nothing where it is too short. */
std::optional<SegmentRule> LiteRuleFor(const LiteSettings& settings, int termCount, int count);

/** This runs BFAST Lite on one pixel at a time. Both CPU engines use it, each with its own segmenter. */
class PixelLite
{
public:
  PixelLite(const PlanView& plan, const LiteSettings& settings, std::unique_ptr<Segmenter> segmenter);

  struct Break
  {
    /** The observation is the last one before the change. */
    int observation;
    float magnitude;
    /** The keys direction and minmag decide this. */
    bool isAccepted;
  };

  /** Only the outcome of a tested series has fits: one a segment, and so one more than breaks. */
  struct Outcome
  {
    Status status = Status::NoData;
    int validCount = 0;
    std::vector<SegmentFit> fits;
    std::vector<Break> breaks;

    bool IsTested() const { return status == Status::NoBreak || status == Status::Break; }
    int AcceptedCount() const;
    /** Returns the first of the largest that are accepted, or null. */
    const Break* Largest() const;
  };

  /** The next call replaces the outcome that this returns. */
  const Outcome& Examine(Series series);

  void Record(Series series, float* bands);

private:
  Status FindBreaks(const ValidSeries& valid);
  double MeanDifference(const ValidSeries& valid, int position, const SegmentFit& earlier,
                        const SegmentFit& later) const;

  const PlanView& m_Plan;
  const LiteSettings& m_Settings;
  std::unique_ptr<Segmenter> m_Segmenter;
  /** There is a rule for each count of valid observations. */
  std::vector<std::optional<SegmentRule>> m_Rules;
  Outcome m_Outcome;
};
} // namespace bfast
