#include "core/methods/BaiPerron.h"

#include "core/pixel/Roc.h"

#include <algorithm>

namespace bfast
{
int SegmentRule::ChooseBreakCount(const ValidSeries& valid, const std::vector<double>& squares) const
{
  // Round-off must not decide between fits that are all exact.
  const auto criterion = [&](int breaks)
  { return valid.count * std::log(std::max(squares[breaks], valid.roundOff)) + penalty * breaks; };
  int best = 0;
  double least = criterion(0);
  for (int breaks = 1; breaks < static_cast<int>(squares.size()); ++breaks)
    if (const double own = criterion(breaks); own < least)
    {
      best = breaks;
      least = own;
    }
  return best;
}

Segmenter::Segmenter(const PlanView& plan) : m_Plan(plan)
{
  m_Valid.observations.resize(plan.observationCount);
  m_Valid.values.resize(plan.observationCount);
}

void Segmenter::ListValid(Series series, int end)
{
  m_Valid.count = 0;
  m_Valid.squares = 0;
  for (int i = 0; i < end; ++i)
    if (IsValid(series[i]))
    {
      const double value = series[i] - m_Valid.level;
      m_Valid.observations[m_Valid.count] = i;
      m_Valid.values[m_Valid.count++] = value;
      m_Valid.squares += value * value;
    }
}

const ValidSeries& Segmenter::Take(Series series, int end)
{
  m_Series = series;
  const int first = FirstValid(series, 0, end);
  const double level = m_Valid.level = first < end ? series[first] : 0;
  ListValid(series, end);
  m_Valid.roundOff = RoundOff * RoundOff * (m_Valid.count * level * level + m_Valid.squares);
  return m_Valid;
}

std::vector<int> Segmenter::Cut(const SegmentRule& rule)
{
  const int n = m_Valid.count;
  // least[j][k]: the least sum of squares of the first j positions with k breaks, and where its last segment starts.
  std::vector least(n + 1, std::vector<double>(rule.maxBreaks + 1, INFINITY));
  std::vector lastStart(n + 1, std::vector<int>(rule.maxBreaks + 1));
  for (int start = 0; start + rule.shortest <= n; start = std::max(start + 1, rule.shortest))
  {
    Rotations<> rotations(m_Plan);
    double squares = 0;
    for (int stop = start + 1; stop <= n; ++stop)
    {
      const double residual =
          rotations.Add(m_Plan.Regressors(m_Valid.observations[stop - 1]), m_Valid.values[stop - 1]);
      squares += residual * residual;
      if (stop - start < rule.shortest)
        continue;
      if (start == 0)
        least[stop][0] = squares;
      for (int breaks = 1; breaks <= std::min(start / rule.shortest, rule.maxBreaks); ++breaks)
        if (const double total = least[start][breaks - 1] + squares; total < least[stop][breaks])
        {
          least[stop][breaks] = total;
          lastStart[stop][breaks] = start;
        }
    }
  }

  std::vector<int> starts(rule.ChooseBreakCount(m_Valid, least[n]));
  for (int breaks = static_cast<int>(starts.size()), stop = n; breaks > 0; --breaks)
    stop = starts[breaks - 1] = lastStart[stop][breaks];
  return starts;
}

void Segmenter::Fit(const SegmentRule& /*rule*/, const std::vector<int>& starts, std::vector<SegmentFit>& fits)
{
  fits.clear();
  for (std::size_t i = 0; i <= starts.size(); ++i)
    fits.push_back(FitSegment(i > 0 ? starts[i - 1] : 0, i < starts.size() ? starts[i] : m_Valid.count));
}

SegmentFit Segmenter::FitSegment(int begin, int end) const
{
  SegmentFit fit{};
  const std::vector<int>& observations = m_Valid.observations;
  fit.isDetermined = FitByRotations(m_Plan, m_Series, observations[begin], observations[end - 1] + 1, fit.coefficients);
  for (int position = begin; position < end; ++position)
  {
    const int i = observations[position];
    const double residual = m_Series[i] - Predict(m_Plan, fit.coefficients, i);
    fit.squares += residual * residual;
  }
  return fit;
}

int Segmenter::SelectHistory(Series series, int end)
{
  constexpr int ObservationsPerTerm = 6;
  const int shortest = ObservationsPerTerm * m_Plan.termCount;
  const int n = Take(series, end).count;
  if (n < 2 * shortest)
    return 0;
  const std::vector<int> starts = Cut({shortest, n / shortest - 1, std::log(n) * (m_Plan.termCount + 1)});
  return starts.empty() ? 0 : m_Valid.observations[starts.back()];
}
} // namespace bfast
