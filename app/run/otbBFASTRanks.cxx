#include "run/otbBFASTRanks.h"

#include "mpi/Ranks.h"
#include "output/Identity.h"
#include "output/Parts.h"
#include "output/StagedFile.h"
#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"

namespace otb::Wrapper
{
namespace
{
bfast::Tiling PartSize(const BFASTMapRun& run)
{
  const bfast::StackDescription& stack = run.Stack().input.description;
  return bfast::ChoosePartSize(stack.width, stack.height, run.ReadUnit(), run.RegionMemory() / run.PixelMemory());
}

bfast::Metadata Identify(const BFASTMapRun& run)
{
  const BFASTDatedStack& stack = run.Stack();
  const auto identify = [](const BFASTInput& input) { return bfast::IdentifyStack(input.description) + input.options; };
  bfast::Metadata identity{{"BFAST_INPUT", identify(stack.input)},
                           {"BFAST_INPUT_VALUES", bfast::DigestValues(stack.input.description, stack.dates.axis)},
                           {"BFAST_MASK", stack.mask ? identify(*stack.mask) : "none"}};
  if (const BFASTInput* earlier = run.EarlierResult())
    identity["BFAST_EARLIER_RESULT"] = identify(*earlier);
  if (const BFASTInput* other = run.OtherResult())
    identity["BFAST_OTHER_RESULT"] = identify(*other);
  return identity;
}
} // namespace

void DeclareForRanks(BFASTApplication& application, const std::string& single, const std::string& methodName)
{
  application.SetDocLongDescription(
      "Ranks take tiles as they become free, and write them as GeoTIFF parts into NAME.parts beside "
      "the VRT, which appears when all are done. The same command resumes a run that was stopped.");
  application.SetDocLimitations(
      "All ranks must see the input and the output's folder under the same paths. ram is for each rank.");
  application.SetDocSeeAlso(single);
  BFASTDatedStack::DeclareStack(application);
  application.AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt with the bands of " + single + '.');
  BFASTMapRun::Declare(application, methodName);
  application.SetDocExampleParameterValue("in", "ndvi.tif");
  application.SetDocExampleParameterValue("out", "breaks.vrt");
}

void MapOnRanks(BFASTApplication& application, const std::string& methodName)
{
  const bfast::Ranks ranks;
  if (!ranks.IsFirst())
    application.GetLogger()->SetPriorityLevel(itk::LoggerBase::CRITICAL);
  const std::string vrt = application.GetParameterString("out");
  if (bfast::ExtensionOf(vrt) != ".vrt")
    bfast::Fail("out ", vrt, " must end in .vrt: the ranks write parts, which a VRT joins.");
  bfast::ShareCores(ranks.LocalCount());
  const bfast::Team team{ranks.Rank(), ranks.Count(), [&](const auto& values) { return ranks.Gather(values); }};
  BFASTMapRun run(application, methodName, ranks.LocalRank(), team);
  bfast::RequireDistinct("out", vrt, run.InputFiles());
  // Many parts cannot be replaced at once.
  if (const BFASTInput* earlier = run.EarlierResult())
    bfast::RequireDistinct("out", vrt, earlier->description.files);
  if (!ranks.IsFirst())
    application.GetLogger()->SetPriorityLevel(itk::LoggerBase::WARNING);

  const bfast::Metadata identity = Identify(run);
  const bfast::Tiling size = PartSize(run);
  if (!bfast::Ranks::AgreesWithFirst(
          bfast::Concatenate(identity.at("BFAST_INPUT_VALUES"), size.width, 'x', size.height)))
    bfast::Fail("This rank sees another input, or has another ram, than the first.");
  const bfast::StackDescription& stack = run.Stack().input.description;
  const bfast::Parts parts(vrt, stack.width, stack.height, size, run.ResultLabels(), identity);
  const std::vector<int> missing = ranks.IsFirst() ? parts.Prepare() : std::vector<int>();
  application.LogInfo(bfast::Concatenate("Computing ", missing.size(), " of ", parts.Areas().size(), " parts on ",
                                         ranks.Count(), " ranks"));

  std::size_t tenths = 0;
  ranks.Share(
      missing,
      [&](int part)
      {
        bfast::UpdateArea(*run.Filter().GetOutput(), parts.Areas()[part]);
        parts.Write(part, run.Filter().GetOutput()->GetBufferPointer());
      },
      [&](std::size_t done)
      {
        if (done > 0 && std::exchange(tenths, 10 * done / missing.size()) != 10 * done / missing.size())
          application.LogInfo(bfast::Concatenate(done, " of ", missing.size(), " parts are done"));
      });

  run.Filter().RequireUnchangedInputs();
  run.WarnOfFillValues();
  BFASTMapRun::Counts counts = run.CountSoFar();
  bfast::Ranks::Sum(counts.statuses.data(), bfast::StatusCount);
  for (std::int64_t* count :
       {&counts.alerts.raised, &counts.alerts.confirmed, &counts.alerts.retracted, &counts.alerts.undone})
    bfast::Ranks::Sum(count, 1);
  if (ranks.IsFirst())
  {
    parts.WriteVrt();
    run.Conclude(vrt, counts);
  }
  bfast::Ranks::Finish();
}
} // namespace otb::Wrapper
