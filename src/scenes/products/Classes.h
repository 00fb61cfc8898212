#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <utility>

namespace bfast::scenes
{
/** A class is what a product's mask says of a pixel. Those up to Snow are numbered as in Sentinel-2's SCL. */
enum class Class
{
  Dark = 2,
  Shadow,
  Vegetation,
  Bare,
  Water,
  Unclassified,
  LikelyCloud,
  Cloud,
  Cirrus,
  Snow,
  Marginal,
  Layover
};

constexpr std::uint16_t BitOf(Class some)
{
  return static_cast<std::uint16_t>(1U << static_cast<int>(some));
}

/** These are the classes of pixels that a stack keeps. */
class KeptClasses
{
public:
  /** The default is clear land, water, and what MODIS calls marginal. */
  KeptClasses();
  /** Reads a list of names and of Sentinel-2's codes. Throws Error. */
  explicit KeptClasses(const std::string& list);

  bool Has(Class some) const { return (m_Bits & BitOf(some)) != 0; }

  /** Takes the bits by which a mask flags each class. Returns those of the classes that are not kept. */
  using Flags = std::initializer_list<std::pair<Class, std::uint16_t>>;
  std::uint16_t RejectedOf(Flags flags) const;
  /** Returns only those of clouds and their shadows. */
  std::uint16_t CloudsOf(Flags flags) const;

private:
  unsigned m_Bits = 0;
};
} // namespace bfast::scenes
