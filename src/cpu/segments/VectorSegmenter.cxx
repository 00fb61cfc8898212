#include "cpu/Targets.h"
#include "cpu/segments/GroupSegmenter.h"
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
#include "cpu/Terms-inl.h"
#include "cpu/Triangles-inl.h"
#include "cpu/Shuffles-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/Turns-inl.h"
#include "cpu/segments/Sums-inl.h"
#include "cpu/segments/ShortSegments-inl.h"
#include "cpu/segments/Narrowing-inl.h"
#include "cpu/segments/Programme-inl.h"
#include "cpu/segments/Company-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
/** This settles most series by bounds from running sums. Rotations decide close calls and ill-conditioned fits. */
class VectorSegmenter final : public GroupSegmenter
{
public:
  explicit VectorSegmenter(const PlanView& plan)
    : GroupSegmenter(plan), m_Sums(plan, m_Valid), m_Narrowing(plan, m_Valid, m_Sums), m_Programme(plan, m_Valid),
      m_OfCompany(plan)
  {
    m_Valid.observations.resize(plan.observationCount + Width);
    m_Valid.values.resize(plan.observationCount + Width);
  }

  void Expect(const std::vector<Series>& company, int groupSize) override
  {
    m_Company = company;
    m_GroupSize = groupSize;
    m_IsCompanyCut = false;
  }

  const ValidSeries& Take(Series series, int end) override
  {
    m_IsSummed = false;
    m_WholeSquares = INFINITY;
    const auto isIt = [&](const Series& member) { return member.data == series.data; };
    m_Member = static_cast<int>(std::find_if(m_Company.begin(), m_Company.end(), isIt) - m_Company.begin());
    return GroupSegmenter::Take(series, end);
  }

  std::vector<int> Cut(const SegmentRule& rule) override
  {
    if (rule.maxBreaks == 0 || !(m_Valid.squares > m_Valid.roundOff))
      return {};
    if (m_Member < static_cast<int>(m_Company.size()) && (m_IsCompanyCut || PaysInCompany(rule)))
    {
      if (!std::exchange(m_IsCompanyCut, true))
        m_OfCompany.Run(rule, m_Valid, m_Company.data(), static_cast<int>(m_Company.size()));
      return m_OfCompany.CutOf(m_Member, rule, m_Valid);
    }
    Sum(rule);
    const Candidates& left = m_Narrowing.Run(rule, m_WholeSquares);
    m_UsualLinks += (static_cast<double>(left.linksBounded) - m_UsualLinks) / 8;
    return left.areSettled ? left.starts : m_Programme.Cut(rule, left);
  }

  void Fit(const SegmentRule& rule, const std::vector<int>& starts, std::vector<SegmentFit>& fits) override
  {
    Sum(rule);
    m_Segments.assign(1, {0, m_Valid.count});
    for (const int start : starts)
      m_Segments.push_back({start, std::exchange(m_Segments.back().end, start)});
    m_Sums.Fit(m_Segments, fits);
    if (starts.empty() && fits[0].isDetermined)
      m_WholeSquares = fits[0].squares * (1 + 4 / RunningSums::LeastPivotToSlack);
    for (std::size_t i = 0; i < fits.size(); ++i)
      if (!fits[i].isDetermined)
        fits[i] = FitSegment(m_Segments[i].begin, m_Segments[i].end);
  }

private:
  /** The series must be as Batch::CopyAllSeries gives it, in one piece of whole vectors. */
  void ListValid(Series series, int end) override
  {
    const DoubleVector level = Set(doubles, m_Valid.level);
    int* observations = m_Valid.observations.data();
    double* values = m_Valid.values.data();
    DoubleVector squares = Zero(doubles);
    IntegerVector numbers = Zero(integers);
    const auto take = [&](std::ptrdiff_t first, Mask<Doubles> inRange) HWY_ATTR
    {
      const DoubleVector given = LoadU(doubles, series.data + first), value = Sub(given, level);
      const auto present = And(Present(given), inRange);
      squares = AddIf(present, squares, Mul(value, value));
      observations += PackNumbers(numbers, BitsOf(doubles, present), observations);
      values += Pack(value, present, values);
      numbers = Add(numbers, Set(integers, PartWidth));
    };
    std::ptrdiff_t first = 0;
    for (; first + PartWidth <= end; first += PartWidth)
      take(first, FirstN(doubles, PartWidth));
    if (first < end)
      take(first, FirstN(doubles, end - first));
    m_Valid.count = static_cast<int>(values - m_Valid.values.data());
    m_Valid.squares = GetLane(SumOfLanes(doubles, squares));
  }

  /** Compares the work with what narrowing has lately taken. The costs are measured, in units of a replayed row. */
  bool PaysInCompany(const SegmentRule& rule) const
  {
    constexpr double PerLink = 36.0 / PartWidth + 1.5, PerRecordedRow = 10.0 / PartWidth;
    const auto rows = static_cast<double>(CompanyProgramme::CountRows(rule, m_Valid.count));
    const auto left = static_cast<double>(m_Company.size() - m_Member);
    return m_OfCompany.CanCut(rule, m_Valid.count) &&
           rows * (1 / left + PerRecordedRow / m_GroupSize) < PerLink * m_UsualLinks;
  }

  void Sum(const SegmentRule& rule)
  {
    if (!std::exchange(m_IsSummed, true))
      m_Sums.Accumulate(rule.shortest);
  }

  RunningSums m_Sums;
  bool m_IsSummed = false;
  /** This is a bound above the sum of squares of one fit to the whole series, if that has been made. */
  double m_WholeSquares = INFINITY;
  std::vector<Segment> m_Segments;
  Narrowing m_Narrowing;
  Programme m_Programme;

  CompanyProgramme m_OfCompany;
  std::vector<Series> m_Company;
  int m_GroupSize = 0;
  /** This is the place of the valid series in the company, or the company's size if it is not there. */
  int m_Member = 0;
  bool m_IsCompanyCut = false;
  /** This is a running mean of the links that narrowing has bounded for a series. */
  double m_UsualLinks = 0;
};

std::unique_ptr<GroupSegmenter> MakeSegmenter(const PlanView& plan)
{
  return std::make_unique<VectorSegmenter>(plan);
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
