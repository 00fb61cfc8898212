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

  /** Announces series with the same dates, from a group of `groupSize` such series. Each must stay alive until it has
   * been segmented. */
  virtual void Expect(const std::vector<Series>& company, int groupSize) = 0;
};
} // namespace bfast::cpu
