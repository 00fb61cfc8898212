#pragma once

#include "bfast/Stack.h"

#include <set>

namespace bfast
{
/** These are the words of a band's labels, sorted by what they tell: what was measured, or in which scene. */
class LabelWords
{
public:
  explicit LabelWords(const BandDescription& band);

  /** Whether the words of the name, in any case, follow each other in a label. */
  bool Holds(const std::string& name) const;

  /** Known names of indices, bands and quality layers, in lower case. */
  std::set<std::string> variables;
  /** Sensors, tiles and identifiers. Dates and other plain numbers are in no set. */
  std::set<std::string> scene;
  std::set<std::string> unknown;

  /** Returns the words of those sets, as the labels spell them. */
  std::string Spell(const std::set<std::string>& words) const;

  /** Returns the variable that is a known index, such as ndvi, or nothing. */
  std::string OpticalIndex() const;

  /** Whether all variables are numbers of bands, which each sensor gives in its own way. */
  bool HasOnlyBandNumbers() const;

private:
  void Add(const std::string& label, bool isFolder = false);

  /** Labels are parted by an empty word. */
  std::vector<std::string> m_Words;
};
} // namespace bfast
