#include "output/Provenance.h"
#include "output/StagedFile.h"
#include "output/StoredResult.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MaskedInput.h"
#include "pipeline/MemoryShares.h"
#include "raster/Gdal.h"
#include "report/PixelFiles.h"
#include "run/otbBFASTLiteJob.h"
#include "run/otbBFASTMonitorJob.h"
#include "text/Text.h"

#include <list>

namespace otb::Wrapper
{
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
                          "boundary. With window, it shows the window that BFASTMonitor's result comes from. With "
                          "-method lite, it draws the segments of BFASTLite, their fits and the breaks.");
    SetDocLimitations("One pixel a run.");
    SetDocSeeAlso("BFASTMonitor, BFASTLite");

    m_Keys.input.DeclareStack();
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
    AddOptions("method", "Method", "lite takes from, to and criterion, in place of the keys of monitoring.",
               {{"monitor", "As BFASTMonitor"}, {"lite", "As BFASTLite"}});
    m_Keys.Declare();
    m_LiteKeys.segments.Declare();
    const std::string shortest = bfast::FormatNumber(bfast::LiteSettings().h);
    GetParameterByKey("h")->SetName("Shortest segment of lite (default " + shortest + "), or MOSUM window");
    SetParameterDescription("h", "As in BFASTLite, where it is " + shortest + " unless given, or in BFASTMonitor.");
    AddRam();

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("col", "120");
    SetDocExampleParameterValue("row", "45");
    SetDocExampleParameterValue("out", "plot.svg");
  }

  void Run() override
  {
    BFASTImpliedKeys implied(*this);
    std::optional<bfast::StoredResult> like;
    if (const std::string name = OptionalText("like").value_or(""); !name.empty())
      like.emplace(name);
    const bool hasItsMethod = Imply(implied, like);
    if (like)
      CheckOutputs(like->Files());
    const bfast::StoredResult* comparable = hasItsMethod && implied.HasTaken("in") ? &*like : nullptr;

    const bool isLite = GetParameterString("method") == "lite";
    RefuseOtherMethodsKeys(isLite, implied);
    if (isLite)
    {
      const BFASTLiteJob job(m_LiteKeys, m_LiteKeys.Read());
      Show<bfast::LiteReport>(
          job, bfast::Plan::ForLite(job.settings, job.dates.axis, job.input.description.Encodings()), comparable);
    }
    else
    {
      const BFASTMonitorJob job(m_Keys);
      Show<bfast::PixelReport>(job, {job.settings, job.dates.axis, job.input.description.Encodings()}, comparable);
    }
  }

  /** Settles the keys that are not given. Returns whether there is a result, and the method is its own. */
  bool Imply(BFASTImpliedKeys& implied, const std::optional<bfast::StoredResult>& like)
  {
    bfast::Metadata recorded = like ? like->Items() : bfast::Metadata();
    const bool wasLite = bfast::ItemOrEmpty(recorded, "BFAST_METHOD") == "lite";
    const bool isLite = implied.IsGiven("method") ? GetParameterString("method") == "lite" : wasLite;
    // It means another thing to each.
    if (isLite != wasLite)
      recorded.erase("BFAST_H");
    if (isLite)
      recorded.emplace("BFAST_H", bfast::FormatNumber(bfast::LiteSettings().h));
    // Dates that the stack has gained since have no part in the result.
    if (like && !implied.IsGiven("in"))
      recorded.emplace(isLite ? "BFAST_TO" : "BFAST_END", bfast::ItemOrEmpty(recorded, "BFAST_LAST_DATE"));
    const std::string name = OptionalText("like").value_or("");
    m_Keys.preset.Imply(implied, recorded);
    implied.Take(recorded, name);
    if (!HasValue("in"))
      bfast::Fail(like ? name + " does not record its input: give the stack with -in."
                       : "Give the stack with -in, or a result with -like.");
    return like && isLite == wasLite;
  }

  /** A form or a saved file may give any key its default. */
  void RefuseOtherMethodsKeys(bool isLite, const BFASTImpliedKeys& implied)
  {
    std::vector<std::string> keys;
    if (isLite)
    {
      bfast::Settings settings;
      m_Keys.monitoring.Read(settings);
      settings.h = bfast::Settings().h;
      const bfast::KeyValues defaults = bfast::KeysOf({});
      for (const auto& setting : bfast::KeysOf(settings))
        if (std::find(defaults.begin(), defaults.end(), setting) == defaults.end())
          keys.push_back(setting.first);
    }
    else
      keys = {"from", "to"};
    if (const char* choice = isLite ? "preset" : "criterion"; GetParameterInt(choice) != 0)
      keys.emplace_back(choice);
    for (const std::string& key : keys)
      if (implied.IsGiven(key) && HasValue(key))
        bfast::Fail(key, " applies only with -method ", isLite ? "monitor." : "lite.");
  }

  template <class Report>
  void Show(const BFASTJob& job, const bfast::Plan& plan, const bfast::StoredResult* comparable)
  {
    CheckOutputs(job.Files());
    const bfast::Area pixel = Locate(*job.input.image);
    LogPlan(*this, plan);
    std::optional<Report> report;
    Read(job, plan, pixel, [&](const bfast::BlockView& block) { report.emplace(plan, block); });
    if (comparable != nullptr && report->Contradicts(comparable->ValuesAt(job.input.description, pixel.x, pixel.y)))
      LogWarning(GetParameterString("like") + " has other values at this pixel: the input has changed since, or the "
                                              "keys given here differ from its settings.");
    const std::string name = std::filesystem::path(job.input.description.name).filename().string();
    const std::string title =
        bfast::Concatenate(name, name.empty() ? "C" : ", c", "olumn ", pixel.x, ", row ", pixel.y);
    std::list<bfast::StagedFile> files;
    if (HasValue("out"))
      files.emplace_back(GetParameterString("out")).Write(bfast::DrawPixelSvg(*report, title));
    if (HasValue("csv"))
      files.emplace_back(GetParameterString("csv")).Write(bfast::WritePixelCsv(*report));
    for (bfast::StagedFile& file : files)
      file.Commit();
    LogInfo(bfast::Summarise(*report));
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

  void Read(const BFASTJob& job, const bfast::Plan& plan, const bfast::Area& pixel,
            const std::function<void(const bfast::BlockView&)>& take) const
  {
    std::optional<bfast::DescribedImage> mask;
    if (job.mask)
      mask.emplace(bfast::DescribedImage{*job.mask->image, job.mask->description});
    bfast::MaskedInput input({*job.input.image, job.input.description}, mask, plan, job.dates.axis, 1,
                             RamShare(bfast::ReadShare));
    bfast::UpdateArea(*job.input.image, pixel);
    if (job.mask)
      bfast::UpdateArea(*job.mask->image, pixel);

    bfast::BlockTasks tasks;
    tasks.consume = [&](const bfast::Area& /*rows*/, const bfast::BlockView& block, int /*worker*/) { take(block); };
    input.Run(pixel, tasks, {});
  }

  BFASTMonitorJob::Keys m_Keys{*this};
  BFASTLiteJob::Keys m_LiteKeys{*this};
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTPixel)
