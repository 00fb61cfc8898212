#pragma once

#include "bfast/Dates.h"

namespace bfast
{
/** This says what a list of dates is likelier to be of, where a stack is a selection of its file's bands. */
enum class Listing
{
  OfStack,
  OfFile
};

/** Reads a date for each of the stack's bands. A column of file names is matched to its sources. Throws Error. */
TimeAxis ReadDatesOfStack(const std::string& path, const StackDescription& stack, Listing listing);

/** Reads the bytes of a file that lists the stack's own bands. */
TimeAxis ParseDatesOfStack(const std::string& bytes, const std::string& name, const StackDescription& stack);

/** Whether a heading, as PlainHeading gives it, is that of the dates on which scenes were taken. */
bool NamesAcquisition(const std::string& heading);

int StoredBandCount(const StackDescription& stack);

/** Picks the stack's moments from those of all stored bands. */
TimeAxis SelectBands(const std::vector<Moment>& all, const StackDescription& stack);
} // namespace bfast
