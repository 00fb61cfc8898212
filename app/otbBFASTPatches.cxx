#include "bfast/Error.h"
#include "geo/VectorFile.h"
#include "maps/patches/Patches.h"
#include "report/Figures.h"
#include "run/otbBFASTChanges.h"
#include "text/Text.h"

namespace otb::Wrapper
{
/** BFASTPatches turns a result into dated polygons, and into a map of the years of change. */
class BFASTPatches final : public BFASTApplication
{
public:
  using Self = BFASTPatches;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTPatches, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTPatches", "Turns a map of breaks into dated patches with their hectares.");
    SetDocLongDescription(
        "Two changed pixels belong to one patch if they touch, also by a corner, and their dates are at most gap days "
        "apart. So clearings of different years stay apart.\n\n"
        "Each patch is a multipolygon with the fields id, hectares (on the ground, in any coordinate system), pixels, "
        "first, last and the mean magnitude.");
    SetDocLimitations("The outline of one patch must fit in memory.");
    SetDocSeeAlso("BFASTReport, BFASTMonitor, BFASTLite");

    const bfast::maps::PatchRequest defaults;
    BFASTChanges::DeclareResult(*this);
    AddOptional(ParameterType_OutputFilename, "out", "Patches",
                "A vector file, in the format of its extension, such as .gpkg, .geojson, .shp or .kml.");
    SetQgisLayer("out", QgisLayer::Polygons);
    AddOptional(ParameterType_OutputFilename, "classes", "Map of the years of change",
                "A GeoTIFF with the year in the kept patches, 0 in other tested pixels, and no-data elsewhere.");
    SetQgisLayer("classes", QgisLayer::Raster);
    AddReal("minarea", "Least hectares of a patch", "Smaller ones are dropped.", defaults.leastHectares);
    AddReal("gap", "Most days between neighbours of a patch", "Pixels that are further apart in time are not joined.",
            defaults.gap);
    AddOptional(ParameterType_InputFilename, "since", "Earlier patches",
                "Adds the field new_hectares, the part of each patch that none of these covers.");
    SetQgisLayer("since", QgisLayer::Polygons);
    AddText("layer", "Layer of the earlier patches", "Needed only where that file has several.");
    MarkAdvanced({"layer"});
    BFASTChanges::Declare(*this);

    SetDocExampleParameterValue("in", "breaks.tif");
    SetDocExampleParameterValue("minarea", "0.5");
    SetDocExampleParameterValue("out", "patches.gpkg");
  }

  void Run() override
  {
    bfast::maps::PatchRequest request{RealWithin("gap", 0), RealWithin("minarea", 0), OptionalText("out").value_or(""),
                                      OptionalText("classes").value_or("")};
    if (request.patches.empty() && request.classes.empty())
      bfast::Fail("Give out, for the patches, or classes, for a map of their years.");
    if (HasValue("layer") && !HasValue("since"))
      bfast::Fail("layer applies only with since.");
    BFASTChanges changes(*this);
    std::unique_ptr<bfast::GridMask> known;
    if (HasValue("since"))
    {
      const bfast::VectorFile earlier("since", GetParameterString("since"));
      const auto layers = earlier.ChooseLayers(OptionalText("layer").value_or(""), bfast::VectorFile::Shapes::Polygons,
                                               "Pick one with -layer.");
      known = bfast::MakePolygonMask(earlier, layers, changes.map->GetGrid());
      request.known = known.get();
      changes.files.insert(changes.files.end(), earlier.Files().begin(), earlier.Files().end());
    }
    RequireDistinctOutputs({"out", "classes"}, changes.files);

    const bfast::maps::PatchSummary summary = WritePatches(*changes.map, request);
    const auto describe = [](std::size_t count, double hectares)
    { return bfast::Concatenate(bfast::CountOf(count, "patch"), " of ", bfast::FormatHectares(hectares), " ha"); };
    LogInfo(describe(summary.keptCount, summary.keptHectares) + ", in " +
            bfast::FormatHectares(summary.hectares.Tested()) + " ha that were tested" +
            (known ? "; " + bfast::FormatHectares(summary.newHectares) + " ha are new" : ""));
    if (summary.droppedCount > 0)
      LogInfo("Dropped under minarea: " + describe(summary.droppedCount, summary.droppedHectares));
    LogWarnings(changes.map->Warnings(summary.hectares));
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTPatches)
