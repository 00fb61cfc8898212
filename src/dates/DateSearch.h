#pragma once

#include "bfast/Dates.h"

namespace bfast
{
/** The search looks for the dates of stacks in one place after the other, and remembers those of their sources. */
class DateSearch
{
public:
  enum class Reach
  {
    Labels,
    LabelsAndFiles
  };

  explicit DateSearch(Reach reach) : m_Reach(reach) {}

  /** Returns nothing if no place holds dates. Throws Error if one holds faulty dates and no later one makes up. */
  std::optional<FoundDates> Find(const StackDescription& stack);

  /** Returns nothing also where the dates are faulty. */
  const std::optional<FoundDates>& TryToFind(const StackDescription& stack);

private:
  std::optional<FoundDates> FromSources(const StackDescription& stack);

  struct Outcome
  {
    std::optional<FoundDates> found;
    std::string fault;
  };

  Reach m_Reach;
  int m_Depth = 0;
  std::map<const StackDescription*, Outcome> m_Outcomes;
};
} // namespace bfast
