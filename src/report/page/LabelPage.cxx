#include "report/page/LabelPage.h"

#include "text/Text.h"

#include <utility>

namespace bfast
{
namespace
{
using html::Element;
using html::Escape;

constexpr const char* LabelStyle =
#include "label.css.inc"
    ;
constexpr const char* LabelScript =
#include "label.js.inc"
    ;

std::string Attribute(const std::string& name, const std::string& text)
{
  return Concatenate(' ', name, R"(=")", Escape(text), '"');
}

std::string KeyButton(const std::string& attributes, const std::string& keys, const std::string& name)
{
  return Element("button" + attributes, Element("kbd", Escape(keys)), Escape(name));
}

std::string WriteLabelHeader(const LabelPage& page)
{
  return Element("header", Element("h1", Escape(page.title)), Element(R"(span id="progress")"),
                 Element(R"(button id="load")", "Add labels from a saved CSV"),
                 R"(<input id="file" type="file" accept=".csv" hidden>)", KeyButton(R"( id="save")", "S", "Save CSV"),
                 Element("noscript", Element(R"(p class="note")", "This page needs JavaScript.")),
                 Element(R"(p id="unstored" class="note" hidden)",
                         "This browser does not keep the labels. Save the CSV before you close or reload the page."));
}

std::string WriteChipKey(const LabelPage& page)
{
  return Element(R"(p class="key")",
                 "The plot is of the outlined pixel. Each picture is the median of the time below it",
                 Element(R"(span id="across")"), ". ", WriteIndexKey(page.index, page.stretch));
}

std::string WriteControls(const LabelPage& page)
{
  std::string choices;
  for (const LabelChoice& choice : page.choices)
    choices +=
        KeyButton(Attribute("value", choice.value) + Attribute("data-keys", choice.keys), choice.keys, choice.name);
  choices += KeyButton(R"( value="?" data-keys="x")", "X", "Cannot tell");
  return Element("aside",
                 Element(R"(p id="question")", Escape(page.question), Element("small", "From ", Escape(page.period))),
                 Element(R"(div id="choices")", choices), Element(R"(p id="message" role="status")"),
                 Element("nav", KeyButton(R"( id="previous")", "←", "Back"), KeyButton(R"( id="next")", "→", "Next"),
                         KeyButton(R"( id="open")", "U", "Unlabelled"), KeyButton(R"( id="clear")", "Del", "Clear")));
}
} // namespace

std::string WritePointCard(const LabelPoint& point)
{
  // Only one point is in the document at a time, so all outlines have the same id.
  std::string overlay = Element("defs", R"(<path id="pixel" d=")", point.outline.Text(), R"(z"/>)");
  std::string chips;
  for (const auto& [name, chip] : point.namedChips)
  {
    const std::string dates = Concatenate("The median of ", CountOf(chip.dateCount, "date"), " from ",
                                          chip.first.ToString(), " to ", chip.last.ToString());
    chips += Element("figure" + Attribute("title", dates),
                     html::Draw(chip.view, name, std::exchange(overlay, {}) + OutlineOnChip("pixel")),
                     Element("figcaption", Escape(name)));
  }
  const std::string evidence =
      point.plot.empty()
          ? Element(R"(p class="plot absent")",
                    "The stack has no clear image of this point. Look it up elsewhere, by its coordinates.")
          : Element(R"(figure class="plot")", point.plot);
  return Element("template" + Attribute("data-row", point.row) + Attribute("data-longitude", point.longitude) +
                     Attribute("data-latitude", point.latitude) +
                     Attribute("data-across",
                               chips.empty() ? "" : html::FormatLength(point.namedChips[0].second.view.metresAcross)),
                 evidence, Element(R"(div class="chips")", chips)) +
         '\n';
}

std::string WriteLabelPage(const LabelPage& page)
{
  const std::string heading = Element("h2", Element(R"(span id="position")"),
                                      Element("small", "Latitude, longitude ", Element(R"(span id="place")")));
  const std::string main =
      Element("main" + Attribute("data-store", page.storeName) + Attribute("data-headings", page.csvHeadings),
              WriteLabelHeader(page), heading, Element(R"(div id="point")"), WriteControls(page), WriteChipKey(page),
              Element(R"(div id="all" aria-hidden="true")"));
  std::vector<std::string_view> body{main};
  body.insert(body.end(), page.cards.begin(), page.cards.end());
  return html::Document(page.title, LabelStyle, body, LabelScript);
}
} // namespace bfast
