#include "common/otbBFASTMapApplication.h"
#include "core/Text.h"
#include "mpi/Ranks.h"
#include "output/Parts.h"
#include "output/StagedFile.h"
#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"

#include "otbWrapperApplicationFactory.h"

namespace otb::Wrapper
{
class BFASTMonitorMPI final : public BFASTMapApplication
{
public:
  using Self = BFASTMonitorMPI;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitorMPI, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    SetName("BFASTMonitorMPI");
    SetDescription("BFASTMonitor on many machines: mpirun -n N otbmpi_BFASTMonitor ...");
    SetDocLongDescription(
        "Ranks take tiles as they become free, and write them as GeoTIFF parts into NAME.parts beside "
        "the VRT, which appears when all are done. The same command resumes a run that was stopped.");
    SetDocLimitations(
        "All ranks must see the input and the output's folder under the same paths. ram is for each rank.");
    SetDocSeeAlso("BFASTMonitor");

    AddInputParameter();
    AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt file with the bands of BFASTMonitor.");
    AddMapParameters();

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
    if (bfast::Lowercase(std::filesystem::path(vrt).extension().string()) != ".vrt")
      bfast::Fail("out ", vrt, " must end in .vrt: the ranks write parts, which a VRT joins.");
    bfast::ShareCores(ranks.LocalCount());
    bfast::EngineChoice choice = ReadEngineChoice();
    choice.cudaDevice += ranks.LocalRank();
    choice.wrapDevice = true;
    PrepareFilter(choice);
    bfast::RequireDistinct("out", vrt, m_Job->Files());
    if (!ranks.IsFirst())
      GetLogger()->SetPriorityLevel(itk::LoggerBase::WARNING);

    const bfast::Metadata identity = Identify();
    const bfast::Tiling size = PartSize();
    if (!bfast::Ranks::AgreesWithFirst(
            bfast::Concatenate(identity.at("BFAST_INPUT_VALUES"), size.width, 'x', size.height)))
      bfast::Fail("This rank sees another input, or has another ram, than the first.");
    const bfast::StackDescription& stack = m_Job->input.description;
    bfast::RasterLabels labels = ResultLabels();
    const bfast::Parts parts(vrt, stack.width, stack.height, size, labels, identity);
    const std::vector<int> missing = ranks.IsFirst() ? parts.Prepare() : std::vector<int>();
    LogInfo(bfast::Concatenate("Computing ", missing.size(), " of ", parts.Areas().size(), " parts on ", ranks.Count(),
                               " ranks"));

    std::size_t tenths = 0;
    ranks.Share(
        missing,
        [&](int part)
        {
          bfast::UpdateArea(*m_Filter->GetOutput(), parts.Areas()[part]);
          parts.Write(part, m_Filter->GetOutput()->GetBufferPointer());
        },
        [&](std::size_t done)
        {
          if (done > 0 && std::exchange(tenths, 10 * done / missing.size()) != 10 * done / missing.size())
            LogInfo(bfast::Concatenate(done, " of ", missing.size(), " parts are done"));
        });

    WarnOfFillValues();
    BFASTMonitorImageFilter::StatusCounts counts = m_Filter->GetStatusCounts();
    bfast::Ranks::Sum(counts.data(), bfast::StatusCount);
    if (ranks.IsFirst())
    {
      parts.WriteVrt();
      WriteStyleBeside(vrt);
      LogSummary(counts);
    }
    bfast::Ranks::Finish();
  }

  bfast::Tiling PartSize() const
  {
    const bfast::StackDescription& stack = m_Job->input.description;
    const std::size_t bands =
        m_Filter->GetPlan().ResultBandNames().size() + (m_Job->input.fastSource.IsNotNull() ? 0 : stack.bands.size());
    return bfast::ChoosePartSize(stack.width, stack.height, ReadUnit(),
                                 RegionMemory() / static_cast<std::ptrdiff_t>(bands * sizeof(float)));
  }

  bfast::Metadata Identify() const
  {
    std::string values;
    for (std::size_t i = 0; i < m_Job->input.description.bands.size(); ++i)
    {
      const bfast::BandDescription& band = m_Job->input.description.bands[i];
      values += bfast::Concatenate(band.number, ' ', m_Job->dates.axis.moments[i].ToString(), ' ',
                                   band.encoding.noData.value_or(NAN), ' ', band.encoding.scale, ' ',
                                   band.encoding.offset, '\n');
    }
    const auto identify = [](const BFASTInput& input)
    {
      return std::filesystem::path(input.description.name).filename().string() + ' ' +
             bfast::DigestFiles(input.description.files);
    };
    return {{"BFAST_INPUT", identify(m_Job->input)},
            {"BFAST_INPUT_VALUES", bfast::DigestText(values)},
            {"BFAST_MASK", m_Job->mask ? identify(*m_Job->mask) : "none"}};
  }
};
} // namespace otb::Wrapper

OTB_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitorMPI)
