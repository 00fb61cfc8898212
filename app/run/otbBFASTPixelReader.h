#pragma once

#include "maps/page/StackAccess.h"
#include "pipeline/MaskedInput.h"
#include "run/otbBFASTDatedStack.h"

namespace otb::Wrapper
{
/** This reads a few places of a stack as a run over all of it would see them, for plots and chips. */
class BFASTPixelReader
{
public:
  /** Makes the plan. If that awaits the guard and there are no shifts, it reads the guard's sample. The stack must
   * outlive the reader, whose buffers may take `memory` bytes. */
  BFASTPixelReader(const BFASTDatedStack& stack, const bfast::Method& method,
                   const std::optional<bfast::GuardFindings>& shifts, int threads, std::ptrdiff_t memory);

  const bfast::Plan& GetPlan() const { return m_Plan; }

  /** Passes on at least the pixels of these areas, each once, on any of the threads. */
  void Read(const std::vector<bfast::Area>& areas, const bfast::maps::StackAccess::Consumer& consume);

private:
  bfast::Plan m_Plan;
  bfast::MaskedInput m_Input;
  std::ptrdiff_t m_PieceMemory;
};

/** Runs bfast::ExplainPixel with the segmenter of the maps. */
bfast::PixelFiles ExplainAsInMaps(const bfast::Plan& plan, const bfast::BlockView& pixel, const std::string& title,
                                  const bfast::StoredBands& stored);
} // namespace otb::Wrapper
