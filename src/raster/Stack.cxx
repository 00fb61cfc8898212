#include "bfast/Stack.h"

#include "bfast/Error.h"
#include "bfast/Settings.h"
#include "raster/Describe.h"
#include "raster/Variables.h"

#include <algorithm>
#include <set>

namespace bfast
{
std::vector<BandEncoding> StackDescription::Encodings() const
{
  std::vector<BandEncoding> encodings(bands.size());
  std::transform(bands.begin(), bands.end(), encodings.begin(), [](const auto& band) { return band.encoding; });
  return encodings;
}

void RequireBandLimit(const std::string& name, std::uint64_t bandCount)
{
  if (bandCount > MaxBands)
    Fail(name, " has ", bandCount, " bands; the limit is ", MaxBands, '.');
}

const BandDescription& BandOf(const BandSource& source)
{
  return source.stack->bands.at(source.band);
}

const BandSource* StoredBandOf(const BandDescription& band)
{
  const BandSource* source = nullptr;
  for (const BandDescription* step = &band; !step->sources.empty(); step = &BandOf(*source))
    source = step->sources.data();
  return source;
}

std::vector<const StackDescription*> RastersOf(const StackDescription& stack, const std::vector<int>& bands)
{
  std::vector<const StackDescription*> rasters{&stack};
  std::set<const StackDescription*> listed;
  std::vector<const BandDescription*> waiting(bands.size());
  std::transform(bands.begin(), bands.end(), waiting.begin(), [&](int band) { return &stack.bands.at(band); });
  for (std::size_t next = 0; next < waiting.size(); ++next)
    for (const BandSource& source : waiting[next]->sources)
    {
      waiting.push_back(&BandOf(source));
      if (listed.insert(source.stack.get()).second)
        rasters.push_back(source.stack.get());
    }
  return rasters;
}

void InheritFromSources(BandDescription& band)
{
  if (band.sources.empty())
    return;
  const auto labelOf = [](const BandSource& source) -> const std::string&
  { return BandOf(source).description.empty() ? BandOf(source).sourceDescription : BandOf(source).description; };
  const BandSource& first = band.sources[0];
  band.sourceFiles = BandOf(first).sourceFiles;
  band.sourceFiles.insert(band.sourceFiles.begin(), first.stack->name);
  band.variable = band.variable.empty() ? BandOf(first).variable : band.variable;
  // The tiles of a mosaic may be described otherwise.
  const auto agrees = [&](const BandSource& tile) { return labelOf(tile) == labelOf(first); };
  if (std::all_of(band.sources.begin(), band.sources.end(), agrees))
    band.sourceDescription = labelOf(first);

  if (!first.keepsValues)
    return;
  const BandEncoding& stored = BandOf(first).encoding;
  band.encoding.validMin = stored.validMin;
  band.encoding.validMax = stored.validMax;
  if (!stored.furtherNoData.empty())
    band.encoding.furtherNoData = stored.furtherNoData;
}

StackDescription DescribeFile(const std::string& name, const std::string& variable)
{
  std::optional<StackDescription> cube = DescribeCube(name, variable);
  return cube ? std::move(*cube) : DescribeRaster(name, -1, variable);
}

StackDescription DescribeVariable(const std::string& name, const std::string& variable)
{
  const std::string address = ToGdalName(name);
  if (IsFolderOfRasters(address))
    return DescribeFolder(address, variable);
  StackDescription stack = DescribeFile(address, variable);
  SelectVariable(stack, variable);
  return stack;
}

StackDescription DescribeStack(const std::string& name, int overview)
{
  return overview < 0 ? DescribeVariable(name, {}) : DescribeRaster(ToGdalName(name), overview);
}
} // namespace bfast
