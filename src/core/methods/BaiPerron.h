#pragma once

#include "core/pixel/Fit.h"

#include <vector>

namespace bfast
{
/** This is a pixel's series without its gaps. A position counts these observations, from 0. */
struct ValidSeries
{
  int count = 0;
  std::vector<int> observations;
  /** The level, which is the first value, is taken off all. That keeps a constant series exact. */
  std::vector<double> values;
  double level = 0;
  double squares = 0;
  /** A sum of squares up to this is that of an exact fit. */
  double roundOff = 0;
};

/** A rule says which segmentations are allowed. Of those, the one with the least n ln(RSS) + penalty * breaks wins. */
struct SegmentRule
{
  int shortest;
  int maxBreaks;
  double penalty;

  /** Takes the least sum of squares for 0, 1, 2... breaks. */
  int ChooseBreakCount(const ValidSeries& valid, const std::vector<double>& squares) const;
};

struct SegmentFit
{
  /** The other members hold only if the segment's dates determine the model. */
  bool isDetermined;
  double squares;
  Coefficients coefficients;
};

/** A segmenter cuts one series at a time into segments that each have a fit of their own, by Bai and Perron's (2003)
 * dynamic programme. This is the readable version; cpu/segments has the tuned one. */
class Segmenter
{
public:
  /** The tuned version reads whole vectors, so its series must be in one piece, with so many values after the last. */
  static constexpr int Padding = 16;

  explicit Segmenter(const PlanView& plan);
  Segmenter(const Segmenter&) = delete;
  Segmenter& operator=(const Segmenter&) = delete;
  virtual ~Segmenter() = default;

  /** The calls that follow are about the observations before `end`. The series must outlast them. */
  virtual const ValidSeries& Take(Series series, int end);

  /** Returns the positions at which the second and later segments start. */
  virtual std::vector<int> Cut(const SegmentRule& rule);

  /** Gives the fit of each segment, of which the second and later start at those positions. They must keep to the rule,
   * as the tuned version has sums only where that allows a break. */
  virtual void Fit(const SegmentRule& rule, const std::vector<int>& starts, std::vector<SegmentFit>& fits);

  /** Returns the observation at which the last segment of the history before `end` begins, for -history bp. */
  int SelectHistory(Series series, int end);

protected:
  /** Gives m_Valid, which has its level, the valid observations before `end` with their count, values and squares. */
  virtual void ListValid(Series series, int end);

  /** Fits the positions from begin up to end by rotations. */
  SegmentFit FitSegment(int begin, int end) const;

  const PlanView& m_Plan;
  ValidSeries m_Valid;

private:
  Series m_Series{};
};
} // namespace bfast
