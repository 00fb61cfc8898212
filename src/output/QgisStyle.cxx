#include "output/QgisStyle.h"

#include "bfast/Error.h"

#include <algorithm>
#include <array>

namespace bfast
{
namespace
{
std::string RenderBreakDates(const Plan& plan)
{
  // Steps of the plasma map (van der Walt and Smith, CC0), which reads in grey and with colour blindness.
  constexpr std::array Colours{"#0d0887", "#7e03a8", "#cc4778", "#f89540", "#f0f921"};
  const std::vector<Moment>& dates = plan.Observations();
  const double first = dates[dates.size() - std::max(1, plan.MonitoringDateCount())].Time();
  const double last = std::max(dates.back().Time(), first + 0.01);
  std::string items;
  for (std::size_t i = 0; i < Colours.size(); ++i)
  {
    const Moment moment(first + (last - first) * static_cast<double>(i) / (Colours.size() - 1));
    items += Concatenate(R"(          <item value=")", moment.Time(), R"(" label=")", moment.Day().ToString(),
                         R"(" color=")", Colours.at(i), R"(" alpha="255"/>)", '\n');
  }
  return Concatenate(
      R"(    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin=")",
      first, R"(" classificationMax=")", last, R"(">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue=")",
      first, R"(" maximumValue=")", last, "\">\n", items,
      R"(          <rampLegendSettings useContinuousLegend="0"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
)");
}

/** The band counts from 1. Calm land stays clear, so that the map below shows. */
std::string RenderPhases(std::ptrdiff_t band)
{
  // These are Okabe and Ito's colours, which stay apart with colour blindness.
  constexpr std::array<const char*, PhaseCount> Colours{"#ffffff", "#f0e442", "#d55e00", "#009e73", "#999999"};
  std::string entries;
  for (int value = 0; value < PhaseCount; ++value)
  {
    const auto phase = static_cast<Phase>(value);
    entries += Concatenate(R"(        <paletteEntry value=")", value, R"(" label=")", Describe(phase), R"(" color=")",
                           Colours.at(value), R"(" alpha=")", phase == Phase::Calm ? 0 : 255, "\"/>\n");
  }
  return Concatenate(R"(    <rasterrenderer type="paletted" band=")", band, R"(" opacity="1" alphaBand="-1">
      <colorPalette>
)",
                     entries, R"(      </colorPalette>
    </rasterrenderer>
)");
}
} // namespace

std::string MakeQgisStyle(const Plan& plan)
{
  const std::vector<std::string>& names = plan.ResultBandNames();
  const auto phase = std::find(names.begin(), names.end(), NameOf(Layer::Phase));
  const bool hasPhases = phase != names.end() && plan.GetSettings().process == Process::Watch;
  return Concatenate(R"(<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
)",
                     hasPhases ? RenderPhases(phase - names.begin() + 1) : RenderBreakDates(plan), R"(  </pipe>
</qgis>
)");
}
} // namespace bfast
