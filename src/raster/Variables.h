#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

// Bands of one day are averaged. That is right for scenes of one variable, and wrong for an index and its quality band.

namespace bfast
{
/** Keeps the bands whose labels hold the name; all, for an empty one. Throws Error if none does. */
void SelectVariable(StackDescription& stack, const std::string& variable);

struct SeveralVariables
{
  /** The kind says how they were told apart. The last two might yet be dates without labels, or tiles. */
  enum class Kind
  {
    KnownNames,
    BandsOfFile,
    UnknownNames
  };

  Kind kind;
  /** The message names the variables, and the remedy. */
  std::string message;
};

/** Looks among bands that share a day, and for radar among all. It takes a moment a band. */
std::optional<SeveralVariables> FindSeveralVariables(const StackDescription& stack, const std::vector<Moment>& moments);
} // namespace bfast
