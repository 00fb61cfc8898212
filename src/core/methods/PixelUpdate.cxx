#include "core/methods/PixelUpdate.h"

#include "bfast/Error.h"

#include <algorithm>
#include <utility>

namespace bfast
{
namespace
{
[[noreturn]] void FailForDamage(const std::string& finding)
{
  Fail("The state is damaged, as by resampling or lossy compression: ", finding,
       ". Make it again from the whole stack.");
}

/** These come from a file, and serve as indices. */
int WholeNumber(float value, int least, int most)
{
  if (!(value >= static_cast<float>(least) && value <= static_cast<float>(most)) ||
      static_cast<float>(static_cast<int>(value)) != value)
    FailForDamage(Concatenate("it holds ", value, " where a code or a count belongs"));
  return static_cast<int>(value);
}

double JoinTwo(const float* pair)
{
  return static_cast<double>(pair[0]) + pair[1];
}
} // namespace

Status StatusOf(const float* bands)
{
  return static_cast<Status>(WholeNumber(bands[StatusBand], 0, StatusCount - 1));
}

PixelUpdate::PixelUpdate(const Plan& plan)
  : m_Plan(plan.View()), m_State(*m_Plan.state), m_Period(m_Plan.periods[0]), m_First(m_State.firstReplayed),
    m_Residuals(m_Period.end), m_Sample(m_Period.end), m_Dates(m_Period.end), m_Review(plan)
{
}

void PixelUpdate::Update(const BlockView& block, std::ptrdiff_t pixel, float* bands)
{
  m_Review.AddPixel(block, pixel);
  // A pixel that the first run's mask hid stays hidden.
  if (std::isnan(bands[m_State.fit]))
    return;
  int newCount = LoadNewValues(block, pixel, bands);
  if (m_Plan.fill && Fill(bands))
    newCount = m_Period.end - m_First;
  // Even without a new value, the open dates must be replayed, as they may have closed or got other shifts.
  if (newCount == 0 && !HasOpenValue(bands))
    return;

  Outcome outcome = ReadCounts(bands);
  const int done = outcome.monitorCount;
  outcome.monitorCount += newCount;
  if (outcome.status == Status::NoData)
  {
    // Filling carries the first value back, which makes a constant history.
    outcome.historyCount = m_Plan.fill ? m_Period.begin - m_Plan.historyBegin : 0;
    outcome.monitorCount = m_Plan.fill ? m_Period.end - m_Period.begin : newCount;
    const bool isShort = StatusFromCounts(m_Plan, outcome.historyCount, outcome.monitorCount) == Status::ShortHistory;
    outcome.status = isShort ? Status::ShortHistory : Status::Untestable;
  }
  if (outcome.IsTested())
  {
    m_Review.AddModel(bands);
    ReadFit(bands, outcome);
    TakeResiduals(block, pixel, outcome);
    if (m_Plan.IsStepwise())
      SummariseResiduals(m_First, m_Period.end, GetResiduals(), done, outcome);
    else
      ContinueSums(bands, outcome);
  }
  AddHeldResiduals(bands);
  const auto residualAt = [this](int i) { return m_Residuals[i]; };
  if (outcome.IsTested())
    TakeSteps(m_Plan, m_First, m_State.firstOpen, residualAt, outcome);
  WriteProgress(m_Plan, outcome, bands);
  if (m_State.open != 0)
    ContinueOpenDates(bands, outcome);
  Tally tally;
  Record(m_Plan, m_Period, outcome, m_Coefficients, tally, bands);
}

bool PixelUpdate::BringsValue(const BlockView& block, std::ptrdiff_t pixel, const float* bands)
{
  return !std::isnan(bands[m_State.fit]) && LoadNewValues(block, pixel, bands) > 0;
}

/** Loads the values that the state lacks, and returns their count. Where the state holds a value of that date, the
 * first one stays. */
int PixelUpdate::LoadNewValues(const BlockView& block, std::ptrdiff_t pixel, const float* bands)
{
  int count = 0;
  for (int i = m_First; i < m_Period.end; ++i)
  {
    const Observation& date = m_Plan.observations[i];
    const bool isHeld = date.heldBand != 0 && IsValid(bands[date.heldBand]);
    m_Residuals[i] = isHeld || block.IsMasked(pixel) ? NAN : LoadObservation(m_Plan.sources, date, block, pixel);
    count += IsValid(m_Residuals[i]) ? 1 : 0;
  }
  return count;
}

bool PixelUpdate::HasOpenValue(const float* bands) const
{
  return m_State.open != 0 && std::any_of(bands + m_State.open, bands + m_State.earlierBandCount, IsValid);
}

void PixelUpdate::AddHeldResiduals(const float* bands)
{
  for (int i = m_First; i < m_State.firstLater; ++i)
    if (const int band = m_Plan.observations[i].heldBand; band != 0 && IsValid(bands[band]))
      m_Residuals[i] = bands[band];
}

/** Returns whether there is any value to fill with. */
bool PixelUpdate::Fill(float* bands)
{
  m_Residuals[m_First - 1] = JoinTwo(bands + m_State.lastValue);
  FillGaps({&m_Residuals[m_First - 1], 1}, m_Period.end - m_First + 1);
  PutInTwo(bands + m_State.lastValue, m_Residuals.back());
  return IsValid(m_Residuals.back());
}

Outcome PixelUpdate::ReadCounts(const float* bands) const
{
  Outcome outcome;
  outcome.status = static_cast<Status>(WholeNumber(bands[m_State.fit], 0, StatusCount - 1));
  outcome.historyCount = WholeNumber(bands[m_State.historyCount], 0, m_Period.begin - m_Plan.historyBegin);
  outcome.monitorCount = WholeNumber(bands[m_State.monitorCount], 0, m_State.firstLater - m_Period.begin);
  return outcome;
}

void PixelUpdate::ReadFit(const float* bands, Outcome& outcome)
{
  const auto part = [&](int band) -> double { return band != 0 ? bands[band] : 0; };
  const auto date = [&](int band) -> double
  {
    return std::isnan(bands[band]) ? NAN
                                   : 1.0 * WholeNumber(bands[band], m_Period.begin - m_Plan.lookBack, m_First - 1);
  };
  for (std::ptrdiff_t term = 0; term < m_Plan.termCount; ++term)
    m_Coefficients[term] = JoinTwo(bands + m_State.coefficients + 2 * term);
  if (m_Plan.trend)
    m_Coefficients[0] -= m_Coefficients[1] * m_Period.trendAtStart;
  outcome.residualSquares = part(m_State.sigma) * part(m_State.sigma) * (outcome.historyCount - m_Plan.termCount);
  outcome.totalSquares = part(m_State.spread) * part(m_State.spread) * outcome.historyCount;
  if (m_State.historyBegin != 0)
    outcome.historyBegin = WholeNumber(bands[m_State.historyBegin], 0, m_Period.begin - 1);
  outcome.processMean = part(m_State.mean);
  outcome.processMax = part(m_State.largest);
  if (m_State.crossing != 0)
    outcome.SetCrossing(date(m_State.crossing));
  const auto readFields = [&](auto& process)
  {
    int band = m_State.fields - 1;
    process.VisitFields([&](const char*, Field kind, double& value)
                        { value = kind == Field::Date ? date(++band) : part(++band); },
                        process);
    if (!process.IsPossible(m_Plan))
      FailForDamage("the bands of its process contradict each other");
    outcome.SetCrossing(process.crossing);
  };
  VisitProcess(m_Plan, readFields, outcome.processes);
}

/** Puts the residuals in place of the new values. */
void PixelUpdate::TakeResiduals(const BlockView& block, std::ptrdiff_t pixel, const Outcome& outcome)
{
  const double sigma = outcome.Sigma(m_Plan);
  bool hasLeftModel = outcome.status == Status::Break;
  VisitProcess(
      m_Plan, [&](const auto& process) { hasLeftModel = process.HasLeftModel(); }, outcome.processes);
  for (int i = m_First; i < m_Period.end; ++i)
  {
    if (!IsValid(m_Residuals[i]))
      continue;
    const double prediction = Predict(m_Plan, m_Coefficients, i);
    m_Residuals[i] -= prediction;
    if (!hasLeftModel)
      m_Review.AddDate(block, pixel, i, prediction, sigma);
  }
}

/** The median needs every residual, so the process too is simply followed from its start. */
void PixelUpdate::ContinueSums(float* bands, Outcome& outcome)
{
  const int first = m_Period.begin - m_State.lagCount;
  float* stored = bands + m_State.residuals;
  for (int i = m_First; i < m_Period.end; ++i)
    stored[i - first] = ToSingle(m_Residuals[i]);

  // Without its gaps, the series takes no branches that cannot be foreseen.
  int count = 0;
  for (int i = first; i < m_Period.end; ++i)
  {
    m_Residuals[count] = m_Sample[count] = stored[i - first];
    m_Dates[count] = i;
    count += IsValid(stored[i - first]) ? 1 : 0;
  }
  const Period packed{LagOf(m_Plan, outcome.historyCount), count, 0};
  if (packed.end - packed.begin != outcome.monitorCount)
    FailForDamage("its residuals do not match its count");
  const bool wasBroken = outcome.status == Status::Break;
  const int historyBegin = std::exchange(outcome.historyBegin, 0);
  FollowProcess(m_Plan, packed, {m_Residuals.data(), 1}, outcome, IgnoreProcess());
  outcome.historyBegin = historyBegin;
  if (outcome.status == Status::Break && !wasBroken)
    outcome.breakObservation = m_Dates[outcome.breakObservation];

  const auto monitored = m_Sample.begin() + packed.begin;
  const auto upper = monitored + outcome.monitorCount / 2;
  std::nth_element(monitored, upper, monitored + outcome.monitorCount);
  outcome.magnitude = outcome.monitorCount % 2 != 0 ? *upper : Midpoint(*std::max_element(monitored, upper), *upper);
}

/** Also counts how the pixel's alerts differ from those that the earlier result showed. */
void PixelUpdate::ContinueOpenDates(float* bands, Outcome& outcome)
{
  // Every alert that was raised is now open, retracted or confirmed.
  const auto shownAlerts = [&]() -> AlertCounts
  {
    if (!outcome.IsTested())
      return {};
    const auto count = [&](int band) { return WholeNumber(bands[band], 0, m_Period.end); };
    const int open = count(m_State.shownAlert);
    const int retracted = count(m_State.shownRetracted);
    const int confirmed = count(m_State.shownBreakCount);
    return {open + retracted + confirmed, confirmed, retracted};
  };
  const AlertCounts before = shownAlerts();
  FollowOpenDates(
      m_Plan, [this](int i) { return m_Residuals[i]; }, outcome, bands);
  const AlertCounts after = shownAlerts();
  const auto gain = [](std::int64_t from, std::int64_t to) { return std::max<std::int64_t>(0, to - from); };
  m_Alerts += {gain(before.raised, after.raised), gain(before.confirmed, after.confirmed),
               gain(before.retracted, after.retracted), gain(after.confirmed, before.confirmed)};
}
} // namespace bfast
