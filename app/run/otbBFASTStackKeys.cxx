#include "run/otbBFASTStackKeys.h"

#include "bfast/Dates.h"
#include "output/InputRecord.h"
#include "raster/Gdal.h"
#include "scenes/catalogue/Service.h"
#include "text/Text.h"

namespace otb::Wrapper
{
namespace
{
void DeclareSceneChoice(BFASTApplication& app)
{
  app.AddList("sensors", "Sensors",
              "Some of landsat, landsat-4 to landsat-9, sentinel-1, sentinel-2, one satellite such as sentinel-2a, "
              "modis, terra and aqua. By default all are taken. In a search, they also choose the collections.");
  app.AddText("track", "Radar track",
              "Its number or, for products that do not state one, its time of day as HH:MM. By default it is that of "
              "ref, or else the one that covers most.");
  app.AddFlag("tier2", "Take Landsat's Tier 2", "Its scenes are placed less exactly than those of Tier 1.", true);
  app.AddList("keep", "Classes that the mask keeps",
              "Some of land, vegetation, bare, water, snow, dark, unclassified, shadow, cirrus, cloud, marginal and "
              "layover, or Sentinel-2's classes by number. The default is land, water and marginal.");
  app.AddReal("buffer", "Buffer around clouds in metres", "Pixels so near to a cloud or its shadow are masked too.", 0);
  app.AddList("offset", "Sentinel-2's offset",
              "It replaces the one that the products state: -0.1 if the pixels hold the offset, and 0 if not. TEXT=0 "
              "is only for the products with that text in their name or at the start of their date.");
  app.AddReal("scale", "Step of the stored values", "This is only for a formula, and by default follows from it.");
  app.AddFlag("skip", "Go on past scenes that cannot be read",
              "They are named in warnings, and in the stack's item BFAST_SKIPPED.", false);
  app.AddFlag("billed", "Read assets that are billed to the reader",
              "Your account at Amazon then pays for the requests and the bytes.", false);
  app.MarkAdvanced({"track", "tier2", "keep", "offset", "scale", "billed"});
}

/** An update must be of the track that its state monitors. */
std::optional<std::string> TrackOfReference(const std::string& name)
{
  const bfast::GdalReading reading;
  bfast::Metadata items;
  bfast::AddItems(bfast::OpenRaster(bfast::ToGdalName(name))->GetMetadata(), items);
  const std::string track = bfast::RecordedTrackOf(items);
  return track.empty() ? std::nullopt : std::optional(track);
}
} // namespace

void DeclareStackKeys(BFASTApplication& app)
{
  app.AddOptional(ParameterType_InputFilenameList, "il", "Folder of scenes, or a product or STAC file",
                  "Products, their archives, STAC items or collections of items, or folders that hold any of these.");
  app.AddText("catalogue", "STAC catalogue to search",
              "One of " + bfast::Join(bfast::scenes::Service::ShortNames(), ", ") +
                  ", the address of any other, or a file that describes one. It needs aoi or ref.");
  app.AddList("collections", "Collections to search", "A catalogue with a short name brings its usual ones.");
  app.AddMandatory(ParameterType_OutputImage, "out", "Stack", "A band a day, in order. No-data is -32768.");
  std::vector<bfast::Binding::Option> indices;
  for (const bfast::scenes::Index& index : bfast::scenes::AllIndices())
    indices.push_back({index.key, index.name});
  app.AddOptionsOrFormula("index", "Index",
                          "A name, or a formula over " + bfast::Join(bfast::scenes::RoleNames(), ", ") +
                              ". For loss of forest, ndmi and tcw usually do better than ndvi.",
                          indices);
  app.AddOptional(ParameterType_InputFilename, "aoi", "Area of interest",
                  "A vector file whose polygons or points bound and mask the stack. By default it covers all scenes.");
  app.SetQgisLayer("aoi", BFASTApplication::QgisLayer::AnyShapes);
  app.AddText("aoilayer", "Layer of the area", "Needed only where the file has several.");
  app.MarkAdvanced({"aoilayer"});
  app.AddReal("resolution", "Pixel size in metres", "By default the finest at which the index has its bands.");
  app.AddOptional(ParameterType_InputFilename, "ref", "Raster whose grid to take",
                  "Such as an earlier stack, or the result that is to be resumed.");
  app.SetQgisLayer("ref", BFASTApplication::QgisLayer::Raster);
  app.AddText("from", "First date (YYYY-MM-DD)", "Earlier scenes are left out.");
  app.AddText("to", "Last date (YYYY-MM-DD)", "Later scenes are left out.");
  DeclareSceneChoice(app);
}

bfast::scenes::StackRequest ReadStackKeys(BFASTApplication& app)
{
  const auto moment = [&](const char* key) { return bfast::ParseMoment(app.GetParameterString(key), key); };
  const auto text = [&](const char* key) { return app.OptionalText(key).value_or(""); };
  bfast::scenes::StackRequest request;
  if (app.HasValue("il"))
    request.inputs = app.GetParameterStringList("il");
  request.catalogue = app.OptionalText("catalogue");
  request.collections = bfast::SplitList(text("collections"));
  request.mayPay = app.GetParameterInt("billed") != 0;
  request.index = bfast::scenes::ChooseIndex(app.GetParameterString("index"), app.OptionalReal("scale"));
  request.reference = app.OptionalText("ref");
  request.area = app.OptionalText("aoi");
  request.areaLayer = text("aoilayer");
  request.resolution = app.OptionalReal("resolution");
  if (app.HasValue("from"))
    request.from = moment("from").Day();
  if (app.HasValue("to"))
  {
    const bfast::Moment last = moment("to");
    request.to = last.Day();
    if (const std::string warning = bfast::WarnOfBareYear("to", last); !warning.empty())
      app.LogWarning(warning);
  }
  request.sensors = bfast::scenes::Sensors(text("sensors"));
  request.takesSecondTier = app.GetParameterInt("tier2") != 0;
  request.track = app.OptionalText("track");
  if (!request.track && request.reference && request.index.IsOfRadar())
    request.track = TrackOfReference(*request.reference);
  if (app.HasValue("keep"))
    request.kept = bfast::scenes::KeptClasses(text("keep"));
  request.buffer = app.RealWithin("buffer", 0, 2000);
  request.offsets = bfast::scenes::GivenOffsets(text("offset"));
  request.output = app.OptionalText("out");
  return request;
}
} // namespace otb::Wrapper
