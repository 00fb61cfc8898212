#include "scenes/catalogue/Stac.h"

#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/catalogue/Item.h"
#include "text/Address.h"
#include "text/Text.h"

#include <algorithm>
#include <filesystem>

namespace bfast::scenes
{
namespace
{
/** Cuts a text into the JSON documents that follow each other in it. GDAL would read the first and drop the rest. */
std::vector<std::string> SplitDocuments(const std::string& text, const std::string& file)
{
  // 0x1E parts the records of a GeoJSON sequence. Lines that were cut from a list still end in commas.
  constexpr const char* Between = " \t\r\n\x1E,";
  std::vector<std::string> documents;
  for (std::size_t end = 0, start = 0; (end = start = text.find_first_not_of(Between, end)) != std::string::npos;)
  {
    if (text[start] == '#' || text.compare(start, 2, "//") == 0)
    {
      end = text.find_first_of("\r\n", start);
      continue;
    }
    if (text[start] != '{' && text[start] != '[')
      Fail("Line ", 1 + std::count(text.data(), text.data() + start, '\n'), " of ", ShowPath(file),
           " holds text that is no JSON document.");
    bool isInString = false;
    for (int depth = 0; end < text.size() && (depth > 0 || end == start); ++end)
      if (const char c = text[end]; isInString && c == '\\')
        ++end;
      else if (c == '"')
        isInString = !isInString;
      else if (!isInString)
        depth += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
    documents.push_back(text.substr(start, end - start));
  }
  return documents;
}

/** Returns the request that a link stands for. With `merge`, its body and headers add to those of the last request. */
Request RequestOfLink(const CPLJSONObject& link, const Request& last)
{
  Request request{AddressOfLink(link.GetString("href"), last.address)};
  const bool merges = link.GetBool("merge");
  if (merges && OriginOf(request.address) == OriginOf(last.address))
    request.headers = last.headers;
  for (const CPLJSONObject& header : link["headers"].GetChildren())
    request.headers[header.GetName()] = request.secrets.emplace_back(header.ToString());
  if (Lowercase(link.GetString("method")) != "post")
    return request;
  request.headers["Content-Type"] = "application/json";
  CPLJSONObject body = merges && last.body ? ParseJson(*last.body, last.address)
                       : merges            ? BodyOfQuery(last.address)
                                           : CPLJSONObject();
  for (const CPLJSONObject& member : link["body"].GetChildren())
  {
    body.Delete(member.GetName());
    body.Add(member.GetName(), member);
  }
  request.body = body.Format(CPLJSONObject::PrettyFormat::Plain);
  return request;
}
} // namespace

std::vector<Request> Query::RequestsTo(std::string address, int itemsAPage) const
{
  address = WithParameter(address, "limit", std::to_string(itemsAPage));
  if (!period.empty())
    address = WithParameter(address, "datetime", period);
  std::vector<Request> requests;
  for (const auto& [west, south, east, north] : boxes)
    requests.push_back({WithParameter(address, "bbox", Concatenate(west, ',', south, ',', east, ',', north))});
  return requests.empty() ? std::vector<Request>{{address}} : requests;
}

CPLJSONObject BodyOfQuery(const std::string& address)
{
  CPLJSONObject body;
  for (const std::string name : {"collections", "ids", "datetime", "bbox", "limit", "intersects", "query"})
  {
    const std::string value = ParameterOf(address, name);
    if (value.empty())
      continue;
    if (name == "datetime")
      body.Add(name, value);
    else if (name == "collections" || name == "ids")
    {
      CPLJSONArray list;
      for (const std::string& entry : SplitList(value))
        list.Add(entry);
      body.Add(name, list);
    }
    else
      body.Add(name, ParseJson(name == "bbox" ? "[[" + value + "]]" : '[' + value + ']', address).ToArray()[0]);
  }
  return body;
}

std::string AddressOfLink(const std::string& href, const std::string& base)
{
  std::string name = Resolve(href, ToGdalName(base));
  std::string address = AddressOf(name);
  if (address.empty())
    return name;
  if (OriginOf(address) != OriginOf(base))
    return address;
  const auto pathOf = [](const std::string& text)
  { return std::min(text.size(), text.find_first_of("/?", text.find("://") + 3)); };
  return base.substr(0, pathOf(base)) + address.substr(pathOf(address));
}

StacReader::StacReader(Query query, Payment payment, Findings& findings)
  : m_Query(std::move(query)), m_Payment(payment), m_Findings(findings)
{
}

std::optional<std::vector<Product>> StacReader::Read(const std::string& file, const Service& service)
{
  m_Service = &service;
  m_Waiting.clear();
  m_Items.clear();
  if (!ReadDocument({AddressOf(file).empty() ? file : AddressOf(file)}))
    return std::nullopt;
  return Follow({}, service);
}

std::vector<Product> StacReader::Follow(const std::vector<Request>& requests, const Service& service)
{
  m_Service = &service;
  if (!requests.empty())
    m_Waiting.assign(requests.begin(), requests.end());
  for (; !m_Waiting.empty(); m_Waiting.pop_front())
  {
    if (!ReadDocument(m_Waiting.front()))
      Fail(ShowPath(ToGdalName(m_Waiting.front().address)), " is no STAC document, though one links to it.");
    m_Findings.progress(Concatenate("Searching, with ", CountOf(m_Items.size(), "item"), " so far"));
  }
  return std::exchange(m_Items, {});
}

bool StacReader::ReadDocument(const Request& request)
{
  const std::string file = ToGdalName(request.address);
  const std::string place =
      IsRemote(file) ? file : std::filesystem::absolute(ShowPath(file)).lexically_normal().string();
  if (!m_SeenDocuments.insert(Concatenate(place, request.body.value_or(""), Join(request.secrets, " "))).second)
    return true;
  const std::string text =
      IsWebAddress(request.address) ? TextOfDocument(FetchWithLogin(request).bytes) : ReadText(file);
  const auto has = [&](const char* key) { return text.find(key) != std::string::npos; };
  if (!has("\"stac_version\"") && !has("\"assets\"") && !has("\"links\"") && !(IsRemote(file) && has("\"features\"")))
    return false;
  const std::size_t earlier = m_Items.size() + m_Waiting.size() + m_Findings.faults.size();
  for (const std::string& document : SplitDocuments(text, file))
  {
    const CPLJSONObject json = ParseJson(document, file);
    if (json.GetType() != CPLJSONObject::Type::Array && IsItem(json))
      TakeItem(json, file);
    else
    {
      TakeMembers(json, file);
      TakeLinks(json, request);
    }
  }
  if (!IsRemote(file) && m_Items.size() + m_Waiting.size() + m_Findings.faults.size() > earlier)
    m_Files.push_back(file);
  return true;
}

void StacReader::TakeMembers(const CPLJSONObject& json, const std::string& file)
{
  for (const CPLJSONObject& member :
       json.GetType() == CPLJSONObject::Type::Array ? json.ToArray() : json.GetArray("features"))
    if (IsItem(member))
      TakeItem(member, file);
    // A list may also be one of saved pages.
    else if (member["features"].IsValid() && json.GetType() == CPLJSONObject::Type::Array)
      TakeMembers(member, file);
    else
      m_Findings.warnings.push_back(Concatenate("The entry ", Quote(member.GetString("id")), " of ", ShowPath(file),
                                                " is no STAC item with assets, and is passed over."));
}

void StacReader::TakeItem(const CPLJSONObject& json, const std::string& file)
{
  const std::string id = json.GetString("id");
  // A scene turns up in the search of each box that it meets. Its id alone may also be that of another item.
  std::string key = id;
  for (const CPLJSONObject& asset : json["assets"].GetChildren())
    key += asset.GetName() + HideSecrets(asset.GetString("href"));
  if (IsRemote(file) && !m_SeenItems.insert(id + std::to_string(std::hash<std::string>()(key))).second)
    return;
  try
  {
    m_Items.push_back(ReadItem(json, file, ServiceOf(json), m_Payment));
  }
  catch (const Error& fault)
  {
    m_Findings.faults.push_back({Concatenate("The item ", Quote(id), " in ", ShowPath(file), ": ", fault.what()), id});
  }
}

void StacReader::TakeLinks(const CPLJSONObject& json, const Request& request)
{
  if (json.GetType() == CPLJSONObject::Type::Array)
    return;
  for (const CPLJSONObject& link : json.GetArray("links"))
  {
    const std::string relation = link.GetString("rel");
    // Some servers offer each link a second time, for a browser.
    if (link.GetString("href").empty() || link.GetString("type") == "text/html")
      continue;
    // A saved page was saved to be used as it is.
    if (relation == "next" && !IsRemote(ToGdalName(request.address)))
      m_Findings.warnings.push_back(request.address + " is one page of a search. Its further pages are not read.");
    else if (relation == "next" || relation == "item" || relation == "child")
      m_Waiting.push_back(RequestOfLink(link, request));
    else if (relation == "items" && json.GetString("type") == "Collection" && IsWebAddress(request.address))
      for (Request& page :
           m_Query.RequestsTo(AddressOfLink(link.GetString("href"), request.address), m_Service->itemsAPage))
        m_Waiting.push_back(std::move(page));
  }
}

/** An item that was saved still links to its service, whose logins and buckets its assets need. */
const Service& StacReader::ServiceOf(const CPLJSONObject& item)
{
  if (m_Service->isDescribed)
    return *m_Service;
  const Service* service = m_Service;
  for (const CPLJSONObject& link : item.GetArray("links"))
    if (const Service* known = Service::KnownAt(link.GetString("href")))
      service = known;
  if (service != m_Service && m_UsedServices.insert(service->address).second)
    service->Use();
  return *service;
}
} // namespace bfast::scenes
