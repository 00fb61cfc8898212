#include "maps/page/Names.h"
#include "maps/page/Report.h"
#include "run/otbBFASTChanges.h"
#include "run/otbBFASTMask.h"
#include "run/otbBFASTStackOfResult.h"
#include "text/Text.h"

namespace otb::Wrapper
{
/** BFASTReport gives the hectares that changed in each zone, as a table and as a page with the evidence. */
class BFASTReport final : public BFASTApplication
{
public:
  using Self = BFASTReport;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTReport, otb::Wrapper::Application);

private:
  static constexpr int MostEvidence = 1000;

  void DoInit() override
  {
    Introduce("BFASTReport",
              "Gives the hectares that changed on each plot, as a table and as a page with the evidence.");
    SetDocLongDescription(
        "A pixel counts by the share of it that a zone covers. The table has each zone's own fields, and hectares, "
        "tested_ha, changed_ha, blind_ha, first, last, verdict, masked_ha and remark. The verdict is changed, "
        "unchanged, "
        "or unknown where too little of the zone was seen.\n\n"
        "The page is one HTML file that needs no network. It has a map, the hectares by year or month, the table, and "
        "for each changed zone chips of the index before and after, and the plot of a typical pixel.");
    SetDocLimitations("It is a screening of one index, not a certificate. The zones must fit in memory.");
    SetDocSeeAlso("BFASTPatches, BFASTMonitor, BFASTLite");

    const bfast::maps::ReportRequest defaults;
    BFASTChanges::DeclareResult(*this);
    AddOptional(ParameterType_InputFilename, "zones", "Zones, such as farms",
                "Polygons or points in any vector format, or a table with longitude and latitude. By default, the "
                "whole result is one zone.");
    SetQgisLayer("zones", QgisLayer::AnyShapes);
    AddOptional(ParameterType_OutputFilename, "table", "Table",
                "A row for each zone, in the format of the extension, such as .csv, .xlsx, .gpkg or .geojson.");
    SetQgisLayer("table", QgisLayer::Polygons);
    AddOptional(ParameterType_OutputFilename, "out", "Report", "An HTML file.");
    SetQgisFileFilter("out", "HTML files (*.html)");
    AddReal("minarea", "Hectares of change that a zone may have", "With more, its verdict is changed.",
            defaults.rule.leastHectares);
    AddReal(
        "mintested", "Share of a zone that must be seen",
        "With less of it tested and not blind, it is unknown and not unchanged. What the mask hides does not count.",
        defaults.rule.leastSeen);
    AddReal("pointarea", "Hectares of a point", "A point is a circle of this area, unless its field Area gives one.",
            bfast::maps::ZoneRequest().pointHectares);
    AddText("layer", "Layer of the zones", "Needed only where the file has several.");
    AddText("namefield", "Field with the zones' names", "By default, it is one such as name or id.");
    AddText("title", "Title of the report", "It heads the page.");
    AddInteger("evidence", "Most zones with evidence",
               bfast::Concatenate("Those with the most change get it. It must be from 0 to ", MostEvidence, '.'),
               static_cast<int>(defaults.mostEvidence));
    MarkAdvanced({"mintested", "pointarea", "layer", "namefield", "evidence"});
    BFASTChanges::Declare(*this);
    DeclareStackOfResult(*this);

    SetDocExampleParameterValue("in", "breaks.tif");
    SetDocExampleParameterValue("zones", "farms.geojson");
    SetDocExampleParameterValue("from", "2021-01-01");
    SetDocExampleParameterValue("table", "farms.csv");
    SetDocExampleParameterValue("out", "farms.html");
  }

  void Run() override
  {
    bfast::maps::ReportRequest request = ReadRequest();
    BFASTChanges changes(*this);
    bfast::maps::Zones zones = ReadZones(changes.map->GetGrid(), request.table);
    changes.files.insert(changes.files.end(), zones.files.begin(), zones.files.end());
    AddFilesOfStackKeys(*this, changes.files);
    RequireDistinctOutputs({"table", "out"}, changes.files);
    request.settings = DescribeSettings(changes);
    request.openStack = StackOfResult(*this, changes.result);

    const bfast::maps::ReportSummary summary = WriteReport(*changes.map, std::move(zones), request);
    LogWarnings(summary.warnings);
    const bfast::ZoneTotals totals(summary.rows);
    LogInfo(bfast::Concatenate(
        bfast::CountOf(summary.rows.size(), "zone"), ": ", totals.ZonesThatAre(bfast::Verdict::Changed), " changed, ",
        totals.ZonesThatAre(bfast::Verdict::Unknown), " unknown, ", totals.ZonesThatAre(bfast::Verdict::Unchanged),
        " unchanged; ", bfast::FormatHectares(totals.changed), " ha changed, of ", bfast::FormatHectares(totals.tested),
        " ha that were tested"));
  }

  bfast::maps::ReportRequest ReadRequest() const
  {
    bfast::maps::ReportRequest request;
    request.table = OptionalText("table").value_or("");
    request.page = OptionalText("out").value_or("");
    if (request.table.empty() && request.page.empty())
      bfast::Fail("Give table, for the hectares of each zone, or out, for a page with the evidence.");
    request.hasZones = HasValue("zones");
    for (const char* key : {"layer", "namefield"})
      if (HasValue(key) && !request.hasZones)
        bfast::Fail(key, " applies only with zones.");
    request.rule = {RealWithin("minarea", 0), RealWithin("mintested", 0, 1)};
    request.title = OptionalText("title").value_or(request.title);
    request.mostEvidence = static_cast<std::size_t>(RealWithin("evidence", 0, MostEvidence));
    return request;
  }

  bfast::maps::Zones ReadZones(const bfast::Grid& grid, const std::string& table) const
  {
    if (!HasValue("zones"))
      return bfast::maps::WholeGridAsZone(grid);
    if (GetParameterDouble("pointarea") <= 0)
      bfast::Fail("pointarea must be above 0, not ", GetParameterDouble("pointarea"), '.');
    const bool keepsShapes = !table.empty() && bfast::ExtensionOf(table) != ".csv";
    return bfast::maps::ReadZones({GetParameterString("zones"), OptionalText("layer").value_or(""),
                                   OptionalText("namefield").value_or(""), GetParameterDouble("pointarea"),
                                   keepsShapes},
                                  grid);
  }

  bfast::ChangePage::Settings DescribeSettings(const BFASTChanges& changes)
  {
    bfast::ChangePage::Settings settings;
    for (const auto& [key, file] :
         {std::pair("result", changes.result.givenName), std::pair("mask", BFASTMask::GivenName(*this)),
          std::pair("zones", OptionalText("zones").value_or(""))})
      if (!file.empty())
        settings.emplace_back(key, bfast::maps::ShortNameOf(file));
    for (const char* key : {"layer", "maskvalues", "masklayer", "from", "to", "minarea", "mintested", "pointarea"})
      if (HasValue(key))
        settings.emplace_back(key, GetParameterByKey(key)->ToString());
    return settings;
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTReport)
