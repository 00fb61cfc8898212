#include "core/methods/GuardRecord.h"
#include "cpu/Variants.h"
#include "output/StagedFile.h"
#include "output/StoredResult.h"
#include "pipeline/GuardPass.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "raster/Gdal.h"
#include "report/PixelFiles.h"
#include "run/otbBFASTDatedStack.h"
#include "run/otbBFASTRecordedInput.h"
#include "text/Text.h"

#include <list>

namespace otb::Wrapper
{
/** BFASTPixel shows a method's working on one pixel, as a plot and a table. */
class BFASTPixel final : public BFASTApplication
{
public:
  using Self = BFASTPixel;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTPixel, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTPixel", "Plots one pixel's time series with what BFASTMonitor or BFASTLite finds in it.");
    SetDocLongDescription("Draws the observations, the stable history, the fit, the break, and the process against its "
                          "boundary. For the process watch, it also marks alerts and recoveries. With window, it shows "
                          "the window that BFASTMonitor's result comes from. With "
                          "-method lite, it draws the segments of BFASTLite, their fits and the breaks.");
    SetDocLimitations("One pixel a run.");
    SetDocSeeAlso("BFASTMonitor, BFASTLite");

    BFASTDatedStack::DeclareStack(*this);
    MandatoryOff("in");
    AddOptional(ParameterType_InputFilename, "like", "A result of BFASTMonitor or BFASTLite",
                "Takes the input and the settings that it records. A key that is given wins.");
    // The plugin's map tool is the way there.
    HideFromQgis("like");
    AddOptional(ParameterType_OutputFilename, "out", "Plot", "An SVG file.");
    AddOptional(ParameterType_OutputFilename, "csv", "Table", "A CSV file with the same, one row a date.");
    SetQgisFileFilter("out", "SVG files (*.svg)");
    SetQgisFileFilter("csv", "CSV files (*.csv)");
    AddReal("x", "Map x, in the stack's CRS", "Give x and y, or col and row.");
    AddReal("y", "Map y, in the stack's CRS", "With x.");
    AddInteger("col", "Column from 0, instead of x", "With row.");
    AddInteger("row", "Row from 0, instead of y", "With col.");
    DeclareMethods();
    AddRam();

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("col", "120");
    SetDocExampleParameterValue("row", "45");
    SetDocExampleParameterValue("out", "plot.svg");
  }

  void DeclareMethods()
  {
    const std::vector<std::shared_ptr<bfast::Method>> methods = bfast::MakeAllMethods();
    AddOptions("method", "Method", "lite takes from, to and criterion, in place of the keys of monitoring.",
               {{"monitor", "As BFASTMonitor"}, {"lite", "As BFASTLite"}});
    for (const auto& method : methods)
      AddKeys(method->GetKeys(), bfast::Key::Shared | bfast::Key::OfMaps);
    BFASTDatedStack::Declare(*this);
    AddKeys(methods[0]->GetKeys(), bfast::Key::OfMaps);
    const std::string shortest = bfast::FormatNumber(bfast::LiteSettings().h);
    GetParameterByKey("h")->SetName("Shortest segment of lite (default " + shortest + "), or MOSUM window");
    SetParameterDescription("h", "As in BFASTLite, where it is " + shortest + " unless given, or in BFASTMonitor.");
  }

