#include "core/BaiPerron.h"

#include "core/pixel/Roc.h"

#include <algorithm>

namespace bfast
{
Segmentation::Segmentation(const PlanView& plan, Series series, int end)
  : termCount(plan.termCount), shortest(SegmentLengthPerTerm * plan.termCount)
{
  for (int i = 0; i < end; ++i)
  {
    if (!IsValid(series[i]))
      continue;
    level = observations.empty() ? series[i] : level;
    observations.push_back(i);
    values.push_back(series[i] - level);
  }
  maxBreaks = std::max(0, static_cast<int>(values.size()) / shortest - 1);
}

int Segmentation::Choose(const std::vector<double>& squares, const std::vector<int>& lastStarts) const
{
  const auto n = static_cast<double>(values.size());
  // Round-off must not decide between fits that are all exact.
  const double exact = RoundOff * RoundOff * (n * level * level + squares[0]);
  const auto criterion = [&](int breaks)
  { return n * std::log(std::max(squares[breaks], exact)) + std::log(n) * (termCount + 1) * (breaks + 1); };
  int best = 0;
  for (int breaks = 1; breaks <= maxBreaks; ++breaks)
    if (criterion(breaks) < criterion(best))
      best = breaks;
  return best == 0 ? 0 : observations[lastStarts[best]];
}

int SelectByBaiPerron(const PlanView& plan, Series series, int end)
{
  const Segmentation history(plan, series, end);
  if (history.maxBreaks == 0)
    return 0;
  const int n = static_cast<int>(history.values.size());

  // least[j][k]: the least sum of squares of the first j observations with k breaks.
  std::vector<std::vector<double>> least(n + 1, std::vector<double>(history.maxBreaks + 1, INFINITY));
  std::vector<int> lastStarts(history.maxBreaks + 1);
  for (int start = 0; start + history.shortest <= n; start = std::max(start + 1, history.shortest))
  {
    Rotations<> rotations(plan);
    double squares = 0;
    for (int stop = start + 1; stop <= n; ++stop)
    {
      const double residual = rotations.Add(plan.Regressors(history.observations[stop - 1]), history.values[stop - 1]);
      squares += residual * residual;
      if (stop - start < history.shortest)
        continue;
      if (start == 0)
        least[stop][0] = squares;
      for (int breaks = 1; breaks <= start / history.shortest; ++breaks)
      {
        const double total = least[start][breaks - 1] + squares;
        if (total < least[stop][breaks])
        {
          least[stop][breaks] = total;
          lastStarts[breaks] = stop == n ? start : lastStarts[breaks];
        }
      }
    }
  }
  return history.Choose(least[n], lastStarts);
}
} // namespace bfast
