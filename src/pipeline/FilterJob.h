#pragma once

#include "otbBFASTImageFilter.h"
#include "pipeline/EarlierResult.h"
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
    Earlier
  };

  /** Pairs the image with the given description, or else with its own. */
  static bfast::DescribedImage Describe(const itk::ImageBase<2>& image,
                                        const std::optional<bfast::StackDescription>& given);

  /** Makes the plan for the job's dates. With an earlier result, which may be null, it is that of an update. */
  void PlanFor(const bfast::Method& method, const itk::ImageBase<2>* earlierResult, const bfast::DescribedImage& stack,
               const std::optional<bfast::DescribedImage>& mask);

  bfast::TimeAxis axis;
  std::optional<bfast::EarlierResult> earlier;
  std::optional<bfast::Plan> plan;
  bfast::EngineChoice choice;

  bfast::ChosenEngine engine;
  std::optional<bfast::MaskedInput> input;
  std::optional<bfast::RegionMonitor> monitor;
};
} // namespace otb
