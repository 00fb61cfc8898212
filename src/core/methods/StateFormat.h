#pragma once

// A monitoring state is stored as bands and metadata, which docs/reference.md describes.

#include "core/methods/Method.h"

namespace bfast
{
/** Appends the bands of the state to the plan's result bands, and notes in its view where they lie. */
void AppendStateBands(PlanTables& tables);

/** The record is what a result with a state says in its metadata, besides its settings. */
struct StateRecord
{
  /** This release reads states up to this version. */
  static constexpr int LatestVersion = 2;

  /** Throws Error, with the name, if the items are not those of a state that this release can read. */
  static StateRecord Read(const Metadata& items, const std::string& name);
  Metadata Items(const Settings& settings) const;

  Archive archive;
  /** Whether the first run had its clouds in a mask of a band a date. */
  bool masksByDate = false;
};

/** Settles the method's keys for an update of the state that has these items. The state's settings apply, but not its
 * last date, and all its layers are kept where only some of them are given. */
void SettleForUpdate(Method& method, KeyValues given, Metadata items);

/** Throws Error, naming the keys, unless the method's settings are those that the state's items record. */
void RequireSameSettings(const Method& method, const TimeAxis& axis, const Metadata& items, const std::string& name);
} // namespace bfast
