#pragma once

#include "otbBFASTImageFilter.h"
#include "pipeline/GuardPass.h"
#include "pipeline/OtherResult.h"
#include "pipeline/RegionMonitor.h"

namespace otb
{
/** A job holds all that stays the same from one region to the next. */
struct BFASTImageFilter::Job
{
  enum Input
  {
    Stack,
    Mask,
    Earlier,
    Other
  };

  /** Pairs the image with the given description, or else with its own. */
  static bfast::DescribedImage Describe(const itk::ImageBase<2>& image,
                                        const std::optional<bfast::StackDescription>& given);

  /** Makes the plan for the job's dates. With an earlier result, which may be null, it is that of an update. */
  void PlanFor(const bfast::Method& method, const itk::ImageBase<2>* earlierResult, const bfast::DescribedImage& stack,
               const std::optional<bfast::DescribedImage>& mask);

  /** Opens the inputs for the plan, takes out of it the dates that bring an update nothing, and gives it the guard's
   * shifts. `otherResult` may be null. `bytes` is for the inputs' buffers. */
  void Open(const bfast::DescribedImage& stack, const std::optional<bfast::DescribedImage>& mask,
            const itk::ImageBase<2>* otherResult, int threads, std::ptrdiff_t bytes);

  /** Returns the grid that regions should follow, so that no block is decoded twice. Images in memory have none. */
  std::optional<bfast::Tiling> ReadUnit() const;

  /** Writes the area's results. The pipeline must have brought the area up to date. */
  void Compute(const bfast::Area& area, float* results, const std::function<void(double)>& progress);

  /** Throws Error if a file has changed since it was described. It asks again only after more pixels were read. */
  void RequireUnchanged();

  bfast::TimeAxis axis;
  std::optional<bfast::EarlierResult> earlier;
  std::optional<bfast::Plan> plan;
  bfast::EngineChoice choice;
  bfast::Team team;

  bfast::ChosenEngine engine;
  std::optional<bfast::MaskedInput> input;
  std::optional<bfast::OtherResult> other;
  std::optional<bfast::RegionMonitor> monitor;

private:
  void OpenScenes(const bfast::DescribedImage& stack, const std::optional<bfast::DescribedImage>& mask, int threads,
                  std::ptrdiff_t memory);
  void OpenUpdate(const bfast::DescribedImage& stack, const std::optional<bfast::DescribedImage>& mask, int threads,
                  std::ptrdiff_t memory);

  std::ptrdiff_t m_PieceBytes = 0;
  std::ptrdiff_t m_PixelsLeft = 0;
  bool m_HasPassedReview = false;
  bool m_MayHaveChanged = true;
};
} // namespace otb
