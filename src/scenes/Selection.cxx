#include "scenes/Selection.h"

#include "scenes/Passes.h"
#include "scenes/catalogue/Asset.h"
#include "scenes/catalogue/Instant.h"
#include "scenes/catalogue/Search.h"
#include "scenes/products/Discovery.h"
#include "scenes/products/Duplicates.h"
#include "text/DayNumber.h"
#include "text/Text.h"

#include <set>

namespace bfast::scenes
{
namespace
{
Query QueryOf(const StackRequest& request, const std::vector<DegreeBox>& boxes)
{
  // A pass across midnight is one observation, so its other part is asked for too.
  constexpr double RestOfPass = 10 * 60;
  Query query{GroupForSearch(boxes), ""};
  // Not every server takes an open end.
  if (request.from || request.to)
    query.period = FormatInstant(SecondsPerDay * DayNumber(request.from.value_or(Date{1972, 1, 2})) - RestOfPass) +
                   '/' +
                   FormatInstant(SecondsPerDay * (DayNumber(request.to.value_or(Date{2099, 1, 1})) + 1) + RestOfPass);
  return query;
}

std::vector<Product> SearchCatalogue(const StackRequest& request, StacReader& reader, Findings& findings)
{
  const Service service = Service::Of(*request.catalogue);
  service.Use();
  const std::vector<std::string> collections =
      !request.collections.empty() ? request.collections
                                   : ChooseCollections(service, request.sensors, request.index.IsOfRadar());
  std::vector<Product> items = Search(service, collections, reader, findings);
  if (items.empty() && request.inputs.empty() && findings.faults.empty())
    Fail("The search has found no scenes. Check aoi, from, to and collections.");
  return items;
}

/** Drops the products that are not wanted, and says how many. Throws Error with `refusal` if those are all. */
void Narrow(std::vector<Product>& products, const std::function<bool(const Product&)>& isWanted,
            const std::string& reason, const std::string& refusal, Findings& findings)
{
  const auto others = std::stable_partition(products.begin(), products.end(), isWanted);
  if (others == products.begin())
  {
    findings.Settle(false);
    Fail(refusal);
  }
  std::vector<std::string> names;
  std::transform(others, products.end(), std::back_inserter(names), [](const Product& some) { return some.name; });
  if (!names.empty())
    findings.remark(Concatenate("Left out ", CountOf(names.size(), "product"), ", as ", reason, ": ", ListSome(names)));
  products.erase(others, products.end());
}

void KeepPeriod(const StackRequest& request, Discovery& found, Findings& findings)
{
  std::multiset<std::string> otherDays;
  for (const Date& day : found.unopenedDays)
    otherDays.insert(day.ToString());
  std::vector<Identity> atEnds;
  for (const Product& product : found.products)
    if (IsInPeriod(request, product.identity.day) && !IsInPeriod(request, product.identity.day, -1))
      atEnds.push_back(product.identity);
  const auto isOutside = [&](const Product& product)
  {
    const Identity& own = product.identity;
    const auto continues = [&](const Identity& other)
    { return StraddleMidnight(own, other) || StraddleMidnight(other, own); };
    if (IsInPeriod(request, own.day) || std::any_of(atEnds.begin(), atEnds.end(), continues))
      return false;
    otherDays.insert(own.day.ToString());
    return true;
  };
  DropIf(found.products, isOutside);
  if (found.products.empty())
  {
    findings.Settle(false);
    if (otherDays.empty())
      Fail("il holds no products.");
    Fail("No scene lies between from and to: the ", otherDays.size(), " products are of ", *otherDays.begin(), " to ",
         *otherDays.rbegin(), '.');
  }
  if (!otherDays.empty())
    findings.remark(Concatenate("Products outside the period: ", otherDays.size()));
}

void KeepKinds(const StackRequest& request, std::vector<Product>& products, Findings& findings)
{
  std::set<std::string> satellites;
  for (const Product& product : products)
    satellites.insert(product.identity.satellites.begin(), product.identity.satellites.end());
  const auto isChosen = [&](const Product& product) { return request.sensors.Include(product.identity.satellites); };
  Narrow(products, isChosen, "they are of other sensors",
         "No scene is of the chosen sensors. They are of " + ListSome({satellites.begin(), satellites.end()}) + '.',
         findings);

  const auto isPlacedWell = [&](const Product& product)
  { return request.takesSecondTier || !product.identity.isSecondTier; };
  Narrow(products, isPlacedWell, "they are of Tier 2", "All scenes are of Tier 2, and tier2 is false.", findings);

  const std::vector<Role> needed = request.index.Roles();
  std::set<Role> offered;
  for (const Product& product : products)
    offered.insert(product.identity.roles.begin(), product.identity.roles.end());
  const auto hasBands = [&](const Product& product)
  {
    const std::vector<Role>& own = product.identity.roles;
    return std::all_of(needed.begin(), needed.end(),
                       [&](Role role) { return std::count(own.begin(), own.end(), role) > 0; });
  };
  Narrow(products, hasBands, "they do not have the index's bands",
         Concatenate("index ", request.index.key, " needs the bands ", Join(NamesOf(needed), ", "),
                     ", and no product has them. They have ",
                     offered.empty() ? "only the temperature" : Join(NamesOf({offered.begin(), offered.end()}), ", "),
                     '.'),
         findings);

  // A composite of 250 m is another kind of observation than a scene.
  const auto isModis = [](const Product& product) { return ShareSatellite(product.identity.satellites, {"modis"}); };
  if (request.sensors.AreChosen() || std::all_of(products.begin(), products.end(), isModis) ||
      std::none_of(products.begin(), products.end(), isModis))
    return;
  DropIf(products, isModis);
  findings.warnings.emplace_back(
      "MODIS's composites are left out, as there are finer scenes. To take them, name modis in sensors.");
}

/** Spares a server the requests for scenes that lie elsewhere by their items' own word. */
std::vector<std::string> DropDistantItems(std::vector<Product>& products, const std::vector<DegreeBox>& boxes)
{
  constexpr double Margin = 0.1;
  std::vector<std::string> names;
  const auto isFar = [&](const Product& item)
  {
    if (boxes.empty() || !item.bounds || !item.IsRemote())
      return false;
    const DegreeBox own = DegreeBox::OfItem(*item.bounds);
    if (std::any_of(boxes.begin(), boxes.end(), [&](const DegreeBox& box) { return own.Overlap(box, Margin) > 0; }))
      return false;
    names.push_back(item.name);
    return true;
  };
  DropIf(products, isFar);
  return names;
}
} // namespace

Selection SelectProducts(const StackRequest& request, const std::vector<DegreeBox>& boxes,
                         const std::vector<std::string>& ownFiles, Findings& findings)
{
  ForgetAssets();
  // To tell GDAL to pay is explicit enough for items that the user has picked, but not for all that a search finds.
  const bool hasToldGdal = !request.catalogue && CPLGetConfigOption("AWS_REQUEST_PAYER", nullptr) != nullptr;
  StacReader reader(QueryOf(request, boxes),
                    request.mayPay ? Payment::ForAny
                    : hasToldGdal  ? Payment::ForOwnAddress
                                   : Payment::None,
                    findings);
  Sources sources{request.inputs, {}, ownFiles, [&](const Identity& some) {
                    return IsInPeriod(request, some.day, IsNearMidnight(some) ? 1 : 0);
                  }};
  if (request.catalogue)
    sources.items = SearchCatalogue(request, reader, findings);
  Discovery found = FindProducts(std::move(sources), reader, findings);
  KeepPeriod(request, found, findings);
  KeepKinds(request, found.products, findings);
  request.offsets.RequireUse(found.products);

  Selection selection{std::move(found.products), std::move(found.files), {}};
  selection.elsewhere = DropDistantItems(selection.products, boxes);
  DropDuplicates(selection.products, NeedsOf(request, request.resolution), findings);
  return selection;
}

Needs NeedsOf(const StackRequest& request, std::optional<double> pixelSize)
{
  return {request.index.Roles(), pixelSize, request.index.key, request.kept};
}

bool IsInPeriod(const StackRequest& request, const Date& day, int slackDays)
{
  return (!request.from || DayNumber(day) >= DayNumber(*request.from) - slackDays) &&
         (!request.to || DayNumber(day) <= DayNumber(*request.to) + slackDays);
}
} // namespace bfast::scenes
