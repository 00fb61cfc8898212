#include "pipeline/WholeImageChecks.h"

#include "core/engine/UpdateEngine.h"
#include "core/methods/UpdateReview.h"
#include "pipeline/RegionMonitor.h"

#include <mutex>

namespace bfast
{
namespace
{
/** Calls the visitor with each piece, once the images hold it. `ownBands` are the floats that it keeps for a pixel. */
void VisitPieces(const std::vector<const InputImage*>& images, const Tiling& unit, std::ptrdiff_t ownBands,
                 std::ptrdiff_t memory, const std::function<void(const Area&)>& visit)
{
  std::ptrdiff_t bands = 1 + ownBands;
  for (const InputImage* image : images)
    bands += image->FileTiling() == nullptr ? static_cast<std::ptrdiff_t>(image->Description().bands.size()) : 0;
  const std::ptrdiff_t pixels = memory / (bands * SizeOf(SampleType::Float32));
  const StackDescription& stack = images[0]->Description();
  const Tiling cell = ChooseTiling(stack.width, stack.height, unit.width, unit.height, pixels, pixels);
  for (const Area& piece : CutByGrid({0, 0, stack.width, stack.height}, cell.width, cell.height))
  {
    for (const InputImage* image : images)
      if (image->FileTiling() == nullptr)
        UpdateArea(const_cast<itk::ImageBase<2>&>(image->GetImage()), piece);
    visit(piece);
  }
}

/** Returns the last observation after `known` that has a valid value in the block, and else `known`. */
int LastDateWithValue(const Plan& plan, const BlockView& block, int known)
{
  const PlanView& view = plan.View();
  for (int i = view.observationCount - 1; i > known; --i)
    for (int s = 0; s < view.observations[i].sourceCount; ++s)
    {
      const Source& source = view.sources[view.observations[i].firstSource + s];
      RangeCounts counts;
      for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount && counts.inside == 0; ++pixel)
        if (!block.IsMasked(pixel))
          counts.Add(source, block.At(pixel, source.band));
      // Values outside the valid range in another data type suggest other units. Such a scene does not count as empty,
      // so that UpdateReview sees it and can refuse it.
      if (counts.inside > 0 || (counts.outside > 0 && ChangesType(plan)))
        return i;
    }
  return known;
}

/** An image that no pipeline makes may get its pixels only after the plan is made. */
bool LacksPixels(const InputImage* input)
{
  const itk::ImageBase<2>& image = input->GetImage();
  return input->FileTiling() == nullptr && image.GetSource().GetPointer() == nullptr &&
         image.GetBufferedRegion() != image.GetLargestPossibleRegion();
}
} // namespace

std::optional<Moment> FindEmptyTail(const Plan& plan, MaskedInput& input, std::ptrdiff_t memory)
{
  const std::vector<const InputImage*> images = input.Images();
  if (std::any_of(images.begin(), images.end(), LacksPixels))
    return std::nullopt;
  struct LastDateHasValue
  {
  };
  const int dateCount = plan.View().observationCount;
  int last = dateCount - plan.NewDateCount() - 1;
  std::mutex mutex;
  BlockTasks tasks;
  tasks.consume = [&](const Area& /*rows*/, const BlockView& block, int /*worker*/)
  {
    const std::lock_guard lock(mutex);
    last = LastDateWithValue(plan, block, last);
    if (last == dateCount - 1)
      throw LastDateHasValue();
  };
  try
  {
    const Tiling* unit = images[0]->FileTiling();
    VisitPieces(images, unit != nullptr ? *unit : Tiling{images[0]->Description().width, 1}, 0, memory,
                [&](const Area& piece) { input.Run(piece, tasks, [](const Area& /*hidden*/) {}); });
  }
  catch (const LastDateHasValue&)
  {
    return std::nullopt;
  }
  return plan.Observations()[last + 1];
}

void ReviewWholeUpdate(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const Tiling& unit,
                       std::ptrdiff_t memory)
{
  const std::unique_ptr<Engine> engine = MakeUpdateEngine(plan);
  RegionMonitor monitor(plan, *engine, &input);
  std::vector<const InputImage*> images = input.Images();
  images.push_back(&earlier.Input());
  std::vector<float> results;
  const auto update = [&](const Area& piece)
  {
    results.resize(piece.PixelCount() * plan.View().resultBandCount);
    earlier.Load(piece, results.data());
    monitor.Run(piece, results.data(), {});
  };
  VisitPieces(images, unit, plan.View().resultBandCount, memory, update);
  // The engine has gathered the review of all pieces, and finishing any queue of it throws the objection.
  engine->OpenQueue()->Finish();
}
} // namespace bfast
