#include "report/page/ChangePage.h"
#include "text/Text.h"

#include <cmath>

namespace bfast
{
namespace
{
using html::Element;
using html::Escape;

std::string DescribeSpan(const Date& first, const Date& last)
{
  return Element("time", first.ToString()) + (first == last ? "" : " to " + Element("time", last.ToString()));
}

std::string WriteChips(const ChangePage& page, const ZoneEvidence& evidence)
{
  const std::string shape = Concatenate("shape", evidence.row + 1);
  const std::string overlay = OutlineOnChip(shape);
  const std::string definition = Element(
      "defs", Element(R"(g id=")" + shape + '"', R"(<path d=")", evidence.outline.Text(), R"("/><circle r="34" cx=")",
                      std::round(evidence.pixel.x), R"(" cy=")", std::round(evidence.pixel.y), R"("/>)"));

  std::string chips;
  for (const auto& [chip, name] : {std::pair(&evidence.before, "Before"), std::pair(&evidence.after, "After")})
    if (*chip)
      chips += Element("figure", html::Draw((*chip)->view, name, overlay),
                       Element("figcaption", Element("b", name, ", ", CountOf((*chip)->dateCount, "date")),
                               DescribeSpan((*chip)->first, (*chip)->last)));
  chips += Element("figure", html::Draw(evidence.change, "Change by date", definition + overlay),
                   Element("figcaption", Element("b", "Change by date"),
                           html::FormatLength(evidence.change.metresAcross), " across"));
  return Element("div", Element(R"(div class="chips")", chips),
                 Element(R"(p class="key")",
                         evidence.before || evidence.after ? WriteIndexKey(page.index, evidence.stretch) : "",
                         evidence.isDetail ? "The chips show only a part, around the widest change." : ""));
}

std::string WritePlot(const ZoneEvidence& evidence)
{
  if (evidence.plot.empty())
    return {};
  return Element(R"(figure class="plot")", evidence.plot,
                 Element("figcaption", Element("b", "A typical pixel, changed on ", evidence.pixelDate.ToString()),
                         "Column ", evidence.pixelColumn, ", row ", evidence.pixelRow),
                 evidence.contradictsResult
                     ? Element(R"(p class="note")", "The stack now gives another result at this pixel. It may have "
                                                    "been changed since the breaks were found.")
                     : "");
}
} // namespace

std::string WriteEvidenceCard(const ChangePage& page, const ZoneEvidence& evidence)
{
  const ZoneRow& row = page.rows[evidence.row];
  return Element(Concatenate(R"(article id="e)", evidence.row + 1, '"'),
                 Element("h3", Escape(row.name), page.hasZones ? Element("small", "No. ", evidence.row + 1) : ""),
                 Element("p", Element("b", Escape(FormatHectares(row.changed)), " ha"), " of ",
                         Escape(FormatHectares(row.hectares)), " ha changed, ", row.first == row.last ? "on " : "from ",
                         DescribeSpan(row.first.value(), row.last.value()), '.'),
                 Element(R"(div class="exhibits")", WriteChips(page, evidence), WritePlot(evidence)));
}
} // namespace bfast
