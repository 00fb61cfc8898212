#include "run/otbBFASTMonitorRun.h"
#include "run/otbBFASTRanks.h"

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
    DescribeRanks(*this);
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
    BFASTImpliedKeys implied(*this);
    MapOnRanks(*this,
               [&](const bfast::Ranks& ranks) -> BFASTMapRun&
               {
                 bfast::EngineChoice choice = m_Keys.engine.Read();
                 choice.cudaDevice += ranks.LocalRank();
                 choice.wrapDevice = true;
                 return m_Run.emplace(*this, m_Keys, implied, choice);
               });
  }

  BFASTMonitorRun::Keys m_Keys{*this};
  std::optional<BFASTMonitorRun> m_Run;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitorMPI)
