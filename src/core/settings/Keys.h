#pragma once

#include "bfast/EngineChoice.h"
#include "bfast/Stack.h"
#include "core/settings/Key.h"

namespace bfast
{
/** In a table of keys, a choice comes before the keys of its options, such as history before history.from.date. */
using Keys = std::vector<Key>;
/** These are values as users type them, by the names of their keys. */
using KeyValues = std::map<std::string, std::string>;

/** These bind the tables of Settings.cxx, in which every setting is declared once. */
Keys KeysOf(Settings& settings);
Keys KeysOf(LiteSettings& settings);
Keys KeysOf(EngineChoice& choice);

const Key* FindKey(const Keys& keys, const std::string& name);

/** Gives each key the value that the user gave, else that of a preset that the user gave, else the one that a result's
 * metadata records. Throws Error for a value that is out of range, or a key that is unknown or does not apply. */
void Settle(const Keys& keys, const KeyValues& given, const Metadata& recorded = {});

/** Returns the metadata items from which Settle gives the keys their present values again. */
Metadata Record(const Keys& keys);

/** Names the metadata item that records a key: BFAST_VALID_MIN for valid.min. */
std::string ItemOfKey(const std::string& key);

/** Says for the log what a preset has come to. The text is empty where none is chosen. */
std::string DescribePreset(const Keys& keys);
} // namespace bfast
