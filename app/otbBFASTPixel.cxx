#include "bfast/Guard.h"
#include "core/methods/GuardRecord.h"
#include "dates/SeriesFile.h"
#include "geo/Ground.h"
#include "output/StagedFile.h"
#include "output/StoredResult.h"
#include "pipeline/ItkCompatibility.h"
#include "run/otbBFASTPixelReader.h"
#include "run/otbBFASTRecordedInput.h"
#include "text/Sheet.h"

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
                          "-method lite, it draws the segments of BFASTLite, their fits and the breaks.\n\n"
                          "In place of a stack, in may be a CSV file with a column of dates and one of values.");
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
    AddReal("x", "Map x, in the stack's CRS", "Give x and y, lon and lat, or col and row.");
    AddReal("y", "Map y, in the stack's CRS", "With x.");
    AddReal("lon", "Longitude, instead of x", "In degrees of WGS 84. With lat.");
    AddReal("lat", "Latitude, instead of y", "With lon.");
    AddInteger("col", "Column from 0, instead of x", "With row.");
    AddInteger("row", "Row from 0, instead of y", "With col.");
    AddText("id", "Series of a CSV file that has several", "An entry of its column of ids, or a column's heading.");
    // The form takes only a raster as the input.
    HideFromQgis("id");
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
    const std::string table = BFASTInput::FileNameOf(*this, "in");
    const bool isSeries = bfast::IsSheetExtension(bfast::ExtensionOf(table));
    BFASTRecordedInput recorded(*this);
    if (!isSeries)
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
    method->Settle(given, bfast::InheritForPlot(*method, items, recorded.HasTaken("in")));
    if (isSeries)
      return ShowSeries(*method, table);
    // The guard's sample is spread over the whole stack, and slow to read. So where the input and the settings are the
    // result's, the plot takes the shifts that the result records.
    const auto isRecorded = [&](const char* key) { return !HasValue(key) || recorded.HasTaken(key); };
    const auto inputKeys = {"in",       "mask",  "maskvalues", "maskpolygons", "masklayer",
                            "variable", "dates", "datelist",   "freq"};
    const bool isSameRun = given.empty() && std::all_of(inputKeys.begin(), inputKeys.end(), isRecorded);
    ShowPixel(*method, method->Name() == earlier && recorded.HasTaken("in") ? &*like : nullptr,
              isSameRun ? bfast::ReadGuardRecord(items, name) : std::nullopt);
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

  void ShowPixel(const bfast::Method& method, const bfast::StoredResult* comparable,
                 const std::optional<bfast::GuardFindings>& shifts)
  {
    if (HasValue("id"))
      bfast::Fail("id applies only to a CSV file of series. In a stack, give the pixel's place.");
    const BFASTDatedStack stack(*this, method);
    const bfast::StackDescription& description = stack.input.description;
    CheckOutputs(stack.Files());
    const bfast::Area pixel = Locate(stack.input);
    BFASTPixelReader reader(stack, method, shifts, 1, RamShare(1));
    LogPlan(*this, reader.GetPlan());
    const std::string name = std::filesystem::path(description.name).filename().string();
    const std::string title =
        bfast::Concatenate(name, name.empty() ? "C" : ", c", "olumn ", pixel.x, ", row ", pixel.y);
    const bfast::StoredBands stored =
        comparable != nullptr ? comparable->ValuesAt(description, pixel.x, pixel.y) : bfast::StoredBands();
    bfast::PixelFiles shown{};
    reader.Read({pixel}, [&](const bfast::Area& /*rows*/, const bfast::BlockView& block)
                { shown = ExplainAsInMaps(reader.GetPlan(), block, title, stored); });
    Write(shown);
  }

  void ShowSeries(const bfast::Method& method, const std::string& file)
  {
    for (const char* key : {"x", "y", "lon", "lat", "col", "row", "dates", "datelist", "freq", "mask", "maskvalues",
                            "maskpolygons", "masklayer"})
      if (HasValue(key))
        bfast::Fail(key, " applies only to a stack, and ", file, " is a table of dates and values.");
    CheckOutputs({file});
    const bfast::DatedSeries series =
        bfast::ReadSeriesFile(file, OptionalText("id").value_or(""), OptionalText("variable").value_or(""));
    std::string title = std::filesystem::path(file).filename().string();
    for (const std::string& part : {series.id, series.variable})
      title += part.empty() ? "" : ", " + bfast::Printable(part);
    LogInfo("Series of " + title + ": " + bfast::CountOf(series.values.size(), "row"));
    LogWarnings(series.warnings);
    if (const std::string preset = bfast::DescribePreset(method.GetKeys()); !preset.empty())
      LogInfo(preset);

    const bfast::BlockView pixel{series.values.data(), bfast::SampleType::Float64, 1, 1, 1};
    const bfast::Plan plan = bfast::ApplyGuard(
        method.MakePlan(series.axis, std::vector<bfast::BandEncoding>(series.values.size())), pixel, 1);
    LogPlan(*this, plan);
    Write(ExplainAsInMaps(plan, pixel, title, {}));
  }

  void Write(const bfast::PixelFiles& shown)
  {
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
    if (!plot && !HasValue("csv"))
      bfast::Fail("Give out, for a plot, or csv, for a table.");
    RequireDistinctOutputs({"out", "csv"}, inputs);
    if (plot && bfast::ExtensionOf(*plot) != ".svg")
      bfast::Fail("out ", *plot, " must end in .svg, the plot's format.");
  }

  bfast::Area Locate(const BFASTInput& stack)
  {
    std::vector<std::string> keys;
    for (const char* key : {"col", "row", "x", "y", "lon", "lat"})
      if (HasValue(key))
        keys.emplace_back(key);
    const std::string way = bfast::Join(keys, " ");
    if (way != "col row" && way != "x y" && way != "lon lat")
      bfast::Fail("Give the pixel by col and row, or by x and y, or by lon and lat.");
    const bfast::Area extent = bfast::ToArea(stack.image->GetLargestPossibleRegion());
    const auto isInside = [&](const std::array<double, 2>& index)
    { return index[0] >= 0 && index[1] >= 0 && index[0] < extent.width && index[1] < extent.height; };
    const std::array<double, 2> given{GetParameterDouble(keys[0]), GetParameterDouble(keys[1])};
    const std::array<double, 2> index = way == "x y"       ? FindInMap(*stack.image, given)
                                        : way == "lon lat" ? FindOnEarth(stack, given[0], given[1])
                                                           : given;
    if (isInside(index))
      return {static_cast<int>(index[0]), static_cast<int>(index[1]), 1, 1};
    const std::string place = bfast::Concatenate(keys[0], ' ', given[0], ", ", keys[1], ' ', given[1]);
    if (way == "lon lat")
      bfast::Fail(place, " is outside the input.",
                  isInside(FindOnEarth(stack, given[1], given[0])) ? " The two seem swapped." : "");
    bfast::Fail(way == "x y" ? place + " is " : "", "col ", index[0], ", row ", index[1],
                ", outside the input: col must be from 0 to ", extent.width - 1, " and row from 0 to ",
                extent.height - 1, '.');
  }

  /** These return the column and the row. */
  static std::array<double, 2> FindInMap(const ImageBaseType& image, const std::array<double, 2>& place)
  {
    const bfast::Area extent = bfast::ToArea(image.GetLargestPossibleRegion());
    itk::ContinuousIndex<double, 2> position;
    image.TransformPhysicalPointToContinuousIndex(ImageBaseType::PointType(place.data()), position);
    return {std::floor(position[0] + 0.5) - extent.x, std::floor(position[1] + 0.5) - extent.y};
  }

  static std::array<double, 2> FindOnEarth(const BFASTInput& stack, double longitude, double latitude)
  {
    const bfast::Grid grid = bfast::GridOf(*stack.image, stack.description);
    if (!grid.IsPlaced() || grid.crs.empty())
      bfast::Fail("lon and lat need an input with a grid in a coordinate system. Give col and row.");
    const bfast::GdalErrors quiet;
    const auto [column, row] = bfast::Placement(SRS_WKT_WGS84_LAT_LONG, grid).InPixels(longitude, latitude);
    return {std::floor(column), std::floor(row)};
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTPixel)
