#include "report/page/ChangePage.h"

namespace bfast
{
namespace
{
using html::Element;
using html::Escape;

std::string WriteHeadings()
{
  std::string cells;
  for (const char* heading :
       {"No.", "Zone", "Verdict", "Changed ha", "First", "Last", "Zone ha", "Tested ha", "Blind ha"})
    cells += Element(R"(th scope="col")", heading);
  return Element("thead", Element("tr", cells));
}

/** HTML lets cells go without their end tags, which are a good part of a long table. */
std::string WriteRow(const ZoneRow& row, std::size_t number, bool hasEvidence)
{
  const std::string remark = row.verdict == Verdict::Changed && !hasEvidence ? "evidence left out" : row.remark;
  const std::string name = Escape(row.name);
  std::string text =
      Concatenate(R"(<tr class=")", NameOf(row.verdict), R"("><td>)", number, "<td>",
                  hasEvidence ? Element(Concatenate(R"(a href="#e)", number, '"'), name) : name, "<td>",
                  Element("b", NameOf(row.verdict)), remark.empty() ? "" : Element("small", Escape(remark)));
  for (const std::string& cell :
       {FormatHectares(row.changed), row.first ? row.first->ToString() : "", row.last ? row.last->ToString() : "",
        FormatHectares(row.hectares), FormatHectares(row.tested), FormatHectares(row.blind)})
    text += "<td>" + Escape(cell);
  return text + '\n';
}
} // namespace

std::string WriteTableSection(const ChangePage& page, std::size_t evidenceCount)
{
  std::string rows;
  for (std::size_t i = 0; i < page.listed.size(); ++i)
    rows += WriteRow(page.rows[page.listed[i]], page.listed[i] + 1, i < evidenceCount);
  const std::string note =
      page.listed.size() == page.rows.size()
          ? ""
          : Element(R"(p class="note")", "The table and the map have room for only ",
                    FormatGrouped(static_cast<double>(page.listed.size()), 0), " of the ",
                    FormatGrouped(static_cast<double>(page.rows.size()), 0),
                    " zones: first the changed ones, then the unknown ones. The totals count them all, and the file "
                    "that BFASTReport writes with -table lists them all.");

  // These work through the script, which shows them.
  std::string verdicts = Element(R"(option value="")", "All verdicts");
  for (const Verdict verdict : {Verdict::Changed, Verdict::Unknown, Verdict::Unchanged})
    verdicts += Element("option", NameOf(verdict));
  const std::string filters =
      Element(R"(div id="filters" hidden)",
              R"(<input id="search" type="search" placeholder="Find a zone" aria-label="Find a zone">)",
              Element(R"(select id="verdicts" aria-label="Verdict")", verdicts));
  const std::string pager =
      Element(R"(div id="pager" hidden)", Element(R"(span id="count" role="status")"),
              Element(R"(button id="previous")", "Previous"), Element(R"(button id="next")", "Next"));
  return Element(R"(section id="zones")", Element("h2", page.hasZones ? "Zones" : "Totals"), note, filters,
                 Element(R"(div class="scroller")", Element("table", WriteHeadings(), Element("tbody", '\n', rows))),
                 pager);
}
} // namespace bfast
