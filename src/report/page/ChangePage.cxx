#include "report/page/ChangePage.h"

#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
using html::Element;
using html::Escape;

constexpr const char* ReportStyle =
#include "report.css.inc"
    ;
constexpr const char* ReportScript =
#include "report.js.inc"
    ;

std::string Grouped(std::size_t count)
{
  return FormatGrouped(static_cast<double>(count), 0);
}

std::string WriteSummary(const ChangePage& page, const ZoneTotals& totals)
{
  const auto tile = [](const std::string& kind, const std::string& figure, const std::string& meaning)
  { return Element("div class=\"tile " + kind + '"', Element("strong", Escape(figure)), Element("span", meaning)); };
  std::string tiles = tile("total", FormatHectares(totals.changed) + " ha",
                           "changed, of " + Escape(FormatHectares(totals.tested)) + " ha tested");
  for (const Verdict verdict : {Verdict::Changed, Verdict::Unknown, Verdict::Unchanged})
    if (const std::size_t count = totals.ZonesThatAre(verdict); page.hasZones)
      tiles += tile(NameOf(verdict), Grouped(count), (count == 1 ? "zone " : "zones ") + NameOf(verdict));

  const std::string subject =
      page.hasZones ? Grouped(page.rows.size()) + (page.rows.size() == 1 ? " zone" : " zones") : "The whole result";
  return Element("header", Element("h1", Escape(page.title)),
                 Element(R"(p class="period")", subject, " of ", Escape(FormatHectares(totals.hectares)), " ha, from ",
                         Element("time", page.first.ToString()), " to ", Element("time", page.last.ToString())),
                 Element(R"(div class="tiles")", tiles),
                 Element(R"(p class="caveat")", "This is a screening of one index",
                         page.index.empty() ? "" : " (" + Escape(page.index) + ')',
                         " in satellite images, not a certificate. A change may be a clearing, but also a fire, a "
                         "harvest, a flood or a cloud, and a small or slow loss may be missed. Look at the evidence "
                         "before you act."));
}

std::string WriteWarnings(const std::vector<std::string>& warnings)
{
  std::string items;
  for (const std::string& warning : warnings)
    items += Element("li", Escape(warning));
  return items.empty() ? "" : Element(R"(section id="warnings")", Element("h2", "Warnings"), Element("ul", items));
}

/** Says which evidence the page lacks, and why. */
std::string WriteEvidenceNotes(const ChangePage& page, std::size_t changedCount, std::size_t shownCount)
{
  const auto note = [](const auto&... markup) { return Element(R"(p class="note")", markup...); };
  if (changedCount == 0)
    return Element("p", page.hasZones ? "No zone has changed." : "Nothing has changed.");
  std::string notes;
  if (!page.stackFault.empty())
    notes += note("The chips of the index and the plots are missing, as the stack of images could not be read. ",
                  Escape(page.stackFault));
  if (shownCount < changedCount)
    notes += note("The evidence of ", Grouped(changedCount - shownCount), " of the ", Grouped(changedCount),
                  " changed zones is left out, to keep this file small. They are the ones with the least change, at "
                  "most ",
                  Escape(FormatHectares(page.rows[page.listed[shownCount]].changed)),
                  " ha each, and the table marks them. A report on only those zones would show it.");
  if (shownCount > 0 && page.stackFault.empty())
    notes += Element(R"(p class="explanation")",
                     "The first two chips show the index before and after the change, each as the median of the dates "
                     "below it. The third shows what changed, in the colours of the map. The plot is of the ringed "
                     "pixel, whose change is of typical size. Its blue dots are observations, the green line is the "
                     "fitted model, and the red line is the date of the change.");
  return notes;
}

std::string WriteDefinitions(const ChangePage::Settings& definitions)
{
  std::string items;
  for (const auto& [term, meaning] : definitions)
    items += Element("div", Element("dt", Escape(term)), Element("dd", Escape(meaning)));
  return Element("dl", items);
}

std::string WriteTerms(const ChangePage& page)
{
  const std::string threshold = page.leastHectares > 0 ? Concatenate("More than ", page.leastHectares, " ha") : "Some";
  return Element(
      R"(section id="terms")", Element("h2", "How to read this report"),
      WriteDefinitions(
          {{"Changed", threshold + " of the zone had a break in the period. A break is a lasting departure of the "
                                   "index from its usual course."},
           {"Unchanged", Concatenate("The zone has not changed, and at least ", 100 * page.leastSeen,
                                     "% of it was tested and is not blind. Land that a mask hides does not count.")},
           {"Unknown", "Too little of the zone was seen to call it unchanged. The table says why."},
           {"Tested", "The land had enough clear images to look for a break."},
           {"Blind", "The land had a break outside the period, which could hide another inside it."},
           {"Hectares", "They are areas on the ground. A pixel counts by the share of it that lies in the zone. Where "
                        "zones overlap, the totals count the land for each of them."},
           {"Dates", "They are those of the images in which the breaks were found. The change itself may lie some "
                     "weeks from them."}}));
}

std::string WriteSettings(const ChangePage& page)
{
  return Element(R"(section id="settings")", Element("h2", "Settings"), Element("h3", "Of this report"),
                 WriteDefinitions(page.reportSettings), Element("h3", "Of the run that found the breaks"),
                 WriteDefinitions(page.runSettings));
}
} // namespace

std::string WriteChangePage(const ChangePage& page)
{
  const ZoneTotals totals(page.rows);
  const std::string top = WriteSummary(page, totals) + WriteWarnings(page.warnings) + WriteMapSection(page);
  const std::string bottom =
      WriteTerms(page) + WriteSettings(page) + Element("footer", "Made with ", Escape(page.program));

  // A row that says that its evidence is left out is longer than one with a link. The rest is for the notes.
  constexpr std::size_t FrameBytes = 100'000;
  const std::size_t taken = top.size() + WriteTableSection(page, 0).size() + bottom.size() + FrameBytes;
  std::string cards;
  std::size_t shownCount = 0;
  for (; shownCount < page.evidence.size(); ++shownCount)
  {
    const std::string card = WriteEvidenceCard(page, page.evidence[shownCount]);
    if (taken + cards.size() + card.size() > MostPageBytes)
      break;
    cards += card + '\n';
  }
  return html::Document(page.title, ReportStyle,
                        {"<main>", top, WriteTableSection(page, shownCount),
                         R"(<section id="evidence"><h2>Evidence</h2>)",
                         WriteEvidenceNotes(page, totals.ZonesThatAre(Verdict::Changed), shownCount), cards,
                         "</section>", bottom, "</main>"},
                        ReportScript);
}
} // namespace bfast
