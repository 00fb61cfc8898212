// Every setting is declared here, once. The applications' keys and help, the checks of ranges, the presets and the
// metadata of results all follow from these tables.

#include "bfast/Settings.h"

#include "bfast/Error.h"
#include "core/settings/Keys.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr int Advanced = Key::Advanced;
constexpr int Always = Key::AlwaysRecorded;
constexpr int Shared = Key::Shared;

/** The word none gives the member the value `meaningOfNone`. */
Key NumberOrNone(const char* name, std::optional<double>* member, std::optional<double> meaningOfNone,
                 const char* title, const char* help)
{
  const auto read = [=](const Key& key, const std::string& text)
  {
    const std::optional<double> number = ParseNumber(Trim(text));
    if (!number && Lowercase(text) != "none")
      Fail(key.name, " must be a number or 'none', not ", Quote(text), '.');
    *member = number ? number : meaningOfNone;
  };
  return {name, title, help, [=] { return *member ? FormatNumber(**member) : ""; }, read};
}

template <class AnyLayer>
Key Layers(std::vector<AnyLayer>* member, std::string (*nameOf)(AnyLayer),
           std::vector<AnyLayer> (*parse)(const std::string&), const char* title, const std::string& help)
{
  const auto write = [=]
  {
    std::vector<std::string> names(member->size());
    std::transform(member->begin(), member->end(), names.begin(), nameOf);
    return names.empty() ? "none" : Join(names, ",");
  };
  const auto read = [=](const Key& /*key*/, const std::string& text) { *member = parse(text); };
  return Key("layers", title, "Separated by commas, and appended in that order" + help, write, read)
      .Is(Always | Key::OfMaps);
}

/** A preset only gives values to other keys, so its own is no member of the settings. */
Key Preset()
{
  const std::vector<Key::Implied> alerts{{"process", "anomaly"},
                                         {"process.anomaly.count", "2"},
                                         {"process.anomaly.sigmas", "3"},
                                         {"process.anomaly.share", "0.4", "minmag"},
                                         {"history", "all"},
                                         {"order", "1"},
                                         {"trend", "false"},
                                         {"direction", "down"},
                                         {"screen", "3"}};
  std::string help = "Other defaults; a key that is given wins. alerts stands for";
  for (const Key::Implied& implied : alerts)
    help += Concatenate(" -", implied.key, ' ', implied.value);
  return {
      "preset",
      std::make_shared<int>(),
      "Preset",
      help + ", with a share of 0 if minmag is given.",
      {{"r", "The defaults of R's bfastmonitor"}, {"alerts", "Early alerts of loss, with few false alarms", alerts}}};
}

/** Appends the keys of the model, of the breaks that are accepted, and of missing values. */
template <class AnySettings>
Keys WithSharedKeys(Keys keys, AnySettings& settings)
{
  keys.insert(
      keys.end(),
      {Key("order", &settings.order, "Harmonics (0 to 10)", "Pairs of seasonal terms.")
           .Within(0, MaxOrder)
           .Is(Shared | Always),
       Key("trend", &settings.trend, "Linear trend", "Whether the model has a trend.").Is(Shared | Always),
       Key("direction", &settings.direction, "Direction of accepted breaks",
           "The sign that a break's magnitude must have.",
           {{"both", "Either"}, {"down", "Negative"}, {"up", "Positive"}})
           .Is(Shared | Always),
       Key("minmag", &settings.minMagnitude, "Least accepted magnitude", "In the input's units.")
           .AtLeast(0, " (direction sets the sign)")
           .Is(Shared | Always),
       // Later scenes may have lost the no-data value that the first ones declared.
       NumberOrNone("nodata", &settings.noData, NAN, "Further no-data value",
                    "A stored value that means missing, besides the input's own. 'none' says that there is none.")
           .Is(Shared | Key::MayBeAdded),
       Key("valid.min", &settings.validMin, "Least valid stored value", "Before scale and offset.")
           .OpensGroup("Valid range: stored values outside it are missing")
           .Is(Shared | Advanced),
       Key("valid.max", &settings.validMax, "Greatest valid stored value", "Before scale and offset.")
           .Is(Shared | Advanced)});
  return keys;
}

template <class AnySettings>
void CheckRanges(AnySettings settings)
{
  for (const Key& key : KeysOf(settings))
    key.Check();
  if (std::isnan(settings.validMin.value_or(0)))
    Fail("valid.min must be a number, not nan.");
  if (const std::optional<double> most = settings.validMax; most && !(*most >= settings.validMin.value_or(*most)))
    Fail("valid.max must be a number no less than valid.min, not ", *most, '.');
}
} // namespace

