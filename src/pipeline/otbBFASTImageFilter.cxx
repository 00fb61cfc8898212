#include "otbBFASTImageFilter.h"

#include "cpu/SampledChoice.h"
#include "pipeline/FilterJob.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "raster/files/DeflateCheck.h"

#include "otbConfigurationManager.h"

namespace otb
{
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
  const bfast::ValueCensus* census = PreparedJob().monitor->Census();
  return census != nullptr ? census->FillWarning() : std::nullopt;
}

std::vector<std::string> BFASTImageFilter::GetUnitWarnings() const
{
  const bfast::ValueCensus* census = PreparedJob().monitor->Census();
  return census != nullptr ? census->UnitWarnings() : std::vector<std::string>();
}

void BFASTImageFilter::RequireUnchangedInputs()
{
  if (m_Job)
    bfast::ThrowingForItk([this] { m_Job->RequireUnchanged(); });
}

BFASTImageFilter::InputImageType* BFASTImageFilter::GetImage(unsigned int index)
{
  return index < GetNumberOfIndexedInputs() ? static_cast<InputImageType*>(GetInput(index)) : nullptr;
}

void BFASTImageFilter::GenerateOutputInformation()
{
  m_Job.reset();
  // The guard and the checks of an update may read pixels already.
  const bfast::DeflateCheck check;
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

  const int threads = bfast::ThreadCountOf(*this);
  job->Open(stack, mask, GetImage(Job::Other), threads, static_cast<std::ptrdiff_t>(m_ReadMemory * (1 << 20)));
  const bfast::Plan& plan = *job->plan;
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
    metadata.ExtraKeys.merge(bfast::StateRecord{GetPlan().GetArchive(), masksByDate}.Items(GetPlan().GetSettings()));
  }
  for (const std::string& name : names)
  {
    ImageMetadataBase& band = metadata.Bands.emplace_back();
    band.Add(MDStr::BandName, name);
    band.Add(MDNum::NoData, NAN);
  }
  // Writers cut their regions along these, so that no block of a file is decoded twice.
  const std::optional<bfast::Tiling> tiling = m_Job->ReadUnit();
  const auto* commons = dynamic_cast<const ImageCommons*>(&image);
  for (const MDNum hint : {MDNum::TileHintX, MDNum::TileHintY})
  {
    if (tiling)
      metadata.Add(hint, hint == MDNum::TileHintX ? tiling->width : tiling->height);
    else if (commons != nullptr && commons->GetImageMetadata().Has(hint))
      metadata.Add(hint, commons->GetImageMetadata()[hint]);
  }
  output.SetImageMetadata(metadata);
}

void BFASTImageFilter::GenerateInputRequestedRegion()
{
  const bfast::Area area = bfast::AreaInImage(*GetOutput(), GetOutput()->GetRequestedRegion());
  for (const Job::Input input : {Job::Stack, Job::Mask, Job::Earlier, Job::Other})
    if (InputImageType* image = GetImage(input))
      bfast::RequestArea(*image, area);
}

void BFASTImageFilter::UpdateOutputData(itk::DataObject* output)
{
  // OTB's reader opens the sources of a VRT only now.
  const bfast::DeflateCheck check;
  Superclass::UpdateOutputData(output);
}

void BFASTImageFilter::GenerateData()
{
  AllocateOutputs();
  OutputImageType& output = *GetOutput();
  const bfast::Area area = bfast::AreaInImage(output, output.GetBufferedRegion());
  bfast::ThrowingForItk([&] { m_Job->Compute(area, output.GetBufferPointer(), bfast::ProgressOf(*this)); });
}
} // namespace otb
