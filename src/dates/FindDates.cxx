#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "core/Text.h"
#include "dates/DateText.h"
#include "dates/Decoding.h"
#include "dates/NetcdfTime.h"
#include "raster/Gdal.h"

#include <cpl_json.h>

#include <algorithm>
#include <filesystem>
#include <functional>

namespace bfast
{
namespace
{
namespace fs = std::filesystem;
using TextOfBand = std::function<std::string(const BandDescription&)>;

/** Empty where the texts hold no dates, or the same one in all: that is a product's name, not an acquisition. */
std::optional<FoundDates> FromBandTexts(const std::vector<std::string>& texts, const std::string& origin)
{
  std::vector<PlacedText> placed;
  bool anyDate = false;
  for (const std::string& text : texts)
  {
    placed.push_back({DecodeText(text), Concatenate("band ", placed.size() + 1)});
    // Among numbered bands, some numbers look like years.
    const DateReading reading = ReadDate(placed.back().text);
    anyDate = anyDate || reading.kind == DateReading::Kind::Calendar || (reading && placed.size() == 1);
  }
  if (!anyDate)
    return std::nullopt;
  const std::vector<Moment> moments = ReadDates(placed, "In " + origin);
  const auto isFirst = [&](const Moment& moment) { return moment.Coincides(moments[0]); };
  if (moments.size() > 1 && std::all_of(moments.begin(), moments.end(), isFirst))
    return std::nullopt;
  FoundDates found;
  found.axis.moments = moments;
  found.origin = origin;
  return found;
}

std::optional<FoundDates> FromBands(const StackDescription& stack, const std::string& origin, const TextOfBand& textOf)
{
  std::vector<std::string> texts(stack.bands.size());
  std::transform(stack.bands.begin(), stack.bands.end(), texts.begin(), textOf);
  return FromBandTexts(texts, origin);
}

TextOfBand MetadataItem(const std::string& lowercaseKey)
{
  return [=](const BandDescription& band)
  {
    const auto item = std::find_if(band.metadata.begin(), band.metadata.end(),
                                   [&](const auto& entry) { return Lowercase(entry.first) == lowercaseKey; });
    return item != band.metadata.end() ? item->second : std::string();
  };
}

/** A file's name, or else its folder's: products often come as DATE/ndvi.tif. */
TextOfBand SourceName(std::size_t depth, bool folder)
{
  return [=](const BandDescription& band)
  {
    const fs::path path(depth < band.sourceFiles.size() ? band.sourceFiles[depth] : "");
    return (folder ? path.parent_path() : path).filename().string();
  };
}

/** What lies beside a file lists all its bands, of which the stack may be a selection. */
class Sidecars
{
public:
  explicit Sidecars(const StackDescription& stack) : m_Stack(stack) {}

  std::optional<FoundDates> FromDatesFile(const char* name) const
  {
    const std::string path = (fs::path(m_Stack.files[0]).parent_path() / name).string();
    if (!FileExists(path))
      return std::nullopt;
    return Select({ReadDatesFile(path, FileBandCount()), path, path});
  }

  std::optional<FoundDates> FromTerra() const
  {
    const std::string path = m_Stack.files[0] + ".aux.json";
    if (!FileExists(path))
      return std::nullopt;
    const GdalErrors errors;
    CPLJSONDocument document;
    if (!document.Load(path))
      Fail("Cannot read ", path, ": ", errors.First());
    const CPLJSONObject root = document.GetRoot();
    const bool inYears = root.GetString("timestep").rfind("year", 0) == 0;
    std::vector<std::string> texts;
    for (const CPLJSONObject& time : root.GetArray("time"))
      texts.push_back(inYears && time.GetType() != CPLJSONObject::Type::String ? FormatNumber(time.ToDouble())
                                                                               : time.ToString());
    std::optional<FoundDates> found = FromBandTexts(texts, path);
    if (!found)
      return std::nullopt;
    if (static_cast<int>(texts.size()) != FileBandCount())
      Fail(path, " holds ", texts.size(), " dates, but the input has ", FileBandCount(), " bands.");
    found->file = path;
    return Select(*found);
  }

private:
  int FileBandCount() const { return OpenRaster(m_Stack.name)->GetRasterCount() - (m_Stack.alphaBand != 0 ? 1 : 0); }

  FoundDates Select(const FoundDates& all) const
  {
    FoundDates selected = all;
    selected.axis.moments.clear();
    for (const BandDescription& band : m_Stack.bands)
      selected.axis.moments.push_back(all.axis.moments.at(band.number - 1));
    return selected;
  }

  const StackDescription& m_Stack;
};
} // namespace

FoundDates FindDates(const StackDescription& stack)
{
  std::vector<std::function<std::optional<FoundDates>()>> places{[&] { return ReadNetcdfTime(stack); }};
  const auto lookIn = [&](const std::string& origin, const TextOfBand& textOf)
  { places.emplace_back([=, &stack] { return FromBands(stack, origin, textOf); }); };
  lookIn("the band metadata DATE_TIME", MetadataItem("date_time"));
  lookIn("the band metadata Date", MetadataItem("date"));
  lookIn("the band descriptions", [](const BandDescription& band) { return band.description; });
  lookIn("the band metadata BandName", MetadataItem("bandname"));
  for (std::size_t depth = 0; depth < stack.bands.at(0).sourceFiles.size(); ++depth)
  {
    lookIn("the names of the VRT's sources", SourceName(depth, false));
    lookIn("the folders of the VRT's sources", SourceName(depth, true));
  }
  const Sidecars sidecars(stack);
  if (!stack.files.empty())
  {
    places.emplace_back([&] { return sidecars.FromDatesFile("dates.csv"); });
    places.emplace_back([&] { return sidecars.FromDatesFile("dates.txt"); });
    places.emplace_back([&] { return sidecars.FromTerra(); });
  }
  lookIn("the band descriptions of the VRT's sources",
         [](const BandDescription& band) { return band.sourceDescription; });

  // The first place that holds dates decides: if they are faulty, those of a later place may well be another stack's.
  const char* remedy = "Give -dates FILE, with one date a band, or -freq N for a regular series.";
  for (const auto& look : places)
  {
    try
    {
      if (std::optional<FoundDates> found = look())
        return *found;
    }
    catch (const Error& fault)
    {
      Fail(fault.what(), ' ', remedy);
    }
  }
  if (stack.name.empty())
    Fail("No dates were found in the input: OTB drops band descriptions and band metadata from an image in memory. ",
         remedy);
  Fail("No dates were found for ", stack.name,
       ": not in a netCDF time axis, band metadata, band descriptions or the names of a VRT's sources, and no "
       "dates.csv or dates.txt lies beside it. ",
       remedy);
}
} // namespace bfast
