#include "scenes/products/Discovery.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/catalogue/Stac.h"
#include "scenes/products/Listing.h"
#include "text/Text.h"

#include <algorithm>
#include <filesystem>
#include <set>

namespace bfast::scenes
{
namespace
{
namespace fs = std::filesystem;

constexpr const char* KnownProducts =
    "Landsat Collection 2 Level 2, Sentinel-2 L2A, HLS 2, THEIA, FORCE, or STAC items "
    "of the first three, under their makers' names";

/** Returns one text for all ways to write a path. */
std::string NormalOf(const std::string& path)
{
  const std::string normal = fs::absolute(ShowPath(path)).lexically_normal();
  return normal.substr(0, std::max<std::size_t>(1, normal.find_last_not_of('/') + 1));
}

std::string Locate(const Product& product)
{
  const bool isNamed = product.place.find(product.name) != std::string::npos;
  return (isNamed ? "" : product.name + " in ") + ShowPath(product.place);
}

/** Returns the day of the product that an archive is named after, if it is named after one. */
std::optional<Date> DayInName(const std::string& archive)
{
  fs::path name = fs::path(WithoutQuery(archive)).stem();
  name = ExtensionOf(name) == ".tar" ? name.stem() : name;
  for (const Family& family : AllFamilies())
    // A product names either its files or, as Sentinel-2 does, its folder.
    for (const std::string& file : {name.string() + "_part.tif", std::string("MTD_MSIL2A.xml")})
      if (const std::optional<Membership> member = family.recogniseFile(name, file))
        try
        {
          Product product{&family, member->product, {}};
          family.identify(product);
          return product.identity.day;
        }
        catch (const Error&)
        {
          return std::nullopt;
        }
  return std::nullopt;
}

class Search
{
public:
  explicit Search(Findings& findings) : m_Findings(findings) {}

  /** Items first: they say more of their assets than the files' names do. */
  void ReadDocuments(const Listing& listing)
  {
    for (const Entry& entry : listing.entries)
      if (const std::string extension = ExtensionOf(entry.path);
          extension == ".json" || extension == ".geojson" || (IsRemote(entry.path) && extension.empty()))
        AddDocument(entry.path, false);
  }

  void GroupFiles(const Listing& listing)
  {
    for (const Entry& entry : listing.entries)
    {
      if (m_Claimed.count(NormalOf(entry.path)) == 0)
        AddFile(entry.path);
      if (m_Claimed.count(NormalOf(entry.path)) != 0)
        m_Stored.insert(entry.stored);
    }
    for (const std::string& archive : listing.unopened)
    {
      Claim(archive);
      m_Stored.insert(archive);
      m_UnopenedDays.push_back(*DayInName(archive));
    }
  }

  /** Returns the outermost files and folders that hold nothing of any product. */
  std::vector<std::string> Leftovers(const Listing& listing, const std::set<std::string>& ownFiles) const
  {
    std::set<std::string> leftovers;
    for (const Entry& entry : listing.entries)
    {
      fs::path shown = entry.shown;
      fs::path place = NormalOf(entry.path);
      if (ownFiles.count(place) != 0 || ExtensionOf(place.stem()) + ExtensionOf(place) == ".aux.xml")
        continue;
      for (; m_Claimed.count(place.parent_path()) == 0 && place.has_relative_path(); place = place.parent_path())
        shown = shown.parent_path();
      bool isAccounted = m_Claimed.count(place) != 0;
      for (; !isAccounted && place.has_relative_path(); place = place.parent_path())
        isAccounted = m_Owned.count(place) != 0;
      if (!isAccounted)
        leftovers.insert(Printable(shown.string()));
    }
    return {leftovers.begin(), leftovers.end()};
  }

  bool HasFoundIn(const std::string& input) const { return m_Claimed.count(NormalOf(input)) != 0; }

  Discovery Finish()
  {
    for (auto& [key, product] : m_ByName)
      m_Products.push_back(std::move(product));
    Discovery found{{}, {m_Stored.begin(), m_Stored.end()}, m_UnopenedDays};
    for (Product& product : m_Products)
      try
      {
        product.family->identify(product);
        found.products.push_back(std::move(product));
      }
      catch (const Error& fault)
      {
        m_Findings.faults.push_back(Blame(product, fault.what()));
      }
    const auto order = [](const Product& product) { return product.identity.day.ToString() + product.name; };
    std::stable_sort(found.products.begin(), found.products.end(),
                     [&](auto& a, auto& b) { return order(a) < order(b); });
    return found;
  }

private:
  /** Also claims the folders that the file lies in. */
  void Claim(const std::string& file)
  {
    for (fs::path path = NormalOf(file); m_Claimed.insert(path).second;)
      path = path.parent_path();
  }

  void AddDocument(const std::string& file, bool isLinked)
  {
    if (!m_Documents.insert(IsRemote(file) ? file : NormalOf(file)).second)
      return;
    std::optional<StacContents> contents;
    try
    {
      contents = ReadStac(file);
      if (!contents && isLinked)
        Fail(ShowPath(file), " is no STAC document, though one links to it.");
    }
    catch (const Error& fault)
    {
      m_Findings.faults.emplace_back(fault.what());
      return Claim(file);
    }
    if (!contents || (contents->items.empty() && contents->links.empty()))
      return;
    Claim(file);
    m_Findings.warnings.insert(m_Findings.warnings.end(), contents->warnings.begin(), contents->warnings.end());
    for (Product& item : contents->items)
      AddItem(std::move(item));
    for (const std::string& link : contents->links)
      AddDocument(link, true);
  }

