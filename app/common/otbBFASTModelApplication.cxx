#include "otbBFASTModelApplication.h"

#include "bfast/Error.h"
#include "core/Text.h"
#include "output/Provenance.h"

#include <set>

namespace otb::Wrapper
{
using bfast::Concatenate;

void BFASTModelApplication::AddInputParameter()
{
  AddDocTag("Change Detection");
  SetDocAuthors("The BFASTMonitor contributors");
  AddMandatory(ParameterType_InputImage, "in", "Stack, one band a date",
               "One index, such as NDVI, with one band for each acquisition, in any order.");
}

void BFASTModelApplication::AddModelParameters()
{
  const bfast::Settings defaults;
  AddOptional(ParameterType_String, "start", "Start of monitoring",
              "A date (2019-01-01) or a decimal year. Give this or nhist.");
  AddOptional(ParameterType_String, "end", "Last date monitored",
              "A date or a decimal year, inclusive. By default, the last date.");
  AddOptional(ParameterType_InputFilename, "dates", "Dates file",
              "One date for each band. By default, dates are found in the input or beside it.");
  AddReal("freq", "Observations a year", "For a regular series without dates.");
  AddReal("origin", "Time of band 1", "In years, with freq.", 1);
  AddInteger("nhist", "Number of history dates", "Instead of start: monitoring begins after this many dates.");

  AddOptions("history", "Stable history", "How each pixel's stable history is chosen from the dates before start.",
             {{bfast::HistoryKeys[0], "Reverse-ordered CUSUM test"},
              {bfast::HistoryKeys[1], "All of it"},
              {bfast::HistoryKeys[2], "From a given date"},
              {bfast::HistoryKeys[3], "Last Bai-Perron segment"}});
  AddReal("history.roc.level", "Significance level of the ROC test", "Above 0 and at most 0.05.", defaults.rocLevel);
  AddOptional(ParameterType_String, "history.from.date", "First date of the history", "A date or a decimal year.");
  AddInteger("order", "Harmonics", "Pairs of seasonal terms, from 0 to 10.", defaults.order);
  AddFlag("trend", "Linear trend", "Whether the model has a trend.", defaults.trend);

  AddOptions(
      "process", "Monitoring process", "What is compared with the boundary.",
      {{bfast::ProcessKeys[0], "Moving sum of residuals"}, {bfast::ProcessKeys[1], "Cumulative sum of residuals"}});
  AddReal("h", "MOSUM window", "As a share of the stable history: above 0 and at most 1.", defaults.h);
  AddReal("level", "Significance level", "From 0.001 to 0.2.", defaults.level);
  AddReal("horizon", "Horizon", "The longest monitoring that the level holds for, in history lengths: above 1.",
          defaults.horizon);

  AddReal("window", "Years per monitoring window",
          "Monitors consecutive periods of this length, each with all that precedes it as history.");
  AddOptions("direction", "Direction of accepted breaks", "The sign that a break's magnitude must have.",
             {{bfast::DirectionKeys[0], "Either"},
              {bfast::DirectionKeys[1], "Negative"},
              {bfast::DirectionKeys[2], "Positive"}});
  AddReal("minmag", "Least accepted magnitude", "In the input's units, without sign.", defaults.minMagnitude);

  AddOptional(ParameterType_String, "nodata", "Further no-data value",
              "A stored value that means missing, besides the input's own. 'none' says that there is none.");
  AddOptional(ParameterType_Group, "valid", "Valid range", "Stored values outside it are missing.");
  AddReal("valid.min", "Least valid value", "As stored, before scale and offset.");
  AddReal("valid.max", "Greatest valid value", "As stored, before scale and offset.");
  AddOptional(ParameterType_InputImage, "mask", "Mask",
              "One band on the same grid. Pixels where it is 0 or no-data are skipped.");
  AddFlag("fill", "Fill gaps", "Carries the last value forward and the first one backward. R does not.", defaults.fill);
}

bfast::Settings BFASTModelApplication::ReadSettings()
{
  const auto moment = [&](const std::string& key)
  { return HasValue(key) ? std::optional(bfast::ParseMoment(GetParameterString(key), key)) : std::nullopt; };
  bfast::Settings settings;
  settings.start = moment("start");
  settings.historyDates = OptionalInteger("nhist");
  settings.end = moment("end");
  settings.history = static_cast<bfast::History>(GetParameterInt("history"));
  settings.rocLevel = GetParameterDouble("history.roc.level");
  settings.historyFrom = moment("history.from.date");
  if (settings.historyFrom && settings.history != bfast::History::From)
    bfast::Fail("history.from.date applies only with -history from.");
  settings.order = GetParameterInt("order");
  settings.trend = GetParameterInt("trend") != 0;
  settings.process = static_cast<bfast::Process>(GetParameterInt("process"));
  settings.h = GetParameterDouble("h");
  settings.level = GetParameterDouble("level");
  settings.horizon = GetParameterDouble("horizon");
  settings.window = OptionalReal("window");
  settings.direction = static_cast<bfast::Direction>(GetParameterInt("direction"));
  settings.minMagnitude = GetParameterDouble("minmag");
  if (const std::optional<std::string> text = OptionalText("nodata"))
  {
    settings.noData = bfast::Lowercase(*text) == "none" ? NAN : bfast::ParseNumber(bfast::Trim(*text));
    if (!settings.noData)
      bfast::Fail("nodata must be one number or 'none', not ", bfast::Quote(*text), '.');
  }
  settings.validMin = OptionalReal("valid.min");
  settings.validMax = OptionalReal("valid.max");
  settings.fill = GetParameterInt("fill") != 0;
  settings.Check();
  return settings;
}

bfast::FoundDates BFASTModelApplication::ReadDates(const bfast::StackDescription& stack)
{
  const auto bandCount = static_cast<int>(stack.bands.size());
  const std::optional<std::string> file = OptionalText("dates");
  const std::optional<double> frequency = OptionalReal("freq");
  if (file && frequency)
    bfast::Fail("dates and freq both give the time of the bands: give one of them.");
  if (frequency)
    return {bfast::TimeAxis::Regular(bandCount, *frequency, GetParameterDouble("origin")), "freq and origin", {}};
  if (GetParameterDouble("origin") != 1)
    bfast::Fail("origin applies only with freq.");
  return file ? bfast::FoundDates{bfast::ReadDatesFile(*file, bandCount), *file, *file} : bfast::FindDates(stack);
}

BFASTModelApplication::Job BFASTModelApplication::OpenJob()
{
  Job job{ReadSettings(), BFASTInput(*this, "in"), {}, {}};
  if (HasValue("mask"))
    job.mask.emplace(*this, "mask");
  job.dates = ReadDates(job.input.description);
  return job;
}

std::vector<std::string> BFASTModelApplication::Job::Files() const
{
  std::vector<std::string> files = input.description.files;
  if (mask)
    files.insert(files.end(), mask->description.files.begin(), mask->description.files.end());
  if (!dates.file.empty())
    files.push_back(dates.file);
  return files;
}

void BFASTModelApplication::LogJob(const Job& job, const bfast::Plan& plan)
{
  const std::vector<bfast::Moment>& moments = job.dates.axis.moments;
  const auto [first, last] =
      std::minmax_element(moments.begin(), moments.end(), [](auto& a, auto& b) { return a.Time() < b.Time(); });
  LogInfo(Concatenate("Dates from ", job.dates.origin, ": ", moments.size(), " bands, ", first->ToString(), " to ",
                      last->ToString()));
  const std::size_t merged = plan.UsedBands().size() - plan.Observations().size();
  LogInfo(Concatenate(plan.HistoryDateCount(), " history dates, ", plan.MonitoringDateCount(), " monitoring dates",
                      job.settings.window ? Concatenate(" in ", plan.WindowCount(), " windows") : "",
                      merged > 0 ? Concatenate("; ", merged, " bands are averaged with another of their day") : ""));

  std::set<std::string> values{"NaN"};
  bool allKnown = true;
  bool scaled = false;
  for (const bfast::BandDescription& band : job.input.description.bands)
  {
    for (const std::optional<double>& value : {band.encoding.noData, job.settings.noData})
      if (value && !std::isnan(*value))
        values.insert(bfast::FormatNumber(*value));
    allKnown = allKnown && (band.encoding.noData || job.settings.noData);
    scaled = scaled || band.encoding.scale != 1 || band.encoding.offset != 0;
  }
  std::string listed;
  for (const std::string& value : values)
    listed += (listed.empty() ? "" : ", ") + value;
  LogInfo("No-data: " + (values.size() > 6 ? "NaN, and a value for each band" : listed) +
          (scaled ? "; the declared scale and offset are applied" : ""));
  LogInfo(Concatenate("Critical value: ", plan.CriticalValue()));

  if (job.input.IsInMemory() && !allKnown)
    LogWarning("The input comes with no no-data value, which OTB drops in many applications, so all but NaN counts as "
               "data. Give -nodata VALUE, or -nodata none if there is none.");
  if (job.input.IsInMemory() && job.dates.origin.find("netCDF") != std::string::npos)
    LogWarning("OTB keeps the netCDF time axis even where bands are reordered. If they were, give -dates FILE.");
  for (const auto* warnings : {&job.input.description.warnings, &plan.Warnings()})
    for (const std::string& warning : *warnings)
      LogWarning(warning);
}
} // namespace otb::Wrapper
