#include "pipeline/FilterJob.h"

#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/WholeImageChecks.h"
#include "raster/Storage.h"

namespace otb
{
bfast::DescribedImage BFASTImageFilter::Job::Describe(const itk::ImageBase<2>& image,
                                                      const std::optional<bfast::StackDescription>& given)
{
  bfast::StackDescription stack = given ? *given : bfast::DescribeImage(image);
  const bfast::Area extent = bfast::ToArea(image.GetLargestPossibleRegion());
  if (stack.bands.size() > image.GetNumberOfComponentsPerPixel() || stack.width != extent.width ||
      stack.height != extent.height)
    bfast::Fail("The stack's description does not match the input in size or number of bands.");
  return {image, std::move(stack)};
}

void BFASTImageFilter::Job::PlanFor(const bfast::Method& method, const itk::ImageBase<2>* earlierResult,
                                    const bfast::DescribedImage& stack,
                                    const std::optional<bfast::DescribedImage>& mask)
{
  if (earlierResult != nullptr)
    earlier.emplace(Describe(*earlierResult, std::nullopt), stack, mask, method, axis);
  plan = method.MakePlan(axis, stack.description.Encodings(), earlier ? earlier->Record().archive : bfast::Archive());
}

void BFASTImageFilter::Job::Open(const bfast::DescribedImage& stack, const std::optional<bfast::DescribedImage>& mask,
                                 int threads, std::ptrdiff_t bytes)
{
  m_PixelsLeft = std::ptrdiff_t{stack.description.width} * stack.description.height;
  m_PieceBytes = static_cast<std::ptrdiff_t>(static_cast<double>(bytes) * bfast::ResultShare / bfast::ReadShare);
  const std::ptrdiff_t memory = earlier ? bytes / 2 : bytes;
  const auto openScenes = [&]
  {
    input.reset();
    if (plan->NewDateCount() > 0)
      input.emplace(stack, mask, *plan, axis, threads, memory);
  };
  openScenes();
  // A state would keep the dates of unfinished scenes for good.
  if (input && plan->GetSettings().KeepsState())
    for (const bfast::InputImage* image : input->Images())
      image->RequireFinished();
  if (!earlier)
    return;
  if (const std::optional<bfast::Moment> firstEmpty = input ? FindEmptyTail(*plan, *input, m_PieceBytes) : std::nullopt)
  {
    plan = plan->GetMethod().MakePlan(axis, stack.description.Encodings(), earlier->Record().archive, firstEmpty);
    openScenes();
  }
  earlier->Open(*plan, threads, memory);
}

std::optional<bfast::Tiling> BFASTImageFilter::Job::ReadUnit() const
{
  const bfast::InputImage* scenes = input ? input->Images()[0] : nullptr;
  const bool readsFile = scenes != nullptr && scenes->FileTiling() != nullptr;
  const std::optional<bfast::Tiling> ofScenes = readsFile ? std::optional(*scenes->FileTiling()) : std::nullopt;
  const bfast::Storage* state = earlier ? earlier->Input().Description().storage.get() : nullptr;
  if (state == nullptr || !earlier->Input().IsReadInWholeBlocks())
    return ofScenes;
  // Where both are in blocks, those with more bytes to a pixel cost more to decode again.
  const auto bytesAPixel = [&](const bfast::InputImage& image, std::size_t usedBands)
  {
    const bfast::StackDescription& stack = image.Description();
    const std::size_t together = stack.storage ? stack.storage->blockBands : 1;
    return std::max(usedBands, together) * bfast::SizeOf(stack.bands[0].encoding.type);
  };
  if (readsFile && scenes->IsReadInWholeBlocks() &&
      bytesAPixel(*scenes, plan->UsedBands().size()) > bytesAPixel(earlier->Input(), state->bandCount))
    return ofScenes;
  return bfast::Tiling{state->blockWidth, state->blockHeight};
}

void BFASTImageFilter::Job::Compute(const bfast::Area& area, float* results,
                                    const std::function<void(double)>& progress)
{
  m_MayHaveChanged = true;
  try
  {
    if (earlier)
      earlier->Load(area, results);
    // One region can look like wrong units by itself, as water under haze does, so the whole image is then reviewed.
    if (!monitor->Run(area, results, progress) && !m_HasPassedReview)
    {
      const bfast::Tiling rows{earlier->Input().Description().width, 1};
      ReviewWholeUpdate(*plan, *input, *earlier, ReadUnit().value_or(rows), m_PieceBytes);
      m_HasPassedReview = true;
    }
  }
  catch (const bfast::Error&)
  {
    // A file that has been replaced looks damaged.
    RequireUnchanged();
    throw;
  }
  m_PixelsLeft -= area.PixelCount();
  if (m_PixelsLeft <= 0 && m_PixelsLeft + area.PixelCount() > 0)
    RequireUnchanged();
}

void BFASTImageFilter::Job::RequireUnchanged()
{
  if (!m_MayHaveChanged)
    return;
  if (earlier)
    earlier->Input().RequireUnchanged();
  if (input)
    for (const bfast::InputImage* image : input->Images())
      image->RequireUnchanged();
  m_MayHaveChanged = false;
}
} // namespace otb
