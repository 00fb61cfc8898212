#pragma once

#include "bfast/Block.h"
#include "raster/readers/BlockReader.h"

#include <array>
#include <cmath>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace bfast
{
/** Looks, in a sample of the pixels, for a fill value that nothing declares. Threads may add at once. */
class FillCensus
{
public:
  /** Watches the range that counts as valid, in those of the bands that have no no-data value. In memory it watches
   * all, as OTB's filters pass that value on even when their arithmetic changes it. */
  FillCensus(const StackDescription& stack, const std::vector<int>& bands, double lowest, double highest);

  void Add(const Area& area, const BlockView& block);

  /** A warning that names the value and the remedy. */
  std::optional<std::string> Finding() const;

private:
  /** The least value, how often it came, and the next least. */
  struct Extreme
  {
    double value = INFINITY;
    double next = INFINITY;
    std::int64_t count = 0;

    void Add(double candidate);
  };

  /** Each with its no-data value, or NaN. */
  std::vector<std::pair<int, double>> m_Bands;
  double m_Lowest, m_Highest;
  std::int64_t m_ImageWidth;
  std::int64_t m_Spacing;

  mutable std::mutex m_Mutex;
  std::int64_t m_Count = 0;
  std::int64_t m_Zeros = 0;
  /** Of the values, and of their negatives. */
  std::array<Extreme, 2> m_Extremes;
};
} // namespace bfast
