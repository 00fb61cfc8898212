// These are the steps of a job that read pixels.

#include "array/Job.h"

#include "core/methods/PixelUpdate.h"
#include "core/plan/ValueCensus.h"
#include "cpu/SampledChoice.h"
#include "cpu/ThreadedGuardSample.h"
#include "cpu/Variants.h"

namespace bfast::array
{
namespace
{
/** A consumer throws this to stop the reading of a cube once it has found what it was looking for. */
struct IsSettled
{
};

bool AnyBlock(const CubeReader& reader, int threads, const std::function<bool(std::ptrdiff_t, const BlockView&)>& holds)
{
  try
  {
    reader.Run(threads,
               [&](std::ptrdiff_t first, const BlockView& block, int /*worker*/)
               {
                 if (holds(first, block))
                   throw IsSettled();
               });
    return false;
  }
  catch (const IsSettled&)
  {
    return true;
  }
}

/** Takes pixels from three places to time the engines on, as a scene's corners are often empty. */
PixelSample SampleForRace(const Plan& plan, const CubeReader& reader)
{
  constexpr int Places = 3;
  const std::ptrdiff_t count = std::min<std::ptrdiff_t>(256, reader.PixelCount());
  PixelSample sample(plan);
  std::vector<double> room;
  for (int place = 1; place <= Places; ++place)
    reader.Read((reader.PixelCount() - count) / (Places + 1) * place, count, room,
                [&](std::ptrdiff_t /*first*/, const BlockView& block, int /*worker*/) { sample.Append(block); });
  return sample;
}

/** Both searches sort the census's sample. In a fast run that time shows, so they run side by side. */
std::vector<std::string> WarningsOf(const ValueCensus& census, int threads)
{
  std::optional<std::string> ofFill;
  std::vector<std::string> warnings;
  const auto find = [&](std::size_t task, int /*worker*/)
  {
    if (task == 0)
      ofFill = census.FillWarning();
    else
      warnings = census.UnitWarnings();
  };
  RunInParallel(2, threads, find);
  warnings.insert(warnings.begin(), ofFill.value_or(""));
  return warnings;
}
} // namespace

CubeReader Job::OpenReader(const Cube& cube) const
{
  if (cube.earlier.size() != EarlierBandNames().size())
    Fail("The run needs ", EarlierBandNames().size(), " bands of an earlier result, not ", cube.earlier.size(), '.');
  return {cube, m_WantedBands, GetPlan(), m_Encoding};
}

/** Returns the first of an update's last dates that have no valid value. */
std::optional<Moment> Job::FindEmptyTail(const Cube& cube) const
{
  if (!m_State)
    return std::nullopt;
  const Plan& plan = GetPlan();
  const int newest = plan.View().observationCount - 1;
  int last = plan.View().state->firstLater - 1;
  const auto reachesNewest = [&](std::ptrdiff_t /*first*/, const BlockView& block)
  {
    last = LastDateWithValue(plan, block, last);
    return last == newest;
  };
  if (last == newest || AnyBlock(OpenReader(cube), 1, reachesNewest))
    return std::nullopt;
  return plan.Observations()[last + 1];
}

void Job::LeaveOutIdleDates(const Cube& image, int threads)
{
  if (const std::optional<Moment> firstEmpty = FindEmptyTail(image))
    MakePlan(firstEmpty);

  // A cube that has grown offers its open dates again. Only their values tell a repeat from a second tile.
  const Plan plan = GetPlan();
  const PlanView& view = plan.View();
  const auto bringsValue = [&](std::ptrdiff_t first, const BlockView& block)
  {
    PixelUpdate update(plan);
    std::vector<float> bands;
    image.LoadEarlier(first, block.pixelCount, view.resultBandCount, bands);
    for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
      if (update.BringsValue(block, pixel, &bands[pixel * view.resultBandCount]))
        return true;
    return false;
  };
  if (m_State && plan.NewDateCount() > 0 && view.state->firstLater == view.observationCount &&
      !AnyBlock(OpenReader(image), threads, bringsValue))
    MakePlan(plan.Observations()[view.state->firstReplayed]);
}

void Job::WarnOfEmptyDates(const Cube& sample)
{
  if (const std::optional<Moment> firstEmpty = FindEmptyTail(sample))
    Warn({"The scenes from " + firstEmpty->ToString() +
          " on seem to have no valid value, and a lazy update takes their "
          "dates all the same. If they may come again with values, load them first, or leave them out."});
}

void Job::RunGuard(const Cube& sample, int threads)
{
  const Plan plan = GetPlan();
  if (!plan.AwaitsGuard())
    return;
  ThreadedGuardSample parts(plan, threads);
  const std::ptrdiff_t bandCount = plan.View().resultBandCount;
  const auto add = [&](std::ptrdiff_t first, const BlockView& block, int worker)
  {
    std::vector<float> bands;
    sample.LoadEarlier(first, block.pixelCount, bandCount, bands);
    for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
      parts.PartOf(worker).Add(block, pixel, &bands[pixel * bandCount]);
  };
  OpenReader(sample).Run(threads, add);
  m_Plan = plan.WithGuard(FindShifts(plan, parts.TakeRecords()));
}

void Job::Run(const Cube& cube, const ResultArrays& arrays, int threads, bool isWhole, const Progress& progress)
{
  const Plan& plan = GetPlan();
  RequireOtherForJoint(plan, cube.other != nullptr);
  const CubeReader reader = OpenReader(cube);
  const ChosenEngine chosen =
      ChooseEngine(plan, m_Choice, reader.PixelCount(), threads, [&] { return SampleForRace(plan, reader); });
  ResultWriter writer(plan, arrays, reader.PixelCount(), cube.other);
  ValueCensus census(plan, reader.PixelCount(), m_Encoding.noData.has_value());
  // The queue is declared last, as it may still be writing when a fault ends the run.
  const std::unique_ptr<BlockQueue> queue = chosen.engine->OpenQueue();
  const auto compute = [&](std::ptrdiff_t first, const BlockView& block, int /*worker*/)
  {
    const auto results = std::make_shared<std::vector<float>>();
    cube.LoadEarlier(first, block.pixelCount, plan.View().resultBandCount, *results);
    if (plan.NewDateCount() == 0)
      return writer.Write(first, *results);
    queue->Add(block, results->data(), [&writer, first, results] { writer.Write(first, *results); });
    census.Add(first, block);
  };
  reader.Run(threads, compute, progress);
  try
  {
    queue->Finish();
  }
  catch (const Objection&)
  {
    // One part can look like wrong units by itself, as water under haze does.
    if (isWhole)
      throw;
  }

  Warn({chosen.warning});
  Warn(WarningsOf(census, threads));
  if (!isWhole)
    return;
  Warn({WarnIfUntested(plan, writer.StatusCounts(), cube.clear.has_value())});
  Note({DescribeEngine(chosen), chosen.engine->TakeReport()});
  Note(DescribeStatuses(plan, writer.StatusCounts()));
  if (m_State && plan.GetSettings().process == Process::Watch)
    Note({DescribeAlerts(chosen.engine->CountAlerts())});
}

PixelFiles Job::Explain(const Cube& pixel, const std::string& title)
{
  const CubeReader reader = OpenReader(pixel);
  if (reader.PixelCount() != 1 || m_State)
    Fail("explain takes the whole series of one pixel, not ", reader.PixelCount(), ". Pick one first.");
  // The shifts of a result hold only for its own settings. Otherwise one series is too little for the guard.
  if (m_Request.like && m_Request.keys.empty())
    TakeGuard(*m_Request.like);
  RunGuard(pixel, 1);
  PixelFiles shown{};
  const Plan& plan = GetPlan();
  reader.Run(1,
             [&](std::ptrdiff_t /*first*/, const BlockView& block, int /*worker*/) {
               shown = ExplainPixel(plan, block, title, {}, cpu::UsableVariants().front().makeSegmenter(plan.View()));
             });
  Warn(shown.warnings);
  return shown;
}
} // namespace bfast::array
