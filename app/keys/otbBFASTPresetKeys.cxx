#include "bfast/Error.h"
#include "keys/otbBFASTKeys.h"
#include "output/Provenance.h"

namespace otb::Wrapper
{
namespace
{
/** Of the settings, those on which the presets differ. */
bfast::KeyValues PresetKeysOf(const bfast::Settings& settings)
{
  const bfast::KeyValues own = bfast::KeysOf(settings);
  const bfast::KeyValues ofR = bfast::KeysOf({});
  const bfast::KeyValues ofAlerts = bfast::KeysOf(bfast::Settings::ForAlerts());
  bfast::KeyValues keys;
  for (std::size_t i = 0; i < own.size(); ++i)
    if (const auto& [key, value] = own[i]; ofR[i] != ofAlerts[i] && (!value.empty() || key == "screen"))
      keys.emplace_back(key, value.empty() ? "none" : value);
  return keys;
}

std::string AsCommand(const bfast::KeyValues& keys)
{
  std::string text;
  for (const auto& [key, value] : keys)
    text += bfast::Concatenate(" -", key, ' ', value);
  return text;
}
} // namespace

void BFASTPresetKeys::Declare()
{
  m_App.AddOptions(
      "preset", "Preset",
      "Other defaults; a key that is given wins. alerts stands for" +
          AsCommand(PresetKeysOf(bfast::Settings::ForAlerts())) + ", with a share of 0 if minmag is given.",
      {{"r", "The defaults of R's bfastmonitor"}, {"alerts", "Early alerts of loss, with few false alarms"}});
  m_App.LeaveBlankInQgis({"preset"});
}

void BFASTPresetKeys::Imply(BFASTImpliedKeys& implied, const bfast::Metadata& recorded) const
{
  const std::string name = m_App.GetParameterString("preset");
  const auto earlier = recorded.find("BFAST_PRESET");
  if (name == (earlier != recorded.end() ? earlier->second : "r") || (name == "r" && !implied.IsGiven("preset")))
    return;
  bfast::Settings settings = name == "alerts" ? bfast::Settings::ForAlerts() : bfast::Settings();
  if (implied.IsGiven("minmag"))
    settings.anomalyShare = 0;
  bfast::Metadata items;
  for (const auto& [key, value] : PresetKeysOf(settings))
    items[bfast::ItemOfKey(key)] = value;
  implied.Take(items);
}

std::string BFASTPresetKeys::Read(const bfast::Settings& settings) const
{
  std::string name = m_App.GetParameterString("preset");
  if (name == "r")
    return {};
  m_App.LogInfo("Preset " + name + ", with the keys that were given:" + AsCommand(PresetKeysOf(settings)));
  return name;
}
} // namespace otb::Wrapper
