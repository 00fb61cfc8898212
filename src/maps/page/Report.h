#pragma once

#include "maps/page/StackAccess.h"
#include "maps/zones/ZoneTable.h"
#include "report/page/ChangePage.h"

namespace bfast::maps
{
struct ReportRequest
{
  /** These are the paths of the table and of the page. Either may be empty. */
  std::string table, page;
  VerdictRule rule;
  /** It is false where the one zone is the whole result. */
  bool hasZones = false;

  /** The rest is for the page. The settings are those that only the caller knows, such as the names of files. */
  std::string title = "Change report";
  std::size_t mostEvidence = 500;
  ChangePage::Settings settings;
  StackOpener openStack;
};

struct ReportSummary
{
  std::vector<ZoneRow> rows;
  std::vector<std::string> warnings;
};

/** Writes the table and the page, which take their places only when both are whole. Throws Error. */
ReportSummary WriteReport(ChangeMap& map, Zones zones, const ReportRequest& request);
} // namespace bfast::maps
