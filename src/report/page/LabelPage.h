#pragma once

#include "report/page/IndexChip.h"

namespace bfast
{
/** This is what the page for labelling has of one point. Nothing that it shows comes from the map or from a model. */
struct LabelPoint
{
  /** This is the point's row in the saved CSV, up to the comma before its label. It is never shown. */
  std::string row;
  std::string longitude, latitude;

  /** A point outside the stack has none of these. The outline is that of the map's pixel, in the chips' units. */
  std::string plot{};
  std::vector<std::pair<std::string, IndexChip>> namedChips{};
  svg::Path outline{};
};

/** A choice is a class that a point can be given, and what is typed for it. */
struct LabelChoice
{
  std::string value, name, keys;
};

/** This is all that the page of BFASTSample says. Its texts are plain, and are escaped when it is written. */
struct LabelPage
{
  std::string title, question, period;
  /** The name of the index is empty if the stack does not give one. */
  std::string index;
  Stretch stretch;
  std::vector<LabelChoice> choices;
  std::string csvHeadings;
  /** A browser may give all local files one store, so each sample keeps its labels under a name of its own. */
  std::string storeName;
  /** These are the points as WritePointCard gives them. */
  std::vector<std::string> cards;
};

std::string WritePointCard(const LabelPoint& point);
std::string WriteLabelPage(const LabelPage& page);
} // namespace bfast
