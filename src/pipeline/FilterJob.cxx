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
                                 const itk::ImageBase<2>* otherResult, int threads, std::ptrdiff_t bytes)
{
  m_PixelsLeft = std::ptrdiff_t{stack.description.width} * stack.description.height;
  m_PieceBytes = static_cast<std::ptrdiff_t>(static_cast<double>(bytes) * bfast::ResultShare / bfast::ReadShare);
  bfast::RequireOtherForJoint(*plan, otherResult != nullptr);
  const std::ptrdiff_t forOther = otherResult != nullptr ? bytes / 8 : 0;
  if (otherResult != nullptr)
    other.emplace(Describe(*otherResult, std::nullopt), stack, *plan, threads, forOther);

  const std::ptrdiff_t memory = (bytes - forOther) / (earlier ? 2 : 1);
  OpenScenes(stack, mask, threads, memory);
  // A state would keep the dates of unfinished scenes for good.
  if (input && plan->GetSettings().KeepsState())
    for (const bfast::InputImage* image : input->Images())
      image->RequireFinished();
  if (earlier)
    OpenUpdate(stack, mask, threads, memory);
  if (plan->AwaitsGuard())
    plan = RunGuard(*plan, *input, earlier ? &*earlier : nullptr, ReadUnit(), m_PieceBytes, team);
}

void BFASTImageFilter::Job::OpenScenes(const bfast::DescribedImage& stack,
                                       const std::optional<bfast::DescribedImage>& mask, int threads,
                                       std::ptrdiff_t memory)
{
  input.reset();
  if (plan->NewDateCount() > 0)
    input.emplace(stack, mask, *plan, axis, threads, memory);
}

void BFASTImageFilter::Job::OpenUpdate(const bfast::DescribedImage& stack,
                                       const std::optional<bfast::DescribedImage>& mask, int threads,
                                       std::ptrdiff_t memory)
{
  const auto leaveOutFrom = [&](const bfast::Moment& first)
  {
    plan = plan->GetMethod().MakePlan(axis, stack.description.Encodings(), earlier->Record().archive, first);
    OpenScenes(stack, mask, threads, memory);
  };
  if (const std::optional<bfast::Moment> firstEmpty = input ? FindEmptyTail(*plan, *input, m_PieceBytes) : std::nullopt)
    leaveOutFrom(*firstEmpty);
  earlier->Open(*plan, threads, memory);

  // A folder offers its open dates again at each update. Only their values tell a repeat from a second tile.
  const bfast::StateLayout& state = *plan->View().state;
  if (input && state.firstLater == plan->View().observationCount &&
      !BringsNewValue(*plan, *input, *earlier, ReadUnit(), m_PieceBytes))
  {
    // The date is copied, as it belongs to the plan that is being replaced.
    leaveOutFrom(bfast::Moment(plan->Observations()[state.firstReplayed]));
    earlier->Open(*plan, threads, memory);
  }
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
    const bool looksSound = monitor->Run(area, results, progress);
    if (other)
      other->Join(area, results);
    // One region can look like wrong units by itself, as water under haze does, so the whole image is then reviewed.
    if (!looksSound && !m_HasPassedReview)
    {
      ReviewWholeUpdate(*plan, *input, *earlier, ReadUnit(), m_PieceBytes);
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
  if (other)
    other->Input().RequireUnchanged();
  if (input)
    for (const bfast::InputImage* image : input->Images())
      image->RequireUnchanged();
  m_MayHaveChanged = false;
}
} // namespace otb
