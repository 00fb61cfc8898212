#include "run/otbBFASTStackOfResult.h"

#include "core/methods/GuardRecord.h"
#include "maps/page/Names.h"
#include "output/InputRecord.h"
#include "output/StoredResult.h"
#include "pipeline/ItkCompatibility.h"
#include "run/otbBFASTPixelReader.h"
#include "run/otbBFASTRecordedInput.h"

namespace otb::Wrapper
{
namespace
{
/** The result's own reader keeps its buffers meanwhile, so the stack gets only this share of the memory. */
constexpr double StackShare = 0.5;

/** A stack is opened through the keys of a run, such as in and mask. In an application that takes a result, those names
 * mean other things, so this one, which users never see, holds them. */
class StackKeys final : public BFASTApplication
{
public:
  using Self = StackKeys;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  void Open(BFASTApplication& owner, const BFASTInput& result,
            const std::function<void(const bfast::maps::StackAccess&)>& user)
  {
    Init();
    LogAs(owner);
    GetParameterByKey("ram")->FromInt(owner.GetParameterInt("ram"));
    const bfast::Metadata& items = result.description.metadata;
    SetParameterString("in", owner.HasValue("stack") ? owner.GetParameterString("stack") : FindStack(result));
    if (owner.HasValue("dates"))
      SetParameterString("dates", owner.GetParameterString("dates"));
    BFASTRecordedInput recorded(*this);
    recorded.Take(items, result.givenName);
    const std::shared_ptr<bfast::Method> method = bfast::MakeMethod(bfast::RecordedMethod(items));
    method->Settle({}, bfast::InheritForPlot(*method, items, true));

    const BFASTDatedStack stack(*this, *method);
    BFASTPixelReader reader(stack, *method, bfast::ReadGuardRecord(items, result.givenName),
                            bfast::DefaultThreadCount(), RamShare(StackShare));
    std::optional<bfast::StoredResult> stored;
    if (!result.IsInMemory() && result.options.empty())
      stored.emplace(result.givenName);
    const auto explain = [&](const bfast::BlockView& pixel, int column, int row)
    {
      return ExplainAsInMaps(reader.GetPlan(), pixel, "",
                             stored ? stored->ValuesAt(stack.input.description, column, row) : bfast::StoredBands());
    };
    user({reader.GetPlan(), bfast::GridOf(*stack.input.image, stack.input.description), stack.index,
          [&](const auto& areas, const auto& consume) { reader.Read(areas, consume); }, explain});
  }

private:
  static std::string FindStack(const BFASTInput& result)
  {
    const bfast::Metadata& items = result.description.metadata;
    const std::string recorded = bfast::ItemOrEmpty(items, "BFAST_IN_PATH");
    if (recorded.empty())
      bfast::Fail("The result does not record its stack. Give it with -stack.");
    try
    {
      return bfast::FindRecordedInput("in", items, result.givenName);
    }
    catch (const bfast::Error&)
    {
      // That message would name the wrong key, and show the user's folders on a page for others.
      bfast::Fail("The stack ", bfast::maps::ShortNameOf(recorded), " is gone. Give its new place with -stack.");
    }
  }

  void DoInit() override
  {
    BFASTDatedStack::DeclareStack(*this);
    BFASTDatedStack::Declare(*this);
    AddRam();
  }

  void Run() override { bfast::Fail("These keys are not an application to run."); }
};
} // namespace

void DeclareStackOfResult(BFASTApplication& application)
{
  application.AddOptional(ParameterType_InputFilename, "stack", "Stack, if it has moved",
                          "The evidence comes from it. By default, it is the one that the result records.");
  application.SetQgisLayer("stack", BFASTApplication::QgisLayer::Raster);
  application.AddOptional(ParameterType_InputFilename, "dates", "Dates file of the stack, if it has moved",
                          "By default, the dates are found as they were for the result.");
  application.MarkAdvanced({"stack", "dates"});
}

void AddFilesOfResult(const BFASTInput& result, std::vector<std::string>& files)
{
  const bfast::Metadata& items = result.description.metadata;
  files.insert(files.end(), result.description.files.begin(), result.description.files.end());
  for (const char* key : {"in", "dates", "mask"})
    files.insert(files.end(), {bfast::ItemOrEmpty(items, bfast::ItemOfKey(key + std::string(".path"))),
                               bfast::FindFromResult(key, items, result.givenName)});
}

void AddFilesOfStackKeys(const BFASTApplication& application, std::vector<std::string>& files)
{
  for (const char* key : {"stack", "dates"})
    files.push_back(application.OptionalText(key).value_or(""));
}

bfast::maps::StackOpener StackOfResult(BFASTApplication& application, const BFASTInput& result)
{
  return [&](const auto& user)
  {
    try
    {
      StackKeys::New()->Open(application, result, user);
    }
    catch (const itk::ExceptionObject& fault)
    {
      bfast::Fail(fault.GetDescription());
    }
  };
}
} // namespace otb::Wrapper
