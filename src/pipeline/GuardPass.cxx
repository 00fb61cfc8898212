#include "pipeline/GuardPass.h"

#include "cpu/ThreadedGuardSample.h"
#include "pipeline/Pieces.h"

namespace bfast
{
namespace
{
/** The lattice is the places of the guard's sample. They are numbered row after row. */
class Lattice
{
public:
  using Visitor = std::function<void(std::ptrdiff_t place, const BlockView& pixel, int worker)>;

  Lattice(int width, int height) : m_Step(GuardStep(width, height)), m_Places{0, 0, StepsTo(width), StepsTo(height)} {}

  std::ptrdiff_t PlaceCount() const { return m_Places.PixelCount(); }

  /** Returns the least area that has all the places of this one. It has no pixels if there are none. */
  Area Trim(const Area& area) const
  {
    const int columns = StepsTo(area.x + area.width) - StepsTo(area.x);
    const int rows = StepsTo(area.y + area.height) - StepsTo(area.y);
    if (columns <= 0 || rows <= 0)
      return {};
    return {StepsTo(area.x) * m_Step, StepsTo(area.y) * m_Step, (columns - 1) * m_Step + 1, (rows - 1) * m_Step + 1};
  }

  /** Returns tasks that read only the units which have a place, and pass on the pixel of each. */
  BlockTasks Tasks(const Visitor& visit) const
  {
    BlockTasks tasks;
    tasks.skip = [this](const Area& unit) { return Trim(unit).PixelCount() == 0; };
    tasks.consume = [this, visit](const Area& rows, const BlockView& block, int worker)
    {
      for (int row = StepsTo(rows.y); row < StepsTo(rows.y + rows.height); ++row)
        for (int column = StepsTo(rows.x); column < StepsTo(rows.x + rows.width); ++column)
          visit(m_Places.IndexOf(column, row), block.Slice(rows.IndexOf(column * m_Step, row * m_Step), 1), worker);
    };
    return tasks;
  }

private:
  /** Counts the lattice's columns or rows before this one of the image. */
  int StepsTo(int position) const { return position > 0 ? (position - 1) / m_Step + 1 : 0; }

  int m_Step;
  Area m_Places;
};

/** Returns the rows that a member of the team reads. Pieces are no way to share the work, as their size may differ
 * from one machine to the next. */
Area ShareOf(const StackDescription& stack, const Team& team)
{
  const auto firstRow = [&](std::int64_t member) { return static_cast<int>(stack.height * member / team.size); };
  return {0, firstRow(team.member), stack.width, firstRow(team.member + 1) - firstRow(team.member)};
}
} // namespace

Plan RunGuard(const Plan& plan, MaskedInput& input, EarlierResult* earlier, const std::optional<Tiling>& unit,
              std::ptrdiff_t memory, const Team& team)
{
  const Pieces pieces(input, earlier, unit, 0, memory);
  if (pieces.LackPixels())
    Fail("The guard of the process watch needs the whole input's pixels when the output information is made. Give the "
         "image its buffer first, or turn process.watch.guard off.");
  ThreadedGuardSample sample(plan, input.ThreadCount());

  const StackDescription& stack = input.Stack().Description();
  const Lattice lattice(stack.width, stack.height);
  const std::ptrdiff_t bandCount = earlier != nullptr ? plan.View().resultBandCount : 0;
  std::vector<float> states(lattice.PlaceCount() * bandCount);
  const BlockTasks readStates = lattice.Tasks([&](std::ptrdiff_t place, const BlockView& pixel, int /*worker*/)
                                              { earlier->Copy(pixel, states.data() + place * bandCount); });
  const BlockTasks readScenes =
      lattice.Tasks([&](std::ptrdiff_t place, const BlockView& pixel, int worker)
                    { sample.PartOf(worker).Add(pixel, 0, states.data() + place * bandCount); });
  // A first run skips the units that the mask hides. An update cannot, as their states still have open dates.
  const std::function<void(const Area&)> ignoreHidden = [](const Area& /*hidden*/) {};
  for (const Area& piece : pieces.Areas())
  {
    const Area area = lattice.Trim(piece.Intersect(ShareOf(stack, team)));
    if (area.PixelCount() == 0)
      continue;
    pieces.Fetch(area);
    if (earlier != nullptr)
      earlier->Input().Run(area, readStates);
    input.Run(area, readScenes, earlier != nullptr ? nullptr : ignoreHidden);
  }

  std::vector<float> records = sample.TakeRecords();
  if (team.size > 1)
    records = team.gather(records);
  return plan.WithGuard(FindShifts(plan, records));
}
} // namespace bfast
