#include "common/otbBFASTMapRun.h"
#include "mpi/Ranks.h"
#include "output/Identity.h"
#include "output/Parts.h"
#include "output/StagedFile.h"
#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"

namespace otb::Wrapper
{
class BFASTMonitorMPI final : public BFASTApplication
{
public:
  using Self = BFASTMonitorMPI;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitorMPI, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTMonitorMPI", "BFASTMonitor on many machines: mpirun -n N otbmpi_BFASTMonitor ...");
    SetDocLongDescription(
        "Ranks take tiles as they become free, and write them as GeoTIFF parts into NAME.parts beside "
        "the VRT, which appears when all are done. The same command resumes a run that was stopped.");
    SetDocLimitations(
        "All ranks must see the input and the output's folder under the same paths. ram is for each rank.");
    SetDocSeeAlso("BFASTMonitor");

    m_Keys.job.input.DeclareStack();
    AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt file with the bands of BFASTMonitor.");
    m_Keys.Declare(*this);

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("out", "breaks.vrt");
  }

  void Run() override
  {
    const bfast::Ranks ranks;
    if (!ranks.IsFirst())
      GetLogger()->SetPriorityLevel(itk::LoggerBase::CRITICAL);
    const std::string vrt = GetParameterString("out");
    if (bfast::ExtensionOf(vrt) != ".vrt")
      bfast::Fail("out ", vrt, " must end in .vrt: the ranks write parts, which a VRT joins.");
    bfast::ShareCores(ranks.LocalCount());
    bfast::EngineChoice choice = m_Keys.engine.Read();
    choice.cudaDevice += ranks.LocalRank();
    choice.wrapDevice = true;
    BFASTImpliedKeys implied(*this);
    m_Run.emplace(*this, m_Keys, implied, choice);
    bfast::RequireDistinct("out", vrt, m_Run->Job().Files());
    // Many parts cannot be replaced at once.
    if (const BFASTInput* earlier = m_Run->EarlierResult())
      bfast::RequireDistinct("out", vrt, earlier->description.files);
    if (!ranks.IsFirst())
      GetLogger()->SetPriorityLevel(itk::LoggerBase::WARNING);

    const bfast::Metadata identity = Identify();
    const bfast::Tiling size = PartSize();
    if (!bfast::Ranks::AgreesWithFirst(
            bfast::Concatenate(identity.at("BFAST_INPUT_VALUES"), size.width, 'x', size.height)))
      bfast::Fail("This rank sees another input, or has another ram, than the first.");
    const bfast::StackDescription& stack = m_Run->Job().input.description;
    const bfast::Parts parts(vrt, stack.width, stack.height, size, m_Run->ResultLabels(), identity);
    const std::vector<int> missing = ranks.IsFirst() ? parts.Prepare() : std::vector<int>();
    LogInfo(bfast::Concatenate("Computing ", missing.size(), " of ", parts.Areas().size(), " parts on ", ranks.Count(),
                               " ranks"));

    std::size_t tenths = 0;
    ranks.Share(
        missing,
        [&](int part)
        {
          bfast::UpdateArea(*m_Run->Filter().GetOutput(), parts.Areas()[part]);
          parts.Write(part, m_Run->Filter().GetOutput()->GetBufferPointer());
        },
        [&](std::size_t done)
        {
          if (done > 0 && std::exchange(tenths, 10 * done / missing.size()) != 10 * done / missing.size())
            LogInfo(bfast::Concatenate(done, " of ", missing.size(), " parts are done"));
        });

    m_Run->WarnOfFillValues();
    BFASTMonitorImageFilter::StatusCounts counts = m_Run->Filter().GetStatusCounts();
    bfast::Ranks::Sum(counts.data(), bfast::StatusCount);
    if (ranks.IsFirst())
    {
      parts.WriteVrt();
      m_Keys.output.WriteStyleBeside(vrt, m_Run->Filter().GetPlan());
      m_Run->LogSummary(counts);
    }
    bfast::Ranks::Finish();
  }

  bfast::Tiling PartSize() const
  {
    const bfast::StackDescription& stack = m_Run->Job().input.description;
    return bfast::ChoosePartSize(stack.width, stack.height, m_Run->ReadUnit(),
                                 m_Run->RegionMemory() / m_Run->PixelMemory());
  }

  bfast::Metadata Identify() const
  {
    const BFASTMonitorJob& job = m_Run->Job();
    const auto identify = [](const BFASTInput& input)
    { return bfast::IdentifyStack(input.description) + input.options; };
    bfast::Metadata identity{{"BFAST_INPUT", identify(job.input)},
                             {"BFAST_INPUT_VALUES", bfast::DigestValues(job.input.description, job.dates.axis)},
                             {"BFAST_MASK", job.mask ? identify(*job.mask) : "none"}};
    if (const BFASTInput* earlier = m_Run->EarlierResult())
      identity["BFAST_EARLIER_RESULT"] = identify(*earlier);
    return identity;
  }

  BFASTMapRun::Keys m_Keys{*this};
  std::optional<BFASTMapRun> m_Run;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitorMPI)
