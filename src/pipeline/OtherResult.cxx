#include "pipeline/OtherResult.h"

#include "bfast/Error.h"
#include "core/plan/Source.h"
#include "text/Text.h"

namespace bfast
{
OtherResult::OtherResult(const DescribedImage& result, const DescribedImage& stack, const Plan& plan, int threads,
                         std::ptrdiff_t memory)
  : m_Input(result.image, result.description, {{BreakBand}, threads, memory, 1 << 14}),
    m_Breaks(MakeSource(BreakBand, result.description.bands[BreakBand].encoding, {})), m_Joint(plan.View()),
    m_BandCount(plan.View().resultBandCount)
{
  const std::string name = result.description.name.empty() ? "the image" : result.description.name;
  const BandDescription& breaks = result.description.bands[BreakBand];
  if (breaks.description != plan.ResultBandNames()[BreakBand])
    Fail("with: ", name, " is no result of BFASTMonitor or BFASTLite, as its first band is named ",
         Quote(breaks.description), " and not 'break'. Run the other sensor's stack first, and give its result.");
  if (IsInteger(breaks.encoding.type))
    Fail("with: ", name,
         " has been converted to integers, which has cut its dates to years. Give it as it was written.");
  RequireSameGrid(stack.image, "input", result.image, "other result");
  if (const std::string difference = CompareSkewedGrids(stack.description, result.description); !difference.empty())
    Fail("with: ", name, " is on another grid than the input: it has ", difference, '.');
}

void OtherResult::Join(const Area& area, float* results)
{
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
  {
    for (int y = rows.y; y < rows.y + rows.height; ++y)
      for (int x = rows.x; x < rows.x + rows.width; ++x)
      {
        const std::ptrdiff_t pixel = rows.IndexOf(x, y);
        const double other = block.IsMasked(pixel) ? NAN : Decode(m_Breaks, block.At(pixel, BreakBand));
        m_Joint.Write(other, results + area.IndexOf(x, y) * m_BandCount);
      }
  };
  m_Input.Run(area, tasks);
}
} // namespace bfast
