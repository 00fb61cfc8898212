#include "pipeline/WholeImageChecks.h"

#include "core/engine/UpdateEngine.h"
#include "core/methods/PixelUpdate.h"
#include "pipeline/Pieces.h"
#include "pipeline/RegionMonitor.h"

#include <mutex>

namespace bfast
{
namespace
{
/** A task throws this to stop the reading of an image once it has found what it was looking for. */
struct HasAnswer
{
};

/** Calls the visitor with each piece and the earlier result's bands for it, which it may overwrite. */
void VisitStates(const Pieces& pieces, EarlierResult& earlier, std::ptrdiff_t bandCount,
                 const std::function<void(const Area&, float* states)>& visit)
{
  std::vector<float> states;
  for (const Area& piece : pieces.Areas())
  {
    pieces.Fetch(piece);
    states.resize(piece.PixelCount() * bandCount);
    earlier.Load(piece, states.data());
    visit(piece, states.data());
  }
}
} // namespace

std::optional<Moment> FindEmptyTail(const Plan& plan, MaskedInput& input, std::ptrdiff_t memory)
{
  const Pieces pieces(input, nullptr, std::nullopt, 0, memory);
  const int dateCount = plan.View().observationCount;
  int last = plan.View().state->firstLater - 1;
  if (pieces.LackPixels() || last == dateCount - 1)
    return std::nullopt;
  std::mutex mutex;
  BlockTasks tasks;
  tasks.consume = [&](const Area& /*rows*/, const BlockView& block, int /*worker*/)
  {
    const std::lock_guard lock(mutex);
    last = LastDateWithValue(plan, block, last);
    if (last == dateCount - 1)
      throw HasAnswer();
  };
  try
  {
    for (const Area& piece : pieces.Areas())
    {
      pieces.Fetch(piece);
      input.Run(piece, tasks, [](const Area& /*hidden*/) {});
    }
  }
  catch (const HasAnswer&)
  {
    return std::nullopt;
  }
  return plan.Observations()[last + 1];
}

bool BringsNewValue(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const std::optional<Tiling>& unit,
                    std::ptrdiff_t memory)
{
  const std::ptrdiff_t bandCount = plan.View().resultBandCount;
  const Pieces pieces(input, &earlier, unit, bandCount, memory);
  if (pieces.LackPixels())
    return true;
  const auto search = [&](const Area& piece, const float* states)
  {
    BlockTasks tasks;
    tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
    {
      PixelUpdate update(plan);
      for (int y = rows.y; y < rows.y + rows.height; ++y)
        for (int x = rows.x; x < rows.x + rows.width; ++x)
          if (update.BringsValue(block, rows.IndexOf(x, y), states + piece.IndexOf(x, y) * bandCount))
            throw HasAnswer();
    };
    input.Run(piece, tasks, [](const Area& /*hidden*/) {});
  };
  try
  {
    VisitStates(pieces, earlier, bandCount, search);
  }
  catch (const HasAnswer&)
  {
    return true;
  }
  return false;
}

void ReviewWholeUpdate(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const std::optional<Tiling>& unit,
                       std::ptrdiff_t memory)
{
  const std::unique_ptr<Engine> engine = MakeUpdateEngine(plan);
  RegionMonitor monitor(plan, *engine, &input);
  const std::ptrdiff_t bandCount = plan.View().resultBandCount;
  VisitStates(Pieces(input, &earlier, unit, bandCount, memory), earlier, bandCount,
              [&](const Area& piece, float* states) { monitor.Run(piece, states, {}); });
  // The engine has gathered the review of all pieces, and finishing any queue of it throws the objection.
  engine->OpenQueue()->Finish();
}
} // namespace bfast