  void Run() override
  {
    const std::string name = OptionalText("like").value_or("");
    std::optional<bfast::StoredResult> like;
    if (!name.empty())
      like.emplace(name);
    const bfast::Metadata items = like ? like->Items() : bfast::Metadata();
    BFASTRecordedInput recorded(*this);
    recorded.Take(items, name);
    if (!HasValue("in"))
      bfast::Fail(like ? name + " does not record its input: give the stack with -in."
                       : "Give the stack with -in, or a result with -like.");
    if (like)
      CheckOutputs(like->Files());

    const std::string earlier = bfast::RecordedMethod(items);
    const std::shared_ptr<bfast::Method> method = bfast::MakeMethod(
        HasUserValue("method") || GetParameterInt("method") != 0 ? GetParameterString("method") : earlier);
    RefuseKeysOfOthers(*method);
    const bfast::KeyValues given = GivenValues(method->GetKeys());
    method->Settle(given, Inherit(*method, items, recorded.HasTaken("in")));
    // The guard's sample is spread over the whole stack, and slow to read. So where the input and the settings are the
    // result's, the plot takes the shifts that the result records.
    const auto isRecorded = [&](const char* key) { return !HasValue(key) || recorded.HasTaken(key); };
    const auto inputKeys = {"in",       "mask",  "maskvalues", "maskpolygons", "masklayer",
                            "variable", "dates", "datelist",   "freq"};
    const bool isSameRun = given.empty() && std::all_of(inputKeys.begin(), inputKeys.end(), isRecorded);
    Show(*method, method->Name() == earlier && recorded.HasTaken("in") ? &*like : nullptr,
         isSameRun ? bfast::ReadGuardRecord(items, name) : std::nullopt);
  }

  /** Returns those of a result's items that hold for a plot by this method. */
  static bfast::Metadata Inherit(const bfast::Method& method, bfast::Metadata items, bool hasSameStack)
  {
    const bool hasSameMethod = method.Name() == bfast::RecordedMethod(items);
    for (const bfast::Key& key : method.GetKeys())
    {
      if (key.Has(bfast::Key::OfMaps) || !(hasSameMethod || key.Has(bfast::Key::Shared)))
        items.erase(bfast::ItemOfKey(key.name));
      // Dates that the stack has gained since have no part in the result.
      if (key.Has(bfast::Key::LastDate) && hasSameStack)
        items.emplace(bfast::ItemOfKey(key.name), bfast::ItemOrEmpty(items, "BFAST_LAST_DATE"));
    }
    return items;
  }

  /** A form or a saved file may give any key its default, so only other values are refused. */
  void RefuseKeysOfOthers(const bfast::Method& method)
  {
    for (const auto& other : bfast::MakeAllMethods())
      for (const auto& [name, value] : GivenValues(other->GetKeys()))
        if (bfast::FindKey(method.GetKeys(), name) == nullptr)
        {
          const bfast::Key& key = *bfast::FindKey(other->GetKeys(), name);
          key.Set(value);
          if (key.Text() != key.defaultText)
            bfast::Fail(name, " applies only with -method ", other->Name(), '.');
        }
  }

  void Show(const bfast::Method& method, const bfast::StoredResult* comparable,
            const std::optional<bfast::GuardFindings>& shifts)
  {
    const BFASTDatedStack stack(*this, method);
    const bfast::StackDescription& description = stack.input.description;
    bfast::Plan plan = method.MakePlan(stack.dates.axis, description.Encodings());
    CheckOutputs(stack.Files());
    const bfast::Area pixel = Locate(*stack.input.image);
    bfast::MaskedInput input = Open(stack, plan);
    if (plan.AwaitsGuard())
      plan = shifts ? plan.WithGuard(*shifts)
                    : RunGuard(plan, input, nullptr, std::nullopt, RamShare(bfast::PipelineShare));
    LogPlan(*this, plan);
    const std::string name = std::filesystem::path(description.name).filename().string();
    const std::string title =
        bfast::Concatenate(name, name.empty() ? "C" : ", c", "olumn ", pixel.x, ", row ", pixel.y);
    const bfast::StoredBands stored =
        comparable != nullptr ? comparable->ValuesAt(description, pixel.x, pixel.y) : bfast::StoredBands();
    bfast::PixelFiles shown{};
    const auto makeSegmenter = bfast::cpu::UsableVariants().front().makeSegmenter;
    Read(stack, input, pixel,
         [&](const auto& block)
         { shown = bfast::ExplainPixel(plan, block, title, stored, makeSegmenter(plan.View())); });
    LogWarnings(shown.warnings);
    if (shown.contradictsStored)
      LogWarning(GetParameterString("like") + " has other values at this pixel: the input has changed since, or the "
                                              "keys given here differ from its settings.");
    std::list<bfast::StagedFile> files;
    if (HasValue("out"))
      files.emplace_back(GetParameterString("out")).Write(shown.svg);
    if (HasValue("csv"))
      files.emplace_back(GetParameterString("csv")).Write(shown.csv);
    for (bfast::StagedFile& file : files)
      file.Commit();
    LogInfo(shown.summary);
  }

