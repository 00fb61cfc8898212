#include "scenes/Index.h"

#include <algorithm>

namespace bfast::scenes
{
std::vector<Role> Index::Roles() const
{
  std::vector<Role> roles(terms.size());
  std::transform(terms.begin(), terms.end(), roles.begin(), [](const Term& term) { return term.role; });
  return roles;
}

const std::vector<Index>& AllIndices()
{
  static const std::vector<Index> indices{
      {"ndvi", "Vegetation index", {{Role::Nir, 1, 1}, {Role::Red, -1, 1}}, 0},
      {"ndmi", "Moisture index", {{Role::Nir, 1, 1}, {Role::Swir1, -1, 1}}, 0},
      {"nbr", "Burn ratio", {{Role::Nir, 1, 1}, {Role::Swir2, -1, 1}}, 0},
      {"evi", "Enhanced vegetation index", {{Role::Nir, 2.5, 1}, {Role::Red, -2.5, 6}, {Role::Blue, 0, -7.5}}, 1},
      // Crist (1985).
      {"tcw",
       "Tasselled-cap wetness",
       {{Role::Blue, 0.0315, 0},
        {Role::Green, 0.2021, 0},
        {Role::Red, 0.3102, 0},
        {Role::Nir, 0.1594, 0},
        {Role::Swir1, -0.6806, 0},
        {Role::Swir2, -0.6109, 0}},
       1},
      {"red", "Red reflectance", {{Role::Red, 1, 0}}, 1},
      {"nir", "Near-infrared reflectance", {{Role::Nir, 1, 0}}, 1},
      {"swir1", "Reflectance at 1.6 micrometres", {{Role::Swir1, 1, 0}}, 1},
      {"swir2", "Reflectance at 2.2 micrometres", {{Role::Swir2, 1, 0}}, 1}};
  return indices;
}
} // namespace bfast::scenes
