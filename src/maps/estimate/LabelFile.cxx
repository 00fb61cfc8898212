#include "maps/estimate/LabelFile.h"

#include "bfast/Error.h"
#include "geo/PointTable.h"

#include <ogrsf_frmts.h>

#include <algorithm>

namespace bfast::maps
{
namespace
{
/** This returns the table that the finder recognises, if there is one. */
using SheetReader = std::function<std::optional<Sheet>(const Sheet::StartFinder&)>;

/** Returns the first row below so many of a sample's four headings. */
std::optional<std::size_t> FindFirstPoint(const Sheet::Rows& rows, std::ptrdiff_t leastHeadings)
{
  constexpr std::array Headings{"stratum", "stratumha", "map", "reference"};
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    const auto isThere = [&](const char* heading) { return FindHeading(rows[i].cells, {heading}).has_value(); };
    if (std::count_if(Headings.begin(), Headings.end(), isThere) >= leastHeadings)
      return i + 1;
  }
  return std::nullopt;
}

/** A table with only some of the headings is read too, so that the message can name one that it lacks. */
CountedLabels FindAndCount(const SheetReader& read, const std::string& name)
{
  for (const std::ptrdiff_t least : {4, 2})
    if (std::optional<Sheet> sheet = read([=](const Sheet::Rows& rows) { return FindFirstPoint(rows, least); }))
      return CountLabels(std::move(*sheet), name);
  Fail(name, " has no row of headings that belongs to a sample. ", ColumnsOfASample);
}

std::optional<Sheet> ReadLayers(GDALDataset& dataset, const std::string& path, const std::string& layerName,
                                const Sheet::StartFinder& findStart)
{
  const GdalReading reading;
  std::vector<std::string> names;
  for (OGRLayer* layer : dataset.GetLayers())
    names.push_back(Quote(layer->GetName()));
  const OGRLayer* named = layerName.empty() ? nullptr : dataset.GetLayerByName(layerName.c_str());
  if (!layerName.empty() && named == nullptr)
    Fail(path, " has no layer ", Quote(layerName), ", only ", ListSome(names), '.');
  std::optional<Sheet> found;
  for (OGRLayer* layer : dataset.GetLayers())
  {
    if (named != nullptr && layer != named)
      continue;
    std::optional<Sheet> sheet = Sheet::FromRows(RowsOfLayer(*layer), path, findStart);
    if (sheet && found)
      Fail(path, " has samples in several of its layers ", ListSome(names), ". Pick one with -layer.");
    if (sheet)
      found = std::move(sheet);
  }
  reading.Require(true, path);
  return found;
}

/** Plain text is not read through OGR, which would miss a title row or take it for the headings. */
SheetReader OpenTable(const std::string& path, const std::string& layer, std::vector<std::string>& files)
{
  files = {path};
  if (IsSheetExtension(ExtensionOf(path)))
  {
    if (!layer.empty())
      Fail("layer does not apply to ", path, ", which is one table.");
    return [path, bytes = LoadFile(path, "sample", SIZE_MAX)](const Sheet::StartFinder& findStart)
    { return Sheet::Parse(bytes, path, findStart); };
  }
  const GdalReading reading;
  const std::shared_ptr<GDALDataset> dataset = GDALDatasetUniquePtr(
      GDALDataset::Open(WithRetries(ToGdalName(path)).c_str(), GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR));
  if (!dataset)
    Fail("Cannot open ", path, " as a table, which in plain text must end in .csv, .tsv or .txt: ", reading.First());
  const std::vector<std::string> parts = FilesOf(*dataset);
  files.insert(files.end(), parts.begin(), parts.end());
  return [=](const Sheet::StartFinder& findStart) { return ReadLayers(*dataset, path, layer, findStart); };
}
} // namespace

CountedLabels ReadLabelFile(const std::string& path, const std::string& layer, std::vector<std::string>& files)
{
  return FindAndCount(OpenTable(path, layer, files), path);
}

CountedLabels ParseLabelFile(const std::string& bytes, const std::string& name)
{
  return FindAndCount([&](const Sheet::StartFinder& findStart) { return Sheet::Parse(bytes, name, findStart); }, name);
}

bool HoldsLabels(const std::string& path)
{
  bool hasLabel = false;
  const auto look = [&](const Sheet::Rows& rows)
  {
    const std::optional<std::size_t> start = FindFirstPoint(rows, 4);
    const std::size_t column = start ? FindHeading(rows[*start - 1].cells, {"reference"}).value_or(0) : 0;
    for (std::size_t i = start.value_or(rows.size()); i < rows.size(); ++i)
      hasLabel = hasLabel || (column < rows[i].cells.size() && !rows[i].cells[column].empty());
    return start;
  };
  try
  {
    std::vector<std::string> files;
    OpenTable(path, "", files)(look);
  }
  catch (const Error&)
  {
    // A file that is missing has no labels, and those of a faulty one were seen before the fault ended the reading.
  }
  return hasLabel;
}
} // namespace bfast::maps
