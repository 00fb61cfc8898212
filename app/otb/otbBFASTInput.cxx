#include "otb/otbBFASTInput.h"

#include "bfast/Error.h"
#include "otbBFASTStackSource.h"
#include "pipeline/InputImage.h"
#include "raster/Describe.h"
#include "raster/Place.h"

#include "otbExtendedFilenameToReaderOptions.h"
#include "otbImageIOFactory.h"

#include <utility>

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
  const bfast::GdalReading quiet;
  if (!bfast::FileExists(name) || bfast::IsFolder(name) || GDALIdentifyDriver(name.c_str(), nullptr) != nullptr)
    return false;
  const ImageIOBase::Pointer reader = ImageIOFactory::CreateImageIO(name.c_str(), ImageIOFactory::ReadMode);
  return reader.IsNotNull() && std::string(reader->GetNameOfClass()) != "GDALImageIO";
}

/** Asks GDAL for what OTB's reader drops, of the same subdataset, resolution and bands. */
bfast::StackDescription DescribeExtended(const ExtendedFilenameToReaderOptions& options)
{
  std::string name = options.GetSimpleFileName();
  if (bfast::ExtensionOf(name) == ".zarr" || bfast::IsFolderOfRasters(name))
    bfast::Fail("OTB's extended file names do not apply to a folder or a Zarr cube. Give ", name, " without ?&.");
  if (const GDALDatasetUniquePtr file = bfast::OpenRaster(name);
      file->GetRasterCount() == 0 || options.GetSubDatasetIndex() > 0)
    if (const std::vector<std::string> parts = bfast::ListSubdatasets(*file);
        options.GetSubDatasetIndex() < parts.size())
      name = parts[options.GetSubDatasetIndex()];
  bfast::StackDescription stack = bfast::DescribeRaster(name);
  if (stack.storage->driver == "netCDF" && stack.geoTransform &&
      !bfast::CompareGrids(bfast::DescribeStack(name), stack).empty())
    stack.warnings.push_back("OTB's reader does not put the axes of " + name + " in order. Give its plain file name.");
  if (const unsigned halvings = options.GetResolutionFactor(); halvings > 0)
  {
    // OTB decimates by itself, so the file's mask bands no longer apply.
    if (stack.hasCommonMask || stack.bands[0].hasOwnMask)
      bfast::Fail(name, " has mask bands, which resol would ignore. Resample it with gdal_translate -outsize.");
    bfast::Place::Of(stack).Cut(0, 0, std::ldexp(1, static_cast<int>(halvings))).SetOn(stack);
  }
  if (options.GetSkipCarto())
    bfast::Place().SetOn(stack);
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

BFASTStackImage::Pointer ImageOf(const bfast::StackDescription& file)
{
  const auto image = BFASTStackImage::New();
  image->SetDescription(file);
  return image;
}

/** Whether the options may change more than DescribeExtended tells: the pixels, or the sensor model. */
bool NeedsOtbsReader(const ExtendedFilenameToReaderOptions& options, const bfast::StackDescription& stack)
{
  return options.ResolutionFactorIsSet() || options.SubDatasetIndexIsSet() || options.ExtGEOMFileNameIsSet() ||
         !stack.rpc.empty();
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

/** Completes the description of an extended file name. */
itk::ImageBase<2>* OpenThroughOtb(InputImageParameter& parameter, bfast::StackDescription& stack)
{
  parameter.SetFromFileName(bfast::ToGdalName(parameter.GetFileName()));
  // OTB's reader keeps the file that it opens now.
  const bfast::DeflateCheck check;
  itk::ImageBase<2>* image = ReadAsStored(parameter, stack);
  stack.width = static_cast<int>(image->GetLargestPossibleRegion().GetSize(0));
  stack.height = static_cast<int>(image->GetLargestPossibleRegion().GetSize(1));
  if (bfast::IsRemote(stack.name))
    stack.warnings.push_back("OTB's reader does not retry a server's faults, and in some formats reads them as zeros. "
                             "Give the address of " +
                             stack.name + " without ?&.");
  return image;
}
} // namespace

bool BFASTInput::IsReadInBlocks() const
{
  return dynamic_cast<const BFASTStackImage*>(image.GetPointer()) != nullptr;
}

std::string BFASTInput::FileNameOf(Application& application, const std::string& key)
{
  auto& parameter = dynamic_cast<InputImageParameter&>(*application.GetParameterByKey(key));
  return HoldsImage(parameter) ? "" : parameter.GetFileName();
}

BFASTInput::BFASTInput(Application& application, const std::string& key, const std::string& variable)
{
  auto& parameter = dynamic_cast<InputImageParameter&>(*application.GetParameterByKey(key));
  const std::string name = parameter.GetFileName();
  const auto parsed = ExtendedFilenameToReaderOptions::New();
  // The query of an address is not for OTB.
  const bool isAddress = name.rfind("/vsi", 0) == 0 || bfast::IsRemote(bfast::ToGdalName(name));
  parsed->SetExtendedFileName(isAddress && name.find("?&") == std::string::npos ? name.substr(0, name.find('?'))
                                                                                : name);
  const bool inMemory = HoldsImage(parameter);
  givenName = inMemory ? "" : name;
  const bool isExtended = name.find("?&") != std::string::npos || !parsed->GetOptionMap().empty();
  const bool isOtbsOwn = !inMemory && !isAddress && IsOtbsOwn(parsed->GetSimpleFileName());
  if (!inMemory && !isExtended && !isOtbsOwn)
  {
    description = bfast::DescribeVariable(name, variable);
    image = ImageOf(description);
    return;
  }

  if (!variable.empty())
    bfast::Fail("variable applies only to a plain file name. Through OTB's pipeline, select the bands beforehand.");
  if (inMemory || isOtbsOwn)
  {
    // The parameter opens a file only when it is asked for a type.
    image = inMemory ? parameter.GetImage() : parameter.GetDoubleVectorImage();
    image->UpdateOutputInformation();
    description = bfast::DescribeImage(*image);
    if (!inMemory)
      description.files = {parsed->GetSimpleFileName()};
  }
  else
  {
    parsed->SetExtendedFileName(bfast::ToGdalName(name));
    description = DescribeExtended(*parsed);
    if (NeedsOtbsReader(*parsed, description))
      image = OpenThroughOtb(parameter, description);
    else
      image = ImageOf(description);
  }
  options = isExtended ? name.substr(name.find('?')) : "";
}
} // namespace otb::Wrapper
