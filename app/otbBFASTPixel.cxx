#include "common/otbBFASTMonitorJob.h"
#include "output/StagedFile.h"
#include "output/StoredResult.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MaskedInput.h"
#include "pipeline/MemoryShares.h"
#include "raster/Gdal.h"
#include "report/PixelFiles.h"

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
    Introduce("BFASTPixel", "Plots one pixel's time series with the fit and the test of BFASTMonitor.");
    SetDocLongDescription("Draws the observations, the stable history, the fit, the break, and the process against its "
                          "boundary. With window, it shows the window that BFASTMonitor's result comes from.");
    SetDocLimitations("One pixel a run.");
    SetDocSeeAlso("BFASTMonitor");

    m_Keys.input.DeclareStack();
    MandatoryOff("in");
    AddOptional(ParameterType_InputFilename, "like", "A result of BFASTMonitor",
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
    m_Keys.Declare();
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
    const std::string likeName = OptionalText("like").value_or("");
    bfast::Metadata recorded = likeName.empty() ? bfast::Metadata() : like.emplace(likeName).Items();
    // Dates that the stack has gained since have no part in the result.
    if (like && !implied.IsGiven("in"))
      recorded.emplace("BFAST_END", bfast::ItemOrEmpty(recorded, "BFAST_LAST_DATE"));
    m_Keys.preset.Imply(implied, recorded);
    implied.Take(recorded, likeName);
    if (!HasValue("in"))
      bfast::Fail(like ? likeName + " does not record its input: give the stack with -in."
                       : "Give the stack with -in, or a result with -like.");

    const BFASTMonitorJob job(m_Keys);
    CheckOutputs(job.Files());
    if (like)
      CheckOutputs(like->Files());
    const bfast::Plan plan(job.settings, job.dates.axis, job.input.description.Encodings());
    const bfast::Area pixel = Locate(*job.input.image);
    LogPlan(*this, plan);

    const bfast::PixelReport report = Report(job, plan, pixel);
    if (implied.HasTaken("in"))
      Compare(report, like->ValuesAt(job.input.description, pixel.x, pixel.y));
    const std::string name = std::filesystem::path(job.input.description.name).filename().string();
    const std::string title =
        bfast::Concatenate(name, name.empty() ? "C" : ", c", "olumn ", pixel.x, ", row ", pixel.y);
    std::list<bfast::StagedFile> files;
    if (HasValue("out"))
      files.emplace_back(GetParameterString("out")).Write(bfast::DrawPixelSvg(report, title));
    if (HasValue("csv"))
      files.emplace_back(GetParameterString("csv")).Write(bfast::WritePixelCsv(report));
    for (bfast::StagedFile& file : files)
      file.Commit();
    LogInfo(bfast::Summarise(report));
  }

  /** With the result's bands at the pixel, where it has them. */
  void Compare(const bfast::PixelReport& report, const std::map<std::string, double>& stored)
  {
    const bfast::Outcome& outcome = report.outcome;
    const auto differs = [&](const char* band, double value, double tolerance)
    { return stored.count(band) != 0 && std::abs(stored.at(band) - value) > tolerance; };
    const double time = report.entries[outcome.breakObservation].moment.Time();
    // The engines round differently.
    const double slack =
        1e-3 * (std::abs(outcome.magnitude) + std::sqrt(outcome.residualSquares / outcome.historyCount));
    if (differs("status", static_cast<int>(outcome.status), 0) ||
        (outcome.status == bfast::Status::Break && differs("break", static_cast<float>(time), 1e-3)) ||
        (outcome.IsTested() && differs("magnitude", outcome.magnitude, slack)))
      LogWarning(GetParameterString("like") + " has other values at this pixel: the input has changed since, or the "
                                              "keys given here differ from its settings.");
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

  bfast::PixelReport Report(const BFASTMonitorJob& job, const bfast::Plan& plan, const bfast::Area& pixel) const
  {
    std::optional<bfast::DescribedImage> mask;
    if (job.mask)
      mask.emplace(bfast::DescribedImage{*job.mask->image, job.mask->description});
    bfast::MaskedInput input({*job.input.image, job.input.description}, mask, plan, job.dates.axis, 1,
                             RamShare(bfast::ReadShare));
    bfast::UpdateArea(*job.input.image, pixel);
    if (job.mask)
      bfast::UpdateArea(*job.mask->image, pixel);

    std::optional<bfast::PixelReport> report;
    bfast::BlockTasks tasks;
    tasks.consume = [&](const bfast::Area& /*rows*/, const bfast::BlockView& block, int /*worker*/)
    { report.emplace(plan, block); };
    input.Run(pixel, tasks, {});
    return *report;
  }

  BFASTMonitorJob::Keys m_Keys{*this};
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTPixel)
