#include "run/otbBFASTChanges.h"

#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "run/otbBFASTMask.h"
#include "run/otbBFASTStackOfResult.h"

namespace otb::Wrapper
{
void BFASTChanges::DeclareResult(BFASTApplication& application)
{
  application.AddMandatory(ParameterType_InputImage, "in", "Result of BFASTMonitor or BFASTLite",
                           "It may be of any release, and may be a monitoring state or the VRT of an MPI run.");
}

void BFASTChanges::Declare(BFASTApplication& application)
{
  application.AddText("from", "First date of change (YYYY-MM-DD)", "Earlier breaks do not count. By default, all do.");
  application.AddText("to", "Last date of change (YYYY-MM-DD)",
                      "Later breaks do not count. A bare year or month means its last day.");
  BFASTMask::Declare(application, "Hidden pixels do not count, as where there was no forest to lose.");
  application.AddRam();
}

BFASTChanges::BFASTChanges(BFASTApplication& application) : result(application, "in")
{
  application.LogWarnings(result.description.warnings);
  const bfast::maps::ResultFacts facts(result.description, result.NameOr("The input"));
  const bfast::maps::AskedPeriod period(application.OptionalText("from").value_or(""),
                                        application.OptionalText("to").value_or(""), facts);
  AddFilesOfResult(result, files);
  map.emplace(bfast::RasterOf(result.image, result.description), facts, period,
              BFASTMask::OnGridIfGiven(application, result, files), bfast::DefaultThreadCount(),
              application.RamShare(bfast::ReadShare));
  application.LogInfo("Period: " + period.covered.ToString() +
                      (facts.jointBreak >= 0 ? "; the second sensor's breaks in joint_break count too" : ""));
}
} // namespace otb::Wrapper
