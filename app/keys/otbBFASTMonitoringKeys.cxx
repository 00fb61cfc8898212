#include "bfast/Error.h"
#include "keys/otbBFASTKeys.h"
#include "output/Provenance.h"
#include "text/Text.h"

namespace otb::Wrapper
{
namespace
{
void ReadAnomalies(BFASTApplication& application, bfast::Settings& settings)
{
  const auto read = [&](const std::string& key, auto& value)
  {
    using Number = std::decay_t<decltype(value)>;
    const Number given =
        std::is_integral_v<Number> ? application.GetParameterInt(key) : application.GetParameterDouble(key);
    if (given != value && settings.process != bfast::Process::Anomaly)
      bfast::Fail(key, " applies only with -process anomaly or -preset alerts.");
    value = given;
  };
  read("process.anomaly.count", settings.anomalyCount);
  read("process.anomaly.sigmas", settings.anomalySigmas);
  read("process.anomaly.share", settings.anomalyShare);
}
} // namespace

void BFASTMonitoringKeys::Declare()
{
  const bfast::Settings defaults;
  m_App.AddText("start", "Start of monitoring (2019-01-01, or a decimal year)", "Give this or nhist.");
  m_App.AddText("end", "Last date monitored", "A date or a decimal year, inclusive. By default, the last date.");
  m_App.AddInteger("nhist", "Number of history dates, instead of a start", "Monitoring begins after this many dates.");
  m_App.AddReal("window", "Years per monitoring window",
                "Monitors consecutive periods of this length, each with all that precedes it as history.");

  m_App.AddOptions("history", "Stable history",
                   "How each pixel's stable history is chosen from the dates before start.",
                   {{bfast::HistoryKeys[0], "Reverse-ordered CUSUM test"},
                    {bfast::HistoryKeys[1], "All of it"},
                    {bfast::HistoryKeys[2], "From a given date"},
                    {bfast::HistoryKeys[3], "Last Bai-Perron segment"}});
  m_App.AddReal("history.roc.level", "Significance level of the ROC test", "Above 0 and at most 0.05.",
                defaults.rocLevel);
  m_App.AddText("history.from.date", "First date of the history", "A date or a decimal year.");

  m_App.AddOptions("process", "Monitoring process", "What is compared with the boundary.",
                   {{bfast::ProcessKeys[0], "Moving sum of residuals"},
                    {bfast::ProcessKeys[1], "Cumulative sum of residuals"},
                    {bfast::ProcessKeys[2], "Large residuals in a row"}});
  m_App.AddInteger("process.anomaly.count", "Anomalies in a row", "So many confirm a break.", defaults.anomalyCount);
  m_App.AddReal("process.anomaly.sigmas", "Limit of an anomaly, in sigmas",
                "The limit is the largest of this, the share and minmag.", defaults.anomalySigmas);
  m_App.AddReal("process.anomaly.share", "Limit of an anomaly, as a share of the history's mean", "0 or more.",
                defaults.anomalyShare);
  m_App.AddText("screen", "Screening limit, in sigmas",
                "Drops history beyond this, such as missed clouds, and fits again. 'none' keeps all.");
  m_App.AddReal("h", "MOSUM window, as a share of the history", "Of the stable history: above 0 and at most 1.",
                defaults.h);
  m_App.AddReal("level", "Significance level", "From 0.001 to 0.2.", defaults.level);
  m_App.AddReal("horizon", "Longest monitoring, in history lengths", "The level holds up to this: above 1.",
                defaults.horizon);
  m_App.AddFlag("fill", "Fill gaps", "Carries the last value forward and the first one backward. R does not.",
                defaults.fill);
  m_App.MarkAdvanced({"nhist", "h", "level", "horizon", "fill"});
  m_App.LeaveBlankInQgis({"history", "history.roc.level", "process", "process.anomaly.count", "process.anomaly.sigmas",
                          "process.anomaly.share", "h", "level", "horizon"});
}

void BFASTMonitoringKeys::Read(bfast::Settings& settings) const
{
  settings.start = m_App.OptionalMoment("start");
  settings.historyDates = m_App.OptionalInteger("nhist");
  settings.end = m_App.OptionalMoment("end");
  settings.window = m_App.OptionalReal("window");
  settings.history = static_cast<bfast::History>(m_App.GetParameterInt("history"));
  settings.rocLevel = m_App.GetParameterDouble("history.roc.level");
  settings.historyFrom = m_App.OptionalMoment("history.from.date");
  if (settings.historyFrom && settings.history != bfast::History::From)
    bfast::Fail("history.from.date applies only with -history from.");
  settings.process = static_cast<bfast::Process>(m_App.GetParameterInt("process"));
  ReadAnomalies(m_App, settings);
  if (const std::string screen = m_App.OptionalText("screen").value_or("none"); bfast::Lowercase(screen) != "none")
  {
    settings.screen = bfast::ParseNumber(bfast::Trim(screen));
    if (!settings.screen)
      bfast::Fail("screen must be a number of sigmas or 'none', not ", bfast::Quote(screen), '.');
  }
  settings.h = m_App.GetParameterDouble("h");
  settings.level = m_App.GetParameterDouble("level");
  settings.horizon = m_App.GetParameterDouble("horizon");
  settings.fill = m_App.GetParameterInt("fill") != 0;
}
} // namespace otb::Wrapper
