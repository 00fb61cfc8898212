#include "otbBFASTInput.h"

#include "bfast/Error.h"
#include "otbBFASTStackSource.h"
#include "pipeline/InputImage.h"
#include "raster/Gdal.h"

#include "otbExtendedFilenameToReaderOptions.h"
#include "otbImageIOFactory.h"

namespace otb::Wrapper
{
namespace
{
/** A parameter keeps its file name when it is given an image, and says which it uses only through HasValue. */
bool HoldsImage(InputImageParameter& parameter)
{
  auto& name = const_cast<std::string&>(parameter.GetFileName());
  std::string kept;
  name.swap(kept);
  const bool holdsImage = parameter.HasValue();
  name.swap(kept);
  return holdsImage;
}

/** Whether the format is one that OTB reads and GDAL does not. */
bool IsOtbsOwn(const std::string& name)
{
  const bfast::GdalErrors quiet;
  GDALAllRegister();
  if (!bfast::FileExists(name) || GDALIdentifyDriver(name.c_str(), nullptr) != nullptr)
    return false;
  const ImageIOBase::Pointer reader = ImageIOFactory::CreateImageIO(name.c_str(), ImageIOFactory::ReadMode);
  return reader.IsNotNull() && std::string(reader->GetNameOfClass()) != "GDALImageIO";
}

/** Asks GDAL for what OTB's reader drops, of the same subdataset, resolution and bands. */
bfast::StackDescription DescribeExtended(const ExtendedFilenameToReaderOptions& options)
{
  std::string name = options.GetSimpleFileName();
  if (const GDALDatasetUniquePtr file = bfast::OpenRaster(name); file->GetRasterCount() == 0)
    if (const std::vector<std::string> parts = bfast::ListSubdatasets(*file);
        options.GetSubDatasetIndex() < parts.size())
      name = parts[options.GetSubDatasetIndex()];
  bfast::StackDescription stack = bfast::DescribeStack(name);
  if (const unsigned halvings = options.GetResolutionFactor(); halvings > 0)
  {
    // OTB decimates by itself, so the file's grid and mask bands no longer apply.
    if (stack.hasCommonMask || stack.bands[0].hasOwnMask)
      bfast::Fail(name, " has mask bands, which resol would ignore. Resample it with gdal_translate -outsize.");
    stack.geoTransform.reset();
  }
  if (options.GetSkipCarto())
    stack.geoTransform.reset();
  if (std::vector<unsigned> chosen; options.BandRangeIsSet())
  {
    const std::vector<bfast::BandDescription> all = std::exchange(stack.bands, {});
    options.ResolveBandRange(options.GetBandRange(), static_cast<unsigned>(all.size()), chosen);
    for (const unsigned band : chosen)
      stack.bands.push_back(all.at(band));
    if (chosen.empty())
      bfast::Fail("bands=", options.GetBandRange(), " selects none of the ", all.size(), " bands of ", name, '.');
  }
  return stack;
}

/** A float would not hold every 32-bit integer or double. */
itk::ImageBase<2>* ReadAsStored(InputImageParameter& parameter, const bfast::StackDescription& stack)
{
  using bfast::SampleType;
  const SampleType type = stack.bands[0].encoding.type;
  const auto isSame = [&](const bfast::BandDescription& band) { return band.encoding.type == type; };
  if (!std::all_of(stack.bands.begin(), stack.bands.end(), isSame))
    bfast::Fail(stack.name, " has bands of several types, which OTB's reader takes for one. Give its plain file name.");
  switch (type)
  {
  case SampleType::UInt8:
  case SampleType::Int8:
    return parameter.GetUInt8VectorImage();
  case SampleType::UInt16:
    return parameter.GetUInt16VectorImage();
  case SampleType::Int16:
    return parameter.GetInt16VectorImage();
  case SampleType::Float32:
    return parameter.GetFloatVectorImage();
  default:
    return parameter.GetDoubleVectorImage();
  }
}
} // namespace

BFASTInput::BFASTInput(Application& application, const std::string& key)
{
  auto& parameter = dynamic_cast<InputImageParameter&>(*application.GetParameterByKey(key));
  const std::string name = parameter.GetFileName();
  const auto options = ExtendedFilenameToReaderOptions::New();
  options->SetExtendedFileName(name);
  const bool inMemory = HoldsImage(parameter);
  if (inMemory || name.rfind("DERIVED_SUBDATASET:", 0) == 0 || IsOtbsOwn(options->GetSimpleFileName()))
  {
    image = parameter.GetImage();
    image->UpdateOutputInformation();
    description = bfast::DescribeImage(*image);
    if (!inMemory)
      description.files = {options->GetSimpleFileName()};
  }
  else if (name.find("?&") != std::string::npos || (!options->GetOptionMap().empty() && name.rfind("/vsi", 0) != 0))
  {
    description = DescribeExtended(*options);
    image = ReadAsStored(parameter, description);
    description.width = static_cast<int>(image->GetLargestPossibleRegion().GetSize(0));
    description.height = static_cast<int>(image->GetLargestPossibleRegion().GetSize(1));
  }
  else
  {
    const auto source = BFASTStackSource::New();
    source->SetFileName(name);
    source->UpdateOutputInformation();
    image = source->GetOutput();
    description = source->GetOutput()->GetDescription();
    fastSource = source;
  }
}
} // namespace otb::Wrapper
