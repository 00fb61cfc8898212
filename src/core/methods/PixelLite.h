#pragma once

#include "bfast/LiteSettings.h"
#include "core/methods/BaiPerron.h"

#include <memory>

namespace bfast
{
/** For a series of so many valid observations; empty where it is too short. */
std::optional<SegmentRule> LiteRuleFor(const LiteSettings& settings, int termCount, int count);

/** BFAST Lite for one pixel at a time. Both engines run this, each with its own segmenter. */
class PixelLite
{
public:
  PixelLite(const PlanView& plan, const LiteSettings& settings, std::unique_ptr<Segmenter> segmenter);

  struct Break
  {
    /** The last one before the change. */
    int observation;
    float magnitude;
    /** By direction and minmag. */
    bool isAccepted;
  };

  /** What a series has come to. Only a tested one has fits: one a segment, and so one more than breaks. */
  struct Outcome
  {
    Status status = Status::NoData;
    int validCount = 0;
    std::vector<SegmentFit> fits;
    std::vector<Break> breaks;

    bool IsTested() const { return status == Status::NoBreak || status == Status::Break; }
    int AcceptedCount() const;
    /** The first of the largest that are accepted, or null. */
    const Break* Largest() const;
  };

  /** The next call replaces it. */
  const Outcome& Examine(Series series);

  /** Writes the result bands. */
  void Record(Series series, float* bands);

private:
  Status FindBreaks(const ValidSeries& valid);
  double MeanDifference(const ValidSeries& valid, int position, const SegmentFit& earlier,
                        const SegmentFit& later) const;

  const PlanView& m_Plan;
  const LiteSettings& m_Settings;
  std::unique_ptr<Segmenter> m_Segmenter;
  Outcome m_Outcome;
};
} // namespace bfast
