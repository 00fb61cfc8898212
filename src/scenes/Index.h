#pragma once

#include <string>
#include <vector>

namespace bfast::scenes
{
enum class Role
{
  Blue,
  Green,
  Red,
  Nir,
  Swir1,
  Swir2
};

/** Each index is one weighted sum of reflectances over another. */
struct Index
{
  struct Term
  {
    Role role;
    double numerator;
    double denominator;
  };

  std::vector<Role> Roles() const;

  const char* key;
  const char* name;
  std::vector<Term> terms;
  double constant;
};

/** The first is the default. */
const std::vector<Index>& AllIndices();

/** An index is stored as int16, in these steps. */
constexpr double IndexScale = 0.0001;
constexpr int NoIndex = -32768;
} // namespace bfast::scenes
