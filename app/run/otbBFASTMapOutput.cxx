#include "run/otbBFASTMapOutput.h"

#include "pipeline/ItkCompatibility.h"

#include <numeric>

namespace otb::Wrapper
{
BFASTMapOutput::BFASTMapOutput(BFASTApplication& application, const std::string& methodName)
  : m_Run(application, methodName), m_Output(application, "out", Describe()), m_Progress(application)
{
  Observe(m_Run.Filter(), itk::EndEvent(), [this](const auto&) { ReportToChain(); });
  Observe(m_Run.Filter(), itk::ProgressEvent(), [this](const auto&) { FollowProgress(); });
}

BFASTMapOutput::~BFASTMapOutput()
{
  // A later application may keep the filter alive.
  m_Run.Filter().RemoveAllObservers();
}

BFASTOutput::Description BFASTMapOutput::Describe()
{
  BFASTOutput::Description output;
  output.image = m_Run.Filter().GetOutput();
  output.labels = m_Run.ResultLabels();
  output.regionMemory = m_Run.Stack().input.IsReadInBlocks() ? OverlappedRegionMemory() : m_Run.RegionMemory();
  // A region is written while the next is computed.
  output.pixelMemory = 2 * m_Run.PixelMemory();
  output.unit = m_Run.ReadUnit();
  output.inputFiles = m_Run.InputFiles();
  if (const BFASTInput* earlier = m_Run.EarlierResult())
    output.stateFiles = earlier->description.files;
  output.isUpToDate = m_Run.IsIdle();
  output.check = [&filter = m_Run.Filter()] { filter.RequireUnchangedInputs(); };
  output.written = [this, &run = m_Run](const std::string& path)
  {
    BFASTMapRun::Counts counts = run.CountSoFar();
    counts.statuses[static_cast<int>(bfast::Status::NoData)] += m_Output.CountBlankPixels();
    run.Conclude(path, counts);
  };
  DescribeScatter(output);
  return output;
}

/** A result of scattered plots is as sparse as its stack. What the first run has left blank stays so in its updates. */
void BFASTMapOutput::DescribeScatter(BFASTOutput::Description& output) const
{
  const bfast::StackDescription& own =
      (m_Run.EarlierResult() != nullptr ? *m_Run.EarlierResult() : m_Run.Stack().input).description;
  if (own.metadata.count(bfast::ScatteredItem) == 0)
    return;
  bfast::Occupancy& occupancy = output.occupancy.emplace(own.width, own.height);
  const auto addSquaresOf = [&](const bfast::StackDescription& source)
  {
    const std::optional<bfast::Occupancy> listed = bfast::Occupancy::Of(source);
    for (const bfast::Area& run :
         listed ? listed->Runs(true, own.width) : std::vector<bfast::Area>{{0, 0, own.width, own.height}})
      occupancy.Add(run);
  };
  addSquaresOf(own);
  // The layer joint also has the other sensor's breaks.
  if (m_Run.OtherResult() != nullptr)
    addSquaresOf(m_Run.OtherResult()->description);
  output.labels.metadata[bfast::ScatteredItem] = occupancy.ToString();
  for (const std::string& band : output.labels.bandNames)
    output.blankPixel.push_back(band == "status"          ? static_cast<float>(bfast::Status::NoData)
                                : band == "joint_sources" ? 0
                                                          : NAN);
}

/** Writing overlaps computing only between regions, so even a small image gets several, if they keep all cores busy. */
std::ptrdiff_t BFASTMapOutput::OverlappedRegionMemory() const
{
  constexpr std::ptrdiff_t Regions = 8;
  constexpr std::ptrdiff_t UnitsPerThread = 8;
  const bfast::Tiling unit = m_Run.ReadUnit();
  const std::ptrdiff_t pixels =
      std::max(bfast::ToArea(m_Run.Filter().GetOutput()->GetLargestPossibleRegion()).PixelCount() / Regions,
               UnitsPerThread * bfast::ThreadCountOf(m_Run.Filter()) * unit.width * unit.height);
  const auto bands = static_cast<std::ptrdiff_t>(m_Run.Filter().GetPlan().ResultBandNames().size());
  return std::min(m_Run.RegionMemory(), (1 << 20) + 2 * pixels * bands * SizeOf(bfast::SampleType::Float32));
}

double BFASTMapOutput::ShareComputed() const
{
  const auto counts = m_Run.Filter().GetStatusCounts();
  return std::accumulate(counts.begin(), counts.end(), 0.0) /
         static_cast<double>(m_Run.Filter().GetOutput()->GetLargestPossibleRegion().GetNumberOfPixels());
}

void BFASTMapOutput::FollowProgress()
{
  const itk::ProcessObject* writer = m_Output.Writer();
  // OTB's writer heeds an abort only between regions, and one may take minutes.
  if (writer != nullptr && writer->GetAbortGenerateData())
    m_Run.Filter().AbortGenerateDataOn();
  m_Progress.Tell(writer != nullptr ? writer->GetProgress() : ShareComputed());
}

/** In a chain, another application drives the filter, and this one is never told that it has ended. */
void BFASTMapOutput::ReportToChain()
{
  if (m_Output.IsWriting())
    return;
  m_Run.WarnOfFillValues();
  if (ShareComputed() == 1)
    m_Run.LogSummary(m_Run.CountSoFar());
}
} // namespace otb::Wrapper
