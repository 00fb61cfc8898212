#include "scenes/catalogue/Stac.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "text/Text.h"

#include <filesystem>

namespace bfast::scenes
{
namespace
{
using JsonType = CPLJSONObject::Type;

std::string Resolve(const std::string& href, const std::string& document)
{
  for (const auto& [scheme, prefix] :
       {std::pair<std::string, std::string>("s3://", "/vsis3/"), {"gs://", "/vsigs/"}, {"file://", ""}})
    if (href.rfind(scheme, 0) == 0)
      return prefix + href.substr(scheme.size());
  if (ToGdalName(href) != href)
    return ToGdalName(href);
  // Of an address, the scheme and host; of a file in an archive, the prefix that may end in two slashes.
  const std::string base = WithoutQuery(document);
  const std::size_t scheme = base.find("://");
  const std::size_t root = scheme != std::string::npos  ? std::min(base.size(), base.find('/', scheme + 3))
                           : base.rfind("/vsi", 0) == 0 ? base.rfind("//") + 1
                                                        : 0;
  const std::filesystem::path path = std::filesystem::path(base.substr(root)).parent_path() / href;
  if (href[0] == '/')
    return IsRemote(base) ? base.substr(0, root) + href : href;
  // Only the system can follow .. out of a linked folder.
  return base.rfind("/vsi", 0) == 0 ? base.substr(0, root) + path.lexically_normal().string() : path.string();
}

/** Reads the raster extension's first form, or that of STAC 1.1. */
std::optional<double> FactorOf(const CPLJSONObject& asset, const std::string& name, const std::string& file)
{
  const auto first = [&](const char* list)
  { return asset.GetArray(list).Size() > 0 ? asset.GetArray(list)[0] : CPLJSONObject(); };
  for (const CPLJSONObject& value :
       {first("raster:bands")[name], first("bands")["raster:" + name], asset["raster:" + name]})
    if (value.IsValid() && value.GetType() != JsonType::Null)
      return RequireNumber(value.ToString(), name + " of the asset " + asset.GetName(), file);
  return std::nullopt;
}

Product ReadItem(const CPLJSONObject& json, const std::string& file)
{
  Product item{nullptr, json.GetString("id"), WithoutQuery(file)};
  Metadata& properties = item.properties.emplace();
  for (const CPLJSONObject& property : json["properties"].GetChildren())
    if (property.GetType() != JsonType::Object && property.GetType() != JsonType::Array)
      properties[property.GetName()] = property.ToString();
  for (const CPLJSONObject& asset : json["assets"].GetChildren())
    if (const std::string href = asset.GetString("href"); !href.empty())
      if (const std::string part = Resolve(href, file); IsRemote(part) || FileExists(part))
        item.parts[KeyOfPart(asset.GetName())] = {part, FactorOf(asset, "scale", file),
                                                  FactorOf(asset, "offset", file)};
  if (const CPLJSONArray box = json.GetArray("bbox"); box.IsValid() && box.Size() == 4)
    item.bounds = {{box[0].ToDouble(), box[1].ToDouble(), box[2].ToDouble(), box[3].ToDouble()}};

  const std::string time = ItemOrEmpty(properties, "datetime");
  try
  {
    item.identity = {ReadDay(time.empty() ? ItemOrEmpty(properties, "start_datetime") : time), item.name};
  }
  catch (const Error& fault)
  {
    Fail("The item ", Quote(item.name), " in ", item.place, ": ", fault.what());
  }
  return item;
}

bool IsItem(const CPLJSONObject& json)
{
  return json["assets"].IsValid() && json["properties"].IsValid() && json.GetString("type") != "Collection";
}

void ReadLinks(const CPLJSONObject& json, const std::string& file, StacContents& contents)
{
  for (const CPLJSONObject& link : json.GetArray("links"))
  {
    const std::string relation = link.GetString("rel");
    const std::string href = link.GetString("href");
    // A saved page was saved to be used as it is.
    if (relation == "next" && (!IsRemote(file) || link.GetString("method", "GET") != "GET"))
      contents.warnings.push_back(WithoutQuery(file) + " is one page of a search. Its further pages are not read.");
    else if (!href.empty() && (relation == "next" || relation == "item" || relation == "child"))
      contents.links.push_back(Resolve(href, file));
  }
}
} // namespace

std::optional<StacContents> ReadStac(const std::string& file)
{
  const std::string text = ReadText(file);
  if (text.find("\"stac_version\"") == std::string::npos && text.find("\"assets\"") == std::string::npos &&
      text.find("\"links\"") == std::string::npos)
    return std::nullopt;
  const CPLJSONObject json = ParseJson(text, file);
  StacContents contents;
  const bool isList = json.GetType() == JsonType::Array;
  if (!isList && IsItem(json))
    return StacContents{{ReadItem(json, file)}, {}, {}};
  for (const CPLJSONObject& member : isList ? json.ToArray() : json.GetArray("features"))
    if (IsItem(member))
      contents.items.push_back(ReadItem(member, file));
    else
      contents.warnings.push_back(Concatenate("The entry ", Quote(member.GetString("id")), " of ", WithoutQuery(file),
                                              " is no STAC item with assets, and is passed over."));
  if (!isList)
    ReadLinks(json, file, contents);
  return contents;
}
} // namespace bfast::scenes
