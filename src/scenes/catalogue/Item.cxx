#include "scenes/catalogue/Item.h"

#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/catalogue/Asset.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/catalogue/Instant.h"
#include "text/Text.h"

#include <filesystem>

namespace bfast::scenes
{
namespace
{
using JsonType = CPLJSONObject::Type;
constexpr std::string_view BucketPrefix = "/vsis3/";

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

/** The storage extension marks a place itself, or the item's own assets, or from its version 2 a scheme. */
bool IsMarkedAsBilled(const CPLJSONObject& place, const CPLJSONObject& properties, bool isOfItem)
{
  for (const CPLJSONObject& scheme : place.GetArray("storage:refs"))
    if (properties["storage:schemes"][scheme.ToString()].GetBool("requester_pays"))
      return true;
  return place.GetBool("storage:requester_pays", isOfItem && properties.GetBool("storage:requester_pays"));
}

/** An asset reader sorts the places of each asset into those that may be read and those that may not. */
struct AssetReader
{
  void Read(const CPLJSONObject& asset, Product& item) const
  {
    const std::string key = KeyOfPart(asset.GetName());
    std::vector<CPLJSONObject> places = asset["alternate"].GetChildren();
    places.insert(places.begin(), asset);
    std::vector<std::string> files, billedFiles;
    for (const CPLJSONObject& place : places)
    {
      const std::string href = place.GetString("href");
      const std::string name = href.empty() ? "" : Resolve(href, document);
      if (name.empty() || (!IsRemote(name) && !FileExists(name)))
        continue;
      const bool isInBucket = name.rfind(Concatenate(BucketPrefix, bucket.name, '/'), 0) == 0;
      const std::string address = AddressOf(name);
      const bool isBilled =
          IsRemote(name) && ((isInBucket && bucket.isBilled) ||
                             IsMarkedAsBilled(place, properties, &place == places.data() || address.empty()));
      // Without an endpoint of its own, GDAL would look for the bucket at Amazon.
      if (isInBucket && !bucket.missingKeys.empty() && CPLGetConfigOption("AWS_S3_ENDPOINT", nullptr) == nullptr)
        item.closedParts[key] = Concatenate("To read it from the bucket ", bucket.name, ", set ",
                                            Join(bucket.missingKeys, " and "), " in the environment.");
      else if (isBilled && payment != Payment::ForAny &&
               !(payment == Payment::ForOwnAddress && &place == places.data()))
        item.closedParts[key] = "Its copy in the cloud is billed to the reader. To pay for that, give -billed true.";
      else
        (isBilled ? billedFiles : files).push_back(address.empty() ? name : NameOfAsset(address));
    }
    for (const std::string& name : billedFiles)
      if (files.emplace_back(name).rfind(BucketPrefix, 0) == 0)
        VSISetPathSpecificOption(name.substr(0, name.find('/', BucketPrefix.size()) + 1).c_str(), "AWS_REQUEST_PAYER",
                                 "requester");
    if (!files.empty())
      item.parts[key] = {files[0], FactorOf(asset, "scale", document), FactorOf(asset, "offset", document),
                         std::vector(files.begin() + 1, files.end())};
  }

  const std::string& document;
  CPLJSONObject properties;
  const Service::Bucket& bucket;
  Payment payment;
};

/** Thousands of items are kept at once, so the assets that no family reads are dropped. */
bool IsOnlyForShow(const CPLJSONObject& asset)
{
  return ExtensionOf(asset.GetString("href")) == ".jpg" || asset.GetString("type") == "image/png" ||
         EndsWith(asset.GetName(), "-jp2");
}
} // namespace

std::string Resolve(const std::string& href, const std::string& document)
{
  for (const auto& [scheme, prefix] :
       {std::pair<std::string, std::string>("s3://", BucketPrefix), {"gs://", "/vsigs/"}, {"file://", ""}})
    if (href.rfind(scheme, 0) == 0)
      return prefix + href.substr(scheme.size());
  if (IsWebAddress(href))
    return ToGdalName(href);
  // Of an address, the scheme and host; of a file in an archive, the prefix that may end in two slashes.
  const std::string base = WithoutQuery(document);
  const std::size_t scheme = base.find("://");
  const std::size_t root = scheme != std::string::npos  ? std::min(base.size(), base.find('/', scheme + 3))
                           : base.rfind("/vsi", 0) == 0 ? base.rfind("//") + 1
                                                        : 0;
  if (href[0] == '/' || href[0] == '?')
    return IsRemote(base) ? base.substr(0, href[0] == '/' ? root : base.size()) + href : href;
  const std::filesystem::path path =
      std::filesystem::path(root < base.size() ? base.substr(root) : "/").parent_path() / href;
  // Only the system can follow .. out of a linked folder.
  return base.rfind("/vsi", 0) == 0 ? base.substr(0, root) + path.lexically_normal().string() : path.string();
}

bool IsItem(const CPLJSONObject& json)
{
  return json["assets"].IsValid() && json["properties"].IsValid() && json.GetString("type") != "Collection";
}

Product ReadItem(const CPLJSONObject& json, const std::string& file, const Service& service, Payment payment)
{
  Product item{nullptr, json.GetString("id"), ShowPath(file)};
  Metadata& properties = item.properties.emplace();
  for (const CPLJSONObject& property : json["properties"].GetChildren())
    if (property.GetType() != JsonType::Object && property.GetType() != JsonType::Array &&
        property.GetName().find("_percentage") == std::string::npos)
      properties[property.GetName()] = property.ToString();
  properties["collection"] = json.GetString("collection");
  const AssetReader assets{file, json["properties"], service.bucket, payment};
  for (const CPLJSONObject& asset : json["assets"].GetChildren())
    if (!IsOnlyForShow(asset))
      assets.Read(asset, item);
  // A box of six numbers also has the lowest and the highest point.
  if (const CPLJSONArray box = json.GetArray("bbox"); box.IsValid() && (box.Size() == 4 || box.Size() == 6))
    item.bounds = {
        {box[0].ToDouble(), box[1].ToDouble(), box[box.Size() / 2].ToDouble(), box[box.Size() / 2 + 1].ToDouble()}};

  const std::string time = item.Property(item.Property("datetime").empty() ? "start_datetime" : "datetime");
  const std::optional<double> instant = ReadInstant(time);
  item.identity = {instant ? DayOfInstant(*instant) : ReadDay(time), item.name};
  item.identity.instant = instant;
  return item;
}
} // namespace bfast::scenes
