// Every setting is declared here, once. The applications' keys and help, the checks of ranges, the presets and the
// metadata of results all follow from these tables.

#include "bfast/Settings.h"

#include "bfast/Error.h"
#include "core/settings/Keys.h"
#include "core/settings/Months.h"
#include "text/Text.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace bfast
{
namespace
{
constexpr int Advanced = Key::Advanced, Always = Key::AlwaysRecorded, Shared = Key::Shared;
const Range ZeroOrMore{0, INFINITY, "0 or more"}, OneOrMore{1, INFINITY, "at least 1"};
/** A range that starts here leaves out 0 itself. */
constexpr double AboveZero = DBL_TRUE_MIN;

/** The word none gives the member the value `meaningOfNone`. */
Binding BindNumberOrNone(std::optional<double>* member, std::optional<double> meaningOfNone)
{
  const auto set = [=](const std::string& key, const std::string& text)
  {
    const std::optional<double> number = ParseNumber(Trim(text));
    if (!number && Lowercase(text) != "none")
      Fail(key, " must be a number or 'none', not ", Quote(text), '.');
    *member = number ? number : meaningOfNone;
  };
  return {Bind(member).get, set};
}

template <class AnyLayer>
Binding BindLayers(std::vector<AnyLayer>* member, std::string (*nameOf)(AnyLayer),
                   std::vector<AnyLayer> (*parse)(const std::string&))
{
  const auto get = [=]
  {
    std::vector<std::string> names(member->size());
    std::transform(member->begin(), member->end(), names.begin(), nameOf);
    return names.empty() ? "none" : Join(names, ",");
  };
  return {get, [=](const std::string& /*key*/, const std::string& text) { *member = parse(text); }};
}

Binding BindMonths(std::vector<int>* member)
{
  return {[=] { return FormatMonths(*member); },
          [=](const std::string& /*key*/, const std::string& text) { *member = ParseMonths(text); }};
}

Settings SettingsOfPreset(const std::string& name)
{
  Settings settings;
  Settle(KeysOf(settings), {{"preset", name}});
  return settings;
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

void CheckForWatch(const Settings& settings)
{
  if (settings.window)
    Fail("window does not go with the process watch, which follows a pixel from one break to the next by itself.");
  if (settings.direction == Direction::Both)
    Fail("The process watch looks one way: give -direction down, or up for an index that rises with damage.");
  if (settings.watchSigmas == 0 && settings.watchShare == 0 && settings.minMagnitude == 0)
    Fail("The process watch needs a limit: process.watch.sigmas, process.watch.share and minmag are all 0.");
  if (settings.fill && settings.watchLate > 0 && settings.KeepsState())
    Fail("With fill, a state cannot take in late scenes, as their gaps are filled already. Give -process.watch.late 0, "
         "or leave out fill.");
}

// A row has the name, the member, the title, the help and, where needed, the traits and the range.
// clang-format off

/** A preset only gives values to other keys, so its own value is no member of the settings. */
Key Preset()
{
  const std::vector<Binding::Implied> model{
      {"history", "all"}, {"order", "1"}, {"trend", "false"}, {"direction", "down"}, {"screen", "3"}};
  std::vector<Binding::Option> options{
      {"alerts", "Early alerts of loss, with few false alarms",
       {{"process", "anomaly"}, {"process.anomaly.count", "2"}, {"process.anomaly.sigmas", "3"},
        {"process.anomaly.share", "0.4", "minmag"}}},
      {"watch", "Alerts for a service: they are retracted or confirmed, and can come again",
       {{"process", "watch"}, {"process.watch.share", "0.3", "minmag"}}}};
  std::string help = "Other defaults; a key that is given wins.";
  for (Binding::Option& option : options)
  {
    option.implies.insert(option.implies.end(), model.begin(), model.end());
    help += Concatenate(' ', option.name, " stands for");
    for (const Binding::Implied& implied : option.implies)
      help += Concatenate(" -", implied.key, ' ', implied.value);
    help += '.';
  }
  options.insert(options.begin(), {"r", "The defaults of R's bfastmonitor"});
  return {"preset", Bind(std::make_shared<int>(), options), "Preset", help + " With minmag, the share is 0."};
}

/** Appends the keys of the season, of the model, of the breaks that are accepted, and of missing values. */
template <class AnySettings>
Keys WithSharedKeys(AnySettings& settings, Keys keys)
{
  keys.insert(keys.end(), {
    {"months", BindMonths(&settings.months), "Months in use (such as 5,6,7 or 11-3)",
     "Dates in other months are ignored, also in the history. By default, all are used.", Shared | Key::List},
    {"order", Bind(&settings.order), "Harmonics (0 to 10)",
     "Pairs of seasonal terms.", Shared | Always, {0, MaxOrder, "from 0 to 10"}},
    {"trend", Bind(&settings.trend), "Linear trend", "Whether the model has a trend.", Shared | Always},
    {"direction", Bind(&settings.direction, {{"both", "Either"}, {"down", "Negative"}, {"up", "Positive"}}),
     "Direction of accepted breaks", "The sign that a break's magnitude must have.", Shared | Always},
    {"minmag", Bind(&settings.minMagnitude), "Least accepted magnitude",
     "In the input's units.", Shared | Always, {0, INFINITY, "0 or more (direction sets the sign)"}},
    // Later scenes may have lost the no-data value that the first ones declared.
    {"nodata", BindNumberOrNone(&settings.noData, NAN), "Further no-data value", "A stored value that means missing, "
     "besides the input's own. 'none' says that there is none.", Shared | Key::MayBeAdded},
    {"valid.min", Bind(&settings.validMin), "Least valid stored value", "Before scale and offset.", Shared | Advanced},
    {"valid.max", Bind(&settings.validMax), "Greatest valid stored value",
     "Before scale and offset.", Shared | Advanced}});
  return keys;
}
} // namespace

Keys KeysOf(Settings& settings)
{
  return WithSharedKeys(settings, {
    Preset(),
    {"start", Bind(&settings.start), "Start of monitoring (2019-01-01, or a decimal year)",
     "Give this or nhist.", Key::Start},
    {"end", Bind(&settings.end), "Last date monitored",
     "A date or a decimal year, inclusive. By default, the last date.", Key::LastDate},
    {"nhist", Bind(&settings.historyDates), "Number of history dates, instead of a start",
     "Monitoring begins after this many dates.", Key::Start | Advanced, OneOrMore},
    {"window", Bind(&settings.window), "Years per monitoring window", "Monitors consecutive periods of this length, "
     "each with all that precedes it as history.", 0, {0.001, INFINITY, "at least 0.001 years"}},
    {"history", Bind(&settings.history, {{"roc", "Reverse-ordered CUSUM test"}, {"all", "All of it"},
                                         {"from", "From a given date"}, {"bp", "Last Bai-Perron segment"}}),
     "Stable history", "How each pixel's stable history is chosen from the dates before start.", Always},
    {"history.roc.level", Bind(&settings.rocLevel), "Significance level of the ROC test",
     "A lower one cuts fewer histories.", Always | Key::WithAnyOption, {AboveZero, 0.05, "above 0 and at most 0.05"}},
    {"history.from.date", Bind(&settings.historyFrom), "First date of the history", "A date or a decimal year."},
    {"process", Bind(&settings.process, {{"mosum", "Moving sum of residuals"}, {"cusum", "Cumulative sum of residuals"},
                                         {"anomaly", "Large residuals in a row"},
                                         {"watch", "Evidence that raises, retracts and confirms alerts"}}),
     "Monitoring process", "What is compared with the boundary.", Always},
    {"process.anomaly.count", Bind(&settings.anomalyCount), "Anomalies in a row",
     "So many confirm a break.", Always, OneOrMore},
    {"process.anomaly.sigmas", Bind(&settings.anomalySigmas), "Limit of an anomaly, in sigmas",
     "The limit is the largest of this, the share and minmag.", Always, ZeroOrMore},
    {"process.anomaly.share", Bind(&settings.anomalyShare), "Limit of an anomaly, as a share of the history's mean",
     "The limit is the largest of this, the sigmas and minmag.", Always, ZeroOrMore},
    {"process.watch.sigmas", Bind(&settings.watchSigmas), "Part of the limit, in sigmas",
     "The limit is the root of the summed squares of this, and of the larger of the share and minmag.",
     Always, ZeroOrMore},
    {"process.watch.share", Bind(&settings.watchShare), "Part of the limit, as a share of the history's mean",
     "The larger of this and minmag counts.", Always, ZeroOrMore},
    {"process.watch.confirm", Bind(&settings.watchConfirm), "Evidence that confirms an alert",
     "A view at the limit adds 0.5, and none adds more than 0.75.", Always, {0.5, INFINITY, "at least 0.5"}},
    {"process.watch.recover", Bind(&settings.watchRecover), "Normal views in a row that end a change",
     "Until then, the pixel cannot break again.", Always, {1, MaxBands, "from 1 to 20000"}},
    {"process.watch.guard", Bind(&settings.watchGuard), "Guard against haze",
     "Discounts a drop that the whole scene shares. Turn it off where the input is one small farm.", Always},
    {"process.watch.late", Bind(&settings.watchLate), "Days by which a scene may be late",
     "The state holds a band for each date that is less than this before its newest.", Always, ZeroOrMore},
    {"screen", BindNumberOrNone(&settings.screen, std::nullopt), "Screening limit, in sigmas",
     "Drops history beyond this, such as missed clouds, and fits again.", 0, {AboveZero, INFINITY, "above 0, or none"}},
    {"h", Bind(&settings.h), "MOSUM window, as a share of the history",
     "Only the stable history counts.", Always | Advanced, {AboveZero, 1, "above 0 and at most 1"}},
    {"level", Bind(&settings.level), "Significance level",
     "A lower one gives fewer false alarms.", Always | Advanced, {0.001, 0.2, "from 0.001 to 0.2"}},
    {"horizon", Bind(&settings.horizon), "Longest monitoring, in history lengths",
     "The level holds up to this.", Always | Advanced, {1 + DBL_EPSILON, INFINITY, "above 1"}},
    {"fill", Bind(&settings.fill), "Fill gaps",
     "Carries the last value forward and the first one backward. R does not.", Always | Advanced},
    {"layers", BindLayers(&settings.layers, NameOf, ParseLayers), "Further bands (such as break_date,sigma,r2)",
     "Separated by commas, and appended in that order: " + AllLayerNames() +
     ". The process watch adds phase, raised, retracted, recovery and first_break. joint needs the key with. "
     "state comes last, and lets a later run resume this one.", Always | Key::OfMaps | Key::List}});
}

Keys KeysOf(LiteSettings& settings)
{
  return WithSharedKeys(settings, {
    {"from", Bind(&settings.from), "First date used", "A date or a decimal year. By default, the first of the stack."},
    {"to", Bind(&settings.to), "Last date used",
     "A date or a decimal year, inclusive. By default, the last of the stack.", Key::LastDate},
    {"criterion", Bind(&settings.criterion, {{"lwz", "Liu, Wu and Zidek's: fewer breaks"},
                                             {"bic", "Bayesian information criterion: more breaks"}}),
     "Criterion for the number of breaks", "How much a break must improve the fit.", Always},
    {"h", Bind(&settings.h), "Shortest segment",
     "A share of the pixel's valid observations or, from 1 on, a count.", Always},
    {"layers", BindLayers(&settings.layers, NameOfLiteLayer, ParseLiteLayers), "Further bands (break_count,breaks)",
     "Separated by commas, and appended in that order. break_count counts the accepted breaks. breaks lists them in "
     "order of time: break_1, magnitude_1, break_2 and so on.", Always | Key::OfMaps | Key::List},
    {"maxbreaks", Bind(&settings.maxBreaks), "Breaks that the layer breaks has room for",
     "Each takes two bands; break_count counts all.", Always | Key::OfMaps, {1, 1000, "from 1 to 1000"}}});
}

Keys KeysOf(EngineChoice& choice)
{
  return {
    {"engine", Bind(&choice.kind, {{"auto", "A GPU where one is worth starting and faster, else the CPU"},
                                   {"cpu", "CPU"}, {"cuda", "NVIDIA GPU"}}), "Engine", "What computes."},
    {"engine.cuda.device", Bind(&choice.cudaDevice), "GPU number",
     "The CUDA device's number.", Key::WithAnyOption, ZeroOrMore}};
}
// clang-format on

Settings Settings::ForAlerts()
{
  return SettingsOfPreset("alerts");
}

Settings Settings::ForWatch()
{
  return SettingsOfPreset("watch");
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
  if (process == Process::Watch)
    CheckForWatch(*this);
}

void LiteSettings::Check() const
{
  CheckRanges(*this);
  if (!(h > 0 && h <= MaxBands && (h < 1 || h == std::floor(h))))
    Fail("h must be a share above 0 and under 1, or a whole number of observations, not ", h, '.');
}
} // namespace bfast
