#pragma once

#include "maps/Findings.h"
#include "maps/ResultFacts.h"

namespace bfast::maps
{
/** This tells from the breaks that a result stores for a pixel what became of it in a period. It is thread-safe. */
class BreakReader
{
public:
  BreakReader(ResultFacts facts, const DaySpan& period, std::optional<double> noData);

  /** Fills in those rows of the block. Throws Error at values that no result has. */
  void Read(const Area& rows, const BlockView& pixels, ChangeBlock& block) const;

  /** Says why pixels are blind, and which run would see them. */
  std::string ExplainBlindness() const;

private:
  static constexpr int NoDay = INT_MIN;

  struct Change
  {
    Finding finding;
    int day = 0;
    float magnitude = 0;
  };

  template <class Sample>
  void ReadSamples(const Area& rows, const BlockView& pixels, ChangeBlock& block) const;
  template <class ValueOf>
  Change ReadBreaks(const ValueOf& valueOf) const;
  /** Returns NoDay for a time that is missing. An optional would be slow to return, for every pixel. */
  int DayOfTime(double time) const;
  [[noreturn]] void Refuse(const char* what, double value) const;

  ResultFacts m_Facts;
  DaySpan m_Period;
  double m_NoData;
  /** Decimal years have 365 days. This has the true day of each, from the beginning of the first year. */
  int m_FirstYear;
  std::vector<int> m_Days;
};
} // namespace bfast::maps
