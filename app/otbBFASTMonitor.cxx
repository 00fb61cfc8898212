#include "common/otbBFASTMapApplication.h"
#include "common/otbBFASTOutput.h"
#include "pipeline/ItkCompatibility.h"

#include "otbWrapperApplicationFactory.h"

#include <numeric>

namespace otb::Wrapper
{
class BFASTMonitor final : public BFASTMapApplication
{
public:
  using Self = BFASTMonitor;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitor, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    SetName("BFASTMonitor");
    SetDescription("Finds breaks, such as clearing, fire or dieback, in an image time series.");
    SetDocLongDescription(
        "Fits a model of season and trend to each pixel's stable history, and reports the first date from start on at "
        "which the residuals leave their boundary. Method and defaults are those of bfastmonitor in the R package "
        "bfast. "
        "Gaps and irregular, unsorted dates need no preparation.\n\n"
        "The output has the bands break (decimal year), magnitude (the median residual, in the input's units) and "
        "status: "
        "0 no break, 1 break, 2 masked or empty, 3 too little stable history, 4 nothing to monitor, 5 cannot be "
        "tested. "
        "Break and magnitude are NaN from status 2 on.");
    SetDocLimitations("The break is the date of detection, not of onset. One long monitoring period flags much stable "
                      "land: use window, direction and minmag. At most 20000 bands.");
    SetDocSeeAlso("BFASTPixel, BFASTSimulate");

    AddInputParameter();
    AddMandatory(ParameterType_OutputImage, "out", "Breaks",
                 "Break, magnitude, status and the further layers, on the input's grid.");
    AddMapParameters();

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("out", "breaks.tif");
  }

  void Run() override
  {
    m_Output.reset();
    PrepareFilter(ReadEngineChoice());

    BFASTOutput::Description output;
    output.image = m_Filter->GetOutput();
    output.labels = ResultLabels();
    output.regionMemory = m_Job->input.fastSource.IsNotNull() ? OverlappedRegionMemory() : RegionMemory();
    output.inputFiles = m_Job->Files();
    output.written = [this](const std::string& path)
    {
      WriteStyleBeside(path);
      LogSummary(m_Filter->GetStatusCounts());
    };
    m_Output.emplace(*this, "out", std::move(output));
    Observe(*m_Filter, itk::EndEvent(), [this](const auto&) { ReportToChain(); });
  }

  /** Writing overlaps computing only between regions, so even a small image gets several, if they keep all cores busy.
   */
  std::ptrdiff_t OverlappedRegionMemory() const
  {
    constexpr std::ptrdiff_t Regions = 8;
    constexpr std::ptrdiff_t UnitsPerThread = 8;
    const bfast::Tiling unit = ReadUnit();
    const std::ptrdiff_t pixels =
        std::max(bfast::ToArea(m_Filter->GetOutput()->GetLargestPossibleRegion()).PixelCount() / Regions,
                 UnitsPerThread * bfast::ThreadCountOf(*m_Filter) * unit.width * unit.height);
    const auto bands = static_cast<std::ptrdiff_t>(m_Filter->GetPlan().ResultBandNames().size());
    return std::min(RegionMemory(), (1 << 20) + 2 * pixels * bands * SizeOf(bfast::SampleType::Float32));
  }

  /** In a chain, another application drives the filter, and this one is never told that it has ended. */
  void ReportToChain()
  {
    if (m_Output->IsWriting())
      return;
    WarnOfFillValues();
    const auto counts = m_Filter->GetStatusCounts();
    if (std::accumulate(counts.begin(), counts.end(), std::int64_t{0}) ==
        bfast::ToArea(m_Filter->GetOutput()->GetLargestPossibleRegion()).PixelCount())
      LogSummary(counts);
  }

  ~BFASTMonitor() override
  {
    // A later application may keep the filter alive.
    if (m_Filter.IsNotNull())
      m_Filter->RemoveAllObservers();
  }

  std::optional<BFASTOutput> m_Output;
};
} // namespace otb::Wrapper

OTB_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitor)
