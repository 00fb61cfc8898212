#pragma once

#include "report/Figures.h"
#include "report/ZoneRow.h"
#include "report/page/IndexChip.h"

#include <map>

namespace bfast
{
/** This is what shows that a zone has changed. Without a stack, it has only the change. */
struct ZoneEvidence
{
  /** This counts among the page's rows. */
  std::size_t row = 0;
  html::View change;
  /** This is the zone in the units of the chips, and whether they hold only a part of it. */
  svg::Path outline;
  bool isDetail = false;

  /** The typical pixel is the one with the median magnitude. */
  int pixelColumn = 0, pixelRow = 0;
  svg::Point pixel{};
  Date pixelDate;

  std::optional<IndexChip> before, after;
  Stretch stretch;
  std::string plot;
  bool contradictsResult = false;
};

/** This is all that the page of BFASTReport says. Its texts are plain, and are escaped when it is written. */
struct ChangePage
{
  using Settings = std::vector<std::pair<std::string, std::string>>;

  std::string title, program;
  /** The name of the index is empty if the stack does not give one. */
  std::string index;
  Date first, last;
  bool hasZones = false;
  std::vector<std::string> warnings;
  double leastHectares = 0, leastSeen = 0;
  Settings runSettings, reportSettings;

  /** These are all zones, in the order of their file. */
  std::vector<ZoneRow> rows;
  /** These are the rows that the page lists, from the one that most needs a look, with their outlines on the map. */
  std::vector<std::size_t> listed;
  std::vector<svg::Path> outlines;
  /** The colours of time go from the first of these days to the last. Days count from 1 January 1970. */
  int firstDay = 0, lastDay = 0;
  std::map<int, double> changedByDay;

  html::View map;
  /** This has the colours on the map that are not those of time, with what they mean. */
  std::vector<std::pair<Colour, std::string>> legend;

  /** It is in the order of the list. Where there is no stack, the fault says why. */
  std::vector<ZoneEvidence> evidence;
  std::string stackFault;
};

/** A page has at most so many rows and bytes, so that a browser and a mail server take it. */
constexpr std::size_t MostListedZones = 20000, MostPageBytes = 19'000'000;

/** Writes the page. It leaves out the last of the evidence if that would make it too large, and says so. */
std::string WriteChangePage(const ChangePage& page);

/** These write its sections. Only the first `evidenceCount` of the listed rows link to their evidence. */
std::string WriteMapSection(const ChangePage& page);
std::string WriteTableSection(const ChangePage& page, std::size_t evidenceCount);
std::string WriteEvidenceCard(const ChangePage& page, const ZoneEvidence& evidence);
} // namespace bfast
