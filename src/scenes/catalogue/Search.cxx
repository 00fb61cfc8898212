#include "scenes/catalogue/Search.h"

#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "text/Address.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast::scenes
{
namespace
{
/** An API is a catalogue's first page, and what that says of how to search. */
class Api
{
public:
  explicit Api(const Service& service) : m_Service(service)
  {
    const std::size_t query = std::min(service.address.size(), service.address.find('?'));
    m_Query = service.address.substr(query);
    m_Root = service.address.substr(0, service.address.find_last_not_of('/', query - 1) + 1);
    if (const std::string ending = "/search"; EndsWith(m_Root, ending))
      m_Root.resize(m_Root.size() - ending.size());
    const std::string text = ReadText(ToGdalName(m_Root + m_Query));
    if (text.find("\"links\"") == std::string::npos && text.find("\"features\"") == std::string::npos)
      Fail("catalogue ", m_Root, " is no STAC catalogue. Give the address of its API, which often ends in /v1.");
    for (const CPLJSONObject& link : ParseJson(text, m_Root).GetArray("links"))
      if (link.GetString("rel") == "search" && link.GetString("type") != "text/html" && !link.GetString("href").empty())
        (link.GetString("method") == "POST" ? m_ByPost : m_ByGet) =
            WithKey(AddressOfLink(link.GetString("href"), m_Root + '/'));
  }

  bool CanSearch() const { return !m_ByGet.empty() || !m_ByPost.empty(); }

  /** POST is preferred, as some servers lose a part of a query by GET on the way to its second page. */
  std::vector<Product> Search(const std::vector<std::string>& collections, StacReader& reader) const
  {
    const auto requestsTo = [&](const std::string& address)
    {
      return reader.GetQuery().RequestsTo(WithParameter(address, "collections", Join(collections, ",")),
                                          m_Service.itemsAPage);
    };
    if (!m_ByPost.empty())
      try
      {
        std::vector<Request> requests = requestsTo(m_ByPost);
        for (Request& request : requests)
          request = {m_ByPost, BodyOfQuery(request.address).Format(CPLJSONObject::PrettyFormat::Plain),
                     Metadata{{"Content-Type", "application/json"}}};
        return reader.Follow(requests, m_Service);
      }
      catch (const HttpError& fault)
      {
        if (fault.status != 405 && fault.status != 501)
          throw;
      }
    return reader.Follow(requestsTo(m_ByGet.empty() ? m_ByPost : m_ByGet), m_Service);
  }

  /** A search for a misspelt collection just finds nothing. */
  void RequireCollection(const std::string& name) const
  {
    if (Find("/collections/" + EscapeForQuery(name)))
      return;
    // A server that lists no collections at all says nothing of this one.
    const std::optional<CPLJSONObject> all = Find("/collections");
    if (!all)
      return;
    std::vector<std::string> names;
    for (const CPLJSONObject& collection : all->GetArray("collections"))
      names.push_back(collection.GetString("id"));
    const auto isAlike = [&](const std::string& other)
    { return PlainHeading(other).substr(0, 5) == PlainHeading(name).substr(0, 5); };
    std::stable_partition(names.begin(), names.end(), isAlike);
    if (std::count(names.begin(), names.end(), name) == 0)
      Fail("catalogue ", m_Root, " has no collection ", Quote(name), ". It has ", ListSome(names), '.');
  }

private:
  /** The query of the catalogue's address may be a key, which is for that server alone. */
  std::string WithKey(const std::string& address) const
  {
    const bool needsIt = OriginOf(address) == OriginOf(m_Root) && address.find('?') == std::string::npos;
    return needsIt ? address + m_Query : address;
  }

  std::optional<CPLJSONObject> Find(const std::string& path) const
  {
    try
    {
      return ParseJson(FetchWithLogin({WithKey(m_Root + path)}).bytes, m_Root + path);
    }
    catch (const Error&)
    {
      return std::nullopt;
    }
  }

  const Service& m_Service;
  std::string m_Root, m_Query, m_ByGet, m_ByPost;
};
} // namespace

std::vector<std::string> ChooseCollections(const Service& service, const Sensors& sensors, bool isRadar)
{
  std::vector<std::string> chosen, offered;
  for (const auto& [list, collections] : service.collections)
  {
    std::vector<std::string> satellites = SplitList(offered.emplace_back(list));
    std::transform(satellites.begin(), satellites.end(), satellites.begin(), SatelliteName);
    if (ShareSatellite(satellites, {"sentinel1"}) == isRadar &&
        (sensors.AreChosen() ? sensors.Include(satellites) : chosen.empty()))
      chosen.insert(chosen.end(), collections.begin(), collections.end());
  }
  if (chosen.empty() && !offered.empty())
    Fail("catalogue ", service.address, " is known to have ", Join(offered, ", "),
         ", and none of them suits this index and these sensors. Choose others, or name the collections.");
  return chosen;
}

std::vector<Product> Search(const Service& service, const std::vector<std::string>& collections, StacReader& reader,
                            Findings& findings)
{
  const Api api(service);
  if (api.CanSearch() && collections.empty())
    Fail("collections must name what to search for in ", service.address, ", such as sentinel-2-l2a.");
  std::vector<Product> items =
      api.CanSearch() ? api.Search(collections, reader) : reader.Follow({{service.address}}, service);
  const auto isOfOther = [&](const Product& item)
  {
    const std::string own = item.Property("collection");
    return !own.empty() && !collections.empty() && std::count(collections.begin(), collections.end(), own) == 0;
  };
  if (!api.CanSearch())
    items.erase(std::remove_if(items.begin(), items.end(), isOfOther), items.end());

  std::set<std::string> days;
  std::map<std::string, std::size_t> counts;
  for (const Product& item : items)
  {
    days.insert(item.identity.day.ToString());
    ++counts[item.Property("collection")];
  }
  std::vector<std::string> shares;
  for (const std::string& collection : collections)
  {
    shares.push_back(Concatenate(counts[collection], " in ", Printable(collection)));
    if (counts[collection] == 0 && api.CanSearch())
      api.RequireCollection(collection);
  }
  findings.remark(Concatenate("Found ", CountOf(items.size(), "scene"), " on ", CountOf(days.size(), "date"), " at ",
                              service.address, shares.empty() ? "" : ": ", Join(shares, ", ")));
  return items;
}
} // namespace bfast::scenes
