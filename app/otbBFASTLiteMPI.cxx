#include "run/otbBFASTLiteRun.h"
#include "run/otbBFASTRanks.h"

namespace otb::Wrapper
{
class BFASTLiteMPI final : public BFASTApplication
{
public:
  using Self = BFASTLiteMPI;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTLiteMPI, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTLiteMPI", "BFASTLite on many machines: mpirun -n N otbmpi_BFASTLite ...");
    DescribeRanks(*this);
    SetDocSeeAlso("BFASTLite");

    m_Keys.job.input.DeclareStack();
    AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt file with the bands of BFASTLite.");
    m_Keys.Declare(*this);

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("out", "breaks.vrt");
  }

  void Run() override
  {
    MapOnRanks(*this, [this](const bfast::Ranks& /*ranks*/) -> BFASTMapRun& { return m_Run.emplace(*this, m_Keys); });
  }

  BFASTLiteRun::Keys m_Keys{*this};
  std::optional<BFASTLiteRun> m_Run;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTLiteMPI)
