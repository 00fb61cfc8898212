#pragma once

#include "bfast/Dates.h"

namespace bfast
{
/** What a list of dates is likelier to be of, where a stack is a selection of its file's bands. */
enum class Listing
{
  OfStack,
  OfFile
};

/** A date for each of the stack's bands. A column of file names is matched to its sources. Throws Error. */
TimeAxis ReadDatesOfStack(const std::string& path, const StackDescription& stack, Listing listing);

/** The same for the bytes of a file that lists the stack's own bands. */
TimeAxis ParseDatesOfStack(const std::string& bytes, const std::string& name, const StackDescription& stack);

/** Before any selection. */
int StoredBandCount(const StackDescription& stack);

/** From a moment for each of those. */
TimeAxis SelectBands(const std::vector<Moment>& all, const StackDescription& stack);
} // namespace bfast
