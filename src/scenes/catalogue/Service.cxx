#include "scenes/catalogue/Service.h"

#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/catalogue/Gate.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast::scenes
{
namespace
{
/** A misspelt key would silently leave a service without its login or its limit. */
void RequireKnownKeys(const CPLJSONObject& json, const std::vector<std::string>& keys, const std::string& file)
{
  for (const CPLJSONObject& member : json.GetChildren())
    if (std::count(keys.begin(), keys.end(), member.GetName()) == 0)
      Fail(file, " has the key ", Quote(member.GetName()), ", which is none of ", Join(keys, ", "), '.');
}

/** Takes a list of texts, or a single one. */
std::vector<std::string> TextsOf(const CPLJSONObject& json)
{
  if (json.GetType() == CPLJSONObject::Type::String)
    return {json.ToString()};
  std::vector<std::string> texts;
  for (const CPLJSONObject& member : json.ToArray())
    texts.push_back(member.ToString());
  return texts;
}

int ReadCount(const CPLJSONObject& json, const std::string& file)
{
  const double count = RequireNumber(json.ToString(), json.GetName(), file);
  if (!(count >= 1 && count <= 1e6))
    Fail(file, ": ", json.GetName(), " must be 1 or more, not ", count, '.');
  return static_cast<int>(count);
}

LoginRule ReadLogin(const CPLJSONObject& json, const std::string& file)
{
  RequireKnownKeys(json, {"kind", "hosts", "address", "client", "user", "secret"}, file);
  const std::map<std::string, LoginRule::Kind> kinds{{"token", LoginRule::Kind::Token},
                                                     {"password", LoginRule::Kind::Password},
                                                     {"signature", LoginRule::Kind::Signature}};
  const auto kind = kinds.find(json.GetString("kind"));
  if (kind == kinds.end())
    Fail(file, ": the kind of login must be token, password or signature.");
  LoginRule rule{kind->second,           TextsOf(json["hosts"]),  json.GetString("address"), json.GetString("client"),
                 json.GetString("user"), json.GetString("secret")};
  if (rule.hosts.empty() || !std::all_of(rule.hosts.begin(), rule.hosts.end(), IsWebAddress))
    Fail(file, ": the login needs the hosts that it is for, such as https://example.org.");
  if (rule.kind != LoginRule::Kind::Token && !IsWebAddress(rule.address))
    Fail(file, ": the login needs the address that hands out tokens.");
  return rule;
}

Service::Bucket ReadBucket(const CPLJSONObject& json, const std::string& file)
{
  RequireKnownKeys(json, {"name", "billed", "options"}, file);
  Service::Bucket bucket{json.GetString("name"), json.GetBool("billed"), {}};
  for (const CPLJSONObject& option : json["options"].GetChildren())
  {
    const std::string text = option.ToString();
    const bool isVariable = text.rfind('$', 0) == 0;
    const std::string value = isVariable ? CPLGetConfigOption(text.c_str() + 1, "") : text;
    bucket.options[option.GetName()] = value;
    if (isVariable && value.empty())
      bucket.missingKeys.push_back(text.substr(1));
  }
  return bucket;
}

Service ReadService(const CPLJSONObject& json, const std::string& file)
{
  RequireKnownKeys(json, {"address", "collections", "limit", "connections", "login", "bucket"}, file);
  Service service{json.GetString("address"), true};
  if (!IsWebAddress(service.address))
    Fail(file, " lacks the address of the catalogue, which begins with http.");
  for (const CPLJSONObject& entry : json["collections"].GetChildren())
    service.collections.emplace_back(entry.GetName(), TextsOf(entry));
  if (json["limit"].IsValid())
    service.itemsAPage = ReadCount(json["limit"], file);
  if (json["connections"].IsValid())
    service.connections = ReadCount(json["connections"], file);
  if (json["login"].IsValid())
    service.login = ReadLogin(json["login"], file);
  service.bucket = ReadBucket(json["bucket"], file);
  return service;
}

const std::vector<std::pair<std::string, Service>>& KnownServices()
{
  static const auto services = []
  {
    constexpr const char* Text =
#include "services.json.inc"
        ;
    std::vector<std::pair<std::string, Service>> all;
    for (const CPLJSONObject& json : ParseJson(Text, "services.json").GetChildren())
      all.emplace_back(json.GetName(), ReadService(json, json.GetName()));
    return all;
  }();
  return services;
}
} // namespace

Service Service::Of(const std::string& given)
{
  // So planetary-computer and earth-search do as well.
  for (const auto& [name, known] : KnownServices())
    if (PlainHeading(given) == name || PlainHeading(given) == name + "computer")
      return known;
  if (IsWebAddress(given))
  {
    const Service* known = KnownAt(given);
    Service service = known != nullptr ? *known : Service();
    service.address = given;
    return service;
  }
  if (!FileExists(given) || IsFolder(given))
    Fail("catalogue must be an address, a file or one of ", Join(ShortNames(), ", "), ", not ", Quote(given), '.');
  const CPLJSONObject json = ParseJson(ReadText(given), given);
  return json["links"].IsValid() || json["features"].IsValid() ? Service{given} : ReadService(json, given);
}

const Service* Service::KnownAt(const std::string& address)
{
  for (const auto& [name, known] : KnownServices())
    if ((address + '/').rfind(known.address + '/', 0) == 0)
      return &known;
  return nullptr;
}

std::vector<std::string> Service::ShortNames()
{
  std::vector<std::string> names;
  for (const auto& [name, known] : KnownServices())
    names.push_back(name);
  return names;
}

void Service::Use() const
{
  if (login)
    UseLogin(*login);
  if (connections)
    for (const std::string& host : login ? login->hosts : std::vector{address})
      Gate::To(host).LimitTo(*connections);
  for (const auto& [key, value] : bucket.missingKeys.empty() ? bucket.options : Metadata())
    VSISetPathSpecificOption(("/vsis3/" + bucket.name + '/').c_str(), key.c_str(), value.c_str());
}
} // namespace bfast::scenes
