#include "common/otbBFASTMapRun.h"
#include "common/otbBFASTOutput.h"
#include "pipeline/ItkCompatibility.h"

#include <numeric>

namespace otb::Wrapper
{
class BFASTMonitor final : public BFASTApplication
{
public:
  using Self = BFASTMonitor;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitor, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTMonitor", "Finds breaks, such as clearing, fire or dieback, in an image time series.");
    SetDocLongDescription(
        "Fits a model of season and trend to each pixel's stable history, and reports the first date from start on at "
        "which the residuals leave their boundary. Method and defaults are those of bfastmonitor in the R package "
        "bfast. "
        "Gaps and irregular, unsorted dates need no preparation.\n\n"
        "The output has the bands break (decimal year), magnitude (the median residual, in the input's units) and "
        "status: "
        "0 no break, 1 break, 2 masked or empty, 3 too little stable history, 4 nothing to monitor, 5 cannot be "
        "tested. "
        "Break and magnitude are NaN from status 2 on.\n\n"
        "For a map of loss, use -preset alerts: two large anomalies in a row. With -layers state, a later run can "
        "resume the result and read only the new scenes.");
    SetDocLimitations("R's defaults flag much stable land, and their break is the date of detection, not of onset: "
                      "use the preset alerts. At most 20000 bands.");
    SetDocSeeAlso("BFASTStack, BFASTPixel, BFASTSimulate");

    m_Keys.job.input.DeclareStack();
    AddMandatory(ParameterType_OutputImage, "out", "Breaks",
                 "Break, magnitude, status and the further layers, on the input's grid.");
    m_Keys.Declare(*this);

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("out", "breaks.tif");
  }

  void Run() override
  {
    m_Output.reset();
    BFASTImpliedKeys implied(*this);
    m_Run.emplace(*this, m_Keys, implied, m_Keys.engine.Read());

    BFASTOutput::Description output;
    output.image = m_Run->Filter().GetOutput();
    output.labels = m_Run->ResultLabels();
    output.regionMemory = m_Run->Job().input.fastSource.IsNotNull() ? OverlappedRegionMemory() : m_Run->RegionMemory();
    // A region is written while the next is computed.
    output.pixelMemory = 2 * m_Run->PixelMemory();
    output.isWide = m_Run->Job().settings.KeepsState();
    output.unit = m_Run->ReadUnit();
    output.inputFiles = m_Run->Job().Files();
    if (const BFASTInput* earlier = m_Run->EarlierResult())
      output.stateFiles = earlier->description.files;
    output.written = [this](const std::string& path)
    {
      m_Keys.output.WriteStyleBeside(path, m_Run->Filter().GetPlan());
      m_Run->LogSummary(m_Run->Filter().GetStatusCounts());
    };
    m_Output.emplace(*this, "out", std::move(output));
    Observe(m_Run->Filter(), itk::EndEvent(), [this](const auto&) { ReportToChain(); });
  }

  /** Writing overlaps computing only between regions, so even a small image gets several, if they keep all cores busy.
   */
  std::ptrdiff_t OverlappedRegionMemory() const
  {
    constexpr std::ptrdiff_t Regions = 8;
    constexpr std::ptrdiff_t UnitsPerThread = 8;
    const bfast::Tiling unit = m_Run->ReadUnit();
    const std::ptrdiff_t pixels =
        std::max(bfast::ToArea(m_Run->Filter().GetOutput()->GetLargestPossibleRegion()).PixelCount() / Regions,
                 UnitsPerThread * bfast::ThreadCountOf(m_Run->Filter()) * unit.width * unit.height);
    const auto bands = static_cast<std::ptrdiff_t>(m_Run->Filter().GetPlan().ResultBandNames().size());
    return std::min(m_Run->RegionMemory(), (1 << 20) + 2 * pixels * bands * SizeOf(bfast::SampleType::Float32));
  }

  /** In a chain, another application drives the filter, and this one is never told that it has ended. */
  void ReportToChain()
  {
    if (m_Output->IsWriting())
      return;
    m_Run->WarnOfFillValues();
    const auto counts = m_Run->Filter().GetStatusCounts();
    if (std::accumulate(counts.begin(), counts.end(), std::int64_t{0}) ==
        bfast::ToArea(m_Run->Filter().GetOutput()->GetLargestPossibleRegion()).PixelCount())
      m_Run->LogSummary(counts);
  }

  ~BFASTMonitor() override
  {
    // A later application may keep the filter alive.
    if (m_Run)
      m_Run->Filter().RemoveAllObservers();
  }

  BFASTMapRun::Keys m_Keys{*this};
  std::optional<BFASTMapRun> m_Run;
  std::optional<BFASTOutput> m_Output;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitor)
