#include "scenes/products/Product.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>
#include <regex>

namespace bfast::scenes
{
const std::vector<Family>& AllFamilies()
{
  // HLS's items also name Landsat or Sentinel-2 as their platform.
  static const std::vector<Family> families{HlsFamily(), TheiaFamily(), ForceFamily(), LandsatFamily(),
                                            Sentinel2Family()};
  return families;
}

const Part* Product::Find(const std::vector<std::string>& keys) const
{
  for (const std::string& key : keys)
    if (const auto part = parts.find(Lowercase(key)); part != parts.end())
      return &part->second;
  return nullptr;
}

const Part& Product::Require(const std::vector<std::string>& keys) const
{
  const Part* part = Find(keys);
  if (part == nullptr)
    Fail("It lacks ", properties ? "the asset or file " + Join(keys, " or ") : keys[0], '.');
  return *part;
}

bool Product::IsRemote() const
{
  return std::all_of(parts.begin(), parts.end(), [](const auto& part) { return bfast::IsRemote(part.second.file); });
}

std::string KeyOfPart(const std::string& ending)
{
  const std::string extension = ExtensionOf(ending);
  const bool isRaster = extension == ".tif" || extension == ".tiff" || extension == ".jp2" || extension == ".dat";
  return Lowercase(ending.substr(0, ending.size() - (isRaster ? extension.size() : 0)));
}

std::optional<Membership> MemberByPrefix(const std::string& folder, const std::string& name, const std::string& product)
{
  if (name.size() == product.size())
    return std::nullopt;
  return Membership{folder, product, KeyOfPart(name.substr(product.size() + 1))};
}

Plane Plane::Reflectance(const std::string& file, double scale, double offset, Fill fill)
{
  // Beyond these, no 16-bit number is a reflectance, or every clear pixel would pass for cloud.
  if (!(scale >= 1e-5 && scale <= 0.01 && offset > -0.5 && offset < 0.5))
    Fail("Its metadata gives ", WithoutQuery(file), " the scale ", scale, " and the offset ", offset,
         ", which are not those of a reflectance.");
  const auto settle = [](double number) { return std::round(number * 1e8) / 1e8; };
  Plane plane{{}, file};
  plane.scale = scale;
  plane.zero = settle(-offset / scale);
  plane.lowest = static_cast<std::uint16_t>(std::max(fill == Fill::Zero ? 1.0 : 0.0, std::ceil(plane.zero)));
  plane.highest = static_cast<std::uint16_t>(std::min<double>(UINT16_MAX - 1, settle((1 - offset) / scale)));
  return plane;
}

Plane Plane::Flags(const std::string& file, std::uint16_t rejectedBits)
{
  Plane plane{{}, file};
  plane.rejectedBits = rejectedBits;
  return plane;
}

Date ReadDay(const std::string& text)
{
  static const std::regex form(R"(^(\d{4})-?(\d\d)-?(\d\d))");
  if (std::smatch match; std::regex_search(text, match, form))
    if (const Date day{std::stoi(match[1]), std::stoi(match[2]), std::stoi(match[3])}; day.IsValid())
      return day;
  Fail("Its date, ", Quote(text), ", is no day.");
}

void CompareDays(const Product& product, const std::string& stated, Recipe& recipe)
{
  if (!stated.empty() && !(ReadDay(stated) == product.identity.day))
    recipe.warnings.emplace_back("The metadata gives another day than the name, whose day is used");
}

bool WantsTenMetres(const Needs& needs)
{
  if (needs.pixelSize)
    return *needs.pixelSize < 19.999;
  return std::all_of(needs.roles.begin(), needs.roles.end(), [](Role role) { return role <= Role::Nir; });
}

void RefuseLevelOne(const std::string& remedy)
{
  Fail("It is a Level 1 product, without surface reflectance. ", remedy);
}
} // namespace bfast::scenes
