#pragma once

#include "core/pixel/Fit.h"

#include <vector>

namespace bfast
{
/** A pixel's series without its gaps. A position counts these observations, from 0. */
struct ValidSeries
{
  int count = 0;
  /** By position. */
  std::vector<int> observations;
  /** Less the level, which is the first one. That keeps a constant series exact. */
  std::vector<double> values;
  double level = 0;
  /** Of those values. */
  double squares = 0;
  /** A sum of squares up to this is that of an exact fit. */
  double roundOff = 0;
};

/** The segmentations that are allowed, and the one that is wanted: that with the least n ln(RSS) + penalty * breaks. */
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
  /** By the segment's dates. If not, the rest says nothing. */
  bool isDetermined;
  double squares;
  Coefficients coefficients;
};

/** Cuts one series at a time into segments that each have a fit of their own, by Bai and Perron's (2003) dynamic
 * programme. This is the readable version; cpu/segments has the tuned one. */
class Segmenter
{
public:
  explicit Segmenter(const PlanView& plan);
  Segmenter(const Segmenter&) = delete;
  Segmenter& operator=(const Segmenter&) = delete;
  virtual ~Segmenter() = default;

  /** The calls that follow are about the observations before `end`. The series must outlast them. */
  virtual const ValidSeries& Take(Series series, int end);

  /** The positions at which the second and later segments start. */
  virtual std::vector<int> Cut(const SegmentRule& rule);

  /** Of the positions from begin up to end. */
  virtual SegmentFit Fit(int begin, int end);

  /** The observation at which the last segment of the history before `end` begins, for -history bp. */
  int SelectHistory(Series series, int end);

protected:
  const PlanView& m_Plan;
  ValidSeries m_Valid;

private:
  Series m_Series{};
};
} // namespace bfast
