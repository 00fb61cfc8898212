#include "maps/estimate/LabelFile.h"
#include "maps/page/Labelling.h"
#include "maps/page/Names.h"
#include "otb/otbBFASTProgressLog.h"
#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "run/otbBFASTMask.h"
#include "run/otbBFASTStackOfResult.h"

namespace otb::Wrapper
{
/** BFASTSample draws a stratified random sample from a map of classes, and writes a page on which to label it. */
class BFASTSample final : public BFASTApplication
{
public:
  using Self = BFASTSample;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTSample, otb::Wrapper::Application);

private:
  static constexpr int MostPoints = 100000, WidestBuffer = 100;

  void DoInit() override
  {
    Introduce("BFASTSample", "Draws a stratified random sample from a map of classes, with a page to label it.");
    SetDocLongDescription(
        "The classes of the map are the strata. The points are centres of pixels, drawn without replacement, and a "
        "pixel's chance follows its area on the ground. Their fields are id, stratum, stratum_ha, map, longitude, "
        "latitude and an empty reference, which is for the true class.\n\n"
        "The page is one HTML file that needs no network. It shows each point's series and chips without the map's "
        "answer, takes the labels by keyboard, and saves them as a CSV for BFASTEstimate.");
    SetDocLimitations(bfast::Concatenate("A page holds at most ", bfast::maps::MostPointsOnPage, " points."));
    SetDocSeeAlso("BFASTEstimate, BFASTPatches");

    const bfast::maps::SampleDesign defaults;
    AddMandatory(ParameterType_InputImage, "in", "Map of classes",
                 "Any raster of whole numbers, such as the classes of BFASTPatches. No-data is left out.");
    AddOptional(ParameterType_OutputFilename, "out", "Sample",
                "The points, in the format of the extension, such as .gpkg, .geojson, .kml or .csv.");
    SetQgisLayer("out", QgisLayer::Points);
    AddInteger("count", "Number of points", "Each stratum gets its minimum, and the rest are shared out by area.",
               defaults.count);
    AddInteger("minimum", "Least points of a stratum", "A smaller stratum gets all its pixels.", defaults.minimum);
    AddInteger("buffer", "Width of the buffer around change, in pixels",
               "Pixels of class 0 within this distance of another class form a stratum of their own. It holds most of "
               "the change that a map has missed.",
               defaults.buffer);
    AddInteger("seed", "Seed", "The same seed gives the same points.", defaults.seed);
    AddOptional(ParameterType_OutputFilename, "page", "Page for labelling", "An HTML file. It needs the key like too.");
    SetQgisFileFilter("page", "HTML files (*.html)");
    AddOptional(ParameterType_InputImage, "like", "Result of BFASTMonitor or BFASTLite, for the page",
                "The page shows the stack that this result was made from.");
    BFASTMask::Declare(*this, "Hidden pixels are neither drawn nor counted.");
    DeclareStackOfResult(*this);
    AddRam();

    SetDocExampleParameterValue("in", "years.tif");
    SetDocExampleParameterValue("count", "300");
    SetDocExampleParameterValue("buffer", "1");
    SetDocExampleParameterValue("out", "sample.gpkg");
    SetDocExampleParameterValue("like", "breaks.tif");
    SetDocExampleParameterValue("page", "label.html");
  }

  void Run() override
  {
    const bfast::maps::SampleDesign design = ReadDesign();
    CheckKeysOfPage(design);
    const BFASTInput input(*this, "in");
    LogWarnings(input.description.warnings);
    std::vector<std::string> files = input.description.files;
    bfast::maps::ClassMap map(bfast::RasterOf(input.image, input.description), input.NameOr("The input"),
                              BFASTMask::OnGridIfGiven(*this, input, files), bfast::DefaultThreadCount(),
                              RamShare(bfast::ReadShare));
    std::optional<BFASTInput> like;
    if (HasValue("like"))
    {
      like.emplace(*this, "like");
      AddFilesOfResult(*like, files);
      AddFilesOfStackKeys(*this, files);
    }
    RequireDistinctOutputs({"out", "page"}, files);
    if (HasValue("out") && bfast::maps::HoldsLabels(GetParameterString("out")))
      bfast::Fail("out ", GetParameterString("out"),
                  " holds labels, which a new sample would replace. Write to another path.");

    // The outputs are opened first, so that a wrong path does not show only after a long run.
    std::optional<bfast::VectorOutput> points;
    if (HasValue("out"))
      points.emplace("out", GetParameterString("out"), bfast::maps::DescribeSampleLayer(map.GetGrid().crs));
    std::optional<bfast::StagedFile> page;
    if (like)
      page.emplace(GetParameterString("page"));

    BFASTProgressLog progress(*this);
    const bfast::maps::Sample sample = DrawSample(map, design, [&](double share) { progress.Tell(share); });
    for (const std::string& line : DescribeStrata(sample))
      LogInfo(line);
    LogWarnings(sample.warnings);
    if (points)
      WritePoints(sample, *points);
    if (like && page)
    {
      page->Write(MakePage(sample, map, input, *like));
      page->Commit();
    }
    if (points)
      points->Commit();
  }

  bfast::maps::SampleDesign ReadDesign() const
  {
    const auto within = [&](const char* key, double lowest, double highest)
    { return static_cast<int>(RealWithin(key, lowest, highest)); };
    return {within("count", 2, MostPoints), within("minimum", 0, MostPoints), within("buffer", 0, WidestBuffer),
            GetParameterInt("seed")};
  }

  void CheckKeysOfPage(const bfast::maps::SampleDesign& design) const
  {
    if (!HasValue("page"))
    {
      if (!HasValue("out"))
        bfast::Fail("Give out, for the points, or page, to label them in a browser.");
      for (const char* key : {"like", "stack", "dates"})
        if (HasValue(key))
          bfast::Fail(key, " applies only with page.");
      return;
    }
    if (const std::string page = GetParameterString("page"); !bfast::maps::IsPageName(page))
      bfast::Fail("page ", page, " must end in .html, the page's format.");
    if (!HasValue("like"))
      bfast::Fail(
          "page needs like, a result of BFASTMonitor or BFASTLite. The page shows the stack that it was made from.");
    if (design.count > bfast::maps::MostPointsOnPage)
      bfast::Fail("A page holds at most ", bfast::maps::MostPointsOnPage, " points, and count is ", design.count,
                  ". Lower count, or write the points with -out alone and label them in a GIS.");
  }

  std::string MakePage(const bfast::maps::Sample& sample, const bfast::maps::ClassMap& map, const BFASTInput& input,
                       const BFASTInput& like)
  {
    const bfast::maps::ResultFacts facts(like.description, like.NameOr("like"));
    const bfast::maps::LabelTask task(sample, input.description.metadata, facts);
    bfast::maps::LabellingPage page;
    StackOfResult(*this, like)([&](const bfast::maps::StackAccess& stack)
                               { page = MakeLabellingPage(sample, map, task, stack); });
    LogWarnings(page.warnings);
    return std::move(page.html);
  }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTSample)
