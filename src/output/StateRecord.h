#pragma once

#include "bfast/Plan.h"
#include "bfast/Stack.h"

namespace bfast
{
/** What a result with the layer state says in its metadata, besides its settings. docs/reference.md has the format. */
struct StateRecord
{
  static constexpr int Version = 1;

  /** Throws Error, with the name, if the items are not those of a state that this release can read. */
  static StateRecord Read(const Metadata& items, const std::string& name);
  Metadata Items() const;

  Archive archive;
  /** Whether the first run had its clouds in a mask of a band a date. */
  bool masksByDate = false;
};

/** Throws Error, naming the keys, unless the settings are those that the state's items record. */
void RequireSameSettings(const Settings& settings, const TimeAxis& axis, const Metadata& items,
                         const std::string& name);
} // namespace bfast
