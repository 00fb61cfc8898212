#pragma once

#include "bfast/Time.h"

#include <array>

namespace bfast
{
/** Verdicts are listed from the one that most needs a look. */
enum class Verdict
{
  Changed,
  Unknown,
  Unchanged
};

inline std::string NameOf(Verdict verdict)
{
  return std::array{"changed", "unknown", "unchanged"}.at(static_cast<std::size_t>(verdict));
}

/** A row is the answer for one zone, as the table and the page both give it. Areas are in hectares. */
struct ZoneRow
{
  std::string name;
  double hectares = 0, tested = 0, changed = 0, blind = 0, masked = 0;
  std::optional<Date> first{}, last{};
  Verdict verdict = Verdict::Unknown;
  /** This says why the verdict is unknown, or what a verdict of unchanged leaves open. */
  std::string remark{};
};

struct ZoneTotals
{
  explicit ZoneTotals(const std::vector<ZoneRow>& rows)
  {
    for (const ZoneRow& row : rows)
    {
      ++zones.at(static_cast<std::size_t>(row.verdict));
      hectares += row.hectares;
      tested += row.tested;
      changed += row.changed;
    }
  }

  std::size_t ZonesThatAre(Verdict verdict) const { return zones.at(static_cast<std::size_t>(verdict)); }

  std::array<std::size_t, 3> zones{};
  double hectares = 0, tested = 0, changed = 0;
};
} // namespace bfast
