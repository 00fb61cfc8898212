#include "bfast/Layer.h"

#include "bfast/Error.h"

#include <algorithm>
#include <array>

namespace bfast
{
namespace
{
// In the order of the enumeration.
constexpr std::array LayerNames{"break_date",    "break_band",   "break_count",  "history_start", "history_count",
                                "monitor_count", "process_max",  "process_mean", "sigma",         "r2",
                                "adj_r2",        "coefficients", "onset",        "pending",       "state"};
} // namespace

std::string NameOf(Layer layer)
{
  return LayerNames.at(static_cast<std::size_t>(layer));
}

std::string Describe(Status status)
{
  constexpr std::array Descriptions{
      "no break", "break", "masked or empty", "too little stable history", "nothing to monitor", "cannot be tested"};
  return Descriptions.at(static_cast<std::size_t>(status));
}

std::string AllLayerNames()
{
  std::string names;
  for (const char* name : LayerNames)
    if (name != NameOf(Layer::State))
      names += Concatenate(names.empty() ? "" : ", ", name);
  return names;
}

std::vector<Layer> ParseLayers(const std::string& names)
{
  std::string spaced = names;
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  std::istringstream words(spaced);
  std::vector<Layer> layers;
  for (std::string name; words >> name;)
  {
    if (name == "none")
      continue;
    const auto* const found = std::find(LayerNames.begin(), LayerNames.end(), name);
    if (found == LayerNames.end())
      Fail("layers: '", name, "' is unknown. The layers are ", AllLayerNames(), " and state.");
    const auto layer = static_cast<Layer>(found - LayerNames.begin());
    if (std::find(layers.begin(), layers.end(), layer) != layers.end())
      Fail("layers: '", name, "' is given twice.");
    layers.push_back(layer);
  }
  return layers;
}
} // namespace bfast
