#include "run/otbBFASTMask.h"

#include "bfast/Error.h"
#include "geo/VectorFile.h"
#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/otbBFASTMaskSource.h"

namespace otb::Wrapper
{
void BFASTMask::Declare(BFASTApplication& application, const std::string& use)
{
  application.AddOptional(
      ParameterType_InputImage, "mask", "Mask (0 is skipped)",
      "A raster on any grid, of which 0 and no-data hide, or polygons, outside which all is hidden. " + use);
  application.AddList("maskvalues", "Classes of the mask that count (such as 10,20 or 30-100)",
                      "All others hide. By default, all but 0 and no-data count.");
  application.AddOptional(ParameterType_InputFilename, "maskpolygons", "Polygons as the mask",
                          "The same as giving them as mask, where QGIS's form takes only a raster.");
  application.SetQgisLayer("maskpolygons", BFASTApplication::QgisLayer::Polygons);
  application.AddText("masklayer", "Layer of the mask's polygons", "Needed only where the file has several.");
  application.MarkAdvanced({"masklayer"});
}

bool BFASTMask::IsGiven(BFASTApplication& application)
{
  if (application.HasValue("mask") && application.HasValue("maskpolygons"))
    bfast::Fail("mask and maskpolygons both give the mask: give one of them.");
  const bool isGiven = application.HasValue("mask") || application.HasValue("maskpolygons");
  for (const char* key : {"maskvalues", "masklayer"})
    if (!isGiven && application.HasValue(key))
      bfast::Fail(key, " applies only with mask.");
  return isGiven;
}

std::string BFASTMask::GivenName(BFASTApplication& application)
{
  return application.OptionalText("maskpolygons").value_or(BFASTInput::FileNameOf(application, "mask"));
}

std::unique_ptr<bfast::GridMask> BFASTMask::OnGridIfGiven(BFASTApplication& application, const BFASTInput& input,
                                                          std::vector<std::string>& files)
{
  if (!IsGiven(application))
    return nullptr;
  const BFASTMask mask(application, input);
  files.insert(files.end(), mask.m_Source.description.files.begin(), mask.m_Source.description.files.end());
  return mask.OnGrid();
}

BFASTMask::BFASTMask(BFASTApplication& application, const BFASTInput& input)
  : m_App(application), m_Input(input),
    m_Values(bfast::ParseMaskValues(application.OptionalText("maskvalues").value_or("")))
{
  const std::string key = application.HasValue("mask") ? "mask" : "maskpolygons";
  const std::string name = GivenName(application);
  if (key == "mask" && (name.empty() || !bfast::VectorFile::IsOne(name)))
  {
    if (application.HasValue("masklayer"))
      bfast::Fail("masklayer applies only to polygons, and the mask is a raster.");
    m_Source = BFASTInput(application, key);
    application.LogWarnings(m_Source.description.warnings);
    return;
  }
  if (!m_Values.empty())
    bfast::Fail("maskvalues applies only to a raster, and ", name, " holds polygons. Export those that count.");
  m_Polygons = std::make_shared<bfast::VectorFile>(key, name);
  m_Source.givenName = m_Source.description.name = name;
  m_Source.description.files = m_Polygons->Files();
}

std::string BFASTMask::CompareGrids() const
{
  return bfast::CompareImageGrids(*m_Input.image, "input", *m_Source.image, "mask");
}

std::unique_ptr<bfast::GridMask> BFASTMask::OnGrid() const
{
  const bfast::Grid grid = bfast::GridOf(*m_Input.image, m_Input.description);
  if (m_Polygons)
    return bfast::MakePolygonMask(*m_Polygons,
                                  m_Polygons->ChooseLayers(m_App.OptionalText("masklayer").value_or(""),
                                                           bfast::VectorFile::Shapes::Polygons,
                                                           "Pick one with -masklayer."),
                                  grid);
  const bfast::PlacedRaster raster = bfast::RasterOf(m_Source.image, m_Source.description);
  const std::string difference = CompareGrids();
  if (!difference.empty() &&
      !(grid.IsPlaced() && raster.grid.IsPlaced() && grid.crs.empty() == raster.grid.crs.empty()))
    bfast::Fail(difference,
                ". A mask can be on another grid only if it and the input each have one, in a coordinate system.");
  return bfast::MakeRasterMask(raster, m_Values, difference.empty() ? nullptr : &grid, bfast::DefaultThreadCount(),
                               m_App.RamShare(bfast::MaskShare));
}

BFASTInput BFASTMask::AsImage() const
{
  if (!m_Polygons && m_Values.empty() && CompareGrids().empty())
    return m_Source;
  const auto source = BFASTMaskSource::New();
  source->SetMask(OnGrid(), *m_Input.image);
  source->UpdateOutputInformation();
  BFASTInput mask = m_Source;
  mask.maker = source;
  mask.image = source->GetOutput();
  mask.description = source->Describe(m_Source.description);
  return mask;
}
} // namespace otb::Wrapper
