#include "report/page/ChangePage.h"
#include "text/DayNumber.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
using html::Element;
using html::Escape;

struct Bar
{
  double hectares = 0;
  /** The colour is that of the mean of its days. */
  double daySum = 0;
  int dayCount = 0;
};

std::string WriteBars(const ChangePage& page)
{
  constexpr int MostDaysByMonth = 3 * 366, MostEmptyBars = 40;
  const bool isByMonth = page.lastDay - page.firstDay <= MostDaysByMonth;
  std::vector<std::pair<std::string, Bar>> bars;
  double most = 0;
  for (int day = page.firstDay; day <= page.lastDay; ++day)
  {
    std::string label = DateOfDayNumber(day).ToString();
    label.resize(label.size() - (isByMonth ? 3 : 6));
    if (bars.empty() || bars.back().first != label)
      bars.emplace_back(label, Bar());
    Bar& bar = bars.back().second;
    if (const auto changed = page.changedByDay.find(day); changed != page.changedByDay.end())
      most = std::max(most, bar.hectares += changed->second);
    bar.daySum += day - page.firstDay;
    ++bar.dayCount;
  }

  std::string rows;
  for (const auto& [label, bar] : bars)
    if (bar.hectares > 0 || bars.size() <= MostEmptyBars)
      rows += Element(
          "tr", Element(R"(th scope="row")", label),
          Element(
              "td",
              Element(Concatenate(
                  R"(div style="width:)", most > 0 ? std::ceil(100 * bar.hectares / most) : 0, "%;background:",
                  ToCss(ColourOfTime(bar.daySum / bar.dayCount / std::max(1, page.lastDay - page.firstDay))), '"'))),
          Element("td", Escape(FormatHectares(bar.hectares))));
  return Element(R"(div id="bars")", Element("h2", "Hectares by ", isByMonth ? "month" : "year"),
                 Element("table", rows));
}

/** A few zones stand out, with strong lines and a veil over the land between them. With many, that would hide the map.
 */
bool HasVeil(const ChangePage& page)
{
  const auto isDrawn = [](const svg::Path& outline) { return !outline.Text().empty(); };
  const auto count = std::count_if(page.outlines.begin(), page.outlines.end(), isDrawn);
  return count > 0 && count <= 300;
}

std::string WriteOutlines(const ChangePage& page)
{
  std::string paths;
  // Those that most need a look are drawn last, and so on top.
  for (std::size_t i = page.outlines.size(); i-- > 0;)
    if (const ZoneRow& row = page.rows[page.listed[i]]; !page.outlines[i].Text().empty())
      paths += Element(Concatenate(R"(path id="z)", page.listed[i] + 1, R"(" class=")", NameOf(row.verdict), R"(" d=")",
                                   page.outlines[i].Text(), '"'),
                       Element("title", Escape(row.name)));
  if (!HasVeil(page))
    return Element(R"(g class="zones many")", paths);
  const std::string whole =
      Concatenate(R"(<rect fill="#fff" width=")", page.map.width, R"(" height=")", page.map.height, '"');
  return Element(R"(mask id="outside")", whole, R"(/><use href="#outlines"/>)") + whole +
         R"*( opacity="0.6" mask="url(#outside)"/>)*" + Element(R"(g id="outlines" class="zones")", paths);
}

/** The script keeps the bar true when the map is zoomed. */
std::string WriteScaleBar(double metresAcross)
{
  const double metres = std::pow(10, std::floor(std::log10(metresAcross / 3)));
  return Element(Concatenate(R"(div id="scale" data-metres=")", metresAcross, R"(" style="width:)",
                             100 * metres / metresAcross, "%\""),
                 html::FormatLength(metres));
}

std::string WriteLegend(const ChangePage& page)
{
  const auto entry = [](const std::string& attributes, const std::string& meaning)
  { return Element("li", Element("i " + attributes), meaning); };
  std::string entries = Element("li", "changed ", DateOfDayNumber(page.firstDay).ToString(),
                                Element(R"(i class="ramp" style="background:)" + ToCssRamp(ColourOfTime) + '"'),
                                DateOfDayNumber(page.lastDay).ToString());
  for (const auto& [colour, meaning] : page.legend)
    entries += entry(R"(style="background:)" + ToCss(colour) + '"', Escape(meaning));
  for (const Verdict verdict : {Verdict::Changed, Verdict::Unknown, Verdict::Unchanged})
    if (page.hasZones)
      entries += entry(R"(class="outline )" + NameOf(verdict) + '"', "zone " + NameOf(verdict));
  if (HasVeil(page))
    entries += Element("li", "Land outside the zones is paler.");
  return Element(R"(ul class="legend")", entries);
}
} // namespace

std::string WriteMapSection(const ChangePage& page)
{
  const std::string zoom = Element(
      R"(div id="zoom" hidden)", Element(R"(button id="zoom-in" aria-label="Zoom in")", '+'),
      Element(R"(button id="zoom-out" aria-label="Zoom out")", "&minus;"), Element(R"(button id="zoom-all")", "All"));
  const std::string map =
      Element(Concatenate(R"(div id="map")", page.map.pngWidth > 700 ? R"( class="fine")" : "", R"( style="--shape:)",
                          static_cast<double>(page.map.width) / static_cast<double>(page.map.height), '"'),
              html::Draw(page.map, "Map of change by date", WriteOutlines(page)), WriteScaleBar(page.map.metresAcross));
  return Element(
      R"(section id="overview")",
      Element("div", Element(R"(div class="toolbar")", Element("h2", "Where and when"), zoom), map, WriteLegend(page)),
      WriteBars(page));
}
} // namespace bfast