Keys KeysOf(Settings& settings)
{
  return WithSharedKeys(
      {Preset(),
       Key("start", &settings.start, "Start of monitoring (2019-01-01, or a decimal year)", "Give this or nhist.")
           .InsteadOf("nhist"),
       Key("end", &settings.end, "Last date monitored",
           "A date or a decimal year, inclusive. By default, the last date.")
           .Is(Key::LastDate),
       Key("nhist", &settings.historyDates, "Number of history dates, instead of a start",
           "Monitoring begins after this many dates.")
           .AtLeast(1)
           .InsteadOf("start")
           .Is(Advanced),
       Key("window", &settings.window, "Years per monitoring window",
           "Monitors consecutive periods of this length, each with all that precedes it as history.")
           .AtLeast(0.001, " years"),
       Key("history", &settings.history, "Stable history",
           "How each pixel's stable history is chosen from the dates before start.",
           {{"roc", "Reverse-ordered CUSUM test"},
            {"all", "All of it"},
            {"from", "From a given date"},
            {"bp", "Last Bai-Perron segment"}})
           .Is(Always),
       Key("history.roc.level", &settings.rocLevel, "Significance level of the ROC test",
           "A lower one cuts fewer histories.")
           .Above(0, 0.05)
           .Is(Always | Key::WithAnyOption),
       Key("history.from.date", &settings.historyFrom, "First date of the history", "A date or a decimal year."),
       Key("process", &settings.process, "Monitoring process", "What is compared with the boundary.",
           {{"mosum", "Moving sum of residuals"},
            {"cusum", "Cumulative sum of residuals"},
            {"anomaly", "Large residuals in a row"}})
           .Is(Always),
       Key("process.anomaly.count", &settings.anomalyCount, "Anomalies in a row", "So many confirm a break.")
           .AtLeast(1)
           .Is(Always),
       Key("process.anomaly.sigmas", &settings.anomalySigmas, "Limit of an anomaly, in sigmas",
           "The limit is the largest of this, the share and minmag.")
           .AtLeast(0)
           .Is(Always),
       Key("process.anomaly.share", &settings.anomalyShare, "Limit of an anomaly, as a share of the history's mean",
           "The limit is the largest of this, the sigmas and minmag.")
           .AtLeast(0)
           .Is(Always),
       NumberOrNone("screen", &settings.screen, std::nullopt, "Screening limit, in sigmas",
                    "Drops history beyond this, such as missed clouds, and fits again.")
           .Above(0, INFINITY, ", or none"),
       Key("h", &settings.h, "MOSUM window, as a share of the history", "Only the stable history counts.")
           .Above(0, 1)
           .Is(Always | Advanced),
       Key("level", &settings.level, "Significance level", "A lower one gives fewer false alarms.")
           .Within(0.001, 0.2)
           .Is(Always | Advanced),
       Key("horizon", &settings.horizon, "Longest monitoring, in history lengths", "The level holds up to this.")
           .Above(1)
           .Is(Always | Advanced),
       Key("fill", &settings.fill, "Fill gaps",
           "Carries the last value forward and the first one backward. R does not.")
           .Is(Always | Advanced),
       Layers(&settings.layers, NameOf, ParseLayers, "Further bands (such as break_date,sigma,r2)",
              ": " + AllLayerNames() + ". state comes last, and lets a later run resume this one.")},
      settings);
}

Keys KeysOf(LiteSettings& settings)
{
  return WithSharedKeys(
      {Key("from", &settings.from, "First date used", "A date or a decimal year. By default, the first of the stack."),
       Key("to", &settings.to, "Last date used",
           "A date or a decimal year, inclusive. By default, the last of the stack.")
           .Is(Key::LastDate),
       Key("criterion", &settings.criterion, "Criterion for the number of breaks",
           "How much a break must improve the fit.",
           {{"lwz", "Liu, Wu and Zidek's: fewer breaks"}, {"bic", "Bayesian information criterion: more breaks"}})
           .Is(Always),
       Key("h", &settings.h, "Shortest segment", "A share of the pixel's valid observations or, from 1 on, a count.")
           .Is(Always),
       Layers(&settings.layers, NameOfLiteLayer, ParseLiteLayers, "Further bands (break_count,breaks)",
              ". break_count counts the accepted breaks. breaks lists them in order of time: break_1, magnitude_1, "
              "break_2 and so on."),
       Key("maxbreaks", &settings.maxBreaks, "Breaks that the layer breaks has room for",
           "Each takes two bands; break_count counts all.")
           .Within(1, 1000)
           .Is(Always | Key::OfMaps)},
      settings);
}

Keys KeysOf(EngineChoice& choice)
{
  return {Key("engine", &choice.kind, "Engine", "What computes.",
              {{"auto", "A GPU where one is worth starting and faster, else the CPU"},
               {"cpu", "CPU"},
               {"cuda", "NVIDIA GPU"}}),
          Key("engine.cuda.device", &choice.cudaDevice, "GPU number", "The CUDA device's number.")
              .AtLeast(0)
              .Is(Key::WithAnyOption)};
}

Settings Settings::ForAlerts()
{
  Settings settings;
  Settle(KeysOf(settings), {{"preset", "alerts"}});
  return settings;
}

bool Settings::KeepsState() const
{
  return std::count(layers.begin(), layers.end(), Layer::State) != 0;
}

void Settings::Check() const
{
  if (window && KeepsState())
    Fail("window does not go with the layer state or with resume: each window needs the whole history again.");
  if (start && historyDates)
    Fail("start and nhist both set the start of monitoring: give one of them.");
  if (!start && !historyDates)
    Fail("The start of monitoring is missing: give start (a date) or nhist (the number of history dates).");
  if (history == History::From && !historyFrom)
    Fail("history from needs history.from.date, the first date of the stable history.");
  CheckRanges(*this);
  if (process == Process::Anomaly && anomalySigmas == 0 && anomalyShare == 0 && minMagnitude == 0)
    Fail("An anomaly needs a limit: process.anomaly.sigmas, process.anomaly.share and minmag are all 0.");
}

void LiteSettings::Check() const
{
  CheckRanges(*this);
  if (!(h > 0 && h <= MaxBands && (h < 1 || h == std::floor(h))))
    Fail("h must be a share above 0 and under 1, or a whole number of observations, not ", h, '.');
}
} // namespace bfast
