#include "core/methods/BaiPerron.h"
#include "cpu/Targets.h"
#include "cpu/segments/SpanGraph.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <tuple>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/segments/VectorSegmenter.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
// clang-format off
#include "cpu/Lanes-inl.h"
#include "cpu/Shuffles-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/segments/Sums-inl.h"
#include "cpu/segments/ShortSegments-inl.h"
#include "cpu/segments/Narrowing-inl.h"
#include "cpu/segments/Programme-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
/** This settles most series by bounds from running sums. Rotations decide close calls and ill-conditioned fits. */
class VectorSegmenter final : public Segmenter
{
public:
  explicit VectorSegmenter(const PlanView& plan)
    : Segmenter(plan), m_Sums(plan, m_Valid), m_Narrowing(plan, m_Valid, m_Sums), m_Programme(plan, m_Valid)
  {
  }

  const ValidSeries& Take(Series series, int end) override
  {
    m_IsSummed = false;
    return Segmenter::Take(series, end);
  }

  std::vector<int> Cut(const SegmentRule& rule) override
  {
    if (rule.maxBreaks == 0 || !(m_Valid.squares > m_Valid.roundOff))
      return {};
    Sum();
    const Candidates& left = m_Narrowing.Run(rule);
    return left.areSettled ? left.starts : m_Programme.Cut(rule, left);
  }

  SegmentFit Fit(int begin, int end) override
  {
    Sum();
    SegmentFit fit{};
    if (!m_Sums.Fit({begin, end}, fit))
      return Segmenter::Fit(begin, end);
    fit.coefficients[0] += m_Valid.level;
    return fit;
  }

private:
  void Sum()
  {
    if (!std::exchange(m_IsSummed, true))
      m_Sums.Accumulate();
  }

  RunningSums m_Sums;
  bool m_IsSummed = false;
  Narrowing m_Narrowing;
  Programme m_Programme;
};

std::unique_ptr<Segmenter> MakeSegmenter(const PlanView& plan)
{
  return std::make_unique<VectorSegmenter>(plan);
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
