#include "dates/Sidecars.h"

#include "bfast/Error.h"
#include "dates/DatesFile.h"
#include "raster/Gdal.h"
#include "raster/Storage.h"
#include "text/DateText.h"
#include "text/Text.h"

#include <cpl_json.h>

#include <filesystem>

namespace bfast
{
std::optional<FoundDates> ReadDatesBeside(const StackDescription& stack, const char* name)
{
  const bool isFolder = stack.storage && stack.storage->IsFolder();
  const std::filesystem::path file = stack.files.at(0).substr(0, stack.files[0].find_last_not_of('/') + 1);
  const std::string path = (isFolder ? std::filesystem::path(stack.name) : file.parent_path()) / name;
  if (!FileExists(path))
    return std::nullopt;
  return FoundDates{ReadDatesOfStack(path, stack, Listing::OfFile), path, path};
}

std::optional<FoundDates> ReadTerraDates(const StackDescription& stack)
{
  const std::string path = stack.files.at(0) + ".aux.json";
  if ((stack.storage && stack.storage->IsFolder()) || !FileExists(path))
    return std::nullopt;
  const GdalReading reading;
  CPLJSONDocument document;
  reading.Require(document.Load(WithRetries(path)), path);
  const CPLJSONObject root = document.GetRoot();
  const bool inYears = root.GetString("timestep").rfind("year", 0) == 0;
  std::vector<std::string> texts;
  for (const CPLJSONObject& time : root.GetArray("time"))
    texts.push_back(inYears && time.GetType() != CPLJSONObject::Type::String ? FormatNumber(time.ToDouble())
                                                                             : MendTerraDate(time.ToString()));
  const std::vector<PlacedText> placed = PlaceInBands(texts);
  if (!HoldsDates(ChooseAcquisitions(placed)))
    return std::nullopt;
  const std::vector<Moment> all = ReadDates(placed, "In " + path);
  if (static_cast<int>(all.size()) != StoredBandCount(stack))
    Fail(path, " holds ", all.size(), " dates, but the input has ", StoredBandCount(stack), " bands.");
  return FoundDates{SelectBands(all, stack), path, path};
}

std::string MendTerraDate(const std::string& text)
{
  const std::optional<double> year = ParseNumber(text.substr(0, 4));
  return year && text.size() > 8 && text.compare(4, 4, "-13-") == 0 ? Concatenate(*year + 1, "-1-", text.substr(8))
                                                                    : text;
}
} // namespace bfast
