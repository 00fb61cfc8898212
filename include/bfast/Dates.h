#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

#include <string>

// docs/dates.md lists the forms. Every function throws Error rather than guess.

namespace bfast
{
/** Reads a date or a decimal year, as the value of the parameter `key`. */
Moment ParseMoment(const std::string& text, const std::string& key);

/** Reads a file with one date for each of `bandCount` bands. */
TimeAxis ReadDatesFile(const std::string& path, int bandCount);

/** Reads the bytes of such a file; `name` is for messages. */
TimeAxis ParseDatesFile(const std::string& bytes, const std::string& name, int bandCount);

struct FoundDates
{
  TimeAxis axis;
  /** This says for the log where the dates were. */
  std::string origin;
  /** The file beside the stack that held them, if one did. */
  std::string file;
  std::vector<std::string> warnings{};
};

/** Looks in the stack's labels, then beside it. Refuses several variables a date, and tiles of different dates. */
FoundDates FindDates(const StackDescription& stack);
} // namespace bfast
