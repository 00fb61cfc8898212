#include "otbBFASTMonitorImageFilter.h"

#include "output/Provenance.h"
#include "pipeline/EarlierResult.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/RegionMonitor.h"
#include "pipeline/SampledChoice.h"

#include "otbConfigurationManager.h"

namespace otb
{
namespace
{
enum Input
{
  Stack,
  Mask,
  Earlier
};

/** The given description, or else the image's own. */
bfast::DescribedImage Describe(const itk::ImageBase<2>& image, const std::optional<bfast::StackDescription>& given)
{
  bfast::StackDescription stack = given ? *given : bfast::DescribeImage(image);
  const bfast::Area extent = bfast::ToArea(image.GetLargestPossibleRegion());
  if (stack.bands.size() > image.GetNumberOfComponentsPerPixel() || stack.width != extent.width ||
      stack.height != extent.height)
    bfast::Fail("The stack's description does not match the input in size or number of bands.");
  return {image, std::move(stack)};
}
} // namespace

/** All that stays the same from one region to the next. */
struct BFASTMonitorImageFilter::Job
{
  std::optional<bfast::EarlierResult> earlier;
  std::optional<bfast::Plan> plan;
  bfast::ChosenEngine engine;
  std::optional<bfast::MaskedInput> input;
  std::optional<bfast::RegionMonitor> monitor;
};

BFASTMonitorImageFilter::BFASTMonitorImageFilter()
  : m_ReadMemory(bfast::ReadShare * static_cast<double>(ConfigurationManager::GetMaxRAMHint()))
{
  SetNumberOfRequiredInputs(1);
}

BFASTMonitorImageFilter::~BFASTMonitorImageFilter() = default;

void BFASTMonitorImageFilter::SetInput(const InputImageType* stack)
{
  SetNthInput(Stack, const_cast<InputImageType*>(stack));
}

void BFASTMonitorImageFilter::SetMask(const InputImageType* mask)
{
  SetNthInput(Mask, const_cast<InputImageType*>(mask));
}

void BFASTMonitorImageFilter::SetEarlierResult(const InputImageType* result)
{
  SetNthInput(Earlier, const_cast<InputImageType*>(result));
}

void BFASTMonitorImageFilter::SetSettings(const bfast::Settings& settings)
{
  m_Settings = settings;
  Modified();
}

void BFASTMonitorImageFilter::SetTimeAxis(const bfast::TimeAxis& axis)
{
  m_TimeAxis = axis;
  Modified();
}

void BFASTMonitorImageFilter::SetStackDescription(const bfast::StackDescription& description)
{
  m_Description = description;
  Modified();
}

void BFASTMonitorImageFilter::SetMaskDescription(const bfast::StackDescription& description)
{
  m_MaskDescription = description;
  Modified();
}

void BFASTMonitorImageFilter::SetEngineChoice(const bfast::EngineChoice& choice)
{
  m_EngineChoice = choice;
  Modified();
}

void BFASTMonitorImageFilter::SetReadMemory(double megabytes)
{
  m_ReadMemory = megabytes;
  Modified();
}

const BFASTMonitorImageFilter::Job& BFASTMonitorImageFilter::PreparedJob() const
{
  if (!m_Job)
    itkExceptionMacro("Call UpdateOutputInformation() first.");
  return *m_Job;
}

const bfast::Plan& BFASTMonitorImageFilter::GetPlan() const
{
  return *PreparedJob().plan;
}

const bfast::ChosenEngine& BFASTMonitorImageFilter::GetEngine() const
{
  return PreparedJob().engine;
}

BFASTMonitorImageFilter::StatusCounts BFASTMonitorImageFilter::GetStatusCounts() const
{
  return PreparedJob().monitor->StatusCounts();
}

std::optional<std::string> BFASTMonitorImageFilter::GetFillWarning() const
{
  return PreparedJob().monitor->FillWarning();
}

BFASTMonitorImageFilter::InputImageType* BFASTMonitorImageFilter::GetImage(unsigned int index)
{
  return index < GetNumberOfIndexedInputs() ? static_cast<InputImageType*>(GetInput(index)) : nullptr;
}

void BFASTMonitorImageFilter::GenerateOutputInformation()
{
  m_Job.reset();
  bfast::ThrowingForItk([this] { Prepare(); });
}

void BFASTMonitorImageFilter::Prepare()
{
  const bfast::DescribedImage stack = Describe(*GetImage(Stack), m_Description);
  std::optional<bfast::DescribedImage> mask;
  if (const InputImageType* image = GetImage(Mask))
    mask.emplace(Describe(*image, m_MaskDescription));

  const bfast::TimeAxis axis = m_TimeAxis ? *m_TimeAxis : bfast::FindDates(stack.description).axis;
  auto job = std::make_unique<Job>();
  if (const InputImageType* image = GetImage(Earlier))
    job->earlier.emplace(Describe(*image, std::nullopt), stack, mask, m_Settings, axis);
  const bfast::Plan& plan = job->plan.emplace(m_Settings, axis, stack.description.Encodings(),
                                              job->earlier ? job->earlier->Record().archive : bfast::Archive());
  const int threads = bfast::ThreadCountOf(*this);
  const auto memory = static_cast<std::ptrdiff_t>(m_ReadMemory * (1 << 20)) / (job->earlier ? 2 : 1);
  if (job->earlier)
    job->earlier->Open(plan, threads, memory);
  if (plan.NewDateCount() > 0)
    job->input.emplace(stack, mask, plan, axis, threads, memory);
  job->engine =
      bfast::ChooseEngine(plan, m_EngineChoice, bfast::ToArea(stack.image.GetLargestPossibleRegion()).PixelCount(),
                          threads, [&] { return job->input->Stack().TakeSample(plan); });
  job->monitor.emplace(plan, *job->engine.engine, job->input ? &*job->input : nullptr);
  m_Job = std::move(job);
  DescribeOutput(axis);
}

void BFASTMonitorImageFilter::DescribeOutput(const bfast::TimeAxis& axis)
{
  const InputImageType& image = *GetImage(Stack);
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
  metadata.ExtraKeys = bfast::DescribeRun(GetPlan(), axis);
  if (m_Settings.KeepsState())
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

void BFASTMonitorImageFilter::GenerateInputRequestedRegion()
{
  const bfast::Area area = bfast::AreaInImage(*GetOutput(), GetOutput()->GetRequestedRegion());
  for (const Input input : {Stack, Mask, Earlier})
    if (InputImageType* image = GetImage(input))
      bfast::RequestArea(*image, area);
}

void BFASTMonitorImageFilter::GenerateData()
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
