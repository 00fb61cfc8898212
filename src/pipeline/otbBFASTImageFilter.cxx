#include "otbBFASTImageFilter.h"

#include "cpu/SampledChoice.h"
#include "pipeline/FilterJob.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"

#include "otbConfigurationManager.h"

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

BFASTImageFilter::BFASTImageFilter()
  : m_ReadMemory(bfast::ReadShare * static_cast<double>(ConfigurationManager::GetMaxRAMHint()))
{
  SetNumberOfRequiredInputs(1);
}

BFASTImageFilter::~BFASTImageFilter() = default;

void BFASTImageFilter::SetInput(const InputImageType* stack)
{
  SetNthInput(Job::Stack, const_cast<InputImageType*>(stack));
}

void BFASTImageFilter::SetMask(const InputImageType* mask)
{
  SetNthInput(Job::Mask, const_cast<InputImageType*>(mask));
}

void BFASTImageFilter::SetTimeAxis(const bfast::TimeAxis& axis)
{
  m_TimeAxis = axis;
  Modified();
}

void BFASTImageFilter::SetStackDescription(const bfast::StackDescription& description)
{
  m_Description = description;
  Modified();
}

void BFASTImageFilter::SetMaskDescription(const bfast::StackDescription& description)
{
  m_MaskDescription = description;
  Modified();
}

void BFASTImageFilter::SetReadMemory(double megabytes)
{
  m_ReadMemory = megabytes;
  Modified();
}

const BFASTImageFilter::Job& BFASTImageFilter::PreparedJob() const
{
  if (!m_Job)
    itkExceptionMacro("Call UpdateOutputInformation() first.");
  return *m_Job;
}

const bfast::Plan& BFASTImageFilter::GetPlan() const
{
  return *PreparedJob().plan;
}

const bfast::ChosenEngine& BFASTImageFilter::GetEngine() const
{
  return PreparedJob().engine;
}

BFASTImageFilter::StatusCounts BFASTImageFilter::GetStatusCounts() const
{
  return PreparedJob().monitor->StatusCounts();
}

std::optional<std::string> BFASTImageFilter::GetFillWarning() const
{
  return PreparedJob().monitor->FillWarning();
}

BFASTImageFilter::InputImageType* BFASTImageFilter::GetImage(unsigned int index)
{
  return index < GetNumberOfIndexedInputs() ? static_cast<InputImageType*>(GetInput(index)) : nullptr;
}

void BFASTImageFilter::GenerateOutputInformation()
{
  m_Job.reset();
  bfast::ThrowingForItk([this] { Prepare(); });
}

void BFASTImageFilter::Prepare()
{
  const bfast::DescribedImage stack = Job::Describe(*GetImage(Job::Stack), m_Description);
  std::optional<bfast::DescribedImage> mask;
  if (const InputImageType* image = GetImage(Job::Mask))
    mask.emplace(Job::Describe(*image, m_MaskDescription));
  auto job = std::make_unique<Job>();
  job->axis = m_TimeAxis ? *m_TimeAxis : bfast::FindDates(stack.description).axis;
  MakePlan(*job, stack, mask);

  const bfast::Plan& plan = *job->plan;
  const int threads = bfast::ThreadCountOf(*this);
  const auto memory = static_cast<std::ptrdiff_t>(m_ReadMemory * (1 << 20)) / (job->earlier ? 2 : 1);
  if (job->earlier)
    job->earlier->Open(plan, threads, memory);
  if (plan.NewDateCount() > 0)
    job->input.emplace(stack, mask, plan, job->axis, threads, memory);
  job->engine =
      bfast::ChooseEngine(plan, job->choice, bfast::ToArea(stack.image.GetLargestPossibleRegion()).PixelCount(),
                          threads, [&] { return job->input->Stack().TakeSample(plan); });
  job->monitor.emplace(plan, *job->engine.engine, job->input ? &*job->input : nullptr);
  m_Job = std::move(job);
  DescribeOutput();
}

void BFASTImageFilter::DescribeOutput()
{
  const InputImageType& image = *GetImage(Job::Stack);
  OutputImageType& output = *GetOutput();
  output.SetLargestPossibleRegion(image.GetLargestPossibleRegion());
  output.SetOrigin(image.GetOrigin());
  output.InputImageType::SetSpacing(image.GetSpacing());
  output.SetDirection(image.GetDirection());
  const std::vector<std::string>& names = GetPlan().ResultBandNames();
  output.SetNumberOfComponentsPerPixel(static_cast<unsigned int>(names.size()));

  // Of the input's metadata, only the geometry is true of the result.
  ImageMetadata metadata;
  if (const auto* commons = dynamic_cast<const ImageCommons*>(&image))
    metadata.GeometryKeys = commons->GetImageMetadata().GeometryKeys;
  metadata.ExtraKeys = bfast::DescribeRun(GetPlan(), m_Job->axis);
  if (GetPlan().GetSettings().KeepsState())
  {
    const bool masksByDate = m_Job->earlier ? m_Job->earlier->Record().masksByDate : m_Job->input->MasksByDate();
    metadata.ExtraKeys.merge(bfast::StateRecord{GetPlan().GetArchive(), masksByDate}.Items());
  }
  for (const std::string& name : names)
  {
    ImageMetadataBase& band = metadata.Bands.emplace_back();
    band.Add(MDStr::BandName, name);
    band.Add(MDNum::NoData, NAN);
  }
  // Writers cut their regions along these, so that no block of a file is decoded twice.
  const bfast::Tiling* tiling = m_Job->input ? m_Job->input->Stack().FileTiling() : nullptr;
  const auto* commons = dynamic_cast<const ImageCommons*>(&image);
  for (const MDNum hint : {MDNum::TileHintX, MDNum::TileHintY})
  {
    if (tiling != nullptr)
      metadata.Add(hint, hint == MDNum::TileHintX ? tiling->width : tiling->height);
    else if (commons != nullptr && commons->GetImageMetadata().Has(hint))
      metadata.Add(hint, commons->GetImageMetadata()[hint]);
  }
  output.SetImageMetadata(metadata);
}

void BFASTImageFilter::GenerateInputRequestedRegion()
{
  const bfast::Area area = bfast::AreaInImage(*GetOutput(), GetOutput()->GetRequestedRegion());
  for (const Job::Input input : {Job::Stack, Job::Mask, Job::Earlier})
    if (InputImageType* image = GetImage(input))
      bfast::RequestArea(*image, area);
}

void BFASTImageFilter::GenerateData()
{
  AllocateOutputs();
  OutputImageType& output = *GetOutput();
  const bfast::Area area = bfast::AreaInImage(output, output.GetBufferedRegion());
  const auto compute = [&]
  {
    if (m_Job->earlier)
      m_Job->earlier->Load(area, output.GetBufferPointer());
    m_Job->monitor->Run(area, output.GetBufferPointer(), bfast::ProgressOf(*this));
  };
  bfast::ThrowingForItk(compute);
}
} // namespace otb
