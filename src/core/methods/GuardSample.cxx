#include "core/methods/GuardSample.h"

#include "bfast/Guard.h"
#include "core/methods/BaiPerron.h"
#include "core/plan/Schedule.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr std::int64_t MostSampled = 4096;
constexpr std::size_t FewestSampled = 30;

int FirstGuardedDate(const Plan& plan)
{
  return plan.IsUpdate() ? plan.View().state->firstReplayed : plan.View().periods[0].begin;
}

/** Returns the shift of the date that has this place in the records, or nothing if it is 0. */
std::optional<GuardFindings::Shift> FindShift(const std::vector<const float*>& records, int place, const Moment& moment)
{
  // Only a positive departure can become the shift, so the others are merely counted.
  std::vector<float> positive(records.size());
  std::size_t valid = 0, positiveCount = 0, beyondLimit = 0;
  for (const float* record : records)
  {
    const float departure = record[place];
    valid += std::isnan(departure) ? 0 : 1;
    beyondLimit += departure > record[0] ? 1 : 0;
    positive[positiveCount] = departure;
    positiveCount += departure > 0 ? 1 : 0;
  }
  // The shift is the departure that two thirds of the pixels reach.
  const std::size_t reaching = valid - valid / 3;
  if (valid < FewestSampled || positiveCount < reaching)
    return std::nullopt;
  float* shift = &positive[positiveCount - reaching];
  std::nth_element(positive.data(), shift, positive.data() + positiveCount);
  return GuardFindings::Shift{moment, *shift, beyondLimit >= reaching};
}
} // namespace

int GuardStep(std::int64_t width, std::int64_t height)
{
  int step = 1;
  while (((width - 1) / step + 1) * ((height - 1) / step + 1) > MostSampled)
    ++step;
  return step;
}

GuardSample::GuardSample(const Plan& plan, Segmenter* segmenter)
  : m_Plan(plan.View()), m_FirstDate(FirstGuardedDate(plan)), m_Monitor(m_Plan, segmenter),
    m_Series(m_Plan.observationCount + Segmenter::Padding, NAN)
{
  if (plan.IsUpdate())
    m_Update.emplace(plan);
  // Pages that are never written cost nothing, whereas growing would hold the records twice.
  m_Records.reserve(MostSampled * (1 + m_Plan.observationCount - m_FirstDate));
}

void GuardSample::Add(const BlockView& block, std::ptrdiff_t pixel, const float* earlier)
{
  if (m_Update)
  {
    m_Bands.assign(earlier, earlier + m_Plan.resultBandCount);
    m_Update->Update(block, pixel, m_Bands.data());
    if (m_Bands[m_Plan.state->fit] == static_cast<float>(Status::NoBreak))
      Note(m_Bands[m_Plan.state->limit], m_Update->GetResiduals());
  }
  else if (!block.IsMasked(pixel))
  {
    const Period& period = m_Plan.periods[0];
    const Strided<double> series{m_Series.data(), 1};
    LoadSeries(m_Plan, block, pixel, series);
    const Outcome outcome = m_Monitor.FitAndTest(period, series, m_Monitor.SelectHistory(period, series));
    if (outcome.IsTested())
      Note(outcome.processes.watch.limit, m_Monitor.GetResiduals());
  }
}

/** A state stores its residuals as floats, so one run and an update find the same shifts. Rounding keeps their order.
 */
void GuardSample::Note(double limit, Series residuals)
{
  m_Records.push_back(ToSingle(limit));
  for (int i = m_FirstDate; i < m_Plan.observationCount; ++i)
    m_Records.push_back(ToSingle(Departure(m_Plan.direction, residuals[i])));
}

GuardFindings FindShifts(const Plan& plan, const std::vector<float>& joined)
{
  const std::vector<Moment>& moments = plan.Observations();
  const std::size_t first = FirstGuardedDate(plan);
  const std::size_t length = 1 + moments.size() - first;
  std::vector<const float*> records;
  for (std::size_t at = 0; at + length <= joined.size(); at += length)
    records.push_back(&joined[at]);

  GuardFindings findings{{}, records.size() < FewestSampled};
  if (const std::optional<GuardFindings>& earlier = plan.GetArchive().guard)
    std::copy_if(earlier->shifts.begin(), earlier->shifts.end(), std::back_inserter(findings.shifts),
                 [&](const auto& shift) { return !Precedes(moments[first - 1], shift.moment); });
  for (std::size_t i = first; i < moments.size(); ++i)
    if (const auto shift = FindShift(records, static_cast<int>(1 + i - first), moments[i]))
      findings.shifts.push_back(*shift);
  return findings;
}

void RequireGuarded(const Plan& plan)
{
  if (plan.AwaitsGuard())
    Fail("The guard of the process watch has not seen the image. Pass the plan through bfast::ApplyGuard first, or set "
         "watchGuard to false.");
}

Plan ApplyGuard(const Plan& plan, const BlockView& image, int width, const float* earlier)
{
  if (!plan.AwaitsGuard())
    return plan;
  if (width < 1 || image.pixelCount % width != 0)
    Fail("The guard needs a whole image, but ", image.pixelCount, " pixels make no rows of ", width, '.');
  if (plan.IsUpdate() && earlier == nullptr)
    Fail("The guard of an update needs the bands of the earlier result.");
  const int step = GuardStep(width, static_cast<int>(image.pixelCount / width));
  GuardSample sample(plan);
  for (std::ptrdiff_t row = 0; row < image.pixelCount; row += std::ptrdiff_t{step} * width)
    for (std::ptrdiff_t pixel = row; pixel < row + width; pixel += step)
      sample.Add(image, pixel, plan.IsUpdate() ? earlier + pixel * plan.View().resultBandCount : nullptr);
  return plan.WithGuard(FindShifts(plan, sample.TakeRecords()));
}
} // namespace bfast
