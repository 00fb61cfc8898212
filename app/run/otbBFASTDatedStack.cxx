#include "run/otbBFASTDatedStack.h"

#include "bfast/Error.h"
#include "core/methods/RunText.h"
#include "dates/StackDates.h"
#include "output/InputRecord.h"
#include "run/otbBFASTMask.h"
#include "text/Text.h"

namespace otb::Wrapper
{
namespace
{
bfast::FoundDates ReadDates(BFASTApplication& application, const BFASTInput& stack)
{
  const std::optional<std::string> file = application.OptionalText("dates");
  const std::optional<double> frequency = application.OptionalReal("freq");
  const double origin = application.GetParameterDouble("origin");
  const bool isListed = application.HasValue("datelist");
  if (file ? isListed || frequency : isListed && frequency)
    bfast::Fail(file ? "dates" : "datelist", " and ", frequency ? "freq" : "datelist",
                " both give the time of the bands: give one of them.");
  if (!frequency && origin != 1)
    bfast::Fail("origin applies only with freq.");
  bfast::FoundDates dates =
      frequency  ? bfast::TakeRegularDates(stack.description, *frequency, origin)
      : file     ? bfast::TakeDatesFromFile(stack.description, *file)
      : isListed ? bfast::TakeDatesFromList(stack.description, application.GetParameterStringList("datelist"))
                 : bfast::FindDates(stack.description);

  const std::vector<bfast::Moment>& moments = dates.axis.moments;
  const auto [first, last] =
      std::minmax_element(moments.begin(), moments.end(), [](auto& a, auto& b) { return a.Time() < b.Time(); });
  application.LogInfo(bfast::Concatenate("Dates from ", dates.origin, ": ", moments.size(), " bands, ",
                                         first->ToString(), " to ", last->ToString()));
  if (stack.IsInMemory() && dates.origin.find("netCDF") != std::string::npos)
    application.LogWarning(
        "OTB keeps the netCDF time axis even where bands are reordered. If they were, give -dates FILE.");
  application.LogWarnings(dates.warnings);
  return dates;
}

void LogValues(BFASTApplication& application, const BFASTInput& stack, const bfast::Settings& settings)
{
  std::set<std::string> values{"NaN"};
  bool allKnown = true;
  bool scaled = false;
  for (const bfast::BandDescription& band : stack.description.bands)
  {
    const bfast::BandEncoding& encoding = band.encoding;
    std::vector<double> missing = encoding.furtherNoData;
    missing.insert(missing.end(), {encoding.noData.value_or(NAN), settings.noData.value_or(NAN)});
    for (const double value : missing)
      if (!std::isnan(value))
        values.insert(bfast::FormatNumber(value));
    if (encoding.validMin)
      values.insert("below " + bfast::FormatNumber(*encoding.validMin));
    if (encoding.validMax)
      values.insert("above " + bfast::FormatNumber(*encoding.validMax));
    allKnown = allKnown && (encoding.noData || settings.noData);
    scaled = scaled || encoding.scale != 1 || encoding.offset != 0;
  }
  if (const std::string& variable = stack.description.bands[0].variable; !variable.empty())
    application.LogInfo("Variable: " + bfast::Printable(variable));
  application.LogInfo("No-data: " + bfast::ListSome({values.begin(), values.end()}) +
                      (scaled ? "; the declared scale and offset are applied" : ""));
  if (stack.IsInMemory() && !allKnown)
    application.LogWarning(
        "The input comes with no no-data value, which OTB drops in many applications, so all but NaN counts "
        "as data. Give -nodata VALUE, or -nodata none if there is none.");
}
} // namespace

void BFASTDatedStack::DeclareStack(BFASTApplication& application)
{
  application.AddMandatory(
      ParameterType_InputImage, "in", "Stack, one band a date",
      "One index, such as NDVI, with one band for each acquisition, in any order: a raster, a netCDF or "
      "Zarr cube, a folder of rasters, or an http(s) address.");
}

void BFASTDatedStack::Declare(BFASTApplication& application)
{
  application.AddOptional(ParameterType_InputFilename, "dates", "Path of a dates file, if the stack has no dates",
                          "One date for each band. By default, dates are found in the input or beside it.");
  application.AddOptional(ParameterType_StringList, "datelist", "The dates themselves",
                          "One for each band, for callers that hold an array.");
  application.AddReal("freq", "Observations a year, for a series without dates", "The series must be regular.");
  application.AddReal("origin", "Time of band 1 in such a series", "In years, with freq.", 1);
  application.MarkAdvanced({"datelist", "freq", "origin"});
  application.LeaveBlankInQgis("origin");
  application.AddText(
      "variable", "Variable, if the stack has several",
      "An array of a cube, a label along a cube's further dimension, or a word in the names of bands or files.");
  application.AddOptional(ParameterType_Group, "valid", "Valid range", "Stored values outside it are missing.");
  BFASTMask::Declare(application,
                     "With one band, hidden pixels are skipped; with a band a date, hidden observations are missing.");
}

BFASTDatedStack::BFASTDatedStack(BFASTApplication& application, const bfast::Method& method)
  : input(application, "in", application.OptionalText("variable").value_or(""))
{
  application.LogWarnings(input.description.warnings);
  if (BFASTMask::IsGiven(application))
    mask = BFASTMask(application, input).AsImage();
  dates = ReadDates(application, input);
  index = bfast::RecordedIndexOf(input.description);
  LogValues(application, input, method.PlanSettings());
  if (const std::string preset = bfast::DescribePreset(method.GetKeys()); !preset.empty())
    application.LogInfo(preset);
}

std::vector<std::string> BFASTDatedStack::Files() const
{
  std::vector<std::string> files = input.description.files;
  if (mask)
    files.insert(files.end(), mask->description.files.begin(), mask->description.files.end());
  if (!dates.file.empty())
    files.push_back(dates.file);
  return files;
}

void LogPlan(BFASTApplication& application, const bfast::Plan& plan)
{
  for (const std::string& line : bfast::DescribeDates(plan))
    application.LogInfo(line);
  application.LogWarnings(plan.Warnings());
}
} // namespace otb::Wrapper