  void CheckOutputs(const std::vector<std::string>& inputs)
  {
    const std::optional<std::string> plot = OptionalText("out");
    const std::optional<std::string> table = OptionalText("csv");
    if (!plot && !table)
      bfast::Fail("Give out, for a plot, or csv, for a table.");
    for (const char* key : {"out", "csv"})
      bfast::RequireDistinct(key, OptionalText(key).value_or(""), inputs);
    if (plot && bfast::ExtensionOf(*plot) != ".svg")
      bfast::Fail("out ", *plot, " must end in .svg, the plot's format.");
    if (plot && table && std::filesystem::weakly_canonical(*plot) == std::filesystem::weakly_canonical(*table))
      bfast::Fail("out and csv are both ", *plot, ": give each a path of its own.");
  }

  bfast::Area Locate(const ImageBaseType& image)
  {
    const bool byIndex = HasValue("col") && HasValue("row") && !HasValue("x") && !HasValue("y");
    const bool byPlace = HasValue("x") && HasValue("y") && !HasValue("col") && !HasValue("row");
    if (!byIndex && !byPlace)
      bfast::Fail("Give the pixel by col and row, or by x and y.");
    const bfast::Area extent = bfast::ToArea(image.GetLargestPossibleRegion());
    std::array<double, 2> given{GetParameterDouble(byIndex ? "col" : "x"), GetParameterDouble(byIndex ? "row" : "y")};
    std::array<double, 2> index = given;
    if (byPlace)
    {
      itk::ContinuousIndex<double, 2> position;
      image.TransformPhysicalPointToContinuousIndex(ImageBaseType::PointType(given.data()), position);
      index = {std::floor(position[0] + 0.5) - extent.x, std::floor(position[1] + 0.5) - extent.y};
    }
    if (index[0] < 0 || index[1] < 0 || index[0] >= extent.width || index[1] >= extent.height)
      bfast::Fail(byPlace ? bfast::Concatenate("x ", given[0], ", y ", given[1], " is ") : "", "col ", index[0],
                  ", row ", index[1], ", outside the input: col must be from 0 to ", extent.width - 1,
                  " and row from 0 to ", extent.height - 1, '.');
    return {static_cast<int>(index[0]), static_cast<int>(index[1]), 1, 1};
  }

  bfast::MaskedInput Open(const BFASTDatedStack& stack, const bfast::Plan& plan) const
  {
    std::optional<bfast::DescribedImage> mask;
    if (stack.mask)
      mask.emplace(bfast::DescribedImage{*stack.mask->image, stack.mask->description});
    const int threads = plan.AwaitsGuard() ? bfast::DefaultThreadCount() : 1;
    return {{*stack.input.image, stack.input.description},
            mask,
            plan,
            stack.dates.axis,
            threads,
            RamShare(bfast::ReadShare)};
  }

  static void Read(const BFASTDatedStack& stack, bfast::MaskedInput& input, const bfast::Area& pixel,
                   const std::function<void(const bfast::BlockView&)>& take)
  {
    bfast::UpdateArea(*stack.input.image, pixel);
    if (stack.mask)
      bfast::UpdateArea(*stack.mask->image, pixel);

    bfast::BlockTasks tasks;
    tasks.consume = [&](const bfast::Area& /*rows*/, const bfast::BlockView& block, int /*worker*/) { take(block); };
    input.Run(pixel, tasks, {});
    for (const bfast::InputImage* image : input.Images())
      image->RequireUnchanged();
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTPixel)
