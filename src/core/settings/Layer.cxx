#include "bfast/Layer.h"

#include "bfast/Error.h"
#include "bfast/LiteSettings.h"
#include "text/Text.h"

#include <algorithm>
#include <array>

namespace bfast
{
namespace
{
// The names are in the order of the enumeration.
constexpr std::array LayerNames{
    "break_date",   "break_band", "break_count", "history_start", "history_count", "monitor_count", "process_max",
    "process_mean", "sigma",      "r2",          "adj_r2",        "coefficients",  "onset",         "pending",
    "state",        "phase",      "raised",      "retracted",     "recovery",      "first_break",   "joint"};
constexpr std::array LiteLayerNames{"break_count", "breaks"};

template <class Enumeration, class Names>
std::vector<Enumeration> ParseNames(const std::string& text, const Names& known, const std::string& listOfKnown)
{
  std::vector<Enumeration> layers;
  for (const std::string& name : SplitList(text))
  {
    if (name == "none")
      continue;
    const auto* const found = std::find(known.begin(), known.end(), name);
    if (found == known.end())
      Fail("layers: '", name, "' is unknown. The layers are ", listOfKnown, '.');
    const auto layer = static_cast<Enumeration>(found - known.begin());
    if (std::find(layers.begin(), layers.end(), layer) != layers.end())
      Fail("layers: '", name, "' is given twice.");
    layers.push_back(layer);
  }
  return layers;
}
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

std::string Describe(Phase phase)
{
  constexpr std::array Descriptions{"calm", "open alert", "changed", "recovered", "changed since before the start"};
  return Descriptions.at(static_cast<std::size_t>(phase));
}

std::string AllLayerNames()
{
  return Join({LayerNames.begin(), LayerNames.begin() + static_cast<int>(Layer::State)}, ", ");
}

std::vector<Layer> ParseLayers(const std::string& names)
{
  return ParseNames<Layer>(names, LayerNames, Join({LayerNames.begin(), LayerNames.end()}, ", "));
}

std::string NameOfLiteLayer(LiteLayer layer)
{
  return LiteLayerNames.at(static_cast<std::size_t>(layer));
}

std::vector<LiteLayer> ParseLiteLayers(const std::string& names)
{
  return ParseNames<LiteLayer>(names, LiteLayerNames, "break_count and breaks");
}
} // namespace bfast
