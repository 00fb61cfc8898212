#include "bfast/Settings.h"

#include "bfast/Error.h"
#include "bfast/LiteSettings.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
/** Conditions are written so that NaN fails them. */
void Require(bool holds, const char* key, const char* allowed, double value)
{
  if (!holds)
    Fail(key, " must be ", allowed, ", not ", value, '.');
}

template <class AnySettings>
void CheckShared(const AnySettings& settings)
{
  Require(settings.order >= 0 && settings.order <= MaxOrder, "order", "from 0 to 10", settings.order);
  Require(settings.minMagnitude >= 0 && std::isfinite(settings.minMagnitude), "minmag",
          "0 or more (direction sets the sign)", settings.minMagnitude);
  if (const std::optional<double>& least = settings.validMin)
    Require(!std::isnan(*least), "valid.min", "a number", *least);
  if (const std::optional<double>& most = settings.validMax)
    Require(*most >= settings.validMin.value_or(*most), "valid.max", "a number no less than valid.min", *most);
}
} // namespace

Settings Settings::ForAlerts()
{
  Settings settings;
  settings.process = Process::Anomaly;
  settings.history = History::All;
  settings.order = 1;
  settings.trend = false;
  settings.direction = Direction::Down;
  settings.screen = 3;
  settings.anomalyShare = 0.4;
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
  if (historyDates)
    Require(*historyDates >= 1, "nhist", "at least 1", *historyDates);
  Require(rocLevel > 0 && rocLevel <= 0.05, "history.roc.level", "above 0 and at most 0.05", rocLevel);
  CheckShared(*this);
  Require(h > 0 && h <= 1, "h", "above 0 and at most 1", h);
  Require(level >= 0.001 && level <= 0.2, "level", "from 0.001 to 0.2", level);
  Require(horizon > 1 && std::isfinite(horizon), "horizon", "above 1", horizon);
  if (window)
    Require(*window >= 0.001 && std::isfinite(*window), "window", "at least 0.001 years", *window);
  if (screen)
    Require(*screen > 0 && std::isfinite(*screen), "screen", "above 0, or none", *screen);
  Require(anomalyCount >= 1, "process.anomaly.count", "at least 1", anomalyCount);
  Require(anomalySigmas >= 0 && std::isfinite(anomalySigmas), "process.anomaly.sigmas", "0 or more", anomalySigmas);
  Require(anomalyShare >= 0 && std::isfinite(anomalyShare), "process.anomaly.share", "0 or more", anomalyShare);
  if (process == Process::Anomaly && anomalySigmas == 0 && anomalyShare == 0 && minMagnitude == 0)
    Fail("An anomaly needs a limit: process.anomaly.sigmas, process.anomaly.share and minmag are all 0.");
}

void LiteSettings::Check() const
{
  CheckShared(*this);
  Require(h > 0 && h <= MaxBands && (h < 1 || h == std::floor(h)), "h",
          "a share above 0 and under 1, or a whole number of observations", h);
  Require(maxBreaks >= 1 && maxBreaks <= 1000, "maxbreaks", "from 1 to 1000", maxBreaks);
}
} // namespace bfast
