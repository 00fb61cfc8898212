#include "otb/otbBFASTOutput.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/otbBFASTSceneSource.h"
#include "simulate/Scene.h"

#include "otbSpatialReference.h"

#include <list>

namespace otb::Wrapper
{
/** BFASTSimulate writes a stack with known breaks, for examples and benchmarks. */
class BFASTSimulate final : public BFASTApplication
{
public:
  using Self = BFASTSimulate;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTSimulate, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTSimulate", "Writes a synthetic image time series with known breaks.");
    SetDocLongDescription(
        "cloudy: NDVI x 10000 as int16 on 300 irregular dates of 2010 to 2018, named in the band descriptions. Half of "
        "it "
        "is missing, a quarter of the land is cleared after 2016-01-01, and a fifth is unstable before 2013.\n\n"
        "paper: the scene of von Mehren et al., 200 complete float32 dates, 23 a year. Every second column steps up "
        "after date 120. Monitor it with -freq 23 -nhist 100 -history all -h 0.5 -horizon 2.\n\n"
        "Each value depends on the seed, the place and the date alone.");
    SetDocLimitations("The noise is independent and Gaussian; that of real stacks is neither.");
    SetDocSeeAlso("BFASTMonitor");

    AddMandatory(ParameterType_OutputImage, "out", "Stack", "One band a date.");
    AddOptional(ParameterType_OutputImage, "truth", "True breaks",
                "The decimal year from which each pixel is changed; NaN if it never is.");
    AddOptions("scene", "Scene", "What to simulate.",
               {{"cloudy", "Irregular dates with gaps"}, {"paper", "Regular and complete"}});
    AddInteger("width", "Width", "In pixels.", 1000);
    AddInteger("height", "Height", "In pixels.", 1000);
    AddInteger("seed", "Seed", "Of the random numbers.", 1);
    AddRam();

    SetDocExampleParameterValue("scene", "cloudy");
    SetDocExampleParameterValue("out", "cloudy.tif");
  }

  void Run() override
  {
    m_Outputs.clear();
    m_Sources.clear();
    for (const char* key : {"width", "height"})
      if (GetParameterInt(key) < 1 || GetParameterInt(key) > 1000000)
        bfast::Fail(key, " must be from 1 to 1000000, not ", GetParameterInt(key), '.');
    if (HasValue("truth") && GetParameterString("truth") == GetParameterString("out"))
      bfast::Fail("out and truth are both ", GetParameterString("out"), ": give each a path of its own.");

    const bool cloudy = GetParameterString("scene") == "cloudy";
    const auto scene = std::make_shared<bfast::Scene>(cloudy ? bfast::SceneKind::Cloudy : bfast::SceneKind::Paper,
                                                      GetParameterInt("seed"));
    const auto fill = [scene](int x, int y, float* values) { scene->Fill(x, y, values); };
    std::vector<std::string> names;
    for (const bfast::Moment& moment : scene->Axis().moments)
      names.push_back(cloudy ? moment.ToString() : "");
    if (cloudy && GetParameterOutputImagePixelType("out") == ImagePixelType_float)
      SetParameterOutputImagePixelType("out", ImagePixelType_int16);
    if (cloudy)
      Emit<std::int16_t>("out", names, bfast::Scene::CloudyNoData, fill);
    else
      Emit<float>("out", names, std::nullopt, fill);
    Emit<float>("truth", {"break"}, NAN,
                [scene](int x, int y, float* value) { *value = static_cast<float>(scene->TrueBreak(x, y)); });
  }

  template <class Sample>
  void Emit(const std::string& key, const std::vector<std::string>& names, std::optional<double> noData,
            typename BFASTSceneSource<Sample>::Function function)
  {
    ImageMetadata metadata;
    metadata.Add(MDGeom::ProjectionWKT, SpatialReference::FromEPSG(32718).ToWkt());
    for (const std::string& name : names)
    {
      ImageMetadataBase& band = metadata.Bands.emplace_back();
      if (!name.empty())
        band.Add(MDStr::BandName, name);
      if (noData)
        band.Add(MDNum::NoData, *noData);
    }
    const auto source = BFASTSceneSource<Sample>::New();
    source->Define(GetParameterInt("width"), GetParameterInt("height"), metadata, std::move(function));
    source->UpdateOutputInformation();
    m_Sources.emplace_back(source);

    BFASTOutput::Description output;
    output.image = source->GetOutput();
    output.labels.bandNames = names;
    output.labels.noData = noData;
    output.fitsInt16 = std::is_integral_v<Sample>;
    // Half of GDAL's cache, which must hold all bands of a region's rows.
    output.regionMemory = RamShare(bfast::CacheShare / 2);
    output.pixelMemory = static_cast<std::ptrdiff_t>(names.size() * sizeof(Sample));
    m_Outputs.emplace_back(*this, key, std::move(output));
  }

  std::vector<itk::ProcessObject::Pointer> m_Sources;
  std::list<BFASTOutput> m_Outputs;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTSimulate)
