#pragma once

#include "bfast/Plan.h"

#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace bfast
{
/** The census looks, in a sample of the values that count as data, for what nothing declares: a fill value, flags or
 * other units. The sample is the same however the image is split. Threads may add at once. */
class ValueCensus
{
public:
  /** `knowsNoData` says whether the input declares, and can be trusted on, a no-data value for each band in use. */
  ValueCensus(Plan plan, std::int64_t pixelCount, bool knowsNoData);

  /** Takes pixels that follow each other, from that one on. The image's pixels are numbered row after row. */
  void Add(std::int64_t first, const BlockView& block);

  /** These warnings name the values and the remedy. */
  std::optional<std::string> FillWarning() const;
  std::vector<std::string> UnitWarnings() const;

private:
  struct Sample
  {
    /** Each place and band draws a lot, an evenly spread number. Values with lots up to a limit are the sample. */
    std::uint64_t lot;
    double value;
    int source;
  };

  void Thin();

  Plan m_Plan;
  bool m_KnowsNoData;
  std::int64_t m_Spacing;

  mutable std::mutex m_Mutex;
  std::vector<Sample> m_Samples;
  std::uint64_t m_LotLimit = UINT64_MAX;
  bool m_HasSeenNoData = false;
};
} // namespace bfast
