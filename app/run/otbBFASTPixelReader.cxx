#include "run/otbBFASTPixelReader.h"

#include "cpu/Variants.h"
#include "pipeline/GuardPass.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/Pieces.h"

namespace otb::Wrapper
{
namespace
{
std::optional<bfast::DescribedImage> DescribeMaskOf(const BFASTDatedStack& stack)
{
  if (!stack.mask)
    return std::nullopt;
  return bfast::DescribedImage{*stack.mask->image, stack.mask->description};
}
} // namespace

BFASTPixelReader::BFASTPixelReader(const BFASTDatedStack& stack, const bfast::Method& method,
                                   const std::optional<bfast::GuardFindings>& shifts, int threads,
                                   std::ptrdiff_t memory)
  : m_Plan(method.MakePlan(stack.dates.axis, stack.input.description.Encodings())),
    m_Input({*stack.input.image, stack.input.description}, DescribeMaskOf(stack), m_Plan, stack.dates.axis,
            m_Plan.AwaitsGuard() ? bfast::DefaultThreadCount() : threads,
            static_cast<std::ptrdiff_t>(static_cast<double>(memory) * bfast::ReadShare)),
    m_PieceMemory(static_cast<std::ptrdiff_t>(static_cast<double>(memory) * bfast::PipelineShare))
{
  if (m_Plan.AwaitsGuard())
    m_Plan = shifts ? m_Plan.WithGuard(*shifts) : RunGuard(m_Plan, m_Input, nullptr, std::nullopt, m_PieceMemory);
}

void BFASTPixelReader::Read(const std::vector<bfast::Area>& areas, const bfast::maps::StackAccess::Consumer& consume)
{
  const auto neededOf = [&](const bfast::Area& whole)
  {
    bfast::Area needed;
    for (const bfast::Area& area : areas)
      needed = Unite(needed, area.Intersect(whole));
    return needed;
  };
  bfast::BlockTasks tasks;
  tasks.skip = [&](const bfast::Area& unit) { return IsEmpty(neededOf(unit)); };
  tasks.consume = [&](const bfast::Area& rows, const bfast::BlockView& block, int /*worker*/) { consume(rows, block); };
  const bfast::Pieces pieces(m_Input, nullptr, std::nullopt, 0, m_PieceMemory);
  for (const bfast::Area& piece : pieces.Areas())
    if (const bfast::Area needed = neededOf(piece); !IsEmpty(needed))
    {
      pieces.Fetch(needed);
      m_Input.Run(needed, tasks, {});
    }
  for (const bfast::InputImage* image : m_Input.Images())
    image->RequireUnchanged();
}

bfast::PixelFiles ExplainAsInMaps(const bfast::Plan& plan, const bfast::BlockView& pixel, const std::string& title,
                                  const bfast::StoredBands& stored)
{
  return bfast::ExplainPixel(plan, pixel, title, stored,
                             bfast::cpu::UsableVariants().front().makeSegmenter(plan.View()));
}
} // namespace otb::Wrapper