  void AddItem(Product item)
  {
    const auto family =
        std::find_if(AllFamilies().begin(), AllFamilies().end(),
                     [&](const Family& kind) { return kind.recogniseItem != nullptr && kind.recogniseItem(item); });
    if (family == AllFamilies().end())
      return m_Findings.faults.push_back(Blame(item, "The item is of none of Landsat, Sentinel-2 and HLS."));
    item.family = &*family;
    for (const auto& [key, part] : item.parts)
      if (!IsRemote(part.file))
      {
        Claim(part.file);
        m_Stored.insert(part.file);
      }
    m_Products.push_back(std::move(item));
  }

  void AddFile(const std::string& file)
  {
    // A product's folder may be given as . or ..
    const fs::path path = file.rfind("/vsi", 0) == 0 ? fs::path(file) : fs::absolute(file).lexically_normal();
    for (const Family& family : AllFamilies())
      if (const std::optional<Membership> member = family.recogniseFile(path.parent_path(), path.filename()))
      {
        Product& product = m_ByName[{NormalOf(member->folder), member->product}];
        product.family = &family;
        product.name = member->product;
        product.place = ShowPath(member->folder);
        if (const auto [part, isNew] = product.parts.emplace(member->key, Part{file}); !isNew)
          m_Findings.faults.push_back(Blame(product, Concatenate("It has one part twice, as ", ShowPath(file), " and ",
                                                                 ShowPath(part->second.file), ". Keep one.")));
        if (member->ownsFolder)
          m_Owned.insert(NormalOf(member->folder));
        return Claim(file);
      }
  }

  Findings& m_Findings;
  std::vector<Product> m_Products;
  std::vector<Date> m_UnopenedDays;
  std::map<std::pair<std::string, std::string>, Product> m_ByName;
  std::set<std::string> m_Documents, m_Claimed, m_Owned, m_Stored;
};
} // namespace

void Findings::RequireNoFaults() const
{
  constexpr std::size_t MostNamed = 20;
  if (faults.size() == 1)
    Fail(Printable(faults[0]));
  std::string list;
  for (std::size_t i = 0; i < std::min(faults.size(), MostNamed); ++i)
    list += "\n  " + Printable(faults[i]);
  if (!faults.empty())
    Fail(faults.size(), " inputs cannot be used. Mend or move them",
         faults.size() > MostNamed ? "; the first are:" : ":", list);
}

std::string Blame(const Product& product, const std::string& text)
{
  return Locate(product) + ": " + text;
}

Discovery FindProducts(const std::vector<std::string>& inputs, const std::vector<std::string>& ownFiles,
                       const std::function<bool(const Date&)>& isInPeriod, Findings& findings)
{
  const ArchiveFilter isWanted = [&](const std::string& archive)
  {
    const std::optional<Date> day = DayInName(archive);
    return !day || isInPeriod(*day);
  };
  Search search(findings);
  std::vector<Listing> listings;
  for (const std::string& input : inputs)
  {
    const std::string name = ToGdalName(input);
    if (!IsRemote(name) && !FileExists(name))
      Fail("There is no file or folder ", input, '.');
    if (ExtensionOf(name) == ".csv" || ExtensionOf(name) == ".tsv")
      RefuseTable(input);
    const Listing& listing = listings.emplace_back(ListFiles(name, isWanted));
    findings.faults.insert(findings.faults.end(), listing.faults.begin(), listing.faults.end());
    search.ReadDocuments(listing);
  }
  for (const Listing& listing : listings)
    search.GroupFiles(listing);

  std::set<std::string> own;
  std::transform(ownFiles.begin(), ownFiles.end(), std::inserter(own, own.end()), NormalOf);
  std::vector<std::string> leftovers;
  for (std::size_t i = 0; i < inputs.size(); ++i)
    if (const std::string name = ToGdalName(inputs[i]); search.HasFoundIn(name))
      for (const std::string& leftover : search.Leftovers(listings[i], own))
        leftovers.push_back(leftover);
    else if (listings[i].faults.empty())
      findings.faults.push_back(Concatenate(ShowPath(name), " holds no product that is known: ", KnownProducts, '.'));
  if (!leftovers.empty())
    findings.warnings.push_back("Passed over, as no product that is known: " + Join(leftovers, ", "));
  return search.Finish();
}

void DropDuplicates(std::vector<Product>& products, Findings& findings)
{
  const auto rank = [](const Product& product)
  {
    return std::tuple(product.identity.edition, product.identity.stamp, !product.IsRemote(), product.parts.size(),
                      product.parts.empty() || product.parts.begin()->second.file.rfind("/vsi", 0) != 0);
  };
  std::map<std::string, std::vector<const Product*>> byAcquisition;
  for (const Product& product : products)
    byAcquisition[product.identity.day.ToString() + product.identity.acquisition].push_back(&product);

  std::vector<Product> kept;
  std::vector<std::string> copies;
  for (const Product& product : products)
  {
    const Identity& own = product.identity;
    const Product* best = &product;
    for (const Product* other : byAcquisition[own.day.ToString() + own.acquisition])
      if ((other->identity.edition != own.edition || other->identity.section == own.section) &&
          (rank(*other) > rank(*best) || (rank(*other) == rank(*best) && other < best)))
        best = other;
    if (best == &product)
      kept.push_back(product);
    else if (best->identity.edition != own.edition || best->identity.stamp != own.stamp)
      findings.remarks.push_back(Printable(Blame(product, "Left out, as " + best->name + " is newer.")));
    else
      copies.push_back(Printable(Locate(product)));
  }
  if (!copies.empty())
    findings.remarks.push_back("Left out, as further copies of a product: " + ListSome(copies));
  products = std::move(kept);
}
} // namespace bfast::scenes
