#include "bfast/Error.h"
#include "raster/Describe.h"
#include "raster/Vrt.h"
#include "text/Text.h"

#include <cmath>

namespace bfast
{
namespace
{
constexpr const char* FolderRemedy = " Give the sources' folder as the input instead.";

/** Returns what the source declares of its values and the VRT's band does not; empty if nothing. */
std::string DescribeLoss(const StackDescription& vrt, const BandDescription& band, const BandSource& source)
{
  const BandEncoding& shown = band.encoding;
  const BandEncoding& stored = BandOf(source).encoding;
  const bool hasMask = vrt.hasCommonMask || band.hasOwnMask;
  // With a no-data value, a VRT may turn what its source masks into that value; if it copies the source, it does not.
  if ((source.stack->hasCommonMask || BandOf(source).hasOwnMask) && !hasMask && (!shown.noData || source.isVerbatim))
    return Concatenate(source.stack->alphaBand != 0 ? "an alpha" : "a mask", " band, which ", vrt.name,
                       " leaves out: masked values count as data.");
  if (stored.noData && !std::isnan(*stored.noData) && !hasMask && !shown.noData)
    return Concatenate("the no-data value ", FormatNumber(*stored.noData), ", which ", vrt.name, " leaves out.");
  if ((stored.scale != 1 || stored.offset != 0) && shown.scale == 1 && shown.offset == 0)
    return Concatenate("a scale or an offset, which ", vrt.name, " leaves out.");
  if (stored.scale != BandOf(band.sources[0]).encoding.scale ||
      stored.offset != BandOf(band.sources[0]).encoding.offset)
    return Concatenate("another scale or offset than the first tile of ", vrt.name, '.');
  if (source.stack->storage->driver == "ENVI" && IsRemote(source.stack->name) && !source.isVerbatim &&
      !IsRemote(vrt.name))
    return "a format in which GDAL reads a server's fault as zeros. Download it.";
  return {};
}

/** GDAL takes bytes with a flag for unsigned ones, and clamps those of its signed type. */
bool DropsSign(const BandDescription& band, GDALDataType type, const BandSource& source)
{
  if (BandOf(source).encoding.type == SampleType::Int8)
    return band.encoding.type != SampleType::Int8;
  return IsSignedByte(source.stack->storage->types[source.band]) && GDALDataTypeIsSigned(type) == 0;
}

/** Before GDAL 3.8, gdalbuildvrt -separate does so. */
const StackDescription* FindSourceCutToFirstBand(const StackDescription& vrt)
{
  const StackDescription* cut = nullptr;
  for (const BandDescription& band : vrt.bands)
  {
    if (band.sources.size() != 1 || band.sources[0].band != 0)
      return nullptr;
    if (cut == nullptr && band.sources[0].stack->storage->bandCount > 1)
      cut = band.sources[0].stack.get();
  }
  return vrt.bands.size() > 1 ? cut : nullptr;
}
} // namespace

void CheckVrtLosses(StackDescription& vrt, const std::vector<GDALDataType>& types)
{
  if (const StackDescription* cut = FindSourceCutToFirstBand(vrt))
    vrt.warnings.push_back(Concatenate(cut->name, " has ", cut->storage->bandCount, " bands, of which ", vrt.name,
                                       " takes only the first, as of each of its sources.", FolderRemedy));
  std::string firstLoss;
  for (const BandDescription& band : vrt.bands)
    for (const BandSource& source : band.sources)
    {
      if (source.keepsValues && DropsSign(band, types[&band - vrt.bands.data()], source))
        Fail(source.stack->name, " has signed bytes, whose sign ", vrt.name, " drops.", FolderRemedy);
      if (const std::string loss = source.keepsValues && firstLoss.empty() ? DescribeLoss(vrt, band, source) : "";
          !loss.empty())
        firstLoss = Concatenate(source.stack->name, " has ", loss, FolderRemedy);
    }
  if (!firstLoss.empty())
    vrt.warnings.push_back(firstLoss);
}
} // namespace bfast
