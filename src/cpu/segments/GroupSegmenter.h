#pragma once

#include "core/methods/BaiPerron.h"

namespace bfast::cpu
{
/** This segmenter can be told of the series to come, and may then cut several of them at once. Each gets the cuts that
 * it would get alone. */
class GroupSegmenter : public Segmenter
{
public:
  using Segmenter::Segmenter;

  /** Announces series that all have the same dates, as have `groupSize` series in all. They must outlast their turns.
   */
  virtual void Expect(const std::vector<Series>& company, int groupSize) = 0;
};
} // namespace bfast::cpu
