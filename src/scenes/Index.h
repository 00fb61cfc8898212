#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bfast::scenes
{
/** A role is a band as an index sees it: a reflectance from 0 to 1, or a radar's backscatter in decibels. */
enum class Role
{
  Blue,
  Green,
  Red,
  Nir,
  Swir1,
  Swir2,
  Vv,
  Vh,
  Hh,
  Hv
};

/** These are the names by which formulas know the roles, in their order. */
const std::vector<std::string>& RoleNames();
std::vector<std::string> NamesOf(const std::vector<Role>& roles);

inline bool IsRadar(Role role)
{
  return role >= Role::Vv;
}

/** An index is one weighted sum of reflectances over another, which is computed fastest, or else any function. */
struct Index
{
  struct Term
  {
    Role role;
    double numerator = 0;
    double denominator = 0;
  };

  /** Takes a pixel's bands in the order of the terms. Only one thread may use it at a time. */
  using Function = std::function<double(const double* bands)>;

  std::vector<Role> Roles() const;
  /** No index has both optical and radar bands, so the first one tells. */
  bool IsOfRadar() const { return IsRadar(terms[0].role); }

  std::string key;
  std::string name;
  std::vector<Term> terms;
  double constant = 0;
  /** An index is stored as int16, in these steps. */
  double scale = 0.0001;
  /** Where this is set, the terms only name the bands. */
  std::function<Function()> makeFunction{};
  /** Whether the values are decibels, which are averaged as the power that they stand for. */
  bool isPower = false;
};

/** The first is the default. */
const std::vector<Index>& AllIndices();

/** Takes the key of an index, or a formula. Throws Error. */
Index ChooseIndex(const std::string& text, std::optional<double> scale);

constexpr int NoIndex = -32768;
} // namespace bfast::scenes
